"""From a fitted curve to the wrap that the models take."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, cross
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.samples import INNER, OUTER
from scrollmesh.geometry.tracing.tip_end import DEEPEST_RELIEF, perfect_tip_end
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.wrap import Wrap


def to_wrap(curve: Curve) -> Wrap:
    """About the centre of the half turn. It ends where either flank's partner does."""
    seal, end, origin = curve.seal, min(curve.reach), curve.origin - curve.centre
    inner, outer = curve.pieces(INNER), _continued(curve)
    # Points fix a heading only to within whole turns. Count them as an involute's would be.
    headings = np.array([seal, seal + math.tau])
    first, second = cross(curve.point(INNER, headings) - curve.centre, np.exp(1j * headings))
    shift = math.tau * round(first / (second - first) - seal / math.tau)
    # A tip that seals down to the centre is taken to be its first arc. A blunt point is no parting.
    unsealed = float(curve.flank(INNER).length(seal))
    is_perfect = seal == curve.start or unsealed < DEEPEST_RELIEF * curve.width
    tip_end = perfect_tip_end(curve, curve.width, seal) if is_perfect else seal
    inner[:, 0] += shift
    outer[:, 0] += shift
    outer[:, 0] -= math.pi
    return Wrap(
        inner=Flank.from_pieces(origin, curve.lead, inner),
        outer=Flank.from_pieces(origin, curve.lead, outer),
        end_angle=end + shift,
        involute_seal=tip_end + shift,
        last_seal=seal + shift,
        has_concave_arc=bool(inner[0, 2] > curve.width / 2),
    )


def _continued(curve: Curve) -> Floats:
    """The outer flank's pieces. Where its points stop short, its last turn repeats, a pitch out."""
    pieces, reach = curve.pieces(OUTER), max(curve.reach)
    if reach > min(curve.reach) + math.pi - 0.01 or reach - pieces[-1, 0] > math.tau:
        return pieces
    ends = curve.point(OUTER, np.array([reach - math.tau, reach]))
    pitch = float(cross(ends[0] - ends[1], np.exp(1j * reach)))
    again = np.array(Flank.from_pieces(0j, 0.0, pieces).pieces_from(reach - math.tau))
    again = again[again[:, 0] < reach - math.pi] + [math.tau, 0.0, pitch]
    return np.vstack([pieces[pieces[:, 0] < reach], again])
