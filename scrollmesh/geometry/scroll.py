"""The pair of wraps, their orbit and the port: the one geometry that every model shares."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats, Points, cross, dot
from scrollmesh.case.model.dimensions import FittedMachine, Housing, Machine, Port
from scrollmesh.case.model.openings import HIGH, LOW, PORT, Hole
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.ports.openings import Opening, place_hole
from scrollmesh.geometry.wraps.wrap import Wrap


@dataclass(frozen=True, eq=False)
class Scroll:
    """The orbiting wrap is the fixed one turned by half a turn: z → offset − z.

    The fluid is one S-shaped channel. Side 1 lies along the fixed wrap's inner flank, and
    side 2 is its image under the same half turn. A *cut* is a chord across the channel, from
    the fixed inner flank to the orbiting outer one, together with its image.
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

    @cached_property
    def openings(self) -> tuple[Opening, ...]:
        """Every hole in the fixed plate. The port comes first."""
        holes = Hole(PORT, "port", self.port), *self.holes
        return tuple(place_hole(hole, self.wrap, self.placement) for hole in holes)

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
        """Where the orbiting wrap's origin is at a crank angle: r·exp(i·(φ_end − π/2 − θ))."""
        direction = self.machine.end_angle - math.pi / 2 - np.asarray(angle)
        return np.asarray(self.machine.orbit_radius * np.exp(1j * direction))

    def contact_headings(self, angle: float) -> Floats:
        """The inner flank's heading at each contact, from the outermost inwards."""
        first = self.machine.end_angle - angle % math.tau
        count = math.floor((first - self.wrap.last_seal) / math.tau) + 1
        return np.asarray(first - math.tau * np.arange(count), dtype=float)

    def contact_points(self, angle: float) -> Points:
        """The middle of the flank gap at each contact: a row for each side."""
        headings, offset = self.contact_headings(angle), self.offset(angle)
        facing = offset - self.wrap.outer.point(headings - math.pi)
        side = (self.wrap.inner.point(headings) + facing) / 2
        return np.stack([side, offset - side])

    def mouth_heading(self, angle: Floats | float) -> Floats:
        """Where the channel's open end meets the outer flank.

        The mouth is the chord from the wrap's end that meets both walls at equal angles.
        """
        end, offset = self.machine.end_angle, self.offset(angle)
        lip, outer = self.wrap.inner.point(end), self.wrap.outer
        heading = np.full(np.shape(angle), end - math.pi)
        for _ in range(30):
            chord = lip - offset + outer.point(heading)
            tangent = np.exp(0.5j * (end + heading + math.pi))
            slope = dot(np.exp(1j * heading) * outer.radius(heading), tangent)
            step = dot(chord, tangent) / (slope + dot(chord, 0.5j * tangent))
            heading = heading - step
            if np.abs(step).max() < 1e-13:
                break
        return heading

    def cut_width(
        self, angle: Floats | float, inner: Floats | float, outer: Floats | float
    ) -> Floats:
        return np.abs(
            self.wrap.inner.point(inner) + self.wrap.outer.point(outer) - self.offset(angle)
        )

    def enclosed_volume(
        self, angle: Floats | float, inner: Floats | float, outer: Floats | float | None = None
    ) -> Floats:
        """The fluid on both sides within a cut, by Green's theorem, in closed form.

        V = h·(2·(S_inner − S_outer) − a × b + offset × (b − a)), where S = ½∫ z × dz along a flank
        and a and b are the flanks' points at the cut's ends.

        `inner` and `outer` are the headings at the cut's ends. By default they face each other.
        """
        outer = inner - math.pi if outer is None else outer
        a, b = self.wrap.inner.point(inner), self.wrap.outer.point(outer)
        swept = self.wrap.inner.swept_area(inner) - self.wrap.outer.swept_area(outer)
        return self.machine.height * (2 * swept - cross(a, b) + cross(self.offset(angle), b - a))

    def fluid_volume(self, angle: Floats | float) -> Floats:
        """The whole channel between its two mouths, without the pipe."""
        return self.enclosed_volume(angle, self.machine.end_angle, self.mouth_heading(angle))

    def _pair_volume(self, outer_contact: float) -> float:
        angle = self.machine.end_angle - outer_contact
        within = self.enclosed_volume(angle, np.array([outer_contact, outer_contact - math.tau]))
        return float(within[0] - within[1])

    @property
    def displacement(self) -> float:
        """The outermost pair of pockets as it seals."""
        return self._pair_volume(self.machine.end_angle)

    @property
    def volume_ratio(self) -> float:
        """The displacement over the innermost pair that involutes alone bound."""
        return self.displacement / self._pair_volume(self.wrap.involute_seal + math.tau)
