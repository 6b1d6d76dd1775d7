"""Moves the mesh in stock OpenFOAM: one plane of displacements for each frame.

displacementLayeredMotion carries the displacements of the patch `orbitingPlate` up each column of
points. It reads them from constant/boundaryData, and moves in straight lines between frames.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Bools, Points
from scrollmesh._support.progress import Progress, counted
from scrollmesh._support.threads import in_threads
from scrollmesh.exporters.foam_file import Entries, write_dictionary
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.survey import require_valid, require_valid_pipes
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.node_files import read_nodes, write_nodes
from scrollmesh.solver_coupling.openfoam.write.patches import near_port, near_recess
from scrollmesh.solver_coupling.openfoam.write.poly_mesh import EMPTY_ZONE, MOTION_ZONE
from scrollmesh.solver_coupling.schedule import Schedule

FRAMES = Path("constant/boundaryData/orbitingPlate")
# The plate's points at each written angle, for restarts and for reading the fields.
RESTART_POINTS = Path("constant/restartPoints")

DYNAMIC_MESH: Entries = {
    "dynamicFvMesh": "dynamicMotionSolverFvMesh",
    "motionSolverLibs": ['"libfvMotionSolvers.so"'],
    "motionSolver": "displacementLayeredMotion",
    "regions": {
        MOTION_ZONE: {
            "interpolationScheme": "oneSided",
            "boundaryField": {"orbitingPlate": {"type": "follow"}, EMPTY_ZONE: {"type": "slip"}},
        }
    },
}


def write_displacement(case: Path, floors: Iterable[str]) -> None:
    """Write the field that moves the points of these patches, which all read the same frames."""
    # timeVaryingMappedFixedValue aborts when this motion solver copies the field.
    table = {"type": "mappedFile", "mapMethod": "nearest", "fieldTable": "pointDisplacement"}
    conditions: dict[str, Entries] = {
        '".*"': {"type": "calculated"},
        "cyclicACMI": {"type": "cyclicACMI"},
        "cyclicAMI": {"type": "cyclicAMI"},
    }
    for name in floors:
        conditions[name] = {"type": "uniformFixedValue", "uniformValue": table}
        if name != FRAMES.name:
            (case / FRAMES.parent / name).symlink_to(FRAMES.name, target_is_directory=True)
    field = {"dimensions": "[0 1 0 0 0 0 0]", "internalField": "uniform (0 0 0)"}
    write_dictionary(
        case / "0/pointDisplacement", {**field, "boundaryField": conditions}, "pointVectorField"
    )


class FrameWriter:
    """Writes the mesh's motion for a revolution or a pocket's run, as `frames` is consumed."""

    def __init__(self, mesh: MovingMesh, schedule: Schedule, case: Path) -> None:
        self._mesh, self._schedule, self._case = mesh, schedule, case
        self._first, self._axes = mesh.nodes(schedule.start_angle), Axes.of(mesh)
        self._floors = np.concatenate(
            [np.full(part.prisms.node_count, part.prisms.levels[0]) for part in mesh.moving_parts]
        )
        # The faces that have come near the port so far, and near the recess.
        self.at_port: Bools = near_port(mesh, self._first)
        self.at_recess: Bools = near_recess(mesh, schedule.start_angle, self._first)

    def frames(self, progress: Progress | None = None) -> Iterator[Points]:
        """Check and write each frame of the mesh's motion, and yield its nodes as x + iy.

        The first yield is the frame before time 0, and a revolution ends with frame 0 again, as in
        `frame_numbers`. Nothing is written until the result is iterated.
        """
        mesh, schedule, case = self._mesh, self._schedule, self._case
        (case / FRAMES).mkdir(parents=True, exist_ok=True)
        (case / RESTART_POINTS).mkdir(exist_ok=True)
        write_nodes(case / FRAMES / "points", self._first, self._axes, self._floors)
        require_valid_pipes(mesh, schedule.start_angle)
        yield mesh.nodes(schedule.angle(frame_numbers(schedule)[0] * schedule.frame_time))
        earlier, count = self._first, schedule.distinct_frames
        with in_threads(self._write, range(count)) as written:
            for frame, (nodes, at_port, at_recess) in enumerate(counted(written, count, progress)):
                self._require_valid_before(frame, earlier, nodes)
                self.at_port, self.at_recess = self.at_port | at_port, self.at_recess | at_recess
                earlier = nodes
                yield nodes
        if schedule.periodic:
            self._require_valid_before(count, earlier, self._first)
            yield self._first
        link_frames(schedule, case)

    def _write(self, frame: int) -> tuple[Points, Bools, Bools]:
        """Check and write one frame. Return its nodes, and the faces near a hole and the recess."""
        schedule = self._schedule
        angle = schedule.angle(frame * schedule.frame_time)
        nodes = self._mesh.nodes(angle)
        require_valid(self._mesh, nodes, angle)
        (folder := self._case / FRAMES / frame_name(schedule, frame)).mkdir()
        write_nodes(folder / "pointDisplacement", nodes - self._first, self._axes)
        if frame % schedule.frames_per_write == 0:
            write = frame // schedule.frames_per_write
            write_nodes(self._case / RESTART_POINTS / str(write), nodes, self._axes, self._floors)
        return nodes, near_port(self._mesh, nodes), near_recess(self._mesh, angle, nodes)

    def _require_valid_before(self, frame: int, earlier: Points, nodes: Points) -> None:
        """Raise an error if a cell inverts halfway between a frame and the one before it."""
        halfway = self._schedule.angle((frame - 0.5) * self._schedule.frame_time)
        require_valid(self._mesh, (earlier + nodes) / 2, halfway, between=True)


def frame_numbers(schedule: Schedule) -> list[int]:
    """List the stored frames in the order of time, after the one that comes before frame 0.

    For n frames in a revolution it is n − 1, 0, 1, …, n − 1, 0. For a pocket's run it is 0, 0, 1, …
    up to its last frame.
    """
    count = schedule.distinct_frames
    return [count - 1, *range(count), 0] if schedule.periodic else [0, *range(count)]


def read_frames(schedule: Schedule, case: Path, axes: Axes) -> Iterator[Points]:
    """Read the nodes of each of `frame_numbers` back from an exported case."""
    return map(frame_reader(schedule, case, axes), frame_numbers(schedule))


def frame_reader(schedule: Schedule, case: Path, axes: Axes) -> Callable[[int], Points]:
    """Make a function that reads the nodes of any stored frame back from an exported case."""
    first = read_nodes(case / RESTART_POINTS / "0", axes)

    def read(frame: int) -> Points:
        folder = case / FRAMES / frame_name(schedule, frame)
        return first + read_nodes(folder / "pointDisplacement", axes)

    return read


def link_frames(schedule: Schedule, case: Path) -> None:
    """Link the frames of later revolutions to those of the first.

    The mesh would silently stop after the last frame, so there is one more beyond the end.
    """
    count, links = schedule.distinct_frames, {}
    for frame in range(count, schedule.frames + 2):
        same = frame % count if schedule.periodic else count - 1
        links[frame_name(schedule, frame)] = frame_name(schedule, same)
    link_folders(case / FRAMES, links)


def link_folders(parent: Path, links: Mapping[str, str]) -> None:
    """Make symbolic links in a folder, each from its name to its target. Keep any that exist."""
    for name, target in links.items():
        # There are thousands, and a Path for each would take longer than the link itself.
        with suppress(FileExistsError):
            os.symlink(target, f"{parent}/{name}", target_is_directory=True)  # noqa: PTH211


def frame_name(schedule: Schedule, frame: int) -> str:
    """Name a frame's folder, which is its time in seconds."""
    return f"{frame * schedule.frame_time:.15g}"
