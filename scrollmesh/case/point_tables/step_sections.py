"""Finds a scroll's wrap, its height and its port in the sections of a solid. Lengths are in mm.

The solid's flat faces divide it into layers along its axis: a hub, a plate, a wrap and so on.
The wrap is the run of layers whose section has a spiral. It is cut at half its height, clear of
root fillets and chamfers. The port is the hole through the plate that is nearest to its centre.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from scrollmesh._support.arrays import Floats

# The largest wrap, across.
_LARGEST = 1500.0
# As a share of a layer: how far within its face a cut lies. A cut in the face itself is unsound.
_INSIDE = 1e-3
_MOST_LAYERS, _MOST_HOLES = 30, 100
_NO_PORT = "it has no hole through a plate below its wrap. Give the fixed scroll, or port.diameter."
_NO_WRAP = (
    "it has no spiral wall that stands between two flat faces. Export one scroll, with its wrap."
)


class Slices(NamedTuple):
    """A solid, as seen along one axis."""

    # The positions of its flat faces along the axis, in rising order.
    levels: list[float]
    # Gives the metal in the plane at any position.
    cut: Callable[[float], shapely.Geometry]


class _Wrap(NamedTuple):
    """A wrap's outline, and the indices of the levels of its lower and its upper end."""

    outline: shapely.LinearRing
    low: int
    high: int


def find_outlines(views: Iterable[Slices]) -> dict[str, dict[str, Any]]:
    """Find a solid's "wrap" and "port". Each has its "points", or else a "problem".

    `views` shows the solid along each axis that is worth trying, the most likely first. The wrap
    also has its "height", and the x, y and diameter of the "holes" through its plate.
    """
    first = None
    for view in views:
        first = first or view
        if (wrap := _find_wrap(view)) is not None:
            holes = list(_holes_in_plate(view, wrap))
            found = {
                "points": _points(wrap.outline).tolist(),
                "height": view.levels[wrap.high] - view.levels[wrap.low],
                "holes": [(*h.centroid.coords[0], math.sqrt(4 * h.area / math.pi)) for h in holes],
            }
            return {"wrap": found, "port": _as_port(holes[0]) if holes else {"problem": _NO_PORT}}
    if first is None:
        raise ValueError(_NO_WRAP)
    try:
        return {"wrap": {"problem": _NO_WRAP}, "port": _as_port(_lone_port(first))}
    except ValueError as error:
        return {"wrap": {"problem": _NO_WRAP}, "port": {"problem": str(error)}}


def _as_port(hole: shapely.Polygon) -> dict[str, Any]:
    """The "points" round a hole."""
    return {"points": _points(hole.exterior).tolist()}


def _find_wrap(view: Slices) -> _Wrap | None:
    """Find the layers that have a spiral, and cut them at half their height. None if none has."""
    levels = view.levels

    def spirals(layer: int) -> list[shapely.LinearRing]:
        """The spirals in the middle of a layer. There are none beyond the solid."""
        is_within = 0 <= layer < len(levels) - 1
        return _spirals(view.cut((levels[layer] + levels[layer + 1]) / 2)) if is_within else []

    thickest = np.argsort(-np.diff(levels))[:_MOST_LAYERS].tolist()
    low = next((layer for layer in thickest if spirals(layer)), None)
    if low is None:
        return None
    high = low + 1
    while spirals(low - 1):
        low -= 1
    while spirals(high):
        high += 1
    half, margin = (levels[low] + levels[high]) / 2, _INSIDE * (levels[high] - levels[low])
    if any(abs(level - half) < margin for level in levels):
        half += 2 * margin
    found = _spirals(view.cut(half))
    if len(found) != 1:
        raise ValueError(
            f"it has {len(found)} spirals at half the wrap's height. Export one scroll alone."
        )
    if (across := float(np.ptp(_points(found[0]), axis=0).max())) > _LARGEST:
        raise ValueError(
            f"its unit makes the wrap {across / 1e3:.3g} m across. Export it with the right unit."
        )
    _check_one_height(view, _Wrap(found[0], low, high))
    return _Wrap(found[0], low, high)


def _check_one_height(view: Slices, wrap: _Wrap) -> None:
    """Refuse a wrap with a step in its tip or its plate, whose channel has several heights.

    Then a part of the inner half of its outline is missing in one of its layers, or goes on in the
    next layer beyond. Further out, an inlet or a rim may do the same.
    """
    points = _points(wrap.outline)
    away = np.linalg.norm(points - _centre(wrap.outline), axis=1)
    probes, near = shapely.points(points[away < 0.6 * away.max()]), 0.005 * away.max()
    levels = view.levels
    for layer in range(max(wrap.low - 1, 0), min(wrap.high + 1, len(levels) - 1)):
        # Thin layers may lie within a fillet or a chamfer.
        if levels[layer + 1] - levels[layer] < 0.1 * (levels[wrap.high] - levels[wrap.low]):
            continue
        edges = shapely.MultiLineString(_rings(view.cut((levels[layer] + levels[layer + 1]) / 2)))
        shapely.prepare(edges)
        is_on = shapely.dwithin(edges, probes, near)
        steps = np.linalg.norm(np.diff(shapely.get_coordinates(probes), axis=0), axis=1)
        share = np.average(is_on[1:], weights=np.minimum(steps, 0.2 * away.max()))
        if share < 0.8 if wrap.low <= layer < wrap.high else share > 0.3:
            raise ValueError(
                "its wrap has a step in its height, and the models take one height. Export a "
                "section as DXF, and give machine.height."
            )


