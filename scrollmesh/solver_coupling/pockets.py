"""Which rows of the mesh belong to which of the chamber model's chambers."""

import math

import numpy as np

from scrollmesh.arrays import Ints, Points
from scrollmesh.chamber.traces import Traces
from scrollmesh.geometry.scroll import Scroll


def row_chambers(scroll: Scroll, plane: Points, angle: float, traces: Traces) -> Ints:
    """Each row of cells' column in `traces`. Chambers part at the station nearest a contact."""
    angle = traces.wrap(angle)
    present = np.flatnonzero(~np.isnan(traces.at(angle, traces.volume)))[1::2]
    wrap, half = scroll.wrap, len(plane) // 2
    contacts = wrap.inner.point(wrap.end_angle - angle - math.tau * np.arange(len(present) - 1))
    stations = np.abs(plane[half:, :1] - contacts).argmin(axis=0)
    side = present[(np.arange(half)[:, None] < stations).sum(axis=1)]
    return np.append(side[::-1] + 1, side)
