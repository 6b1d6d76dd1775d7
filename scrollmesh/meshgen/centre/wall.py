"""The fixed wrap's wall as one curve that compiled code can evaluate.

Its arc length s and its turning σ are zero at the nose's inflection, positive along the inner
flank and negative along the outer one. The fluid lies to the left as s grows.
"""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.geometry.wraps.wrap import Wrap

# The columns of `Wall.pieces`. Numba would compile `_piece` again for each plain int.
_TURN, _LENGTH, _HEADING, _X, _Y, _BASE, _RADIUS = np.arange(7, dtype=np.int64)


class Wall(NamedTuple):
    """A wrap's wall as a table of pieces of involute, with its nose perhaps rounded.

    Within `rounding` of the arc length `nose`, a cubic takes the place of a sharp corner.
    """

    # (flank, column, piece). The shorter flank is padded.
    pieces: Floats
    nose: float
    rounding: float


def build_wall(wrap: Wrap) -> Wall:
    """Put both flanks of a wrap into one table, with no rounding."""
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


# These kernels keep Python's error model. Numba compiles the product of complex numbers once for
# each model, with the options of its first user. For NumPy's, that is to be distortion.py.
@kernel(no_cpython_wrapper=True)
def _piece(pieces: Floats, column: np.int64, value: float) -> tuple[int, int]:
    """Find which piece of involute holds a place on the wall, as (flank, index of the piece).

    `pieces` is `Wall.pieces`. `value` is a turning in rad or an arc length in m, as `column` says.
    It is negative on the outer flank, which is flank 1. The inner is flank 0.
    """
    flank, low, high = 0 if value >= 0 else 1, 0, pieces.shape[2]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if pieces[flank, column, middle] <= abs(value) else (low, middle)
    return flank, low


@kernel(no_cpython_wrapper=True)
def _point(pieces: Floats, flank: int, k: int, turn: float) -> tuple[complex, complex]:
    """Find the point and the unit tangent `turn` radians into piece k of a flank.

    `pieces` is `Wall.pieces`. `flank` is 0 for the inner and 1 for the outer. Both results are
    x + iy.
    """
    heading, base = pieces[flank, _HEADING, k] + turn, pieces[flank, _BASE, k]
    along = complex(math.cos(heading), math.sin(heading))
    arm = complex(base, -pieces[flank, _RADIUS, k] - base * turn)
    return complex(pieces[flank, _X, k], pieces[flank, _Y, k]) + arm * along, along


@kernel(no_cpython_wrapper=True)
def at_turning(pieces: Floats, turning: float) -> tuple[complex, float, float]:
    """Find the wall's point as x + iy, its arc length and its radius of curvature, all in m.

    `turning` is the angle, in rad, that the wall has turned through since the nose's inflection. It
    and the arc length are negative on the outer flank. `pieces` is `Wall.pieces`.
    """
    flank, k = _piece(pieces, _TURN, turning)
    turn, first = abs(turning) - pieces[flank, _TURN, k], pieces[flank, _RADIUS, k]
    radius = first + pieces[flank, _BASE, k] * turn
    length = pieces[flank, _LENGTH, k] + turn * (first + radius) / 2
    return _point(pieces, flank, k, turn)[0], length if turning >= 0 else -length, radius


@kernel(no_cpython_wrapper=True)
def _on_wrap(pieces: Floats, length: float) -> tuple[complex, complex]:
    """Find the wall's point and unit tangent, as x + iy, with the nose not rounded.

    `length` is the arc length from the nose's inflection, in m, and negative on the outer flank.
    `pieces` is `Wall.pieces`, the table of the wall's shape.
    """
    flank, k = _piece(pieces, _LENGTH, length)
    run, first = abs(length) - pieces[flank, _LENGTH, k], pieces[flank, _RADIUS, k]
    turn = 0.0
    if run > 0:
        square = first**2 + 2 * pieces[flank, _BASE, k] * run
        turn = 2 * run / (first + math.sqrt(0.0 if square < 0 else square))
    point, along = _point(pieces, flank, k, turn)
    # A negative run is on the straight lead.
    return point + along * (0.0 if run > 0 else run), -along if flank else along


@kernel(no_cpython_wrapper=True)
def at_length(wall: Wall, length: float) -> tuple[complex, complex]:
    """Find the rounded wall's point at a signed arc length, and its derivative along the wall.

    `length` is in m from the nose's inflection, and negative on the outer flank.
    """
    pieces, nose, reach = wall
    if abs(length - nose) >= reach:
        return _on_wrap(pieces, length)
    (a, da), (b, db) = _on_wrap(pieces, nose - reach), _on_wrap(pieces, nose + reach)
    t, chord = (length - nose + reach) / (2 * reach), b - a
    mean = complex(chord.real / (2 * reach), chord.imag / (2 * reach))
    square, cube = 3 * mean - 2 * da - db, da + db - 2 * mean
    return a + 2 * reach * t * (da + t * (square + t * cube)), da + t * (2 * square + 3 * t * cube)


def along_wall(wall: Wall, lengths: Floats) -> tuple[Points, Points]:
    """Find the wall's points at some arc lengths, and their derivatives along the wall.

    `lengths` are in m from the nose's inflection, and negative on the outer flank.
    """
    points, tangents = np.empty(len(lengths), complex), np.empty(len(lengths), complex)
    _along_wall(*wall, lengths, points, tangents)
    return points, tangents


@kernel()
def _along_wall(
    pieces: Floats, nose: float, rounding: float, lengths: Floats, points: Points, tangents: Points
) -> None:
    """Fill `points` and `tangents` with the wall's, as x + iy, at the signed arc `lengths`.

    It serves `along_wall`. `pieces`, `nose` and `rounding` are the fields of a `Wall`.
    """
    wall = Wall(pieces, nose, rounding)
    for i in range(len(lengths)):
        points[i], tangents[i] = at_length(wall, lengths[i])
