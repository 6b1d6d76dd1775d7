"""Solves a case on three grids, each with its own time step, and judges the finest's error."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from scrollmesh._support.progress import Progress
from scrollmesh._support.results.staging import CASE_FILE, RECORD_FILE, read_record, staged_folder
from scrollmesh.case import Case, case_to_toml, load_case
from scrollmesh.errors import InputError
from scrollmesh.meshgen.meshing import build_mesh
from scrollmesh.solver_coupling.comparison.compare import compare_run
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.schedule import check_revolutions
from scrollmesh.solver_coupling.solved_cycle import Figures
from scrollmesh.solver_coupling.solver import (
    DEFAULT_REVOLUTIONS,
    allow_revolutions,
    check_can_solve,
    choose_substeps,
    open_run,
    run_foam_case,
    write_foam_case,
)
from scrollmesh.studies.convergence.richardson import Convergence, richardson

LEVELS = ("fine", "medium", "coarse")
# The figures that get a warning if they do not converge, and their names in it.
_JUDGED = {"mass_flow": "mass flow", "indicated_power": "power", "wall_heat": "heat"}


@dataclass(frozen=True)
class GridLevel:
    """One of a study's three runs.

    Attributes:
        name: "fine", "medium" or "coarse", which is also its folder.
        cells: How many its mesh has.
        time_step: The solver's, in s.
        revolutions: How many it has run.
        periodic: Whether its cycle repeats within `cfd.tolerance`.
    """

    name: str
    cells: int
    time_step: float
    revolutions: float
    periodic: bool


@dataclass(frozen=True)
class GridStudy:
    """How the CFD's results converge as the grid and the time step are refined together.

    Attributes:
        levels: The three runs, finest first.
        mass_flow: Its convergence, with values in kg/s.
        indicated_power: Its convergence, with values in W.
        warnings: Sentences on anything that may mislead.
        tip_leakage: Its convergence, with values in kg/s. None with no tip gaps.
        wall_heat: That of `Figures.wall_heat`, with values in W. None with adiabatic walls.
    """

    levels: tuple[GridLevel, ...]
    mass_flow: Convergence
    indicated_power: Convergence
    warnings: tuple[str, ...]
    tip_leakage: Convergence | None = None
    wall_heat: Convergence | None = None


def study_grid(
    case: Case,
    folder: str | os.PathLike[str],
    *,
    ratio: float = 1.5,
    revolutions: float = DEFAULT_REVOLUTIONS,
    cores: int | None = None,
    force: bool = False,
    openfoam: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    notify: Callable[[str], None] | None = None,
) -> GridStudy:
    """Solve the CFD on the case's grid and on two coarser ones, and estimate the finest's error.

    The estimate is Richardson's extrapolation, with the grid convergence index of Celik et al.
    (2008). Called again with the same case, ratio and folder, it goes on where it stopped.

    Args:
        case: The machine and its duty, in layout "machine". Its own grid is the finest.
        folder: Where to put the three runs.
        ratio: Divides the counts of cells and of time steps from grid to grid. From 1.2 to 4.
        revolutions: The most on each grid. A run stops sooner once its cycle repeats.
        cores: The solver's ranks. By default 1.
        force: Start again, and replace all that is in `folder`.
        openfoam: The installation to use, as for `run_foam_case`.
        progress: Called with the degrees of crank angle done and to do, in each run.
        notify: Called with each message.

    Returns:
        The runs, and the convergence of mass flow, power, and any tip leakage and heat.

    Raises:
        InputError: An argument is out of range, the coarsest grid would have too few cells, or the
            folder holds something else.
        JobError: OpenFOAM was not found, or a run failed.
    """
    folder, cases = Path(folder), coarsened(case, ratio)
    # Before --force removes anything.
    check_can_solve(cases[-1], folder, cores, openfoam)
    check_revolutions(revolutions)
    if force or not _is_same_study(folder, case, ratio):
        record = {"ratio": ratio}
        with staged_folder(
            folder, kind="grid-study", record=record, case_toml=case_to_toml(case), force=force
        ):
            pass
    elif read_record(folder)["format"] < 3:
        # It began before there were films or moving reeds, and its grids must all be of one kind.
        older = replace(case.cfd, tip_model="resolved", reeds="check")
        cases = coarsened(replace(case, cfd=older), ratio)

    levels: list[GridLevel] = []
    figures: list[Figures] = []
    warnings: list[str] = []
    substeps: set[int] = set()
    # Coarsest first, as any trouble then shows soonest.
    for name, level_case in reversed(list(zip(LEVELS, cases, strict=True))):
        if notify is not None:
            notify(f"The {name} grid:")
        if not (folder / name / RECORD_FILE).exists():
            write_foam_case(level_case, folder / name, revolutions=revolutions)
        allow_revolutions(folder / name, revolutions)
        run = run_foam_case(
            folder / name, cores=cores, openfoam=openfoam, progress=progress, notify=notify
        )
        found = compare_run(folder / name)
        levels.insert(0, GridLevel(name, found.cells, run.time_step, run.revolutions, run.periodic))
        figures.insert(0, found.cfd)
        substeps.add(round(level_case.mesh.step / open_run(folder / name).schedule.step_angle))
        warnings += [f"{name}: {warning}" for warning in (*found.events, *found.warnings)]

    # The cube root of the volume of a cell of the channel, in any unit.
    a, b, c = (
        math.prod(n or 0 for n in (m.mesh.along, m.mesh.across, m.mesh.axial)) for m in cases
    )
    sizes = a ** (-1 / 3), b ** (-1 / 3), c ** (-1 / 3)
    order = 1 if case.cfd.order == "first" else 2
    fine, medium, coarse = figures
    keys = ["mass_flow", "indicated_power"]
    keys += ["tip_leakage"] if case.cfd_has_tip_gaps else []
    keys += ["wall_heat"] if case.cfd_is_heated else []
    results = {
        key: richardson(
            sizes, (getattr(fine, key), getattr(medium, key), getattr(coarse, key)), order
        )
        for key in keys
    }
    if len(substeps) > 1:
        results = {key: Convergence(each.values, each.spread) for key, each in results.items()}
        warnings.append(
            "A run had to shorten its time step, so the grids' errors are not in proportion and "
            f"give no order. Repeat the study with cfd.substeps = {max(substeps)}."
        )
    else:
        remedy = "Use finer ones." if all(each.periodic for each in levels) else "Run them further."
        warnings += [
            f"The {name} does not converge steadily on these grids, so it has no index. {remedy}"
            for key, name in _JUDGED.items()
            if key in results and results[key].order is None
        ]
    return GridStudy(levels=tuple(levels), warnings=tuple(warnings), **results)


def coarsened(case: Case, ratio: float) -> list[Case]:
    """Return the case and two coarser ones, each with its cells and steps divided by `ratio`."""
    if not 1.2 <= ratio <= 4:
        raise InputError("--ratio must be from 1.2 to 4.")
    if case.mesh.layout != "machine":
        raise InputError('mesh.layout: a grid study needs layout "machine".')
    mesh, settings = build_mesh(case, cfd=True), case.mesh
    cases = []
    for factor in (1, ratio, ratio**2):
        along, across = 2 * round(mesh.along / factor / 2), round(mesh.across / factor)
        axial = round(mesh.counts.axial / factor)
        if along < 16 or across < 2 or axial < 1:
            raise InputError(
                f"The coarsest grid would be {along} × {across} × {axial} cells, which is too few. "
                "Raise the counts in [mesh], or lower --ratio."
            )
        step = (
            settings.step
            if factor == 1
            else math.tau / (4 * max(round(settings.steps / factor / 4), 1))
        )
        grid = replace(settings, along=along, across=across, axial=axial, step=step)
        if mesh.tip is not None:
            tip_across = 2 * max(round(mesh.counts.tip_across / factor / 2), 1)
            tip_layers = max(round(mesh.counts.tip_layers / factor), 1)
            grid = replace(grid, tip_across=tip_across, tip_layers=tip_layers)
        elif mesh.films and settings.tip_across is not None:
            grid = replace(grid, tip_across=2 * max(round(settings.tip_across / factor / 2), 1))
        if mesh.settings.first_cell is not None:
            grid = replace(grid, first_cell=mesh.settings.first_cell * factor, y_plus=None)
        cases.append(replace(case, mesh=grid))
    # The same on every grid, so that the time steps keep the grids' ratio.
    gas = solver_gas(case.require_operation())
    # Even rows may diverge with the finest grid's count. Travelling ones keep the case's own step.
    judged = cases[:1] if settings.rows_travel else cases
    substeps = max(choose_substeps(level, build_mesh(level, cfd=True), gas) for level in judged)
    return [replace(level, cfd=replace(case.cfd, substeps=substeps)) for level in cases]


def _is_same_study(folder: Path, case: Case, ratio: float) -> bool:
    """Tell whether a folder holds a grid study of this case at this ratio."""
    if not (folder / RECORD_FILE).exists():
        return False
    record = read_record(folder)
    is_same = (record["kind"], record.get("ratio")) == ("grid-study", ratio)
    return is_same and load_case(folder / CASE_FILE) == case
