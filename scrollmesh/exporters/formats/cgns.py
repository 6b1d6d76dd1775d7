"""CGNS in HDF5: one unstructured zone, with a section, a condition and a family per boundary."""

from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.arrays import Floats
from scrollmesh.exporters.formats.cgns_tree import Node, cgns_file, characters, integers
from scrollmesh.exporters.formats.mesh_file import INT32_MAX, MeshFile, boundary_face_count, caption
from scrollmesh.meshgen.boundaries import boundaries
from scrollmesh.meshgen.parts import first_cells

# QUAD_4 and HEXA_8, by their numbers of nodes. Both have VTK's node order.
_ELEMENT_TYPES = {4: 7, 8: 17}
_CONDITIONS = {
    "inlet": "BCInflow",
    "outlet": "BCOutflow",
    "wall": "BCWall",
    "interface": "BCGeneral",
}
_UNITS = ("Kilogram", "Meter", "Second", "Kelvin", "Radian")


class CgnsFile(MeshFile):
    """The writer of CGNS files."""

    suffix = ".cgns"
    # A section's connectivity is one array, with 8 entries to a cell.
    most_points = INT32_MAX // 8

    def size(self) -> int:
        """Estimate the size of one step's file in bytes, without writing it."""
        mesh, tree = self.mesh, 100_000
        return 24 * mesh.point_count + 36 * mesh.cell_count + 16 * boundary_face_count(mesh) + tree

    def write(self, path: Path, angle: float, points: Floats) -> None:
        """Write the mesh as a CGNS file, with its `points` in m at one crank `angle` in rad."""
        with cgns_file(path) as root:
            base = root.add("Base", "CGNSBase_t", integers(3, 3))
            base.add("About", "Descriptor_t", caption(angle))
            base.add("DataClass", "DataClass_t", "Dimensional")
            units = np.stack([characters(unit.ljust(32)) for unit in _UNITS])
            base.add("DimensionalUnits", "DimensionalUnits_t", units)
            zone = base.add("fluid", "Zone_t", integers([len(points)], [self.mesh.cell_count], [0]))
            zone.add("ZoneType", "ZoneType_t", "Unstructured")
            grid = zone.add("GridCoordinates", "GridCoordinates_t")
            for axis, values in zip("XYZ", points.T, strict=True):
                array = grid.add(f"Coordinate{axis}", "DataArray_t", values)
                length = np.array([0, 1, 0, 0, 0], np.float32)
                array.add("DimensionalExponents", "DimensionalExponents_t", length)
            self._add_elements(base, zone)
            data = zone.add("CellData", "FlowSolution_t")
            data.add("GridLocation", "GridLocation_t", "CellCenter")
            blocks = data.add("block", "DataArray_t", self.mesh.blocks().astype(np.int32))
            blocks.add("DataClass", "DataClass_t", "DimensionlessConstant")

    def _add_elements(self, base: Node, zone: Node) -> None:
        """Add each section of cells or faces, and each boundary's condition and family."""
        conditions, last = zone.add("ZoneBC", "ZoneBC_t"), 0
        for name, nodes in self._sections.items():
            first, last = last + 1, last + len(nodes)
            section = zone.add(name, "Elements_t", integers(_ELEMENT_TYPES[nodes.shape[1]], 0))
            section.add("ElementRange", "IndexRange_t", integers(first, last))
            section.add("ElementConnectivity", "DataArray_t", nodes.ravel())
            if nodes.shape[1] == 4:
                kind = _CONDITIONS[self.role(name)]
                base.add(name, "Family_t").add("FamilyBC", "FamilyBC_t", kind)
                # VTK skips most conditions unless their kind is left to the family.
                condition = conditions.add(name, "BC_t", "FamilySpecified")
                condition.add("GridLocation", "GridLocation_t", "FaceCenter")
                condition.add("PointRange", "IndexRange_t", integers([first], [last]))
                condition.add("FamilyName", "FamilyName_t", name)

    @cached_property
    def _sections(self) -> dict[str, NDArray[np.int32]]:
        """Point numbers, from 1, by name: (cell, 8) for a part, and (face, 4) for a boundary."""
        cells = np.split(self.mesh.hexahedra(), first_cells(self.mesh.parts)[1:-1])
        sections = {part.name: own for part, own in zip(self.mesh.parts, cells, strict=True)}
        sections |= {name: faces.points for name, faces in boundaries(self.mesh).items()}
        return {name: (nodes + 1).astype(np.int32) for name, nodes in sections.items()}
