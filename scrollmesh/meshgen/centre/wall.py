"""The fixed wrap's wall as one curve that compiled code can evaluate.

Its arc length s and its turning σ are zero at the tip's inflection, positive along the inner
flank and negative along the outer one. The fluid lies to the left as s grows.
"""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.geometry.wraps.wrap import Wrap

_TURN, _LENGTH, _HEADING, _X, _Y, _BASE, _RADIUS = range(7)


class Wall(NamedTuple):
    """Within `rounding` of the arc length `nose`, a cubic takes the place of a sharp corner."""

    # (flank, column, piece). The shorter flank is padded.
    pieces: Floats
    nose: float
    rounding: float


def build_wall(wrap: Wrap) -> Wall:
    flanks = wrap.inner, wrap.outer
    table = np.full((2, 7, max(len(f.headings) for f in flanks)), np.inf)
    for columns, f in zip(table, flanks, strict=True):
        columns[:, : len(f.headings)] = (
            f.headings - f.start_heading,
            f.lengths,
            f.headings,
            f.centres.real,
            f.centres.imag,
            f.bases,
            f.radii,
        )
    return Wall(table, 0.0, 0.0)


@kernel()
def _piece(pieces: Floats, column: int, value: float) -> tuple[int, int]:
    flank, low, high = 0 if value >= 0 else 1, 0, pieces.shape[2]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if pieces[flank, column, middle] <= abs(value) else (low, middle)
    return flank, low


@kernel()
def _point(pieces: Floats, flank: int, k: int, turn: float) -> tuple[complex, complex]:
    heading, base = pieces[flank, _HEADING, k] + turn, pieces[flank, _BASE, k]
    along = complex(math.cos(heading), math.sin(heading))
    arm = complex(base, -pieces[flank, _RADIUS, k] - base * turn)
    return complex(pieces[flank, _X, k], pieces[flank, _Y, k]) + arm * along, along


@kernel()
def at_turning(pieces: Floats, turning: float) -> tuple[complex, float, float]:
    """The point, the arc length and the radius of curvature."""
    flank, k = _piece(pieces, _TURN, turning)
    turn, first = abs(turning) - pieces[flank, _TURN, k], pieces[flank, _RADIUS, k]
    radius = first + pieces[flank, _BASE, k] * turn
    length = pieces[flank, _LENGTH, k] + turn * (first + radius) / 2
    return _point(pieces, flank, k, turn)[0], length if turning >= 0 else -length, radius


@kernel()
def _on_wrap(pieces: Floats, length: float) -> tuple[complex, complex]:
    """The point and the unit tangent."""
    flank, k = _piece(pieces, _LENGTH, length)
    run, first = abs(length) - pieces[flank, _LENGTH, k], pieces[flank, _RADIUS, k]
    turn = 0.0
    if run > 0:
        turn = 2 * run / (first + math.sqrt(max(first**2 + 2 * pieces[flank, _BASE, k] * run, 0.0)))
    point, along = _point(pieces, flank, k, turn)
    # A negative run is on the straight lead.
    return point + along * min(run, 0.0), -along if flank else along


@kernel()
def at_length(wall: Wall, length: float) -> tuple[complex, complex]:
    """The point, and its derivative along the wall."""
    pieces, nose, reach = wall
    if abs(length - nose) >= reach:
        return _on_wrap(pieces, length)
    (a, da), (b, db) = _on_wrap(pieces, nose - reach), _on_wrap(pieces, nose + reach)
    t, mean = (length - nose + reach) / (2 * reach), (b - a) / (2 * reach)
    square, cube = 3 * mean - 2 * da - db, da + db - 2 * mean
    return a + 2 * reach * t * (da + t * (square + t * cube)), da + t * (2 * square + 3 * t * cube)


@kernel()
def along_wall(wall: Wall, lengths: Floats) -> tuple[Points, Points]:
    """`at_length` for many."""
    points, tangents = np.empty(len(lengths), np.complex128), np.empty(len(lengths), np.complex128)
    for i in range(len(lengths)):
        points[i], tangents[i] = at_length(wall, lengths[i])
    return points, tangents
