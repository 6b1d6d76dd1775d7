"""The pair of wraps, their orbit and the port: the one geometry that every model shares."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from scrollmesh._support.arrays import Floats, Points, for_both, padded
from scrollmesh.case.model.dimensions import FittedMachine, Housing, Machine, Port
from scrollmesh.case.model.openings import HIGH, LOW, PORT, Hole
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.ports.openings import Opening, place_hole
from scrollmesh.geometry.side import Side, orbit_offset
from scrollmesh.geometry.wraps.wrap import Wrap

_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False)
class Scroll:
    """`wrap` is the fixed wrap. The orbiting one is drawn like it, and placed at offset − z.

    The fluid is one S-shaped channel. Side 1 lies along the fixed wrap's inner flank, and side 2
    along the orbiting wrap's. Where the wraps are equal, side 2 is side 1's image.
    """

    machine: Machine | FittedMachine
    port: Port
    wrap: Wrap
    # The port is given in the frame of the wrap's drawing.
    placement: Placement = field(default_factory=Placement)
    housing: Housing | None = None
    # Those in the fixed plate beside the port.
    holes: tuple[Hole, ...] = ()
    # A sentence for each way in which the wrap is not the one that was given.
    warnings: tuple[str, ...] = ()
    # The orbiting wrap, where it is not the fixed one.
    mate: Wrap | None = None
    # Where there is a mate: the wrap of the nearest machine whose wraps are congruent.
    guide_wrap: Wrap | None = None

    @property
    def fixed(self) -> Wrap:
        return self.wrap

    @property
    def orbiting(self) -> Wrap:
        return self.mate or self.wrap

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        """With no mate, both are one object, so that what is worked out for one serves both."""
        guide = self.guide_wrap or self.wrap
        first = Side(self.machine, self.fixed, self.orbiting, guide)
        if self.mate is None:
            return first, first
        return first, Side(self.machine, self.mate, self.fixed, guide, "orbiting")

    @cached_property
    def guide(self) -> "Scroll":
        """The machine with two of `guide_wrap`. The mesher lays its grid out on that one."""
        if self.guide_wrap is None:
            return self
        return replace(self, wrap=self.guide_wrap, mate=None, guide_wrap=None)

    @property
    def has_equal_lengths(self) -> bool:
        return self.fixed.end_angle == self.orbiting.end_angle

    @cached_property
    def flank_gaps(self) -> tuple[float, float]:
        """The least and the greatest at any contact, in m."""
        gaps = np.concatenate([side.gap(side.sealing_headings()) for side in self.sides])
        return float(gaps.min()), float(gaps.max())

    @cached_property
    def greatest_tip_gap(self) -> float:
        """Anywhere over either wrap, with the tips' offsets, in m."""
        return max(float(side.tip_gaps.max()) for side in self.sides)

    @property
    def throat_angle(self) -> float:
        """`Machine.throat_angle` at the narrowest contact."""
        return self.machine.throat_of(self.flank_gaps[0])

    @property
    def reach(self) -> float:
        """How far either wrap reaches from its own origin, in m."""
        return max(float(np.abs(wrap.outline()).max()) for wrap in {self.fixed, self.orbiting})

    @cached_property
    def openings(self) -> tuple[Opening, ...]:
        """Every hole in the fixed plate. The port comes first."""
        holes = Hole(PORT, "port", self.port), *self.holes
        return tuple(place_hole(hole, self.sides, self.placement) for hole in holes)

    @property
    def reservoirs(self) -> tuple[str, ...]:
        """Their names: the low-pressure one's, the high-pressure one's, and then the others'."""
        return tuple(dict.fromkeys([LOW, HIGH, *(hole.reservoir for hole in self.holes)]))

    @property
    def port_is_round(self) -> bool:
        return self.openings[0].diameter is not None

    @property
    def port_outline(self) -> Points:
        return self.openings[0].outline

    @property
    def port_centre(self) -> complex:
        return self.openings[0].centre

    @property
    def port_area(self) -> float:
        return self.openings[0].area

    @property
    def pipe_lean(self) -> complex:
        return self.openings[0].lean

    def offset(self, angle: Floats | float) -> Points:
        """Where the orbiting wrap's origin is at a crank angle."""
        return orbit_offset(self.machine, angle)

    def outlines(self, angle: float, step: float = 0.01) -> tuple[Points, Points]:
        """Of the fixed and the orbiting wrap, where they are at a crank angle."""
        return self.fixed.outline(step), self.offset(angle) - self.orbiting.outline(step)

    def contact_headings(self, angle: float) -> Floats:
        """The fixed inner flank's heading at each contact, from the outermost inwards."""
        return self.sides[0].contact_headings(angle)

    def contact_points(self, angle: float) -> Points:
        """The middle of the flank gap at each contact: a row for each side, padded with NaN."""
        offset, found = self.offset(angle), []
        for side in self.sides:
            headings = side.contact_headings(angle)
            facing = offset - side.outer.point(headings - math.pi)
            found.append((side.inner.point(headings) + facing) / 2)
        return np.array(padded([found[0], offset - found[1]]))

    def mouth_heading(self, angle: Floats | float) -> Floats:
        """Where side 1's open end meets the outer flank."""
        return self.sides[0].mouth(angle)[1]

    def cut_width(
        self, angle: Floats | float, inner: Floats | float, outer: Floats | float
    ) -> Floats:
        """That of a cut across side 1."""
        return self.sides[0].cut_width(angle, inner, outer)

    def enclosed_volume(
        self, angle: Floats | float, inner: Floats | float, outer: Floats | float | None = None
    ) -> Floats:
        """The fluid within the cut at these headings on each side."""
        return np.add(*self.each_side(lambda side: side.enclosed_volume(angle, inner, outer)))

    def fluid_volume(self, angle: Floats | float) -> Floats:
        """The whole channel between its two mouths, without the pipe."""
        return np.add(*self.each_side(lambda side: side.fluid_volume(angle)))

    def each_side(self, find: Callable[[Side], _Found]) -> tuple[_Found, _Found]:
        """`find` is called only once where the sides are equal."""
        return for_both(find, self.sides)

    @cached_property
    def displacement(self) -> float:
        """The outermost pocket of each side as it seals."""
        return sum(self.each_side(lambda side: side.displacement))

    @property
    def volume_ratio(self) -> float:
        """The displacement over the innermost pockets that involutes alone bound."""
        return self.displacement / sum(self.each_side(lambda side: side.least_volume))
