"""A drawing's lines, arcs, polylines and splines, each as points in the x-y plane."""

import io
import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities import factory
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tagger import ascii_tags_loader, tag_compiler
from ezdxf.math import OCS, BSpline, Vec3
from scipy.interpolate import make_interp_spline

from scrollmesh._support.arrays import Bools, Floats, Points
from scrollmesh.case.point_tables.dxf_records import Record
from scrollmesh.case.text.decoding import tidy
from scrollmesh.case.text.wording import show

# The most points along all the curves that are read from a drawing.
MOST_SAMPLES = 5_000_000

# Chords of one degree leave out 0.005 % of a circle.
_STEP = math.radians(1)
# How far a chord may lie from its spline, as a fraction of the spline's size.
_SAG = 4e-6
# Chords of a spline that turn by less than this are not halved. However short the splines are, the
# number of points then follows from how far they turn.
_LEAST_TURN = math.radians(0.5)
# Fit points stand for their spline where it turns by less than this between them.
_BARE_TURN = math.radians(20)
# A span is a straight line if it strays from its chord by less than this share of its length.
_THIN = 0.02
# In drawing units. Between these, the square of a length is still a float in any unit.
_SHORTEST, _FURTHEST = 1e-100, 1e100
# ezdxf needs these entities' subclass markers, which scripts often leave out.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse"}
# What ezdxf and SciPy raise for an entity whose numbers make no sense.
_DAMAGE = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    DXFError,
    LookupError,
    TypeError,
    ValueError,
)


class Stroke(NamedTuple):
    """One curve of a drawing, or several that are joined end to end."""

    points: Points
    # For each step to the next point: whether it was drawn straight, and is no chord of a curve.
    straight: Bools
    layer: str
    # Whether it is parallel to the x-y plane.
    is_level: bool = True


class Curve(NamedTuple):
    """One curve of a drawing in space, before it is placed and seen in plan."""

    # Shape (n, 3), in drawing units.
    xyz: Floats
    # Shape (n - 1,), as in `Stroke`.
    straight: Bools
    layer: str
    # Such as "ARC".
    kind: str


def sample_curve(records: list[Record], layer: str, *, is_refitted: bool) -> Curve | None:
    """Work out points along an entity, from its records. Return None if it has none.

    `is_refitted` says that a curve will be fitted to the points, which may then lie further apart.
    """
    kind = records[0].kind
    try:
        entity = _load(records[0])
        if kind == "POLYLINE":
            entity.vertices.extend(map(_load, records[1:]))
        with np.errstate(all="ignore"):
            found = _vertices(entity, is_refitted)
        if found is None or not len(found[0]):
            return None
        xyz = found[0] if isinstance(found[0], np.ndarray) else np.array([v.xyz for v in found[0]])
    except _DAMAGE:
        raise _damaged(kind, layer) from None
    return Curve(xyz, np.broadcast_to(found[1], len(xyz) - 1), layer, kind)


def placements(insert: Record, array: tuple[int, int], layer: str) -> tuple[Floats, Floats]:
    """Return where an INSERT puts a block's axes, as rows (3, 3), and its base point, (n, 3).

    `array` is its numbers of columns and rows, whose product is n. `layer` is for the ValueError.
    """
    try:
        entity = _load(insert)
        dxf, frame = entity.dxf, entity.ocs()
        # Programs for plane drawings, such as LibreCAD, write a z scale of 0.
        scales = np.array([dxf.xscale, dxf.yscale, dxf.zscale or 1.0])
        turn = np.exp(1j * math.radians(dxf.rotation))
        axes = np.vstack([_in_space(turn * np.array([1, 1j]), frame, 0.0), frame.uz.xyz])
        rows, columns = np.divmod(np.arange(array[0] * array[1]), array[0])
        # The array turns with the block, but is not scaled with it.
        shifts = turn * (columns * dxf.column_spacing + 1j * rows * dxf.row_spacing)
        x, y, z = Vec3(dxf.get("insert", (0, 0, 0))).xyz
    except _DAMAGE:
        raise _damaged("block", layer) from None
    if not scales.all():
        raise ValueError(f"a block on layer {show(layer)} has a scale of 0. Correct or delete it.")
    return scales[:, None] * axes, _in_space(complex(x, y) + shifts, frame, z)


def in_plan(curve: Curve) -> Stroke | None:
    """See a curve from above, as points x + iy. Return None if it is only a dot there."""
    reach = np.abs(curve.xyz).max()
    if not reach < _FURTHEST:
        raise _damaged(curve.kind, curve.layer)
    points = curve.xyz[:, 0] + 1j * curve.xyz[:, 1]
    size, is_step = np.abs(points - points[0]).max(), points[1:] != points[:-1]
    # A solid's upright edges are points in plan.
    if size <= max(1e-9 * reach, _SHORTEST):
        return None
    is_level = bool(np.ptp(curve.xyz[:, 2]) <= 1e-3 * size)
    return Stroke(points[np.append(True, is_step)], curve.straight[is_step], curve.layer, is_level)


def _damaged(kind: str, layer: str) -> ValueError:
    """Make the error for an entity whose numbers make no sense."""
    return ValueError(f"a {kind} on layer {show(layer)} is damaged. Redraw it.")


