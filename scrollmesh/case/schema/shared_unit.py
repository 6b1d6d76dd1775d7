"""Gives the keys that read the same drawing the same unit."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from scrollmesh.case.schema.tables import RuleError
from scrollmesh.case.text.wording import show
from scrollmesh.case.units.kinds import LENGTH
from scrollmesh.case.units.quantities import read_quantity


def share_units(keys: Mapping[str, Any]) -> None:
    """Copy the `unit` of each key that names a DXF file to the others that name it, in place.

    `keys` maps the dotted name of each key of points to its TOML value. Two different units for
    one drawing raise a RuleError.
    """
    drawings: dict[str, list[str]] = {}
    for key, value in keys.items():
        file = str(value.get("file")) if isinstance(value, dict) else ""
        if file.lower().endswith(".dxf"):
            drawings.setdefault(os.path.normpath(file), []).append(key)
    for readers in drawings.values():
        first = next((key for key in readers if "unit" in keys[key]), None)
        if first is None:
            continue
        unit = keys[first]["unit"]
        for key in readers:
            if _differ(keys[key].setdefault("unit", unit), unit):
                raise RuleError(
                    key,
                    f"its unit is {show(keys[key]['unit'])}, but {first} reads the same drawing "
                    f"in {show(unit)}. Give one unit for a drawing.",
                )


def _differ(one: object, other: object) -> bool:
    """Whether two units of length differ in size. One that is no unit is left to its own key."""
    with suppress(ValueError):
        return not math.isclose(*(read_quantity(f"1 {unit}", LENGTH) for unit in (one, other)))
    return False
