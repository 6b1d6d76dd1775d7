"""What a column of operating points may be called."""

import re
from functools import cache

from scrollmesh.case.dotted_keys import SingleKey, single_keys
from scrollmesh.case.schema.keys import Quantity, fold
from scrollmesh.case.units import kinds

MEASURED = {
    "mass_flow": Quantity(kinds.MASS_FLOW),
    "torque": Quantity(kinds.TORQUE),
    "shaft_power": Quantity(kinds.POWER),
    "outlet_temperature": Quantity(kinds.TEMPERATURE),
}
# Where a table has several of these, the earliest here is the label.
LABELS = ("point", "name", "label", "id", "run", "test", "no", "#")
# What `map` writes besides, so that its table can be read back.
RESULTS = (
    "indicated_power",
    "isentropic_efficiency",
    "shaft_efficiency",
    "volumetric_efficiency",
    "filling_factor",
    "pressure_ratio",
    "error",
    "warnings",
    "row",
)

SPEED = "operation.speed"
INLET_PRESSURE = "operation.inlet_pressure"
OUTLET_PRESSURE = "operation.outlet_pressure"
INLET_TEMPERATURE = "operation.inlet_temperature"
INLET_QUALITY = "operation.inlet_quality"
AMBIENT_TEMPERATURE = "chamber.ambient_temperature"
WALL_TEMPERATURE = "chamber.wall_temperature"
FLUID = "operation.fluid"

INLET = ("inlet", "suction", "supply", "intake", "in", "su", "suc")
OUTLET = ("outlet", "discharge", "exhaust", "out", "ex", "dis")


def squeeze(name: str) -> str:
    """A name without regard to letter case, or to whether its words are joined."""
    return re.sub("[-.,]", "", fold(name))


def key_of(target: str) -> SingleKey | None:
    return MEASURED.get(target) or single_keys().get(target)


@cache
def known_names() -> dict[str, tuple[str, ...]]:
    """Each squeezed name, and the keys, measurements, labels or results that it could mean."""
    names: dict[str, tuple[str, ...]] = {}
    for key in single_keys():
        parts = key.split(".")
        for start in range(len(parts)):
            tail = squeeze("".join(parts[start:]))
            names[tail] = (*names.get(tail, ()), key)
    # These end only one key, the injected liquid's, but a test log hardly means that.
    names["temperature"] += (INLET_TEMPERATURE, "outlet_temperature")
    names["density"] += ("the gas's density",)
    for name in (*MEASURED, *LABELS, *RESULTS):
        names[squeeze(name)] = (name,)
    for target, synonyms in _synonyms().items():
        names |= dict.fromkeys(map(squeeze, synonyms), (target,))
    return names


def _synonyms() -> dict[str, list[str]]:
    def at(places: tuple[str, ...], *words: str) -> list[str]:
        pairs = [(place, word) for place in places for word in words]
        return [a + b for a, b in pairs if len(b) > 1] + [b + a for a, b in pairs]

    temperature = ("temperature", "temp", "t")
    return {
        SPEED: ["rotational speed", "rotation speed", "rotating speed", "shaft speed", "rpm"],
        INLET_PRESSURE: at(INLET, "pressure", "p"),
        OUTLET_PRESSURE: at(OUTLET, "pressure", "p"),
        INLET_TEMPERATURE: at(INLET, *temperature),
        INLET_QUALITY: at(INLET, "quality", "vapour quality", "vapor quality"),
        AMBIENT_TEMPERATURE: at(("ambient", "amb"), *temperature),
        WALL_TEMPERATURE: at(("wall",), *temperature),
        FLUID: ["working fluid", "refrigerant"],
        "outlet_temperature": at(OUTLET, *temperature),
        "mass_flow": ["mass flow rate", "m dot", "ṁ"],
        "torque": ["shaft torque"],
        "shaft_power": ["P shaft", "W shaft", "W dot shaft"],
        "no": ["nr", "point no", "run no", "test no", "test point", "operating point"],
    }
