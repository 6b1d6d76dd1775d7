"""How the gas beside a wrap's two flanks shares the load on its tip, the top face.

Pressure falls linearly across a tip, from the nearest point of one flank to that of the other.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from scrollmesh._support.arrays import Floats, Points, dot, nearest
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.wrap import Wrap

# In radians, between the points of a flank that are searched.
_STEP = 0.04
# The points that sample the nose's tip, in x and in y.
_SAMPLES = 48
# With fewer pairs of points, trying them all is quicker than loading a search tree.
_FEW = 500_000


class TipShares(NamedTuple):
    """For points on a tip: each flank's nearest heading, and the inner flank's weight, 0 to 1."""

    inner: Floats
    outer: Floats
    inner_share: Floats


def foot(flank: Flank, points: Points, end: float) -> tuple[Floats, Floats]:
    """For each point, the heading of the flank's nearest point, and the distance to it.

    The flank is searched as far as the heading `end`.
    """
    start = flank.start_heading
    headings = np.append(np.arange(start, end, _STEP), end)
    samples = flank.point(headings)
    if len(points) * len(samples) < _FEW:
        found = headings[np.abs(points[:, None] - samples).argmin(axis=1)]
    else:
        found = headings[nearest(samples, points)]
    for _ in range(2):
        away, tangent = points - flank.point(found), np.exp(1j * found)
        radius = np.maximum(flank.radius(found) - dot(away, 1j * tangent), 1e-12)
        found = np.clip(found + np.clip(dot(away, tangent) / radius, -_STEP, _STEP), start, end)
    distances, along = np.abs(points - flank.point(found)), np.exp(1j * start)
    run = np.clip(dot(along, points - flank.origin), 0, flank.lead)
    to_lead = np.abs(points - flank.origin - run * along)
    return np.where(to_lead < distances, start, found), np.minimum(to_lead, distances)


def tip_shares(wrap: Wrap, points: Points) -> TipShares:
    """Find the two flank points whose pressures set that at each point of a wrap's top face.

    For each of `points`, it returns the heading (tangent direction) of the nearest point on the
    inner and on the outer flank. The inner pressure's weight falls from 1 at the inner flank to 0
    at the outer.
    """
    (inner, to_inner), (outer, to_outer) = (
        foot(flank, points, wrap.end_angle) for flank in (wrap.inner, wrap.outer)
    )
    return TipShares(inner, outer, to_outer / np.maximum(to_inner + to_outer, 1e-30))


def borne_area(wrap: Wrap, face: str, headings: Floats) -> Floats:
    """The area of the wrap's top face on which the "inner" or "outer" flank's pressure acts.

    It is in m², summed from the nose to each of `headings` (wrap angles, in rad). The pressure
    falls linearly across the face, so each flank has about half.
    """
    return np.interp(headings, *_borne_areas(wrap.as_drawn or wrap)[face])


@lru_cache(maxsize=8)
def _borne_areas(wrap: Wrap) -> dict[str, tuple[Floats, Floats]]:
    """Tabulate `borne_area` for the "inner" and the "outer" flank, as headings and areas.

    A strip across the wall, of thickness t, is wider at the outer flank. So a flank's share of it
    is t·(2·ds_own + ds_other)/6. The nose is summed point by point.
    """
    nose = replace(wrap, end_angle=wrap.involute_seal)
    outline, steps = nose.outline(_STEP), (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    x, y = (part.min() + np.ptp(part) * steps for part in (outline.real, outline.imag))
    points = (x + 1j * y[:, None]).ravel()
    points = points[shapely.contains_xy(to_shapely(outline), points.real, points.imag)]
    shares = tip_shares(nose, points)
    beyond = np.linspace(nose.end_angle, wrap.end_angle, 400)
    thickness = wrap.thickness((beyond[1:] + beyond[:-1]) / 2)
    inner, outer = (np.diff(flank.length(beyond)) for flank in (wrap.inner, wrap.outer))
    found = {}
    for face, own, other, weights in (
        ("inner", inner, outer, shares.inner_share),
        ("outer", outer, inner, 1 - shares.inner_share),
    ):
        edges = np.linspace(getattr(wrap, face).start_heading - 1e-9, nose.end_angle, 25)
        within = np.histogram(getattr(shares, face), edges, weights=weights)[0]
        areas = [0.0], within * nose.area / len(points), thickness * (2 * own + other) / 6
        found[face] = np.append(edges, beyond[1:]), np.cumsum(np.concatenate(areas))
    return found
