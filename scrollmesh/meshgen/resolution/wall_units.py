"""Estimates of the boundary layers' scales in the pockets, for choosing the first cell."""

import math

from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.geometry.scroll import Scroll


def viscous_length(scroll: Scroll, operation: Operation) -> float:
    """Estimate one wall unit, ν / u_τ, in m: the lesser of the innermost and outermost pocket's.

    The estimate is our own. A pocket is taken as a duct of the channel's width W and height H,
    which moves at U = ω·r, where r is its distance from the axis:

        u_τ = U·sqrt(Cf / 2),    Cf = max(24 / Re, 0.0791 / Re^0.25),    Re = U·2·W·H / ((W + H)·ν).

    Those are Fanning's factors for laminar flow between plates, and by Blasius. The two pockets
    have the inlet's state and the isentropic outlet's.
    """
    ends, wrap = end_states(load_fluid(operation.fluid), operation), scroll.wrap
    outer, inner = (ends.inlet, ends.ideal)[:: operation.direction]
    width, height = scroll.machine.channel_width, scroll.machine.height
    diameter, lengths = 2 * width * height / (width + height), []
    for state, heading in (
        (inner, wrap.involute_seal + math.pi),
        (outer, wrap.end_angle - math.pi),
    ):
        speed = operation.speed * abs(complex(wrap.inner.point(heading)))
        viscosity = state.viscosity / state.density
        reynolds = speed * diameter / viscosity
        friction = max(24 / reynolds, 0.0791 / reynolds**0.25)
        lengths.append(viscosity / (speed * math.sqrt(friction / 2)))
    return min(lengths)


def thermal_depth(operation: Operation) -> float:
    """Find how far heat is conducted into the gas in a revolution, δ = sqrt(2·α/ω), in m.

    The thermal diffusivity α is the geometric mean of the inlet's and the isentropic outlet's.
    """
    ends = end_states(load_fluid(operation.fluid), operation)
    first, last = (s.viscosity / (s.density * s.prandtl) for s in (ends.inlet, ends.ideal))
    return math.sqrt(2 * math.sqrt(first * last) / operation.speed)
