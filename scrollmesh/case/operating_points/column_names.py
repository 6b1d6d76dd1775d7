"""What a column of operating points may be called."""

import re
from functools import cache

from scrollmesh.case.dotted_keys import SingleKey, short_names, single_keys
from scrollmesh.case.schema.keys import Quantity, fold
from scrollmesh.case.schema.operation_keys import EQUIVALENT_KEYS
from scrollmesh.case.units import kinds

MEASURED = {
    "mass_flow": Quantity(kinds.MASS_FLOW),
    "torque": Quantity(kinds.TORQUE),
    "shaft_power": Quantity(kinds.POWER),
    "outlet_temperature": Quantity(kinds.TEMPERATURE),
    "electric_power": Quantity(kinds.POWER),
    "injection_flow": Quantity(kinds.MASS_FLOW),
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
    "bypass_flow",
    "heated_suction_temperature",
    "valve_lift",
    "valve_impact_speed",
    "least_hot_flank_gap",
    "least_hot_tip_gap",
    "discharge_pulsation",
    "suction_pulsation",
    "pulsation_flow_change",
    "pulsation_power_change",
    "least_wall_temperature",
    "greatest_wall_temperature",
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
EVAPORATING = "operation.evaporating_temperature"
CONDENSING = "operation.condensing_temperature"
SUPERHEAT = "operation.superheat"
AMBIENT_TEMPERATURE = "chamber.ambient_temperature"
WALL_TEMPERATURE = "chamber.wall_temperature"
FLUID = "operation.fluid"
INJECTION_PRESSURE = "vapour_injection.pressure"
# A column called injection_temperature is the first in a case with vapour injection.
VAPOUR_TEMPERATURE = "vapour_injection.temperature"
LIQUID_TEMPERATURE = "chamber.injection.temperature"

INLET = ("inlet", "suction", "supply", "intake", "in", "su", "suc")
OUTLET = ("outlet", "discharge", "exhaust", "out", "ex", "dis")
EVAPORATOR = ("evaporating", "evaporation", "evaporator", "evap", "eva", "ev")
CONDENSER = ("condensing", "condensation", "condenser", "cond", "con", "cd")
# Words before or after a name that leave its meaning as it is, as in "p_su_exp" and "m_dot_wf".
QUALIFIERS = (
    *("expander", "exp", "compressor", "comp", "cmp", "cp", "scroll"),
    *("refrigerant", "refr", "ref", "wf", "r"),
    *("measured", "meas", "mean", "avg", "average"),
)

INJECTION = ("injection", "inj", "injected")

_TEMPERATURE = ("temperature", "temp", "t")
_OF_A_PLENUM = re.compile(r"\s*(discharge|suction)\.", re.IGNORECASE)


def squeeze(name: str) -> str:
    """Put a name in lower case and join its words, so that "P_in" and "p in" are equal."""
    return re.sub("[-.,]", "", fold(name))


def equivalent_keys(key: str) -> tuple[str, ...]:
    """Return the keys that fix the same thing as this one, such as a pressure and its dew point.

    The key itself is among them. The dew point or the superheat is the last.
    """
    groups = (tuple(f"operation.{name}" for name in group) for group in EQUIVALENT_KEYS)
    return next((group for group in groups if key in group), (key,))


def is_setting(key: str) -> bool:
    """Whether a column's key is one of the case's, and not a measurement, label or result."""
    return "." in key


def key_type(key: str) -> SingleKey | None:
    """Return the reader of a column's values, such as a `Quantity`, by the column's key.

    It is None for a column that is neither a key of the case nor a measurement.
    """
    return MEASURED.get(key) or single_keys().get(key)


def known_names(heading: str = "") -> dict[str, tuple[str, ...]]:
    """Map each squeezed name to the keys, measurements, labels or results that it could mean.

    A squeezed name is in lower case, with its words joined: see `squeeze`. The keys of the plenums
    are among them only for a `heading` that has their dot, as in "suction.volume". In a test log,
    "suction volume" is more likely the displacement.
    """
    return _known_names(with_plenums=bool(_OF_A_PLENUM.match(heading)))


@cache
def _known_names(*, with_plenums: bool) -> dict[str, tuple[str, ...]]:
    """Build the map that `known_names` gives, with or without the keys of the plenums."""
    names: dict[str, tuple[str, ...]] = {}
    for key in single_keys():
        if _OF_A_PLENUM.match(key) and not with_plenums:
            continue
        for tail in map(squeeze, short_names(key)):
            names[tail] = (*names.get(tail, ()), key)
    # These end only one key, the injected liquid's, but a test log hardly means that.
    names["temperature"] += (INLET_TEMPERATURE, "outlet_temperature")
    names["density"] += ("the gas's density",)
    for name in (*MEASURED, *LABELS, *RESULTS):
        names[squeeze(name)] = (name,)
    for key, synonyms in _synonyms().items():
        names |= dict.fromkeys(map(squeeze, synonyms), (key,))
    return names


@cache
def loose_names() -> dict[str, str]:
    """Map the trade's short column names, such as "SST" or "P el", to the keys that they mean.

    The names are in the form that `squeeze` gives. Such a column is read only if no other column
    has one of the key's `known_names`.
    """
    saturated = ["dew point", "dew", "dew point temperature", "dew temperature", "t dew", "t sat"]
    saturated += ["saturation temperature", "saturation temp", "sat temp", "saturated temperature"]
    superheat = ["superheat", "superheating", "SH", "dT sh", "ΔT sh", "delta T sh", "dT superheat"]

    def dew_points(side: tuple[str, ...], exchanger: tuple[str, ...]) -> list[str]:
        """List the names of the dew point at a side of the machine, or in its heat exchanger."""
        starts = [f"{word} {place}" for word in ("saturated", "sat") for place in side + exchanger]
        return _combinations((*exchanger, *starts), *_TEMPERATURE) + _combinations(
            side + exchanger, *saturated
        )

    synonyms = {
        EVAPORATING: ["SST", "Te", *dew_points(INLET, EVAPORATOR)],
        CONDENSING: ["SDT", "SCT", "Tc", *dew_points(OUTLET, CONDENSER)],
        SUPERHEAT: ["SSH", "total superheat", *superheat, *_combinations(INLET, *superheat)],
        INLET_PRESSURE: _combinations(EVAPORATOR, "pressure", "p"),
        OUTLET_PRESSURE: _combinations(CONDENSER, "pressure", "p"),
        INLET_TEMPERATURE: ["RGT", *_combinations(("return gas", "suction gas"), *_TEMPERATURE)],
        SPEED: ["N rot"],
        "outlet_temperature": _combinations(("discharge gas",), *_TEMPERATURE),
        "mass_flow": ["mass flowrate", "mass rate"],
        "shaft_power": ["W dot sh", "W sh", "brake power", "mechanical power"],
        "electric_power": [
            *(f"{power} {el}" for power in ("P", "W", "W dot", "power") for el in ("el", "elec")),
            *("electrical power", "electric power input", "motor input power"),
        ],
        "injection_flow": _combinations(
            INJECTION, "flow", "mass flow", "mass flow rate", "m dot", "m", "ṁ"
        ),
    }
    return {squeeze(name): key for key, names in synonyms.items() for name in names}


def _combinations(places: tuple[str, ...], *words: str) -> list[str]:
    """Join each place with each word, in both orders, as in "inletpressure" and "pinlet".

    A word of one letter only comes first: "pin", but not "inp".
    """
    pairs = [(place, word) for place in places for word in words]
    return [a + b for a, b in pairs if len(b) > 1] + [b + a for a, b in pairs]


def _synonyms() -> dict[str, list[str]]:
    """List the other usual names of each key."""
    return {
        SPEED: ["rotational speed", "rotation speed", "rotating speed", "shaft speed", "rpm"],
        INLET_PRESSURE: _combinations(INLET, "pressure", "p"),
        OUTLET_PRESSURE: _combinations(OUTLET, "pressure", "p"),
        INLET_TEMPERATURE: _combinations(INLET, *_TEMPERATURE),
        INLET_QUALITY: _combinations(INLET, "quality", "vapour quality", "vapor quality"),
        AMBIENT_TEMPERATURE: _combinations(("ambient", "amb"), *_TEMPERATURE),
        WALL_TEMPERATURE: _combinations(("wall",), *_TEMPERATURE),
        FLUID: ["working fluid", "refrigerant"],
        INJECTION_PRESSURE: _combinations(INJECTION, "pressure", "p"),
        LIQUID_TEMPERATURE: _combinations(INJECTION, *_TEMPERATURE),
        "outlet_temperature": _combinations(OUTLET, *_TEMPERATURE),
        "mass_flow": ["mass flow rate", "m dot", "ṁ"],
        "torque": ["shaft torque"],
        "shaft_power": ["P shaft", "W shaft", "W dot shaft"],
        "no": ["nr", "point no", "run no", "test no", "test point", "operating point"],
    }
