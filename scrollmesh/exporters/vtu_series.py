"""One VTU file per step, through meshio, and the PVD file that lists them."""

import math
from collections.abc import Sequence
from pathlib import Path

import meshio
import numpy as np

from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.quality import require_valid, require_valid_pipe
from scrollmesh.progress import Progress, counted


def vtu_size(mesh: MovingMesh) -> int:
    """Bytes in one step's file: points, connectivity, offsets, types and blocks, in base 64."""
    return (24 * mesh.point_count + 48 * mesh.cell_count) * 4 // 3


def write_vtu_series(
    steps: Sequence[tuple[MovingMesh, float]], folder: Path, progress: Progress | None = None
) -> None:
    """Steps are written as they are made. The PVD's time is the crank angle in degrees."""
    require_valid_pipe(*steps[0])
    stages = {mesh for mesh, _ in steps}
    cells = {mesh: [("hexahedron", mesh.hexahedra().astype(np.int32))] for mesh in stages}
    blocks = steps[0][0].blocks().astype(np.int32)
    digits = max(4, len(str(len(steps) - 1)))
    with (folder / "mesh.pvd").open("w", encoding="ascii") as index:
        index.write('<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n')
        index.write("  <Collection>\n")
        for step, (mesh, angle) in enumerate(counted(steps, len(steps), progress)):
            plane = mesh.plane(angle)
            require_valid(mesh, plane, angle)
            name = f"mesh_{step:0{digits}d}.vtu"
            grid = meshio.Mesh(mesh.extrude(plane), cells[mesh], cell_data={"block": [blocks]})
            meshio.vtu.write(folder / name, grid, binary=True, compression=None)
            index.write(f'    <DataSet timestep="{math.degrees(angle):.12g}" file="{name}"/>\n')
        index.write("  </Collection>\n</VTKFile>\n")
