"""Cuts that follow one side's contacts all the way to the centre, and the chambers between them.

    cut        0         1         2              count + 1
               |---------|---------|---  ...  ---|
             mouth    contact   contact        the chord between the noses
    chamber         0         1             count: this side's half of the centre

Past its last contact, a nose that is not perfect leaves the other wrap, so the cut there widens
into an opening.

Arrays have a row for each crank angle and a column for each cut or chamber. Some results depend on
whether the side is side 1 or side 2. Those have a first axis, *place*, with both answers, so that
equal sides need only one set of cuts.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats, Points, cross
from scrollmesh.geometry.chambers.table import side_open_areas
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.side import Side
from scrollmesh.geometry.wraps.tip_shares import borne_area


@dataclass(frozen=True, eq=False)
class Cuts:
    """The cuts across one side at several crank angles, and the chambers between them.

    The side has `count` contacts. The outermost formed at the side's end at the crank angle
    `closed`.
    """

    side: Side
    angles: Floats
    count: int
    closed: float = 0.0

    @cached_property
    def ages(self) -> Floats:
        """The crank's turn since each chamber formed at the mouth: (angle, chamber).

        A chamber seals at an age of 2π.
        """
        return (self.angles - self.closed)[:, None] + math.tau * np.arange(self.count + 1)

    @property
    def contacts(self) -> Floats:
        """The inner flank's heading (tangent direction) at each contact, in rad: (angle, contact).

        A contact is where the two wraps almost touch. The outermost comes first.
        """
        return self.side.end_angle - self.ages[:, :-1]

    @cached_property
    def _mouth(self) -> tuple[Floats, Floats]:
        """The inner and outer flank's heading at the side's open end, in rad: two of (angle,)."""
        return self.side.mouth(self.angles)

    @cached_property
    def inner(self) -> Floats:
        """The inner flank's heading at each cut: (angle, cut). The last is the flank's start.

        A cut is a line across the channel that bounds a chamber: at the mouth, at each contact, and
        between the noses. A heading is the direction of the flank's tangent, in rad.
        """
        start = np.full(len(self.angles), self.side.inner.start_heading)
        return np.column_stack([self._mouth[0], self.contacts, start])

    @cached_property
    def outer(self) -> Floats:
        """The outer flank's heading at each cut: (angle, cut). The last is the flank's start.

        The cuts are the chambers' boundaries, from the mouth inwards. A heading is the direction of
        the flank's tangent, in rad.
        """
        start = np.full(len(self.angles), self.side.outer.start_heading)
        return np.column_stack([self._mouth[1], self.contacts - math.pi, start])

    @cached_property
    def offsets(self) -> Points:
        """Where the orbiting wrap's origin is at each crank angle: (angle, 1)."""
        return self.side.offset(self.angles)[:, None]

    @cached_property
    def ends(self) -> tuple[Points, Points]:
        """Each cut's end points on the inner and on the outer flank: two of (angle, cut).

        A cut is a line across the channel that bounds a chamber. The points are x + iy in m, with
        both wraps in their places at that crank angle.
        """
        side = self.side
        inner, outer = side.inner.point(self.inner), side.outer.point(self.outer)
        inner[:, -1], outer[:, -1] = side.inner.origin, side.outer.origin
        return inner, self.offsets - outer

    @cached_property
    def volumes(self) -> Floats:
        """Each chamber's volume, in m³: (angle, chamber)."""
        within = self.side.enclosed_volume(
            self.angles[:, None], self.inner[:, :-1], self.outer[:, :-1]
        )
        return -np.diff(within, append=0, axis=1)

    @cached_property
    def wall_lengths(self) -> Floats:
        """The length of each chamber's two flanks together, in m: (angle, chamber)."""
        side = self.side
        lengths = side.inner.length(self.inner[:, :-1]) + side.outer.length(self.outer[:, :-1])
        return -np.diff(lengths, append=0, axis=1)

    def tip_areas(self) -> Floats:
        """The area of both wraps' tips on which each chamber's pressure acts: (angle, chamber)."""
        within = borne_area(self.side.own, "inner", self.inner[:, :-1])
        within += borne_area(self.side.other, "outer", self.outer[:, :-1])
        return -np.diff(within, append=0, axis=1)

    @property
    def turnings(self) -> Floats:
        """The mean angle through which each chamber's two flanks turn: (angle, chamber)."""
        return -np.diff(self.inner + self.outer, axis=1) / 2

    @cached_property
    def gaps(self) -> Floats:
        """The flank gap at each cut, or at the contact nearest to it, in m: (angle, cut).

        A cut is the boundary of a chamber: the mouth, each contact, and the line between the noses.
        """
        return self.side.gap(self.inner)

    def widths(self) -> Floats:
        """The width of the narrowest passage at each boundary of a chamber, in m: (angle, cut).

        The first is the mouth's, and the last is that between the two sides. The others are the
        flank gaps at the contacts, or the wider opening once a contact no longer seals.
        """
        side, guide = self.side, self.side.guide
        inner, outer = self.ends
        mouth = np.abs(inner - outer)[:, 0]
        reach, middle = guide.involute_seal + math.pi, self.offsets[:, 0] / 2
        centre = 2 * np.minimum(*(f.distance(middle, reach) for f in (guide.inner, guide.outer)))
        # A contact too near either end to have a chamber behind it still closes that end.
        mouth = np.where(self.ages[:, 0] >= math.tau, self.gaps[:, 0], mouth)
        hidden, start = side.end_angle - self.ages[:, -1], side.start_heading
        at_hidden = self._contact_widths(np.maximum(hidden, start)[:, None])[:, 0]
        centre = np.where(hidden >= start, np.minimum(centre, at_hidden), centre)
        return np.column_stack([mouth, self._contact_widths(self.contacts), centre])

    def _contact_widths(self, headings: Floats) -> Floats:
        """The flank gap at these contacts, or the wider passage past the last one that seals, in m.

        `headings` has the inner flank's tangent direction at each, in rad: (angle, contact).
        """
        side = self.side
        widths, past = side.gap(headings), headings < side.last_seal
        noses = (self.offsets - side.outer.point(headings - math.pi))[past]
        widths[past] = side.inner.distance(noses, side.own.involute_seal + math.pi)
        return widths

    @cached_property
    def radii(self) -> tuple[Floats, Floats]:
        """The inner and the outer flank's radius of curvature at each cut: two of (angle, cut).

        They are those of the wraps as drawn, because offsets would add a ripple.
        """
        own, other = (wrap.as_drawn or wrap for wrap in (self.side.own, self.side.other))
        return own.inner.radius(self.inner), other.outer.radius(self.outer)

    def sweeps(self) -> Floats:
        """The volume that each cut sweeps outwards per radian of crank: (place, angle, cut).

        A cut is the moving boundary of a chamber. The result is in m³/rad. Place 0 holds the answer
        if this side is side 1, and place 1 if it is side 2.
        """
        inner_rate, outer_rate = -np.ones((2, *self.inner.shape))
        inner_rate[:, -1] = outer_rate[:, -1] = 0
        for rate, mouth in zip((inner_rate, outer_rate), self._mouth, strict=True):
            rate[:, 0] = np.gradient(mouth - mouth[0], self.angles, edge_order=2)
        inner = inner_rate * self.side.inner.radius(self.inner) * np.exp(1j * self.inner)
        outer = -outer_rate * self.side.outer.radius(self.outer) * np.exp(1j * self.outer)
        # Side 2 is drawn as seen from the orbiting wrap.
        drift = -1j * self.offsets
        velocities = np.stack([inner + outer + drift, inner + outer - drift]) / 2
        return self.side.machine.height * cross(velocities, self.ends[1] - self.ends[0])

    def wall_vectors(self) -> Points:
        """The force on the orbiting wrap per unit pressure: (place, angle, chamber).

        It is the force of each chamber's gas on the flank, as x + iy in m². Place 0 holds the
        answer if this side is side 1, and place 1 if it is side 2.
        """
        inner, outer = self.ends
        chords = np.stack([-np.diff(outer, axis=1), -np.diff(inner, axis=1)])
        return np.asarray(1j * self.side.machine.height * chords)

    def levers(self) -> Points:
        """The vector from the orbiting origin to each chamber's centroid: (place, angle, chamber).

        It is x + iy in m. Place 0 holds the answer if this side is side 1, and place 1 if it is
        side 2. The centroids move smoothly, so they are found at a few angles and interpolated.
        """
        rows = np.unique(np.linspace(0, len(self.angles) - 1, 20).astype(int))
        inner, outer, side = self.inner[rows], self.outer[rows], self.side
        own = side.inner.point(np.linspace(inner[:, 1:], inner[:, :-1], 48, axis=2))
        facing = side.outer.point(np.linspace(outer[:, :-1], outer[:, 1:], 48, axis=2))
        start = np.concatenate([own, self.offsets[rows, :, None] - facing], axis=2)
        end = np.roll(start, -1, axis=2)
        areas = cross(start, end)
        centres = ((start + end) * areas).sum(axis=2) / (3 * areas.sum(axis=2))
        every = np.arange(len(self.angles))
        centres = np.column_stack([np.interp(every, rows, column) for column in centres.T])
        return np.stack([centres - self.offsets, -centres])

    def open_areas(self, opening: Opening) -> Floats:
        """The area of a hole that is open to each chamber, in m²: (place, angle, chamber).

        Place 0 holds the answer if this side is side 1, and place 1 if it is side 2.
        """
        return side_open_areas(
            self.side, opening, self.angles, self.inner, self.outer, to_noses=True
        )

    def tip_span(self, inside: int, beyond: "Cuts", outside: int) -> tuple[Floats, Floats]:
        """The first and last heading at which the tip of `side.own` separates two chambers.

        `inside` is a chamber of this side. `outside` is one of the other side, whose cuts are
        `beyond`, or −1 for the plenum round the wraps. Both results have a value for each crank
        angle, and are equal where the two chambers share no tip.
        """
        far = np.full((len(self.angles), 1), np.inf)
        inner = np.hstack([self.inner[:, :-1], -far])
        outer = np.hstack([far, beyond.outer[:, :-1], -far])
        start = np.maximum(inner[:, inside + 1], outer[:, outside + 2])
        start = np.maximum(start, self.side.own.outer.start_heading)
        return start, np.maximum(start, np.minimum(inner[:, inside], outer[:, outside + 1]))
