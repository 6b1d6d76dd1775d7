"""A CFD run beside the chamber model on the same gas, gaps and walls."""

import math
import os
from dataclasses import asdict, dataclass, fields, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.case.model.openings import inlet_flow
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.solver.pocket_pair import follow_pair
from scrollmesh.chamber.solving import build_model, solve_chamber
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.comparison.checks import comparison_warnings
from scrollmesh.solver_coupling.comparison.heat import HeatComparison, compare_heat, model_heat
from scrollmesh.solver_coupling.comparison.pocket_stretch import PocketStretch, pair_figures
from scrollmesh.solver_coupling.gas import counts_valve_gas, like_the_cfd, solver_gas
from scrollmesh.solver_coupling.pockets import side_chambers
from scrollmesh.solver_coupling.reduction.cycle import CycleReader
from scrollmesh.solver_coupling.reduction.pocket_run import PocketReader
from scrollmesh.solver_coupling.reduction.pulsation import with_gas_path
from scrollmesh.solver_coupling.reduction.spread import PressureSpread
from scrollmesh.solver_coupling.resolution import resolution_warnings
from scrollmesh.solver_coupling.solved_cycle import (
    Figures,
    Picture,
    Snapshots,
    SolvedCycle,
    StepTraces,
    port_pressure_drop,
    with_opening_flows,
)
from scrollmesh.solver_coupling.solved_run import SolvedRun
from scrollmesh.solver_coupling.solver import open_run

