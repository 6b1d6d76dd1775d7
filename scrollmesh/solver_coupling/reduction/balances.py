"""Checks how well the CFD conserved energy and mass."""

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.openings import Reservoir, reservoirs
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.reduction.history import History
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_run import SolvedRun


def energy_balance(
    history: History,
    start: float,
    gas: SolverGas,
    least_work: float,
    further_work: float | None = None,
) -> tuple[float, float]:
    """Find the energy balance's relative error, and the outflow's mean temperature in K.

    The error is W + Q − Σ ṁ·(e + K + p/ρ) − d/dt ∫ρ·(e + K) dV, from `start` on. It is divided by
    the greatest of W, Q and `least_work`. `further_work` is what W has beyond the orbiting wrap's
    force, where that is not just the low pressure's own. All of these are in W.
    """
    operation, end = history.run.case.require_operation(), history.end
    outflow = mass_outflow = outlet_temperature = 0.0
    for reservoir in reservoirs(history.run.case):
        pressure, names = reservoir.pressure, history.patches[reservoir.name]
        # A sealed pocket has no mouths, and its port is shut.
        if not (flow := history.outflow(names, start, end)):
            continue
        carried = [history.read("carried", name) for name in names]
        energy, kinetic = np.sum([each.mean(start, end) for each in carried], axis=0)[:2]
        if reservoir.is_outlet:
            outlet_temperature = _delivered_temperature(history, reservoir, start, gas)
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
        times = np.array([start, end]) + history.run.lead * schedule.time_step
        before, after = history.scroll.fluid_volume(history.angles(times))
        work -= operation.low_pressure * float(after - before) / (end - start)

    # Mass that the solver loses would otherwise count with the arbitrary zero of energy.
    lost = mass_outflow + history.gain(history.mass, start, end)
    held = history.read("energy")
    stored = history.gain(held, start, end) - lost * held.at(end).sum() / history.mass.at(end)[0]
    heat = 0.0
    if history.run.case.cfd_is_heated:
        heat = float(history.read("wall_heat").mean(start, end)[0])
    error = work + heat - outflow - stored
    return float(abs(error) / max(abs(work), abs(heat), least_work)), outlet_temperature


def _delivered_temperature(
    history: History, outlet: Reservoir, start: float, gas: SolverGas
) -> float:
    """Find the mean temperature of what the machine delivers, once that is at rest, in K.

    It is taken before any plenum, which needs many revolutions to warm through.
    """
    names, end = history.pipe_ends[outlet.name], history.end
    if not (flow := history.outflow(names, start, end)):
        return 0.0
    carried = np.sum([history.read("carried", name).mean(start, end) for name in names], axis=0)
    _, kinetic, flow_times_t = carried[:3]
    temperature = float(_plausible(gas, np.array(flow_times_t / flow)))
    return float(flow_times_t + kinetic / gas.heat_capacity(outlet.pressure, temperature)) / flow


def _flow_work(gas: SolverGas, pressure: float, flows: Series, carried: Series) -> Series:
    """Find the flow work that leaves through an opening at each step, Σ ṁ·p/ρ = Z·R·Σ ṁ·T, in W.

    `pressure` is its reservoir's. `flows` and `carried` are its monitors "outflow" and "carried".

    A refrigerant's Z differs between what comes in and what goes out. The inflow's is that at its
    static pressure, which is the reservoir's less ρ·K.
    """
    flow = np.where(flows.values[:, 0] == 0, np.inf, flows.values[:, 0])
    _, kinetic, flow_times_t = carried.values.T[:3]
    temperatures = _plausible(gas, flow_times_t / flow)
    at_rest = temperatures * gas.flow_work_ratios(np.full(len(flow), pressure), temperatures)
    static = pressure * np.exp(-np.clip(kinetic / flow / at_rest, 0, 1) * (flow < 0))
    return Series(flows.times, flow_times_t * gas.flow_work_ratios(static, temperatures))


def _plausible(gas: SolverGas, temperatures: Floats) -> Floats:
    """Clip temperatures to between 0.9 times the duty's lowest and 3 times its highest.

    They are means weighted by mass flow, which can be anything where the net flow is 0.
    """
    coldest, hottest = sorted((gas.ends.inlet.temperature, gas.ends.ideal.temperature))
    return np.clip(temperatures, 0.9 * coldest, 3 * hottest)


def pocket_mass_imbalance(run: SolvedRun, end: float) -> float:
    """Find the mass that a run in layout "pocket" has made or lost, over the most that it held."""
    mass = run.monitor("mass").within(0, end)
    if len(mass.times) < 3:
        return 0.0
    # Nothing is recorded at time 0, so the time scheme's lead is known from the second step on.
    held = mass.values[1:, 0] + run.lead * np.diff(mass.values[:, 0])
    error = float(held[-1] - held[0])
    for name in run.openings:
        flow = run.monitor("outflow", name).within(0, end)
        error += float(flow.values[2:, 0] @ np.diff(flow.times[1:]))
    return abs(error) / float(mass.values.max())
