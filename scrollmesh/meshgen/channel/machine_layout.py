"""Layout "machine": the whole channel as one structured grid, in four blocks.

    row 0                          row along/2                       row along
    | arm, block 3 | centre, block 4 | centre, block 2 | arm, block 1 |
    side 2's mouth                                       side 1's mouth

Column 0 lies on the fixed wall and the last column on the orbiting one.
"""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.channel.travelling_rows import TravellingRows


@dataclass(frozen=True, eq=False)
class Channel:
    stations: Stations
    along: int
    fractions: Floats
    # None: evenly spaced stations, at every angle.
    travelling: TravellingRows | None = None

    span = (0.0, math.tau)
    is_split = False
    has_mouths = True

    @property
    def centre_rows(self) -> int:
        half = self.along // 2
        return int(np.clip(round(half * self.stations.joint / self.stations.end), 3, half - 2))

    @property
    def spacing(self) -> float:
        """The turning between rows, in a pocket."""
        total = self.stations.end if self.travelling is None else self.travelling.mean_total
        return 2 * total / self.along

    @property
    def throat_spacing(self) -> float:
        """The turning between rows, at a contact."""
        return self.spacing / (1 if self.travelling is None else self.travelling.at_contact)

    def plane(self, angle: float) -> Points:
        """(along + 1, across + 1)"""
        if self.travelling is None:
            rows = np.linspace(0, self.stations.end, self.along // 2 + 1)
        else:
            rows = self.travelling.at(angle, self.along // 2)
        return self.stations.both_sides(angle, rows, self.fractions, joined=True)