# The figures that the chamber model gives for all revolutions, where those differ.
_AVERAGED = (
    "mass_flow",
    "indicated_power",
    "valve_lift",
    "discharge_pulsation",
    "suction_pulsation",
    "discharge_harmonics",
    "suction_harmonics",
)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The last written revolution of a run, or all of a shorter one, beside the chamber model.

    A run in layout "pocket" is compared from its start, and `pockets` holds the chamber model's
    traces over it. Its `snapshots` have a column for each side. What it lacks is NaN.

    Attributes:
        case: The run's own.
        cfd: The CFD's means.
        chamber: The chamber model's over the same crank angles.
        cells: In the mesh.
        revolutions: How far the run has got.
        periodic: Whether `periodicity` is within `cfd.tolerance`.
        periodicity: The largest change in flow, power, heat or the mass held in a revolution, as a
            fraction. None in a run of under 1.5 revolutions.
        flow_mismatch: Inflow less outflow, over the mass flow.
        limited_steps: The time steps at which pressure or temperature stood at the solver's limits.
        density_error: That of the solver's gas against CoolProp, as a fraction.
        events: Sentences on what the run had to do, such as shortening its step.
        warnings: Sentences on what may make the figures wrong.
        history: The mass flow in kg/s and the indicated power in W of each whole revolution.
        prediction: The chamber model's result with the solver's gas and walls. In layout "pocket"
            it is the whole machine's, which gave the run its first state.
        steps: The CFD's flows and forces at every time step.
        snapshots: Its chambers at every written time.
        picture: Its fields at the last of those.
        openfoam: The versions of OpenFOAM that have solved it, such as "v2412".
        spread: How far the pressure varies within each chamber of the CFD, at every written time.
        pockets: In layout "pocket", the phase and the chamber model's pair. Otherwise None.
        heat: The walls' heat for each chamber and along the wraps. None if they are adiabatic.
    """

    case: Case
    cfd: Figures
    chamber: Figures
    cells: int
    revolutions: float
    periodic: bool
    periodicity: float | None
    flow_mismatch: float
    limited_steps: int
    density_error: float
    events: tuple[str, ...]
    warnings: tuple[str, ...]
    history: tuple[tuple[float, float], ...]
    prediction: Performance
    steps: StepTraces
    snapshots: Snapshots
    picture: Picture
    openfoam: tuple[str, ...] = ()
    spread: PressureSpread | None = None
    pockets: PocketStretch | None = None
    heat: HeatComparison | None = None

    @property
    def contact_leakage(self) -> dict[str, dict[str, float]]:
        """The mean leak outwards through each contact, in "cfd" and in "chamber", in kg/s.

        Each side counts its contacts from its mouth. The mean is over the written times at which
        the contact seals. Layout "pocket" has none. The keys are "contact1_side1" and so on, each
        with the two values.
        """
        solved, traces = self.snapshots.side_flank_leakage, self.prediction.traces
        if self.pockets is not None or not solved.size:
            return {}
        modelled = traces.sample(self.snapshots.angles, traces.side_flank_leakage)
        scroll, exists = case_scroll(self.case), np.zeros(solved.shape, dtype=bool)
        angles = self.snapshots.angles.tolist()
        for row, side in np.ndindex(solved.shape[:2]):
            headings = side_chambers(scroll, side, angles[row], traces).headings
            # Where a contact has parted, the CFD counts the whole passage and the model does not.
            exists[row, side, : len(headings)] = headings >= scroll.sides[side].last_seal
        exists &= np.isfinite(solved + modelled)
        return {
            f"contact{k + 1}_side{side + 1}": {
                name: float(flows[exists[:, side, k], side, k].mean())
                for name, flows in (("cfd", solved), ("chamber", modelled))
            }
            for k, side in np.argwhere(exists.any(axis=0).T).tolist()
        }

    def summary(self) -> dict[str, object]:
        """Give all figures but the traces as plain values, for JSON."""
        bulky: tuple[str, ...] = ("case", "history", "prediction", "steps", "snapshots", "picture")
        bulky += ("spread", "pockets", "heat")
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in bulky}
        return values | {
            "cfd": asdict(self.cfd),
            "chamber": asdict(self.chamber),
            "layout": self.case.mesh.layout,
            "pressure_spread": self.spread.summary() if self.spread else {},
            "contact_leakage": self.contact_leakage,
            "pockets": self.pockets.summary(self.snapshots) if self.pockets else None,
            "heat": self.heat.summary() if self.heat else None,
        }


def compare_run(folder: str | os.PathLike[str]) -> Comparison:
    """Set a CFD run beside the chamber model, on the same gas, gaps and walls.

    Args:
        folder: A case that `write_foam_case` wrote. It is read as far as it has been solved, in one
            piece or decomposed.

    Returns:
        The figures and traces of both.

    Raises:
        InputError: If it is no such case, or has no results yet.
        JobError: If its files are damaged, or the chamber model finds no periodic state.
    """
    return compare_solved(open_run(folder))


def compare_solved(run: SolvedRun) -> Comparison:
    """Set any solver's run beside the chamber model, on the same gas, gaps and walls."""
    reader = CycleReader(run) if run.schedule.periodic else PocketReader(run)
    case, gas = run.case, solver_gas(run.case.require_operation())
    modelled = like_the_cfd(case, gas)
    prediction, pockets = solve_chamber(modelled), None
    if isinstance(reader, PocketReader):
        cycle, spread = reader.read(gas, prediction.isentropic_power), reader.pressure_spread()
        model = build_model(modelled)
        start, backflow = reader.start(), prediction.outlet_temperature
        pair = follow_pair(model, reader.phase, reader.span, start, backflow)
        pockets = PocketStretch(reader.phase, pair, reader.mean_pressure(), reader.mouth_flow())
    else:
        cycle, spread = reader.read(gas, prediction), reader.pressure_spread(prediction.traces)
    found = _comparison(case, cycle, prediction, gas.density_error, pockets)
    warnings = (*run.warnings, *found.warnings)
    if counts_valve_gas(case) or modelled.discharge or modelled.suction:
        # Reeds that flutter, or waves beyond the model's laws, may explain a difference.
        warnings += tuple(f"In the chamber model: {warning}" for warning in prediction.warnings)
    if cycle.heat is not None:
        traces = pockets.model if pockets else prediction.traces
        found = replace(found, heat=compare_heat(run, cycle.heat, traces))
    return replace(found, spread=spread, warnings=warnings)


