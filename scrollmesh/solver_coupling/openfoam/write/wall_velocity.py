"""The flanks' velocity for each of the solver's steps.

Nodes slide along the flanks, so OpenFOAM's movingWallVelocity would drag the gas with them. The
true velocity would let gas through, since a polygon whose corners slide on a curve sweeps an area.
Each face therefore gets its wrap's velocity V, with the normal part replaced by the swept area's:

    U = V + n·(Ȧ/L − V·n),

where n is the face's normal, L its length, and Ȧ the backward scheme's rate of sweeping.
"""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.node_files import write_nodes
from scrollmesh.solver_coupling.openfoam.write.motion import FRAMES, RESTART_POINTS
from scrollmesh.solver_coupling.schedule import Schedule

FLANKS = ("fixedFlank", "orbitingFlank")
# Written last, with the count of substeps that the velocities are for.
_MARKER = FRAMES.parent / FLANKS[-1] / "substeps"


def flank_edges(mesh: MovingMesh) -> dict[str, Ints]:
    """The two nodes of each column of a flank's faces."""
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
        marker = self.case / _MARKER
        return marker.is_file() and marker.read_text() == str(self.schedule.substeps)

    def write(self, frames: Iterable[Points]) -> None:
        """`frames` are the nodes at each of `motion.frame_numbers`."""
        (self.case / _MARKER).unlink(missing_ok=True)
        for name in FLANKS:
            for folder in (self._folder(name), self.case / RESTART_POINTS / name):
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir(parents=True)
        recent: list[Points] = []
        for frame, nodes in enumerate(frames, start=-2):
            recent = [*recent[-2:], nodes]
            for name, edges in self.edges.items() if frame >= 0 else ():
                self._write_frame(name, frame, [each[edges] for each in recent])
        for name in FLANKS:
            shutil.copy(self.case / RESTART_POINTS / name / "0", self._folder(name) / "points")
        self.link()
        (self.case / _MARKER).write_text(str(self.schedule.substeps))

    def link(self) -> None:
        """Later revolutions repeat the first."""
        for name in FLANKS:
            for time, same in self._repeats():
                if not os.path.lexists(link := self._folder(name) / time):
                    link.symlink_to(same, target_is_directory=True)

    def _repeats(self) -> Iterator[tuple[str, str]]:
        schedule = self.schedule
        # Rounding may put the first step just before its own time.
        yield "0", self._time(0, 1)
        count = schedule.frames_per_revolution
        for frame in range(count, schedule.frames) if schedule.periodic else ():
            for step in self._steps:
                yield self._time(frame, step), self._time(frame % count, step)

    @property
    def _steps(self) -> list[int]:
        """The substeps that are written. The velocity runs straight between them."""
        last = self.schedule.substeps
        return sorted({1, min(2, last), last})

    def _folder(self, name: str) -> Path:
        return self.case / FRAMES.parent / name

    def _time(self, frame: int, step: int) -> str:
        return f"{(frame + step / self.schedule.substeps) * self.schedule.frame_time:.15g}"

    def _write_frame(self, name: str, frame: int, ends: list[Points]) -> None:
        """`ends` holds the edges' ends at the frame before this one, at this and at the next."""
        schedule, (before, start, end) = self.schedule, ends

        def at(step: int) -> Points:
            return start + step / schedule.substeps * (end - start if step > 0 else start - before)

        for step in self._steps:
            swept = 1.5 * _swept(at(step - 1), at(step)) - 0.5 * _swept(at(step - 2), at(step - 1))
            angle = schedule.angle((frame + step / schedule.substeps) * schedule.frame_time)
            true = -1j * schedule.speed * self.scroll.offset(angle) * (name == "orbitingFlank")
            normal = 1j * np.diff(at(step))[:, 0]
            rate = swept * schedule.substeps / schedule.frame_time
            velocity = true + normal * (rate - dot(true, normal)) / np.abs(normal) ** 2
            (folder := self._folder(name) / self._time(frame, step)).mkdir()
            write_nodes(folder / "U", velocity, self.axes)
        if frame % schedule.frames_per_write == 0:
            # The solver matches these to its faces after its first step.
            restart = self.case / RESTART_POINTS / name / str(frame // schedule.frames_per_write)
            write_nodes(restart, at(1).mean(axis=1), self.axes)


def _swept(old: Points, new: Points) -> Floats:
    """The area that each edge sweeps to its left."""
    return dot((new - old).mean(axis=1), 1j * np.diff(new + old)[:, 0] / 2)
