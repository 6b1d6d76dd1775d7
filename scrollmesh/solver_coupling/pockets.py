"""Which rows of the mesh belong to which of the chamber model's chambers."""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, cross
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.geometry.scroll import Scroll


def quad_areas(plane: Points) -> Floats:
    """Find the area of each of the channel's cells in plan, as (row, across), from its nodes."""
    return cross(plane[1:, 1:] - plane[:-1, :-1], plane[:-1, 1:] - plane[1:, :-1]) / 2


class SideChambers(NamedTuple):
    """The chambers of one side at a crank angle, outermost first.

    Attributes:
        columns: Each chamber's column in the chamber model's traces.
        age: The angle of the outer chamber's life, in rad.
        headings: The inner flank's heading at each cut between them.
    """

    columns: Ints
    age: float
    headings: Floats


def side_chambers(scroll: Scroll, side: int, angle: float, traces: Traces) -> SideChambers:
    """Find the chambers that side 0 or 1 has at this crank angle, and where they meet.

    A *cut* is the boundary between two chambers, at a contact. Its place is a *heading*: the
    direction of the inner flank there, in rad, which on an involute is the involute angle.
    """
    own, columns = scroll.sides[side], np.arange(1 + side, len(traces.chambers), 2)
    columns = columns[~np.isnan(traces.at(angle, traces.volume)[columns])]
    birth = traces.pockets[side].angles[0]
    age = float(birth + (angle - own.closing_angle - birth) % math.tau)
    headings = own.end_angle - age - math.tau * np.arange(len(columns) - 1)
    return SideChambers(columns, age, headings)


def contact_velocities(scroll: Scroll, side: int, headings: Floats, angle: float) -> Points:
    """Find how a side's contacts move, as x + iy in m per radian of crank angle.

    `headings` places each contact by the direction of the inner flank there, in rad.
    """
    along = -scroll.sides[side].inner.radius(headings) * np.exp(1j * headings)
    return np.asarray(-1j * scroll.offset(angle) - along if side else along)


def row_chambers(scroll: Scroll, plane: Points, angle: float, traces: Traces, middle: int) -> Ints:
    """Find the chamber of each row of cells, as its column in `traces`.

    Chambers meet at the row of nodes that is nearest to a contact. `middle` counts side 2's rows of
    cells. `plane` holds the channel's nodes at the crank `angle`, as x + iy: (row + 1, node
    across).
    """
    found = []
    for side, wall in enumerate((plane[middle:, 0], scroll.offset(angle) - plane[middle::-1, -1])):
        columns, _, headings = side_chambers(scroll, side, angle, traces)
        stations = np.abs(wall[:, None] - scroll.sides[side].inner.point(headings)).argmin(axis=0)
        found.append(columns[(np.arange(len(wall) - 1)[:, None] < stations).sum(axis=1)])
    return np.append(found[1][::-1], found[0])
