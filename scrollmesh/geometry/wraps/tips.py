"""Builds a wrap from its dimensions: two spirals, joined at the centre by the arcs of its nose.

The inner flank is the outer one's conjugate. With W the channel's width,

    inner(φ) = −outer(φ − π) − i·W·exp(iφ).

The nose is what the case file calls `machine.tip`. Its shapes follow PDSim's conventions, and are
derived here from tangency. A convex arc of radius r continues the outer flank, and a concave one of
radius R the inner. With d between their centres,

    two-arc       d = R + r, which gives R
    arc-line-arc  a line of length sqrt(d² − (R + r)²) is tangent to both
    perfect       two arcs with R = r + W, which are conjugates too

A round nose has no concave arc. Its one arc lies across the wall, tangent to both spirals. If two
such noses would strike each other, the arc has the perfect nose's radius, which is the largest that
clears, and a tangent line joins it to the inner spiral.
"""

import cmath
import math
from collections.abc import Callable

from scrollmesh.case.model.dimensions import Machine
from scrollmesh.errors import InputError
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.profiles import outer_spiral
from scrollmesh.geometry.wraps.wrap import Wrap

# A sharp "perfect" nose comes from a rounded angle, so its radius may be slightly negative.
_SHARP_TOLERANCE = 1e-5


class TipError(InputError):
    """No nose of the shape that `machine.tip` asks for joins the two involutes."""


def draw_wrap(machine: Machine) -> Wrap:
    """Build the wrap that a machine's dimensions describe. Raises TipError if no nose fits."""
    tip, width, outer_start = machine.tip, machine.channel_width, machine.outer_start_angle
    inner_start = outer_start + math.pi if tip.inner_start_angle is None else tip.inner_start_angle
    if tip.shape == "round":
        inner_start, nose_radius, flat = _round_nose(machine)
    involute_seal = max(inner_start, outer_start + math.pi)
    first = min(outer_start, inner_start - math.pi)
    last = max(machine.end_angle, machine.fixed_end_angle or 0.0, involute_seal + math.tau)
    spiral = outer_spiral(machine, first, last)
    outer = spiral.pieces_from(outer_start)
    inner = [(h + math.pi, b, r + width) for h, b, r in spiral.pieces_from(inner_start - math.pi)]
    # Archimedes' spiral starts a quarter turn sooner, at the origin.
    before_origin = first < machine.outer_initial_angle - math.pi / 2
    if min(r for _, _, r in (*outer[:2], *inner)) < -1e-10 or (
        machine.profile == "archimedes" and before_origin
    ):
        raise TipError("an involute would start inside its base circle")
    # A polygon's first arc has no radius, but for rounding.
    outer = [(h, b, r) if abs(r) + abs(b) > 1e-10 else (h, 0.0, 0.0) for h, b, r in outer]

    inner_normal = 1j * cmath.exp(1j * inner_start)
    inner_point = -complex(spiral.point(inner_start - math.pi)) - width * inner_normal
    outer_point = complex(spiral.point(outer_start))
    if tip.shape == "round":
        inner[0] = (*inner[0][:2], max(inner[0][2], 0.0))
        outer.insert(0, (inner_start - math.pi, 0.0, nose_radius))
        origin = inner_point - flat / 2 * cmath.exp(1j * inner_start)
        return Wrap(
            inner=Flank.from_pieces(origin, flat / 2, inner),
            outer=Flank.from_pieces(origin, flat / 2, outer),
            end_angle=machine.end_angle,
            involute_seal=involute_seal,
            last_seal=involute_seal,
            has_concave_arc=False,
        )
    convex = tip.convex_radius
    if tip.shape == "perfect":
        convex = _perfect_convex_radius(machine, outer_point)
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
            raise TipError("the nose's two arcs overlap, so no straight line can join them")
        line = math.sqrt(abs(between) ** 2 - (concave + convex) ** 2)
    heading = cmath.phase(between / complex(line, concave + convex))
    heading = inner_start - (inner_start - heading) % math.tau
    if heading - math.pi > outer_start:
        raise TipError("the nose's arcs cannot reach the outer involute")

    origin = concave_centre - (1j * concave + line / 2) * cmath.exp(1j * heading)
    inner.insert(0, (heading, 0.0, concave))
    outer.insert(0, (heading - math.pi, 0.0, convex))
    return Wrap(
        inner=Flank.from_pieces(origin, line / 2, inner),
        outer=Flank.from_pieces(origin, line / 2, outer),
        end_angle=machine.end_angle,
        involute_seal=involute_seal,
        last_seal=heading if tip.shape == "perfect" else involute_seal,
    )


