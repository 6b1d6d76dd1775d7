"""Reads gaps and wall temperatures off the finite-element results of both scrolls.

A contact travels along the flanks, and the pressure's dent travels with it. So each load case is
read where its own contacts are, and the values are interpolated along the wrap between those.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from scrollmesh._support.arrays import Floats, Points, dot
from scrollmesh.case.model.materials import Materials
from scrollmesh.chamber.running.hot_gaps import Growth, table_headings, tip_headings
from scrollmesh.chamber.running.metal import HEIGHT_WEIGHTS, HEIGHTS
from scrollmesh.chamber.running.wall_gas import even_angles
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.stress.elements.body import Body, in_space
from scrollmesh.stress.surfaces import tip_middles

# In degrees, between the rows of the tables of offsets and of temperatures.
TABLE_STEP = 4
# Across a groove, as shares of its width: where its floor's temperature is read.
_ACROSS = np.array([1, 3, 5]) / 6


@dataclass(frozen=True, eq=False)
class Solved:
    """One scroll's finite-element results, in its own frame.

    Attributes:
        temperatures: Of each node, in K.
        warmed: The displacements that those give, in m: (node, axis).
        pressed: Those of pressure and inertia, at even crank angles from 0: (angle, node, axis).
    """

    temperatures: Floats
    warmed: Floats
    pressed: Floats


Pair = tuple[Solved, Solved]


class Reader:
    """Reads the results of two scrolls, whose pressure is solved at `count` even crank angles.

    `headings` are the wrap angles of all its tables, in rad.
    """

    def __init__(
        self, scroll: Scroll, materials: Materials, bodies: tuple[Body, Body], count: int
    ) -> None:
        self._scroll, self._materials, self._bodies = scroll, materials, bodies
        # The plates are wetted for up to half a turn beyond the wraps' ends.
        headings, more = table_headings(scroll, TABLE_STEP), np.arange(180 // TABLE_STEP) + 1
        degrees = np.degrees(headings).round()
        self.headings = np.radians(np.append(degrees, degrees[-1] + TABLE_STEP * more))
        self._count = count
        self._height = scroll.machine.height - scroll.machine.tip_gap

    def wall_temperatures(self, solved: Pair) -> Floats:
        """Find the temperatures of `WALL_FACES`, in their order, as (face, heading) in K."""
        flanks, plates = [], []
        for k, (side, own) in enumerate(zip(self._scroll.sides, solved, strict=True)):
            for flank in (side.own.inner, side.own.outer):
                along = np.clip(self.headings, flank.start_heading, side.own.end_angle)
                points = in_space(flank.point(along)[:, None], self._height * HEIGHTS)
                flanks.append(self._at(k, points, own.temperatures).reshape(len(along), -1))
            floor = self._at(k, self._bodies[k].on_plate(self._groove(k)), own.temperatures)
            plates.append(floor.reshape(len(self.headings), -1).mean(axis=1))
        return np.vstack([np.array(flanks) @ HEIGHT_WEIGHTS, plates])

    def housing_temperature(self, solved: Pair) -> float:
        """The housing's temperature in K: the case's, or else that of the fixed plate's rim."""
        rim = in_space(self._bodies[0].rim * np.exp(1j * even_angles(36)), 0.0)
        found = float(self._at(0, rim, solved[0].temperatures).mean())
        return self._materials.housing_temperature or found

    def growth(self, solved: Pair) -> tuple[Growth, Growth]:
        """Find how much wider the gaps are: with the tips' mean round the orbit, and their least.

        The crank's throw and the housing's height grow with the housing's temperature.
        """
        machine, materials = self._scroll.machine, self._materials
        rise = self.housing_temperature(solved) - materials.cold_temperature
        flanks = np.array([self._flank_growth(k, solved) for k in (0, 1)])
        flanks -= materials.of("crank").expansion * rise * machine.orbit_radius
        tips = np.array([self._tip_growth(k, solved) for k in (0, 1)])
        tips += materials.of("housing").expansion * rise * machine.height
        if materials.axial == "compliant":
            tips += self._seating(tips)
        mean, least = (Growth(self.headings, flanks, each) for each in (tips.mean(2), tips.min(2)))
        return mean, least

    def _groove(self, number: int) -> Points:
        """Points across a scroll's groove at each heading, as x + iy: (heading, place).

        Beyond the wrap's end, the floor goes on beside the outer flank of a turn before.
        """
        wrap, last = self._scroll.sides[number].own, self._scroll.sides[1 - number].end_angle
        along = np.clip(
            self.headings, wrap.inner.start_heading, max(last + math.pi, wrap.end_angle)
        )
        along = along[:, None]
        across = 2j * self._scroll.machine.orbit_radius * _ACROSS * np.exp(1j * along)
        inside = wrap.inner.point(np.minimum(along, wrap.end_angle)) + across
        outside = wrap.outer.point(np.maximum(along, wrap.end_angle) - math.tau) - across
        return np.asarray(np.where(along > wrap.end_angle, outside, inside))

    def _flank_growth(self, number: int, solved: Pair) -> Floats:
        """How much wider one side's flank gap is at its contacts: (heading, height), in m."""
        side, step = self._scroll.sides[number], math.tau / self._count
        end = self._scroll.machine.end_angle
        first, last = (
            math.floor((end - side.end_angle) / step + 1e-9),
            math.ceil((end - side.last_seal) / step - 1e-9),
        )
        # At the crank angle n·step, a contact is n steps in from the end.
        turns = np.arange(last, first - 1, -1)
        knots, along = end - turns * step, np.clip(self.headings, side.last_seal, side.end_angle)
        contacts = np.clip(knots, side.last_seal, side.end_angle)
        pressed = self._opening(number, contacts, solved[0].pressed, solved[1].pressed)
        pressed = pressed[turns % self._count, np.arange(len(turns))]
        warmed = self._opening(number, along, solved[0].warmed[None], solved[1].warmed[None])[0]
        return np.asarray(warmed + make_interp_spline(knots, pressed, k=1)(along))

    def _opening(self, number: int, headings: Floats, *moves: Floats) -> Floats:
        """How far a side's two flanks move apart at these contacts: (case, heading, height), in m.

        `moves` are the fixed and the orbiting scroll's displacements, as (case, node, axis).
        """
        side, found = self._scroll.sides[number], []
        # Each wrap is drawn in its own frame, in which one's root faces the other's tip.
        for k, plan, rises in (
            (number, side.inner.point(headings), HEIGHTS),
            (1 - number, side.outer.point(headings - math.pi), HEIGHTS[::-1]),
        ):
            moved = self._at(k, in_space(plan[:, None], self._height * rises), moves[k])
            slides = (moved[..., 0] + 1j * moved[..., 1]).reshape(len(moved), len(headings), -1)
            found.append(dot(slides, -1j * np.exp(1j * headings)[:, None]))
        return np.asarray(found[0] + found[1])

    def _tip_growth(self, number: int, solved: Pair) -> Floats:
        """How much wider one wrap's tip gap is, between held rims: (heading, crank angle), in m."""
        middles = tip_middles(self._scroll.sides[number].own, self.headings)
        own, other = (solved[k].warmed + solved[k].pressed for k in (number, 1 - number))
        tips = self._at(number, in_space(middles, self._height), own)[..., 2]
        facing = self._scroll.offset(even_angles(self._count))[:, None] - middles
        plates = self._at(1 - number, self._bodies[1 - number].on_plate(facing), other)[..., 2]
        each = np.arange(self._count)
        return np.asarray(-(tips + plates.reshape(self._count, *facing.shape)[each, each]).T)

    def _seating(self, tips: Floats) -> Floats:
        """How far compliant plates part at each crank angle, to keep the least gap as cold."""
        cold, hot = [], []
        for k, side in enumerate(self._scroll.sides):
            along = tip_headings(self._scroll, k)
            cold.append(side.tip_gap(along))
            hot.append([cold[k] + np.interp(along, self.headings, row) for row in tips[k].T])
        return np.asarray(np.min(cold) - np.min(hot, axis=(0, 2)))

    def _at(self, number: int, points: Floats, values: Floats) -> Floats:
        """Interpolate one scroll's `values`, (node,) or (case, node, axis), to `points`."""
        sampler = self._bodies[number].solver.mesh.sampler(points)
        return np.asarray(sampler @ values if values.ndim == 1 else [sampler @ v for v in values])
