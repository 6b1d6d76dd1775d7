"""Converts points between the frame of a user's drawing and ours."""

from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Points


@dataclass(frozen=True)
class Placement:
    """The move from the frame of a user's drawing to ours.

    Attributes:
        centre: Our origin in the drawing, as x + iy in m.
        mirrored: Whether y then changes sign.
    """

    centre: complex = 0j
    mirrored: bool = False

    def vector(self, drawn: Points | complex) -> Points:
        """Take directions from either frame to the other."""
        return np.asarray(np.conj(drawn) if self.mirrored else drawn)

    def point(self, drawn: Points | complex) -> Points:
        """Take points from the drawing to our frame."""
        return self.vector(drawn - self.centre)

    def drawn(self, point: Points | complex) -> Points:
        """Take points from our frame to the drawing."""
        return np.asarray(self.centre + self.vector(point))

    def name(self, point: complex) -> str:
        """Format a point of our frame for a message, as "(x, y) mm" in the user's drawing."""
        drawn = complex(self.drawn(point)) / 1e-3
        return f"({drawn.real:.3f}, {drawn.imag:.3f}) mm"
