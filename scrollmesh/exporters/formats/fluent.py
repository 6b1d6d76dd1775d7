"""Fluent's mesh file as text: nodes, then faces in zones. Integers are hexadecimal.

Each part is a cell zone. A zone for each block would cut every wall in four, since Fluent lets a
face zone touch only one cell zone.
"""

from functools import cached_property
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.exporters.formats.mesh_file import INT32_MAX, MeshFile, boundary_face_count, caption
from scrollmesh.exporters.formats.text import integer_rows, point_rows
from scrollmesh.meshgen.boundaries import boundaries, internal_faces
from scrollmesh.meshgen.parts import first_cells
from scrollmesh.meshgen.topology.faces import Faces

_TYPES = {
    "interior": (2, "interior"),
    "wall": (3, "wall"),
    "inlet": (4, "pressure-inlet"),
    "outlet": (5, "pressure-outlet"),
    "interface": (24, "interface"),
}
# Zone 1 holds the nodes.
_FIRST_CELL_ZONE = 2


class FluentFile(MeshFile):
    """The writer of Fluent's text mesh files."""

    suffix = ".msh"
    memory_per_cell = 550
    # There are up to three faces to a point.
    most_points = INT32_MAX // 3

    def size(self) -> int:
        """Estimate the size of one step's file in bytes, without writing it."""
        mesh, word = self.mesh, len(f"{self.mesh.point_count:x}") + 1
        faces = 3 * mesh.cell_count + boundary_face_count(mesh) // 2
        return 62 * mesh.point_count + 6 * word * faces

    def write(self, path: Path, angle: float, points: Floats) -> None:
        """Write the mesh as Fluent's text, with its `points` in m at one crank `angle` in rad."""
        head, tail = self._constant_text
        with path.open("wb") as file:
            file.write(f'(0 "{caption(angle)}")\n'.encode())
            file.write(head + b"(10 (1 1 %x 1 3)(\n" % len(points))
            file.writelines(point_rows(points))
            file.write(b"))\n")
            file.writelines(tail)

    @cached_property
    def _constant_text(self) -> tuple[bytes, list[bytes]]:
        """The text that is the same at every step: what comes before the points, and after them."""
        cells, starts = self.mesh.cell_count, first_cells(self.mesh.parts)
        tail, names, count = [], [], 0
        for k, part in enumerate(self.mesh.parts):
            tail += [
                b"(12 (%x %x %x 1 4))\n" % (_FIRST_CELL_ZONE + k, starts[k] + 1, starts[k + 1])
            ]
            names.append(f"(45 ({_FIRST_CELL_ZONE + k} fluid {part.name})())\n")
        first_zone = _FIRST_CELL_ZONE + len(names)
        for zone, (name, role, faces, beyond) in enumerate(self._zones(), first_zone):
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
        """List the face zones: each one's name, role, faces, and the cells beyond those faces.

        The cells beyond a boundary are −1.
        """
        inside, beyond = internal_faces(self.mesh)
        names = [part.name for part in self.mesh.parts]
        ends = first_cells(self.mesh.parts)[1:]
        own, other = (np.searchsorted(ends, cells, "right") for cells in (inside.owners, beyond))
        chosen = {f"{name}Interior": (own == k) & (other == k) for k, name in enumerate(names)}
        zones: list[tuple[str, str, Faces, Ints]] = [
            (name, "interior", inside.where(each), beyond[each])
            for name, each in (chosen | {"portInterior": own != other}).items()
            if each.any()
        ]
        for name, faces in boundaries(self.mesh).items():
            own = np.searchsorted(ends, faces.owners, "right")
            for k in np.unique(own):
                piece = faces.where(own == k)
                label = name if k == own[0] else f"{name}_{names[k]}"
                zones.append((label, self.role(name), piece, np.full(len(piece), -1)))
        return zones