def _load(record: Record) -> Any:
    """Make an ezdxf entity of a record."""
    start = f"0\n{record.kind}\n"
    if record.kind in _SUBCLASSES and 100 not in record.tags():
        start += f"100\nAcDbEntity\n100\n{_SUBCLASSES[record.kind]}\n"
    # ezdxf knows that a point is complete only when another tag follows it.
    text = io.StringIO(f"{start}{tidy(record.body.decode(errors='replace'))}0\nEOF\n")
    entity = factory.load(ExtendedTags(list(tag_compiler(ascii_tags_loader(text)))[:-1]))
    # Some programs write a normal of zero length for the usual one.
    if entity.dxf.hasattr("extrusion") and not any(entity.dxf.extrusion):
        entity.dxf.discard("extrusion")
    return entity


def _in_space(points: Points, frame: OCS, height: float) -> Floats:
    """Return as world coordinates, (n, 3), the points x + iy at z = `height` in a `frame`."""
    own = np.column_stack([points.real, points.imag, np.full(len(points), height)])
    return own @ np.array([frame.ux.xyz, frame.uy.xyz, frame.uz.xyz]) if frame.transform else own


def _vertices(
    entity: Any, is_refitted: bool
) -> tuple[list[Vec3] | Floats, list[bool] | bool] | None:
    """Return points along a DXF curve, and which segments between them were drawn straight.

    One bool stands for all segments. An entity that is no curve gives None. With `is_refitted`, a
    gently bent spline may give only its fit points.
    """
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [dxf.start, dxf.end], True
    if kind in ("ARC", "CIRCLE"):
        ends = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
        # ezdxf would take a missing radius for 1.
        if not dxf.hasattr("radius"):
            raise ValueError("no radius")
        x, y, z = Vec3(dxf.center).xyz
        points = complex(x, y) + abs(dxf.radius) * np.exp(1j * _angles(*np.radians(ends)))
        return _in_space(points, entity.ocs(), z), False
    if kind == "ELLIPSE":
        return list(entity.vertices(_angles(dxf.start_param, dxf.end_param))), False
    if kind == "SPLINE":
        has_frame = len(entity.control_points) > 0
        spline = entity.construction_tool() if has_frame else _through_fit_points(entity)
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


def _through_fit_points(entity: Any) -> BSpline:
    """Make the cubic spline through a SPLINE's fit points as CAD does, by chord length.

    Its ends have the given tangents, or else no curvature. ezdxf would leave a closed one open,
    and its time grows as the square of the number of points.
    """
    points, dxf = np.array(entity.fit_points).reshape(-1, 3), entity.dxf
    if entity.closed:
        points = np.vstack([points, points[:1]])
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    along = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    tangents = [Vec3(dxf.get(name, (0, 0, 0))) for name in ("start_tangent", "end_tangent")]
    ends: Any = "natural"
    if entity.closed:
        ends = "periodic"
    elif all(tangent.magnitude for tangent in tangents):
        ends = tuple([(1, np.array(tangent.normalize().xyz))] for tangent in tangents)
    spline = make_interp_spline(along, points, bc_type=ends)
    return BSpline(spline.c.tolist(), knots=spline.t.tolist())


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
        turn = math.atan2(bend, before.dot(after))
        is_coarse = bend > sag * first.distance(last) and turn > _LEAST_TURN
        # The two halves' chords differ by half of the span's turn.
        if depth == 0 and 2 * turn < bare_turn:
            found.append(last)
        # An S has its middle on its chord, so a span is always halved once.
        elif depth == 0 or (depth < 11 and is_coarse):
            add(low, half, middle, depth + 1)
            add(half, high, last, depth + 1)
        else:
            found.extend((middle, last))

    for low, high in itertools.pairwise(knots):
        start = len(found) - 1
        add(low, high, spline.point(high), 0)
        if _doubles_back(found[start:]) and _ends_lead_on(spline, low, high):
            first, last = found[start], found[-1]
            found[start:] = [first.lerp(last, share) for share in np.linspace(0, 1, 9).tolist()]
        # The drawing will be refused.
        if len(found) > MOST_SAMPLES:
            break
    return found


def _doubles_back(span: list[Vec3]) -> bool:
    """Whether a spline's span is a straight line that runs past its own end, and comes back.

    A spline does so where a long flat lies between closely spaced points. What sticks out has no
    width, so it bounds no metal, and the span stands for the line between its ends.
    """
    chord = span[-1] - span[0]
    if len(span) < 4 or not chord.magnitude:
        return False
    way = chord.normalize()
    along = [way.dot(point - span[0]) for point in span]
    length = max(along) - min(along)
    if length < 1.01 * chord.magnitude:
        return False
    width = max(way.cross(point - span[0]).magnitude for point in span)
    return bool(width < _THIN * min(length, 3 * chord.magnitude))


def _ends_lead_on(spline: Any, low: float, high: float) -> bool:
    """Whether a span runs the way of its chord at both ends, which a knife-edged nose does not.

    The span lies between the spline's parameters `low` and `high`.
    """
    nudge = 1e-6 * (high - low)
    first, second, before, last = spline.points([low, low + nudge, high - nudge, high])
    return bool(min((second - first).dot(last - first), (last - before).dot(last - first)) > 0)


def _polyline(
    rows: list[tuple[float, float, float]], is_closed: bool, frame: OCS, height: float
) -> tuple[Floats, list[bool]]:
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
        # The drawing will be refused.
        if len(points) > MOST_SAMPLES:
            break
    return _in_space(np.array(points, dtype=complex), frame, height), straight
