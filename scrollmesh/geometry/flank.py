"""One side of a wrap: a curve that turns anticlockwise on its way out from the centre."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Floats, Ints, Points, cross, dot


@dataclass(frozen=True, eq=False)
class Flank:
    """A straight lead, then pieces of involutes. An arc is an involute of zero base radius.

    The parameter is the heading φ, the direction of the tangent, which on an involute is
    the usual involute angle. With ρ the radius of curvature, a piece is

        z(φ) = centre + (base − iρ)·exp(iφ),    ρ = radius + base·(φ − heading).

    The arrays hold each piece's values at its start. The last piece has no end.
    """

    origin: complex
    headings: Floats
    centres: Points
    bases: Floats
    radii: Floats
    lengths: Floats
    areas: Floats

    @classmethod
    def from_pieces(
        cls, origin: complex, lead: float, pieces: Sequence[tuple[float, float, float]]
    ) -> "Flank":
        """Join pieces (heading, base, radius) end to end, with no kink."""
        headings, bases, radii = np.array(pieces, dtype=float).T
        start = origin + lead * np.exp(1j * headings[0])
        centres, lengths, areas = [], [lead], [float(cross(origin, start)) / 2]
        for k, (heading, base, radius) in enumerate(pieces):
            centres.append(start - (base - 1j * radius) * np.exp(1j * heading))
            if k + 1 < len(pieces):
                so_far = cls(origin, headings[: k + 1], np.array(centres), bases, radii,
                             np.array(lengths), np.array(areas))  # fmt: skip
                start = complex(so_far.point(headings[k + 1]))
                lengths.append(float(so_far.length(headings[k + 1])))
                areas.append(float(so_far.swept_area(headings[k + 1])))
        return cls(
            origin, headings, np.array(centres), bases, radii, np.array(lengths), np.array(areas)
        )

    @property
    def start_heading(self) -> float:
        return float(self.headings[0])

    def _locate(self, heading: Floats | float) -> tuple[Ints, Floats]:
        piece = np.maximum(np.searchsorted(self.headings, heading, side="right") - 1, 0)
        return piece, heading - self.headings[piece]

    def radius(self, heading: Floats | float) -> Floats:
        k, turn = self._locate(heading)
        return self.radii[k] + self.bases[k] * turn

    def point(self, heading: Floats | float) -> Points:
        k, turn = self._locate(heading)
        arm = self.bases[k] - 1j * (self.radii[k] + self.bases[k] * turn)
        return np.asarray(self.centres[k] + arm * np.exp(1j * np.asarray(heading)))

    def length(self, heading: Floats | float) -> Floats:
        """Arc length from the origin."""
        k, turn = self._locate(heading)
        return self.lengths[k] + (self.radii[k] + self.bases[k] * turn / 2) * turn

    def swept_area(self, heading: Floats | float) -> Floats:
        """½∫ z × dz from the origin."""
        k, turn = self._locate(heading)
        radius, growth = self.radii[k], self.bases[k] * turn
        about_centre = turn * (radius**2 + radius * growth + growth**2 / 3)
        chord = self.point(heading) - self.point(self.headings[k])
        return self.areas[k] + (about_centre + cross(self.centres[k], chord)) / 2

    def distance(self, points: Points, end: float) -> Floats:
        """The exact distance from each point to the flank, as far as heading `end`."""
        along = np.exp(1j * self.start_heading)
        run = np.clip(dot(along, points - self.origin), 0, self.lengths[0])
        nearest = np.abs(points - self.origin - run * along)
        ends = np.minimum(np.append(self.headings[1:], end), end)
        for first, last, centre, base in zip(
            self.headings, ends, self.centres, self.bases, strict=True
        ):
            # Each normal of a piece touches its base circle.
            unwound = np.sqrt(np.maximum(np.abs(points - centre) ** 2 - base**2, 0))
            turn = (np.angle(points - centre) + np.arctan2(unwound, base) - first) % (2 * np.pi)
            for laps in range(int((last - first) / (2 * np.pi)) + 1):
                foot = self.point(np.minimum(first + turn + 2 * np.pi * laps, last))
                nearest = np.minimum(nearest, np.abs(points - foot))
        return np.asarray(nearest)

    def polyline(self, end: float, step: float) -> Points:
        """Points from the origin to heading `end`, at most `step` radians apart."""
        count = int(np.ceil((end - self.start_heading) / step)) + 1
        headings = np.linspace(self.start_heading, end, count)
        headings = np.union1d(headings, self.headings[self.headings < end])
        return np.append(self.origin, self.point(headings))
