"""The channel's plane: one structured grid, in four blocks, for every crank angle.

    row 0                          row along/2                       row along
    | arm, block 3 | centre, block 4 | centre, block 2 | arm, block 1 |
    side 2's mouth                                       side 1's mouth

Column 0 lies on the fixed wall and the last column on the orbiting one.
"""

import math

import numpy as np
from numba import njit

from scrollmesh.arrays import Floats, Ints, Points
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.cross_lines import arc_nodes, normal_bends, orthogonal_slides
from scrollmesh.meshgen.midplane import facing_stations, smooth_spacing
from scrollmesh.meshgen.settings import MeshSettings
from scrollmesh.meshgen.spacing import between_walls
from scrollmesh.meshgen.transfinite import match_ends
from scrollmesh.meshgen.wall import at_length, wall_table

_CELLS_IN_HALF_THROAT = 3
_LARGEST_TURN = 0.06
# Radians of turning over which wall spacing is smoothed, and over which the mouth straightens.
_SMOOTHING_SPAN = 0.03
_MOUTH_SPAN = 0.5
_SLIDE_PULL = 0.3
# Extra stiffness, in cells, where blocks 2 and 4 meet: both walls' curvature jumps there.
_JOINT_STIFFNESS = 1.5


class Channel:
    """The points depend on the angle alone, so steps are periodic and can come in any order."""

    def __init__(self, scroll: Scroll, settings: MeshSettings) -> None:
        wrap = scroll.wrap
        self._scroll = scroll
        self._wall = wall_table(wrap)
        self._arcs = settings.cross_lines == "arcs"
        self._turning = wrap.end_angle - wrap.inner.start_heading
        self.along = settings.along or default_along(scroll)
        self.across = settings.across
        self._fractions = between_walls(self.across, settings)

        half = self.along // 2
        centre = wrap.involute_seal + math.pi - wrap.inner.start_heading
        self.centre_cells = int(np.clip(round(half * centre / self._turning), 3, half - 2))
        rows = np.arange(half + 1)
        self._stations = rows * self._turning / half
        self._stretch = np.clip((rows - self.centre_cells) / (half - self.centre_cells), 0, 1)
        to_mouth = np.clip((self._turning - self._stations) / _MOUTH_SPAN, 0, 1)
        self._bend_share = to_mouth**2 * (3 - 2 * to_mouth)

        window = np.arange(-self.centre_cells - 1, self.centre_cells + 2)
        self._stiffness = np.full(len(window), _SMOOTHING_SPAN * half / self._turning)
        self._stiffness += _JOINT_STIFFNESS * np.exp(-((window / 2) ** 2))

    @property
    def row_blocks(self) -> Ints:
        """The block of each row of cells."""
        centre, arm = self.centre_cells, self.along // 2 - self.centre_cells
        return np.repeat([3, 4, 2, 1], [arm, centre, centre, arm])

    def plane(self, angle: float) -> Points:
        """The nodes at a crank angle: (along + 1, across + 1)."""
        angle = angle % math.tau
        offset = complex(self._scroll.offset(angle))
        fixed, orbiting = self._wall_nodes(angle, offset)
        half, joint = self.along // 2, self.centre_cells
        bends = normal_bends(fixed, orbiting)[half:] * self._bend_share
        fixed, orbiting = fixed[half:], orbiting[half:]

        shapes = np.exp(1j * bends[joint:] * self._arcs)
        arm = arc_nodes(shapes, self._fractions)
        # In the chords' frame, so that a correction cannot push nodes through a flank gap.
        centre = slice(0, joint + 1)
        slides = orthogonal_slides(fixed[centre], orbiting[centre], bends[centre], _SLIDE_PULL)
        fan = arc_nodes(np.exp(slides + 1j * bends[centre]), self._fractions)
        block = match_ends(
            fan, self._fractions.astype(complex), arm[0], np.linspace(0, 1, joint + 1)
        )

        side = fixed[:, None] + (orbiting - fixed)[:, None] * np.vstack([block[:-1], arm])
        return np.vstack([offset - side[:0:-1, ::-1], side])

    def _wall_nodes(self, angle: float, offset: complex) -> tuple[Points, Points]:
        wrap = self._scroll.wrap
        mouth_shift = (self._scroll.mouth_heading(angle) + math.pi - wrap.end_angle) / 2
        stations = self._stations + mouth_shift * self._stretch
        lengths, slack = facing_stations(self._wall, wrap.inner.start_heading, offset, stations)
        half, reach = self.along // 2, self.centre_cells + 1
        centre = slice(half - reach, half + reach + 1)
        lengths[centre] = smooth_spacing(lengths[centre], slack[centre], self._stiffness)
        fixed = _wall_points(self._wall, lengths)
        return fixed, offset - fixed[::-1]


def default_along(scroll: Scroll) -> int:
    """Enough cells to resolve the flank gap's throat."""
    machine, wrap = scroll.machine, scroll.wrap
    turn = min(machine.throat_angle / _CELLS_IN_HALF_THROAT, _LARGEST_TURN)
    return 2 * math.ceil((wrap.end_angle - wrap.inner.start_heading) / turn)


@njit(cache=True)
def _wall_points(wall: Floats, lengths: Floats) -> Points:
    return np.array([at_length(wall, length) for length in lengths])
