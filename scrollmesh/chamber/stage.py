"""Solves one implicit stage, holdings(z) = target + weight·rates(z), by Newton's method.

Solving for pressure and enthalpy directly means that no state is ever found from density and
energy, and that a chamber may shrink to nothing.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from scrollmesh.arrays import Floats, Ints
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.balances import Physics, complete_state, holdings, path_flow, sources
from scrollmesh.chamber.fluid_table import FluidTable
from scrollmesh.chamber.network import Network

_NUDGE = 1e-8


class Workspace(NamedTuple):
    """The network at one angle, and everything evaluated there."""

    states: Floats  # (node, column)
    chambers: Floats
    paths: Floats
    growth: Floats
    flows: Floats  # (path, 4)
    held: Floats  # (chamber, 4)
    rates: Floats  # (chamber, 4)
    # A unit change in each unknown that is solved for: two, or four with injection.
    scales: Floats
    matrix: Floats
    pivots: Ints
    move: Floats


@njit(cache=True)
def new_workspace(network: Network, states: Floats, scales: Floats) -> Workspace:
    count, paths = network.chambers.shape[1], len(network.links)
    size = count * len(scales)
    return Workspace(
        states,
        network.chambers[0].copy(),
        network.paths[0].copy(),
        np.zeros(count),
        np.zeros((paths, 4)),
        np.zeros((count, 4)),
        np.zeros((count, 4)),
        scales,
        np.zeros((size, size)),
        np.zeros(size, dtype=np.int64),
        np.zeros(size),
    )


@njit(cache=True, error_model="numpy")
def move_to(network: Network, angle: float, work: Workspace) -> None:
    """Interpolate the tables: volumes by a cubic, whose slope gives the work, the rest linearly."""
    table, chambers, paths, growth = network.chambers, work.chambers, work.paths, work.growth
    spacing = network.span / (len(table) - 1)
    row = min(int(angle / spacing), len(table) - 2)
    t = angle / spacing - row
    for k in range(len(chambers)):
        for c in range(1, chambers.shape[1]):
            chambers[k, c] = (1 - t) * table[row, k, c] + t * table[row + 1, k, c]
        start, rise = table[row, k, nw.VOLUME], table[row + 1, k, nw.VOLUME] - table[row, k, nw.VOLUME]
        first, second = _volume_slope(table, row, k), _volume_slope(table, row + 1, k)
        bend, twist = 3 * rise - 2 * first - second, first + second - 2 * rise
        chambers[k, nw.VOLUME] = start + t * (first + t * (bend + t * twist))
        growth[k] = (first + t * (2 * bend + 3 * t * twist)) / spacing
    table, links = network.paths, network.links
    for j in range(len(paths)):
        for c in range(paths.shape[1]):
            paths[j, c] = (1 - t) * table[row, j, c] + t * table[row + 1, j, c]
        if paths[j, nw.SWEEP] != 0:
            growth[links[j, 0]] += paths[j, nw.SWEEP]
            growth[links[j, 1]] -= paths[j, nw.SWEEP]


@njit(cache=True)
def _volume_slope(table: Floats, row: int, k: int) -> float:
    """Of the cubic through the nearest four rows, as a chamber at birth grows like θ³."""
    first = min(max(row - 1, 0), len(table) - 4)
    a, b = table[first, k, nw.VOLUME], table[first + 1, k, nw.VOLUME]
    c, d = table[first + 2, k, nw.VOLUME], table[first + 3, k, nw.VOLUME]
    t = row - first
    return float(b - a + (c - 2 * b + a) * (t - 0.5) + (d - 3 * (c - b) - a) * (t * t / 2 - t + 1 / 3))


@njit(cache=True, error_model="numpy")
def evaluate(fluid: FluidTable, physics: Physics, links: Ints, work: Workspace) -> bool:
    """Holdings, flows and rates from the unknowns. False if a state is outside the tables."""
    states, chambers, paths, growth, flows, held, rates = work[:7]
    count = len(chambers)
    for k in range(count):
        if not complete_state(fluid, physics, states, k):
            return False
        amounts = holdings(physics, states, k, chambers[k, nw.VOLUME])
        gains = sources(physics, states, chambers, k, growth[k])
        for v in range(4):
            held[k, v], rates[k, v] = amounts[v], gains[v]
    for j in range(len(links)):
        a, b = links[j, 0], links[j, 1]
        flow = path_flow(physics, states, paths, j, a, b, links[j, 2])
        for v in range(4):
            flows[j, v] = flow[v]
            if a < count:
                rates[a, v] -= flow[v]
            if b < count:
                rates[b, v] += flow[v]
    return True


@njit(cache=True, error_model="numpy")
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
    for _ in range(25 if weight > 0 else 200):
        size = math.inf
        if evaluate(fluid, physics, links, work):
            if stale and not _factorise(fluid, physics, links, work, weight):
                return False
            for k in range(count):
                for v in range(width):
                    move[k * width + v] = target[k, v] + weight * rates[k, v] - held[k, v]
            size = _substitute(work.matrix, work.pivots, move)
            if size < tolerance:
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


@njit(cache=True)
def _shift(states: Floats, move: Floats, scales: Floats, share: float) -> None:
    width = len(scales)
    for k in range(len(move) // width):
        for v in range(width):
            states[k, v] += share * move[k * width + v] * scales[v]


@njit(cache=True, error_model="numpy")
def _factorise(fluid: FluidTable, physics: Physics, links: Ints, work: Workspace, weight: float) -> bool:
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
        for u in range(width):
            column = k * width + u
            states[k, u] += _NUDGE * scales[u]
            if not complete_state(fluid, physics, states, k):
                return False
            amounts = holdings(physics, states, k, chambers[k, nw.VOLUME])
            nudged = sources(physics, states, chambers, k, growth[k])
            for v in range(width):
                change = amounts[v] - held[k, v] - weight * (nudged[v] - gains[v])
                matrix[k * width + v, column] += change / _NUDGE
            for j in range(len(links)):
                a, b = links[j, 0], links[j, 1]
                if k in (a, b):
                    flow = path_flow(physics, states, paths, j, a, b, links[j, 2])
                    for v in range(width):
                        slope = weight * (flow[v] - flows[j, v]) / _NUDGE
                        if a < count:
                            matrix[a * width + v, column] += slope
                        if b < count:
                            matrix[b * width + v, column] -= slope
            for c in range(len(saved)):
                states[k, c] = saved[c]
    _decompose(matrix, work.pivots)
    return True


@njit(cache=True, error_model="numpy")
def _decompose(matrix: Floats, pivots: Ints) -> None:
    """LU with row swaps. LAPACK's call would cost more than this sparse little sum."""
    size = len(matrix)
    for c in range(size):
        best = c
        for r in range(c + 1, size):
            if abs(matrix[r, c]) > abs(matrix[best, c]):
                best = r
        pivots[c] = best
        for m in range(c, size):
            matrix[c, m], matrix[best, m] = matrix[best, m], matrix[c, m]
        for r in range(c + 1, size):
            if matrix[r, c] != 0:
                factor = matrix[r, c] = matrix[r, c] / matrix[c, c]
                for m in range(c + 1, size):
                    matrix[r, m] -= factor * matrix[c, m]


@njit(cache=True, error_model="numpy")
def _substitute(matrix: Floats, pivots: Ints, vector: Floats) -> float:
    """Solve in place, and return the solution's largest entry."""
    size, largest = len(matrix), 0.0
    for c in range(size):
        vector[c], vector[pivots[c]] = vector[pivots[c]], vector[c]
        for r in range(c + 1, size):
            vector[r] -= matrix[r, c] * vector[c]
    for r in range(size - 1, -1, -1):
        total = vector[r]
        for c in range(r + 1, size):
            total -= matrix[r, c] * vector[c]
        vector[r] = total / matrix[r, r]
        if not math.isfinite(vector[r]):
            return math.inf
        largest = max(largest, abs(vector[r]))
    return largest
