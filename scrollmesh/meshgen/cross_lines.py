"""Cross-lines: the nodes between a station's two wall nodes.

In the chord's own frame, which runs from 0 on the fixed wall to 1 on the orbiting one, the node
at fraction f is  f·m / (1 − f + f·m).  The complex number m is the line's *shape*: its argument
bends the chord into a circular arc, and its modulus slides the nodes along that arc.
"""

import cmath

import numpy as np
from numba import njit

from scrollmesh.arrays import Floats, Points
from scrollmesh.meshgen import banded


@njit(cache=True)
def arc_nodes(shapes: Points, fractions: Floats) -> Points:
    nodes = np.empty((len(shapes), len(fractions)), dtype=np.complex128)
    for i, shape in enumerate(shapes):
        for j, f in enumerate(fractions):
            nodes[i, j] = f * shape / (1 - f + f * shape)
    return nodes


@njit(cache=True)
def normal_bends(fixed: Points, orbiting: Points) -> Floats:
    """For each station, the bend of the arc that is normal to both walls."""
    bends = np.zeros(len(fixed))
    for i in range(1, len(fixed) - 1):
        ratio = (fixed[i + 1] - fixed[i - 1]) / (orbiting[i + 1] - orbiting[i - 1])
        bends[i] = cmath.phase(ratio) / 2
    return bends


@njit(cache=True)
def orthogonal_slides(fixed: Points, orbiting: Points, bends: Floats, pull: float) -> Floats:
    """The log of each shape's modulus, from station 0, where symmetry makes it zero.

    Round a small tip the arcs fan out, and lines through equal fractions would cut them
    obliquely. Their orthogonal trajectories differ only in modulus, so one least-squares fit
    straightens all the rows. `pull` keeps the nodes from crowding against one wall.
    """
    chords = orbiting - fixed
    middles = fixed + chords * (0.5 + 0.5j * np.tan(bends / 2))
    reach = np.abs(chords) / (4 * np.cos(bends / 2) ** 2)
    count = len(fixed) - 1
    bands, rhs, slopes = np.zeros((count, 2)), np.zeros(count), np.empty(2)
    for i in range(count):
        across = chords[i] / abs(chords[i]) + chords[i + 1] / abs(chords[i + 1])
        step = (middles[i + 1] - middles[i]) * abs(across) / across
        slopes[1] = (reach[i] + reach[i + 1]) / (2 * abs(step.imag))
        slopes[0] = -slopes[1]
        banded.add_residual(bands, rhs, i - 1, slopes, step.real / abs(step.imag))
        slopes[0] = pull
        banded.add_residual(bands, rhs, i, slopes[:1], 0.0)
    return np.append(0.0, banded.solve(bands, rhs))
