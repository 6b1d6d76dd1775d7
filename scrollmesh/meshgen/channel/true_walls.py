"""From the walls on which a grid is laid out to the walls that the machine has.

A grid is laid out on the guide: the nearest machine whose wraps are congruent. The two ends of each
cross-line then move to the true walls, and take the line with them. An end keeps its heading, since
walls touch where their headings match. In a flank gap even a small move would skew the line, so
there an end also slides along its wall, until the line stands as it did on the guide.
"""

import math

import numpy as np
import scipy  # Its parts load on first use.

from scrollmesh._support.arrays import Floats, Points, dot
from scrollmesh.geometry.side import Side
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.meshgen.centre.cross_lines import FIXED, ORBITING
from scrollmesh.meshgen.centre.wall import Wall, along_wall, build_wall

# In radians: the step between the table's headings, and the part of a nose that is matched by arc
# length instead.
_STEP, _BY_LENGTH = 0.005, 0.3
# In orbit radii: a line of this width slides half as far as one in a gap.
_NARROW = 0.15
# In radians: the scale below which a wall's change of shape counts as a ripple.
_RIPPLE = 0.5


class TrueWall:
    """Moves points from the guide's wall to the true wall of the wrap that `side` owns.

    `facing` is the other side, which that wrap's outer flank bounds.

    Arc lengths are 0 at the nose's inflection, and negative on the outer flank.
    """

    def __init__(self, side: Side, facing: Side) -> None:
        self._guide = guide = side.guide
        self._orbit = side.machine.orbit_radius
        self._is_guide = side.has_even_gap and facing.has_even_gap
        if self._is_guide:
            return
        self._walls = build_wall(guide), build_wall(side.own)
        headings = np.arange(side.start_heading + _BY_LENGTH, guide.end_angle + 4, _STEP)
        outer = _matching(guide.outer, side.own.outer, headings - math.pi, self._orbit)
        inner = _matching(guide.inner, side.own.inner, headings, self._orbit)
        self._guide_lengths, self._lengths = np.hstack([-outer[:, ::-1], inner])

    def moves(self, lengths: Floats) -> Points:
        """Find the shifts from the guide's wall to the true one, at the guide's arc lengths.

        The guide is the machine with congruent wraps on which the grid is laid out. `lengths` are
        in m, and negative on the outer flank. The shifts are x + iy in m, and 0 if the walls agree.
        """
        if self._is_guide:
            return np.zeros(len(lengths), dtype=complex)
        guide = self._walls[0]
        return np.asarray(self._at(guide, lengths)[0] - along_wall(guide, lengths)[0])

    def line_moves(
        self, other: "TrueWall", guide: Wall, offset: complex, lines: Floats
    ) -> tuple[Points, Points]:
        """Find how far both ends of wall-to-wall grid lines must move, to lie on the true walls.

        `lines`, (line, 4), were laid out on `guide`: the wall of congruent wraps, with its nose
        rounded. `offset` is the orbiting wrap's. It returns the shifts on this wall and on the
        `other`, as x + iy in m, each in its own wrap's frame.
        """
        if self._is_guide:
            return self.moves(lines[:, FIXED]), other.moves(lines[:, ORBITING])
        own, far = (np.ascontiguousarray(lines[:, end]) for end in (FIXED, ORBITING))
        (start, along), (end, back) = along_wall(guide, own), along_wall(guide, far)
        # The wall whose nodes lie further apart takes the slide: the concave one, and no corner.
        odds = np.exp(np.clip(2 * (own - far) / self._orbit, -30, 30))
        if guide.rounding:
            near, away = ((at - guide.nose) ** 2 + guide.rounding**2 for at in (own, far))
            odds *= near / away
        share = odds / (1 + odds)
        change = start + end - self._at(guide, own)[0] - other._at(guide, far)[0]
        slides = dot(change, share * along + (1 - share) * back)
        slides /= 1 + np.abs(offset - end - start) ** 4 / (_NARROW * self._orbit) ** 4
        return (
            self._at(guide, own, share * slides)[0] - start,
            other._at(guide, far, (1 - share) * slides)[0] - end,
        )

    def inner(self, headings: Floats) -> Points:
        """Find the points of the true inner flank that match the guide's at these headings.

        The guide is the machine with congruent wraps. Headings are its involute angles, in rad.
        """
        flank = self._guide.inner
        return flank.point(headings) + self._moved(flank.length(headings))

    def outer(self, headings: Floats) -> Points:
        """Find the points of the true outer flank that match the guide's at these headings.

        The guide is the machine with congruent wraps. Headings are its involute angles, in rad.
        """
        flank = self._guide.outer
        return flank.point(headings) + self._moved(-flank.length(headings))

    def _moved(self, lengths: Floats) -> Points:
        """Find the shifts to the true wall as `moves` does, for an array of any shape."""
        return self.moves(np.ravel(lengths)).reshape(np.shape(lengths))

    def _at(
        self, guide: Wall, lengths: Floats, slides: Floats | float = 0.0
    ) -> tuple[Points, Points]:
        """Find the true wall's points and tangents that match the guide's arc lengths.

        They are moved `slides` metres along the wall, whose nose is rounded as the guide's is.
        """
        there = np.interp(lengths, self._guide_lengths, self._lengths)
        nose = guide.nose + np.array([-1, 1]) * guide.rounding
        first, last = np.interp(nose, self._guide_lengths, self._lengths).tolist()
        rounded = np.abs(lengths - guide.nose) < guide.rounding
        there[rounded] = np.interp(lengths[rounded], nose, [first, last])
        wall = Wall(self._walls[1].pieces, (first + last) / 2, (last - first) / 2)
        return along_wall(wall, there + slides)


def _matching(guide: Flank, true: Flank, headings: Floats, orbit: float) -> Floats:
    """Pair arc lengths on the `guide` flank with those on the `true` one, in m: (2, heading).

    `headings` are involute angles, `_STEP` apart, and `orbit` is the orbit's radius. Points pair at
    equal headings. But a ripple, such as a relief's edge, would then crowd the nodes, so there they
    pair along the normal instead. A tight nose has no room for that.
    """
    ahead = dot(true.point(headings) - guide.point(headings), np.exp(1j * headings))
    ripple = ahead - scipy.ndimage.gaussian_filter1d(ahead, _RIPPLE / _STEP)
    room = np.minimum(2 * guide.radius(headings) / orbit, 1) ** 2
    back = np.cumsum(room * np.diff(ripple, prepend=0))
    return np.array([guide.length(headings), true.length(headings) - back])
