"""VTK's unstructured grid, through meshio. It has no place for named boundaries."""

import re
from pathlib import Path

import meshio
import numpy as np
import pybase64

from scrollmesh._support.arrays import Floats
from scrollmesh.exporters.formats.mesh_file import MeshFile

_POINTS = re.compile(rb"<Points>\s*<DataArray[^>]*>\s*([^<\s]+)")
# The bytes that are encoded at a time. A multiple of three, so that base 64 pads only the last.
_CHUNK = 3 << 18


class VtuFile(MeshFile):
    """The writer of VTU files.

    meshio writes the first step, and the others are that file with new points.
    """

    suffix = ".vtu"
    # An array's length in bytes is unsigned, and a cell takes 32.
    most_points = 2**32 // 32
    is_thread_safe = True
    _around_points: tuple[bytes, memoryview] | None = None

    def size(self) -> int:
        """Estimate the bytes of the points, connectivity, offsets, types and blocks, in base 64."""
        return (24 * self.mesh.point_count + 48 * self.mesh.cell_count) * 4 // 3

    def write(self, path: Path, angle: float, points: Floats) -> None:
        """Write the mesh as a VTU file, with these `points` in m. `angle` is unused."""
        if self._around_points is None:
            self._write_with_meshio(path, points)
            text = path.read_bytes()
            found = _POINTS.search(text)
            assert found is not None
            self._around_points = text[: found.start(1)], memoryview(text)[found.end(1) :]
            return
        before, after = self._around_points
        data = np.ascontiguousarray(points).data.cast("B")
        with path.open("wb") as file:
            # The array's length takes four bytes. Two of the data make six, which need no padding.
            file.write(before + pybase64.b64encode(np.uint32(len(data)).tobytes() + data[:2]))
            for start in range(2, len(data), _CHUNK):
                file.write(pybase64.b64encode(data[start : start + _CHUNK]))
            file.write(after)

    def _write_with_meshio(self, path: Path, points: Floats) -> None:
        """Write a whole VTU file: the points, the hexahedra and each cell's block number."""
        cells, blocks = self.mesh.hexahedra().astype(np.int32), self.mesh.blocks().astype(np.int32)
        grid = meshio.Mesh(points, [("hexahedron", cells)], cell_data={"block": [blocks]})
        meshio.vtu.write(path, grid, binary=True, compression=None, header_type="UInt32")
