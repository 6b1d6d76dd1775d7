"""Newton's method on one implicit Runge-Kutta stage: conserved(z) = target + weight·rates(z).

Solving for pressure and enthalpy directly means that no state is ever found from density and
energy, and that a chamber may shrink to nothing.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import complete_state, conserved, sources
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.path_flows import path_flow
from scrollmesh.chamber.solver.dense import decompose, substitute
from scrollmesh.chamber.solver.workspace import Workspace, evaluate
from scrollmesh.fluids.table import FluidTable, fluid_state

_NUDGE = 1e-8


@kernel(error_model="numpy")
def solve_stage(
    fluid: FluidTable,
    physics: Physics,
    links: Ints,
    work: Workspace,
    target: Floats,
    weight: float,
    tolerance: float,
    stale: bool,
) -> bool:
    """On success `work` holds the solution's rates, so the step conserves to rounding.

    The matrix is reused until it is `stale` or converges slowly.
    """
    states, move, scales, held, rates = work.states, work.move, work.scales, work.held, work.rates
    width, count = len(scales), len(work.chambers)
    previous, taken = math.inf, np.zeros(len(move))
    for _ in range(40 if weight > 0 else 200):
        size = math.inf
        if evaluate(fluid, physics, links, work):
            if _stop_at_flashing(fluid, work, taken):
                stale = True
                continue
            for k in range(count):
                stale |= work.was_liquid[k] != (states[k, col.QUALITY] == 0)
            if stale and not _factorise(fluid, physics, links, work, weight):
                return False
            unbalanced = False
            for k in range(count):
                for v in range(width):
                    move[k * width + v] = target[k, v] + weight * rates[k, v] - held[k, v]
                # Behind a wide opening, a tiny error in pressure is a small chamber's whole mass.
                unbalanced |= abs(move[k * width]) > 1e-2 * held[k, col.MASS]
            size = substitute(work.matrix, work.pivots, move)
            if size < tolerance * (1e-6 if unbalanced else 1):
                return True
        if stale and size < math.inf:
            previous, stale = math.inf, False
        if not size < previous:
            # Overshot, as Newton's method does on a square root: go half way back.
            taken *= 0.5
            _shift(states, taken, scales, -1.0)
            stale = True
        elif size > 0.3 * previous:
            stale = True
        else:
            taken[:] = move
            taken *= min(1.0, 0.3 / size)
            _shift(states, taken, scales, 1.0)
            previous = size
    return False


@kernel()
def _stop_at_flashing(fluid: FluidTable, work: Workspace, taken: Floats) -> bool:
    """Take back the part of a move that carried a liquid beyond saturation.

    A liquid is thousands of times stiffer than its wet vapour, so its slope overshoots wildly.
    """
    states, scales, stopped = work.states, work.scales, False
    for k in range(len(work.was_liquid)):
        first = k * len(scales)
        if work.was_liquid[k] and states[k, col.QUALITY] > 0 and taken[first] != 0:
            by_pressure, by_enthalpy = taken[first] * scales[0], taken[first + 1] * scales[1]
            for halving in range(1, 31):
                log_pressure = states[k, col.LOG_PRESSURE] - by_pressure / 2**halving
                enthalpy = states[k, col.ENTHALPY] - by_enthalpy / 2**halving
                if fluid_state(fluid, log_pressure, enthalpy).quality > 0:
                    states[k, col.LOG_PRESSURE], states[k, col.ENTHALPY] = log_pressure, enthalpy
            taken[first : first + 2] = 0
            stopped = True
    return stopped


@kernel()
def _shift(states: Floats, move: Floats, scales: Floats, share: float) -> None:
    width = len(scales)
    for k in range(len(move) // width):
        for v in range(width):
            states[k, v] += share * move[k * width + v] * scales[v]


@kernel(error_model="numpy")
def _factorise(
    fluid: FluidTable, physics: Physics, links: Ints, work: Workspace, weight: float
) -> bool:
    """Difference each chamber against its own paths alone, then factorise in place."""
    states, chambers, paths, growth, flows, held = work[:6]
    matrix, scales = work.matrix, work.scales
    width, count = len(scales), len(chambers)
    matrix[:] = 0
    saved = np.empty(states.shape[1])
    for k in range(count):
        gains = sources(physics, states, chambers, k, growth[k])
        for c in range(len(saved)):
            saved[c] = states[k, c]
        work.was_liquid[k] = states[k, col.QUALITY] == 0
        for u in range(width):
            column = k * width + u
            # Away from the bubble line, so that the slope is that of the state's own phase.
            nudge = _NUDGE if work.was_liquid[k] == (u == col.LOG_PRESSURE) else -_NUDGE
            states[k, u] += nudge * scales[u]
            if not complete_state(fluid, physics, states, k):
                return False
            amounts = conserved(physics, states, k, chambers[k, col.VOLUME])
            nudged = sources(physics, states, chambers, k, growth[k])
            for v in range(width):
                change = amounts[v] - held[k, v] - weight * (nudged[v] - gains[v])
                matrix[k * width + v, column] += change / nudge
            for j in range(len(links)):
                a, b = links[j, 0], links[j, 1]
                if k in (a, b):
                    flow = path_flow(physics, states, paths, j, a, b, links[j, col.LAW])
                    for v in range(width):
                        slope = weight * (flow[v] - flows[j, v]) / nudge
                        if a < count:
                            matrix[a * width + v, column] += slope
                        if b < count:
                            matrix[b * width + v, column] -= slope
            for c in range(len(saved)):
                states[k, c] = saved[c]
    decompose(matrix, work.pivots)
    return True
