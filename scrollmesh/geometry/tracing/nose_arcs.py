"""Measures the arcs of a fitted nose as a whole, which gives the default place of the port.

A spline waves by a few micrometres about the arc that it stands for. The fit follows it with short
pieces, whose own centres lie millimetres apart. So one circle is fitted to the whole arc. With h
the distance from the origin to the tangent at the heading ψ, and n the normal there, it solves

    h(ψ) = n·centre − radius − base·(ψ − ψ₀)

by least squares. `base` is 0 for a circle, and the base circle's radius for an involute.
"""

import cmath
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import dot
from scrollmesh.geometry.tracing.curve import ARC, Curve
from scrollmesh.geometry.tracing.nose_end import arc_end
from scrollmesh.geometry.tracing.samples import INNER, OUTER
from scrollmesh.geometry.wraps.wrap import NoseArcs, Wrap

# In radians: the ends of an arc that a spline blends into its neighbours, and the shortest arc.
_BLEND, _SHORTEST = 0.05, 0.25
# In channel widths: the largest root mean square distance from a flank to its circle or involute.
_MOST_MISS = 2e-3
# Likewise: the first piece of the fit stands for the whole arc if they agree so well.
_SAME = 3e-3


class _Involute(NamedTuple):
    """An involute or a circle that is fitted to a part of a flank. Lengths are in m."""

    centre: complex
    # The radius of curvature at the nose's inflection.
    radius: float
    base: float
    # The root mean square distance from the flank.
    miss: float


def with_nose_arcs(wrap: Wrap, curve: Curve, origin: complex, width: float) -> Wrap:
    """Return the wrap with the centre and the radii of its nose's whole arcs.

    `wrap` was made from `curve`, and `origin` is its origin in the curve's frame. `width` is the
    channel's, in m. A wrap whose first pieces are those arcs is returned as it is.
    """
    own = NoseArcs(wrap.concave_centre, wrap.concave_radius, wrap.convex_radius)
    found = own
    if concave := _concave_arc(curve, width) or _start_of_spiral(curve, width):
        centre, radius = concave[0] - origin, concave[1]
        if abs(centre - own.concave_centre) > _SAME * width:
            found = found._replace(concave_centre=centre, concave_radius=radius)
    elif not _starts_with_an_arc(curve):
        found = found._replace(is_clear=False)
    if _has_several_curves(curve, wrap.involute_seal - wrap.inner.start_heading, width):
        found = found._replace(is_clear=False)
    convex = _whole_arc(curve, OUTER, width)
    if convex is not None and abs(convex.radius - own.convex_radius) > _SAME * width:
        found = found._replace(convex_radius=max(convex.radius, 0.0))
    return wrap if found == own else replace(wrap, nose=found)


def _concave_arc(curve: Curve, width: float) -> tuple[complex, float] | None:
    """The centre and the radius of the nose's concave arc, in m, or None if it has none."""
    arc = _whole_arc(curve, INNER, width)
    return (arc.centre, arc.radius) if arc is not None and arc.radius > width / 2 else None


def _start_of_spiral(curve: Curve, width: float) -> tuple[complex, float] | None:
    """The port's place and the first radius, in m, if the inner spiral runs right up to the nose.

    As for a built-in round nose, the place is the centre of curvature where the radius is first as
    large as the channel's `width`. Returns None if the flank does not start as an involute.
    """
    spiral = _fitted(curve, INNER, curve.start + math.pi, is_circle=False)
    if spiral.miss > _MOST_MISS * width or spiral.base <= 0:
        return None
    turn = min(max((width - spiral.radius) / spiral.base, 0.0), math.pi)
    return spiral.centre + cmath.rect(spiral.base, curve.start + turn), max(spiral.radius, 0.0)


def _starts_with_an_arc(curve: Curve) -> bool:
    """Whether the first piece of the inner flank is an arc, and too long to be a spline's wave."""
    k = next(k for k, knot in enumerate(curve.knots) if knot.side != OUTER)
    return bool(curve.knots[k].kind == ARC and curve.spans[k] > _SHORTEST)


def _has_several_curves(curve: Curve, turn: float, width: float) -> bool:
    """Whether more than the spiral follows the inner flank's first arc, within the nose.

    That arc is then only a part of the concave side. The nose turns by `turn`, in rad.
    """
    first, last = arc_end(curve, INNER, width, curve.start), curve.start + turn
    if first is None or first > last - _SHORTEST:
        return False
    onward = _fitted(curve, INNER, last + 2 * _SHORTEST, is_circle=False, first=first)
    return onward.miss > _MOST_MISS * width


def _whole_arc(curve: Curve, side: int, width: float) -> _Involute | None:
    """The circle that the INNER or OUTER flank follows from the inflection, or None.

    `width` is the channel's, in m, and sets the tolerance.
    """
    end = arc_end(curve, side, width, curve.start)
    if end is None or end - curve.start < _SHORTEST:
        return None
    circle = _fitted(curve, side, end, is_circle=True)
    # A short part of a spiral is close to a circle too, but its radius grows as the spiral's does.
    lengths = curve.flank(INNER).length(curve.reach[0] - np.array([math.tau, math.pi, 0.0]))
    growth = float(np.diff(lengths, 2)[0]) / math.pi**2
    spiral = _fitted(curve, side, end, is_circle=False)
    is_spiral = abs(spiral.base - growth) < growth / 2
    return None if is_spiral or circle.miss > _MOST_MISS * width else circle


def _fitted(
    curve: Curve, side: int, end: float, *, is_circle: bool, first: float | None = None
) -> _Involute:
    """Fit a circle or an involute to a flank, as far as the heading `end`, in rad.

    It starts at the heading `first`, or else at the inflection.
    """
    headings = np.linspace((curve.start if first is None else first) + _BLEND, end - _BLEND, 200)
    # On either flank, these point to the centre of curvature.
    normals = side * 1j * np.exp(1j * headings)
    columns = [normals.real, normals.imag, -np.ones_like(headings), curve.start - headings]
    matrix = np.column_stack(columns[:3] if is_circle else columns)
    supports = dot(normals, curve.point(side, headings))
    found = np.linalg.lstsq(matrix, supports)[0]
    miss = float(np.sqrt(np.mean((supports - matrix @ found) ** 2)))
    base = 0.0 if is_circle else float(found[3])
    return _Involute(complex(found[0], found[1]), float(found[2]), base, miss)