def _holes_in_plate(view: Slices, wrap: _Wrap) -> Iterator[shapely.Polygon]:
    """Yield the opening of each hole through the plate below the wrap, from the centre outwards."""
    levels, centre = view.levels, shapely.Point(_centre(wrap.outline))
    walls = view.cut((levels[wrap.low] + levels[wrap.high]) / 2 + _INSIDE)
    within = wrap.outline.convex_hull
    plates = [
        (levels[floor], levels[floor + way], levels[0 if way < 0 else -1])
        for floor, way in ((wrap.low, -1), (wrap.high, 1))
        if 0 <= floor + way < len(levels)
    ]
    for floor, beyond, back in plates:
        mouth = view.cut(floor + _INSIDE * (beyond - floor))
        # On the other side there may be a rim, which is one large hole.
        if shapely.intersection(mouth, within).area < within.area / 2:
            continue
        holes = [hole for hole in _holes(mouth) if hole.intersects(within)]
        for hole in sorted(holes, key=centre.distance)[:_MOST_HOLES]:
            if (throat := _throat(view, hole, floor, back)) is not None:
                # A drill from the back may end partly below the wrap.
                is_covered = shapely.intersection(throat, walls).area > 1e-3 * throat.area
                parts = _polygons(shapely.difference(throat, walls)) if is_covered else [throat]
                if parts:
                    yield max(parts, key=lambda part: part.area)


def _throat(
    view: Slices, hole: shapely.Polygon, floor: float, back: float
) -> shapely.Polygon | None:
    """Follow a hole from the plate's face at `floor` towards the level `back`.

    Returns its outline at the face, or further in if a chamfer widens it at the face. Returns None
    if the hole is blind.
    """
    levels = sorted(
        (level for level in view.levels if min(floor, back) <= level <= max(floor, back)),
        reverse=back < floor,
    )
    throat = last = hole
    for k in range(len(levels) - 1):
        metal = view.cut((levels[k] + levels[k + 1]) / 2)
        if shapely.difference(last, metal).area < 1e-3 * last.area:
            return None
        onward = [each for each in _holes(metal) if each.intersects(last)]
        if not onward:
            break
        last = onward[int(shapely.area(shapely.intersection(onward, last)).argmax())]
        is_within = shapely.difference(last, throat).area < 1e-3 * last.area
        if is_within and last.area < 0.999 * throat.area:
            throat = last
    return throat


def _lone_port(view: Slices) -> shapely.Polygon:
    """The port in a solid with no wrap: the one hole in a plate, or else the solid's section."""
    low, high = view.levels[0], view.levels[-1]
    found = []
    for share in (0.4999, 0.25):
        metal = view.cut(low + share * (high - low)) if high > low else shapely.Polygon()
        found.append(_holes(metal) or _polygons(metal))
    if len(found[0]) > 1:
        raise ValueError(
            f"it has {len(found[0])} holes or bodies, and no wrap to show which is the port. Give "
            "the whole fixed scroll, or a solid of the port alone."
        )
    if not (found[0] and found[1]) or (
        shapely.symmetric_difference(found[0][0], found[1][0]).area > 0.01 * found[0][0].area
    ):
        raise ValueError(
            "its section changes along its length, so the port's outline is not clear. Give the "
            "whole fixed scroll, or a DXF drawing of the port."
        )
    return found[0][0]


def _polygons(metal: shapely.Geometry) -> list[shapely.Polygon]:
    """The separate pieces of a section."""
    parts = shapely.get_parts(shapely.get_parts(metal))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _holes(metal: shapely.Geometry) -> list[shapely.Polygon]:
    """The holes in a section."""
    return [shapely.Polygon(ring) for part in _polygons(metal) for ring in part.interiors]


def _rings(metal: shapely.Geometry) -> list[shapely.LinearRing]:
    """All the outlines in a section: those of its pieces, and those of their holes."""
    return [ring for part in _polygons(metal) for ring in (part.exterior, *part.interiors)]


def _spirals(metal: shapely.Geometry) -> list[shapely.LinearRing]:
    """The outlines in a section that wind in and out again, by over a turn each way."""
    return [ring for ring in _rings(metal) if min(_rise_and_fall(ring)) > math.tau]


def _rise_and_fall(ring: shapely.LinearRing) -> Iterator[float]:
    """Yield the furthest that an outline's direction turns anticlockwise, and then clockwise."""
    steps = np.diff(shapely.get_coordinates(ring.simplify(1e-4)), axis=0) @ np.array([1, 1j])
    # Twice round, as the outline may start anywhere.
    headings = np.unwrap(np.angle(np.tile(steps, 2)))
    for signed in (headings, -headings):
        yield float((signed - np.minimum.accumulate(signed)).max())


def _points(ring: shapely.LinearRing) -> Floats:
    """An outline's points, without the repeat of the first: (point, 2)."""
    return np.asarray(shapely.get_coordinates(ring)[:-1])


def _centre(ring: shapely.LinearRing) -> Floats:
    """A spiral's centre as x and y: the point that is nearest to all the normals of its outline."""
    points = shapely.get_coordinates(ring)
    steps, middles = np.diff(points, axis=0), (points[1:] + points[:-1]) / 2
    rows = steps / np.sqrt(np.linalg.norm(steps, axis=1, keepdims=True) + 1e-30)
    return np.asarray(np.linalg.lstsq(rows, (rows * middles).sum(axis=1))[0])
