"""The temperature that [walls] gives to any point of a flank, a tip or a plate.

A point counts as the nearest point of its own scroll's wrap, which is on one flank at a heading φ.

    flank   that flank's temperature at φ
    tip     the mean of both flanks' at φ
    plate   the plate's at φ beside an inner flank, and at φ + 2π beside an outer one

An outer flank at φ faces its own inner flank at φ + 2π, so a plate's temperature is even across
its groove.
"""

import math
from functools import lru_cache
from typing import Literal

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Points, dot
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.wrap import Wrap

Owner = Literal["fixed", "orbiting"]
Surface = Literal["flank", "tip", "plate"]
# In radians, between the points of a flank that are searched.
_STEP = 0.02
_LEAD_POINTS = 16


def wall_temperature(
    scroll: Scroll,
    walls: WallTemperatures,
    owner: Owner,
    surface: Surface,
    points: Points,
    angle: Floats | float = 0.0,
) -> Floats:
    """Find the temperature at points of one scroll's surface, in K.

    Args:
        scroll: The machine.
        walls: The temperatures along its faces.
        owner: The scroll that the points are on: "fixed" or "orbiting".
        surface: "flank" for either flank of its wrap, "tip" for the wrap's top, or "plate".
        points: As x + iy in m, in the machine's frame, of any shape.
        angle: The crank angle at which the orbiting scroll has those points, in rad. An array
            must broadcast against `points`.
    """
    wrap = scroll.fixed if owner == "fixed" else scroll.orbiting
    drawn = points if owner == "fixed" else scroll.offset(angle) - points
    if surface == "plate":
        return face_temperature(walls, f"{owner}_plate", plate_headings(wrap, drawn))
    headings, is_outer = nearest_flank(wrap, drawn)
    inner, outer = (face_temperature(walls, f"{owner}_{f}", headings) for f in ("inner", "outer"))
    return (inner + outer) / 2 if surface == "tip" else np.where(is_outer, outer, inner)


def face_temperature(walls: WallTemperatures, face: str, headings: Floats) -> Floats:
    """Find the temperature of a face, such as "fixed_inner", at wrap angles in rad. It is in K."""
    return np.asarray(np.interp(headings, *walls.table(face)), dtype=float)


def plate_headings(wrap: Wrap, points: Points) -> Floats:
    """Find the wrap angle, in rad, at which a plate's table is read for points in its own frame."""
    headings, is_outer = nearest_flank(wrap, points)
    return np.where(is_outer, headings + math.tau, headings)


def nearest_flank(wrap: Wrap, points: Points) -> tuple[Floats, Bools]:
    """Find where a wrap is nearest to each point: the heading, and whether on the outer flank.

    The points are x + iy in m, in the wrap's own frame. A heading is a wrap angle, in rad.
    """
    return _outline(wrap.as_drawn or wrap).nearest(np.asarray(points))


class _Outline:
    """Points along both flanks of a wrap, in a tree that finds the nearest."""

    def __init__(self, wrap: Wrap) -> None:
        from scipy.spatial import KDTree

        self._end, columns = wrap.end_angle, []
        for flank in (wrap.inner, wrap.outer):
            start = flank.start_heading
            headings = np.linspace(start, self._end, math.ceil((self._end - start) / _STEP) + 1)
            shares = np.arange(1, _LEAD_POINTS) / _LEAD_POINTS if flank.lead else np.empty(0)
            lead = flank.origin + shares * flank.lead * np.exp(1j * start)
            points = np.append(lead, flank.point(headings))
            # The straight lead has one heading all along.
            radii = np.append(np.full(len(lead), np.inf), flank.radius(headings))
            headings = np.append(np.full(len(lead), start), headings)
            columns.append((points, headings, radii, np.full(len(points), flank is wrap.outer)))
        joined = map(np.concatenate, zip(*columns, strict=True))
        self._points, self._headings, self._radii, self._is_outer = joined
        self._tree = KDTree(np.column_stack([self._points.real, self._points.imag]))

    def nearest(self, points: Points) -> tuple[Floats, Bools]:
        """Do the work of `nearest_flank`."""
        found = self._tree.query(np.stack([points.real, points.imag], axis=-1))[1]
        headings, arms = self._headings[found], points - self._points[found]
        tangents = np.exp(1j * headings)
        # The turn to the point, as seen from the flank's centre of curvature.
        turns = np.arctan2(dot(arms, tangents), self._radii[found] - dot(arms, 1j * tangents))
        headings = np.minimum(headings + np.clip(turns, -_STEP, _STEP), self._end)
        return headings, self._is_outer[found]


_outline = lru_cache(maxsize=4)(_Outline)
