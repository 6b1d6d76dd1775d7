"""A CFD run beside the chamber model on the same gas, gaps and walls."""

import os
from dataclasses import asdict, dataclass, fields

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.case.model.openings import inlet_flow
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.solving import solve_chamber
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.gas import like_the_cfd, solver_gas
from scrollmesh.solver_coupling.openfoam.read.cycle import CycleReader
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


@dataclass(frozen=True, eq=False)
class Comparison:
    """The last written revolution of a run, or all of a shorter one, beside the chamber model.

    Attributes:
        case: The run's own.
        cfd: The CFD's means.
        chamber: The chamber model's over the same crank angles.
        cells: In the mesh.
        revolutions: How far the run has got.
        periodic: Whether `periodicity` is within `cfd.tolerance`.
        periodicity: The last revolution's largest change in flow, power or the mass held, as a
            fraction. None before the second revolution's end.
        flow_mismatch: Inflow less outflow, over the mass flow.
        limited_steps: The time steps at which pressure or temperature stood at the solver's limits.
        density_error: That of the solver's gas against CoolProp, as a fraction.
        events: Sentences on what the run had to do, such as shortening its step.
        warnings: Sentences on what may make the figures wrong.
        history: The mass flow in kg/s and the indicated power in W of each whole revolution.
        prediction: The chamber model's result with the solver's gas and walls.
        steps: The CFD's flows and forces at every time step.
        snapshots: Its chambers at every written time.
        picture: Its fields at the last of those.
        openfoam: The versions of OpenFOAM that have solved it, such as "v2412".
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

    def summary(self) -> dict[str, object]:
        """All but the traces, as plain values."""
        bulky = ("case", "history", "prediction", "steps", "snapshots", "picture")
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in bulky}
        return values | {"cfd": asdict(self.cfd), "chamber": asdict(self.chamber)}


def compare_run(folder: str | os.PathLike[str]) -> Comparison:
    """Set a CFD run beside the chamber model, on the same gas, gaps and walls.

    Args:
        folder: A case that `write_foam_case` wrote. It is read as far as it has been solved, in one
            piece or decomposed.

    Returns:
        The figures and traces of both.

    Raises:
        InputError: If it is no such case, has no results yet, or has layout "pocket".
        JobError: If its files are damaged, or the chamber model finds no periodic state.
    """
    reader = CycleReader(folder)
    gas = solver_gas(reader.case.require_operation())
    prediction = solve_chamber(like_the_cfd(reader.case, gas))
    return compare_cycle(reader.case, reader.read(gas, prediction), prediction, gas.density_error)


def compare_cycle(
    case: Case, cycle: SolvedCycle, prediction: Performance, density_error: float
) -> Comparison:
    """The same from the record of any solver's cycle."""
    return Comparison(
        case=case,
        cfd=cycle.figures,
        chamber=chamber_figures(case, prediction, cycle.steps.angles, cycle.snapshots.angles),
        cells=cycle.cells,
        revolutions=cycle.revolutions,
        periodic=cycle.periodicity is not None and cycle.periodicity < case.cfd.tolerance,
        periodicity=cycle.periodicity,
        flow_mismatch=cycle.flow_mismatch,
        limited_steps=cycle.limited_steps,
        density_error=density_error,
        events=cycle.events,
        warnings=(
            *_warnings(case, cycle),
            *resolution_warnings(case, cycle.across, cycle.rows_per_throat),
        ),
        history=cycle.history,
        prediction=prediction,
        steps=cycle.steps,
        snapshots=cycle.snapshots,
        picture=cycle.picture,
        openfoam=cycle.openfoam,
    )


def chamber_figures(case: Case, prediction: Performance, steps: Floats, writes: Floats) -> Figures:
    """Sampled at the CFD's own angles, so that a part of a revolution compares fairly."""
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
    figures = Figures(
        mass_flow=inlet_flow(inflows, operation.direction),
        indicated_power=torque * operation.speed,
        pdv_power=float(traces.sample(writes, traces.torque).mean()) * operation.speed,
        torque=torque,
        axial_force=float(mean(plate_force(case, prediction))),
        flank_leakage=float(traces.sample(writes, traces.flank_leakage)[:, 0].mean()),
        tip_leakage=float(traces.sample(writes, traces.tip_leakage)[:, 0].mean()),
        outlet_temperature=prediction.outlet_temperature,
        port_pressure_drop=port_pressure_drop(operation, pressure, volume),
        mass_imbalance=prediction.mass_imbalance,
        energy_imbalance=prediction.energy_imbalance,
    )
    return with_opening_flows(figures, scroll, flows)


def plate_force(case: Case, prediction: Performance) -> Floats:
    """The axial force. A mesh with no tip gap does not feel the tips' share."""
    traces = prediction.traces
    if case.machine.tip_gap > 0:
        return traces.axial_force
    excess = traces.pressure - case.require_operation().low_pressure
    return np.asarray(np.nansum((excess * traces.volume)[:, 1:], axis=1) / case.machine.height)


def _warnings(case: Case, cycle: SolvedCycle) -> tuple[str, ...]:
    cfd, periodicity, found = cycle.figures, cycle.periodicity, []
    if cycle.revolutions < 1:
        found.append("The run is shorter than a revolution, so these are means over a part of one.")
    if periodicity is None:
        found.append("The run is too short to tell whether it is periodic. Run it further.")
    elif periodicity >= case.cfd.tolerance:
        found.append(
            f"The run is not periodic: it still changes by {periodicity:.2%}. Run it further."
        )
    if limited := cycle.limited_steps:
        found.append(
            f"A limiter on pressure or temperature was active in {limited} steps, and may hide an "
            "error. Raise cfd.substeps."
        )
    if missing := cycle.missing_writes:
        found.append(
            f"{missing} written times of this stretch are gone, so p dV, the leakage and the "
            "port's pressure drop are means over the rest."
        )
    if cfd.energy_imbalance > 0.03:
        found.append(
            f"The CFD's energy balance is {cfd.energy_imbalance:.1%} out. Do not trust it."
        )
    if case.machine.tip_gap > 0:
        found.append(
            "With tip gaps the CFD overstates the port's pressure drop, most on a coarse grid. "
            "Check it against a run with machine.tip_gap = 0."
        )
    if cfd.mass_imbalance > 0.003:
        # Each further interface loses a little where its two sides' faces are large.
        remedy = (
            "mesh.along and mesh.across" if case.machine.tip_gap or case.housing else "cfd.substeps"
        )
        found.append(f"The CFD's mass balance is {cfd.mass_imbalance:.2%} out. Raise {remedy}.")
    return tuple(found)