def _round_nose(machine: Machine) -> tuple[float, float, float]:
    """Size a round nose: the inner spiral's first heading, the radius, and the flat's length.

    The flat is the straight line from the arc to the inner spiral, and is 0 for a full nose.

    A circle touches both flanks where their chord makes equal angles with them. On a wall of
    constant thickness that is at equal headings, and the nose is a half circle.
    """
    start, reach = machine.outer_start_angle, 0.75
    spiral = outer_spiral(machine, start - math.pi - reach, start + reach)
    outer_point = complex(spiral.point(start))

    def inner(heading: float) -> complex:
        across = 1j * machine.channel_width * cmath.exp(1j * heading)
        return -complex(spiral.point(heading - math.pi)) - across

    def chord(heading: float) -> complex:
        """The chord from the outer flank to the inner, along and across their mean direction."""
        return (inner(heading) - outer_point) * cmath.exp(-0.5j * (heading + start))

    heading = start
    if abs(chord(start).real) > 1e-9 * machine.base_radius:
        heading = _root(lambda at: chord(at).real, start - reach, start + reach)
    radius = _perfect_convex_radius(machine, outer_point)
    if (full := chord(heading).imag / (2 * math.cos((heading - start) / 2))) <= radius:
        return heading, full, 0.0
    centre = outer_point + 1j * radius * cmath.exp(1j * start)

    def from_centre(heading: float) -> complex:
        return (inner(heading) - centre) * cmath.exp(-1j * heading)

    heading = _root(lambda at: radius - from_centre(at).imag, heading, start + math.pi)
    return heading, radius, max(from_centre(heading).real, 0.0)


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Bisect for the zero of a rising function. Raises TipError if the range has none."""
    if not rising(low) < 0 < rising(high):
        raise TipError("no round nose joins the two flanks there")
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return high


def _perfect_convex_radius(machine: Machine, outer_point: complex) -> float:
    """The convex radius of a perfect nose that joins the outer spiral at `outer_point`.

    Both of its arcs are offsets of one arc, which carries the channel's mid-line through the
    centre. That arc's radius is |m|² / (2·h), where the mid-line's spiral ends at m, and its
    tangent there is at a distance h from the centre.
    """
    half_width = machine.channel_width / 2
    # The mid-plane's point, along its own tangent and normal.
    middle = outer_point * cmath.exp(-1j * machine.outer_start_angle) - 1j * half_width
    radius = abs(middle) ** 2 / (-2 * middle.imag) - half_width if middle.imag < 0 else -math.inf
    if radius < -_SHARP_TOLERANCE * machine.base_radius:
        raise TipError("the wraps collide at their noses")
    return max(radius, 0.0)


def _tangent_radius(reach: complex, normal: complex, convex: float) -> float:
    """The radius R at which the nose's concave arc touches its convex arc, of radius `convex`.

    `reach` is the vector from the convex arc's centre to the inner spiral's first point. `normal`
    is the unit vector from there towards the concave arc's centre. It solves
    |reach + R·normal| = R + convex, and raises TipError if no R is positive.
    """
    denominator = 2 * (convex - (reach * normal.conjugate()).real)
    numerator = abs(reach) ** 2 - convex**2
    if denominator <= 0 or numerator <= 0:
        raise TipError("no concave arc joins the convex arc to the inner involute")
    return numerator / denominator
