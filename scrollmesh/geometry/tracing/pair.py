"""Lays two measured wraps together. They are conjugate, but need be neither equal nor exact.

Each flank is fitted for itself. With h the distance from the origin to a flank's tangent, and the
mate turned by τ, the opening at a contact is

    side 1:  n·C − W − h_inner(ψ) − h_mate,outer(ψ − τ),
    side 2:  n·C − W − h_mate,inner(ψ − τ) − h_outer(ψ).

τ, the vector C and the channel's width W make the sum of their sizes least. So the median opening
is 0 on each side, and a relief does not move the wraps.
"""

import cmath
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from scrollmesh._support.arrays import Floats, dot
from scrollmesh.geometry.tracing.curve import CORNER, Curve, Knot
from scrollmesh.geometry.tracing.fit import Trace
from scrollmesh.geometry.tracing.nose_end import find_seal
from scrollmesh.geometry.tracing.samples import INNER, OUTER
from scrollmesh.geometry.tracing.to_wrap import placed_wrap, whole_turns
from scrollmesh.geometry.wraps.wrap import Wrap

# In radians: wraps that differ in length by this differ in displacement by about 0.1 %.
SAME_LENGTH = 0.01
_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class MeasuredPair:
    """Two measured wraps in one frame, and the width of the channel between them.

    `centre` is our origin in the frame of the first wrap's outline. `difference` is the largest
    distance between the two wraps' spirals. `unused` is the turn of an inner flank that has no
    outer flank to seal on.
    """

    fixed: Wrap
    orbiting: Wrap
    centre: complex
    width: float
    difference: float
    unused: float


@lru_cache(maxsize=8)
def measure_pair(first: Trace, mate: Trace) -> MeasuredPair:
    """Place two measured wraps so that they seal best. `mate` may be `first` itself."""
    noise, fixed = max(first.outline.noise, mate.outline.noise), first.measured.curve
    turn, both, width = _align(fixed, mate.measured.curve, noise)
    orbiting = _turned(mate.measured.curve, 0.0 if mate is first else turn)
    apart, difference = _best_shift(fixed, orbiting)
    curves, centres = (fixed, orbiting), ((both + apart) / 2, (both - apart) / 2)
    sides = [_side_curve(own, other, width) for own, other in (curves, curves[::-1])]
    ends = [min(side.reach) for side in sides]
    if abs(ends[0] - ends[1]) < SAME_LENGTH:
        ends = [min(ends)] * 2
    seals = [find_seal(side, noise) for side in sides]
    shift = whole_turns(fixed, centres[0], seals[0])
    wraps = (
        placed_wrap(curve, centre, shift, side, seal, end, max(ends))
        for curve, centre, side, seal, end in zip(curves, centres, sides, seals, ends, strict=True)
    )
    unused = max(side.reach[0] - min(side.reach) for side in sides)
    return MeasuredPair(next(wraps), next(wraps), centres[0], width, difference, unused)


def _support(curve: Curve, side: int, headings: Floats) -> Floats:
    """The signed distance from the origin to a flank's tangent at each heading."""
    return dot(1j * np.exp(1j * headings), curve.point(side, headings))


def _spiral_headings(start: float, end: float) -> Floats:
    """Evenly spaced headings from beyond the nose to `end`, where the flanks are spirals.

    A heading is the tangent's direction, in rad, and `start` is the nose's. They begin a turn after
    `start`, or sooner if that leaves less than the turn that a pocket needs.
    """
    return np.linspace(max(min(start + math.tau, end - math.tau), start), end, _SAMPLES)


def _align(fixed: Curve, mate: Curve, noise: float) -> tuple[float, complex, float]:
    """Fit the position in which two measured wraps seal best against each other.

    Returns the mate's turn τ in rad, the sum C of the two wraps' centres as x + iy, and the
    channel's width W, in m. `noise` is the points' scatter, in m.
    """
    found = np.array([fixed.start - mate.start, 0.0, 0.0, 0.0])

    def openings(values: Floats, headings: list[Floats]) -> Floats:
        """The flank gap's errors on both sides, in units of the noise, as one array.

        `values` is τ, C's x and y, and W. `headings` has the contacts to test on each side.
        """
        turn, x, y, width = values
        found = np.concatenate(
            [
                dot(1j * np.exp(1j * at), complex(x, y))
                - (width + _support(fixed, side, at) + _support(mate, -side, at - turn))
                for side, at in zip((INNER, OUTER), headings, strict=True)
            ]
        )
        return np.asarray(found / noise)

    for loss in ("linear", "soft_l1"):
        start = max(fixed.start, mate.start + found[0])
        ends = np.minimum(fixed.reach, np.array(mate.reach[::-1]) + found[0])
        headings = [_spiral_headings(start, end) for end in ends]
        found = least_squares(openings, found, loss=loss, x_scale="jac", args=(headings,)).x
    return float(found[0]), complex(found[1], found[2]), float(found[3])


def _turned(curve: Curve, turn: float) -> Curve:
    """Return the curve turned anticlockwise about (0, 0) by `turn`, in rad."""
    return replace(
        curve,
        knots=tuple(knot._replace(heading=knot.heading + turn) for knot in curve.knots),
        reach=(curve.reach[0] + turn, curve.reach[1] + turn),
        origin=curve.origin * cmath.exp(1j * turn),
    )


def _best_shift(fixed: Curve, orbiting: Curve) -> tuple[complex, float]:
    """The shift that lays the orbiting spirals best on the fixed ones, and the largest miss.

    Each flank may lie evenly off its twin, as where one wall is thicker.
    """
    headings = _spiral_headings(
        max(fixed.start, orbiting.start), min(*fixed.reach, *orbiting.reach)
    )
    normals = 1j * np.exp(1j * headings)
    misses = np.array(
        [_support(fixed, s, headings) - _support(orbiting, s, headings) for s in (INNER, OUTER)]
    )
    columns = np.column_stack([normals.real, normals.imag, np.ones(len(headings)), headings])
    shift = complex(*np.linalg.lstsq(columns, misses.mean(axis=0))[0][:2])
    return shift, float(np.abs(misses - dot(normals, shift)).max())


def _side_curve(own: Curve, other: Curve, width: float) -> Curve:
    """Join the inner flank of `own` and the outer flank of `other` into one curve.

    `find_seal` can then find that side's innermost contact.
    """
    start, knots = min(own.start, other.start), []
    for curve, side in ((own, INNER), (other, OUTER)):
        if curve.start > start:
            knots.append(Knot(start, side, CORNER))
        knots += [knot for knot in curve.knots if knot.side == side]
    return replace(own, reach=(own.reach[0], other.reach[1]), width=width).with_knots(knots)
