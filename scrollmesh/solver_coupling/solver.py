"""The one door to the solver: write a case, run it, and open its results as a `SolvedRun`."""

import os
from pathlib import Path

from scrollmesh.case import Case
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.meshgen.pipes.valve_layers import layered_valves
from scrollmesh.solver_coupling.openfoam.read.foam_run import FoamRun
from scrollmesh.solver_coupling.openfoam.run.installation import (
    find_openfoam,
    require_moving_valves,
)
from scrollmesh.solver_coupling.openfoam.run.runner import check_cores, run_foam_case
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.foam_case import (
    DEFAULT_REVOLUTIONS,
    check_path,
    write_foam_case,
)
from scrollmesh.solver_coupling.openfoam.write.gas_path.ideal_fallback import has_fallback
from scrollmesh.solver_coupling.openfoam.write.setup import choose_substeps
from scrollmesh.solver_coupling.solved_run import SolvedRun

__all__ = [
    "DEFAULT_REVOLUTIONS",
    "allow_revolutions",
    "check_can_solve",
    "choose_substeps",
    "open_run",
    "run_foam_case",
    "write_foam_case",
]


def open_run(folder: str | os.PathLike[str]) -> SolvedRun:
    """Open an exported case, as far as it has been solved. Its files are read when needed."""
    return FoamRun(RunFolder.open(folder))


def check_can_solve(
    case: Case, folder: Path, cores: int | None, openfoam: str | os.PathLike[str] | None
) -> None:
    """Raise an error unless this computer can solve the case in this folder, on so many cores."""
    check_path(folder)
    scroll = case_scroll(case)
    found = find_openfoam(cores or 1, openfoam, valves=bool(layered_valves(case, scroll)))
    if layered_valves(case, scroll) and not has_fallback(scroll):
        require_moving_valves(found)
    check_cores(case, cores)


def allow_revolutions(folder: Path, revolutions: float) -> None:
    """Move an exported case's end, if need be, so that it may run for so many revolutions."""
    run = RunFolder.open(folder)
    if revolutions > run.schedule.revolutions:
        run.reschedule(run.schedule.lasting(revolutions))
