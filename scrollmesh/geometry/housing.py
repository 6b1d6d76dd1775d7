"""The housing: a cylinder about the origin, between the two plates, with a radial pipe."""

import cmath
import math

from scrollmesh.case.model.dimensions import Housing
from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.scroll import Scroll

# Between the orbiting wrap and the wall, in orbit radii. Less would shear the cells there flat.
_LEAST_CLEARANCE = 0.25


def check_housing(scroll: Scroll, housing: Housing) -> None:
    """Raise InputError if the housing is too small for the wraps, or its pipe is too wide."""
    machine = scroll.machine
    least = 2 * (scroll.reach + (1 + _LEAST_CLEARANCE) * machine.orbit_radius)
    if housing.diameter < least:
        raise InputError(
            "housing.diameter leaves the orbiting wrap too little room. "
            f"Make it {bound(least, MM, upper=False)}."
        )
    widest = min(machine.height - 2 * machine.tip_gap, housing.diameter / 3)
    if housing.pipe_diameter > widest:
        raise InputError(
            "housing.pipe_diameter must fit between the wraps' tips, and be at most a third of "
            f"housing.diameter. Make it {bound(widest, MM, upper=True)}."
        )


def pipe_axis(scroll: Scroll, housing: Housing) -> complex:
    """The direction of the housing's pipe, as a unit vector that points outwards.

    By default it lies a quarter turn beyond the fixed wrap's end.
    """
    if housing.pipe_direction is not None:
        return complex(scroll.placement.vector(cmath.rect(1, housing.pipe_direction)))
    end = complex(scroll.fixed.outer.point(scroll.sides[0].end_angle))
    return 1j * end / abs(end)


def pipe_length(housing: Housing) -> float:
    """The length of the housing's pipe, in m. By default it is two diameters."""
    return housing.pipe_length or 2 * housing.pipe_diameter


def housed_volume(scroll: Scroll, housing: Housing) -> float:
    """The volume of all the fluid in the housing, without the pipes and the tip gaps, in m³."""
    wraps = scroll.fixed.area + scroll.orbiting.area
    return (math.pi * housing.diameter**2 / 4 - wraps) * scroll.machine.height
