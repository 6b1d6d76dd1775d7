"""One side of the channel: its contacts, its gaps, its mouth and the fluid that it holds."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats, Points, cross, dot
from scrollmesh.case.model.dimensions import FittedMachine, Machine
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.offsets import offset_at
from scrollmesh.geometry.wraps.wrap import Wrap

# In radians: over this, the mouth passes smoothly from one wrap's end to the other's.
_HANDOVER = 0.02
# The mouth stops short of the other wrap's end by the smaller of two angles: these shares of
# `bare_turn`, and of the mouth's swing along that wrap.
_KEPT_BARE = 0.7, 0.4
# In radians, between the headings at which the gaps are searched, and how many on each side.
_GAP_STEP, _GAP_REACH = 0.005, 80
# Positions in a pair of flanks, or of headings.
_INNER, _OUTER = 0, 1


def orbit_offset(machine: Machine | FittedMachine, angle: Floats | float) -> Points:
    """Where the orbiting wrap's origin is at a crank angle: r·exp(i·(φ_end − π/2 − θ))."""
    direction = machine.end_angle - math.pi / 2 - np.asarray(angle)
    return np.asarray(machine.orbit_radius * np.exp(1j * direction))


@dataclass(frozen=True, eq=False)
class Side:
    """The fluid between one wrap's inner flank and the other wrap's outer flank.

    It is drawn in the frame of `own`, in which a point z of `other` lies at offset − z. So side 1
    is drawn in its true place, and a point z of side 2's drawing truly lies at offset − z. A *cut*
    is a chord across the side, from a heading on the inner flank to one on the outer.

    Attributes:
        machine: The height, the orbit and the even gaps.
        own: The wrap whose inner flank bounds it.
        other: The wrap whose outer flank does.
        guide: The wrap of the nearest machine whose two wraps are congruent.
        owner: Which wrap `own` is: "fixed" or "orbiting".
    """

    machine: Machine | FittedMachine
    own: Wrap
    other: Wrap
    guide: Wrap
    owner: str = "fixed"

    @property
    def inner(self) -> Flank:
        """The inner flank of `own`, which is one wall of this side."""
        return self.own.inner

    @property
    def outer(self) -> Flank:
        """The outer flank of `other`, which is the second wall. It is not yet turned or shifted."""
        return self.other.outer

    @property
    def start_heading(self) -> float:
        """The least inner heading at which both flanks are curved, past their straight leads.

        A heading is the tangent's direction, in rad. A lead is the straight part in a wrap's nose.
        """
        return max(self.inner.start_heading, self.other.inner.start_heading)

    @property
    def last_seal(self) -> float:
        """The inner flank's heading (involute angle) at this side's innermost contact, in rad."""
        return max(self.own.last_seal, self.start_heading)

    @property
    def end_angle(self) -> float:
        """The inner flank's heading at this side's outermost contact, where either flank ends."""
        return min(self.own.end_angle, self.other.end_angle + math.pi)

    @property
    def bare_turn(self) -> float:
        """How far the outer flank runs on beyond the mouth, facing no wall, in rad.

        It is π for equal wraps, and 0 if both sides' mouths lie next to each other.
        """
        turn = self.other.end_angle - self.own.end_angle + math.pi
        return min(turn, math.tau) if turn >= _HANDOVER else 0.0

    @property
    def closing_angle(self) -> float:
        """The crank angle at which a contact forms at the side's outer end and seals a pocket."""
        return self.machine.end_angle - self.end_angle

    @property
    def has_even_gap(self) -> bool:
        """Whether the flank gap is `machine.flank_gap` at every contact."""
        return self.inner is self.guide.inner and self.outer is self.guide.outer

    def offset(self, angle: Floats | float) -> Points:
        """Where the orbiting wrap's origin is, as x + iy in m, at crank angles in rad."""
        return orbit_offset(self.machine, angle)

    def contact_headings(self, angle: float) -> Floats:
        """The inner flank's heading at each contact, from the outermost inwards.

        A heading is the tangent's direction, or involute angle. It and the crank `angle` are in
        rad.
        """
        first = self.end_angle - (angle - self.closing_angle) % math.tau
        count = math.floor((first - self.last_seal) / math.tau) + 1
        return np.asarray(first - math.tau * np.arange(count), dtype=float)

    def gap(self, headings: Floats | float) -> Floats:
        """The flank gap, in m, when the contact is at each of these inner headings.

        Beyond the first or the last contact, it is the gap of that contact.
        """
        if self.has_even_gap:
            return np.full(np.shape(headings), self.machine.flank_gap)
        return np.asarray(np.interp(headings, self.sealing_headings(), self._gaps))

    @cached_property
    def _gaps(self) -> Floats:
        """The flank gap, in m, when the contact is at each of `sealing_headings`.

        It is the least distance between the flanks: g(φ) = min over ψ of W(ψ) − r·cos(ψ − φ). W is
        the distance between their parallel tangents when the wraps are concentric, and r is the
        orbit radius. Where W changes fast, ψ is not φ.
        """
        headings = self.sealing_headings()
        across = self.inner.point(headings) + self.outer.point(headings - math.pi)
        widths = np.pad(cross(across, np.exp(1j * headings)), _GAP_REACH, constant_values=np.inf)
        turns = (headings[1] - headings[0]) * np.arange(-_GAP_REACH, _GAP_REACH + 1)
        near = np.lib.stride_tricks.sliding_window_view(widths, len(turns))
        return np.asarray((near - self.machine.orbit_radius * np.cos(turns)).min(axis=1))

    def sealing_headings(self) -> Floats:
        """Closely spaced headings (involute angles) along the part of the inner flank that seals.

        They are in rad, and rise evenly from the innermost contact to the outermost.
        """
        count = math.ceil((self.end_angle - self.last_seal) / _GAP_STEP) + 1
        return np.linspace(self.last_seal, self.end_angle, count)

    def tip_gap(self, headings: Floats | float) -> Floats:
        """The gap between the tip of `own` and the other plate at these headings, in m.

        A heading is an involute angle, in rad. The gap includes the tip's offset, and is negative
        where the tip would cut into the plate.
        """
        return self.machine.tip_gap + offset_at(self.machine.offsets, f"{self.owner}_tip", headings)

    @property
    def tip_headings(self) -> Floats:
        """Closely spaced headings along the whole tip of `own`, from its nose to its end."""
        return np.linspace(self.own.outer.start_heading, self.own.end_angle, 1000)

    @property
    def tip_gaps(self) -> Floats:
        """The gap at each of `tip_headings`, in m. Where the tip would touch the plate it is 0."""
        return np.maximum(self.tip_gap(self.tip_headings), 0.0)

    @property
    def seal_span(self) -> tuple[float, float]:
        """The first and last heading of the tip seal in `own`. They are equal where it has none."""
        first, last, seal = self.own.outer.start_heading, self.own.end_angle, self.machine.tip_seal
        if seal is None:
            return last, last
        start, end = (first if seal.start_angle is None else seal.start_angle), seal.end_angle
        return max(start, first), last if end is None else min(end, last)

    def mouth(self, angle: Floats | float) -> tuple[Floats, Floats]:
        """The inner and the outer flank's heading at the side's open end, at each crank angle.

        A heading is the tangent's direction, in rad. The mouth is the line across the channel that
        meets both walls at equal angles, from whichever wrap ends first.
        """
        inner = self.lip(angle)
        return inner, self._equal_angle_heading(self.offset(angle), inner, inner - math.pi, _OUTER)

    def lip(self, angle: Floats | float) -> Floats:
        """The inner flank's heading (involute angle) at the side's open end, at each crank angle.

        It is the end of `own`, unless the other wrap is so short that its end sets the mouth.
        """
        if self.own.end_angle + math.pi < self.other.end_angle + _HANDOVER:
            # Both mouths lie at this wrap's end. They move together, so that its tip ends squarely.
            return replace(self, own=self.other, other=self.own).mouth(angle)[1]
        own = np.full(np.shape(angle), self.own.end_angle)
        if self.own.end_angle + 1 < self.other.end_angle + math.pi:
            return own
        # The mouth stops short of the other wrap's end, which would otherwise be cut at a slant.
        swing = self.machine.orbit_radius / float(self.guide.outer.radius(self.other.end_angle))
        kept = min(_KEPT_BARE[0] * self.bare_turn, _KEPT_BARE[1] * swing)
        last = np.full(np.shape(angle), self.other.end_angle - kept)
        other = self._equal_angle_heading(self.offset(angle), last + math.pi, last, _INNER)
        near = np.maximum(1 - np.abs(other - own) / _HANDOVER, 0)
        return np.asarray(np.minimum(own, other) - _HANDOVER / 4 * near**2)

    def _equal_angle_heading(
        self, offset: Points, inner: Floats, outer: Floats, unknown: int
    ) -> Floats:
        """Move one end of a line across the channel until it meets both walls at equal angles.

        `inner` and `outer` are the flanks' headings at its ends, in rad, and `offset` is the
        orbiting wrap's position. `unknown` says which heading is solved for and returned: `_INNER`
        or `_OUTER`. Its given value is the first guess for Newton's method.
        """
        flanks, headings = (self.guide.inner, self.guide.outer), [inner, outer]
        for _ in range(30):
            chord = flanks[_INNER].point(headings[_INNER]) - offset
            chord = chord + flanks[_OUTER].point(headings[_OUTER])
            tangent, heading = np.exp(0.5j * (sum(headings) + math.pi)), headings[unknown]
            slope = dot(np.exp(1j * heading) * flanks[unknown].radius(heading), tangent)
            step = dot(chord, tangent) / (slope + dot(chord, 0.5j * tangent))
            headings[unknown] = heading - step
            if np.abs(step).max() < 1e-13:
                break
        return headings[unknown]

    def cut_width(
        self, angle: Floats | float, inner: Floats | float, outer: Floats | float
    ) -> Floats:
        """The length of a straight line across the side at a crank angle, in m.

        It joins the inner flank at the heading (involute angle) `inner` to the outer flank at
        `outer`. All angles are in rad.
        """
        return np.abs(self.inner.point(inner) + self.outer.point(outer) - self.offset(angle))

    def enclosed_volume(
        self, angle: Floats | float, inner: Floats | float, outer: Floats | float | None = None
    ) -> Floats:
        """The volume from the centre out to a cut, a line across the side, at a crank angle, in m³.

        At the centre it ends at the chord that joins the two noses.

        By Green's theorem, V = h·(S_inner − S_outer + C(a, b) − C(a₀, b₀)). Here S = ½∫ z × dz
        along a flank, C = ½·(offset × (b − a) − a × b), a and b are the flanks' points at the cut's
        ends, and a₀ and b₀ are their origins.

        `inner` and `outer` are the headings at the cut's ends. By default they face each other.
        """
        outer, offset = inner - math.pi if outer is None else outer, self.offset(angle)

        def chord(a: Points | complex, b: Points | complex) -> Floats:
            return (cross(offset, b - a) - cross(a, b)) / 2

        area = self.inner.swept_area(inner) - self.outer.swept_area(outer)
        area = area + chord(self.inner.point(inner), self.outer.point(outer))
        return self.machine.height * (area - chord(self.inner.origin, self.outer.origin))

    def fluid_volume(self, angle: Floats | float) -> Floats:
        """The volume of this whole side, from its mouth to the centre, in m³."""
        return self.enclosed_volume(angle, *self.mouth(angle))

    def pocket_volume(self, outer_contact: float) -> float:
        """The volume of the pocket whose outer contact is at this inner heading, in m³."""
        angle = self.machine.end_angle - outer_contact
        within = self.enclosed_volume(angle, np.array([outer_contact, outer_contact - math.tau]))
        return float(within[0] - within[1])

    @property
    def displacement(self) -> float:
        """The volume of this side's outermost pocket as it seals, in m³."""
        return self.pocket_volume(self.end_angle)

    @property
    def least_volume(self) -> float:
        """The volume of the innermost pocket that spirals alone bound, in m³."""
        return self.pocket_volume(self.own.involute_seal + math.tau)
