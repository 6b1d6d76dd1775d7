"""Stations along the mid-plane: where each cross-line of the arms meets the two walls.

Station u joins turning u + δ on the fixed wall to u − δ on the orbiting one, with δ such that
the chord meets both at equal angles. Its ends are then where one inscribed circle touches the
walls, so nodes face each other across the flank gap and the walls' chord errors cancel.

The mid-plane is that of Karagiorgis (1998), section 4.4.3. Here δ is the root, by Newton's method,
of (fixed(u + δ) − orbiting(u − δ)) · t(u) = 0, where t(u) is the walls' tangent at turning u.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel
from scrollmesh.meshgen.centre.cross_lines import BEND, FIXED, ORBITING
from scrollmesh.meshgen.centre.wall import at_turning


def facing_lines(pieces: Floats, heading: float, offset: complex, stations: Floats) -> Floats:
    """Find the arms' grid lines from wall to wall, as arcs that are normal to both: (station, 4).

    A station is here the angle, in rad, that the walls have turned through since the nose's
    inflection. `pieces` is `Wall.pieces`, and `heading` is the wall's direction at that inflection.
    `offset` is the orbiting wrap's, as x + iy in m. The columns are SLIDE, which is always 0, BEND,
    FIXED and ORBITING: see `cross_lines.py`.
    """
    lines = np.zeros((len(stations), 4))
    _fill_lines(pieces, heading, offset, stations, lines)
    return lines


@kernel()
def _fill_lines(
    pieces: Floats, heading: float, offset: complex, stations: Floats, lines: Floats
) -> None:
    """Fill `lines`, (station, 4), in place for `facing_lines`, whose arguments it takes.

    It solves for δ, the line's BEND, by Newton's method. Each δ is the first guess for the next.
    """
    shift = 0.0
    for i in range(len(stations)):
        u = stations[i]
        high = u if u < math.pi / 2 else math.pi / 2
        low = -high
        along = complex(math.cos(heading + u), -math.sin(heading + u))
        for _ in range(60):
            a, length_a, radius_a = at_turning(pieces, u + shift)
            b, length_b, radius_b = at_turning(pieces, shift - u)
            miss = ((a + b - offset) * along).real
            slope = (radius_a + radius_b) * math.cos(shift)
            if abs(miss) < 1e-13 * (radius_a + radius_b):
                break
            low, high = (low, shift) if miss > 0 else (shift, high)
            shift = shift - miss / slope if slope > 0 else low
            if not low < shift < high:
                shift = (low + high) / 2
        lines[i, FIXED], lines[i, ORBITING], lines[i, BEND] = length_a, length_b, shift


@kernel()
def station_through(pieces: Floats, heading: float, offset: complex, turning: float) -> float:
    """Find the station of the wall-to-wall grid line that starts at a place on the fixed wall.

    That place is where the wall has turned by `turning` rad since the nose's inflection. The
    station, in rad, is the mean of the turnings at the line's two ends. `pieces` is `Wall.pieces`,
    the table of the wall's shape. `heading` is the wall's direction at the inflection, in rad.
    `offset` is the orbiting wrap's, as x + iy in m.
    """
    a, u = at_turning(pieces, turning)[0], turning
    for _ in range(30):
        b, _, radius = at_turning(pieces, turning - 2 * u)
        chord = (a + b - offset) * complex(math.cos(heading + u), -math.sin(heading + u))
        step = chord.real / (chord.imag - 2 * radius * math.cos(turning - u))
        u -= step
        if abs(step) < 1e-13:
            break
    return u
