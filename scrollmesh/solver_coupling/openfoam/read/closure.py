"""Whether the CFD kept its energy, and whether a limiter had a hand in it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.openings import reservoirs
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.read.history import History
from scrollmesh.solver_coupling.openfoam.read.monitors import Series, read_monitor
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.limits import wide_limits


def energy_balance(
    history: History,
    start: float,
    gas: SolverGas,
    least_work: float,
    further_work: float | None = None,
) -> tuple[float, float]:
    """The balance's error over the work or the heat, and the outflow's mean temperature.

    The error is W + Q − Σ ṁ·(e + K + p/ρ) − d/dt ∫ρ·(e + K) dV, from `start` on. `further_work` is
    what W has beyond the orbiting wrap's force, where that is not just the low pressure's own.
    """
    operation, end = history.run.case.require_operation(), history.end
    outflow = mass_outflow = outlet_temperature = 0.0
    for reservoir in reservoirs(history.run.case):
        pressure, flow = reservoir.pressure, -history.inflow(reservoir.name, start, end)
        names = history.patches[reservoir.name]
        # A sealed pocket has no mouths, and its port is shut.
        if not names or not flow:
            continue
        carried = [history.read(f"{name}Carried") for name in names]
        energy, kinetic, warmth = np.sum([each.mean(start, end) for each in carried], axis=0)[:3]
        if reservoir.is_outlet:
            temperature = float(_plausible(gas, np.array(warmth / flow)))
            # Brought to rest, as the chamber model's outflow is.
            rise = kinetic / gas.heat_capacity(pressure, temperature)
            outlet_temperature = float(warmth + rise) / flow
        outflow += energy + kinetic
        for name, each in zip(names, carried, strict=True):
            outflow += float(_flow_work(gas, pressure, history.flows[name], each).mean(start, end))
        mass_outflow += flow

    # Of the pressure alone, since the solver's energy equation has no viscous work.
    work = operation.direction * float(history.torque().mean(start, end)) * operation.speed
    if further_work is not None:
        work += further_work
    elif history.scroll.housing is None:
        # The forces count from the low pressure, whose work cancels only over a whole revolution.
        schedule = history.run.schedule
        times = np.array([start, end]) + history.lead * schedule.time_step
        before, after = history.scroll.fluid_volume(history.angles(times))
        work -= operation.low_pressure * float(after - before) / (end - start)

    # Mass that the solver loses would otherwise count with the arbitrary zero of energy.
    lost = mass_outflow + history.gain(history.mass, start, end)
    held = history.read("energy")
    stored = history.gain(held, start, end) - lost * held.at(end).sum() / history.mass.at(end)[0]
    heat = _wall_heat(history, start)
    error = work + heat - outflow - stored
    return float(abs(error) / max(abs(work), abs(heat), least_work)), outlet_temperature


def _flow_work(gas: SolverGas, pressure: float, flows: Series, carried: Series) -> Series:
    """Σ ṁ·p/ρ = Z·R·Σ ṁ·T through an opening, at each step. `pressure` is its reservoir's.

    A refrigerant's Z differs between what comes in and what goes out. The inflow's is that at its
    static pressure, which is the reservoir's less ρ·K.
    """
    flow = np.where(flows.values[:, 0] == 0, np.inf, flows.values[:, 0])
    _, kinetic, warmth = carried.values.T[:3]
    temperatures = _plausible(gas, warmth / flow)
    at_rest = temperatures * gas.flow_work_ratios(np.full(len(flow), pressure), temperatures)
    static = pressure * np.exp(-np.clip(kinetic / flow / at_rest, 0, 1) * (flow < 0))
    return Series(flows.times, warmth * gas.flow_work_ratios(static, temperatures))


def _plausible(gas: SolverGas, temperatures: Floats) -> Floats:
    """Where about as much comes in as goes out, a mean by flow could be anything."""
    coldest, hottest = sorted((gas.ends.inlet.temperature, gas.ends.ideal.temperature))
    return np.clip(temperatures, 0.9 * coldest, 3 * hottest)


def limited_times(run: RunFolder, gas: SolverGas, floor_steps: int = 1) -> Floats:
    """The time steps at which pressure, temperature or energy stood at the solver's limits.

    A real gas's floor on energy counts only where it holds for `floor_steps` steps in a row.
    """
    limits = wide_limits(run.case.require_operation(), gas)
    # The temperature is limited before the pressure is corrected, so it may end a little inside.
    low, high = np.transpose([limits.pressure, limits.temperature]) * [[1.02], [0.98]]
    lowest, highest = (read_monitor(run.path, name) for name in ("lowest", "highest"))
    found = [np.empty(0)]
    if len(lowest.times) and len(highest.times):
        found.append(lowest.times[(lowest.values[:, :2] < low).any(axis=1)])
        found.append(highest.times[(highest.values[:, :2] > high).any(axis=1)])
        if run.energy_limits is not None and len(lowest.times) >= floor_steps:
            floor, ceiling = run.energy_limits
            at_floor = sliding_window_view(
                lowest.values[:, 2] < floor + 1e-5 * (ceiling - floor), floor_steps
            )
            found.append(lowest.times[: len(at_floor)][at_floor.all(axis=1)])
            found.append(highest.times[highest.values[:, 2] > ceiling - 0.01 * (ceiling - floor)])
    return np.unique(np.concatenate(found))


def heat_monitors(run: RunFolder) -> list[str]:
    return sorted(path.name for path in (run.path / "postProcessing").glob("*Heating"))


def _wall_heat(history: History, start: float) -> float:
    if history.run.case.cfd.wall_temperature is None:
        return 0.0
    walls = (history.read(name) for name in heat_monitors(history.run))
    return sum(float(wall.mean(start, history.end)[0]) for wall in walls)


def pocket_mass_imbalance(run: RunFolder, end: float) -> float:
    """What a run in layout "pocket" has gained and not let in, over the most that it held."""
    mass = read_monitor(run.path, "mass").within(0, end)
    if len(mass.times) < 3:
        return 0.0
    # The backward scheme balances the flows against what is held half a step later. Nothing is
    # recorded at time 0, so that is known from the second step on.
    held = mass.values[1:, 0] + run.is_backward * np.diff(mass.values[:, 0]) / 2
    error = float(held[-1] - held[0])
    for name in run.openings:
        flow = read_monitor(run.path, f"{name}Flow").within(0, end)
        error += float(flow.values[2:, 0] @ np.diff(flow.times[1:]))
    return abs(error) / float(mass.values.max())
