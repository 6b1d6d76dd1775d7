"""Real fluids from CoolProp. Importing this module takes seconds, so import it late."""

import difflib
import math
from functools import cache

import CoolProp.CoolProp as coolprop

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
        # A mixture's nearest name is one of its parts, which is another fluid altogether.
        if "&" in name or name.casefold().endswith(".mix"):
            close = ["r410a", "r407c", "r404a"]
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


def transport(state: State) -> tuple[float, float, bool]:
    """Viscosity, conductivity, and whether either is an estimate because CoolProp has none.

    The estimates are for a dilute gas (Chung et al., 1984, and Eucken's relation), with the
    density's effect on viscosity by Jossi, Stiel and Thodos (1962).
    """
    try:
        viscosity, conductivity = state.viscosity(), state.conductivity()
        if 0 < viscosity < math.inf and 0 < conductivity < math.inf:
            return viscosity, conductivity, False
    except ValueError:
        pass
    grams, critical, temperature = 1e3 * state.molar_mass(), state.T_critical(), state.T()
    reduced = 1.2593 * temperature / critical
    collision = (
        1.16145 * reduced**-0.14874
        + 0.52487 * math.exp(-0.7732 * reduced)
        + 2.16178 * math.exp(-2.43787 * reduced)
    )
    molar_volume = 1e6 / state.rhomolar_critical()
    dilute = 40.785e-7 * (1 - 0.2756 * state.acentric_factor()) * math.sqrt(grams * temperature)
    dilute /= molar_volume ** (2 / 3) * collision
    packing = min(state.rhomass() / state.rhomass_critical(), 3.0)
    dense = 0.1023 + packing * (
        0.023364 + packing * (0.058533 + packing * (-0.040758 + packing * 0.0093324))
    )
    unit = 1e-3 * math.sqrt(grams) * (state.p_critical() / 101325) ** (2 / 3) / critical ** (1 / 6)
    viscosity = dilute + unit * (dense**4 - 0.1023**4)
    gas_constant = state.gas_constant() / state.molar_mass()
    conductivity = dilute * (1.32 * state.cp0mass() + 0.45 * gas_constant)
    return viscosity, conductivity * (1 + packing**2), True
