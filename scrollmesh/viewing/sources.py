"""Where a scene's frames come from: a case's mesher, or the files of a solved run."""

import math
import os
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case, load_case
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.phases import choose_steps, phase_at
from scrollmesh.reports.colourings import COLOURINGS, FIELD_COLOURINGS, GRID_COLOURINGS, extremes
from scrollmesh.solver_coupling.solved_run import SolvedRun
from scrollmesh.solver_coupling.solver import open_run
from scrollmesh.viewing.frame import Frame
from scrollmesh.viewing.solution import Solution

# A case, the path of a case file, or the folder of a solved run.
Source = Case | str | os.PathLike[str]
_RANGE_SAMPLES = 24


class Frames(ABC):
    """The grid at each crank angle that a view can show."""

    case: Case
    scroll: Scroll
    # In the order of time.
    angles: Floats
    first_angle: float
    # The angle from one to the next.
    spacing: float
    is_periodic: bool
    # The default comes first.
    colours: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    def __init__(self) -> None:
        self.value_range, self._worst_angles = cache(self._value_range), cache(self._search)

    @abstractmethod
    def at(self, angle: float) -> Frame:
        """Return the frame at this crank angle, in radians."""

    @abstractmethod
    def spread(self, count: int) -> Floats:
        """Choose about so many angles for an animation, in the order of time."""

    def nearest(self, angle: float) -> int:
        """Find the index of the angle in `angles` that is nearest to this one."""
        away = self.angles - angle
        if self.is_periodic:
            away = (away + math.pi) % math.tau - math.pi
        return int(np.abs(away).argmin())

    @cached_property
    def corners(self) -> tuple[complex, complex]:
        """Two opposite corners of the box that holds the channel's cells as they move, in m."""
        count = min(len(self.angles), _RANGE_SAMPLES)
        frames = map(self.at, self.angles[np.linspace(0, len(self.angles) - 1, count, dtype=int)])
        nodes = np.concatenate([each.parts[0].plane(each.nodes) for each in frames])
        x, y = nodes.real, nodes.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    def worst_angle(self, name: str, now: float, hide: tuple[str, ...]) -> float:
        """Find the crank angle, in rad, at which the quantity `name` has its worst cell.

        It is the present angle, `now`, if no other is worse. `hide` names the parts to leave out.
        """
        frame = self.at(now)
        # Hiding the wraps or the edges must not start the search again.
        hidden = tuple(sorted(frame.groups.intersection(hide)))
        # The grid's measures are found together, and fields are read one by one.
        names = (name,) if name in FIELD_COLOURINGS else tuple(GRID_COLOURINGS)
        value, angle = self._worst_angles(names, hidden)[name]
        return now if _badness(frame, name, hidden) >= value else angle

    def _value_range(self, name: str) -> tuple[float, float]:
        """Find the least and the greatest value of the quantity `name`, in the legend's unit.

        A solved field is read at every angle. The grid's measures are sampled at up to 24.
        """
        every = 1 if name in FIELD_COLOURINGS else math.ceil(len(self.angles) / _RANGE_SAMPLES)
        return extremes(
            np.array([extremes(*self.at(a).values(name)) for a in self.angles[::every]])
        )

    def _search(
        self, names: tuple[str, ...], hide: tuple[str, ...]
    ) -> dict[str, tuple[float, float]]:
        """Search all frames for the worst cell in each of the quantities `names`.

        It returns (badness, crank angle in rad) by name, where greater is worse. `hide` names the
        parts to leave out.
        """
        found = dict.fromkeys(names, (-math.inf, 0.0))
        for frame in map(self.at, self.angles.tolist()):
            for name, best in found.items():
                found[name] = max(best, (_badness(frame, name, hide), frame.angle))
        return found


