"""Finds where a wrap's tip ends, which fixes its volume ratio.

A tip starts at a jump in the radius of curvature, of about the size of the channel. Errors of form
and reliefs move a flank by far less, so the tip is found by that scale, and never by how exactly
the flanks fit each other.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, dot
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.gaps import Gaps, measure_gaps
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER

# In channel widths: a gap that opens further than this has parted, and is no longer relieved.
DEEPEST_RELIEF = 0.05
# Likewise: a tip that opens less than this seals down to the centre.
_LEAST_PARTING = 0.02
# Likewise: the least jump in the radius of curvature that is the tip's own.
_LEAST_JUMP = 0.1


def find_seal(curve: Curve, noise: float) -> float:
    """The heading of the innermost contact: `curve.start` if the tip seals down to the centre."""
    # A tip takes less than a turn, and a pocket needs a turn beyond it.
    latest = max(min(curve.start + math.tau, min(curve.reach) - math.tau), curve.start)
    gaps = measure_gaps(curve, latest, noise)
    width = abs(gaps.width)
    relief = 2 * float(gaps.openings[gaps.headings >= latest].max())
    level = max(DEEPEST_RELIEF * width, 3 * gaps.form_error, relief, 20 * noise)
    is_parted = (gaps.headings <= curve.start + math.tau) & (np.abs(gaps.openings) > level)
    if is_parted.any():
        onset = _onset(curve, gaps, int(np.flatnonzero(is_parted)[-1]))
        return curve.start if onset is None else _at_arcs(curve, width, onset)
    end = _at_arcs(curve, width, perfect_tip_end(curve, width, curve.start))
    gaps = measure_gaps(curve, end, noise)
    strays, in_tip = np.abs(gaps.openings), gaps.headings < end
    beyond = strays[~in_tip & (gaps.headings < end + math.pi)].max(initial=0)
    least = max(_LEAST_PARTING * width, 4 * beyond, 10 * noise)
    return end if strays[in_tip].max() > least else curve.start


def perfect_tip_end(curve: Curve, width: float, start: float) -> float:
    """Where the first arc ends of flanks that are conjugates from `start`: within half a turn."""
    return min(_arc_end(curve, BOTH, width, start) or math.inf, start + math.pi)


def _onset(curve: Curve, gaps: Gaps, parted: int) -> float | None:
    """The knot at which the gap starts to open as fast as it does at the index `parted`."""
    sign, headings = np.sign(gaps.openings[parted]), gaps.headings[parted:]
    slopes = -sign * np.gradient(gaps.openings, gaps.headings)[parted:]
    is_calm = slopes < 0.3 * np.maximum.accumulate(slopes)
    calm = float(headings[is_calm.argmax()])
    if not is_calm.any() or calm > curve.start + math.tau:
        return None
    run = calm - float(headings[0])
    knots = [knot.heading for knot in curve.knots if -0.05 < knot.heading - calm < 1.5 * run + 0.05]
    return max(knots, key=lambda at: float(sign * _unshared_jump(curve, at, 0.15)), default=calm)


def _at_arcs(curve: Curve, width: float, onset: float) -> float:
    """Where the longer of the tip's two arcs ends, if that is what opens the gap at `onset`.

    Arcs that are nearly conjugates open it slowly, but each flank's own jump is plain to see.
    """
    found = (_arc_end(curve, side, width, curve.start) for side in (INNER, OUTER))
    ends = [end for end in found if end is not None]
    last = max(ends, default=-math.inf)
    if last < onset - 0.25:
        return onset
    # The other flank's tip may go on beyond that arc, and be no arc itself.
    more = onset - last
    if more > 0.05 and abs(_unshared_jump(curve, onset, more)) > 3 * _LEAST_JUMP * width:
        return onset
    is_near = last < onset + 0.25 or (len(ends) == 2 and last - min(ends) < 0.5)
    # A polygon's involute has jumps all along, which both flanks share.
    return last if is_near or abs(_unshared_jump(curve, last, 0.3)) > _LEAST_JUMP * width else onset


def _arc_end(curve: Curve, side: int, width: float, start: float) -> float | None:
    """Where a flank, or with `BOTH` the mid-plane, leaves the circle that it is on at `start`.

    Its support function is followed until no circle fits, and then that stretch is fitted by a
    circle and an involute, joined at each knot in turn. None if one involute does as well.
    """
    headings = start + np.linspace(0, 1.5 * math.pi, 236)
    flanks = (INNER, OUTER) if side == BOTH else (side,)
    points = np.mean([each * curve.point(each, headings) for each in flanks], axis=0)
    supports = dot(1j * np.exp(1j * headings), points)
    circle = [np.ones_like(headings), np.cos(headings), np.sin(headings)]

    def fitted(count: int, *more: Floats) -> tuple[Floats, Floats]:
        columns = np.column_stack([*circle, *more])[:count]
        found = np.linalg.lstsq(columns, supports[:count])[0]
        return supports[:count] - columns @ found, found[3:]

    def joint(at: float) -> tuple[Floats, Floats]:
        """What a step and a ramp in the radius of curvature add."""
        turn = np.maximum(headings - at, 0.0)
        return 1 - np.cos(turn), turn - np.sin(turn)

    def misfit(*knots: float) -> float:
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
    """How much more the flanks' mean radii differ just within a heading than just beyond it."""
    headings = np.array([max(at - reach, curve.start - 1e-9), at, at + reach])
    lengths = curve.flank(INNER).length(headings) - curve.flank(OUTER).length(headings)
    within, beyond = np.diff(lengths) / np.diff(headings)
    return float(within - beyond)
