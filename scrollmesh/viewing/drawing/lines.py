"""Streamlines as they are drawn: flat on a cut, or as tubes in space. Shapes are in millimetres."""

import math
from dataclasses import dataclass

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.viewing.drawing import shapes
from scrollmesh.viewing.drawing.sheet import Sheet

# As shares of the picture's half-width: the length of a line's piece, that of an arrowhead, the
# distance between arrowheads, and a tube's radius.
_PIECE, _HEAD, _HEADS_APART, _TUBE = 0.006, 0.036, 0.7, 0.004
# A line that spirals into a vortex on a section would fill it with colour, so it is cut off.
_MOST_TURNS = 1.75


@dataclass(frozen=True, eq=False)
class Lines:
    """Streamlines with only as many points as the picture needs. Points are in metres."""

    points: Floats
    velocities: Floats
    # The numbers of each line's points, and of those that get an arrowhead.
    runs: list[Ints]
    marks: Ints
    reach: float

    @classmethod
    def of(cls, traced: pv.PolyData, reach: float, sheet: Sheet | None = None) -> "Lines":
        """Thin out `traced` streamlines for a picture of half-width `reach`, and place the heads.

        With a `sheet`, the lines are projected onto it.
        """
        points, velocities = np.asarray(traced.points), np.asarray(traced["velocity"])
        if sheet is not None:
            points = sheet.points(sheet.spots(points))
        kept, marks = [], []
        for number in range(traced.n_lines):
            line = np.array(traced.get_cell(number).point_ids)
            if sheet is not None and sheet.up[2]:
                heading = np.unwrap(np.angle(sheet.along(velocities[line])))
                turned = np.maximum.accumulate(np.abs(heading - heading[0]))
                line = line[turned < math.tau * _MOST_TURNS]
            pieces = np.linalg.norm(np.diff(points[line], axis=0, prepend=points[line[:1]]), axis=1)
            run = np.cumsum(pieces) / reach
            is_kept = np.diff(run // _PIECE, prepend=-1) > 0
            is_kept[-1] = True
            kept.append(line[is_kept])
            # Staggered from line to line.
            laps = np.floor(run[is_kept] / _HEADS_APART + 0.8 * (0.382 * number % 1))
            marks.append(np.diff(laps, prepend=laps[0]) > 0)
        used = np.concatenate(kept)
        runs = np.split(np.arange(len(used)), np.cumsum([len(each) for each in kept])[:-1])
        apart = _apart(points[used], np.flatnonzero(np.concatenate(marks)), 2 * _HEAD * reach)
        return cls(points[used], velocities[used], runs, apart, reach)

    def shape(self, shift: Floats | float = 0.0) -> pv.PolyData:
        """Build the lines as polylines in mm, moved by the vector `shift`, which is in m."""
        cells = np.concatenate([np.insert(run, 0, len(run)) for run in self.runs])
        return pv.PolyData(1e3 * (self.points + shift), lines=cells)

    def heads(self, sheet: Sheet, lift: float, size: float = 1.0) -> pv.PolyData:
        """Build the arrowheads as triangles, `lift` in front of the sheet, scaled by `size`."""
        turns = np.exp(1j * np.angle(sheet.along(self.velocities[self.marks])))[:, None]
        head = size * _HEAD * self.reach * np.array([0.74, -0.26 + 0.33j, -0.26 - 0.33j])
        corners = (sheet.spots(self.points[self.marks])[:, None] + turns * head).ravel()
        return shapes.surface(sheet.points(corners, lift), np.arange(len(corners)).reshape(-1, 3))

    def tubes(self, colours: NDArray[np.uint8]) -> pv.PolyData:
        """Build the lines as tubes, with cones that point downstream. `colours` is (point, 3)."""
        drawn, head = self.shape(), 1e3 * _HEAD * self.reach
        drawn.point_data["colours"] = colours
        found = drawn.tube(radius=1e3 * _TUBE * self.reach, n_sides=6, capping=False)
        if len(self.marks):
            marks = pv.PolyData(drawn.points[self.marks])
            marks["colours"], marks["velocity"] = colours[self.marks], self.velocities[self.marks]
            cone = pv.Cone(height=head, radius=head / 3, resolution=10)
            cones = marks.glyph(orient="velocity", scale=False, geom=cone)
            found = found.append_polydata(cones.compute_normals(cell_normals=False))
        return pv.PolyData(found)


def _apart(points: Floats, numbers: Ints, least: float) -> Ints:
    """Keep those `numbers` whose points lie at least `least` from every one kept before."""
    kept: list[int] = []
    for number in numbers.tolist():
        if np.linalg.norm(points[kept] - points[number], axis=1).min(initial=least) >= least:
            kept.append(number)
    return np.array(kept, dtype=np.int64)
