"""The curve that is fitted: a straight lead at the nose, then pieces between knots.

The radius of curvature ρ is linear in heading on each piece, and may jump at a knot. With side
s = ±1 and the nose's inflection at heading ψ₀,

    z(ψ) = origin + s·(lead·exp(iψ₀) + ∫ ρ(t)·exp(it) dt).

From the seal outwards the flanks share their pieces, and the inner ρ is larger by the channel's
width. That makes them conjugates.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER, Feet, Samples
from scrollmesh.geometry.wraps.flank import Flank

# The kinds of piece. Each value is also the number of its radii that are fitted.
CORNER, ARC, SPIRAL = 0, 1, 2
# In radians: how far from its rough heading a point's foot may lie.
_SEARCH = 1.5


class Knot(NamedTuple):
    """The start of a piece of the curve, with that piece's flank, kind and radii of curvature."""

    heading: float
    side: int
    kind: int = SPIRAL
    # At the piece's two ends. On a shared piece they are the outer flank's.
    radii: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Curve:
    """Both flanks of a wrap, as pieces between knots. The module's text gives the equation."""

    # In order of heading.
    knots: tuple[Knot, ...]
    # The headings at which the inner and the outer flank's points end.
    reach: tuple[float, float]
    has_lead: bool = True
    origin: complex = 0j
    lead: float = 0.0
    width: float = 0.0

    @property
    def start(self) -> float:
        """The least heading (tangent direction), in rad: at the nose, where the two flanks meet."""
        return self.knots[0].heading

    @property
    def seal(self) -> float:
        """The heading of the innermost contact, in rad, from which both flanks share their pieces.

        It is infinite if they share none, as when each flank is fitted for itself.
        """
        return next((knot.heading for knot in self.knots if knot.side == BOTH), math.inf)

    @property
    def centre(self) -> complex:
        """The wrap's centre, about which a half turn brings each flank opposite the other.

        They are then a channel's width apart.
        """
        ends = self.point(np.array([INNER, OUTER]), np.full(2, self.seal))
        return complex(ends.sum() + 1j * self.width * np.exp(1j * self.seal)) / 2

    @cached_property
    def ends(self) -> Floats:
        """The heading at which each knot's piece ends. It is infinite for a flank's last piece.

        A knot is where a piece of the curve starts. A heading is the tangent's direction, in rad.
        """
        ends, following = [], {INNER: math.inf, OUTER: math.inf, BOTH: math.inf}
        for knot in reversed(self.knots):
            ends.append(min(following[knot.side], following[BOTH]))
            following[knot.side] = knot.heading
        return np.array(ends[::-1])

    @cached_property
    def spans(self) -> Floats:
        """The angle through which each piece's tangent turns, in rad, with one for each knot.

        A flank's last piece has no end, so it counts as far as that flank's points go: to `reach`.
        """
        reach = {INNER: self.reach[0], OUTER: self.reach[1], BOTH: max(self.reach)}
        return np.array(
            [
                end - knot.heading if end < math.inf else max(reach[knot.side] - knot.heading, 0.01)
                for knot, end in zip(self.knots, self.ends, strict=True)
            ]
        )

    def with_knots(self, knots: list[Knot]) -> "Curve":
        """Return a copy of the curve with these knots instead, sorted by heading."""
        return replace(self, knots=tuple(sorted(knots)))

    def pieces(self, side: int) -> Floats:
        """The pieces of the INNER or OUTER flank, from the nose outwards: (piece, 3).

        A row has the heading (tangent direction) at the piece's start, its base circle's radius,
        and its radius of curvature there. On the outer flank these headings ψ are π more than the
        flank's own.
        """
        # A shared piece stores the outer flank's radii. The inner flank's are a width larger.
        added = self.width if side == INNER else 0.0
        return np.array(
            [
                (heading, (last - first) / span, first + (added if own == BOTH else 0.0))
                for (heading, own, _, (first, last)), span in zip(
                    self.knots, self.spans, strict=True
                )
                if own != -side
            ]
        )

    @cached_property
    def _arms(self) -> tuple[Flank, Flank]:
        """Build the inner and the outer flank's shapes, both starting at the point (0, 0).

        They take the curve's headings ψ, the tangent's directions. They are not yet in place:
        `point` turns the outer one by half a turn, and moves both to `origin`.
        """
        inner, outer = (Flank.from_pieces(0j, self.lead, self.pieces(s)) for s in (INNER, OUTER))
        return inner, outer

    def flank(self, side: int) -> Flank:
        """The shape of the INNER or OUTER flank, as a function of the tangent's direction ψ.

        It starts at the point (0, 0), and is not in place. So use it for radii and lengths, and use
        `point` for points.
        """
        inner, outer = self._arms
        return outer if side == OUTER else inner

    def point(self, sides: Ints | int, headings: Floats) -> Points:
        """The curve's points, as x + iy in m, where its tangent has the directions `headings`.

        `sides` is INNER or OUTER: one flank for all the points, or one for each.
        """
        points = np.empty(len(headings), complex)
        for side, arm in zip((INNER, OUTER), self._arms, strict=True):
            on = np.broadcast_to(sides == side, headings.shape)
            points[on] = self.origin + side * arm.point(headings[on])
        return points

    def feet(self, samples: Samples) -> Feet:
        """Find the curve's nearest point to each sample, and the sample's distance from it.

        It bisects on the signed turn from the inflection, which also works at corners and lines.
        """
        turn = np.maximum(samples.headings - self.start, 0.0) * samples.sides.astype(float)
        for step in _SEARCH * 0.5 ** np.arange(1, 14):
            turn = turn + step * np.sign(self._offsets(samples.points, turn).real)
        offsets = self._offsets(samples.points, turn)
        along = dot(np.exp(1j * self.start), samples.points - self.origin)
        turn = np.where((np.abs(turn) < 4e-4) & (np.abs(along) < self.lead), 0.0, turn)
        residuals = np.where(turn == 0, self._offsets(samples.points, turn), offsets).imag
        sides = np.where(turn < 0, OUTER, INNER)
        return Feet(samples.points, sides, self.start + np.abs(turn), residuals)

    def feet_at(self, feet: Samples) -> Feet:
        """Measure each sample's distance along the normal at its given heading, with no search."""
        offsets = (feet.points - self.point(feet.sides, feet.headings)) / np.exp(1j * feet.headings)
        return Feet(feet.points, feet.sides, feet.headings, offsets.imag)

    def _offsets(self, points: Points, turn: Floats) -> Points:
        """The vector from the curve to each point, as its tangential part + i·its normal part.

        `turn` is the turn from the inflection, and is negative on the outer flank.
        """
        headings = self.start + np.abs(turn)
        foot = self.point(np.where(turn < 0, OUTER, INNER), headings)
        return np.asarray((points - foot) * np.exp(-1j * headings))
