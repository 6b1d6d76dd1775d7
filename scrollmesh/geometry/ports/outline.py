"""The outline of a port: a circle, a kidney or a table of points."""

import cmath
import math

import numpy as np

from scrollmesh._support.arrays import Points
from scrollmesh.case.model.dimensions import Kidney, Port
from scrollmesh.errors import InputError
from scrollmesh.geometry import polygons
from scrollmesh.geometry.placement import Placement

# Chords of one degree leave out 0.005 % of a circle.
_STEP = math.radians(1)


def port_outline(port: Port, placement: Placement, centre: complex, table: str) -> Points:
    """Build a hole's outline, as an anticlockwise polygon.

    A circle or a kidney's arc lies about `centre`.

    `table` names the hole's table in the case file, for messages.
    """
    if port.outline is not None:
        outline = _checked_outline(placement.point(np.array(port.outline)), placement, table)
    elif port.diameter is None:
        raise InputError(f"{table}.diameter: missing. Add it, or {table}.outline.")
    elif port.kidney is None:
        outline = centre + port.diameter / 2 * _arc(0, math.tau)
    else:
        outline = centre + placement.vector(_kidney(port.kidney, port.diameter / 2, table))
    return outline if polygons.area(outline) > 0 else outline[::-1]


def _arc(start: float, turn: float) -> Points:
    """Points a degree apart along an arc of the unit circle, without the arc's last point."""
    count = math.ceil(abs(turn) / _STEP - 1e-9)
    return np.asarray(np.exp(1j * np.linspace(start, start + turn, count, endpoint=False)))


def _kidney(kidney: Kidney, half_width: float, table: str) -> Points:
    """The outline of a curved slot with round ends, whose arc lies about the origin."""
    radius, span = kidney.radius, kidney.span
    if radius <= half_width:
        raise InputError(
            f"{table}.kidney.radius: the slot would cross its own centre. "
            f"Make it above {half_width / 1e-3:.6g} mm, which is half of {table}.diameter."
        )
    widest = math.tau - 2 * math.asin(half_width / radius)
    if span >= widest:
        raise InputError(
            f"{table}.kidney.span: the slot's two ends meet. "
            f"Make it at most {math.ceil(math.degrees(widest)) - 1} deg."
        )
    first, last = kidney.direction - span / 2, kidney.direction + span / 2
    return np.concatenate(
        [
            (radius + half_width) * _arc(first, span),
            cmath.rect(radius, last) + half_width * _arc(last, math.pi),
            (radius - half_width) * _arc(last, -span),
            cmath.rect(radius, first) + half_width * _arc(first + math.pi, math.pi),
        ]
    )


def _checked_outline(points: Points, placement: Placement, table: str) -> Points:
    """Drop an outline's repeated points, and refuse it if it has no area or crosses itself."""
    size = float(np.abs(points - points[0]).max())
    outline = polygons.distinct(points, 1e-7 * size)
    if len(outline) < 3 or polygons.to_shapely(outline).convex_hull.area < 1e-6 * size**2:
        raise InputError(
            f"{table}.outline encloses no area. Give three or more points round the port."
        )
    if (place := polygons.self_crossing(outline)) is not None:
        raise InputError(
            f"{table}.outline crosses itself at {placement.name(place)}. "
            "List the points in order, once round the port."
        )
    return outline
