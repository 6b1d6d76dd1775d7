"""Layout "pocket": the four blocks follow one pair of pockets (Karagiorgis 1998, 4.4.3).

The crank angle runs over the pair's whole life: from −2π, through 0, where it seals, to the end
of its discharge. The life has three *phases*, and each has its own boundaries.

    suction   from the inner contacts to the mouths; the two sides are apart
    sealed    between two contacts; the two sides are apart
    centre    all that lies within the outer contacts; blocks 2 and 4 meet

Wraps of different lengths have no suction phase, as their two pockets do not seal together.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.meshgen.channel.stations import Stations

Phase = Literal["suction", "sealed", "centre"]
PHASES: tuple[Phase, ...] = ("suction", "sealed", "centre")
# The thesis gives each centre block 30 of its 360 rows.
_CENTRE_SHARE = 12


@dataclass(frozen=True, eq=False)
class Pockets:
    """The layout of a pair of pockets in one phase: which cross-lines are its rows.

    It has `along` rows of cells. `fractions` place a row's nodes, from the fixed wall to the
    orbiting one.
    """

    stations: Stations
    along: int
    fractions: Floats
    phase: Phase

    @property
    def span(self) -> tuple[float, float]:
        """The first and last crank angle of this phase.

        A pocket that is shorter than a flank gap's throat does not count as one.
        """
        scroll = self.stations.scroll
        gone = scroll.machine.end_angle - scroll.guide.wrap.last_seal
        sealed = max(side.closing_angle for side in scroll.sides)
        throat = scroll.machine.throat_of(scroll.flank_gaps[1])
        limits = sealed + throat - math.tau, sealed, gone - math.tau, gone - throat
        phase = PHASES.index(self.phase)
        return limits[phase], limits[phase + 1]

    @property
    def is_split(self) -> bool:
        """Whether the two sides are apart, and so share no row of nodes."""
        return self.phase != "centre"

    @property
    def has_mouths(self) -> bool:
        """Whether the pockets are still open at their outer ends."""
        return self.phase == "suction"

    @property
    def middle(self) -> int:
        """The count of side 2's rows of cells, which is half of all."""
        return self.along // 2

    @property
    def centre_rows(self) -> int:
        """The count of rows of cells in each of the two centre blocks."""
        return max(round(self.along / _CENTRE_SHARE), 2)

    @property
    def spacing(self) -> float:
        """The wrap angle between rows, in rad. Each pocket spans one turn, with half the rows."""
        return 2 * math.tau / self.along

    @property
    def throat_spacing(self) -> float:
        """The wall's turning from row to row at a contact, in rad. It equals `spacing`."""
        return self.spacing

    def ends(self, angle: float, side: int = 0) -> tuple[float, float]:
        """Find the stations of a pocket's inner and outer ends, at a crank angle in rad.

        A station is a place along the channel, from 0 at the centre. `side` is 0 or 1. The inner
        end is a contact, or 0 once the pockets have merged. The outer is a contact, or the mouth.
        """
        stations = self.stations
        contact = stations.scroll.machine.end_angle - angle
        inner = stations.at_contact(angle, contact - math.tau, side) if self.is_split else 0.0
        outer = (
            stations.ends[side] if self.has_mouths else stations.at_contact(angle, contact, side)
        )
        return inner, outer

    def plane(self, angle: float) -> Points:
        """Find the nodes as (along + 1, across + 1), with one row more if the sides are apart."""

        def rows(side: int) -> Floats:
            """Space a side's rows evenly from its inner end to its outer, as stations."""
            return np.linspace(*self.ends(angle, side), self.middle + 1)

        return self.stations.both_sides(angle, rows, self.fractions, joined=not self.is_split)
