"""Lays the mating wrap's points over the first wrap's, and fits one curve to both."""

import cmath
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from scrollmesh._support.arrays import cross
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.fit import Trace, refine
from scrollmesh.geometry.tracing.samples import Deviation, Samples

_POINTS = 4000


@dataclass(frozen=True, eq=False)
class Pair:
    """One curve that is fitted to both wraps' points, and how much the two wraps differ."""

    curve: Curve
    # The largest distance between the two fitted curves, with its place in the mate's frame.
    difference: Deviation
    # In radians: how far the last contact of either side lies beyond the one curve's end.
    longer: float


@lru_cache(maxsize=8)
def pair_up(first: Trace, mate: Trace) -> Pair:
    """Turn and shift the mate's points onto the first wrap, and fit one curve to both sets."""
    curve, other = first.fit.curve, mate.fit.curve
    drawn = mate.fit.samples.thinned(_POINTS)
    feet = other.feet(drawn)
    # The mate's own curve is free of its noise.
    smooth = drawn.points - feet.residuals * 1j * np.exp(1j * feet.headings)
    turn, shift = curve.start - other.start, curve.centre
    for _ in range(8):
        arms = (smooth - other.centre) * cmath.exp(1j * turn)
        laid = curve.feet(Samples(arms + shift, feet.sides, feet.headings + turn))
        normals = 1j * np.exp(1j * laid.headings)
        columns = np.column_stack([normals.real, normals.imag, cross(arms, normals)])
        x, y, more = np.linalg.lstsq(columns, -laid.residuals)[0]
        turn, shift = turn + more, shift + complex(x, y)
    worst = np.abs(laid.residuals).argmax()
    difference = Deviation(float(abs(laid.residuals[worst])), complex(drawn.points[worst]))

    points = (drawn.points - other.centre) * cmath.exp(1j * turn) + shift
    both = first.fit.samples.thinned(_POINTS) + replace(laid, points=points)
    # Each inner flank seals against the other wrap's outer flank.
    ends = np.minimum(curve.reach, np.array(other.reach[::-1]) + turn)
    longer = float(max(ends - min(curve.reach), key=abs))
    return Pair(refine(curve, both, first.outline.noise).curve, difference, longer)
