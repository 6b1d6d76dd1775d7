"""XDMF: XML that points into one HDF5 file, which holds each connectivity only once.

The cells are in STEM.xdmf, and the named boundaries in STEM_boundaries.xmf. In one file, readers
would count the boundaries' faces as cells.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.exporters.formats.hdf5_file import hdf5_file
from scrollmesh.exporters.formats.mesh_file import INT32_MAX, MeshFile, boundary_face_count
from scrollmesh.meshgen.boundaries import boundaries
from scrollmesh.meshgen.moving_mesh import MovingMesh


class XdmfFile(MeshFile):
    """The writer of one step as XDMF. `write_xdmf` writes a whole series."""

    suffix = ".xdmf"
    most_points = INT32_MAX

    def size(self) -> int:
        """Estimate the size of one step's files in bytes, without writing them."""
        mesh = self.mesh
        return 24 * mesh.point_count + 36 * mesh.cell_count + 16 * boundary_face_count(mesh)

    def write(self, path: Path, angle: float, points: Floats) -> None:
        """Write the XDMF and HDF5 files of one crank `angle`, in rad, with these `points` in m."""
        write_xdmf(path, [(self.mesh, angle, points)])


def write_xdmf(path: Path, frames: Iterable[tuple[MovingMesh, float, Floats]]) -> None:
    """Write frames as one XDMF time series, with its HDF5 file and its file of boundaries.

    A frame is a mesh, its crank angle and its points. The time is that angle in degrees.
    """
    phases: dict[MovingMesh, dict[str, str]] = {}
    # For the cells and for each boundary, the XML of each step in which it exists.
    grids: dict[str, list[str]] = {}
    heavy = path.with_suffix(".h5")
    with hdf5_file(heavy) as (root, check):
        store = partial(_store, root, heavy.name)
        for step, (mesh, angle, points) in enumerate(frames):
            check()
            if mesh not in phases:
                # The groups keep the names that the first release gave them.
                phases[mesh] = _store_phase(store, f"stage{len(phases)}", mesh)
            moving = (
                f'<Time Value="{math.degrees(angle):.12g}"/>\n'
                f'<Geometry GeometryType="XYZ">{store(f"points/{step}", points)}</Geometry>'
            )
            for name, fixed in phases[mesh].items():
                grid = f'<Grid Name="{name}_{step}" GridType="Uniform">\n{moving}\n{fixed}</Grid>\n'
                grids.setdefault(name, []).append(grid)
    _write_document(path, {"fluid": grids.pop("fluid")})
    _write_document(path.with_name(f"{path.stem}_boundaries.xmf"), grids)


def _store_phase(
    store: Callable[[str, NDArray[Any]], str], group: str, mesh: MovingMesh
) -> dict[str, str]:
    """Store one mesh's connectivity under `group`, and return the XML that points to it.

    The keys are "fluid", for the cells, and each boundary's name.
    """

    def topology(name: str, nodes: Ints, shape: str) -> str:
        """Store the cells' or faces' point numbers, and return the XML that points to them."""
        head = f'TopologyType="{shape}" NumberOfElements="{len(nodes)}"'
        stored = store(f"{group}/{name}", nodes.astype(np.int32))
        return f"<Topology {head}>{stored}</Topology>\n"

    blocks = store(f"{group}/block", mesh.blocks().astype(np.int32))
    parts = {
        "fluid": topology("cells", mesh.hexahedra(), "Hexahedron")
        + f'<Attribute Name="block" AttributeType="Scalar" Center="Cell">{blocks}</Attribute>\n'
    }
    for name, faces in boundaries(mesh).items():
        parts[name] = topology(f"boundaries/{name}", faces.points, "Quadrilateral")
    return parts


def _store(root: Any, file: str, name: str, array: NDArray[Any]) -> str:
    """Store an array in the HDF5 file `root`, named `file`. Return the XML that points to it."""
    stored = root.create_dataset(name, data=array)
    kind, shape = "Float" if array.dtype.kind == "f" else "Int", " ".join(map(str, array.shape))
    return (
        f'<DataItem DataType="{kind}" Precision="{array.itemsize}" Dimensions="{shape}" '
        f'Format="HDF">{file}:{stored.name}</DataItem>'
    )


def _write_document(path: Path, grids: dict[str, list[str]]) -> None:
    """Write an XDMF file with one time series for each name, from the XML of its steps."""
    with path.open("w", encoding="ascii") as file:
        file.write('<?xml version="1.0"?>\n<Xdmf Version="3.0">\n<Domain>\n')
        for name, steps in grids.items():
            # Even for one step: PyVista cannot open a file that has no time.
            file.write(f'<Grid Name="{name}" GridType="Collection" CollectionType="Temporal">\n')
            file.writelines([*steps, "</Grid>\n"])
        file.write("</Domain>\n</Xdmf>\n")
