"""The network at one crank angle, and the balances evaluated on it."""

from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.network import Network
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import complete_state, conserved, sources
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.path_flows import path_flow
from scrollmesh.chamber.physics.path_heats import path_heats
from scrollmesh.fluids.table import FluidTable


class Workspace(NamedTuple):
    """The arrays that describe the machine at one crank angle, and those of Newton's method."""

    states: Floats  # (node, column)
    chambers: Floats  # (chamber, column)
    paths: Floats  # (path, column)
    growth: Floats  # (chamber,): how fast the walls enlarge it, in m³/rad
    flows: Floats  # (path, conserved quantity)
    held: Floats  # (chamber, conserved quantity)
    rates: Floats  # the same, per radian
    open_areas: Floats  # (path,): the areas before any part changed them
    path_heats: Floats  # (path, 3): as the function of that name gives them
    # The scale of each unknown of a chamber: two, or four with an injected liquid.
    scales: Floats
    # Newton's matrix, its next move and its last one. Each has a row for each scaled unknown.
    matrix: Floats
    pivots: Ints
    move: Floats
    last_move: Floats
    saved_state: Floats  # (column,): a chamber's, while it is changed to find slopes
    # Which chambers held only liquid when the matrix was made.
    was_liquid: Bools


def new_workspace(network: Network, states: Floats, scales: Floats) -> Workspace:
    """Make the arrays for a segment. The workspace uses `states` itself, not a copy."""
    count, paths = network.chambers.shape[1], len(network.links)
    size = count * len(scales)
    return Workspace(
        states=states,
        chambers=network.chambers[0].copy(),
        paths=network.paths[0].copy(),
        growth=np.zeros(count),
        flows=np.zeros((paths, col.CONSERVED)),
        held=np.zeros((count, col.CONSERVED)),
        rates=np.zeros((count, col.CONSERVED)),
        open_areas=np.zeros(paths),
        path_heats=np.zeros((paths, 3)),
        scales=scales,
        matrix=np.zeros((size, size)),
        pivots=np.zeros(size, dtype=np.int64),
        move=np.zeros(size),
        last_move=np.zeros(size),
        saved_state=np.zeros(col.STATE_COLUMNS),
        was_liquid=np.zeros(count, dtype=np.bool_),
    )


@lean_kernel
def move_to(network: Network, angle: float, work: Workspace) -> None:
    """Set the workspace's geometry to that at `angle` radians from the segment's start.

    Volumes are interpolated by a cubic, whose slope gives the work. The rest is linear.
    """
    table, chambers, paths, growth = network.chambers, work.chambers, work.paths, work.growth
    spacing = network.span / (len(table) - 1)
    row = min(int(angle / spacing), len(table) - 2)
    t = angle / spacing - row
    for k in range(len(chambers)):
        for c in range(1, chambers.shape[1]):
            chambers[k, c] = (1 - t) * table[row, k, c] + t * table[row + 1, k, c]
        start, rise = (
            table[row, k, col.VOLUME],
            table[row + 1, k, col.VOLUME] - table[row, k, col.VOLUME],
        )
        first, second = _volume_slope(table, row, k), _volume_slope(table, row + 1, k)
        bend, twist = 3 * rise - 2 * first - second, first + second - 2 * rise
        chambers[k, col.VOLUME] = start + t * (first + t * (bend + t * twist))
        growth[k] = (first + t * (2 * bend + 3 * t * twist)) / spacing
    table, links = network.paths, network.links
    for j in range(len(paths)):
        for c in range(paths.shape[1]):
            paths[j, c] = (1 - t) * table[row, j, c] + t * table[row + 1, j, c]
        work.open_areas[j] = paths[j, col.AREA]
        if paths[j, col.SWEEP] != 0:
            growth[links[j, 0]] += paths[j, col.SWEEP]
            growth[links[j, 1]] -= paths[j, col.SWEEP]


@lean_kernel
def _volume_slope(table: Floats, row: int, k: int) -> float:
    """The change per row of chamber k's volume, at one row of the table.

    It is that of the cubic through the nearest four rows, as a new chamber grows like θ³.

    `table` is (row, chamber, column), with rows evenly spaced in crank angle. The result is in m³.
    """
    first = min(max(row - 1, 0), len(table) - 4)
    a, b = table[first, k, col.VOLUME], table[first + 1, k, col.VOLUME]
    c, d = table[first + 2, k, col.VOLUME], table[first + 3, k, col.VOLUME]
    t = row - first
    return float(
        b - a + (c - 2 * b + a) * (t - 0.5) + (d - 3 * (c - b) - a) * (t * t / 2 - t + 1 / 3)
    )


@lean_kernel
def evaluate(fluid: FluidTable, physics: Physics, links: Ints, work: Workspace) -> bool:
    """Evaluate the chambers' balances at the states in `work`. False if outside the fluid's tables.

    It fills in each chamber's properties, its masses and energies (`held`), their `rates` per
    radian, and each path's `flows`. `links` has each path's two nodes and its law.
    """
    states, chambers, paths, growth, flows, held, rates = work[:7]
    count = len(chambers)
    for k in range(count):
        if not complete_state(fluid, physics, states, k):
            return False
        amounts = conserved(physics, states, k, chambers[k, col.VOLUME])
        gains = sources(physics, states, chambers, k, growth[k])
        for v in range(col.CONSERVED):
            held[k, v], rates[k, v] = amounts[v], gains[v]
    for j in range(len(links)):
        a, b = links[j, 0], links[j, 1]
        flow = path_flow(physics, states, paths, j, a, b, links[j, col.LAW])
        for v in range(col.CONSERVED):
            flows[j, v] = flow[v]
            if a < count:
                rates[a, v] -= flow[v]
            if b < count:
                rates[b, v] += flow[v]
        heats = path_heats(physics, states, chambers, paths, links, j, flow[col.MASS])
        work.path_heats[j, 0], work.path_heats[j, 1], work.path_heats[j, 2] = heats
        for end in range(2):
            if links[j, end] < count:
                rates[links[j, end], col.ENERGY] += heats[end]
    return True
