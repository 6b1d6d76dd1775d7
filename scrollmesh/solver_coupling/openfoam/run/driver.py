"""Watches the solver: stops it when the cycle repeats, and takes it back when it diverges."""

import math
import shutil
from collections.abc import Callable
from dataclasses import astuple, replace

from scrollmesh._support.progress import Progress
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.foam_run import FoamRun
from scrollmesh.solver_coupling.openfoam.read.limiters import limited_times
from scrollmesh.solver_coupling.openfoam.read.trouble_spot import describe_trouble
from scrollmesh.solver_coupling.openfoam.run.recovery import Recovery, Stretch
from scrollmesh.solver_coupling.openfoam.run.solver_process import launch
from scrollmesh.solver_coupling.openfoam.run_folder import LOG, RunFolder, time_names
from scrollmesh.solver_coupling.openfoam.write.numerics import first_order_switch
from scrollmesh.solver_coupling.reduction.history import SHORTEST_PERIODIC_RUN, History

_MOST_RESTARTS = 6
# A limiter that outlasts this many shorter steps is taken to be real, and is only reported.
_MOST_HALVINGS_FOR_LIMITS = 3
# A real gas's floor on energy is near, so a cell may touch it and recover. It counts as a
# divergence only if it holds over this crank angle, in which two sharp noses have passed.
_FLOOR_ANGLE = math.radians(20)
# How often in a revolution the run is tested for a periodic state.
_TESTS = 18


