"""The curve that is fitted: a straight lead at the tip, then pieces between knots.

The radius of curvature ρ is linear in heading on each piece, and may jump at a knot. With side
s = ±1 and the tip's inflection at heading ψ₀,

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

# Each is also the number of radii that such a piece has to be fitted.
CORNER, ARC, SPIRAL = 0, 1, 2
# In radians: how far from its rough heading a point's foot may lie.
_SEARCH = 1.5


class Knot(NamedTuple):
    """The start of a piece."""

    heading: float
    side: int
    kind: int = SPIRAL
    # At the piece's two ends. On a shared piece they are the outer flank's.
    radii: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Curve:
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
        return self.knots[0].heading

    @property
    def seal(self) -> float:
        return next((knot.heading for knot in self.knots if knot.side == BOTH), math.inf)

    @property
    def centre(self) -> complex:
        """Of the half turn that takes each flank to the other, a channel's width away."""
        ends = self.point(np.array([INNER, OUTER]), np.full(2, self.seal))
        return complex(ends.sum() + 1j * self.width * np.exp(1j * self.seal)) / 2

    @cached_property
    def ends(self) -> Floats:
        """Where each piece meets the next. Infinite for a flank's last."""
        ends, following = [], {INNER: math.inf, OUTER: math.inf, BOTH: math.inf}
        for knot in reversed(self.knots):
            ends.append(min(following[knot.side], following[BOTH]))
            following[knot.side] = knot.heading
        return np.array(ends[::-1])

    @cached_property
    def spans(self) -> Floats:
        """The turn between each piece's two radii."""
        reach = {INNER: self.reach[0], OUTER: self.reach[1], BOTH: max(self.reach)}
        return np.array(
            [
                end - knot.heading if end < math.inf else max(reach[knot.side] - knot.heading, 0.01)
                for knot, end in zip(self.knots, self.ends, strict=True)
            ]
        )

    def with_knots(self, knots: list[Knot]) -> "Curve":
        return replace(self, knots=tuple(sorted(knots)))

    def pieces(self, side: int) -> Floats:
        """One flank's, as `Flank.from_pieces` takes them, but by heading ψ."""
        return np.array(
            [
                (heading, (last - first) / span, first + self.width * (own != side == INNER))
                for (heading, own, _, (first, last)), span in zip(
                    self.knots, self.spans, strict=True
                )
                if own != -side
            ]
        )

    @cached_property
    def _arms(self) -> tuple[Flank, Flank]:
        inner, outer = (Flank.from_pieces(0j, self.lead, self.pieces(s)) for s in (INNER, OUTER))
        return inner, outer

    def flank(self, side: int) -> Flank:
        """One flank by heading ψ, for its radii and lengths. It is not in its place."""
        return self._arms[side == OUTER]

    def point(self, sides: Ints | int, headings: Floats) -> Points:
        points = np.empty(len(headings), complex)
        for side, arm in zip((INNER, OUTER), self._arms, strict=True):
            on = np.broadcast_to(sides == side, headings.shape)
            points[on] = self.origin + side * arm.point(headings[on])
        return points

    def feet(self, samples: Samples) -> Feet:
        """Bisects on the signed turn from the inflection, which does not mind corners or lines."""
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
        """With the distances taken along the normals at the given headings."""
        offsets = (feet.points - self.point(feet.sides, feet.headings)) / np.exp(1j * feet.headings)
        return Feet(feet.points, feet.sides, feet.headings, offsets.imag)

    def _offsets(self, points: Points, turn: Floats) -> Points:
        """From the curve to each point, along its tangent and its normal."""
        headings = self.start + np.abs(turn)
        foot = self.point(np.where(turn < 0, OUTER, INNER), headings)
        return np.asarray((points - foot) * np.exp(-1j * headings))
