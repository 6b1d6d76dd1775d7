"""Converts a fitted curve to the wrap that the models take."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, cross
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.nose_arcs import with_nose_arcs
from scrollmesh.geometry.tracing.nose_end import DEEPEST_RELIEF, perfect_nose_end
from scrollmesh.geometry.tracing.samples import INNER, OUTER
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.wrap import Wrap


def to_wrap(curve: Curve) -> Wrap:
    """Convert a curve with conjugate flanks to a `Wrap` about its own centre.

    The wrap ends where either flank has no more flank to seal on.
    """
    shift, end = whole_turns(curve, curve.centre, curve.seal), min(curve.reach)
    return placed_wrap(curve, curve.centre, shift, curve, curve.seal, end, end)


def whole_turns(curve: Curve, centre: complex, seal: float) -> float:
    """The multiple of 2π to add to a curve's headings, so that they count as involute angles do.

    Points fix a heading, the tangent's direction, only to within whole turns. `centre` is the
    wrap's, and `seal` is the heading of its innermost contact.
    """
    headings = np.array([seal, seal + math.tau])
    first, second = cross(curve.point(INNER, headings) - centre, np.exp(1j * headings))
    return math.tau * round(float(first / (second - first)) - seal / math.tau)


def placed_wrap(
    curve: Curve, centre: complex, shift: float, side: Curve, seal: float, end: float, last: float
) -> Wrap:
    """Convert a curve to a `Wrap` whose origin is `centre`, with `shift` added to its headings.

    `side` has the wrap's inner flank and the outer flank that it seals on. `seal` and `end` are the
    headings (tangent directions) of their innermost and outermost contact, before the shift.
    `last` is the end of the longer of the two wraps. Both flanks are drawn as far as that, since
    the mean of the two wraps needs them. All angles are in rad.
    """
    inner = _extended_pieces(curve, INNER, last)
    outer = _extended_pieces(curve, OUTER, last + math.pi)
    origin = curve.origin - centre
    # A nose that seals down to the centre is taken to be its first arc, even if its point is blunt.
    unsealed = float(side.flank(INNER).length(seal))
    is_perfect = seal == side.start or unsealed < DEEPEST_RELIEF * side.width
    nose_end = perfect_nose_end(side, side.width, seal) if is_perfect else seal
    inner[:, 0] += shift
    outer[:, 0] += shift
    outer[:, 0] -= math.pi
    wrap = Wrap(
        inner=Flank.from_pieces(origin, curve.lead, inner),
        outer=Flank.from_pieces(origin, curve.lead, outer),
        end_angle=end + shift,
        involute_seal=nose_end + shift,
        last_seal=max(seal, curve.start) + shift,
        has_concave_arc=bool(inner[0, 2] > side.width / 2),
    )
    return with_nose_arcs(wrap, curve, centre, side.width)


def _extended_pieces(curve: Curve, side: int, until: float) -> Floats:
    """A flank's pieces, extended if its points stop short of the heading `until`: (piece, 3).

    A row has a piece's first heading, its base radius and its first radius of curvature. The
    extension repeats the flank's last turn, one pitch further out. A milled groove has no outer
    flank at all beside the last turn of its inner one.
    """
    pieces, reach = curve.pieces(side), curve.reach[0 if side == INNER else 1]
    if curve.seal < math.inf:
        # Pieces that the flanks share are known as far as either flank has points.
        reach = max(curve.reach)
    if reach > until - 0.01 or reach - pieces[-1, 0] > math.tau:
        return pieces
    ends = curve.point(side, np.array([reach - math.tau, reach]))
    pitch = side * float(cross(ends[1] - ends[0], np.exp(1j * reach)))
    again = np.array(Flank.from_pieces(0j, 0.0, pieces).pieces_from(reach - math.tau))
    again = again[again[:, 0] < until - math.tau] + [math.tau, 0.0, pitch]
    return np.vstack([pieces[pieces[:, 0] < reach], again])
