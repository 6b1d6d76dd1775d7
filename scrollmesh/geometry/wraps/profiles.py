"""The built-in spirals, each as an outer flank. The inner flank is its conjugate.

A spiral is given by its support function h(φ), the distance from the origin to its tangent:

    z(φ) = (h′ − i·h)·exp(iφ),    ρ = h + h″.

Each one's h grows by 2π·base_radius in a turn, unless the wall's thickness varies. With a base
radius of 1, and φ counted from the initial angle, they are

    involute          z = (1 − iφ)·exp(iφ)                  Kutlu et al., eqs. 5 and 6
    square, triangle  z = R·exp(iu) − i·u·exp(iφ)           a string unwound from a polygon
    archimedes        z = −i·u·exp(iu),  φ = u + atan(u) − π/2

For a polygon of n sides of length a = 2π/n, u is the multiple of a that is nearest to φ, and
R = a / (2·sin(a/2)) is the radius to a corner. All but the plain involute are sampled, and joined
by pieces of involutes, which is exact for the polygons.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.case.model.dimensions import Machine
from scrollmesh.geometry.wraps.flank import Flank

_SIDES = {"square": 4, "triangle": 3}
# The turn between knots. It divides both polygons' angles, so jumps of curvature fall on knots.
_STEP = math.pi / 12


def outer_spiral(machine: Machine, first: float, last: float) -> Flank:
    """Build the outer flank's spiral, without a nose, over the headings `first` to `last`.

    Its radius of curvature may be negative at the start.
    """
    base, zero = machine.base_radius, machine.outer_initial_angle
    if machine.profile == "involute" and machine.end_thickness is None:
        radius = base * (first - zero)
        start = complex(base, -radius) * np.exp(1j * first)
        return Flank.from_pieces(complex(start), 0.0, [(first, base, radius)])
    # Archimedes' spiral is the only one whose curvature changes quickly near the centre.
    step = _STEP / 2 if machine.profile == "archimedes" else _STEP
    low, high = math.floor((first - zero) / step), math.ceil((last - zero) / step)
    turns = np.linspace(low * step, high * step, high - low + 1)
    points = base * np.exp(1j * zero) * _unit_spiral(machine.profile, turns)
    return Flank.through(zero + turns, points + _taper(machine, zero + turns))


def _unit_spiral(profile: str, turns: Floats) -> Points:
    """A profile's points for a base radius of 1, at headings counted from the initial angle.

    `turns` has those headings, the tangent's directions, in rad. The points are x + iy.
    """
    if profile == "archimedes":
        return _archimedes(turns)
    if profile == "involute":
        return np.asarray((1 - 1j * turns) * np.exp(1j * turns))
    # The string swings about one corner at a time. The polygon's perimeter is 2π.
    side = math.tau / _SIDES[profile]
    unwound = side * np.round(turns / side)
    corner = side / (2 * math.sin(side / 2)) * np.exp(1j * unwound)
    return np.asarray(corner - 1j * unwound * np.exp(1j * turns))


def _archimedes(turns: Floats) -> Points:
    """The points x + iy of Archimedes' spiral where its tangent has the directions `turns`, in rad.

    The spiral is z = −i·u·exp(iu), whose heading is u + atan(u) − π/2.
    """
    u = np.maximum(turns, 0.0)
    for _ in range(12):
        u -= (u + np.arctan(u) - math.pi / 2 - turns) / (1 + 1 / (1 + u**2))
    return np.asarray(-1j * u * np.exp(1j * u))


def _taper(machine: Machine, headings: Floats) -> Points:
    """How far to move the spiral's points, so that the wall grows or thins to `end_thickness`.

    There is a move, x + iy in m, for each heading φ. All are 0 if the machine has no
    `end_thickness`. With h the distance from the origin to the tangent, the wall gains
    h(φ) − h(φ − π). So a quadratic term in h thickens it at a steady rate.
    """
    if machine.end_thickness is None:
        return np.zeros(len(headings), complex)
    start = machine.outer_start_angle
    # A shorter wrap is refused later, with the length that it needs.
    span = max(machine.end_angle - start - math.pi, math.tau)
    rate = (machine.end_thickness - machine.thickness) / span / math.tau
    turn = headings - start
    support, slope = rate * turn * (turn - math.pi), rate * (2 * turn - math.pi)
    return np.asarray((slope - 1j * support) * np.exp(1j * headings))
