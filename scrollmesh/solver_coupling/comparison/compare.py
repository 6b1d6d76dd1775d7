"""A CFD run beside the chamber model on the same gas, gaps and walls."""

import math
import os
from dataclasses import asdict, dataclass, fields

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.solving import solve_chamber
from scrollmesh.errors import InputError
from scrollmesh.meshgen.meshing import build_mesh
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.closure import (
    energy_balance,
    heat_monitors,
    limited_times,
)
from scrollmesh.solver_coupling.openfoam.read.history import History
from scrollmesh.solver_coupling.openfoam.read.monitors import Series, read_monitor
from scrollmesh.solver_coupling.openfoam.read.snapshots import Picture, SnapshotReader, Snapshots
from scrollmesh.solver_coupling.openfoam.read.step_traces import StepTraces, step_traces
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.setup import like_the_cfd
from scrollmesh.solver_coupling.resolution import resolution_warnings


@dataclass(frozen=True)
class Figures:
    """Means over the stretch that is compared, with the chamber model's signs."""

    mass_flow: float
    # From the pressure on the orbiting wrap, and from each chamber's p dV.
    indicated_power: float
    pdv_power: float
    torque: float
    axial_force: float
    # Through the outermost contacts, both sides together.
    flank_leakage: float
    # Over the tips, from within those contacts to beyond them.
    tip_leakage: float
    outlet_temperature: float
    # The inlet's pressure less the centre's mean in an expander, or the centre's less the outlet's.
    port_pressure_drop: float
    mass_imbalance: float
    energy_imbalance: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """The last written revolution, or all of a run that is shorter."""

    case: Case
    cfd: Figures
    chamber: Figures
    cells: int
    revolutions: float
    periodic: bool
    periodicity: float | None
    # Inflow less outflow, over the mass flow.
    flow_mismatch: float
    # Time steps at which pressure or temperature stood at the solver's limits.
    limited_steps: int
    density_error: float
    events: tuple[str, ...]
    warnings: tuple[str, ...]
    # Mass flow and indicated power of each whole revolution.
    history: tuple[tuple[float, float], ...]
    prediction: Performance
    steps: StepTraces
    snapshots: Snapshots
    picture: Picture
    # The versions of OpenFOAM that have solved it, such as "v2412".
    openfoam: tuple[str, ...] = ()

    def summary(self) -> dict[str, object]:
        """All but the traces, as plain values."""
        bulky = ("case", "history", "prediction", "steps", "snapshots", "picture")
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in bulky}
        return values | {"cfd": asdict(self.cfd), "chamber": asdict(self.chamber)}


def compare_run(folder: str | os.PathLike[str]) -> Comparison:
    """Read a run as far as it has got, in one piece or decomposed."""
    run = RunFolder.open(folder)
    case, schedule = run.case, run.schedule
    if not schedule.periodic:
        raise InputError(
            f'{run.path} has layout "pocket", and only whole machines can be compared. The '
            f"pockets' mean pressure and temperature are in {run.path / 'postProcessing/pockets'}."
        )
    writes = _recorded_writes(run)
    end = max(writes) * schedule.write_time
    start = max(end - schedule.period, 0.0)
    writes = {n: name for n, name in writes.items() if (n - 0.5) * schedule.write_time > start}
    missing = round((end - start) / schedule.write_time) - len(writes)

    gas, history = solver_gas(case.require_operation()), History(run, end)
    prediction = solve_chamber(like_the_cfd(case, gas))
    reader = SnapshotReader(run, history.scroll)
    snapshots = reader.reduce(writes, prediction.traces)
    steps, cycle = step_traces(history, start), history.cycle(start, end)
    energy_imbalance, outlet_temperature = energy_balance(
        history, start, gas, prediction.isentropic_power
    )
    cfd = Figures(
        mass_flow=cycle.mass_flow,
        indicated_power=cycle.indicated_power,
        pdv_power=float(snapshots.pdv_torque.mean()) * abs(schedule.speed),
        torque=cycle.indicated_power / abs(schedule.speed),
        axial_force=float(Series(steps.times, steps.axial_force).mean(start, end)),
        flank_leakage=float(snapshots.flank_leakage[:, 0].mean()),
        tip_leakage=float(snapshots.tip_leakage[:, 0].mean()),
        outlet_temperature=outlet_temperature,
        port_pressure_drop=_port_drop(case, snapshots.pressure, snapshots.volume),
        mass_imbalance=cycle.mass_imbalance,
        energy_imbalance=energy_imbalance,
    )
    at_limit = limited_times(run, gas)
    limited = len(Series(at_limit, at_limit).within(start, end).times)
    periodicity = history.periodicity()
    whole = range(math.floor(end / schedule.period + 1e-9))
    cycles = [history.cycle(k * schedule.period, (k + 1) * schedule.period) for k in whole]
    return Comparison(
        case=case,
        cfd=cfd,
        chamber=chamber_figures(case, prediction, steps.angles, snapshots.angles),
        cells=reader.cell_count,
        revolutions=round(end / schedule.period, 9),
        periodic=periodicity is not None and periodicity < case.cfd.tolerance,
        periodicity=periodicity,
        flow_mismatch=cycle.flow_mismatch,
        limited_steps=limited,
        density_error=gas.density_error,
        events=tuple(run.events),
        warnings=(
            *_warnings(case, cfd, periodicity, limited, end / schedule.period, missing),
            *resolution_warnings(case, build_mesh(case)),
        ),
        history=tuple((each.mass_flow, each.indicated_power) for each in cycles),
        prediction=prediction,
        steps=steps,
        snapshots=snapshots,
        picture=reader.picture(*max(writes.items())),
        openfoam=run.solved_by(),
    )


