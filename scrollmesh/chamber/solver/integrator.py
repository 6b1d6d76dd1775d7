"""Integrates one segment with error control.

Chambers that are born or vanish make the system stiff, so the method is implicit: Kværnø's
(2004) third-order L-stable ESDIRK. Its last two stages both end the step, at second and third
order, and their difference is the error.
"""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.network import Network
from scrollmesh.chamber.physics import balances as ba
from scrollmesh.chamber.physics.balances import Physics, complete_state, holdings
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.newton import solve_stage
from scrollmesh.chamber.solver.workspace import Workspace, move_to, new_workspace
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
_MOST_STEPS = 5000


class Accuracy(NamedTuple):
    # The error allowed in a step, as a fraction of what a chamber holds.
    tolerance: float
    longest_step: float
    # Smaller chambers are judged as if they had this volume.
    least_volume: float


class Passage(NamedTuple):
    """One row for each step. If the segment was not `finished`, they end where it stuck."""

    finished: bool
    angles: Floats
    states: Floats  # (step, node, column)
    volumes: Floats  # (step, chamber)
    flows: Floats  # (step, path): gas, in kg/rad
    held: Floats  # (chamber, 4), at the end
    totals: Floats  # the ledger


@kernel()
def initial_holdings(
    fluid: FluidTable, physics: Physics, states: Floats, volumes: Floats
) -> Floats:
    """NaN for a chamber outside the tables."""
    held = np.full((len(volumes), 4), np.nan)
    for k in range(len(volumes)):
        if complete_state(fluid, physics, states, k):
            amounts = holdings(physics, states, k, volumes[k])
            for v in range(4):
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
    for reservoir in (len(held), len(held) + 1):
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
) -> Passage:
    """Start from `held`. In `states`, the chambers are a guess and the reservoirs are given."""
    count, links = len(held), network.links
    work = new_workspace(network, states.copy(), scales)
    angles, trace = np.empty(_MOST_STEPS), np.empty((_MOST_STEPS, *states.shape))
    volumes, flows = np.empty((_MOST_STEPS, count)), np.empty((_MOST_STEPS, len(links)))
    rates, entries = np.zeros((4, count, 4)), np.zeros((4, ledger.ENTRIES))
    totals, held, target = np.zeros(ledger.ENTRIES), held.copy(), held.copy()
    precision = 0.05 * accuracy.tolerance

    alive = _settle(fluid, physics, network, work, held)
    angle, step, taken = 0.0, 1e-3, 0
    trend, coarse = np.zeros((count, 4)), held.copy()
    while alive and taken < _MOST_STEPS:
        _keep_rates(physics, network, work, rates, entries, 0)
        angles[taken], trace[taken] = angle, work.states
        volumes[taken], flows[taken] = work.chambers[:, nw.VOLUME], work.flows[:, ba.MASS]
        taken += 1
        if angle >= network.span:
            return Passage(
                True, angles[:taken], trace[:taken], volumes[:taken], flows[:taken], held, totals
            )
        start, error = trace[taken - 1], math.inf
        while alive and error > 1:
            remaining = network.span - angle
            length = remaining if remaining < 1.1 * step else step
            error = 0.0
            for i in range(1, 4):
                move_to(network, angle + _TIMES[i] * length, work)
                for k in range(count):
                    for v in range(4):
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
            step = length * min(max(0.85 / max(error, 1e-9) ** (1 / 3), 0.2), 3.0)
            step = min(step, accuracy.longest_step)
            alive = step > 1e-11
        angle = network.span if length == remaining else angle + length
        for k in range(count):
            for v in range(4):
                held[k, v] = target[k, v] + _G * length * rates[3, k, v]
                trend[k, v] = (work.states[k, v] - start[k, v]) / length
        for j in range(4):
            for e in range(ledger.ENTRIES):
                totals[e] += length * _WEIGHTS[3, j] * entries[j, e]
    return Passage(
        False, angles[:taken], trace[:taken], volumes[:taken], flows[:taken], held, totals
    )


@kernel()
def _keep_rates(
    physics: Physics, network: Network, work: Workspace, rates: Floats, entries: Floats, i: int
) -> None:
    for k in range(rates.shape[1]):
        for v in range(4):
            rates[i, k, v] = work.rates[k, v]
    states, chambers, paths, growth, flows = work[:5]
    ledger.record_rates(physics, network.links, states, chambers, paths, growth, flows, entries[i])


@kernel(error_model="numpy")
def _error(physics: Physics, work: Workspace, coarse: Floats, accuracy: Accuracy) -> float:
    worst, states, held, scales = 0.0, work.states, work.held, work.scales
    for k in range(len(coarse)):
        mass = states[k, ba.BULK] * (work.chambers[k, nw.VOLUME] + accuracy.least_volume)
        gas = held[k, ba.MASS] - coarse[k, ba.MASS]
        # Less what the mass itself carries, since the zero of energy is arbitrary.
        energy = held[k, ba.ENERGY] - coarse[k, ba.ENERGY] - gas * states[k, ba.ENTHALPY]
        worst = max(worst, abs(gas) / mass, abs(energy) / (mass * scales[ba.ENTHALPY]))
        if len(scales) > 2:
            liquid = held[k, ba.LIQUID_MASS] - coarse[k, ba.LIQUID_MASS]
            heat = (
                held[k, ba.LIQUID_HEAT] - coarse[k, ba.LIQUID_HEAT]
            ) / physics.liquid_heat_capacity
            share = mass * (scales[ba.RATIO] + states[k, ba.RATIO])
            worst = max(worst, abs(liquid) / share, abs(heat) / (share * scales[3]))
    return max(worst / accuracy.tolerance, 1e-9)
