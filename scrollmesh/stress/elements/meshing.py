"""Meshes a scroll's metal, from the case's dimensions or from the user's STEP file."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from scrollmesh._support.gmsh_process import run_gmsh
from scrollmesh.case.model.materials import Materials
from scrollmesh.case.point_tables.step_volume import step_bytes
from scrollmesh.case.text.wording import show
from scrollmesh.chamber.running.hot_gaps import NAMES, with_other_offsets
from scrollmesh.errors import InputError, JobError
from scrollmesh.exporters.solids.parts import CadPart, draw_parts, plate_size
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.stress.elements.placing import place_solid
from scrollmesh.stress.elements.tetrahedra import Tetrahedra
from scrollmesh.stress.frames import Stand

# The kernel leaves one of these two files.
MESH, PROBLEM = "mesh.npz", "problem.txt"
_REFINEMENTS, _VOLUME_ERROR = (1, 2, 4, 8), 0.02


@dataclass(frozen=True, eq=False)
class MeshJob:
    """What gmsh is to join and mesh: some `parts`, or a STEP file.

    `size` is an element's, in m. Those in tight bends are smaller, and again by the factor `finer`.
    """

    size: float
    parts: tuple[CadPart, ...] = ()
    step: bytes = b""
    finer: float = 1


def mesh_scroll(scroll: Scroll, number: int, materials: Materials, size: float) -> Tetrahedra:
    """Mesh the fixed (0) or the orbiting (1) scroll, with elements of about `size` in m.

    The mesh is in the scroll's own frame: the plate's face is at z = 0, and the wrap rises from it.
    """
    name, solid = NAMES[number], (materials.fixed_solid, materials.orbiting_solid)[number]
    if solid is not None:
        try:
            mesh = mesh_solid(MeshJob(size, step=step_bytes(solid)), f"the mesh of {name}_solid")
            return place_solid(mesh, scroll, number)
        except ValueError as error:
            raise InputError(f"materials.{name}_solid: {show(solid.name)}: {error}") from None
    # Offsets and small holes hardly change the stiffness, and a hole by the wall makes slivers.
    drawn = replace(with_other_offsets(scroll, None), holes=())
    parts = draw_parts(drawn, 0.0, *plate_size(drawn, materials.plate_thickness))
    job = MeshJob(size, (parts[f"{name}_wrap"], parts[f"{name}_plate"]))
    stand = Stand.both(drawn, "solids")[number]
    # This half turn or mirror image is its own inverse.
    turn = stand.vectors(np.array([1, 1j, 0]), np.array([0.0, 0.0, 1.0]))
    try:
        return mesh_solid(job, f"the {name} scroll's mesh").moved(turn, -turn @ stand.origin)
    except ValueError as error:
        raise InputError(f"The {name} scroll cannot be meshed: {error}") from None


def mesh_solid(job: MeshJob, product: str) -> Tetrahedra:
    """Have gmsh do a job, whose `product` is named in messages. A bad solid is a ValueError."""
    # Beside a narrow strip of metal, the chords of two curves may cross. Shorter ones do not.
    for finer in _REFINEMENTS[:-1]:
        with suppress(JobError):
            return _try_mesh(replace(job, finer=finer), product)
    return _try_mesh(replace(job, finer=_REFINEMENTS[-1]), product)


def _try_mesh(job: MeshJob, product: str) -> Tetrahedra:
    """Run gmsh once. Raise a JobError if it fails, or if its mesh lacks the solid's volume."""
    with TemporaryDirectory() as folder:
        run_gmsh(f"{__package__}.gmsh_kernel", job, folder, product)
        if Path(folder, PROBLEM).exists():
            raise ValueError(Path(folder, PROBLEM).read_text(encoding="utf-8"))
        with np.load(Path(folder, MESH)) as data:
            mesh, volume = Tetrahedra(data["nodes"], data["cells"].astype(np.int64)), data["volume"]
    if not abs((mesh.skin.vectors * mesh.skin.centres).sum() / 3 / volume - 1) < _VOLUME_ERROR:
        raise JobError(f"gmsh left a part of the solid out of {product}. Try a smaller --size.")
    return mesh