class Driver:
    """Starts the solver as often as a run needs, and reports through `progress` and `notify`."""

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
        self._gas, schedule = solver_gas(run.case.require_operation()), run.schedule
        self._per_turn = schedule.frames_per_revolution // schedule.frames_per_write
        stretches = [Stretch(*each) for each in run.first_order]
        self._recovery = Recovery(
            schedule.substeps,
            schedule.frames_per_write,
            self._per_turn,
            stretches if run.case.cfd.order == "second" else None,
        )
        self._restarts, self._halvings, self._is_periodic = 0, 0, False
        # Written times by number: this launch's first and last, and the latest that it has passed.
        self._first = self._last = self._seen = 0

    def drive(self, cores: int, environment: dict[str, str]) -> None:
        """Solve until the run is periodic or at its end, with a restart after each divergence."""
        run, stuck_at = self._run, None
        end = run.schedule.frames // run.schedule.frames_per_write
        self._is_periodic = self._is_recorded(self._latest()) and self._repeats(self._latest())
        while not self._is_periodic and self._latest() < end:
            self._first = self._seen = self._latest()
            self._last = self._recovery.next_change(self._first, end)
            is_first_order = self._recovery.is_first_order(self._first)
            switch = first_order_switch(run.path) if is_first_order else {}
            outcome = launch(run.path, cores, environment | switch, self._go_on)
            if outcome.failed and not outcome.diverged:
                raise JobError(
                    f"The solver stopped; see {run.path / LOG}. Run again to resume.\n"
                    f"{outcome.message}"
                )
            time = self._first_limited() or (outcome.time if outcome.diverged else None)
            if time is not None and time <= (self._last + 1e-6) * run.schedule.write_time:
                stuck_at = self._restart(time, stuck_at)
            elif self._last == end:
                return
            elif self._last in run.writes():
                # The solver may have written more before it was stopped. With `purgeWrite` it may
                # also have deleted this time, and then the later ones must stay.
                self._go_back_to(self._last)

    def _latest(self) -> int:
        """Find the number of the last whole written time."""
        return max(self._run.writes(), default=0)

    def _is_recorded(self, write: int) -> bool:
        """Tell whether the monitors reach a written time. A kill may have come between the two."""
        return write * self._run.schedule.write_time <= FoamRun(self._run).recorded_time()

    def _go_on(self, time: float) -> bool:
        """Report progress, and tell whether the solver should go on from this time.

        It should not after a limiter has acted, once the run is periodic, or at the last written
        time of this launch. `time` is in s.
        """
        schedule = self._run.schedule
        if self._progress is not None:
            self._progress(round(360 * time / schedule.period), round(360 * schedule.revolutions))
        # A step that has begun shows that the one before it is written.
        done = time - 0.5 * schedule.time_step
        before, self._seen = self._seen, math.floor(done / schedule.write_time)
        if self._seen <= before:
            return True
        if self._seen >= self._last or self._first_limited():
            return False
        every = max(self._per_turn // _TESTS, 1)
        if self._seen // every > before // every and self._repeats(self._seen, since=before):
            self._is_periodic, self._last = True, self._seen
        return not self._is_periodic

    def _first_limited(self) -> float | None:
        """Find when a limiter first acted since the solver started, if that counts as a divergence.

        The limiters can keep a solver alive long after its answer has become nonsense.
        """
        if self._halvings >= _MOST_HALVINGS_FOR_LIMITS:
            return None
        start = self._first * self._run.schedule.write_time * (1 + 1e-7)
        steps = math.ceil(_FLOOR_ANGLE / self._run.schedule.step_angle)
        times = limited_times(self._run, self._gas, steps)
        return next((float(time) for time in times if time > start), None)

    def _repeats(self, write: int, since: int = -1) -> bool:
        """Tell whether the run is periodic at the written time of number `write`.

        It is always False if the run has a set length, or is too short to judge. The change is
        reported if it repeats, or if a revolution has ended since the earlier write `since`.
        """
        run, revolutions = self._run, write / self._per_turn
        if not self._until_periodic or revolutions < SHORTEST_PERIODIC_RUN:
            return False
        change = History(FoamRun(run), write * run.schedule.write_time).periodicity() or 0.0
        repeats = change < run.case.cfd.tolerance
        if repeats or write // self._per_turn > since // self._per_turn:
            self._notify(f"Revolution {revolutions:.3g} changed by {change:.2%}.")
        return repeats

    def _restart(self, time: float, stuck_at: int | None) -> int:
        """Go back to before a divergence at `time`, in s, with a shorter step or first order.

        It deletes the later results, and returns the number of the last write before `time`. If the
        restart before was `stuck_at` the same write, that one is unsound and is deleted too. After
        too many restarts it raises `JobError`.
        """
        run, failure = self._run, time / self._run.schedule.write_time
        if self._restarts == _MOST_RESTARTS:
            tried = " and at first order" if self._recovery.stretches else ""
            raise JobError(
                f"The solver still diverges at {self._place(time)}, with shorter steps{tried}. "
                f"{describe_trouble(run, time)} See {run.path / LOG}, and look at that place with "
                "`scrollmesh view`. A finer grid or the turbulence model may help."
            )
        good = math.ceil(failure - 1e-6) - 1
        self._go_back_to(good - 1 if good == stuck_at else good)
        stretch = self._recovery.remedy(failure, self._latest())
        if stretch is None:
            self._halvings += 1
        schedule = replace(run.schedule, substeps=self._recovery.substeps)
        remedy = f"with a step of {math.degrees(schedule.step_angle):.4g}°"
        if stretch is not None:
            run.first_order.append(list(astuple(stretch)))
            remedy += (
                f", and at first order up to {self._place(stretch.last * schedule.write_time)}"
            )
            remedy += " and over those angles from then on" if stretch.period else ""
        run.events.append(
            f"The solver diverged at {self._place(time)}. It went back to "
            f"{self._place(run.latest_time())}, {remedy}."
        )
        run.reschedule(schedule)
        self._notify(run.events[-1])
        self._restarts, self._is_periodic = self._restarts + 1, False
        return good

    def _go_back_to(self, write: int) -> None:
        """Delete all written times after this one."""
        for part in self._run.parts:
            for name in sorted(time_names(part), key=float, reverse=True):
                if float(name) > (max(write, 0) + 0.5) * self._run.schedule.write_time:
                    shutil.rmtree(part / name)

    def _place(self, time: float) -> str:
        """Put a time into words, as a crank angle and a revolution."""
        schedule = self._run.schedule
        angle = round(math.degrees(schedule.angle(time)), 2) % 360
        return f"{angle:.5g}° in revolution {math.floor(time / schedule.period + 1e-9) + 1}"
