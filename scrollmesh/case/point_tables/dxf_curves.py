"""A drawing's lines, arcs, polylines and splines, each as points in the x-y plane."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import OCS, BSpline, Vec3
from scipy.interpolate import make_interp_spline

from scrollmesh._support.arrays import Bools, Floats, Points
from scrollmesh.case.text.wording import show

# Chords of one degree leave out 0.005 % of a circle.
_STEP = math.radians(1)
# How far a chord may lie from its spline, as a fraction of the spline's size.
_SAG = 4e-6
# Fit points stand for their spline where it turns by less than this between them.
_BARE_TURN = math.radians(20)
_DEEPEST_BLOCK, _MOST_STROKES = 16, 200_000


class Stroke(NamedTuple):
    """One curve of a drawing, or several that are joined end to end."""

    points: Points
    # For each step to the next point: whether it was drawn straight, and is no chord of a curve.
    straight: Bools
    layer: str
    # Whether it is parallel to the x-y plane.
    is_level: bool = True


def read_strokes(entities: Iterable[Any], *, is_refitted: bool) -> list[Stroke]:
    """Turn each visible curve of a drawing into a `Stroke`: points x + iy, in drawing units.

    Curves in blocks are put in their places. Text and other entities are left out. `is_refitted`
    says that a curve will be fitted to the points, which may then lie further apart.
    """
    strokes = []
    for count, (entity, layer) in enumerate(_placed(entities, "0", 0)):
        if count > _MOST_STROKES:
            raise ValueError(f"it has over {_MOST_STROKES:,} entities. Export the outline alone.")
        try:
            found = _vertices(entity, is_refitted)
        except (ArithmeticError, LookupError, ValueError):
            found = [Vec3(math.nan, 0)], True
        if found is None or not found[0]:
            continue
        xyz = np.array([vertex.xyz for vertex in found[0]])
        if not np.isfinite(xyz).all():
            raise ValueError(f"a {entity.dxftype()} on layer {show(layer)} is damaged. Redraw it.")
        points = xyz[:, 0] + 1j * xyz[:, 1]
        straight = np.broadcast_to(found[1], len(points) - 1)
        size, is_step = np.abs(points - points[0]).max(), np.diff(points) != 0
        # A solid's upright edges are points in plan.
        if size > 1e-9 * np.abs(xyz).max():
            is_level = bool(np.ptp(xyz[:, 2]) <= 1e-3 * size)
            strokes.append(Stroke(points[np.r_[True, is_step]], straight[is_step], layer, is_level))
    return strokes


def _placed(entities: Iterable[Any], home: str, depth: int) -> Iterator[tuple[Any, str]]:
    """Yield each visible entity with its layer, and those within blocks too.

    In a block, layer 0 stands for `home`, the layer of the block itself.
    """

    def refuse(entity: Any, reason: str) -> None:
        """Raise a ValueError if an entity that ezdxf cannot place from a block is a curve."""
        if entity.dxftype() in ("ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE"):
            raise ValueError(f"a block's {entity.dxftype()} cannot be placed. Explode the block.")

    for entity in entities:
        if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible", 0):
            continue
        layer = home if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() != "INSERT":
            yield entity, layer
            continue
        if depth > _DEEPEST_BLOCK or entity.block() is None:
            raise ValueError(
                f"the block {show(entity.dxf.name)} is missing, or contains itself. Explode it."
            )
        for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
            within = each.virtual_entities(skipped_entity_callback=refuse)
            yield from _placed(within, layer, depth + 1)


def _vertices(entity: Any, is_refitted: bool) -> tuple[list[Vec3], list[bool] | bool] | None:
    """Return points along a DXF curve, and which segments between them were drawn straight.

    One bool stands for all segments. An entity that is no curve gives None. With `is_refitted`, a
    gently bent spline may give only its fit points.
    """
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [dxf.start, dxf.end], True
    if kind in ("ARC", "CIRCLE"):
        ends = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
        return list(entity.vertices(np.degrees(_angles(*np.radians(ends))))), False
    if kind == "ELLIPSE":
        return list(entity.vertices(_angles(dxf.start_param, dxf.end_param))), False
    if kind == "SPLINE":
        is_loop = entity.closed and not len(entity.control_points)
        spline = (
            _loop_through(np.array(entity.fit_points)) if is_loop else entity.construction_tool()
        )
        corners = list(spline.control_points)
        if spline.degree == 1:
            return corners, True
        size = max(corner.distance(corners[0]) for corner in corners)
        # CAD flattens such a spline's ends, and it oscillates at a nose. Its fit points are exact.
        bare_turn = _BARE_TURN if is_refitted and len(entity.fit_points) else 0.0
        return (_along_spline(spline, _SAG * size, bare_turn), False) if size else None
    if kind == "LWPOLYLINE":
        return _polyline(list(entity.get_points("xyb")), entity.closed, entity.ocs(), dxf.elevation)
    if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        # A smoothed polyline keeps its frame of control points too.
        kept = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]
        if entity.is_3d_polyline:
            closing = kept[:1] if entity.is_closed else []
            return [vertex.location for vertex in kept + closing], True
        rows = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in kept]
        return _polyline(rows, entity.is_closed, entity.ocs(), Vec3(dxf.elevation).z)
    return None


def _angles(start: float, end: float) -> Floats:
    """Return angles at most a degree apart, anticlockwise from `start` to `end`, in rad."""
    turn = (end - start) % math.tau
    turn = math.tau if turn < 1e-9 and abs(end - start) > 1 else turn
    return np.linspace(start, start + turn, max(math.ceil(turn / _STEP - 1e-9), 1) + 1)


def _loop_through(points: Floats) -> BSpline:
    """Make a closed cubic spline through points, by chord length. ezdxf would leave it open."""
    points = points[np.any(points != np.roll(points, -1, axis=0), axis=1)]
    points = np.vstack([points, points[:1]])
    along = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    loop = make_interp_spline(along, points, bc_type="periodic")
    return BSpline(loop.c.tolist(), knots=loop.t.tolist())


def _along_spline(spline: Any, sag: float, bare_turn: float) -> list[Vec3]:
    """Return points along a spline, whose chords stay within the distance `sag` of it.

    Every knot is among them, as a corner may lie there. A span that turns by less than `bare_turn`,
    in rad, gets no points between its knots.
    """
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1]).tolist()
    found = [spline.point(knots[0])]

    def add(low: float, high: float, last: Vec3, depth: int) -> None:
        """Append the spline's points from parameter `low` to `high`, whose point is `last`.

        The span is halved until its chords are close enough. `depth` counts the halvings.
        """
        first, half = found[-1], (low + high) / 2
        middle = spline.point(half)
        before, after = middle - first, last - middle
        bend = before.cross(after).magnitude
        # The two halves' chords differ by half of the span's turn.
        if depth == 0 and 2 * math.atan2(bend, before.dot(after)) < bare_turn:
            found.append(last)
        # An S has its middle on its chord, so a span is always halved once.
        elif depth == 0 or (depth < 11 and bend > sag * first.distance(last)):
            add(low, half, middle, depth + 1)
            add(half, high, last, depth + 1)
        else:
            found.extend((middle, last))

    for low, high in itertools.pairwise(knots):
        add(low, high, spline.point(high), 0)
    return found


def _polyline(
    rows: list[tuple[float, float, float]], is_closed: bool, frame: OCS, height: float
) -> tuple[list[Vec3], list[bool]]:
    """Return points along a polyline with arcs, and which segments between them are straight.

    Each row is x, y and the bulge: the tangent of a quarter of the turn to the next vertex. The
    rows lie at z = `height` in the entity's own `frame`. The points are in world coordinates.
    """
    if is_closed:
        rows = rows + rows[:1]
    points = [complex(x, y) for x, y, _ in rows[:1]]
    straight: list[bool] = []
    for (_, _, bulge), (x, y, _) in itertools.pairwise(rows):
        turn, chord = 4 * math.atan(bulge), complex(x, y) - points[-1]
        count = max(math.ceil(abs(turn) / _STEP - 1e-9), 1)
        if count > 1:
            shares = np.expm1(1j * turn * np.arange(1, count) / count) / np.expm1(1j * turn)
            points += (points[-1] + chord * shares).tolist()
        points.append(complex(x, y))
        straight += [abs(turn) < 1e-9] * count
    return [frame.to_wcs(Vec3(z.real, z.imag, height)) for z in points], straight
