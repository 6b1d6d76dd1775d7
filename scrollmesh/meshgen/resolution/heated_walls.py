"""The spacing towards flanks and plates, where they pass heat.

Cells grow from each wall by one ratio. How thin the first must be depends on the flow:

- **Turbulent.** A wall function bridges the first cell, so that may lie anywhere in the boundary
  layer. It is a fixed share of the distance between the walls, whatever the duty.
- **Laminar.** Heat reaches δ = sqrt(2·α/ω) into the gas during a revolution, where α is the gas's
  thermal diffusivity. The cells must resolve that depth, so their number follows the duty.
"""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats

# The layers from plate to plate. They are twice as many as with adiabatic walls.
_LAYERS = {"coarse": 6, "medium": 8, "fine": 12}
# In turbulent flow: how many times finer than uniform the cells are on the flanks and the plates.
_ON_FLANKS, _ON_PLATES = 2.3, 10.0
# In laminar flow: the first cell in depths δ, and the most that a cell grows from the last.
_LAMINAR = {"coarse": (0.45, 2.5), "medium": (0.3, 1.85), "fine": (0.2, 1.5)}


@dataclass(frozen=True)
class HeatedWalls:
    """The cells that a preset gives to walls which pass heat.

    Attributes:
        preset: "coarse", "medium" or "fine".
        laminar_depth: δ in m, if the flow is solved as laminar. None if it is turbulent.
    """

    preset: str
    laminar_depth: float | None = None

    def counts(self, across: int, width: float, height: float) -> tuple[int, int]:
        """Count the cells from flank to flank, and from plate to plate.

        `across` is the first of these with adiabatic walls. `width` and `height` are the
        channel's, in m.
        """
        needed = [self._laminar_cells(distance) for distance in (width, height)]
        return max(across, needed[0]), max(_LAYERS[self.preset], needed[1])

    def across(self, cells: int, width: float) -> Floats:
        """Divide the channel from flank to flank, as fractions. Its `width` is in m."""
        return self._divide(cells, width, _ON_FLANKS)

    def levels(self, layers: int, height: float) -> Floats:
        """Find the heights that bound the channel's layers, from 0 to its `height` in m."""
        return height * self._divide(layers, height, _ON_PLATES)

    def _laminar_cells(self, distance: float) -> int:
        """Count the cells that laminar flow needs between two walls. Turbulent flow gets 0."""
        if self.laminar_depth is None:
            return 0
        share, growth = _LAMINAR[self.preset]
        firsts = distance / (2 * share * self.laminar_depth)
        return 2 * math.ceil(math.log1p((growth - 1) * firsts) / math.log(growth))

    def _divide(self, cells: int, distance: float, fineness: float) -> Floats:
        """Divide the `distance` between two walls, as `cells` + 1 fractions from 0 to 1."""
        first = 1 / (fineness * cells)
        if self.laminar_depth is not None:
            # With another count than the preset's, all cells change in proportion.
            own = _LAMINAR[self.preset][0] * self.laminar_depth / distance
            first = own * self._laminar_cells(distance) / cells
        return growing_from_both(cells, first)


def growing_from_both(cells: int, first: float) -> Floats:
    """Divide a line into cells that grow by one ratio from a `first` one at each end.

    `first` is a fraction of the line. The result is `cells` + 1 fractions from 0 to 1. They are
    even if `first` is too large for that. If it is too small, no cell is more than 10 times the
    last.
    """
    powers = np.minimum(np.arange(cells), np.arange(cells)[::-1])
    low, high = 1.0, 10.0
    for _ in range(50):
        ratio = (low + high) / 2
        low, high = (ratio, high) if first * (ratio**powers).sum() < 1 else (low, ratio)
    bounds = np.append(0.0, np.cumsum(low**powers))
    return np.asarray(bounds / bounds[-1])
