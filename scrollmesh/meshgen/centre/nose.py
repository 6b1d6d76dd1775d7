"""A nose that is a corner, or nearly one, on the scale of the channel.

Grid lines fan out round it, and slide over it as the wrap orbits. They can do that squarely only
if it is rounded, so it is, over a length that follows the channel's width there.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.centre.wall import Wall, along_wall, at_length, build_wall

# A nose is sharp if it turns by this many radians on a radius below this share of the orbit's.
_SHARP_TURN, _SHARP_RADIUS = 0.3, 0.06
# The rounding's reach, in channel widths and flank gaps. It cuts back by under half its reach.
_WIDTH_SHARE, _GAP_SHARE = 0.02, 0.15


class Nose:
    """Tells whether a wrap's nose is sharp, and gives its wall with a sharp one rounded."""

    def __init__(self, scroll: Scroll) -> None:
        machine, wrap, outer = scroll.machine, scroll.wrap, scroll.wrap.outer
        headings = np.linspace(outer.start_heading, wrap.involute_seal, 1000)
        tight = headings[outer.radius(headings) < _SHARP_RADIUS * machine.orbit_radius]
        self.is_sharp = len(tight) * float(headings[1] - headings[0]) > _SHARP_TURN
        self.wall, self.half_length = build_wall(wrap), 0.0
        if not self.is_sharp:
            return
        first, middle, last = outer.length(np.quantile(tight, [0.05, 0.5, 0.95])).tolist()
        self.half_length = (last - first) / 2
        self._point = complex(along_wall(self.wall, np.array([-middle]))[0][0])
        # As rounded when it is in a flank gap.
        self.wall = Wall(self.wall.pieces, -middle, _GAP_SHARE * machine.flank_gap)
        reach = wrap.involute_seal + math.tau
        self._lengths = np.linspace(-outer.length(reach - math.pi), wrap.inner.length(reach), 500)
        self._points = along_wall(self.wall, self._lengths)[0]

    def rounded(self, offset: complex) -> Wall:
        """Give the wall to mesh when the orbiting wrap is at `offset`, any sharp nose rounded."""
        if not self.is_sharp:
            return self.wall
        width = _distance(*self.wall, self._lengths, self._points, offset - self._point)
        return self.wall._replace(rounding=self.wall.rounding + _WIDTH_SHARE * width)


@kernel()
def _distance(
    pieces: Floats, nose: float, rounding: float, lengths: Floats, points: Points, point: complex
) -> float:
    """Find the least distance from `point` to a wrap's wall, in m.

    `pieces`, `nose` and `rounding` are the fields of its `Wall`. `points` are samples of it at the
    arc `lengths`, and the search starts from the nearest.
    """
    wall, length, least = Wall(pieces, nose, rounding), 0.0, math.inf
    for i in range(len(points)):
        square = (points[i] - point).real ** 2 + (points[i] - point).imag ** 2
        if square < least:
            length, least = lengths[i], square
    for _ in range(3):
        foot, along = at_length(wall, length)
        length += ((point - foot) * along.conjugate()).real
    return min(abs(point - at_length(wall, length)[0]), math.sqrt(least))
