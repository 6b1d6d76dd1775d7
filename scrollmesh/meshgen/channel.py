"""Layout "machine": the whole channel as one structured grid, in four blocks.

    row 0                          row along/2                       row along
    | arm, block 3 | centre, block 4 | centre, block 2 | arm, block 1 |
    side 2's mouth                                       side 1's mouth

Column 0 lies on the fixed wall and the last column on the orbiting one.
"""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Floats, Points
from scrollmesh.meshgen.stations import Stations


@dataclass(frozen=True, eq=False)
class Channel:
    stations: Stations
    along: int
    fractions: Floats

    span = (0.0, math.tau)
    is_split = False
    has_mouths = True

    @property
    def centre_rows(self) -> int:
        half = self.along // 2
        return int(np.clip(round(half * self.stations.joint / self.stations.end), 3, half - 2))

    def plane(self, angle: float) -> Points:
        """(along + 1, across + 1)"""
        rows = np.linspace(0, self.stations.end, self.along // 2 + 1)
        return self.stations.both_sides(angle, rows, self.fractions, joined=True)
