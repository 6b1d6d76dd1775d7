"""Runs, resumes or extends an exported case, until its cycle repeats."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from scrollmesh._support.progress import Progress
from scrollmesh._support.results.locks import lock
from scrollmesh._support.results.staging import SOLVER_LOCK
from scrollmesh.case import Case
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.foam_run import FoamRun
from scrollmesh.solver_coupling.openfoam.read.limiters import limited_times
from scrollmesh.solver_coupling.openfoam.run import format_1
from scrollmesh.solver_coupling.openfoam.run.driver import Driver
from scrollmesh.solver_coupling.openfoam.run.installation import (
    find_openfoam,
    require_moving_valves,
)
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.foam_case import check_path
from scrollmesh.solver_coupling.openfoam.write.gas_path.ideal_fallback import has_fallback
from scrollmesh.solver_coupling.reduction.balances import pocket_mass_imbalance
from scrollmesh.solver_coupling.reduction.history import History


@dataclass(frozen=True)
class RunResult:
    """Where a run stands.

    Attributes:
        folder: The OpenFOAM case.
        layout: The mesh's: "machine" or "pocket".
        revolutions: How far it has got.
        periodic: Whether `periodicity` is within `cfd.tolerance`.
        periodicity: The largest change in flow, power, heat or the mass held in a revolution, as a
            fraction. None in a run of under 1.5 revolutions.
        cores: The ranks that it is solved on.
        time_step: The solver's, in s.
        events: Sentences on what the run had to do, such as shortening its step.
        warnings: Sentences on what may make it wrong, such as a limiter that acted.
        openfoam: The versions of OpenFOAM that have solved it, such as "v2412".
    """

    folder: Path
    layout: str
    revolutions: float
    periodic: bool
    periodicity: float | None
    cores: int
    time_step: float
    events: tuple[str, ...]
    warnings: tuple[str, ...]
    openfoam: tuple[str, ...] = ()


def run_foam_case(
    folder: str | os.PathLike[str],
    *,
    cores: int | None = None,
    revolutions: float | None = None,
    extend: float | None = None,
    openfoam: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    notify: Callable[[str], None] | None = None,
) -> RunResult:
    """Solve an OpenFOAM case from its last written time, until the cycle repeats or it ends.

    Args:
        folder: A case that `write_foam_case` wrote.
        cores: The ranks for a run that has no results yet. By default 1.
        revolutions: Run to this many in all, periodic or not.
        extend: Run this many revolutions more, periodic or not.
        openfoam: The folder, etc/bashrc or conda environment of the installation to use.
        progress: Called with the degrees of crank angle done and to do.
        notify: Called with each message.

    Returns:
        Where the run then stands.

    Raises:
        InputError: If the folder is no such case, or is already being solved.
        JobError: If no OpenFOAM is found, or the solver stops or keeps diverging.
    """
    run = RunFolder.open(folder)
    check_path(run.path)
    notify = notify or (lambda _: None)
    if revolutions is not None and extend is not None:
        raise InputError("Give --revolutions or --extend, not both.")
    if extend is not None and not 0 < extend < math.inf:
        raise InputError("--extend must be above 0.")
    if not run.schedule.periodic and (revolutions, extend) != (None, None):
        raise InputError(
            'A run in layout "pocket" lasts as long as its exported frames. Leave --revolutions '
            "and --extend out, or export it again."
        )
    with _alone(run.path):
        cores = _choose_cores(run, cores, notify)
        if extend is not None:
            revolutions = run.latest_time() / run.schedule.period + extend
        schedule = run.schedule if revolutions is None else run.schedule.lasting(revolutions)
        if schedule.end_time > run.latest_time() * (1 + 1e-9):
            installation = find_openfoam(cores, openfoam, valves=bool(run.moving_valves))
            if run.moving_valves and (run.writes() or not has_fallback(case_scroll(run.case))):
                require_moving_valves(installation)
            notify(f"Using OpenFOAM {installation.version}, {installation.solver}.")
            if run.format == 1 and format_1.upgrade(run.path):
                run.events.append(format_1.UPGRADED)
                notify(format_1.UPGRADED)
            warning = format_1.shear_warning(run, installation.version)
            if warning and warning not in run.events:
                run.events.append(warning)
                notify(warning)
            run.versions = list(dict.fromkeys([*run.solved_by(), installation.version]))
            # Also undoes any edit that would let the solver run past the last frame.
            run.reschedule(schedule)
            Driver(
                run, progress, notify, until_periodic=revolutions is None and schedule.periodic
            ).drive(cores, installation.environment)

    end = run.latest_time()
    periodicity = History(FoamRun(run), end).periodicity() if run.schedule.periodic else None
    warnings = _limit_warnings(run) if run.schedule.periodic else _pocket_warnings(run, end)
    return RunResult(
        folder=run.path,
        layout=run.case.mesh.layout,
        revolutions=round(end / run.schedule.period, 9),
        periodic=periodicity is not None and periodicity < run.case.cfd.tolerance,
        periodicity=periodicity,
        cores=len(run.parts),
        time_step=run.schedule.time_step,
        events=tuple(run.events),
        warnings=(*run.version_warnings, *warnings),
        openfoam=run.solved_by(),
    )


def _limit_warnings(run: RunFolder) -> tuple[str, ...]:
    """Warn if a limiter acted at any time in the run."""
    times = limited_times(run, solver_gas(run.case.require_operation()))
    if not len(times):
        return ()
    return (
        f"A limiter on pressure or temperature acted in {len(times)} steps, last in revolution "
        f"{math.ceil(times[-1] / run.schedule.period)}. `compare` checks the balances.",
    )


def _pocket_warnings(run: RunFolder, end: float) -> tuple[str, ...]:
    """Warn if a run in layout "pocket" lost mass, or if a limiter acted in it."""
    found = []
    if (imbalance := pocket_mass_imbalance(FoamRun(run), end)) > 0.003:
        found.append(f"The CFD's mass balance is {imbalance:.2%} out.")
    if len(limited_times(run, solver_gas(run.case.require_operation()))):
        found.append("A limiter on pressure or temperature was active, and may hide an error.")
    return tuple(f"{warning} Export again with more cfd.substeps." for warning in found)


def check_cores(case: Case, asked: int | None) -> None:
    """Refuse more cores than this computer has, or than this case's mesh can be split for.

    `asked` is the count that the user gave. None always passes.
    """
    most = max(min(os.cpu_count() or 1, (case.mesh.along or 10**6) // 8), 2)
    if asked is not None and not 1 <= asked <= most:
        raise InputError(f"--cores must be from 1 to {most} for this computer and mesh.")


def _choose_cores(run: RunFolder, asked: int | None, notify: Callable[[str], None]) -> int:
    """Choose the count of ranks. A run that has results keeps the count that it began with."""
    check_cores(run.case, asked)
    if not run.writes():
        return asked or 1
    if asked not in (None, len(run.parts)):
        notify(f"This run started on {len(run.parts)} core(s), and goes on with them.")
    return len(run.parts)


@contextmanager
def _alone(folder: Path) -> Iterator[None]:
    """Lock a run's folder, and refuse it if another `run` or an Allrun is at work there."""
    try:
        ours, solvers = (folder / ".driving").open("w"), (folder / SOLVER_LOCK).open("w")
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}.") from None
    with ours:
        with solvers, suppress(OSError):  # Some file systems have no locks.
            try:
                for file in (ours, solvers):
                    lock(file.fileno())
            except BlockingIOError:
                raise InputError(f"The solver is already running in {folder}.") from None
        yield
