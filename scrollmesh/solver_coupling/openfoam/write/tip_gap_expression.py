"""A wrap's tip gap as an expression in the solver's position and time.

A collar's cells travel along the wrap, so no list of faces could hold an uneven gap. A face finds
its own place instead: its *winding* is its polar angle about the wrap's origin, plus the whole
turns that its radius shows. The gap is a line of straight pieces in that winding.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.scroll import Scroll

# In m. It stands for a gap that is closed, and leaks a millionth of what 10 µm would.
LEAST_GAP = 1e-7
# The straight pieces follow the gap to this share of its greatest, and the winding to this in rad.
_GAP_TOLERANCE, _WINDING_TOLERANCE = 0.01, 0.5
# OpenFOAM reads no longer strings than about 1000 letters.
_TERMS_IN_A_LINE = 12


def gap_expression(
    scroll: Scroll, side: int, start_angle: float, speed: float
) -> tuple[str, tuple[str, ...]]:
    """Write the tip gap of a side's wrap as an expression in m, with the variables that it needs.

    The crank angle is `start_angle` + `speed`·time, and the shaft lies along the solver's x. `side`
    is 0 for the fixed wrap and 1 for the orbiting. An even gap is a plain number.
    """
    own = scroll.sides[side]
    headings, gaps = own.tip_headings, np.maximum(own.tip_gaps, LEAST_GAP)
    if np.ptp(gaps) == 0:
        return repr(float(gaps[0])), ()
    # Within the nose, the gap is that at the start of the spirals.
    spiral = headings >= own.own.involute_seal
    headings, gaps = headings[spiral], gaps[spiral]
    middles = (own.own.inner.point(headings) + own.own.outer.point(headings)) / 2
    windings, radii = np.unwrap(np.angle(middles)), np.maximum.accumulate(np.abs(middles))

    variables = ["px = pos().y()", "py = pos().z()"]
    if side == 1:
        radius, phase = _orbit(scroll, start_angle, speed)
        variables = [
            f"px = {radius:.9g} * cos({phase}) - pos().y()",
            f"py = {radius:.9g} * sin({phase}) - pos().z()",
        ]
    variables += [
        "polar = atan2(py, px)",
        "radius = hypot(px, py)",
        *_pieces("guess", "radius", radii, windings, _WINDING_TOLERANCE),
        f"winding = polar + {math.tau:.9g} * floor((guess - polar) / {math.tau:.9g} + 0.5)",
        *_pieces("local", "winding", windings, gaps, _GAP_TOLERANCE * float(gaps.max())),
    ]
    return f"max(local, {LEAST_GAP})", tuple(variables)


def orbit_velocity(scroll: Scroll, start_angle: float, speed: float, share: float) -> str:
    """Write `share` times the orbiting scroll's velocity as an OpenFOAM expression in time.

    It is a vector in the solver's axes, with the shaft along x. The crank angle is `start_angle` +
    `speed`·time, in rad.
    """
    radius, phase = _orbit(scroll, start_angle, speed)
    return f"({share * speed * radius:.9g}) * vector(0, sin({phase}), -cos({phase}))"


def _orbit(scroll: Scroll, start_angle: float, speed: float) -> tuple[float, str]:
    """Give the orbit's radius in m, and the direction of the orbiting scroll's offset as text.

    The text is an OpenFOAM expression in time() for the angle from the machine's x axis, in rad.
    That angle falls as the crank angle, `start_angle` + `speed`·time, rises.
    """
    offset = complex(scroll.offset(start_angle))
    return abs(offset), f"{math.atan2(offset.imag, offset.real):.9g} - ({speed:.12g}) * time()"


def _pieces(name: str, argument: str, xs: Floats, ys: Floats, tolerance: float) -> list[str]:
    """Write assignments that make `name` follow the points (xs, ys) in straight pieces.

    It is a function of `argument`, and keeps its end values beyond them. The lines are OpenFOAM's
    "name = expression". They use only enough of the points to stay within `tolerance` of every y.
    """
    rising = np.append(True, xs[1:] > np.maximum.accumulate(xs)[:-1])
    xs, ys = xs[rising], ys[rising]
    knots = [0, len(xs) - 1]
    while (misses := np.abs(np.interp(xs, xs[knots], ys[knots]) - ys)).max() > tolerance:
        knots = sorted([*knots, int(misses.argmax())])
    slopes = np.diff(ys[knots]) / np.diff(xs[knots])
    bends = np.diff(slopes, prepend=0, append=0)
    terms = [
        f"({bend:.9g}) * max({argument} - ({x:.9g}), 0)"
        for x, bend in zip(xs[knots], bends, strict=True)
    ]
    lines, total = [], f"({ys[0]:.9g})"
    for first in range(0, len(terms), _TERMS_IN_A_LINE):
        lines.append(f"{name} = {' + '.join([total, *terms[first : first + _TERMS_IN_A_LINE]])}")
        total = name
    return lines
