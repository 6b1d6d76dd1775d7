"""Moves the mesh in stock OpenFOAM: one plane of displacements for each frame.

displacementLayeredMotion carries the displacements of the patch `orbitingPlate` up each column of
points. It reads them from constant/boundaryData, and moves in straight lines between frames.
"""

import os
from pathlib import Path

import numpy as np

from scrollmesh.arrays import Bools, Floats, Points
from scrollmesh.errors import JobError
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.exporters.foam_patches import near_port
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.quality import require_valid, require_valid_pipes
from scrollmesh.progress import Progress, counted
from scrollmesh.solver_coupling.schedule import Schedule

FRAMES = Path("constant/boundaryData/orbitingPlate")
# The plate's points at each written angle, for restarts and for reading the fields.
RESTART_POINTS = Path("constant/restartPoints")
BYTES_PER_NODE = 36

DYNAMIC_MESH: Entries = {
    "dynamicFvMesh": "dynamicMotionSolverFvMesh",
    "motionSolverLibs": ['"libfvMotionSolvers.so"'],
    "motionSolver": "displacementLayeredMotion",
    "regions": {
        "channel": {
            "interpolationScheme": "oneSided",
            "boundaryField": {"orbitingPlate": {"type": "follow"}, "fixedPlate": {"type": "slip"}},
        }
    },
}

POINT_DISPLACEMENT: Entries = {
    "dimensions": "[0 1 0 0 0 0 0]",
    "internalField": "uniform (0 0 0)",
    "boundaryField": {
        '".*"': {"type": "calculated"},
        "cyclicACMI": {"type": "cyclicACMI"},
        "cyclicAMI": {"type": "cyclicAMI"},
        # timeVaryingMappedFixedValue aborts when this motion solver copies the field.
        "orbitingPlate": {
            "type": "uniformFixedValue",
            "uniformValue": {
                "type": "mappedFile",
                "mapMethod": "nearest",
                "fieldTable": "pointDisplacement",
            },
        },
    },
}


def write_frames(
    mesh: MovingMesh, schedule: Schedule, case: Path, progress: Progress | None = None
) -> Bools:
    """Write a revolution, or a pocket's whole run. Return the faces that come near the port."""
    folder = case / FRAMES
    folder.mkdir(parents=True)
    (case / RESTART_POINTS).mkdir()
    first = mesh.nodes(schedule.start_angle)
    floors = np.concatenate(
        [np.full(part.prisms.node_count, part.prisms.levels[0]) for part in mesh.moving_parts]
    )
    write_nodes(folder / "points", first, floors)
    at_port = near_port(mesh, first)
    require_valid_pipes(mesh, schedule.start_angle)
    nodes, count = (
        first,
        schedule.frames_per_revolution if schedule.periodic else schedule.frames + 1,
    )
    for frame in counted(range(count), count, progress):
        time = frame * schedule.frame_time
        ahead = schedule.angle(time + schedule.frame_time)
        following = mesh.nodes(ahead) if mesh.covers(ahead) else nodes
        require_valid(mesh, nodes, schedule.angle(time))
        halfway = schedule.angle(time + schedule.frame_time / 2)
        require_valid(mesh, (nodes + following) / 2, halfway, between=True)
        at_port |= near_port(mesh, nodes)
        (folder / frame_name(schedule, frame)).mkdir()
        write_nodes(folder / frame_name(schedule, frame) / "pointDisplacement", nodes - first)
        if frame % schedule.frames_per_write == 0:
            write_nodes(
                case / RESTART_POINTS / str(frame // schedule.frames_per_write), nodes, floors
            )
        nodes = following
    link_frames(schedule, case)
    return at_port


def link_frames(schedule: Schedule, case: Path) -> None:
    """Later revolutions repeat the first. The mesh would silently stop after the last frame,
    so there is one beyond the end."""
    count = schedule.frames_per_revolution if schedule.periodic else schedule.frames + 1
    for frame in range(count, schedule.frames + 2):
        same = frame % count if schedule.periodic else count - 1
        link = case / FRAMES / frame_name(schedule, frame)
        if not os.path.lexists(link):
            link.symlink_to(frame_name(schedule, same), target_is_directory=True)


def frame_name(schedule: Schedule, frame: int) -> str:
    return f"{frame * schedule.frame_time:.15g}"


def write_nodes(path: Path, nodes: Points, heights: Floats | float = 0.0) -> None:
    """A bare text list, the only form that v1912 reads. Whole picometres format fastest."""
    columns = [nodes.real, nodes.imag, *([heights] if np.any(heights) else [])]
    picometres = np.rint(np.column_stack(columns) * 1e12).astype(np.int64)
    row = "(%de-12 %de-12 %de-12)\n" if np.any(heights) else "(%de-12 %de-12 0)\n"
    rows = row * nodes.size % tuple(picometres.ravel().tolist())
    path.write_text(f"{nodes.size}\n(\n{rows})\n", encoding="ascii")


def read_nodes(path: Path) -> Points:
    try:
        words = path.read_bytes().replace(b"(", b" ").replace(b")", b" ").split()
        x, y, _ = np.array(words[1:], dtype=float).reshape(int(words[0]), 3).T
    except (OSError, ValueError, IndexError):
        raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None
    return np.asarray(x + 1j * y)
