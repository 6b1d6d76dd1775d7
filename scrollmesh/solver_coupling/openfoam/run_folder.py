"""An exported case on disk: its record, its schedule and the times that it holds."""

import json
import os
import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from scrollmesh._support.results.staging import CASE_FILE, RECORD_FILE, read_record, staged_file
from scrollmesh.case import Case, case_from_toml, load_case
from scrollmesh.case.model.clearances import uneven_tips
from scrollmesh.case.model.openings import further_holes
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.gas import with_fixed_curtains
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.stored_grid import read_edges
from scrollmesh.solver_coupling.openfoam.write.control import retime_control
from scrollmesh.solver_coupling.openfoam.write.gas_path.ideal_fallback import USED
from scrollmesh.solver_coupling.openfoam.write.gas_path.moving_valves import RELEASE
from scrollmesh.solver_coupling.openfoam.write.laminar_throats import write_constraints
from scrollmesh.solver_coupling.openfoam.write.motion import link_frames, read_frames
from scrollmesh.solver_coupling.openfoam.write.scripts import written_files
from scrollmesh.solver_coupling.openfoam.write.temperature_files import TemperatureFiles
from scrollmesh.solver_coupling.openfoam.write.viscous_work import has_viscous_work
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import FLANKS, WallVelocity
from scrollmesh.solver_coupling.openfoam.written_files import is_whole
from scrollmesh.solver_coupling.schedule import Schedule

LOG = "log.rhoPimpleFoam"
TIME_NAME = re.compile(r"[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?")
_BUILD = re.compile(rb"Build\s*:.*OPENFOAM=(\d{4})")


