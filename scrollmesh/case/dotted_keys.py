"""A case's single values by their dotted names, such as "operation.speed", in SI units."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from scrollmesh.case.loading import case_from_toml
from scrollmesh.case.model.case import Case
from scrollmesh.case.schema.case_keys import CASE
from scrollmesh.case.schema.keys import Choice, Count, Name, Quantity, fold
from scrollmesh.case.schema.tables import Table
from scrollmesh.case.text.key_hints import suggest_key
from scrollmesh.case.text.wording import listing, show
from scrollmesh.case.units.quantities import in_usual_unit, write_quantity
from scrollmesh.case.writing import case_to_toml
from scrollmesh.errors import InputError

SingleKey = Quantity | Count | Choice | Name
Value = float | int | str
# Their keys have everyday names, such as "efficiency", which alone must not stand for them.
_ALWAYS_NAMED = {
    "valve",
    "bypass",
    "vapour_injection",
    "motor",
    "materials",
    "offsets",
    "tip_seal",
    "discharge",
    "suction",
    "recess",
    "walls",
}


@cache
def single_keys() -> dict[str, SingleKey]:
    """Map the dotted name of each key that holds a single value to the type that reads it."""
    found = {}
    for path, table in CASE.walk():
        for name, key in table.keys.items():
            single = key.or_name if isinstance(key, Table) else key
            if isinstance(single, SingleKey):
                found[".".join((*path, name))] = single
    return found


def short_names(key: str) -> list[str]:
    """List the ends of a dotted key that may stand for it, from the whole key to the shortest.

    "operation.speed" gives itself and "speed". A table such as [motor] or [bypass] is never left
    out of the name.
    """
    parts = key.split(".")
    named = [k for k, part in enumerate(parts) if part in _ALWAYS_NAMED]
    return [".".join(parts[k:]) for k in range(max(named, default=len(parts) - 1) + 1)]


def resolve_key(name: str, option: str) -> str:
    """Return the full dotted name of a key that the user typed, perhaps without its table.

    Letter case does not matter. An error names the command's `option`.
    """
    keys = single_keys()
    matches = [key for key in keys if fold(name) in map(fold, short_names(key))]
    if len(matches) > 1:
        raise InputError(f"{option}: {show(name)} could be {listing(matches)}. Write one in full.")
    if not matches:
        near = suggest_key(name, keys if "." in name else {short_names(key)[-1]: 0 for key in keys})
        if owners := [key for key in keys if fold(key.split(".")[-1]) == fold(name)]:
            near = f"Did you mean {listing(owners)}?"
        hint = near if near.startswith("Did") else "Name one as in --set, such as machine.tip_gap."
        raise InputError(f"{option}: {show(name)} is not a key with a single value. {hint}")
    return matches[0]


def value_of(case: Case, key: str) -> Any:
    """Return a dotted key's value in a case, or None if the case lacks the key or its table."""
    value: Any = case
    for name in key.split("."):
        value = getattr(value, name, None)
    return value


def shown_unit(key: str) -> str:
    """Return the unit in which a key is shown, or "" if it has none."""
    found = single_keys()[key]
    return found.kind.unit if isinstance(found, Quantity) else ""


def unit_label(key: str, name: str) -> str:
    """Add a key's unit to `name`, as in "height [mm]"."""
    return f"{name} [{shown_unit(key)}]" if shown_unit(key) else name


def shown_value(key: str, value: Value | None) -> Value | None:
    """Convert a key's SI value to the unit in which it is shown."""
    found = single_keys()[key]
    if isinstance(found, Quantity) and isinstance(value, float | int):
        return in_usual_unit(value, found.kind)
    return value


def with_values(case: Case, values: Mapping[str, Value]) -> Case:
    """Return the case with these dotted keys changed, and checked as a file would be.

    Numbers are in SI units. Text may have a unit, as in "30 um". A wrong value raises InputError.
    """
    overrides: dict[str, object] = dict(values)
    for name, value in values.items():
        key = single_keys()[name]
        if isinstance(key, Quantity) and not isinstance(value, str):
            overrides[name] = write_quantity(value, key.kind)
    try:
        changed = case_from_toml(case_to_toml(case), overrides, source="")
    except InputError as error:
        raise InputError(str(error).partition(": ")[2]) from None
    return replace(changed, name=case.name)
