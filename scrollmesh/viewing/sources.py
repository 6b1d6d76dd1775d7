"""Where a scene's frames come from: a case's mesher, or the files of a solved run."""

import math
import os
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.results.staging import read_record
from scrollmesh.case import Case, load_case
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.phases import choose_steps, phase_at
from scrollmesh.reports.colourings import COLOURINGS, FIELD_COLOURINGS, GRID_COLOURINGS, extremes
from scrollmesh.solver_coupling.openfoam.node_files import read_nodes
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.stored_grid import read_grid
from scrollmesh.solver_coupling.openfoam.write.motion import RESTART_POINTS
from scrollmesh.viewing.frame import Frame
from scrollmesh.viewing.solution import Solution

# A case, the path of a case file, or the folder of a solved run.
Source = Case | str | os.PathLike[str]
_RANGE_SAMPLES = 24
_TURBULENCE = ("k", "omega", "epsilon", "nut")


class Frames(ABC):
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
    def at(self, angle: float) -> Frame: ...

    @abstractmethod
    def spread(self, count: int) -> Floats:
        """Angles for an animation, in the order of time."""

    def nearest(self, angle: float) -> int:
        away = self.angles - angle
        if self.is_periodic:
            away = (away + math.pi) % math.tau - math.pi
        return int(np.abs(away).argmin())

    @cached_property
    def corners(self) -> tuple[complex, complex]:
        """Of the box that holds the channel's cells as they move, in m."""
        count = min(len(self.angles), _RANGE_SAMPLES)
        frames = map(self.at, self.angles[np.linspace(0, len(self.angles) - 1, count, dtype=int)])
        nodes = np.concatenate([each.parts[0].plane(each.nodes) for each in frames])
        x, y = nodes.real, nodes.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    def worst_angle(self, name: str, now: float, hide: tuple[str, ...]) -> float:
        """`now` if no step is worse, as when the worst cell is in the pipe."""
        frame = self.at(now)
        # Hiding the wraps or the edges must not start the search again.
        hidden = tuple(sorted(frame.groups.intersection(hide)))
        # The grid's measures are found together, and fields are read one by one.
        names = (name,) if name in FIELD_COLOURINGS else tuple(GRID_COLOURINGS)
        value, angle = self._worst_angles(names, hidden)[name]
        return now if _badness(frame, name, hidden) >= value else angle

    def _value_range(self, name: str) -> tuple[float, float]:
        every = 1 if name in FIELD_COLOURINGS else math.ceil(len(self.angles) / _RANGE_SAMPLES)
        return extremes(
            np.array([extremes(*self.at(a).values(name)) for a in self.angles[::every]])
        )

    def _search(
        self, names: tuple[str, ...], hide: tuple[str, ...]
    ) -> dict[str, tuple[float, float]]:
        found = dict.fromkeys(names, (-math.inf, 0.0))
        for frame in map(self.at, self.angles.tolist()):
            for name, best in found.items():
                found[name] = max(best, (_badness(frame, name, hide), frame.angle))
        return found


class MeshFrames(Frames):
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
        mesh = phase_at(self._phases, angle)
        return Frame(mesh.parts, angle, mesh.nodes(angle), mesh.rows.shape)

    def spread(self, count: int) -> Floats:
        if self.is_periodic:
            turns = self._direction * np.arange(count) % count / count
            return np.asarray(math.tau * turns, dtype=float)
        return np.asarray(self.angles[np.linspace(0, len(self.angles) - 1, count, dtype=int)])


class RunFrames(Frames):
    """The last revolution that was written, or all of a pocket's run."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._run = run = RunFolder.open(folder)
        schedule = run.schedule
        self._writes = list(run.writes().items())[-schedule.distinct_writes :]
        if not self._writes:
            raise InputError(
                f"{folder} has no results yet. Solve it with `scrollmesh run`, or view its "
                "case.toml."
            )
        self._parts, self._solution = read_grid(folder), Solution(run, partial(self._bare, 0, 0.0))
        grid = read_record(folder)["grid"]
        self._shape = grid["rows"], grid["across"] + 1
        self.case, self.scroll = run.case, case_scroll(run.case)
        self.times = [number * schedule.write_time for number, _ in self._writes]
        degrees = np.degrees([schedule.angle(time) for time in self.times])
        degrees, self.is_periodic = degrees.round(9), schedule.periodic
        self.angles = np.radians(degrees % 360 if schedule.periodic else degrees)
        self.first_angle = float(self.angles[-1])
        self.spacing = abs(schedule.speed) * schedule.write_time
        lacking = ("wall_heat_flux",) if run.case.cfd.wall_temperature is None else ()
        self.colours = tuple(c for c in (*FIELD_COLOURINGS, *GRID_COLOURINGS) if c not in lacking)
        last = run.parts[0] / self._writes[-1][1]
        self.turbulence_fields = [name for name in _TURBULENCE if (last / name).is_file()]

    def at(self, angle: float) -> Frame:
        """The nearest written time."""
        index, schedule = self.nearest(angle), self._run.schedule
        written, (number, name) = float(self.angles[index]), self._writes[index]
        away = math.remainder(angle - written, math.tau) if self.is_periodic else angle - written
        if abs(away) > self.spacing * (0.5 + 1e-6):
            raise InputError(
                f"--angle: the run has no fields near {math.degrees(angle):.6g} deg. The nearest "
                f"are at {math.degrees(written):.6g} deg."
            )
        bare = self._bare(number % schedule.distinct_writes, written)
        orbit = -1j * schedule.speed * complex(self.scroll.offset(written))
        read = cache(partial(self._solution.read, name, bare))
        return replace(bare, read=read, orbit_velocity=orbit)

    def _bare(self, write: int, angle: float) -> Frame:
        nodes = read_nodes(self._run.path / RESTART_POINTS / str(write), self._run.axes)
        return Frame(self._parts, angle, nodes, self._shape)

    def spread(self, count: int) -> Floats:
        return self.angles[:: math.ceil(len(self.angles) / count)]


def _badness(frame: Frame, name: str, hide: tuple[str, ...]) -> float:
    return float(COLOURINGS[name].badness(np.array(frame.worst(name, hide).value)))


def open_frames(source: Source, *, cfd: bool = False) -> Frames:
    if isinstance(source, Case):
        return MeshFrames(source, cfd=cfd)
    if Path(source).is_dir():
        return RunFrames(Path(source))
    return MeshFrames(load_case(source), cfd=cfd)