class MeshFrames(Frames):
    """The frames of a case, meshed when they are asked for."""

    def __init__(self, case: Case, *, cfd: bool = False) -> None:
        super().__init__()
        self._phases = phases = build_phases(case, cfd=cfd)
        self._direction = 1 if case.operation is None else case.operation.direction
        last = phases[-1]
        self.case, self.scroll, self.warnings = case, last.scroll, last.warnings
        # A step at which two phases meet belongs to both.
        self.angles = np.unique([angle for _, angle in choose_steps(phases, None)])
        self.angles, self.is_periodic = self.angles[:: self._direction], last.is_periodic
        self.spacing = math.tau / case.mesh.steps
        middle = math.radians(round(math.degrees(sum(last.span) / 2)))
        self.first_angle = 0.0 if last.is_periodic else middle
        self.colours = tuple(dict.fromkeys(("non_orthogonality", *GRID_COLOURINGS)))

    def at(self, angle: float) -> Frame:
        """Mesh the case at this crank angle, in rad. The frame has no solved fields."""
        mesh = phase_at(self._phases, angle)
        return Frame(mesh.parts, angle, mesh.nodes(angle), mesh.rows.shape)

    def spread(self, count: int) -> Floats:
        """Choose `count` evenly spread crank angles for an animation, in rad, in time's order."""
        if self.is_periodic:
            turns = self._direction * np.arange(count) % count / count
            return np.asarray(math.tau * turns, dtype=float)
        return np.asarray(self.angles[np.linspace(0, len(self.angles) - 1, count, dtype=int)])


class RunFrames(Frames):
    """The frames of a run's last written revolution, or of all of a pocket's run."""

    def __init__(self, run: SolvedRun) -> None:
        super().__init__()
        self._run, schedule = run, run.schedule
        self._writes = run.writes()[-schedule.distinct_writes :]
        if not self._writes:
            raise InputError(
                f"{run.path} has no results yet. Solve it with `scrollmesh run`, or view its "
                "case.toml."
            )
        self._grid, self._solution = run.grid(), Solution(run, partial(self._bare, 0, 0.0))
        self.case, self.scroll = run.case, case_scroll(run.case)
        self.times = [number * schedule.write_time for number in self._writes]
        degrees = np.degrees([schedule.angle(time) for time in self.times])
        degrees, self.is_periodic = degrees.round(9), schedule.periodic
        self.angles = np.radians(degrees % 360 if schedule.periodic else degrees)
        self.first_angle = float(self.angles[-1])
        self.spacing = abs(schedule.speed) * schedule.write_time
        lacking = () if run.case.cfd_is_heated else ("wall_heat_flux",)
        self.colours = tuple(c for c in (*FIELD_COLOURINGS, *GRID_COLOURINGS) if c not in lacking)
        self.turbulence_fields = run.turbulence_fields(self._writes[-1])

    def at(self, angle: float) -> Frame:
        """Return the frame of the written time that is nearest to this crank angle."""
        index, schedule = self.nearest(angle), self._run.schedule
        written, write = float(self.angles[index]), self._writes[index]
        away = math.remainder(angle - written, math.tau) if self.is_periodic else angle - written
        if abs(away) > self.spacing * (0.5 + 1e-6):
            raise InputError(
                f"--angle: the run has no fields near {math.degrees(angle):.6g} deg. The nearest "
                f"are at {math.degrees(written):.6g} deg."
            )
        bare = self._bare(write, written)
        orbit = -1j * schedule.speed * complex(self.scroll.offset(written))
        read = cache(partial(self._solution.read, write, bare))
        return replace(bare, read=read, orbit_velocity=orbit)

    def _bare(self, write: int, angle: float) -> Frame:
        """Build the frame of written time number `write`, at its crank `angle`, with no fields."""
        grid = self._grid
        return Frame(grid.parts, angle, self._run.nodes(write), (grid.rows, grid.across + 1))

    def spread(self, count: int) -> Floats:
        """Choose at most `count` of the written crank angles, evenly, for an animation. In rad."""
        return self.angles[:: math.ceil(len(self.angles) / count)]


def _badness(frame: Frame, name: str, hide: tuple[str, ...]) -> float:
    """Rate a frame's worst cell in the quantity `name`, without the parts in `hide`.

    Greater is worse.
    """
    return float(COLOURINGS[name].badness(np.array(frame.worst(name, hide).value)))


def open_frames(source: Source, *, cfd: bool = False) -> Frames:
    """Open a case, a case file or a run's folder. With `cfd`, a case has the solver's grid."""
    if isinstance(source, Case):
        return MeshFrames(source, cfd=cfd)
    if Path(source).is_dir():
        return RunFrames(open_run(source))
    return MeshFrames(load_case(source), cfd=cfd)
