"""Fluent's mesh file as text: nodes, then faces in zones. Integers are hexadecimal.

The cell zones are `channel` and `pipe`. A zone for each block would cut every wall in four, since
Fluent lets a face zone touch only one cell zone.
"""

from functools import cached_property
from pathlib import Path

import numpy as np

from scrollmesh.arrays import Floats, Ints
from scrollmesh.exporters.formats.mesh_file import INT32_MAX, MeshFile, boundary_face_count, caption
from scrollmesh.exporters.formats.text import integer_rows, point_rows
from scrollmesh.meshgen.faces import Faces, boundaries, internal_faces

_TYPES = {
    "interior": (2, "interior"),
    "wall": (3, "wall"),
    "inlet": (4, "pressure-inlet"),
    "outlet": (5, "pressure-outlet"),
    "interface": (24, "interface"),
}
# Zone 1 holds the nodes, and zones 2 and 3 the cells.
_FIRST_FACE_ZONE = 4


class FluentFile(MeshFile):
    suffix = ".msh"
    # There are up to three faces to a point.
    most_points = INT32_MAX // 3

    def size(self) -> int:
        mesh, word = self.mesh, len(f"{self.mesh.point_count:x}") + 1
        faces = 3 * mesh.cell_count + boundary_face_count(mesh) // 2
        return 62 * mesh.point_count + 6 * word * faces

    def write(self, path: Path, angle: float, points: Floats) -> None:
        head, tail = self._fixed
        with path.open("wb") as file:
            file.write(f'(0 "{caption(angle)}")\n'.encode())
            file.write(head + b"(10 (1 1 %x 1 3)(\n" % len(points))
            file.writelines(point_rows(points))
            file.write(b"))\n")
            file.writelines(tail)

    @cached_property
    def _fixed(self) -> tuple[bytes, list[bytes]]:
        cells, channel = self.mesh.cell_count, self.mesh.channel.cell_count
        tail = [b"(12 (2 1 %x 1 4))\n(12 (3 %x %x 1 4))\n" % (channel, channel + 1, cells)]
        names, count = ["(45 (2 fluid channel)())\n", "(45 (3 fluid pipe)())\n"], 0
        for zone, (name, role, faces, beyond) in enumerate(self._zones(), _FIRST_FACE_ZONE):
            code, kind = _TYPES[role]
            # Fluent's normals point into the first cell, where ours point out of it.
            table = np.column_stack([faces.points[:, ::-1], faces.owners, beyond]) + 1
            tail += [b"(13 (%x %x %x %x 4)(\n" % (zone, count + 1, count + len(faces), code)]
            tail += [integer_rows(table, "%x"), b"))\n"]
            # Here alone the zone's number is decimal.
            names.append(f"(45 ({zone} {kind} {name})())\n")
            count += len(faces)
        head = (
            f"(2 3)\n(10 (0 1 {self.mesh.point_count:x} 0 3))\n"
            f"(12 (0 1 {cells:x} 0))\n(13 (0 1 {count:x} 0))\n"
        )
        return head.encode(), [*tail, "".join(names).encode()]

    def _zones(self) -> list[tuple[str, str, Faces, Ints]]:
        """Name, role, faces, and the cells beyond them, which are −1 on a boundary."""
        inside, beyond = internal_faces(self.mesh)
        first_in_pipe = self.mesh.channel.cell_count
        sides_in_pipe = (inside.owners >= first_in_pipe).astype(int) + (beyond >= first_in_pipe)
        zones: list[tuple[str, str, Faces, Ints]] = []
        for sides, name in enumerate(("channelInterior", "portInterior", "pipeInterior")):
            if (chosen := sides_in_pipe == sides).any():
                zones.append((name, "interior", inside.where(chosen), beyond[chosen]))
        for name, faces in boundaries(self.mesh).items():
            zones.append((name, self.role(name), faces, np.full(len(faces), -1)))
        return zones
