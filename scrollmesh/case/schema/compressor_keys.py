"""The keys of valves, [bypass], [vapour_injection] and [motor], and the rules that tie them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from scrollmesh.case.model.case import Case
from scrollmesh.case.model.compressor_parts import (
    Bypass,
    EfficiencyMap,
    Motor,
    Valve,
    VapourInjection,
)
from scrollmesh.case.schema.keys import Quantity, fold
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.text.wording import show
from scrollmesh.case.units import kinds
from scrollmesh.fluids.duty import IdealGas

_REED_KEYS = ("mass", "stiffness", "stop", "damping")
_SUPPLY_STATES = ("temperature", "quality")
_AXES = {"load": Quantity(kinds.POWER, least=0), "speed": Quantity(kinds.SPEED, above=0)}


@dataclass(frozen=True)
class _OneOrMore(Quantity):
    """A quantity, or a list of them."""

    def read(self, raw: object) -> Any:
        if not isinstance(raw, list | tuple):
            return super().read(raw)
        if not raw:
            raise ValueError("the list is empty. Give at least one value.")
        return tuple(Quantity.read(self, item) for item in raw)

    def write(self, value: Any) -> str:
        return _listed(self, value) if isinstance(value, tuple) else super().write(value)


@dataclass(frozen=True)
class _Efficiency(Quantity):
    """A number, or a table with `load`, perhaps `speed`, and `values`."""

    def read(self, raw: object) -> Any:
        if not isinstance(raw, Mapping):
            return super().read(raw)
        if raw.keys() - {"speed"} != {"load", "values"}:
            raise ValueError(
                "a map needs load and values, and may have speed, as in "
                '{load = ["1 kW", "3 kW"], values = [0.82, 0.9]}.'
            )
        load, speed = (_axis(name, raw[name]) if name in raw else () for name in _AXES)
        rows = raw["values"] if speed else [raw["values"]]
        is_table = isinstance(rows, list | tuple) and len(rows) == (len(speed) or 1)
        if not (
            is_table and all(isinstance(r, list | tuple) and len(r) == len(load) for r in rows)
        ):
            shape = f"a row for each of the {len(speed)} speeds, with " if speed else ""
            raise ValueError(f"values must have {shape}a number for each of the {len(load)} loads.")
        values = tuple(tuple(Quantity.read(self, item) for item in row) for row in rows)
        return EfficiencyMap(load, speed, values)

    def write(self, value: Any) -> str:
        if not isinstance(value, EfficiencyMap):
            return super().write(value)
        load, rows = _listed(_AXES["load"], value.load), [_listed(self, r) for r in value.values]
        if not value.speed:
            return f"{{load = {load}, values = {rows[0]}}}"
        speed = _listed(_AXES["speed"], value.speed)
        return f"{{load = {load}, speed = {speed}, values = [{', '.join(rows)}]}}"


def _listed(key: Quantity, values: tuple[float, ...]) -> str:
    return f"[{', '.join(Quantity.write(key, value) for value in values)}]"


def _axis(name: str, raw: object) -> tuple[float, ...]:
    values = tuple(map(_AXES[name].read, raw)) if isinstance(raw, list | tuple) else ()
    if len(values) < 2 or any(a >= b for a, b in pairwise(values)):
        raise ValueError(f"{name} is {show(raw)}. Give a list of two or more, in rising order.")
    return values


def _check_valve(valve: Valve) -> None:
    for key in _REED_KEYS:
        given = getattr(valve, key) is not None
        if valve.kind == "check" and given:
            raise RuleError(key, 'a "check" valve is ideal. Remove it, or set kind = "reed".')
        if valve.kind == "reed" and not given and key != "damping":
            raise RuleError(key, "missing. A reed needs mass, stiffness and stop.")


def _check_supply(injection: VapourInjection) -> None:
    if injection.temperature is None and injection.quality is None:
        raise RuleError("temperature", "missing. Add it, or quality for a wet supply.")
    if injection.temperature is not None and injection.quality is not None:
        raise RuleError("quality", "temperature is given too. Keep one of them.")


def check_parts(case: Case) -> None:
    """Against the duty."""
    operation, injection = case.operation, case.vapour_injection
    if operation is None:
        return
    if case.port.valve is not None and operation.mode == "expander":
        raise RuleError("port.valve", "an expander's port is its inlet, and has none. Remove it.")
    if injection is None:
        return
    if injection.quality is not None and isinstance(operation.fluid, IdealGas):
        raise RuleError("vapour_injection.quality", "an ideal gas has none. Give temperature.")
    if not operation.low_pressure <= injection.pressure <= operation.high_pressure:
        raise RuleError(
            "vapour_injection.pressure",
            f"{injection.pressure / 1e5:.6g} bar must lie between the inlet's and the outlet's, "
            f"{operation.low_pressure / 1e5:.6g} to {operation.high_pressure / 1e5:.6g} bar.",
        )


VALVE = Table(
    Valve,
    {
        "mass": Quantity(kinds.MASS, above=0),
        "stiffness": Quantity(kinds.STIFFNESS, above=0),
        "damping": Quantity(kinds.LINEAR_DAMPING, least=0),
        "stop": Quantity(kinds.LENGTH, above=0, bare_most=0.02),
    },
    _check_valve,
)

_EVERY_HOLE: dict[str, Quantity | Table] = {
    "diameter": Quantity(kinds.LENGTH, above=0),
    "length": Quantity(kinds.LENGTH, above=0),
    "coefficient": Quantity(kinds.NUMBER, above=0),
    "valve": VALVE,
}

BYPASS = Table(Bypass, {"wrap_angle": _OneOrMore(kinds.ANGLE), **_EVERY_HOLE})

VAPOUR_INJECTION = Table(
    VapourInjection,
    {
        "wrap_angle": Quantity(kinds.ANGLE),
        "pressure": Quantity(kinds.PRESSURE, above=0),
        "temperature": Quantity(kinds.TEMPERATURE, above=0),
        "quality": Quantity(kinds.NUMBER, least=0, most=1),
        **_EVERY_HOLE,
    },
    _check_supply,
)

MOTOR = Table(
    Motor,
    {
        "efficiency": _Efficiency(kinds.NUMBER, above=0, most=1),
        "inverter_efficiency": Quantity(kinds.NUMBER, above=0, most=1),
        "slip": Quantity(kinds.NUMBER, least=0, most=0.3),
        "rated_power": Quantity(kinds.POWER, above=0),
        "suction_heating": Quantity(kinds.NUMBER, least=0, most=1),
        "discharge_cooling": Quantity(kinds.NUMBER, least=0, most=1),
    },
)


def displaced_keys(changes: Mapping[tuple[str, ...], object]) -> list[tuple[str, ...]]:
    """The file's keys that these overrides make meaningless."""
    paths: list[tuple[str, ...]] = []
    if any(changes.get(("vapour_injection", key)) is not None for key in _SUPPLY_STATES):
        paths += [("vapour_injection", key) for key in _SUPPLY_STATES]
    for path, value in changes.items():
        if path[-2:] == ("valve", "kind") and fold(value) == "check":
            paths += [(*path[:-1], key) for key in _REED_KEYS]
    return paths
