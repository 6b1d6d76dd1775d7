"""Whether a gas is a continuum."""

import math

from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import EndStates

# The Knudsen number above which slip adds more than about a tenth to a gap's flow.
CONTINUUM = 0.015


def low_side_free_path(operation: Operation, ends: EndStates) -> float:
    """The mean free path at the low pressure, in m: λ = μ·sqrt(π/(2·p·ρ)), by kinetic theory."""
    state = ends.inlet if operation.direction > 0 else ends.ideal
    return state.viscosity * math.sqrt(math.pi / (2 * operation.low_pressure * state.density))
