"""Fills a polygon with quadrilaterals and triangles. It runs in a process of its own."""

import pickle
import sys
from pathlib import Path

import gmsh
import numpy as np

from scrollmesh._support.arrays import Ints, Points

_TRIANGLE, _QUADRANGLE = 2, 3
_FRONTAL_FOR_QUADS, _SIMPLE_RECOMBINATION = 8, 0


def main(folder: Path) -> None:
    """Mesh the polygon that comes on standard input, and write its cells to cells.npz."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.Algorithm", _FRONTAL_FOR_QUADS)
    gmsh.option.setNumber("Mesh.RecombinationAlgorithm", _SIMPLE_RECOMBINATION)
    gmsh.option.setNumber("Mesh.RecombineAll", 1)
    gmsh.option.setNumber("Mesh.Smoothing", 5)
    nodes, triangles, quads = _fill(pickle.load(sys.stdin.buffer))
    np.savez(folder / "cells", nodes=nodes, triangles=triangles, quads=quads)
    gmsh.finalize()


def _fill(polygon: Points) -> tuple[Points, Ints, Ints]:
    """Mesh a polygon with gmsh, and return the nodes, the triangles and the quads.

    The polygon's corners are the only nodes on its edge, and they come first.
    """
    shapes, mesh, size = gmsh.model.geo, gmsh.model.mesh, np.abs(polygon - polygon[0]).max()
    corners = [shapes.addPoint(z.real, z.imag, 0) for z in polygon / size]
    lines = [shapes.addLine(*ends) for ends in zip(corners, corners[1:] + corners[:1], strict=True)]
    for line in lines:
        shapes.mesh.setTransfiniteCurve(line, 2)
    surface = shapes.addPlaneSurface([shapes.addCurveLoop(lines)])
    shapes.synchronize()
    mesh.generate(2)
    inner, places, _ = mesh.getNodes(2, surface)
    tags = np.append([mesh.getNodes(0, corner)[0][0] for corner in corners], inner).astype(int)
    numbers = np.zeros(tags.max() + 1, dtype=np.int64)
    numbers[tags] = np.arange(len(tags))
    triangles, quads = (
        numbers[mesh.getElementsByType(kind)[1].astype(int)].reshape(-1, kind + 1)
        for kind in (_TRIANGLE, _QUADRANGLE)
    )
    return np.append(polygon, size * (places[::3] + 1j * places[1::3])), triangles, quads


if __name__ == "__main__":
    main(Path(sys.argv[1]))
