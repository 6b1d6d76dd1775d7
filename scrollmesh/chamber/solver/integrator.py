"""Integrates one segment with error control.

Chambers that are born or vanish make the system stiff, so the method is implicit: Kværnø's
(2004) third-order L-stable ESDIRK. Its last two stages both end the step, at second and third
order, and their difference is the error. With y what the chambers hold, f its rate, and the
weights a of `_WEIGHTS`, stage i solves y_i = y + Δθ·Σ a_ij·f(y_j), summed over j ≤ i.
"""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel
from scrollmesh.chamber.network import Network
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics import reed_valves as reed
from scrollmesh.chamber.physics.balances import complete_state, conserved
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.newton import solve_stage
from scrollmesh.chamber.solver.workspace import Workspace, evaluate, move_to, new_workspace
from scrollmesh.fluids.table import FluidTable

_G = 0.435866521508459
_TIMES = np.array([0, 2 * _G, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0],
        [_G, _G, 0, 0],
        [(6 * _G - 4 * _G**2 - 1) / (4 * _G), (1 - 2 * _G) / (4 * _G), _G, 0],
        [
            (6 * _G - 1) / (12 * _G),
            -1 / ((24 * _G - 12) * _G),
            (6 * _G - 6 * _G**2 - 1) / (6 * _G - 3),
            _G,
        ],
    ]
)
_STAGES, MOST_STEPS = len(_TIMES), 5000
# The error allowed in a lift, over its stop, in tolerances. A lift matters far less than a mass.
_LIFT_TOLERANCE = 20


class Accuracy(NamedTuple):
    # The error allowed in a step, as a fraction of what a chamber holds.
    tolerance: float
    longest_step: float
    # Smaller chambers are judged as if they had this volume.
    least_volume: float


class Steps(NamedTuple):
    """One row for each step. If the segment was not `finished`, they end where it stuck."""

    finished: bool
    angles: Floats
    states: Floats  # (step, node, column)
    volumes: Floats  # (step, chamber)
    flows: Floats  # (step, path): gas, in kg/rad
    held: Floats  # (chamber, conserved quantity), at the end
    totals: Floats  # the ledger
    lifts: Floats  # (step, reed valve)
    motion: Floats  # (reed valve, column), at the end


@kernel()
def initial_contents(
    fluid: FluidTable, physics: Physics, states: Floats, volumes: Floats
) -> Floats:
    """NaN for a chamber outside the tables."""
    held = np.full((len(volumes), col.CONSERVED), np.nan)
    for k in range(len(volumes)):
        if complete_state(fluid, physics, states, k):
            amounts = conserved(physics, states, k, volumes[k])
            for v in range(col.CONSERVED):
                held[k, v] = amounts[v]
    return held


@kernel()
def settle(
    fluid: FluidTable,
    physics: Physics,
    network: Network,
    states: Floats,
    held: Floats,
    scales: Floats,
) -> Floats:
    """The states in which the chambers hold `held` at the segment's start, from a guess."""
    work = new_workspace(network, states.copy(), scales)
    return (
        work.states
        if _settle(fluid, physics, network, work, held)
        else np.full_like(states, np.nan)
    )


@kernel()
def _settle(
    fluid: FluidTable, physics: Physics, network: Network, work: Workspace, held: Floats
) -> bool:
    move_to(network, 0.0, work)
    for reservoir in range(len(held), len(work.states)):
        if not complete_state(fluid, physics, work.states, reservoir):
            return False
    return solve_stage(fluid, physics, network.links, work, held, 0.0, 1e-8, True)