def chamber_figures(case: Case, prediction: Performance, steps: Floats, writes: Floats) -> Figures:
    """Sampled at the CFD's own angles, so that a part of a revolution compares fairly."""
    traces, speed = prediction.traces, case.require_operation().speed
    torque = float(traces.sample(steps, traces.torque).mean())
    pressure, volume = (
        traces.sample(writes, values) for values in (traces.pressure, traces.volume)
    )
    return Figures(
        mass_flow=float(traces.sample(steps, traces.port_flow).mean()),
        indicated_power=torque * speed,
        pdv_power=float(traces.sample(writes, traces.torque).mean()) * speed,
        torque=torque,
        axial_force=float(traces.sample(steps, plate_force(case, prediction)).mean()),
        flank_leakage=float(traces.sample(writes, traces.flank_leakage)[:, 0].mean()),
        tip_leakage=float(traces.sample(writes, traces.tip_leakage)[:, 0].mean()),
        outlet_temperature=prediction.outlet_temperature,
        port_pressure_drop=_port_drop(case, pressure, volume),
        mass_imbalance=prediction.mass_imbalance,
        energy_imbalance=prediction.energy_imbalance,
    )


def plate_force(case: Case, prediction: Performance) -> Floats:
    """The axial force. A mesh with no tip gap does not feel the tips' share."""
    traces = prediction.traces
    if case.machine.tip_gap > 0:
        return traces.axial_force
    excess = traces.pressure - case.require_operation().ends_pressure
    return np.asarray(np.nansum((excess * traces.volume)[:, 1:], axis=1) / case.machine.height)


def _recorded_writes(run: RunFolder) -> dict[int, str]:
    """A solver that is running, or was killed, may not have recorded its last write yet."""
    last = (read_monitor(run.path, name) for name in ("forces", *heat_monitors(run)))
    recorded = min(series.times.max(initial=0) for series in last) * (1 + 1e-7)
    writes = {n: name for n, name in run.writes().items() if float(name) <= recorded}
    if not writes:
        raise InputError(f"{run.path} has no results yet. Solve it with: scrollmesh run {run.path}")
    return writes


def _port_drop(case: Case, pressure: Floats, volume: Floats) -> float:
    """Weighted by volume, so that the centre counts for little as it vanishes."""
    operation = case.require_operation()
    centre = float((pressure * volume)[:, -2:].sum() / volume[:, -2:].sum())
    return operation.direction * (centre - operation.port_pressure)


def _warnings(
    case: Case,
    cfd: Figures,
    periodicity: float | None,
    limited: int,
    revolutions: float,
    missing: int,
) -> tuple[str, ...]:
    found = []
    if revolutions < 1 - 1e-9:
        found.append("The run is shorter than a revolution, so these are means over a part of one.")
    if periodicity is None:
        found.append("The run is too short to tell whether it is periodic. Run it further.")
    elif periodicity >= case.cfd.tolerance:
        found.append(
            f"The run is not periodic: it still changes by {periodicity:.2%}. Run it further."
        )
    if limited:
        found.append(
            f"A limiter on pressure or temperature was active in {limited} steps, and may hide an "
            "error. Raise cfd.substeps."
        )
    if missing:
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
