"""A wrap: two flanks that meet at its nose."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Points, cross
from scrollmesh.geometry.wraps.flank import Flank


class NoseArcs(NamedTuple):
    """The two arcs of a nose that was fitted to points. Lengths are in m."""

    concave_centre: complex
    concave_radius: float
    convex_radius: float
    # False if the concave side is neither an arc nor an involute, so that its centre is a guess.
    is_clear: bool = True


@dataclass(frozen=True, eq=False)
class Wrap:
    """One scroll's spiral wall. Both flanks leave the nose's inflection, in opposite directions.

    Its inner flank at heading φ faces the other wrap's outer flank at heading φ − π.

    Attributes:
        inner: The flank that is concave to the fluid.
        outer: The convex one.
        end_angle: The heading at which both end, in rad.
        involute_seal: The inner flank's heading, in rad, at the innermost contact between two
            spirals, outside the nose.
        last_seal: The same for the innermost contact of any kind: a perfect nose seals on its arcs.
        has_concave_arc: False where the inner spiral runs right up to the nose.
        as_drawn: The same wrap without its offsets, if it has any.
        nose: The nose's whole arcs, where the flanks' first pieces are only parts of them.
    """

    inner: Flank
    outer: Flank
    end_angle: float
    involute_seal: float
    last_seal: float
    has_concave_arc: bool = True
    as_drawn: "Wrap | None" = None
    nose: NoseArcs | None = None

    @property
    def concave_centre(self) -> complex:
        """The centre of the nose's concave arc, as x + iy in m.

        A spiral may start with no radius at all. Without an arc, this is the inner flank's centre
        of curvature where its radius is first as large as the channel's width.
        """
        if self.as_drawn is not None:
            return self.as_drawn.concave_centre
        if self.nose is not None:
            return self.nose.concave_centre
        inner = self.inner
        if not self.has_concave_arc:
            width = abs(inner.point(self.end_angle) + self.outer.point(self.end_angle - np.pi))
            headings = np.linspace(inner.start_heading, self.involute_seal, 2000)
            radii = inner.radius(headings)
            centres = inner.point(headings) + 1j * radii * np.exp(1j * headings)
            return complex(centres[np.argmax(radii >= width)])
        return complex(inner.centres[0] + inner.bases[0] * np.exp(1j * inner.start_heading))

    @property
    def concave_radius(self) -> float:
        """The radius of the nose's concave arc, in m."""
        return float(self.inner.radii[0]) if self.nose is None else self.nose.concave_radius

    @property
    def convex_radius(self) -> float:
        """The radius of the nose's convex arc, in m."""
        return float(self.outer.radii[0]) if self.nose is None else self.nose.convex_radius

    @property
    def area(self) -> float:
        """The solid's area in plan, in m², by Green's theorem."""
        inner, outer, end = self.inner, self.outer, self.end_angle
        cap = cross(outer.point(end), inner.point(end)) / 2
        return float(outer.swept_area(end) + cap - inner.swept_area(end))

    def thickness(self, heading: Floats | float) -> Floats:
        """The wall's thickness at each heading, in m: the distance between parallel tangents.

        A heading in the nose gets the thickness of the wall next to the nose.
        """
        heading = np.clip(heading, self.involute_seal, self.end_angle)
        return cross(self.outer.point(heading) - self.inner.point(heading), np.exp(1j * heading))

    def outline(self, step: float = 0.01) -> Points:
        """Points round the solid, from the outer flank's end through the nose to the inner's.

        They are at most `step` radians of turn apart.
        """
        outer = self.outer.polyline(self.end_angle, step)
        points = np.append(outer[::-1], self.inner.polyline(self.end_angle, step))
        distinct = np.abs(np.diff(points)) > 1e-10 * np.abs(points).max()
        return np.asarray(points[np.append(True, distinct)])


def mean_wrap(first: Wrap, second: Wrap) -> Wrap:
    """The wrap that lies midway between two conjugate wraps at each heading.

    It is its own conjugate: it seals against a copy of itself.
    """
    origin = (first.inner.origin + second.inner.origin) / 2
    lead = (first.inner.lead + second.inner.lead) / 2
    inner, outer = (
        Flank.summed(origin, lead, [(0.5, a), (0.5, b)])
        for a, b in ((first.inner, second.inner), (first.outer, second.outer))
    )
    return Wrap(
        inner=inner,
        outer=outer,
        end_angle=max(first.end_angle, second.end_angle),
        involute_seal=max(first.involute_seal, second.involute_seal),
        last_seal=max(first.last_seal, second.last_seal),
        has_concave_arc=first.has_concave_arc and second.has_concave_arc,
    )
