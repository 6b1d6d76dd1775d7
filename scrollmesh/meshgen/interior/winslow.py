"""Winslow smoothing of a structured grid, while some of its nodes are led to new places.

With J the map of a cell's corner from its ideal shape, Winslow's functional is the sum of
|J|² / det J, which is least, at 2, where the shape is kept. Newton's method here lowers

    F = Σ w·(|J|² / det J)³ / 3,    w = 1 + 20·η⁸,

over all corners, where η runs from −1 to 1 between the walls. The cube, which spreads the strain,
and the weight are our own. F is infinite for a flat corner, so a valid grid stays valid.
"""

import math

import numpy as np
from scipy.linalg import solveh_banded

from scrollmesh._support.arrays import Bools, Floats, Points
from scrollmesh._support.kernels import kernel

_MOST_STEPS = 40


def follow(nodes: Points, goal: Points, led: Bools, ideal: Points, polish: int) -> Points | None:
    """Move some nodes of a structured grid to a `goal`, while the others follow smoothly.

    `led` marks the nodes that must reach it. The cells stay near the shapes that they have in the
    grid `ideal`. All four arrays are (row, column). On arrival it takes `polish` more of Newton's
    steps. It returns all nodes, or None if it fails.
    """
    bands, rhs = np.zeros((2 * nodes.size, 2 * nodes.shape[1] + 4)), np.zeros(2 * nodes.size)
    held, total = np.repeat(led, 2), _assemble(nodes, ideal, bands, rhs)
    for _ in range(_MOST_STEPS):
        if not math.isfinite(total):
            break
        left = (goal - nodes)[led].view(float)
        arrived = bool(np.abs(left).max() < 1e-9 * np.abs(goal).max())
        if arrived and polish == 0:
            return nodes
        if arrived:
            polish -= 1
        bands[held, 0] *= 1e13
        rhs[held] = bands[held, 0] * left
        try:
            move = solveh_banded(bands.T, rhs, lower=True, check_finite=False).view(complex)
        except np.linalg.LinAlgError:
            break
        # Nodes that are led may make the grid somewhat worse.
        allowed, start = total * (1 if arrived else 3), nodes
        for share in 0.5 ** np.arange(30):
            nodes = start + share * move.reshape(start.shape)
            bands[:], rhs[:] = 0, 0
            total = _assemble(nodes, ideal, bands, rhs)
            if total <= allowed * (1 + 1e-9):
                break
    return None


@kernel(error_model="numpy")
def _assemble(nodes: Points, ideal: Points, bands: Floats, rhs: Floats) -> float:
    """Return the grid's distortion F from the `ideal` grid, and add to Newton's equations for it.

    F is Winslow's functional, as in the module's text. It is infinite if a cell is inverted. `rhs`
    gets minus its gradient, and the banded matrix `bands` its Hessian's positive part, in place.
    """
    rows, columns = nodes.shape
    total, numbers = 0.0, np.empty(3, dtype=np.int64)
    # The gradient of each of a corner's three nodes' hat functions, as x + iy.
    hats, sizes, swells = np.empty(3, np.complex128), np.empty(6), np.empty(6)
    for corner in range(4 * (rows - 1) * (columns - 1)):
        cell, di, dj = corner // 4, corner % 2, corner // 2 % 2
        i, j = cell // (columns - 1) + di, cell % (columns - 1) + dj
        places = (i, j), (i + 1 - 2 * di, j), (i, j + 1 - 2 * dj)
        u, v = ideal[places[1]] - ideal[i, j], ideal[places[2]] - ideal[i, j]
        scale = 1 / (u.conjugate() * v).imag
        hats[1], hats[2] = -1j * v * scale, 1j * u * scale
        hats[0] = -hats[1] - hats[2]
        u, v = nodes[places[1]] - nodes[i, j], nodes[places[2]] - nodes[i, j]
        x, y = u.real * hats[1] + v.real * hats[2], u.imag * hats[1] + v.imag * hats[2]
        area, size = (x.conjugate() * y).imag, (x * x.conjugate() + y * y.conjugate()).real
        if area <= 0:
            return math.inf
        # Cells near the first and last columns, the walls, keep their shapes more firmly.
        firmness, measure = 1 + 20 * (2 * j / (columns - 1) - 1) ** 8, size / area
        total += firmness * measure**3 / 3
        weight = firmness * measure**2 / area

        for n in range(3):
            numbers[n] = places[n][0] * columns + places[n][1]
            with_x, with_y = hats[n].conjugate() * x, hats[n].conjugate() * y
            sizes[2 * n], sizes[2 * n + 1] = with_x.real, with_y.real
            swells[2 * n], swells[2 * n + 1] = with_y.imag / area, -with_x.imag / area
        for p in range(6):
            row = 2 * numbers[p // 2] + p % 2
            slope = 2 * sizes[p] - size * swells[p]
            rhs[row] -= slope * weight
            for q in range(6):
                offset = 2 * numbers[q // 2] + q % 2 - row
                if offset >= 0:
                    plain = 0.0
                    if p % 2 == q % 2:
                        plain = (hats[p // 2].conjugate() * hats[q // 2]).real
                    mixed = sizes[p] * swells[q] + swells[p] * sizes[q]
                    power = slope * (2 * sizes[q] - size * swells[q]) / size
                    entry = plain - mixed + size * swells[p] * swells[q] + power
                    bands[row, offset] += 2 * entry * weight
    return total
