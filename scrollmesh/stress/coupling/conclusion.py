"""Turns the last pass into the result: the running case, the gaps, the relief and warnings."""

from dataclasses import dataclass, replace

import numpy as np

from scrollmesh.case import Case
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.case.model.materials import Materials
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.running.hot_gaps import NAMES, Growth, table_headings
from scrollmesh.chamber.running.least_gaps import LeastGap, least_flank_gap, least_tip_gap
from scrollmesh.chamber.solving import solve_model
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.gaps import check_gaps
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.comparison.compare import Comparison
from scrollmesh.stress.coupling.gas_side import GasPass
from scrollmesh.stress.coupling.metal_side import MetalPass, stand_in
from scrollmesh.stress.coupling.result import BentScroll, Coupling, CouplingPass, GapTable
from scrollmesh.stress.coupling.state import State
from scrollmesh.stress.coupling.work_folder import WorkFolder
from scrollmesh.stress.displacements import added_offsets
from scrollmesh.stress.elements.body import Body
from scrollmesh.stress.running import Cutter, cold_gaps

# Of the heat that the faces pass in either direction.
_GOOD_BALANCE = 0.05


@dataclass(frozen=True, eq=False)
class Outcome:
    """Where a series of passes ended.

    Attributes:
        settled: Whether the last one changed little enough.
        state: The gaps and the walls that the gas was solved for.
        gas: The last solve of the chamber model.
        metal: The last solve of the scrolls.
        bodies: Their models.
        growth: How much wider than cold they leave the gaps, with the tips' mean round the orbit.
        least: The same with the tips' least.
        housing: The housing's temperature, in K.
    """

    settled: bool
    state: State
    gas: GasPass
    metal: MetalPass
    bodies: tuple[Body, Body]
    growth: Growth
    least: Growth
    housing: float

    def least_gaps(self, cold: Scroll) -> tuple[LeastGap, LeastGap]:
        """Find the narrowest running flank gap and tip gap of the `cold` machine."""
        return least_flank_gap(cold, self.least), least_tip_gap(cold, self.least)

    def touches(self, cold: Scroll) -> bool:
        """Tell whether the running wraps of the `cold` machine would touch."""
        return any(each.touches for each in self.least_gaps(cold))


def conclude(
    work: WorkFolder,
    cold: Scroll,
    outcome: Outcome,
    history: tuple[CouplingPass, ...],
    comparison: Comparison | None,
    *,
    wanted_cfd: bool,
) -> Coupling:
    """Write the running case, and gather the result. `comparison` is the last CFD run's, if any."""
    materials, metal, gas = work.case.materials, outcome.metal, outcome.gas
    assert materials is not None
    running, performance, warnings = _running(work, cold, outcome)
    if not outcome.settled:
        last = history[-1]
        warnings.append(
            f"It did not settle: the last pass moved the gaps by {last.gap_change / 1e-6:.2f} µm, "
            f"and the walls by {last.temperature_change:.2f} K."
            + (" Its CFD run was not periodic." if comparison and not comparison.periodic else "")
        )
    if wanted_cfd and comparison is None:
        warnings.append("The CFD was not run. It needs settled gaps that do not close.")
    imbalance = None if gas.heat is None else (metal.gas_heat - gas.heat) / metal.gross_heat
    if imbalance is not None and abs(imbalance) > _GOOD_BALANCE:
        warnings.append(
            f"The scrolls give the gas {metal.gas_heat:.4g} W, but it takes {gas.heat:.4g} W. The "
            "wall temperatures are less sure than usual."
        )
    cutter = Cutter(cold, materials, None, None)
    relief = _relief(cutter.cut(outcome.least), warnings)
    warnings += _input_warnings(work.case, materials, with_cfd=comparison is not None)
    warnings += [*(performance or gas.performance).warnings]
    warnings += [f"In the CFD: {each}" for each in (comparison.warnings if comparison else ())]
    fixed, orbiting = (
        BentScroll(
            body.solver.mesh.nodes,
            body.solver.mesh.skin.triangles.reshape(-1, 3),
            *(solved.temperatures, solved.warmed, solved.pressed, back),
        )
        for body, solved, back in zip(outcome.bodies, metal.solved, metal.back_heats, strict=True)
    )
    assert running.walls is not None
    flank, tip = outcome.least_gaps(cold)
    return Coupling(
        folder=work.path,
        given_case=work.case,
        case=running,
        settled=outcome.settled,
        history=history,
        performance=performance,
        cfd=comparison.cfd if comparison else None,
        cfd_run=work.cfd(sum(each.gas == "cfd" for each in history)) if comparison else None,
        least_flank_gap=flank,
        least_tip_gap=tip,
        gaps=_gap_table(cold, outcome),
        walls=running.walls,
        shell_temperature=(performance or gas.performance).wall_temperature,
        housing_temperature=outcome.housing,
        wall_heat=metal.gas_heat,
        heat_imbalance=imbalance,
        relief=relief,
        even_flank_gap=cutter.even[0],
        even_tip_gap=cutter.even[1],
        scrolls=(fixed, orbiting),
        element_size=work.size,
        warnings=tuple(warnings),
    )