def _comparison(
    case: Case,
    cycle: SolvedCycle,
    prediction: Performance,
    density_error: float,
    pockets: PocketStretch | None,
) -> Comparison:
    """Put the reduced run, the chamber model's figures and the warnings into one record.

    `density_error` is the solver's gas's, as a fraction. `pockets` is None for a whole machine.
    """
    if pockets is None:
        chamber = chamber_figures(case, prediction, cycle.steps.angles, cycle.snapshots.angles)
    else:
        chamber = pair_figures(case, pockets, cycle)
    return Comparison(
        case=case,
        cfd=cycle.figures,
        chamber=chamber,
        cells=cycle.cells,
        revolutions=cycle.revolutions,
        periodic=cycle.periodicity is not None and cycle.periodicity < case.cfd.tolerance,
        periodicity=cycle.periodicity,
        flow_mismatch=cycle.flow_mismatch,
        limited_steps=cycle.limited_steps,
        density_error=density_error,
        events=cycle.events,
        warnings=(
            *comparison_warnings(case, cycle),
            *resolution_warnings(case, cycle.across, cycle.rows_per_throat),
        ),
        history=cycle.history,
        prediction=prediction,
        steps=cycle.steps,
        snapshots=cycle.snapshots,
        picture=cycle.picture,
        openfoam=cycle.openfoam,
        pockets=pockets,
    )


def chamber_figures(case: Case, prediction: Performance, steps: Floats, writes: Floats) -> Figures:
    """Average the chamber model's solved traces over the crank angles that the CFD has.

    `steps` and `writes` are the angles of its time steps and of its written times, in rad. So a run
    of a part of a revolution is compared fairly. The outlet temperature and the imbalances are
    those of the model's whole cycle.
    """
    traces, operation = prediction.traces, case.require_operation()
    # The step is shorter after a divergence.
    spans = np.abs(np.gradient(np.unwrap(steps))) if len(steps) > 1 else None

    def mean(values: Floats) -> Floats:
        return np.asarray(np.average(traces.sample(steps, values), axis=0, weights=spans))

    torque = float(mean(traces.torque))
    pressure, volume = (
        traces.sample(writes, values) for values in (traces.pressure, traces.volume)
    )
    scroll, flows = case_scroll(case), mean(traces.opening_flows)
    inflows = dict.fromkeys(scroll.reservoirs, 0.0)
    for opening, flow in zip(scroll.openings, flows.tolist(), strict=True):
        inflows[opening.reservoir] += flow
    plenums = {
        each.table: traces.sample(steps, getattr(traces, f"{each.table}_pressure"))
        for each in scroll.plenums
    }
    drop = port_pressure_drop(operation, pressure, volume)
    if "discharge" in plenums:
        offset = np.average(plenums["discharge"], weights=spans) - operation.high_pressure
        drop -= operation.direction * float(offset)
    figures = Figures(
        mass_flow=inlet_flow(inflows, operation.direction),
        indicated_power=torque * operation.speed,
        pdv_power=float(traces.sample(writes, traces.torque).mean()) * operation.speed,
        torque=torque,
        axial_force=float(mean(plate_force(case, prediction))),
        flank_leakage=float(traces.sample(writes, traces.flank_leakage)[:, 0].mean()),
        tip_leakage=float(traces.sample(writes, traces.tip_leakage)[:, 0].mean()),
        outlet_temperature=prediction.outlet_temperature,
        port_pressure_drop=drop,
        mass_imbalance=prediction.mass_imbalance,
        energy_imbalance=prediction.energy_imbalance,
    )
    figures = with_gas_path(
        figures, scroll, steps, plenums, traces.sample(steps, traces.valve_lifts)
    )
    heat = float(mean(model_heat(traces)))
    if prediction.averaged_revolutions > 1 and spans is not None and spans.sum() > 0.998 * math.tau:
        # The traces are only those of the last revolution.
        averaged = {name: getattr(prediction, name) for name in _AVERAGED}
        figures = replace(figures, torque=prediction.indicated_power / operation.speed, **averaged)
        heat = prediction.wall_heat
    if case.cfd_is_heated:
        figures = replace(figures, wall_heat=heat, all_wall_heat=heat)
    return with_opening_flows(figures, scroll, flows)


def plate_force(case: Case, prediction: Performance) -> Floats:
    """Find the chamber model's axial force on the orbiting scroll at each of its angles, in N.

    If the CFD has no tip gaps, the pressure on the tips is left out, as it is there.
    """
    traces = prediction.traces
    if case.cfd_has_tip_gaps:
        return traces.axial_force
    excess = traces.pressure - case.require_operation().low_pressure
    return np.asarray(np.nansum((excess * traces.volume)[:, 1:], axis=1) / case.machine.height)
