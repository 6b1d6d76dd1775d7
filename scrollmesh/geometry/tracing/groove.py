"""Recognises a fixed scroll that is drawn as it is milled: as a groove in a block.

The groove's outer wall is the wrap's inner flank. Its inner wall is the outer flank, and ends a
whole turn sooner. The two ends face each other across the groove, and the cutter's radius or an
inlet joins them. Nothing there seals.
"""

import math

import numpy as np
import shapely

from scrollmesh._support.arrays import Bools, Points, dot
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.samples import INNER, OUTER

# In radians: how far the two walls' ends may be from facing each other.
_STAGGER = 1.2


def is_groove(curve: Curve) -> bool:
    """Whether the inner flank ends about a turn beyond the outer one."""
    # The curve counts the outer flank's headings half a turn ahead.
    return abs(curve.reach[0] - curve.reach[1] - math.pi) < _STAGGER


def cutter_reach(curve: Curve, points: Points) -> tuple[float, float] | None:
    """The headings at which a groove's inner and outer flank meet the cutter's half circle, in rad.

    `points` are those of the outline that are on neither flank, as x + iy in the curve's frame.
    Returns None if they do not close a groove by such an arc. Its centre shows the ends well even
    if a spline blends it into the flanks.
    """
    if not is_groove(curve):
        return None
    first, last = curve.point(np.array([INNER, OUTER]), np.array(curve.reach))
    width = abs(last - first)
    ahead = dot(-1j * (last - first) / width, points - first)
    arc = points[ahead > ahead.max(initial=0) - 0.4 * width]
    if len(arc) < 5:
        return None
    # On a circle, |z|² = 2·z·centre + constant.
    columns = np.column_stack([2 * arc.real, 2 * arc.imag, np.ones(len(arc))])
    centre = complex(*np.linalg.lstsq(columns, np.abs(arc) ** 2)[0][:2])
    radii = np.abs(arc - centre)
    if np.ptp(radii) > 0.005 * width or abs(2 * radii.mean() / width - 1) > 0.02:
        return None
    # The flanks' own ends may wave. So the normal is found on the inner flank a turn before.
    heading = curve.reach[0] - math.tau
    for _ in range(20):
        tangent, arm = np.exp(1j * heading), centre - curve.point(INNER, np.array([heading]))[0]
        heading += float(dot(tangent, arm)) / abs(centre)
    return heading + math.tau, heading + math.pi


def is_beyond_groove(curve: Curve, points: Points) -> Bools:
    """Mark the points that close a groove's end, or that lie on the block round it.

    `points` are those of the outline that are on neither flank, as x + iy in the curve's frame.
    None is marked if they go on along the outer flank: that is a wrap whose outline is damaged.
    """
    first, last = curve.point(np.array([INNER, OUTER]), np.array(curve.reach))
    is_at_end = np.abs(points - (first + last) / 2) < 1.5 * abs(last - first)
    headings = curve.reach[0] - np.linspace(0, math.tau, 200)
    places = shapely.points(points.real, points.imag)
    # Such points keep one wall's thickness from the inner flank, where a rim varies by a pitch.
    onward = to_shapely(curve.point(OUTER, headings + math.pi)).exterior
    if np.count_nonzero(shapely.distance(places, onward) < 0.05 * abs(last - first)) > max(
        len(points) / 3, 10
    ):
        return np.zeros(len(points), bool)
    inside = to_shapely(curve.point(INNER, headings))
    return np.asarray(is_at_end | ~shapely.contains(inside, places))
