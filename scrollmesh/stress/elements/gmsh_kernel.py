"""Meshes one scroll with quadratic tetrahedra, in a process of its own. gmsh works in mm."""

import pickle
import sys
from pathlib import Path

import gmsh
import numpy as np

from scrollmesh.exporters.solids.kernel import build_part
from scrollmesh.stress.elements.meshing import MESH, PROBLEM, MeshJob
from scrollmesh.stress.elements.tetrahedra import EDGES

_MM = 1e-3
_QUADRATIC_TETRAHEDRON = 11
# gmsh numbers the last two nodes the other way round.
_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
# The least determinant of an element's mapping, over that of the straight element.
_LEAST_JACOBIAN = 0.1
_occ, _mesh = gmsh.model.occ, gmsh.model.mesh


def main(folder: Path) -> None:
    """Mesh the `MeshJob` that arrives, pickled, on standard input. Write `MESH` in `folder`.

    If the user's file is at fault, it writes the reason in `PROBLEM`.
    """
    job: MeshJob = pickle.load(sys.stdin.buffer)
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    try:
        for part in job.parts:
            build_part(part)
        if job.step:
            _load(job.step, folder)
        _join(job.size)
    except ValueError as error:
        (folder / PROBLEM).write_text(str(error), encoding="utf-8")
    else:
        _generate(job.size / _MM, job.finer)
        tags, places, _ = _mesh.getNodes()
        used, cells = np.unique(
            _mesh.getElementsByType(_QUADRATIC_TETRAHEDRON)[1], return_inverse=True
        )
        nodes = places.reshape(-1, 3)[tags.argsort()[np.searchsorted(np.sort(tags), used)]]
        volume = abs(_occ.getMass(*_occ.getEntities(3)[0])) * _MM**3
        cells = cells.reshape(-1, 10)[:, _ORDER]
        np.savez(folder / MESH, nodes=nodes * _MM, cells=cells, volume=volume)
    gmsh.finalize()


def _load(step: bytes, folder: Path) -> None:
    """Add the solids of a STEP file to the model."""
    (folder / "scroll.step").write_bytes(step)
    try:
        _occ.importShapes(str(folder / "scroll.step"), format="step")
    # gmsh raises no narrower kind.
    except Exception:
        raise ValueError("it cannot be read as STEP. Export it again.") from None


def _join(size: float) -> None:
    """Fuse the model's solids into one. `size` is the elements', in m, to check the scale by."""
    if not (solids := _occ.getEntities(3)):
        raise ValueError("it holds no solid. Export the scroll as a solid, and not as surfaces.")
    if solids[1:]:
        _occ.fuse(solids[:1], solids[1:])
    _occ.synchronize()
    if len(solids := _occ.getEntities(3)) > 1:
        raise ValueError(
            f"it holds {len(solids)} bodies that do not touch. Export only one scroll."
        )
    box = np.reshape(_occ.getBoundingBox(*solids[0]), (2, 3))
    if not 1 < (width := np.ptp(box, axis=0).max()) * _MM / size < 300:
        raise ValueError(
            f"it is {width:.4g} mm wide, which does not suit elements of {size / _MM:.3g} mm. "
            "Check the file's unit, and --size."
        )


def _generate(size: float, finer: float) -> None:
    """Mesh the model with elements of about `size` in mm. `finer` is as in `MeshJob`."""
    options = {"MeshSizeMax": size, "MeshSizeExtendFromBoundary": 0, "ElementOrder": 2}
    options |= {"MeshSizeMin": size / 2.5 / finer, "MeshSizeFromCurvature": 10 * finer}
    for option, value in options.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    _mesh.generate(3)
    tags, cells = _mesh.getElementsByType(_QUADRATIC_TETRAHEDRON)
    cells = cells.reshape(-1, 10)[:, _ORDER]
    # A thin element that is bent to a curved face may turn inside out. Its edges go straighter.
    for _ in range(40):
        for cell in cells[_mesh.getElementQualities(tags, "minSJ") < _LEAST_JACOBIAN]:
            for middle, ends in zip(cell[4:], cell[EDGES], strict=True):
                straight = sum(_mesh.getNode(end)[0] for end in ends) / 2
                _mesh.setNode(middle, 0.7 * _mesh.getNode(middle)[0] + 0.3 * straight, [])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
