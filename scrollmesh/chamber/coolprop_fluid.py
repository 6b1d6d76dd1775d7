"""Real fluids from CoolProp. Importing this module takes seconds, so import it late."""

import difflib
from functools import cache

import CoolProp.CoolProp as coolprop

from scrollmesh.chamber.duty import Operation
from scrollmesh.errors import InputError

State = coolprop.AbstractState


@cache
def canonical_name(name: str) -> str:
    """CoolProp's name for a pure or pseudo-pure fluid, given any alias in any letter case."""
    known = {}
    for fluid in coolprop.get_global_param_string("FluidsList").split(","):
        for alias in (*coolprop.get_aliases(fluid), fluid):
            known[fold_name(alias)] = fluid
    known["steam"] = "Water"
    if fold_name(name) not in known:
        close = difflib.get_close_matches(fold_name(name), known, n=3)
        hint = " or ".join(dict.fromkeys(known[alias] for alias in close)) or "R134a or Air"
        raise InputError(
            f"operation.fluid: {name!r} is not a pure or pseudo-pure fluid in CoolProp. "
            f"Use a name such as {hint}, or a table for an ideal gas."
        )
    return str(known[fold_name(name)])


def fold_name(name: str) -> str:
    return "".join(name.casefold().replace("-", "").split())


def new_state(name: str) -> State:
    return coolprop.AbstractState("HEOS", canonical_name(name))


def end_states(name: str, operation: Operation) -> tuple[State, State]:
    """The inlet, and the outlet that an isentropic machine would give."""
    inlet, outlet = new_state(name), new_state(name)
    try:
        if operation.inlet_temperature is not None:
            inlet.update(coolprop.PT_INPUTS, operation.inlet_pressure, operation.inlet_temperature)
        elif operation.inlet_quality is not None:
            inlet.update(coolprop.PQ_INPUTS, operation.inlet_pressure, operation.inlet_quality)
        outlet.update(coolprop.PSmass_INPUTS, operation.outlet_pressure, inlet.smass())
    except ValueError as error:
        raise InputError(
            f"[operation]: CoolProp has no state of {canonical_name(name)} for this duty "
            f"({error}). Check the pressures and the inlet's temperature or quality."
        ) from None
    return inlet, outlet
