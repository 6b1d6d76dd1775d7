"""The family of cross-lines that fills each side of the channel at each crank angle.

A *station* names a line of the family: 0 at the centre of symmetry, `joint` where the centre
meets the arm, and `ends` at the mouths. In the arm it counts radians of turning. A grid takes as
many stations as it needs, so all grids of one machine are samples of the same smooth map. Sides are
numbered 0 and 1 here.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy  # Its parts load on first use, so that a refusal is quick.

from scrollmesh._support.arrays import Floats, Points, for_both
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.centre.cross_lines import BEND, FIXED, ORBITING, between_lines, line_nodes
from scrollmesh.meshgen.centre.key_angles import Centre
from scrollmesh.meshgen.centre.node_density import FAN_STATIONS, wall_node_density
from scrollmesh.meshgen.centre.nose import Nose
from scrollmesh.meshgen.centre.wall import Wall
from scrollmesh.meshgen.channel.midplane import facing_lines, station_through
from scrollmesh.meshgen.channel.true_walls import TrueWall

# Radians of turning over which the arcs straighten towards the mouth.
_MOUTH_SPAN = 0.5
# The spacing of the stations that are smoothed, round a blunt nose and a sharp one.
_SPACING, _FINE_SPACING = 0.028, 0.02
# Stations over which spacing is evened out, and the extra stiffness where blocks meet.
_SMOOTHING_SPAN, _JOINT_STIFFNESS = 0.14, 4.0


class Stations:
    """A machine's cross-lines: it places nodes on the line at any station and crank angle.

    With `arcs`, the arms' lines are arcs that meet both walls squarely. Otherwise they are
    straight.
    """

    def __init__(self, scroll: Scroll, *, arcs: bool) -> None:
        self._guide = guide = scroll.guide
        wrap, (first, second) = guide.wrap, scroll.sides
        self.scroll, self._arcs, self.nose = scroll, arcs, Nose(guide)
        self.walls = TrueWall(first, second), TrueWall(second, first)
        is_symmetric = scroll.has_equal_lengths and first.has_even_gap and second.has_even_gap
        # The side whose lines each side has.
        self.sides = (0, 0) if is_symmetric else (0, 1)
        self.has_sharp_nose = sharp = self.nose.is_sharp
        # The inner flank's heading at the joint.
        self._heading = heading = wrap.involute_seal + math.pi
        self.node_density = node_density = wall_node_density(guide, self.nose, heading)
        ends = -float(wrap.outer.length(heading - math.pi)), float(wrap.inner.length(heading))
        integrals = np.interp(ends, node_density.lengths, node_density.totals)
        self.joint = float(integrals[1] - integrals[0]) / 2 + (FAN_STATIONS if sharp else 0.0)
        self.ends = tuple(self.joint + side.end_angle - heading for side in scroll.sides)
        self._strips = math.ceil(self.joint / (_FINE_SPACING if sharp else _SPACING))
        self._spacing = self.joint / self._strips
        self._states: dict[tuple[float, int], tuple[complex, float, Wall]] = {}

    def both_sides(
        self, angle: float, rows: Callable[[int], Floats], fractions: Floats, *, joined: bool
    ) -> Points:
        """Place the whole channel's nodes at a crank angle, as x + iy in m: (row, fraction).

        Side 2's rows come first, from its outer end, and then side 1's. `rows` takes a side, 0 or
        1, and gives its stations: the rows' places, from the centre outwards. `fractions` run from
        0 on the fixed wall to 1 on the orbiting one. If `joined`, the sides share one row.
        """
        first, second = for_both(lambda k: self._nodes(angle, rows(k), fractions, k), self.sides)
        image = self.scroll.offset(angle % math.tau) - second[::-1, ::-1]
        return np.vstack([image[:-1] if joined else image, first])

    def lines(self, angle: float, stations: Floats, fractions: Floats) -> Points:
        """Place a row of nodes at each station, as x + iy in m: (station, fraction).

        A station is a place along the channel: 0 at the centre, and negative on side 2. `fractions`
        run from 0 on the fixed wall to 1 on the orbiting one. `angle` is the crank's.
        """
        first, second = for_both(
            lambda k: self._nodes(angle, np.abs(stations), fractions, k), self.sides
        )
        image = self.scroll.offset(angle % math.tau) - second[:, ::-1]
        return np.where(stations[:, None] < 0, image, first)

    def widths(self, angle: float, stations: Floats, side: int) -> Floats:
        """Measure the straight distance from wall to wall at some stations of a side, in m.

        A station is a place along the channel, from 0 at the centre. `side` is 0 or 1.
        """
        ends = self._nodes(angle, stations, np.array([0.0, 1.0]), side)
        return np.abs(ends[:, 1] - ends[:, 0])

    def at_contact(self, angle: float, heading: float, side: int) -> float:
        """Find a contact's station: its place along the channel, from 0 at the centre.

        `heading` is the inner flank's involute angle at the contact, and `angle` is the crank's.
        Both are in rad. `side` is 0 or 1.
        """
        if heading < self._heading:
            lengths = self._motion(angle % math.tau)[:, FIXED]
            known = self._spacing * np.arange(len(lengths))
            return float(np.interp(self._guide.wrap.inner.length(heading), lengths, known))
        turn, arm = heading - self._heading, self.ends[side] - self.joint
        stretch = self._stretch(angle, complex(self.scroll.offset(angle)), side)
        return self.joint + 2 * turn / (1 + math.sqrt(1 + 4 * stretch * turn / arm**2))

    @cached_property
    def widest_wall_slope(self) -> float:
        """The length, in m, that turns a wall cell's fraction of the channel into its size.

        It is the largest d(distance)/d(fraction) at a wall, over all places and crank angles. That
        is roughly the channel's greatest width.
        """
        step = 1e-6
        fractions = np.array([0, step, 1 - step, 1])
        planes = [
            self._nodes(angle, np.linspace(0, self.ends[side], 400), fractions, side)
            for angle in np.linspace(0, math.tau, 90)
            for side in set(self.sides)
        ]
        return float(np.abs(np.diff(planes)[..., ::2]).max()) / step

    def _nodes(self, angle: float, stations: Floats, fractions: Floats, side: int) -> Points:
        """Place one side's nodes as (station, fraction), in the frame of the wrap that it owns.

        They are x + iy in m. Side 0 owns the fixed wrap, and side 1 the orbiting one. `stations`
        are places along the channel, and `fractions` run from 0 on that wrap to 1 on the other.
        """
        angle, inside = angle % math.tau, stations < self.joint
        (offset, stretch, wall), lines = self._state(angle, side), np.empty((len(stations), 4))
        lines[~inside] = self._arm_lines(offset, stations[~inside], side, stretch)
        if inside.any():
            lines[inside] = between_lines(self._motion(angle), stations[inside] / self._spacing)
        moves = self.walls[side].line_moves(self.walls[1 - side], wall, offset, lines)
        return line_nodes(wall, offset, lines, fractions, moves)

    def _state(self, angle: float, side: int) -> tuple[complex, float, Wall]:
        """Find the orbiting wrap's offset, a side's `_stretch` and the wall, at a crank angle.

        The last few are kept, since travelling rows ask twice at each angle, on several threads.
        """
        if (state := self._states.get((angle, side))) is None:
            offset = complex(self.scroll.offset(angle))
            state = offset, self._stretch(angle, offset, side), self.nose.rounded(offset)
            if len(self._states) > 64:
                self._states.clear()
            self._states[angle, side] = state
        return state

    def _stretch(self, angle: float, offset: complex, side: int) -> float:
        """Find how far the mouth's station lies beyond the side's end, in radians of turning.

        The mouth's grid line starts at the wrap's end, so its station moves with the crank `angle`.
        The arm's stations are stretched by this much to end on it. It may be negative. `offset` is
        the orbiting wrap's at that angle.
        """
        first, own = self._guide.wrap.inner.start_heading, self.scroll.sides[side]
        lip = float(own.lip(angle)) - first
        return station_through(self.nose.wall.pieces, first, offset, lip) - (own.end_angle - first)

    def _arm_lines(
        self, offset: complex, stations: Floats, side: int, stretch: float = 0.0
    ) -> Floats:
        """Find the arm's grid lines from wall to wall, outside the centre: (station, 4).

        The columns are those of `cross_lines.py`. The arcs straighten towards the mouth. `offset`
        is the orbiting wrap's, and `stretch` moves the last line outwards by that many rad.
        """
        first, beyond = self._guide.wrap.inner.start_heading, stations - self.joint
        end = self.ends[side]
        turning = self._heading - first + beyond + stretch * (beyond / (end - self.joint)) ** 2
        lines = facing_lines(self.nose.wall.pieces, first, offset, turning)
        to_mouth = ((end - stations) / _MOUTH_SPAN).clip(0, 1)
        lines[:, BEND] *= to_mouth**2 * (3 - 2 * to_mouth) if self._arcs else 0.0
        return lines

    @cached_property
    def _motion(self) -> "scipy.interpolate.CubicSpline":
        """The centre's smoothed cross-lines, as a periodic spline in the crank angle.

        Called with an angle in rad, it gives these wall-to-wall lines as (line, 4).
        """
        held = self.joint + np.array([0, self._spacing])
        near_joint = np.exp(-((np.arange(self._strips + 1) / 3) ** 2))
        stiffness = _SMOOTHING_SPAN / self._spacing + _JOINT_STIFFNESS * (
            near_joint + near_joint[::-1]
        )
        centre = Centre(
            self._guide,
            self.nose,
            self.node_density,
            stiffness,
            lambda at: self._arm_lines(at, held, 0),
        )
        return centre.motion(np.vstack([self._concentric()[:-1], self._arm_lines(0j, held, 0)]))

    def _concentric(self) -> Floats:
        """Guess the centre's wall-to-wall lines for concentric wraps: (line, 4).

        The smoothing starts from them. They join equal turnings on both walls, and are spread by
        the node density.
        """
        wrap, node_density = self._guide.wrap, self.node_density
        headings = np.linspace(wrap.inner.start_heading, self._heading, 2000)
        ends = np.stack([wrap.inner.length(headings), -wrap.outer.length(headings - math.pi)])
        integrals = np.interp(
            np.pad(ends, ((0, 0), (1, 0))), node_density.lengths, node_density.totals
        )
        running, even = integrals[0] - integrals[1], np.linspace(0, 1, self._strips + 1)
        lines = np.zeros((len(even), 4))
        for column, wall in zip((FIXED, ORBITING), integrals, strict=True):
            # With a little of an even spread, or lines would meet at a corner.
            spread = 0.9 * np.interp(even * running[-1], running, wall)
            spread += 0.1 * np.linspace(wall[0], wall[-1], len(even))
            lines[:, column] = np.interp(spread, node_density.totals, node_density.lengths)
        return lines