@dataclass(eq=False)
class RunFolder:
    """An exported OpenFOAM case, with what its record says of it."""

    path: Path
    case: Case
    schedule: Schedule
    # What the run had to do on its way, such as shortening the step.
    events: list[str]
    # The patches through which gas enters and leaves.
    openings: list[str]
    format: int
    # The versions of OpenFOAM that have solved a part of it, in order.
    versions: list[str]
    # The stretches of a revolution that have laminar throats.
    stretches: list[int]
    axes: Axes
    # Whether it has tip gaps, as films.
    has_film: bool = False
    # The least and the greatest internal energy that a real gas may have, from format 3 on.
    energy_limits: list[float] | None = None
    # The fields of each `Stretch` that is solved at first order, after a divergence.
    first_order: list[list[int]] = field(default_factory=list)
    # The force that drives the orbit over that on the orbiting flank. A film's walls bear the rest.
    flank_scale: float = 1.0
    # The holes whose valves were exported to move with the solver's pressures.
    layered_valves: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> "RunFolder":
        """Read a folder's record, and refuse it if its case file no longer fits its grid."""
        path = Path(folder)
        record = read_record(path)
        if record["kind"] != "foam":
            raise InputError(f"{path} is not an OpenFOAM case. Write one with `scrollmesh foam`.")
        try:
            schedule = Schedule(**record["schedule"])
            openings = record["grid"]["openings"]
            exported = case_from_toml(record["exported_case"], source=str(path / RECORD_FILE))
        except (KeyError, TypeError):
            raise InputError(f"{path / RECORD_FILE} is damaged. Export the case again.") from None
        case = load_case(path / CASE_FILE)
        free = replace(case.cfd, tolerance=exported.cfd.tolerance)
        if replace(case, chamber=exported.chamber, cfd=free) != exported:
            raise InputError(
                f"{path / CASE_FILE} no longer describes this OpenFOAM case: only [chamber] and "
                "cfd.tolerance may be edited there. Undo the change, or export to a new folder."
            )
        if record["format"] < 3 and _has_tips(case):
            # It was exported before there were films, so its case does not name its model.
            case = replace(case, cfd=replace(case.cfd, tip_model="resolved"))
        if ("moving_valves" not in record and _has_reeds(case)) or (path / USED).exists():
            # It was exported before reeds could move, or its OpenFOAM could not move them.
            case = replace(case, cfd=replace(case.cfd, reeds="check"))
        if case.chamber.port_coefficient != exported.chamber.port_coefficient:
            case = with_fixed_curtains(case, exported.chamber.port_coefficient)
        return cls(
            path,
            case,
            schedule,
            events=record.get("events", []),
            openings=openings,
            format=record["format"],
            versions=record.get("openfoam", []),
            stretches=record.get("laminar_stretches", []),
            axes=Axes(record.get("shaft", "z")),
            has_film=record.get("film", False),
            energy_limits=record.get("energy_limits"),
            first_order=record.get("first_order", []),
            flank_scale=record.get("flank_scale", 1.0),
            layered_valves=record.get("moving_valves", []),
        )

    @property
    def moving_valves(self) -> list[str]:
        """The holes whose valves do move. There are none once an older OpenFOAM has begun."""
        return [] if (self.path / USED).exists() else self.layered_valves

    @property
    def version_warnings(self) -> tuple[str, ...]:
        """Sentences on what the run lacks, because an older OpenFOAM or release began it."""
        found = []
        if self.moving_valves != self.layered_valves:
            found.append(
                f"The reeds were solved as ideal check valves, as OpenFOAM before v{RELEASE} "
                "cannot move them. `compare` takes them so too."
            )
        if self.case.cfd_is_heated and not has_viscous_work(self.path):
            found.append(
                "This run lacks the work of viscous stress, so the walls of its gaps give the gas "
                f"too much heat. Export it again, and solve it with OpenFOAM v{RELEASE} or newer."
            )
        return tuple(found)

    @property
    def parts(self) -> list[Path]:
        """The folders that hold the written times: one for each core.

        They are processor0, processor1 and so on, or the case's own folder for a run in one piece.
        """
        processors = sorted(self.path.glob("processor[0-9]*"), key=lambda p: int(p.name[9:]))
        return processors if processors and time_names(processors[0]) else [self.path]

    @property
    def is_backward(self) -> bool:
        """Whether the run uses OpenFOAM's time scheme `backward`, of second order, and not Euler's.

        It is False only for a folder of format 1 whose `cfd.order` is "first". It says nothing of
        the direction of rotation.
        """
        return self.format > 1 or self.case.cfd.order == "second"

    def writes(self) -> dict[int, str]:
        """List the whole written times after 0 in order, as their numbers and folder names."""
        names = sorted(time_names(self.parts[0]), key=float)
        # Only the end of a run can be cut short.
        if names and self._lacking(names[-1]):
            names.pop()
            if names and (file := self._lacking(names[-1])):
                raise InputError(f"{file} is missing or cut short. Restore it, or export again.")
        return {round(float(name) / self.schedule.write_time): name for name in names}

    def latest_time(self) -> float:
        """Find the last whole written time, in s."""
        return max(self.writes(), default=0) * self.schedule.write_time

    def reschedule(self, schedule: Schedule) -> None:
        """Rewrite the case and its record for another end or another time step."""
        # The frames come first, so that the solver can never be told to run past the last.
        link_frames(schedule, self.path)
        if self.format > 1:
            self._retime_walls(schedule)
            write_constraints(self.path, schedule, self.stretches)
        retime_control(self.path, schedule)
        self.schedule = schedule
        changes: dict[str, object] = {"schedule": asdict(self.schedule), "events": self.events}
        changes |= {"first_order": self.first_order} if self.first_order else {}
        record = read_record(self.path) | changes | {"openfoam": self.versions}
        with staged_file(self.path / RECORD_FILE, force=True) as draft:
            draft.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")

    def solved_by(self) -> tuple[str, ...]:
        """List the versions of OpenFOAM that have solved the run, by its record and its log."""
        return tuple(dict.fromkeys([*_logged_versions(self.path), *self.versions]))

    def _retime_walls(self, schedule: Schedule) -> None:
        """Make the walls' files of velocity and temperature fit this schedule's step and end."""
        case = self.case
        scroll = case_scroll(case)
        edges = read_edges(self.path, FLANKS)
        walls = WallVelocity(self.path, scroll, schedule, edges, self.axes)
        if walls.is_written:
            walls.link()
        else:
            walls.write(read_frames(schedule, self.path, self.axes))
        if case.walls is not None:
            TemperatureFiles(self.path, scroll, case.walls, schedule, self.axes).retime()

    def _lacking(self, time: str) -> Path | None:
        """Find a file in this time's folder that is missing or cut short. None if all are whole."""
        names = written_files(self.case.cfd, film=self.has_film, valves=bool(self.moving_valves))
        files = (part / time / name for part in self.parts for name in names)
        return next((file for file in files if not is_whole(file)), None)


def _has_tips(case: Case) -> bool:
    """Tell whether a case has a tip gap of any kind."""
    machine = case.machine
    return bool(machine.tip_gap or uneven_tips(machine.offsets, machine.tip_seal))


def _has_reeds(case: Case) -> bool:
    """Tell whether any of a case's valves is a reed."""
    valves = case.port.valve, *(hole.shape.valve for hole in further_holes(case))
    return any(valve is not None and valve.kind == "reed" for valve in valves)


def _logged_versions(folder: Path) -> list[str]:
    """List the version of each OpenFOAM that has written to the log."""
    try:
        with (folder / LOG).open("rb") as log:
            found = (_BUILD.match(line) for line in log if line.startswith(b"Build"))
            return [f"v{int(each[1])}" for each in found if each]
    except OSError:
        return []


def time_names(folder: Path) -> list[str]:
    """List the names of a folder's written times after 0, in no order."""
    return [p.name for p in folder.iterdir() if TIME_NAME.fullmatch(p.name) and float(p.name) > 0]
