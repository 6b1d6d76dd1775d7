"""Cross-lines, each a row of four numbers, and the nodes on them.

FIXED and ORBITING are the arc lengths of its two ends on their own wraps. In the chord's frame,
which runs from 0 on the fixed wall to 1 on the orbiting one, the node at fraction f is

    f·m / (1 − f + f·m),    m = exp(SLIDE + i·BEND).

BEND turns the chord into a circular arc, and SLIDE moves the nodes along that arc.
"""

import cmath
import math

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.meshgen.centre.wall import Wall, along_wall

SLIDE, BEND, FIXED, ORBITING = range(4)


def line_nodes(
    wall: Wall, offset: complex, lines: Floats, fractions: Floats, moves: tuple[Points, Points]
) -> Points:
    """Place nodes on grid lines that run from wall to wall, as x + iy in m: (line, fraction).

    `lines` is (line, 4): SLIDE, BEND, and the arc lengths of the ends on the FIXED and the ORBITING
    wrap. `fractions` run from 0 on the first to 1 on the second. `offset` is the orbiting wrap's.
    `moves` shift each line's two ends off `wall`, each in its own wrap's frame.
    """
    ends = [along_wall(wall, lines[:, end].copy())[0] for end in (FIXED, ORBITING)]
    starts = ends[0] + moves[0]
    nodes = np.empty((len(lines), len(fractions)), complex)
    _fill_nodes(starts, offset - (ends[1] + moves[1]) - starts, lines, fractions, nodes)
    return nodes


@kernel(error_model="numpy")
def _fill_nodes(
    starts: Points, chords: Points, lines: Floats, fractions: Floats, nodes: Points
) -> None:
    """Fill `nodes`, (line, fraction), with points at `fractions` along arcs from wall to wall.

    Each arc has a start and a chord, as x + iy. `lines` gives its BEND and its nodes' SLIDE.
    """
    for i in range(len(lines)):
        start, chord = starts[i], chords[i]
        shape = cmath.exp(complex(lines[i, SLIDE], lines[i, BEND]))
        for j in range(len(fractions)):
            # Numba's complex division guards against overflow, at several times the cost.
            above = fractions[j] * shape
            below = 1 - fractions[j] + above
            share = above * below.conjugate() * (1 / (below.real**2 + below.imag**2))
            nodes[i, j] = start + chord * share


def between_lines(lines: Floats, places: Floats) -> Floats:
    """Interpolate between grid lines, (line, 4), by Catmull and Rom's cubic: (place, 4).

    `places` are fractional indices into `lines`. Before line 0 lies the image of line 1, on the
    other side of the centre of symmetry.
    """
    image = -lines[1, SLIDE], -lines[1, BEND], lines[1, ORBITING], lines[1, FIXED]
    found = np.empty((len(places), 4))
    _fill_between(np.vstack([image, lines]), places, found)
    return found


@kernel(error_model="numpy")
def _fill_between(lines: Floats, places: Floats, found: Floats) -> None:
    """Fill `found`, (place, 4), with `lines` interpolated at the fractional indices `places`.

    It serves `between_lines`. Here `lines` has an extra first row, which counts as index −1.
    """
    last = len(lines) - 4
    for i in range(len(places)):
        k = math.floor(places[i]) if places[i] < last else last
        t = places[i] - k
        for v in range(4):
            a, b, c, d = lines[k, v], lines[k + 1, v], lines[k + 2, v], lines[k + 3, v]
            cubic = 2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)
            found[i, v] = b + t / 2 * (c - a + t * cubic)