@kernel(error_model="numpy")
def integrate(
    fluid: FluidTable,
    physics: Physics,
    network: Network,
    states: Floats,
    held: Floats,
    scales: Floats,
    accuracy: Accuracy,
    motion: Floats,
) -> Steps:
    """Start from `held`, and from the reed valves' `motion`.

    In `states`, the chambers are a guess and the reservoirs are given.
    """
    count, links = len(held), network.links
    work = new_workspace(network, states.copy(), scales)
    angles, trace = np.empty(MOST_STEPS), np.empty((MOST_STEPS, *states.shape))
    volumes, flows = np.empty((MOST_STEPS, count)), np.empty((MOST_STEPS, len(links)))
    totals = np.zeros(ledger.size(len(states) - count, network.groups))
    rates, entries = np.zeros((_STAGES, *held.shape)), np.zeros((_STAGES, len(totals)))
    held, target = held.copy(), held.copy()
    precision = 0.05 * accuracy.tolerance

    alive = _settle(fluid, physics, network, work, held)
    valves, opened, moved = network.valves, np.zeros(len(links)), motion.copy()
    lifts, motion = np.empty((MOST_STEPS, len(valves))), motion.copy()
    if alive and len(valves):
        reed.throttle(valves, motion, 0.0, links, work.paths, opened)
        reed.advance(valves, motion, 0.0, physics.speed, links, opened, work.states, moved)
        motion[:, reed.ACCELERATION] = moved[:, reed.ACCELERATION]
        alive = evaluate(fluid, physics, links, work)
    angle, step, taken = 0.0, 1e-3, 0
    trend, coarse = np.zeros(held.shape), held.copy()
    while alive and taken < MOST_STEPS:
        _keep_rates(physics, network, work, rates, entries, 0)
        angles[taken], trace[taken] = angle, work.states
        volumes[taken], flows[taken] = work.chambers[:, col.VOLUME], work.flows[:, col.MASS]
        lifts[taken] = motion[:, reed.LIFT]
        taken += 1
        if angle >= network.span:
            break
        start, error = trace[taken - 1], math.inf
        while alive and error > 1:
            remaining = network.span - angle
            length = remaining if remaining < 1.1 * step else step
            error = 0.0
            for i in range(1, _STAGES):
                move_to(network, angle + _TIMES[i] * length, work)
                reed.throttle(valves, motion, _TIMES[i] * length, links, work.paths, opened)
                for k in range(count):
                    for v in range(col.CONSERVED):
                        if i == 1:
                            work.states[k, v] = start[k, v] + _TIMES[1] * length * trend[k, v]
                        elif i == 2:
                            work.states[k, v] += (work.states[k, v] - start[k, v]) * (
                                1 / _TIMES[1] - 1
                            )
                        target[k, v], coarse[k, v] = held[k, v], work.held[k, v]
                        for j in range(i):
                            target[k, v] += length * _WEIGHTS[i, j] * rates[j, k, v]
                if not solve_stage(
                    fluid, physics, links, work, target, _G * length, precision, i == 1
                ):
                    error = 50.0
                    trend[:] = 0
                    break
                _keep_rates(physics, network, work, rates, entries, i)
            if error == 0:
                error = _error(physics, work, coarse, accuracy)
                slack = reed.advance(
                    valves, motion, length, physics.speed, links, opened, work.states, moved
                )
                error = max(error, slack / (_LIFT_TOLERANCE * accuracy.tolerance))
            step = length * min(max(0.85 / max(error, 1e-9) ** (1 / 3), 0.2), 3.0)
            step = min(step, accuracy.longest_step)
            alive = step > 1e-11
        angle = network.span if length == remaining else angle + length
        motion, moved = moved, motion
        for k in range(count):
            for v in range(col.CONSERVED):
                held[k, v] = target[k, v] + _G * length * rates[3, k, v]
                trend[k, v] = (work.states[k, v] - start[k, v]) / length
        for j in range(_STAGES):
            for e in range(len(totals)):
                totals[e] += length * _WEIGHTS[3, j] * entries[j, e]
    return Steps(
        alive and angles[max(taken - 1, 0)] >= network.span,
        angles[:taken],
        trace[:taken],
        volumes[:taken],
        flows[:taken],
        held,
        totals,
        lifts[:taken],
        motion,
    )


@kernel()
def _keep_rates(
    physics: Physics, network: Network, work: Workspace, rates: Floats, entries: Floats, i: int
) -> None:
    for k in range(rates.shape[1]):
        for v in range(col.CONSERVED):
            rates[i, k, v] = work.rates[k, v]
    states, chambers, paths, growth, flows = work[:5]
    ledger.record_rates(physics, network.links, states, chambers, paths, growth, flows, entries[i])


@kernel(error_model="numpy")
def _error(physics: Physics, work: Workspace, coarse: Floats, accuracy: Accuracy) -> float:
    worst, states, held, scales = 0.0, work.states, work.held, work.scales
    for k in range(len(coarse)):
        mass = states[k, col.BULK] * (work.chambers[k, col.VOLUME] + accuracy.least_volume)
        gas = held[k, col.MASS] - coarse[k, col.MASS]
        # Less what the mass itself carries, since the zero of energy is arbitrary.
        energy = held[k, col.ENERGY] - coarse[k, col.ENERGY] - gas * states[k, col.ENTHALPY]
        worst = max(worst, abs(gas) / mass, abs(energy) / (mass * scales[col.ENTHALPY]))
        if len(scales) > col.RATIO:
            liquid = held[k, col.LIQUID_MASS] - coarse[k, col.LIQUID_MASS]
            heat = (
                held[k, col.LIQUID_HEAT] - coarse[k, col.LIQUID_HEAT]
            ) / physics.liquid_heat_capacity
            share = mass * (scales[col.RATIO] + states[k, col.RATIO])
            worst = max(
                worst, abs(liquid) / share, abs(heat) / (share * scales[col.LIQUID_TEMPERATURE])
            )
    return max(worst / accuracy.tolerance, 1e-9)
