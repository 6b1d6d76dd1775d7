"""Builds solids with gmsh's OpenCASCADE kernel, in a process of its own.

The kernel works in millimetres, which suit its fixed tolerances.
"""

import math
import pickle
import sys
from pathlib import Path

import gmsh
import numpy as np

from scrollmesh.exporters.solids.outlines import CadCurve
from scrollmesh.exporters.solids.parts import CadPart, Prism

_MM = 1e3
_Solids = list[tuple[int, int]]
_occ = gmsh.model.occ


def main(folder: Path) -> None:
    """Build the parts that arrive, pickled, on standard input, and write them in `folder`.

    Each gets NAME.step, and NAME.npy with the volumes of its solids.
    """
    parts: dict[str, CadPart] = pickle.load(sys.stdin.buffer)
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    for name, part in parts.items():
        gmsh.clear()
        build_part(part)
        _occ.synchronize()
        step = str(folder / f"{name}.step")
        gmsh.write(step)
        # Taken from the file, so that the check is of what the user gets.
        gmsh.clear()
        volumes = [_occ.getMass(*item) for item in _occ.importShapes(step) if item[0] == 3]
        np.save(folder / name, np.array(volumes) / _MM**3)
    gmsh.finalize()


def build_part(part: CadPart) -> None:
    """Add a part to gmsh's model: its body, less its holes, with a leaning end cut square."""
    body = _prism(part.body)
    if part.holes:
        _occ.cut(body, [solid for hole in part.holes for solid in _prism(hole)])
    if part.cut is not None:
        lean = part.body.lean
        reach = max(np.abs(curve.points).max() for curve in part.body.outline)
        size = 4 * _MM * (reach + part.body.top - part.body.bottom)
        beyond = [(3, _occ.addBox(-size, -size, 0, 2 * size, 2 * size, size))]
        axis = 1j * lean / abs(lean)
        _occ.rotate(beyond, 0, 0, 0, axis.real, axis.imag, 0, math.atan(abs(lean)))
        _occ.translate(beyond, *(_MM * coordinate for coordinate in part.cut))
        _occ.cut(body, beyond)


def _prism(prism: Prism) -> _Solids:
    """Add a prism to gmsh's model, and return its solids as (dimension, tag)."""
    starts = [_point(curve.points[0], prism.bottom) for curve in prism.outline]
    edges = [
        _edge(curve, start, end, prism.bottom)
        for curve, start, end in zip(prism.outline, starts, starts[1:] + starts[:1], strict=True)
    ]
    face = _occ.addPlaneSurface([_occ.addCurveLoop(edges)])
    rise = _MM * (prism.top - prism.bottom)
    swept = _occ.extrude([(2, face)], rise * prism.lean.real, rise * prism.lean.imag, rise)
    return [item for item in swept if item[0] == 3]


def _edge(curve: CadCurve, start: int, end: int, z: float) -> int:
    """Add a curve at height `z`, between the points tagged `start` and `end`. Return its tag."""
    inner = [_point(point, z) for point in curve.points[1:-1]]
    if curve.kind == "line":
        edge = _occ.addLine(start, end)
    elif curve.kind == "arc":
        edge = _occ.addCircleArc(start, inner[0], end, center=False)
    else:
        edge = _occ.addBSpline(
            [start, *inner, end],
            degree=3,
            knots=[_MM * (knot - curve.knots[0]) for knot in curve.knots],
            multiplicities=[4, *[2] * (len(curve.knots) - 2), 4],
        )
    # Or they would be written to the file beside the solid.
    _occ.remove([(0, point) for point in inner])
    return int(edge)


def _point(point: complex, z: float) -> int:
    """Add a point, given in m, to gmsh's model, and return its tag."""
    return int(_occ.addPoint(_MM * point.real, _MM * point.imag, _MM * z))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
