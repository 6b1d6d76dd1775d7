"""The flanks' velocity for each of the solver's steps.

Nodes slide along the flanks, so OpenFOAM's movingWallVelocity would drag the gas with them. The
true velocity would let gas through, since a polygon whose corners slide on a curve sweeps an area.
Each face therefore gets its wrap's velocity V, with the normal part replaced by the swept area's:

    U = V + n·(Ȧ/L − V·n),

where n is the face's normal, L its length, and Ȧ the backward scheme's rate of sweeping.
"""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.node_files import write_nodes
from scrollmesh.solver_coupling.openfoam.write.motion import FRAMES, RESTART_POINTS, link_folders
from scrollmesh.solver_coupling.schedule import Schedule

FLANKS = ("fixedFlank", "orbitingFlank")
_BOUNDARY_DATA = FRAMES.parent
# Written last, with the count of substeps that the velocities are for.
_MARKER = _BOUNDARY_DATA / FLANKS[-1] / "substeps"


def flank_edges(mesh: MovingMesh) -> dict[str, Ints]:
    """List the two nodes of each edge along each flank, by its patch's name: (edge, 2)."""
    return {
        name: np.unique(np.column_stack(mesh.channel.edge_nodes(edges)), axis=0)
        for name, edges in zip(FLANKS, mesh.flanks, strict=True)
    }


@dataclass(frozen=True, eq=False)
class WallVelocity:
    """Writes constant/boundaryData for both flanks."""

    case: Path
    scroll: Scroll
    schedule: Schedule
    edges: Mapping[str, Ints]
    axes: Axes

    @property
    def is_written(self) -> bool:
        """Whether the case already has all velocities for the schedule's count of substeps."""
        marker = self.case / _MARKER
        return marker.is_file() and marker.read_text() == str(self.schedule.substeps)

    def write(self, frames: Iterable[Points]) -> None:
        """Write both flanks' velocities anew, from the nodes at each of `motion.frame_numbers`."""
        (self.case / _MARKER).unlink(missing_ok=True)
        for name in FLANKS:
            for folder in (self._folder(name), self.case / RESTART_POINTS / name):
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir(parents=True)
        recent: list[Points] = []
        for frame, nodes in enumerate(frames, start=-2):
            recent = [*recent[-2:], nodes]
            if frame >= 0:
                for name, edges in self.edges.items():
                    self._write_frame(name, frame, [each[edges.T] for each in recent])
        for name in FLANKS:
            shutil.copy(self.case / RESTART_POINTS / name / "0", self._folder(name) / "points")
        self.link()
        (self.case / _MARKER).write_text(str(self.schedule.substeps))

    def link(self) -> None:
        """Link the velocities of later revolutions to those of the first."""
        links = dict(self._repeats())
        for name in FLANKS:
            link_folders(self._folder(name), links)

    def _repeats(self) -> Iterator[tuple[str, str]]:
        """Yield the name of each time's folder that is only a link, with the name of its target."""
        schedule = self.schedule
        # Rounding may put the first step just before its own time.
        yield "0", self._time(0, 1)
        if schedule.periodic:
            count = schedule.frames_per_revolution
            for frame, step in product(range(count, schedule.frames), self._steps):
                yield self._time(frame, step), self._time(frame % count, step)

    @property
    def _steps(self) -> list[int]:
        """The substeps of a frame that are written. The velocity is linear between them."""
        last = self.schedule.substeps
        return sorted({1, min(2, last), last})

    def _folder(self, name: str) -> Path:
        """Give the folder of a flank's velocities."""
        return self.case.joinpath(_BOUNDARY_DATA, name)

    def _time(self, frame: int, step: int) -> str:
        """Name the folder of one substep of a frame, which is its time in seconds."""
        return f"{(frame + step / self.schedule.substeps) * self.schedule.frame_time:.15g}"

    def _write_frame(self, name: str, frame: int, ends: list[Points]) -> None:
        """Write a flank's velocities for the substeps of one frame.

        `ends` has the edges' nodes as (2, edge): at the frame before, at this one and at the next.
        """
        schedule, (before, start, end) = self.schedule, ends

        def at(step: int) -> Points:
            return start + step / schedule.substeps * (end - start if step > 0 else start - before)

        for step in self._steps:
            oldest, old, new = at(step - 2), at(step - 1), at(step)
            swept = 1.5 * _swept(old, new) - 0.5 * _swept(oldest, old)
            true = 0j
            if name == "orbitingFlank":
                angle = schedule.angle((frame + step / schedule.substeps) * schedule.frame_time)
                true = complex(-1j * schedule.speed * self.scroll.offset(angle))
            normal = 1j * (new[1] - new[0])
            rate = swept * schedule.substeps / schedule.frame_time
            velocity = true + normal * (rate - dot(true, normal)) / np.abs(normal) ** 2
            (folder := self._folder(name) / self._time(frame, step)).mkdir()
            write_nodes(folder / "U", velocity, self.axes)
        if frame % schedule.frames_per_write == 0:
            # The solver matches these to its faces after its first step.
            restart = self.case / RESTART_POINTS / name / str(frame // schedule.frames_per_write)
            write_nodes(restart, at(1).mean(axis=0), self.axes)


def _swept(old: Points, new: Points) -> Floats:
    """Find the area that each edge sweeps to its left, as it moves from `old` to `new`, in m².

    Both have the edges' end points as x + iy: (2, edge).
    """
    moves, sums = new - old, new + old
    return dot((moves[0] + moves[1]) / 2, 1j * (sums[1] - sums[0]) / 2)
