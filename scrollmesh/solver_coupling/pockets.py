"""Which rows of the mesh belong to which of the chamber model's chambers."""

import math

import numpy as np

from scrollmesh.arrays import Floats, Ints, Points
from scrollmesh.chamber.traces import Traces
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh


def row_chambers(scroll: Scroll, plane: Points, angle: float, traces: Traces) -> Ints:
    """Each row of cells' column in `traces`. Chambers part at the station nearest a contact."""
    angle = traces.wrap(angle)
    present = np.flatnonzero(~np.isnan(traces.at(angle, traces.volume)))[1::2]
    wrap, half = scroll.wrap, len(plane) // 2
    contacts = wrap.inner.point(wrap.end_angle - angle - math.tau * np.arange(len(present) - 1))
    stations = np.abs(plane[half:, :1] - contacts).argmin(axis=0)
    side = present[(np.arange(half)[:, None] < stations).sum(axis=1)]
    return np.append(side[::-1] + 1, side)


def start_fields(mesh: MovingMesh, angle: float, traces: Traces) -> dict[str, Floats]:
    """Each row's pressure and temperature, from the chamber model.

    A step at a contact would start as a shock, so it is spread over the gap's throat.
    """
    if mesh.is_periodic:
        columns = row_chambers(mesh.scroll, mesh.plane(angle), angle, traces)
    else:
        columns = np.repeat(_pocket_column(mesh, angle, traces) + np.array([1, 0]), mesh.along // 2)
    turning = mesh.scroll.wrap.end_angle - mesh.scroll.wrap.inner.start_heading
    reach = math.ceil(mesh.scroll.machine.throat_angle / turning * mesh.along / 2)
    reach *= not mesh.is_split
    window = np.hanning(2 * reach + 3)[1:-1]
    return {
        name: np.convolve(
            np.pad(traces.at(angle, values)[columns], reach, "edge"), window / window.sum(), "valid"
        )
        for name, values in (("p", traces.pressure), ("T", traces.temperature))
    }


def _pocket_column(mesh: MovingMesh, angle: float, traces: Traces) -> int:
    """Side 1's. Each revolution of its life takes a pocket one level further in."""
    present = np.flatnonzero(~np.isnan(traces.at(angle, traces.volume)))[1::2]
    level = round((angle - traces.wrap(angle)) / math.tau) + 1
    return int(present[np.clip(level, 0, len(present) - 1) if mesh.is_split else -1])
