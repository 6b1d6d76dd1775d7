"""Finds where a wrap's nose ends, which fixes its volume ratio.

A nose starts at a jump in the radius of curvature, of about the size of the channel. Errors of form
and reliefs move a flank by far less, so the nose is found by that scale, and never by how exactly
the flanks fit each other.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, dot
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.gaps import Gaps, measure_gaps
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER

# In channel widths: a gap that opens further than this is no longer a relief, and does not seal.
DEEPEST_RELIEF = 0.05
# Likewise: a nose that opens less than this seals down to the centre.
_LEAST_OPENING = 0.02
# Likewise, for a nose whose gap changes just as it does between two arcs that are not conjugates.
_LEAST_ARC_OPENING = 1e-3
# Likewise: the least jump in the radius of curvature that is the nose's own.
_LEAST_JUMP = 0.1


def find_seal(curve: Curve, noise: float) -> float:
    """Find the heading (tangent direction) of a wrap's innermost contact, in rad.

    It is `curve.start` if the nose seals down to the centre. `noise` is the points' scatter, in m.
    """
    # A nose takes less than a turn, and a pocket needs a turn beyond it.
    latest = max(min(curve.start + math.tau, min(curve.reach) - math.tau), curve.start)
    gaps = measure_gaps(curve, latest, noise)
    width = abs(gaps.width)
    relief = 2 * float(gaps.openings[gaps.headings >= latest].max())
    level = max(DEEPEST_RELIEF * width, 3 * gaps.form_error, relief, 20 * noise)
    is_open = (gaps.headings <= curve.start + math.tau) & (np.abs(gaps.openings) > level)
    if is_open.any():
        onset = _opening_onset(curve, gaps, int(np.flatnonzero(is_open)[-1]))
        return curve.start if onset is None else _snap_to_arc_end(curve, width, onset)
    end = _snap_to_arc_end(curve, width, perfect_nose_end(curve, width, curve.start))
    gaps = measure_gaps(curve, end, noise)
    strays, in_nose = np.abs(gaps.openings), gaps.headings < end
    beyond = strays[~in_nose & (gaps.headings < end + math.pi)].max(initial=0)
    share = _LEAST_ARC_OPENING if _opens_as_arcs_do(gaps, end) else _LEAST_OPENING
    least = max(share * width, 4 * beyond, 10 * noise)
    return end if strays[in_nose].max() > least else curve.start


def perfect_nose_end(curve: Curve, width: float, start: float) -> float:
    """The heading at which a perfect nose's first arc ends, at most half a turn after `start`.

    A perfect nose seals down to the centre. The flanks keep an even gap from the heading (tangent
    direction) `start` on, in rad. `width` is the channel's, in m.
    """
    return min(arc_end(curve, BOTH, width, start) or math.inf, start + math.pi)


def _opens_as_arcs_do(gaps: Gaps, end: float) -> bool:
    """Whether the gap changes as 1 − cos(`end` − ψ) in the nose, which ends at the heading `end`.

    That is so between two arcs whose radii do not differ by just the channel's width. An error of
    form, a relief or a spline's waves would follow that law only by chance.
    """
    in_nose = gaps.headings < end
    law, openings = 1 - np.cos(end - gaps.headings[in_nose]), gaps.openings[in_nose]
    misses = openings - law * (law @ openings) / (law @ law)
    return bool(np.linalg.norm(misses) < 0.15 * np.linalg.norm(openings))


def _opening_onset(curve: Curve, gaps: Gaps, opened: int) -> float | None:
    """The heading, at a knot if one is near, at which the gap starts to open towards the nose.

    `opened` is an index of `gaps` at which it is wide open. Returns None if the gap is still
    changing fast a whole turn from the nose.
    """
    sign, headings = np.sign(gaps.openings[opened]), gaps.headings[opened:]
    slopes = -sign * np.gradient(gaps.openings, gaps.headings)[opened:]
    is_calm = slopes < 0.3 * np.maximum.accumulate(slopes)
    calm = float(headings[is_calm.argmax()])
    if not is_calm.any() or calm > curve.start + math.tau:
        return None
    run = calm - float(headings[0])
    knots = [knot.heading for knot in curve.knots if -0.05 < knot.heading - calm < 1.5 * run + 0.05]
    return max(knots, key=lambda at: float(sign * _unshared_jump(curve, at, 0.15)), default=calm)


def _snap_to_arc_end(curve: Curve, width: float, onset: float) -> float:
    """Move `onset` to the end of the nose's longer arc, if that arc is what opens the gap there.

    `onset` is the heading at which the flank gap starts to open towards the nose, in rad. It is
    returned unchanged otherwise. `width` is the channel's, in m. Arcs that are nearly conjugates
    open the gap slowly, but each flank's own jump in curvature is plain to see.
    """
    found = (arc_end(curve, side, width, curve.start) for side in (INNER, OUTER))
    ends = [end for end in found if end is not None]
    last = max(ends, default=-math.inf)
    if last < onset - 0.25:
        return onset
    # The other flank's nose may go on beyond that arc, and be no arc itself.
    more = onset - last
    if more > 0.05 and abs(_unshared_jump(curve, onset, more)) > 3 * _LEAST_JUMP * width:
        return onset
    is_near = last < onset + 0.25 or (len(ends) == 2 and last - min(ends) < 0.5)
    # A polygon's involute has jumps all along, which both flanks share.
    return last if is_near or abs(_unshared_jump(curve, last, 0.3)) > _LEAST_JUMP * width else onset


def arc_end(curve: Curve, side: int, width: float, start: float) -> float | None:
    """The heading (tangent direction) at which a flank leaves the circle that it is on at `start`.

    `side` is INNER, OUTER, or BOTH for the channel's mid-line. `width` is the channel's, in m, and
    sets the tolerance. The flank is followed until no circle fits, and then that part is fitted by
    a circle and an involute, joined at each knot in turn. Returns None if it has no knot, or if one
    involute does as well.
    """
    headings = start + np.linspace(0, 1.5 * math.pi, 236)
    flanks = (INNER, OUTER) if side == BOTH else (side,)
    points = np.mean([each * curve.point(each, headings) for each in flanks], axis=0)
    supports = dot(1j * np.exp(1j * headings), points)
    circle = [np.ones_like(headings), np.cos(headings), np.sin(headings)]

    def fitted(count: int, *more: Floats) -> tuple[Floats, Floats]:
        """Fit a circle, and `more` columns, to the first `count` tangents' distances from (0, 0).

        Returns the residuals, and the coefficients of the columns in `more`.
        """
        columns = np.column_stack([*circle, *more])[:count]
        found = np.linalg.lstsq(columns, supports[:count])[0]
        return supports[:count] - columns @ found, found[3:]

    def joint(at: float) -> tuple[Floats, Floats]:
        """What a step and a ramp in the radius of curvature at `at` add to the supports."""
        turn = np.maximum(headings - at, 0.0)
        return 1 - np.cos(turn), turn - np.sin(turn)

    def misfit(*knots: float) -> float:
        """The norm of the residuals, in m, if the curvature may change at these headings."""
        return float(np.linalg.norm(fitted(count, *(c for at in knots for c in joint(at)))[0]))

    counts = range(20, len(headings), 3)
    count = next(
        (n for n in counts if np.abs(fitted(n)[0]).max() > DEEPEST_RELIEF * width), len(headings)
    )
    knots = [
        knot.heading
        for knot in curve.knots
        if knot.side * side >= 0 and start + 0.05 < knot.heading < headings[count - 1] - 0.1
    ]
    if not knots:
        return None
    best = min(knots, key=misfit)
    if misfit(best) > 0.5 * np.linalg.norm(fitted(count, headings)[0]):
        return None
    # A polygon's first corner may follow close behind the arc's end.
    for at in knots:
        if abs(at - best) > 0.02 and misfit(at, best) < 0.2 * misfit(best):
            step = fitted(count, *joint(at), *joint(best))[1][0]
            if abs(step) > 3 * _LEAST_JUMP * width:
                return min(at, best)
    return best


def _unshared_jump(curve: Curve, at: float, reach: float) -> float:
    """The jump in the radius of curvature at heading `at` that the two flanks do not share, in m.

    It is their mean difference over the turn `reach` before `at`, less that over `reach` after it.
    """
    headings = np.array([max(at - reach, curve.start - 1e-9), at, at + reach])
    lengths = curve.flank(INNER).length(headings) - curve.flank(OUTER).length(headings)
    within, beyond = np.diff(lengths) / np.diff(headings)
    return float(within - beyond)
