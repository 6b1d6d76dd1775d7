"""Runs, resumes or extends an exported case, until its cycle repeats."""

import fcntl
import math
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from scrollmesh.errors import InputError, JobError
from scrollmesh.progress import Progress
from scrollmesh.solver_coupling.cycle import History
from scrollmesh.solver_coupling.foam_case import check_path
from scrollmesh.solver_coupling.installation import solver_environment
from scrollmesh.solver_coupling.run_folder import RunFolder
from scrollmesh.solver_coupling.solver_process import LOG, Outcome, launch

_MOST_RETREATS = 5


@dataclass(frozen=True)
class RunResult:
    """Where a run stands."""

    folder: Path
    revolutions: float
    periodic: bool
    # The last revolution's largest change, as a fraction. None before the second one's end.
    periodicity: float | None
    cores: int
    time_step: float
    events: tuple[str, ...]


def run_foam_case(
    folder: str | os.PathLike[str],
    *,
    cores: int | None = None,
    revolutions: float | None = None,
    extend: float | None = None,
    progress: Progress | None = None,
    notify: Callable[[str], None] | None = None,
) -> RunResult:
    """Go on from the last written time, until the cycle repeats or the case's end.

    With `revolutions`, run to that many in all, and with `extend` that many more, periodic or not.
    `progress` counts degrees of crank angle.
    """
    run = RunFolder.open(folder)
    check_path(run.path)
    if revolutions is not None and extend is not None:
        raise InputError("Give --revolutions or --extend, not both.")
    if extend is not None and not 0 < extend < math.inf:
        raise InputError("--extend must be above 0.")
    with _alone(run.path):
        driver = _Driver(run, progress, notify or (lambda _: None))
        if extend is not None:
            revolutions = run.latest_time() / run.schedule.period + extend
        schedule = run.schedule if revolutions is None else run.schedule.lasting(revolutions)
        if schedule.end_time > run.latest_time() * (1 + 1e-9):
            cores = driver.choose_cores(cores)
            environment = solver_environment(cores)
            # Also undoes any edit that would let the solver run past the last frame.
            run.reschedule(schedule)
            driver.drive(cores, environment, until_periodic=revolutions is None)

    end = run.latest_time()
    periodicity = History(run, end).periodicity()
    return RunResult(
        folder=run.path,
        revolutions=round(end / run.schedule.period, 9),
        periodic=periodicity is not None and periodicity < run.case.cfd.tolerance,
        periodicity=periodicity,
        cores=len(run.parts),
        time_step=run.schedule.frame_time / run.schedule.substeps,
        events=tuple(run.events),
    )


class _Driver:
    def __init__(
        self, run: RunFolder, progress: Progress | None, notify: Callable[[str], None]
    ) -> None:
        self.run, self.progress, self.notify = run, progress, notify
        self.checked = 0

    def choose_cores(self, asked: int | None) -> int:
        most = min(os.cpu_count() or 1, (self.run.case.mesh.along or 10**6) // 8)
        if asked is not None and not 1 <= asked <= max(most, 2):
            raise InputError(
                f"--cores must be from 1 to {max(most, 2)} for this computer and mesh."
            )
        if not self.run.writes():
            return asked or 1
        started = len(self.run.parts)
        if asked not in (None, started):
            self.notify(f"This run started on {started} core(s), and goes on with them.")
        return started

    def drive(self, cores: int, environment: dict[str, str], *, until_periodic: bool) -> None:
        run = self.run
        if until_periodic and self._repeats(run.latest_time()):
            return
        self.checked = math.floor(run.latest_time() / run.schedule.period + 1e-9)
        stuck_at = None
        for retreats in range(_MOST_RETREATS + 1):
            outcome = launch(run.path, cores, environment, lambda t: self._go_on(t, until_periodic))
            if not outcome.failed:
                return
            if not outcome.diverged:
                raise JobError(
                    f"The solver stopped; see {run.path / LOG}. Run again to resume.\n"
                    f"{outcome.message}"
                )
            if retreats < _MOST_RETREATS:
                stuck_at = self._retreat(outcome, stuck_at)
        raise JobError(
            f"The solver still diverges at {self._place(outcome.time or 0.0)}, with a step "
            f'{2**_MOST_RETREATS} times shorter; see {run.path / LOG}. Try cfd.order = "first", '
            "the turbulence model, or more cells along."
        )

    def _go_on(self, time: float, until_periodic: bool) -> bool:
        schedule = self.run.schedule
        if self.progress is not None:
            self.progress(round(360 * time / schedule.period), round(360 * schedule.revolutions))
        # A step that has begun shows that the one before it is written.
        finished = math.floor(
            (time - 0.5 * schedule.frame_time / schedule.substeps) / schedule.period
        )
        if not until_periodic or finished <= self.checked:
            return True
        self.checked = finished
        return not self._repeats(self.run.latest_time())

    def _repeats(self, end: float) -> bool:
        if end < 2 * self.run.schedule.period * (1 - 1e-9):
            return False
        change = History(self.run, end).periodicity() or 0.0
        self.notify(f"Revolution {end / self.run.schedule.period:.3g} changed by {change:.2%}.")
        return change < self.run.case.cfd.tolerance

    def _retreat(self, outcome: Outcome, stuck_at: int | None) -> int:
        """Halve the step. If that did not help last time, the last write is itself unsound."""
        run, writes = self.run, self.run.writes()
        latest = max(writes, default=0)
        if latest == stuck_at and writes:
            for part in run.parts:
                shutil.rmtree(part / writes[latest])
        schedule = replace(run.schedule, substeps=2 * run.schedule.substeps)
        step = 360 / schedule.frames_per_revolution / schedule.substeps
        run.events.append(
            f"The solver diverged at {self._place(outcome.time or 0.0)}. It went back to "
            f"{self._place(run.latest_time())}, with a step of {step:.4g}°."
        )
        run.reschedule(schedule)
        self.notify(run.events[-1])
        return latest

    def _place(self, time: float) -> str:
        schedule = self.run.schedule
        angle = round(math.degrees(schedule.angle(time)), 2) % 360
        return f"{angle:.5g}° in revolution {math.floor(time / schedule.period + 1e-9) + 1}"


@contextmanager
def _alone(folder: Path) -> Iterator[None]:
    """Keep other runs out, and make sure that no bare Allrun is at work."""
    try:
        ours, solvers = (folder / ".driving").open("w"), (folder / ".running").open("w")
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}.") from None
    with ours:
        with solvers, suppress(OSError):  # Some file systems have no locks.
            try:
                for file in (ours, solvers):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"The solver is already running in {folder}.") from None
        yield
