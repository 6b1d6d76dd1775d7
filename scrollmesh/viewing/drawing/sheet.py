"""A flat cut through the machine, with its own two axes. Lengths are in metres."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points


@dataclass(frozen=True, eq=False)
class Sheet:
    """A plane in space. A *spot* on it is the complex number right + i·up, seen from its front."""

    origin: Floats
    right: Floats
    up: Floats

    @classmethod
    def level(cls, z: float) -> "Sheet":
        """The horizontal plane at height `z`, seen from above."""
        return cls(np.array([0, 0, z]), np.array([1.0, 0, 0]), np.array([0, 1.0, 0]))

    @classmethod
    def upright(cls, through: complex, direction: float) -> "Sheet":
        """The vertical plane through the point x + iy, whose `right` has this direction, in rad."""
        right = np.array([math.cos(direction), math.sin(direction), 0])
        return cls(np.array([through.real, through.imag, 0]), right, np.array([0, 0, 1.0]))

    @property
    def front(self) -> Floats:
        """The unit normal that points to the viewer."""
        return np.asarray(np.cross(self.right, self.up), dtype=float)

    def along(self, vectors: Floats) -> Points:
        """Project (..., 3) vectors onto the plane, as right + i·up."""
        return np.asarray(vectors @ (self.right + 1j * self.up))

    def spots(self, points: Floats) -> Points:
        """Project (..., 3) points onto the plane, as right + i·up from its origin."""
        return self.along(points - self.origin)

    def points(self, spots: Points, lift: float = 0.0) -> Floats:
        """Convert spots on the plane to (spot, 3) points in space, moved `lift` to the front."""
        within = np.outer(spots.real, self.right) + np.outer(spots.imag, self.up)
        return np.asarray(self.origin + lift * self.front + within)
