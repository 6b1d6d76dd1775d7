"""Newton's method on one implicit Runge-Kutta stage: conserved(z) = target + weight·rates(z).

Solving for pressure and enthalpy directly means that no state is ever found from density and
energy, and that a chamber may shrink to nothing.
"""

import math

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import complete_state, conserved, sources
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.path_flows import path_flow
from scrollmesh.chamber.physics.path_heats import path_heats
from scrollmesh.chamber.solver.dense import decompose, substitute
from scrollmesh.chamber.solver.workspace import Workspace, evaluate
from scrollmesh.fluids.table import FluidTable, fluid_state

# The step of the finite differences, in scaled unknowns.
_NUDGE = 1e-8


@lean_kernel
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
    """Solve one stage by Newton's method, from the states in `work`, and say if it converged.

    It finds the states in which contents = `target` + `weight`·rates, and leaves them in `work`.
    The contents are each chamber's masses and energies, and `weight` is in radians. It stops once a
    further move of the scaled unknowns would be below `tolerance`.

    On success `work` has the solution's rates, so the step conserves mass and energy to rounding.
    The matrix is used again until it is `stale` or converges slowly.
    """
    states, move, scales, held, rates = work.states, work.move, work.scales, work.held, work.rates
    width, count = len(scales), len(work.chambers)
    previous, taken = math.inf, work.last_move
    taken[:] = 0.0
    for _ in range(40 if weight > 0 else 200):
        size = math.inf
        if evaluate(fluid, physics, links, work):
            if _stop_at_flashing(fluid, work, taken):
                stale = True
                continue
            for k in range(count):
                is_liquid = states[k, col.QUALITY] == 0
                if is_liquid != work.was_liquid[k]:
                    stale = True
            if stale and not _factorise(fluid, physics, links, work, weight):
                return False
            unbalanced = False
            for k in range(count):
                for v in range(width):
                    move[k * width + v] = target[k, v] + weight * rates[k, v] - held[k, v]
                # Behind a wide opening, a tiny error in pressure is a small chamber's whole mass.
                if abs(move[k * width]) > 1e-2 * held[k, col.MASS]:
                    unbalanced = True
            size = substitute(work.matrix, work.pivots, move)
            if size < tolerance * (1e-6 if unbalanced else 1):
                return True
        if stale and size < math.inf:
            previous, stale = math.inf, False
        if not size < previous:
            # Overshot, as Newton's method does on a square root: go half way back.
            for n in range(len(taken)):
                taken[n] *= 0.5
            _shift(states, taken, scales, -1.0)
            stale = True
        elif size > 0.3 * previous:
            stale = True
        else:
            share = min(1.0, 0.3 / size)
            for n in range(len(taken)):
                taken[n] = move[n] * share
            _shift(states, taken, scales, 1.0)
            previous = size
    return False


@lean_kernel
def _stop_at_flashing(fluid: FluidTable, work: Workspace, taken: Floats) -> bool:
    """Take back the part of a move that carried a liquid beyond saturation. True if there was one.

    A liquid is thousands of times stiffer than its wet vapour, so its slope overshoots wildly.

    `taken` is Newton's last move, in scaled unknowns. Such a chamber is put back to just wet in
    `work.states`, and its pressure and enthalpy in `taken` are set to zero.
    """
    states, scales, stopped = work.states, work.scales, False
    for k in range(len(work.was_liquid)):
        first = k * len(scales)
        if work.was_liquid[k] and states[k, col.QUALITY] > 0 and taken[first] != 0:
            by_pressure, by_enthalpy = taken[first] * scales[0], taken[first + 1] * scales[1]
            for _ in range(30):
                by_pressure, by_enthalpy = by_pressure / 2, by_enthalpy / 2
                log_pressure = states[k, col.LOG_PRESSURE] - by_pressure
                enthalpy = states[k, col.ENTHALPY] - by_enthalpy
                if fluid_state(fluid, log_pressure, enthalpy).quality > 0:
                    states[k, col.LOG_PRESSURE], states[k, col.ENTHALPY] = log_pressure, enthalpy
            taken[first] = taken[first + 1] = 0.0
            stopped = True
    return stopped


@lean_kernel
def _shift(states: Floats, move: Floats, scales: Floats, share: float) -> None:
    """Add a `share` of a scaled `move` to the chambers' unknowns.

    `states` changes in place. `move` is flat, chamber after chamber, in units of `scales`.
    """
    width = len(scales)
    for k in range(len(move) // width):
        for v in range(width):
            states[k, v] += share * move[k * width + v] * scales[v]


@lean_kernel
def _factorise(
    fluid: FluidTable, physics: Physics, links: Ints, work: Workspace, weight: float
) -> bool:
    """Build Newton's matrix by finite differences, and factorise it. False if outside the tables.

    A change in one chamber affects only its own paths, so only those are evaluated again.

    The matrix is the Jacobian of contents − `weight`·rates. Its LU factors go into `work.matrix`.
    """
    states, chambers, paths, growth, flows, held = work[:6]
    matrix, scales, saved = work.matrix, work.scales, work.saved_state
    width, count = len(scales), len(chambers)
    matrix[:] = 0.0
    for k in range(count):
        gains = sources(physics, states, chambers, k, growth[k])
        for c in range(len(saved)):
            saved[c] = states[k, c]
        work.was_liquid[k] = states[k, col.QUALITY] == 0
        for u in range(width):
            column = k * width + u
            # Away from the bubble line, so that the slope is that of the state's own phase.
            towards_liquid = _NUDGE if u == col.LOG_PRESSURE else -_NUDGE
            nudge = towards_liquid if work.was_liquid[k] else -towards_liquid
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
                if a == k or b == k:
                    flow = path_flow(physics, states, paths, j, a, b, links[j, col.LAW])
                    for v in range(width):
                        slope = weight * (flow[v] - flows[j, v]) / nudge
                        if a < count:
                            matrix[a * width + v, column] += slope
                        if b < count:
                            matrix[b * width + v, column] -= slope
                    heats = path_heats(physics, states, chambers, paths, links, j, flow[col.MASS])
                    for end in range(2):
                        if links[j, end] < count:
                            slope = weight * (heats[end] - work.path_heats[j, end]) / nudge
                            matrix[links[j, end] * width + col.ENERGY, column] -= slope
            for c in range(len(saved)):
                states[k, c] = saved[c]
    decompose(matrix, work.pivots)
    return True
