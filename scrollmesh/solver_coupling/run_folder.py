"""An exported case on disk: its record, its schedule and the times that it holds."""

import json
import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from scrollmesh.case import Case, load_case
from scrollmesh.errors import InputError
from scrollmesh.exporters.staging import CASE_FILE, RECORD_FILE, read_record, staged_file
from scrollmesh.solver_coupling.control import retime_control
from scrollmesh.solver_coupling.motion import link_frames
from scrollmesh.solver_coupling.schedule import Schedule
from scrollmesh.solver_coupling.scripts import written_files

_TIME = re.compile(r"[0-9]+(\.[0-9]+)?(e[+-][0-9]+)?")


@dataclass(eq=False)
class RunFolder:
    path: Path
    case: Case
    schedule: Schedule
    # What the run had to do on its way, such as shortening the step.
    events: list[str]

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> "RunFolder":
        path = Path(folder)
        record = read_record(path)
        if record["kind"] != "foam":
            raise InputError(f"{path} is not an OpenFOAM case. Write one with `scrollmesh foam`.")
        try:
            schedule = Schedule(**record["schedule"])
        except (KeyError, TypeError):
            raise InputError(f"{path / RECORD_FILE} is damaged. Export the case again.") from None
        return cls(path, load_case(path / CASE_FILE), schedule, record.get("events", []))

    @property
    def parts(self) -> list[Path]:
        """The folders that hold the written times: one for each core."""
        processors = sorted(self.path.glob("processor[0-9]*"), key=lambda p: int(p.name[9:]))
        return processors if processors and _time_names(processors[0]) else [self.path]

    def writes(self) -> dict[int, str]:
        """The number and the folder name of each time after 0 that was written whole, in order."""
        parts = self.parts
        names = sorted(_time_names(parts[0]), key=float)
        # Only the end of a run can be cut short.
        while names and not all(self._is_whole(part / names[-1]) for part in parts):
            names.pop()
        return {round(float(name) / self.schedule.write_time): name for name in names}

    def latest_time(self) -> float:
        return max(self.writes(), default=0) * self.schedule.write_time

    def reschedule(self, schedule: Schedule) -> None:
        """The frames come first, so that the solver can never be told to run past the last."""
        link_frames(schedule, self.path)
        retime_control(self.path, schedule)
        record = read_record(self.path) | {"schedule": asdict(schedule), "events": self.events}
        with staged_file(self.path / RECORD_FILE, force=True) as draft:
            draft.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
        self.schedule = schedule

    def _is_whole(self, time: Path) -> bool:
        try:
            for name in written_files(self.case.cfd):
                with (time / name).open("rb") as file:
                    file.seek(-20, os.SEEK_END)
                    if not file.read().rstrip().endswith(b"*** //"):
                        return False
        except OSError:
            return False
        return True


def _time_names(folder: Path) -> list[str]:
    return [p.name for p in folder.iterdir() if _TIME.fullmatch(p.name) and float(p.name) > 0]
