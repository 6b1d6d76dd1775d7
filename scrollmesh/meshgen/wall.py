"""The fixed wrap's wall as one curve that compiled code can evaluate.

Its arc length s and its turning σ are zero at the tip's inflection, positive along the inner
flank and negative along the outer one.
"""

import math

import numpy as np
from numba import njit

from scrollmesh.arrays import Floats
from scrollmesh.geometry.wrap import Wrap

_TURN, _LENGTH, _HEADING, _X, _Y, _BASE, _RADIUS = range(7)


def wall_table(wrap: Wrap) -> Floats:
    """The pieces of both flanks: (flank, piece, column)."""
    return np.array(
        [
            np.column_stack(
                [
                    f.headings - f.start_heading,
                    f.lengths,
                    f.headings,
                    f.centres.real,
                    f.centres.imag,
                    f.bases,
                    f.radii,
                ]
            )
            for f in (wrap.inner, wrap.outer)
        ]
    )


@njit(cache=True)
def _piece(wall: Floats, column: int, value: float) -> Floats:
    pieces = wall[0 if value >= 0 else 1]
    k = len(pieces) - 1
    while k > 0 and pieces[k, column] > abs(value):
        k -= 1
    return pieces[k]  # type: ignore[no-any-return]


@njit(cache=True)
def _point(piece: Floats, turn: float) -> complex:
    heading = piece[_HEADING] + turn
    arm = complex(piece[_BASE], -piece[_RADIUS] - piece[_BASE] * turn)
    return complex(piece[_X], piece[_Y]) + arm * complex(math.cos(heading), math.sin(heading))


@njit(cache=True)
def at_turning(wall: Floats, turning: float) -> tuple[complex, float, float]:
    """The point, the arc length and the radius of curvature."""
    piece = _piece(wall, _TURN, turning)
    turn = abs(turning) - piece[_TURN]
    radius = piece[_RADIUS] + piece[_BASE] * turn
    length = piece[_LENGTH] + turn * (piece[_RADIUS] + radius) / 2
    return _point(piece, turn), length if turning >= 0 else -length, radius


@njit(cache=True)
def at_length(wall: Floats, length: float) -> complex:
    piece = _piece(wall, _LENGTH, length)
    run = abs(length) - piece[_LENGTH]
    radius = math.sqrt(piece[_RADIUS] ** 2 + 2 * piece[_BASE] * run)
    return _point(piece, 2 * run / (piece[_RADIUS] + radius) if run > 0 else 0.0)
