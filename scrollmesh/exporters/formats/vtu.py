"""VTK's unstructured grid, through meshio. It has no place for named boundaries."""

from functools import cached_property
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray

from scrollmesh.arrays import Floats
from scrollmesh.exporters.formats.mesh_file import MeshFile


class VtuFile(MeshFile):
    suffix = ".vtu"
    # An array's length in bytes is unsigned, and a cell takes 32.
    most_points = 2**32 // 32

    def size(self) -> int:
        """Points, connectivity, offsets, types and blocks, in base 64."""
        return (24 * self.mesh.point_count + 48 * self.mesh.cell_count) * 4 // 3

    def write(self, path: Path, angle: float, points: Floats) -> None:
        cells, blocks = self._cells
        grid = meshio.Mesh(points, [("hexahedron", cells)], cell_data={"block": [blocks]})
        meshio.vtu.write(path, grid, binary=True, compression=None)

    @cached_property
    def _cells(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        return self.mesh.hexahedra().astype(np.int32), self.mesh.blocks().astype(np.int32)
