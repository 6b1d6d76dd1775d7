"""Which rows of the mesh belong to which of the chamber model's chambers."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, cross
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.geometry.scroll import Scroll


def quad_areas(plane: Points) -> Floats:
    """(rows, cells across), from the channel's nodes."""
    return cross(plane[1:, 1:] - plane[:-1, :-1], plane[:-1, 1:] - plane[1:, :-1]) / 2


def contact_points(scroll: Scroll, angle: float, count: int) -> Points:
    """Side 1's, on the fixed wrap and outermost first, at an angle within the traces' range."""
    return scroll.wrap.inner.point(scroll.wrap.end_angle - angle - math.tau * np.arange(count))


def row_chambers(scroll: Scroll, plane: Points, angle: float, traces: Traces) -> Ints:
    """Each row of cells' column in `traces`. Chambers part at the station nearest a contact."""
    angle = traces.wrap(angle)
    present = np.flatnonzero(~np.isnan(traces.at(angle, traces.volume)))[1::2]
    half, contacts = len(plane) // 2, contact_points(scroll, angle, len(present) - 1)
    stations = np.abs(plane[half:, :1] - contacts).argmin(axis=0)
    side = present[(np.arange(half)[:, None] < stations).sum(axis=1)]
    return np.append(side[::-1] + 1, side)
