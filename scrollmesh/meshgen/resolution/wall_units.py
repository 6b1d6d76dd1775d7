"""An estimate of the boundary layers' scale in the pockets, for choosing the first cell."""

import math

from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.geometry.scroll import Scroll


def viscous_length(scroll: Scroll, operation: Operation) -> float:
    """ν / u_τ, the lesser of the innermost and the outermost pocket's.

    A pocket is taken as a duct that moves at ω times its distance from the axis, with laminar or
    Blasius's friction, whichever is greater.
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
