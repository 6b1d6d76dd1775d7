"""Refuses a port that cuts the fixed wrap or never opens."""

import math

import numpy as np
import shapely

from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.chambers.table import centre_port_area
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.scroll import Scroll

# An outline drawn along the wall strays from it by its rounding. In channel widths.
_OUTLINE_SLACK = 5e-4


def check_port(scroll: Scroll, slack: float = 0.0) -> None:
    """`slack` is how well the wall's place is known."""
    solid = to_shapely(scroll.wrap.outline(0.001))
    arc = complex(scroll.placement.drawn(scroll.wrap.concave_centre)) / 1e-3
    default = f'["{arc.real:.3f} mm", "{arc.imag:.3f} mm"]'
    if scroll.port.diameter is not None and scroll.port_is_round:
        _check_circle(scroll, scroll.port.diameter, solid, slack, default)
    else:
        _check_outline(scroll, solid, slack + _OUTLINE_SLACK * scroll.machine.channel_width)
    angles = np.linspace(0, math.tau, 36, endpoint=False)
    cuts = np.full_like(angles, min(scroll.wrap.last_seal + math.tau, scroll.machine.end_angle))
    if not centre_port_area(scroll, angles, cuts).any():
        key = "centre" if scroll.port.outline is None else "outline"
        raise InputError(
            f"port.{key}: the port never opens to the centre chamber. Move it towards {default}."
        )


def _check_circle(
    scroll: Scroll, diameter: float, solid: shapely.Polygon, slack: float, default: str
) -> None:
    room = float(solid.distance(shapely.Point(scroll.port_centre.real, scroll.port_centre.imag)))
    if room == 0:
        raise InputError(
            f"port.centre lies inside the fixed wrap. Move it into the groove, as at {default}."
        )
    widest = 2 * (room * (1 + 1e-6) + slack)
    if diameter > widest:
        raise InputError(
            f"port.diameter: a port of {diameter / 1e-3:.6g} mm cuts the fixed wrap. "
            f"Make it {bound(widest, MM, upper=True)}, or move port.centre."
        )


def _check_outline(scroll: Scroll, solid: shapely.Polygon, slack: float) -> None:
    shared = shapely.intersection(to_shapely(scroll.port_outline), solid)
    if shared.area == 0:
        return
    rim = shapely.get_coordinates(shapely.segmentize(shared, math.sqrt(scroll.port_area) / 50))
    # A port that swallows the whole tip has no edge inside the wrap.
    rim = np.vstack([rim, shapely.get_coordinates(shared.representative_point())])
    depths = shapely.distance(shapely.points(rim), solid.exterior)
    if depths.max() > slack:
        key, remedy = "outline", "Move those points into the groove"
        if scroll.port.outline is None:
            key, remedy = "kidney", "Change its radius, span or direction, or narrow port.diameter"
        place = scroll.placement.name(complex(*rim[depths.argmax()]))
        raise InputError(
            f"port.{key} cuts the fixed wrap, {depths.max() / 1e-3:.3g} mm deep at {place}. "
            f"{remedy}."
        )
