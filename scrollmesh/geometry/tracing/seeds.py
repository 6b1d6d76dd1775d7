"""The curves that a fit starts from."""

import math

import numpy as np

from scrollmesh.geometry.tracing.curve import CORNER, Curve, Knot
from scrollmesh.geometry.tracing.outline import Outline, simplified
from scrollmesh.geometry.tracing.samples import INNER, OUTER

# In radians: the turn between two chords that counts as a corner, and half that of a straight part.
_SHARP, _STRAIGHT = 0.3, 1e-3


def plain_seed(outline: Outline) -> Curve:
    """The simplest curve to start a fit from: one piece for each flank."""
    headings = outline.flanks.headings
    start = float(headings.min())
    return Curve((Knot(start, OUTER), Knot(start, INNER)), (headings[-1], headings[0]))


def faceted_seed(outline: Outline, rough: Curve) -> Curve:
    """A curve to start a fit from: `rough`, with knots added at the nose's corners and flats.

    No point has a heading within a corner's turn, so a fit does not find a flat between two.
    """
    curve, flanks = plain_seed(outline), outline.flanks
    vertices = simplified(flanks.points, outline.sag)
    chords = np.diff(flanks.points[vertices])
    headings = np.unwrap(np.angle(chords))
    # By whole turns only, since a flat's own heading is exact.
    headings += math.tau * round((curve.start - headings.min()) / math.tau)
    nose, knots = int(headings.argmin()), []
    # A curve that starts at a corner has already turned a little by the middle of its first chord.
    gentle, sharp = np.sort(headings[[nose - 1, nose + 1]] - headings[nose])
    start = headings[nose] - (gentle / 2 if gentle < _SHARP < sharp else 0.0)
    curve = curve.with_knots([knot._replace(heading=start) for knot in curve.knots])
    for side, outwards in ((OUTER, np.s_[nose::-1]), (INNER, np.s_[nose:])):
        turned, lengths = headings[outwards], np.abs(chords[outwards])
        kinds = {curve.start: Knot(curve.start, side)}
        for k in range(1, int(np.argmax(turned > curve.start + 1.5 * math.pi))):
            before, here = turned[k - 1], turned[k]
            if k > 1:
                before = before + _STRAIGHT
            is_sharp = here - before > _SHARP
            if is_sharp:
                kinds[before] = Knot(before, side, CORNER)
            if is_sharp or lengths[k] > 3 * min(lengths[k - 1], lengths[k + 1]):
                kinds[here - _STRAIGHT] = Knot(here - _STRAIGHT, side)
                kinds[here + _STRAIGHT] = Knot(here + _STRAIGHT, side)
        knots += [knot for knot in kinds.values() if knot.heading >= curve.start]
        last = max(*kinds, rough.start) + 0.02
        knots += [knot for knot in rough.knots if knot.side == side and knot.heading > last]
    return curve.with_knots(knots)
