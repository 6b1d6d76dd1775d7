"""Layout "pocket": the four blocks follow one pair of pockets (Karagiorgis 1998, 4.4.3).

The crank angle runs over the pair's whole life: from −2π, through 0, where it seals, to the end
of its discharge. The life has three *phases*, and each has its own boundaries.

    suction   from the inner contacts to the mouths; the two sides are apart
    sealed    between two contacts; the two sides are apart
    centre    all that lies within the outer contacts; blocks 2 and 4 meet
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
    stations: Stations
    along: int
    fractions: Floats
    phase: Phase

    @property
    def span(self) -> tuple[float, float]:
        """A pocket that is shorter than a flank gap's throat counts as unborn, or as gone."""
        machine, wrap = self.stations.scroll.machine, self.stations.scroll.wrap
        gone = wrap.end_angle - wrap.last_seal
        limits = machine.throat_angle - math.tau, 0.0, gone - math.tau, gone - machine.throat_angle
        phase = PHASES.index(self.phase)
        return limits[phase], limits[phase + 1]

    @property
    def is_split(self) -> bool:
        return self.phase != "centre"

    @property
    def has_mouths(self) -> bool:
        return self.phase == "suction"

    @property
    def centre_rows(self) -> int:
        return max(round(self.along / _CENTRE_SHARE), 2)

    def ends(self, angle: float) -> tuple[float, float]:
        """The stations of side 1's inner and outer ends."""
        stations = self.stations
        contact = stations.scroll.wrap.end_angle - angle
        inner = stations.at_contact(angle, contact - math.tau) if self.is_split else 0.0
        return inner, stations.end if self.has_mouths else stations.at_contact(angle, contact)

    def plane(self, angle: float) -> Points:
        """(along + 1, across + 1), with one row more while the sides are apart."""
        rows = np.linspace(*self.ends(angle), self.along // 2 + 1)
        return self.stations.both_sides(angle, rows, self.fractions, joined=not self.is_split)
