"""Finds a fluid or a blend in CoolProp. Importing this module takes seconds, so import it late."""

import re
from contextlib import suppress
from functools import cache

import CoolProp.CoolProp as coolprop

from scrollmesh.errors import InputError
from scrollmesh.fluids.spelling import fold_name, meant_names

State = coolprop.AbstractState

_BLEND = ".mix"


def canonical_name(name: str) -> str:
    """The usual name of a fluid or a predefined blend, given any alias in any letter case.

    R410A and a few more are both pseudo-pure fluids and blends. The blend then keeps its ".mix".
    """
    known = _known_names()
    if fold_name(name) in known:
        return known[fold_name(name)]
    if "&" in name:
        problem, near = "is a mixture of your own, and only predefined blends work", _made_of(name)
    else:
        problem, near = "is not a fluid or a predefined blend in CoolProp", meant_names(name, known)
    remedy = f"Use a name such as {' or '.join(near)}" if near else "Use one that CoolProp lists"
    raise InputError(f"operation.fluid: {name!r} {problem}. {remedy}, or a table for an ideal gas.")


def new_state(name: str) -> State:
    """Make a CoolProp state for a fluid. InputError if CoolProp lacks it, or data for the blend."""
    name = canonical_name(name)
    try:
        return coolprop.AbstractState("HEOS", blend_files().get(name, name))
    except ValueError as error:
        pair = re.search(r"binary pair \[([\d-]+),([\d-]+)\]", str(error))
        cause = f"cannot set it up ({str(error).strip()})"
        if pair:
            parts = (coolprop.get_fluid_param_string(number, "name") for number in pair.groups())
            cause = f"has no data on how its parts {' and '.join(parts)} mix"
        raise InputError(
            f"operation.fluid: CoolProp lists the blend {name}, but {cause}. Use another fluid, "
            "or a table for an ideal gas."
        ) from None


@cache
def blend_files() -> dict[str, str]:
    """What CoolProp calls each predefined blend, by its usual name."""
    pure = coolprop.get_global_param_string("FluidsList").split(",")
    files = coolprop.get_global_param_string("predefined_mixtures").split(",")
    stems = sorted(file.removesuffix(_BLEND) for file in files if file.endswith(_BLEND))
    return {stem + _BLEND if stem in pure else stem: stem + _BLEND for stem in stems}


@cache
def _known_names() -> dict[str, str]:
    """The usual name of each fluid and blend, by each of its aliases after `fold_name`."""
    known = {"steam": "Water"}
    for blend, file in blend_files().items():
        known[fold_name(blend)] = known[fold_name(file)] = blend
    for fluid in coolprop.get_global_param_string("FluidsList").split(","):
        for alias in (*coolprop.get_aliases(fluid), fluid):
            known[fold_name(alias)] = fluid
    return known


def _made_of(mixture: str) -> list[str]:
    """The predefined blends that have the same parts as one such as "R32[0.5]&R125[0.5]".

    It gives at most four names, and ignores the fractions.
    """
    names = re.sub(r"\[[^\]]*\]|^\w+::", "", mixture).split("&")
    parts, found = {_known_names().get(fold_name(name)) for name in names}, []
    for blend in blend_files():
        with suppress(InputError):
            if set(new_state(blend).fluid_names()) == parts:
                found.append(blend.removesuffix(_BLEND))
    return found[:4]
