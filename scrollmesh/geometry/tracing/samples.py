"""Points of a wrap, and their feet: the nearest points of a curve.

Throughout this package the wrap is followed from its outer flank's end, through the nose, to its
inner flank's end, with the fluid on the left. The heading ψ falls to its least at the nose's
inflection and rises again. On the inner flank it is the flank's own heading, and on the outer flank
π more, so points of equal ψ are those that touch in the machine.
"""

from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints, Points

INNER, OUTER, BOTH = 1, -1, 0


@dataclass(frozen=True, eq=False)
class Samples:
    """Points of a wrap, each with its flank (INNER or OUTER) and its heading.

    The flank and the heading need only be rough: they say where to look for the point's foot.
    """

    points: Points
    sides: Ints
    headings: Floats

    def __getitem__(self, chosen: Ints | Bools) -> "Samples":
        return Samples(self.points[chosen], self.sides[chosen], self.headings[chosen])

    def __add__(self, other: "Samples") -> "Samples":
        return Samples(
            np.append(self.points, other.points),
            np.append(self.sides, other.sides),
            np.append(self.headings, other.headings),
        )

    def thinned(self, count: int) -> "Samples":
        """Keep about `count` points at most, densest in the nose, where the shape changes most."""
        if len(self.points) <= count:
            return self
        lengths = np.abs(np.diff(self.points, prepend=self.points[0]))
        weights = lengths / (self.headings - self.headings.min() + 1) ** 1.5
        bins = np.floor(np.cumsum(weights) / weights.sum() * count)
        is_corner = np.abs(np.diff(self.headings, prepend=np.inf)) > 0.2
        kept = (np.diff(bins, prepend=-1) > 0) | is_corner | np.roll(is_corner, -1)
        return self[kept]


@dataclass(frozen=True, eq=False)
class Feet(Samples):
    """Samples with the flank and heading of a curve's nearest point, and their distance from it."""

    # From the curve to each point, positive into the fluid.
    residuals: Floats

    @property
    def cost(self) -> float:
        """The sum of the squared residuals, in m²."""
        return float(self.residuals @ self.residuals)


@dataclass(frozen=True)
class Deviation:
    """The size, in m, and the place of the largest of some set of errors."""

    size: float
    place: complex
