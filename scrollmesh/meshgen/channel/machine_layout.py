"""Layout "machine": the whole channel as one structured grid, in four blocks.

    row 0                          row `middle`                      row along
    | arm, block 3 | centre, block 4 | centre, block 2 | arm, block 1 |
    side 2's mouth                                       side 1's mouth

Column 0 lies on the fixed wall and the last column on the orbiting one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.channel.travelling_rows import TravellingRows


@dataclass(frozen=True, eq=False)
class Channel:
    """The layout of the whole channel: which cross-lines are its rows at each crank angle.

    It has `along` rows of cells. `fractions` place a row's nodes, from the fixed wall to the
    orbiting one.
    """

    stations: Stations
    along: int
    fractions: Floats
    # None: evenly spaced stations, at every angle.
    travelling: TravellingRows | None = None

    span = (0.0, math.tau)
    is_split = False
    has_mouths = True

    @property
    def _totals(self) -> Sequence[float]:
        """The length of side 1 and of side 2, in stations: about radians of the wall's turning.

        If the rows travel with the contacts, it is weighted by their mean density.
        """
        return self.stations.ends if self.travelling is None else self.travelling.mean_totals

    @cached_property
    def middle(self) -> int:
        """The count of side 2's rows of cells. The sides share the rows by their lengths."""
        share = self._totals[1] / sum(self._totals)
        return int(np.clip(round(self.along * share), 5, self.along - 5))

    @property
    def centre_rows(self) -> int:
        """The count of rows of cells in each of the two centre blocks."""
        rows = round(self.along * self.stations.joint / sum(self.stations.ends))
        return int(np.clip(rows, 3, min(self.middle, self.along - self.middle) - 2))

    @property
    def spacing(self) -> float:
        """The angle that the wall turns through from one row to the next in a pocket, in rad."""
        return sum(self._totals) / self.along

    @property
    def throat_spacing(self) -> float:
        """The angle that the wall turns through from one row to the next at a contact, in rad."""
        return self.spacing / (1 if self.travelling is None else self.travelling.at_contact)

    def plane(self, angle: float) -> Points:
        """Find the nodes at a crank angle, as x + iy: (along + 1, across + 1)."""
        counts = self.along - self.middle, self.middle

        def rows(side: int) -> Floats:
            if self.travelling is None:
                return np.linspace(0, self.stations.ends[side], counts[side] + 1)
            return self.travelling.at(angle, counts[side], side)

        return self.stations.both_sides(angle, rows, self.fractions, joined=True)
