"""Velocity arrows on a square lattice over a cut. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np
import pyvista as pv
import shapely

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh.viewing.drawing import shapes
from scrollmesh.viewing.drawing.sheet import Sheet

# The lattice's points across the picture.
_ACROSS = 44
# In pitches of the lattice: the longest arrow, and a full head. The reference arrow is 1 long.
_LONGEST, _HEAD = 3.0, 0.36
_TRIANGLES = np.array([[0, 1, 5], [0, 5, 6], [2, 3, 4]])


@dataclass(frozen=True, eq=False)
class Arrows:
    """The velocity arrows on one cut. They lie at `spots` in its own axes, `pitch` apart."""

    sheet: Sheet
    pitch: float
    spots: Points
    # The polygon that each lies in, and its velocity along the sheet.
    cells: Ints
    velocities: Points

    @classmethod
    def over(
        cls, sheet: Sheet, polygons: shapely.STRtree, velocities: Floats, aim: Floats, reach: float
    ) -> "Arrows":
        """Put an arrow at each point of a lattice round `aim` that lies in a cell with flow.

        `polygons` has the cut cells in the sheet's axes, and `velocities` is (cell, 3). `reach` is
        half the width of the picture.
        """
        pitch, steps = 2 * reach / _ACROSS, np.arange(-_ACROSS, _ACROSS) + 0.5
        spots = (sheet.spots(aim) + pitch * (steps[:, None] + 1j * steps)).ravel()
        spot, cell = polygons.query(shapely.points(spots.real, spots.imag), predicate="within")
        along = sheet.along(velocities[cell])
        return cls(sheet, pitch, spots[spot[along != 0]], cell[along != 0], along[along != 0])

    def fitting_speed(self) -> float:
        """Choose a round speed, in m/s, for the reference arrow in the margin.

        It follows a percentile, so that a few jets in the gaps do not shrink all the other arrows.
        """
        wanted = 0.8 * float(np.percentile(np.abs(self.velocities), 90))
        steps = np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10]) * 10.0 ** np.floor(np.log10(wanted))
        return float(steps[np.abs(steps - wanted).argmin()])

    def shape(self, speed: float | None, lift: float) -> pv.PolyData:
        """Build the arrows as triangles in mm, `lift` m in front of their plane.

        An arrow of this `speed`, in m/s, is as long as the arrows are apart. With None, all arrows
        are equally long.
        """
        lengths = np.full(len(self.spots), 0.8 * self.pitch)
        if speed:
            lengths = self.pitch * np.minimum(np.abs(self.velocities) / speed, _LONGEST)
        turns = np.exp(1j * np.angle(self.velocities))[:, None]
        corners = self.spots[:, None] + turns * outlines(lengths, self.pitch)
        faces = 7 * np.arange(len(corners))[:, None, None] + _TRIANGLES
        return shapes.surface(self.sheet.points(corners.ravel(), lift), faces.reshape(-1, 3))


def outlines(lengths: Floats, pitch: float) -> Points:
    """The corners of arrows that point along x and have their middles at 0, as (arrow, 7).

              4
    6 ─────── 5 ╲
    │             3
    0 ─────── 1 ╱
              2

    `pitch` is the distance between arrows, which sets the size of their heads and shafts.
    """
    head = np.minimum(_HEAD * pitch, 0.6 * lengths)
    tip, shaft = lengths / 2, 1j * np.minimum(0.032 * pitch, 0.15 * head)
    neck, barb = tip - head, 0.36j * head
    return np.column_stack(
        [-tip - shaft, neck - shaft, neck - barb, tip, neck + barb, neck + shaft, -tip + shaft]
    )


def arrow_triangles(length: float, pitch: float) -> Points:
    """One arrow that points along x, as (3, 3): three triangles with corners x + iy.

    Its middle is at 0. `pitch`, the distance between arrows, sets the size of its head and shaft.
    """
    return np.asarray(outlines(np.array([length]), pitch)[0, _TRIANGLES])
