"""The fixed wrap: two involutes, joined at the centre by the arcs of its tip."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Points
from scrollmesh.errors import InputError
from scrollmesh.geometry.dimensions import Machine
from scrollmesh.geometry.flank import Flank

# A sharp "perfect" tip comes from an angle rounded to a few digits, so it may be a hair negative.
_SHARP_TOLERANCE = 1e-5


class TipError(InputError):
    """No tip of the asked shape joins the two involutes."""


@dataclass(frozen=True, eq=False)
class Wrap:
    """Both flanks leave the tip's point of inflection, in opposite directions.

    The inner flank is concave to the fluid and the outer one convex. The fixed inner flank at
    heading φ faces the orbiting outer flank at heading φ − π.
    """

    inner: Flank
    outer: Flank
    end_angle: float
    # The inner flank's heading at the innermost contact between two involutes.
    involute_seal: float
    # The same for the innermost contact of any kind: a perfect tip seals on its arcs too.
    last_seal: float

    @property
    def concave_centre(self) -> complex:
        return complex(self.inner.centres[0])

    @property
    def concave_radius(self) -> float:
        return float(self.inner.radii[0])

    @property
    def convex_radius(self) -> float:
        return float(self.outer.radii[0])

    def outline(self, step: float = 0.01) -> Points:
        """The solid's boundary, from the outer flank's end through the tip to the inner's."""
        outer = self.outer.polyline(self.end_angle, step)
        points = np.append(outer[::-1], self.inner.polyline(self.end_angle, step))
        distinct = np.abs(np.diff(points)) > 1e-10 * np.abs(points).max()
        return np.asarray(points[np.append(True, distinct)])


def involute_wrap(machine: Machine) -> Wrap:
    base = machine.base_radius
    outer_start = machine.outer_start_angle
    outer_radius = base * (outer_start - machine.outer_initial_angle)
    tip = machine.tip
    inner_start = outer_start + math.pi if tip.inner_start_angle is None else tip.inner_start_angle
    inner_radius = base * (inner_start - machine.inner_initial_angle)
    if outer_radius < 0 or inner_radius < 0:
        raise TipError("an involute would start inside its base circle")

    inner_point = (base - 1j * inner_radius) * cmath.exp(1j * inner_start)
    outer_point = (base - 1j * outer_radius) * cmath.exp(1j * outer_start)
    inner_normal = 1j * cmath.exp(1j * inner_start)
    convex = _perfect_convex_radius(machine) if tip.shape == "perfect" else tip.convex_radius
    if convex is None:
        raise InputError(f'machine.tip.convex_radius is needed for shape "{tip.shape}".')
    convex_centre = outer_point + 1j * cmath.exp(1j * outer_start) * convex

    if tip.shape == "arc-line-arc":
        if tip.concave_radius is None:
            raise InputError('machine.tip.concave_radius is needed for shape "arc-line-arc".')
        concave = tip.concave_radius
    else:
        concave = _tangent_radius(inner_point - convex_centre, inner_normal, convex)
    concave_centre = inner_point + inner_normal * concave

    between = concave_centre - convex_centre
    line = 0.0
    if tip.shape == "arc-line-arc":
        if abs(between) < concave + convex:
            raise TipError("the tip's two arcs overlap, so no straight line can join them")
        line = math.sqrt(abs(between) ** 2 - (concave + convex) ** 2)
    heading = cmath.phase(between / complex(line, concave + convex))
    heading = inner_start - (inner_start - heading) % math.tau
    if heading - math.pi > outer_start:
        raise TipError("the tip's arcs cannot reach the outer involute")

    origin = concave_centre - (1j * concave + line / 2) * cmath.exp(1j * heading)
    inner = [(heading, 0.0, concave), (inner_start, base, inner_radius)]
    outer = [(heading - math.pi, 0.0, convex), (outer_start, base, outer_radius)]
    involute_seal = max(inner_start, outer_start + math.pi)
    return Wrap(
        inner=Flank.from_pieces(origin, line / 2, inner),
        outer=Flank.from_pieces(origin, line / 2, outer),
        end_angle=machine.end_angle,
        involute_seal=involute_seal,
        last_seal=heading if tip.shape == "perfect" else involute_seal,
    )


def _perfect_convex_radius(machine: Machine) -> float:
    """Both arcs are offsets of one arc, which carries the mid-plane through the centre."""
    base, half_width = machine.base_radius, machine.channel_width / 2
    mid_radius = base * (machine.outer_start_angle - machine.outer_initial_angle) + half_width
    radius = (base**2 + mid_radius**2) / (2 * mid_radius) - half_width
    if radius < -_SHARP_TOLERANCE * base:
        raise TipError("the wraps collide at their tips")
    return max(radius, 0.0)


def _tangent_radius(reach: complex, normal: complex, convex: float) -> float:
    """Solve |reach + R·normal| = R + convex: the concave arc touches the convex one."""
    denominator = 2 * (convex - (reach * normal.conjugate()).real)
    numerator = abs(reach) ** 2 - convex**2
    if denominator <= 0 or numerator <= 0:
        raise TipError("no concave arc joins the convex arc to the inner involute")
    return numerator / denominator
