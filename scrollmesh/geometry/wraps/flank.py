"""A flank, one face of a wrap: a curve that turns anticlockwise on its way out from the centre."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, cross, dot

# A piece of a flank: the heading at its start, its base radius, and its radius of curvature there.
Piece = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Flank:
    """One face of a wrap: a straight part, the lead, and then pieces of involutes of circles.

    The parameter is the heading φ, the direction of the tangent, which on an involute is
    the usual involute angle. With ρ the radius of curvature, a piece is

        z(φ) = centre + (base − iρ)·exp(iφ),    ρ = radius + base·(φ − heading).

    That is Kutlu et al., eqs. 5 and 6, about any centre. An arc is an involute of zero base radius.
    The arrays hold each piece's values at its start. The last piece has no end.

    Attributes:
        origin: Where the lead starts, as x + iy in m.
        headings: The headings at which the pieces start, in rad.
        centres: The base circles' centres, as x + iy in m.
        bases: The base circles' radii, in m.
        radii: The radii of curvature, in m.
        lengths: Arc lengths from the origin, in m.
        areas: The values of `swept_area`, in m².
    """

    origin: complex
    headings: Floats
    centres: Points
    bases: Floats
    radii: Floats
    lengths: Floats
    areas: Floats

    @classmethod
    def from_pieces(cls, origin: complex, lead: float, pieces: Sequence[Piece] | Floats) -> "Flank":
        """Build a flank from a straight lead of length `lead` and pieces, joined with no kink.

        The lead starts at `origin`. Each piece is an involute, given by its first heading (tangent
        direction) in rad, its base radius, and its first radius of curvature. The headings must
        rise.
        """
        headings, bases, radii = np.array(pieces, dtype=float).T
        tangents, turns = np.exp(1j * headings), np.diff(headings)
        arms, radius, growth = (bases - 1j * radii) * tangents, radii[:-1], bases[:-1] * turns
        chords = (bases[:-1] - 1j * (radius + growth)) * tangents[1:] - arms[:-1]
        starts = np.cumsum(np.append(origin + lead * tangents[0], chords))
        centres = starts - arms
        lengths = np.cumsum(np.append(lead, (radius + growth / 2) * turns))
        swept = turns * (radius**2 + radius * growth + growth**2 / 3) + cross(centres[:-1], chords)
        areas = np.cumsum(np.append(cross(origin, starts[0]), swept)) / 2
        return cls(origin, headings, centres, bases, radii, lengths, areas)

    @classmethod
    def through(cls, headings: Floats, points: Points) -> "Flank":
        """The flank that passes through each point at its heading.

        A heading is the tangent's direction, in rad, and they must rise. The points are x + iy. One
        piece of an involute joins each point to the next.
        """
        turns = np.diff(headings)
        chords = np.diff(points) * np.exp(-1j * headings[:-1])
        # Each chord is radius·arc + base·involute.
        arc = -1j * np.expm1(1j * turns)
        involute = np.expm1(1j * turns) - 1j * turns * np.exp(1j * turns)
        bases, radii = np.array([cross(arc, chords), cross(chords, involute)]) / cross(
            arc, involute
        )
        return cls.from_pieces(points[0], 0.0, np.column_stack([headings[:-1], bases, radii]))

    @classmethod
    def summed(
        cls, origin: complex, lead: float, terms: Sequence[tuple[float, "Flank"]]
    ) -> "Flank":
        """The flank whose radius of curvature is a weighted sum of other flanks' (Minkowski's).

        It starts at `origin`, with a straight part of length `lead`. Each term is a weight and a
        flank, which counts from its own first heading on.
        """
        headings = np.unique(np.concatenate([flank.headings for _, flank in terms]))
        headings = headings[np.diff(headings, append=np.inf) > 1e-9]
        shapes = sum(
            weight
            * (headings >= flank.start_heading)
            * np.array([flank.bases[flank._locate(headings)[0]], flank.radius(headings)])
            for weight, flank in terms
        )
        return cls.from_pieces(origin, lead, np.vstack([headings, shapes]).T)

    def pieces_from(self, heading: float) -> list[Piece]:
        """The pieces beyond a heading (tangent direction), with the first cut short to start there.

        Each is its first heading, its base radius and its first radius of curvature. A very short
        first piece joins the next one.
        """
        k = int(self._locate(heading + 1e-9)[0])
        radius = self.radii[k] + self.bases[k] * (heading - self.headings[k])
        rest = np.column_stack([self.headings, self.bases, self.radii])[k + 1 :]
        return [(heading, float(self.bases[k]), float(radius)), *map(tuple, rest.tolist())]

    @property
    def start_heading(self) -> float:
        """The direction of the flank's tangent at its inner end, where it is straight, in rad."""
        return float(self.headings[0])

    @property
    def lead(self) -> float:
        """The length of the straight part at the flank's inner end, in m. It may be 0."""
        return float(self.lengths[0])

    def _locate(self, heading: Floats | float) -> tuple[Ints, Floats]:
        """The index of the piece that each heading lies on, and the turn from its start."""
        piece = np.maximum(np.searchsorted(self.headings, heading, side="right") - 1, 0)
        return piece, heading - self.headings[piece]

    def radius(self, heading: Floats | float) -> Floats:
        """The radius of curvature ρ, in m, at headings (tangent directions) in rad."""
        k, turn = self._locate(heading)
        return self.radii[k] + self.bases[k] * turn

    def point(self, heading: Floats | float) -> Points:
        """The flank's points, as x + iy in m, at headings (tangent directions) in rad."""
        k, turn = self._locate(heading)
        arm = self.bases[k] - 1j * (self.radii[k] + self.bases[k] * turn)
        return np.asarray(self.centres[k] + arm * np.exp(1j * np.asarray(heading)))

    def length(self, heading: Floats | float) -> Floats:
        """The arc length, in m, from the flank's inner end to each heading (tangent direction)."""
        k, turn = self._locate(heading)
        return self.lengths[k] + (self.radii[k] + self.bases[k] * turn / 2) * turn

    def swept_area(self, heading: Floats | float) -> Floats:
        """The area that the position vector sweeps from the origin to each heading, in m².

        It is ½·∫ z × dz, to which a piece adds ½·(∫ ρ² dφ + centre × chord).
        """
        k, turn = self._locate(heading)
        radius, growth = self.radii[k], self.bases[k] * turn
        about_centre = turn * (radius**2 + radius * growth + growth**2 / 3)
        chord = self.point(heading) - self.point(self.headings[k])
        return self.areas[k] + (about_centre + cross(self.centres[k], chord)) / 2

    def distance(self, points: Points, end: float) -> Floats:
        """The exact distance from each point to the flank, as far as heading `end`.

        The points are x + iy, and the distances are in m and never negative. A heading is the
        tangent's direction, in rad.
        """
        along = np.exp(1j * self.start_heading)
        run = np.clip(dot(along, points - self.origin), 0, self.lengths[0])
        nearest = np.abs(points - self.origin - run * along)
        ends = np.minimum(np.append(self.headings[1:], end), end)
        for first, last, centre, base in zip(
            self.headings, ends, self.centres, self.bases, strict=True
        ):
            if first > end:
                break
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