def _running(
    work: WorkFolder, cold: Scroll, outcome: Outcome
) -> tuple[Case, Performance | None, list[str]]:
    """Write the running case. Return it, its performance, and a warning if its wraps would touch.

    Those keep their least gaps, so that the other commands refuse the case as well.
    """
    running, least = outcome.state.running_case(work.case, cold), outcome.least
    closed = [f"the gap is {each.describe()}" for each in outcome.least_gaps(cold) if each.touches]
    problem = f"The wraps would touch when running: {', and '.join(closed)}." if closed else ""
    if problem:
        faces = {f"{name}_inner": least.flanks[k].min(axis=1) for k, name in enumerate(NAMES)}
        faces |= {f"{name}_outer": 0 * least.headings for name in NAMES}
        faces |= {f"{name}_tip": least.tips[k] for k, name in enumerate(NAMES)}
        offsets = added_offsets(cold.machine.offsets, least.headings, faces)
        running = replace(running, machine=replace(running.machine, offsets=offsets))
    else:
        try:
            performance = solve_model(running)[1]
        except InputError as error:
            problem = f"When running: {error}"
    remark = "The running machine. Its offsets include all growth, so do not add [materials]."
    remark += "" if outcome.settled else " It had NOT SETTLED."
    work.save_running(running, f"{remark} Its wraps WOULD TOUCH." if problem else remark)
    if not problem:
        return running, performance, []
    advice = "The temperatures are for gaps that are only just open there. Cut the relief."
    return running, None, [f"{problem} {advice}"]


def _relief(made: Scroll, warnings: list[str]) -> Offsets:
    """Return the offsets of the relieved scrolls, and add a warning if those touch when cold."""
    try:
        check_gaps(made)
    except InputError as error:
        warnings.append(f"With the relief, when cold: {error}")
    assert made.machine.offsets is not None
    return made.machine.offsets


def _input_warnings(case: Case, materials: Materials, *, with_cfd: bool) -> list[str]:
    """Warn of what the case leaves to a guess, and of its keys that may not mean what it meant."""
    found = []
    for name, needed in zip(NAMES, (("modulus",), ("modulus", "density")), strict=True):
        if missing := [key for key in needed if getattr(materials.of(name), key) is None]:
            found.append(
                f"materials.{name} has no {' and no '.join(missing)}, so it bends like "
                f'"{stand_in(materials.of(name))}". Give its own values.'
            )
    if case.walls is not None:
        found.append("The scrolls' own temperatures have replaced those of [walls].")
    if case.chamber.flank_gap_growth:
        found.append(
            "chamber.flank_gap_growth opens the flank gaps beyond the running ones shown here. If "
            "it stands for the wraps' bending, that now counts twice."
        )
    if with_cfd and (case.motor or case.chamber.injection):
        found.append(
            "The CFD has no motor, shell or injected liquid. They count in the gaps and the walls, "
            "but not in its flow."
        )
    return found


def _gap_table(cold: Scroll, outcome: Outcome) -> GapTable:
    """Tabulate the cold, the running and the least gaps at each degree along the wraps."""
    angles, growth = table_headings(cold, 1), outcome.growth
    flanks, tips = cold_gaps(cold, angles)
    mean_flanks, least_flanks, mean_tips, least_tips = (
        np.array([growth.at(row, angles) for row in rows])
        for rows in (growth.mean_flanks, growth.flanks.min(axis=2), growth.tips, outcome.least.tips)
    )
    return GapTable(
        angles,
        *(flanks, flanks + mean_flanks, flanks + least_flanks),
        *(tips, tips + mean_tips, tips + least_tips),
    )
