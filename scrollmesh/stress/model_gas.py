"""Maps the chamber model's gas onto the cells of a scroll's faces.

An array of gas is (cell, 3). Its columns are the pressure, the temperature and the heat-transfer
coefficient, as in `wall_gas`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Points
from scrollmesh.chamber.running.wall_gas import COEFFICIENT, PRESSURE, Moment, SideGas
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.tip_shares import TipShares, tip_shares
from scrollmesh.stress.surfaces import Surface, thinnest, within

# Takes a scroll's number, "inner" or "outer", and headings. Returns the gas on that flank there.
OnFlank = Callable[[int, str, Floats], Floats]
# In radians, between the points of a chamber's outline.
_STEP = 0.05


@dataclass(frozen=True, eq=False)
class GasMapper:
    """Maps the chamber model's gas, at any crank angle, onto the cells of one scroll."""

    scroll: Scroll
    surface: Surface
    low_pressure: float

    def map_gas(self, moment: Moment) -> dict[str, Floats]:
        """Map the gas of one crank angle onto every cell. Return an array for each face.

        Each is (cell, 3): the pressure, the temperature and the heat-transfer coefficient.
        """
        faces, plenum = self.surface.faces, moment.sides[0].gas[0]
        # On the plates and the tips, the model uses the low pressure in place of the plenum's.
        low = Moment(
            moment.angle, (self._with_low_pressure(moment, 0), self._with_low_pressure(moment, 1))
        )
        plate = self._open_plate(low)
        covered, gas = self.under_tip(moment.angle, low.on_flank)
        plate[covered] = gas
        return {
            "outer": self._flank(moment, "outer"),
            "inner": self._flank(moment, "inner"),
            "end": np.tile(plenum, (len(faces["end"].cells), 1)),
            "tip": self.tip(low.on_flank),
            "plate": plate,
        }

    def tip(self, on_flank: OnFlank) -> Floats:
        """The gas on each cell of the wrap's tip, interpolated between that on its two flanks.

        `on_flank` gives the gas from a scroll's number, "inner" or "outer", and wrap angles. The
        result is (cell, 3): pressure, temperature, and a heat-transfer coefficient of 0.
        """
        return _across_tip(self._tip_shares, self.surface.number, on_flank)

    def under_tip(self, angle: float, on_flank: OnFlank) -> tuple[Bools, Floats]:
        """A mask of the plate's cells that the other wrap's tip covers, and the gas on those.

        The gas is (covered cell, 3), interpolated between that which `on_flank` gives on the other
        wrap's two flanks. `angle` is the crank angle.
        """
        other = 1 - self.surface.number
        points = self.scroll.offset(angle) - self.surface.faces["plate"].centres
        covered = within(self._other_outline, points)
        shares = tip_shares(self.scroll.sides[other].own, points[covered])
        return covered, _across_tip(shares, other, on_flank)

    @cached_property
    def _tip_shares(self) -> TipShares:
        """For each cell of the tip, the wrap angle of the nearest point on each flank.

        The third array is the weight of the inner flank's gas there, from 0 to 1.
        """
        return tip_shares(self.surface.wrap, self.surface.faces["tip"].centres)

    @cached_property
    def _other_outline(self) -> Points:
        """The other wrap's outline, in that wrap's own frame."""
        return self.scroll.sides[1 - self.surface.number].own.outline(0.02)

    @cached_property
    def _depth(self) -> float:
        """How far a chamber's outline is moved into the metal, so that its chords miss no cell."""
        return min(self.scroll.reach * _STEP**2, thinnest(self.scroll) / 4)

    def _with_low_pressure(self, moment: Moment, side: int) -> SideGas:
        """One side's gas, with the low pressure in place of the plenum's."""
        gas = moment.sides[side].gas.copy()
        gas[0, PRESSURE] = self.low_pressure
        return replace(moment.sides[side], gas=gas)

    def _flank(self, moment: Moment, face: str) -> Floats:
        """The gas on each cell of the "inner" or the "outer" flank.

        A cell that contains a contact gets the mean of both chambers, weighted by length.
        """
        wall, (cuts, gas) = self.surface.walls[face], moment.facing(self.surface.number, face)
        reach = getattr(self.surface.wrap, face).length(cuts)
        shares = np.clip((reach[:, None] - wall.lengths[:-1]) / np.diff(wall.lengths), 0, 1)
        columns = gas[0] + shares.T @ np.diff(gas, axis=0)
        return np.asarray(columns.repeat(len(wall.levels) - 1, axis=0))

    def _open_plate(self, moment: Moment) -> Floats:
        """The gas on each cell of the plate: that of the chamber over it, or else the plenum's."""
        centres, offset = self.surface.faces["plate"].centres, self.scroll.offset(moment.angle)
        plate = np.tile(moment.sides[0].gas[0], (len(centres), 1))
        for number, (side, cuts) in enumerate(zip(self.scroll.sides, moment.sides, strict=True)):
            points = centres if number == self.surface.number else offset - centres
            for level, gas in enumerate(cuts.gas[1:]):
                inner = _along_flank(side.inner, cuts.inner[level : level + 2], self._depth)
                outer = _along_flank(side.outer, cuts.outer[level : level + 2], -self._depth)
                plate[within(np.append(inner, offset - outer[::-1]), points)] = gas
        return plate


def _along_flank(flank: Flank, cuts: Floats, outwards: float) -> Points:
    """Sample the piece of a flank that bounds one chamber, as x + iy, from the outside inwards.

    `cuts` has the wrap angles of its two ends, in rad. With only one, it runs to the flank's
    origin. All but the two end points are moved away from the centre of curvature by `outwards`, in
    m.
    """
    last = cuts[1] if len(cuts) > 1 else flank.start_heading
    headings = np.linspace(cuts[0], last, math.ceil(abs(cuts[0] - last) / _STEP) + 2)
    points = flank.point(headings) - 1j * outwards * np.exp(1j * headings)
    ends = flank.point(cuts) if len(cuts) > 1 else (flank.point(cuts[0]), flank.origin)
    return np.concatenate([[ends[0]], points, [ends[1]]])


def _across_tip(shares: TipShares, number: int, on_flank: OnFlank) -> Floats:
    """Interpolate the gas linearly across a tip, between its flanks. No heat passes there.

    `shares` places the points on the tip of scroll `number`. The result is (point, 3): pressure,
    temperature, and a heat-transfer coefficient of 0.
    """
    inner, outer = on_flank(number, "inner", shares.inner), on_flank(number, "outer", shares.outer)
    gas = outer + shares.inner_share[:, None] * (inner - outer)
    gas[:, COEFFICIENT] = 0
    return gas
