"""Stations along the mid-plane: where each cross-line meets the two walls.

Station u joins turning u + δ on the fixed wall to u − δ on the orbiting one, with δ such that
the chord meets both at equal angles. Its ends are then where one inscribed circle touches the
walls, so nodes face each other across the flank gap and the walls' chord errors cancel.
"""

import math

import numpy as np
from numba import njit

from scrollmesh.arrays import Floats
from scrollmesh.meshgen import banded
from scrollmesh.meshgen.wall import at_turning


@njit(cache=True)
def facing_stations(
    wall: Floats, heading: float, offset: complex, stations: Floats
) -> tuple[Floats, Floats]:
    """Wall nodes, and how far each may slide, for both halves of the channel.

    `stations` rises from 0, the centre. The orbiting wall is the fixed one's image, so its
    node at station u is the fixed wall's at −u, and one list of arc lengths holds both.
    """
    half = len(stations) - 1
    lengths, slack = np.empty(2 * half + 1), np.empty(2 * half + 1)
    shift = 0.0
    for i in range(half + 1):
        u, low, high = stations[i], -math.pi / 2, math.pi / 2
        for _ in range(60):
            a, length_a, radius_a = at_turning(wall, u + shift)
            b, length_b, radius_b = at_turning(wall, shift - u)
            mean = heading + max(u, abs(shift))
            chord = (a + b - offset) * complex(math.cos(mean), -math.sin(mean))
            slope = (radius_a + radius_b) * math.cos(min(u, abs(shift)))
            if abs(shift) > u:
                slope += chord.imag * math.copysign(1.0, shift)
            if abs(chord.real) < 1e-13 * (radius_a + radius_b):
                break
            low, high = (low, shift) if chord.real > 0 else (shift, high)
            shift = shift - chord.real / slope if slope > 0 else low
            if not low < shift < high:
                shift = (low + high) / 2
        lengths[half + i], lengths[half - i] = length_a, length_b
        slack[half + i] = slack[half - i] = abs(chord)
    return lengths, slack


@njit(cache=True)
def smooth_spacing(lengths: Floats, slack: Floats, stiffness: Floats) -> Floats:
    """Slide wall nodes to even out the jumps in spacing where the curvature jumps.

    Gauss-Newton on Σ (slide / slack)² + Σ (stiffness · log of adjacent spacings' ratio)².
    The slack is the channel's width, so nodes in a flank gap stay face to face.
    The two nodes at each end are held.
    """
    nodes, free = lengths.copy(), len(lengths) - 4
    slopes = np.empty(3)
    for _ in range(200):
        bands, rhs = np.zeros((free, 3)), np.zeros(free)
        for i in range(1, len(nodes) - 1):
            before, after = nodes[i] - nodes[i - 1], nodes[i + 1] - nodes[i]
            slopes[0], slopes[2] = stiffness[i] / before, stiffness[i] / after
            slopes[1] = -slopes[0] - slopes[2]
            banded.add_residual(bands, rhs, i - 3, slopes, stiffness[i] * math.log(after / before))
            slopes[0] = 1 / slack[i]
            banded.add_residual(bands, rhs, i - 2, slopes[:1], (nodes[i] - lengths[i]) / slack[i])
        move = np.zeros(len(nodes))
        move[2:-2] = banded.solve(bands, rhs)
        change = np.abs(np.diff(move) / np.diff(nodes)).max()
        nodes += move * min(1.0, 0.5 / max(change, 1e-30))
        if change < 1e-10:
            break
    return nodes
