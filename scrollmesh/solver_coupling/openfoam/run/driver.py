"""Watches the solver: stops it when the cycle repeats, and takes it back when it diverges."""

import math
import shutil
from collections.abc import Callable
from dataclasses import replace

from scrollmesh._support.progress import Progress
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.closure import limited_times
from scrollmesh.solver_coupling.openfoam.read.history import History
from scrollmesh.solver_coupling.openfoam.run.solver_process import launch
from scrollmesh.solver_coupling.openfoam.run_folder import LOG, RunFolder

_MOST_RETREATS = 5
# A limiter that outlasts this many is taken to be real, and left for `compare` to report.
_MOST_RETREATS_FOR_LIMITS = 3


class Driver:
    def __init__(
        self,
        run: RunFolder,
        progress: Progress | None,
        notify: Callable[[str], None],
        *,
        until_periodic: bool,
    ) -> None:
        self._run, self._progress, self._notify = run, progress, notify
        self._until_periodic = until_periodic
        self._gas = solver_gas(run.case.require_operation())
        self._retreats, self._start, self._seen = 0, 0.0, 0

    def drive(self, cores: int, environment: dict[str, str]) -> None:
        run, stuck_at = self._run, None
        if self._repeats(run.latest_time()):
            return
        while True:
            self._start = run.latest_time()
            self._seen = round(self._start / run.schedule.write_time)
            outcome = launch(run.path, cores, environment, self._go_on)
            if outcome.failed and not outcome.diverged:
                raise JobError(
                    f"The solver stopped; see {run.path / LOG}. Run again to resume.\n"
                    f"{outcome.message}"
                )
            time = self._first_limited() or (outcome.time if outcome.diverged else None)
            if time is None:
                return
            if self._retreats == _MOST_RETREATS:
                raise JobError(
                    f"The solver still diverges at {self._place(time)}, with a step "
                    f"{2**_MOST_RETREATS} times shorter; see {run.path / LOG}. Try first order, "
                    "the turbulence model, or more cells along."
                )
            stuck_at = self._retreat(time, stuck_at)

    def _go_on(self, time: float) -> bool:
        schedule = self._run.schedule
        if self._progress is not None:
            self._progress(round(360 * time / schedule.period), round(360 * schedule.revolutions))
        # A step that has begun shows that the one before it is written.
        done = time - 0.5 * schedule.time_step
        before, self._seen = self._seen, math.floor(done / schedule.write_time)
        if self._seen <= before:
            return True
        if self._first_limited():
            return False
        each = schedule.frames_per_revolution // schedule.frames_per_write
        return self._seen // each == before // each or not self._repeats(self._run.latest_time())

    def _first_limited(self) -> float | None:
        """The limiters can keep a solver alive long after its answer has become nonsense."""
        if self._retreats >= _MOST_RETREATS_FOR_LIMITS:
            return None
        times = limited_times(self._run, self._gas)
        return next((float(time) for time in times if time > self._start * (1 + 1e-7)), None)

    def _repeats(self, end: float) -> bool:
        run = self._run
        if not self._until_periodic or end < 2 * run.schedule.period * (1 - 1e-9):
            return False
        change = History(run, end).periodicity() or 0.0
        self._notify(f"Revolution {end / run.schedule.period:.3g} changed by {change:.2%}.")
        return change < run.case.cfd.tolerance

    def _retreat(self, time: float, stuck_at: int | None) -> int:
        """Halve the step. If that did not help last time, the last write is itself unsound."""
        run = self._run
        good = math.ceil(time / run.schedule.write_time - 1e-6) - 1
        for number, name in reversed(run.writes().items()):
            if number > good - (good == stuck_at):
                for part in run.parts:
                    shutil.rmtree(part / name)
        schedule = replace(run.schedule, substeps=2 * run.schedule.substeps)
        step = 360 / schedule.frames_per_revolution / schedule.substeps
        run.events.append(
            f"The solver diverged at {self._place(time)}. It went back to "
            f"{self._place(run.latest_time())}, with a step of {step:.4g}°."
        )
        run.reschedule(schedule)
        self._notify(run.events[-1])
        self._retreats += 1
        return good

    def _place(self, time: float) -> str:
        schedule = self._run.schedule
        angle = round(math.degrees(schedule.angle(time)), 2) % 360
        return f"{angle:.5g}° in revolution {math.floor(time / schedule.period + 1e-9) + 1}"
