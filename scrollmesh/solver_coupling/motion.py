"""Moves the mesh in stock OpenFOAM: one plane of displacements for each frame.

displacementLayeredMotion carries the orbiting plate's displacements up each column of points.
The plate reads them from constant/boundaryData, and moves in straight lines between frames.
"""

import os
from pathlib import Path

import numpy as np

from scrollmesh.arrays import Bools, Points
from scrollmesh.errors import JobError
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.exporters.poly_mesh import quads_near_port
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.quality import require_valid, require_valid_pipe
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
    """Write a revolution, or a pocket's whole run. Return the quads that come near the port."""
    folder = case / FRAMES
    folder.mkdir(parents=True)
    (case / RESTART_POINTS).mkdir()
    first = mesh.plane(schedule.start_angle)
    write_nodes(folder / "points", first)
    near_port = np.zeros(len(mesh.channel.quads), dtype=bool)
    require_valid_pipe(mesh, schedule.start_angle)
    plane, count = (
        first,
        schedule.frames_per_revolution if schedule.periodic else schedule.frames + 1,
    )
    for frame in counted(range(count), count, progress):
        time = frame * schedule.frame_time
        ahead = schedule.angle(time + schedule.frame_time)
        following = mesh.plane(ahead) if mesh.covers(ahead) else plane
        require_valid(mesh, plane, schedule.angle(time))
        halfway = schedule.angle(time + schedule.frame_time / 2)
        require_valid(mesh, (plane + following) / 2, halfway, between=True)
        near_port |= quads_near_port(mesh, plane)
        (folder / frame_name(schedule, frame)).mkdir()
        write_nodes(folder / frame_name(schedule, frame) / "pointDisplacement", plane - first)
        if frame % schedule.frames_per_write == 0:
            write_nodes(case / RESTART_POINTS / str(frame // schedule.frames_per_write), plane)
        plane = following
    link_frames(schedule, case)
    return near_port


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


def write_nodes(path: Path, nodes: Points) -> None:
    """A bare text list, the only form that v1912 reads. Whole picometres format fastest."""
    picometres = np.rint(nodes.ravel().view(np.float64) * 1e12).astype(np.int64)
    rows = "(%de-12 %de-12 0)\n" * nodes.size % tuple(picometres.tolist())
    path.write_text(f"{nodes.size}\n(\n{rows})\n", encoding="ascii")


def read_nodes(path: Path) -> Points:
    try:
        words = path.read_bytes().replace(b"(", b" ").replace(b")", b" ").split()
        x, y, _ = np.array(words[1:], dtype=float).reshape(int(words[0]), 3).T
    except (OSError, ValueError, IndexError):
        raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None
    return np.asarray(x + 1j * y)
