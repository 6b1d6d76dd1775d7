"""The keys of [operation], and the rules that tie them together."""

from collections.abc import Mapping
from typing import Any

from scrollmesh.case.schema.keys import Name, Quantity
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.units import kinds
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import RATING_KEYS, IdealGas, Operation

# The keys of each group say the same thing, so a case gives one of them.
EQUIVALENT_KEYS = tuple((*replaced, key) for key, replaced in RATING_KEYS.items())


def check_gas(gas: IdealGas) -> None:
    """Check that an ideal gas's heat capacity exceeds its gas constant."""
    if gas.heat_capacity <= gas.gas_constant:
        raise RuleError(
            "heat_capacity",
            f"{gas.heat_capacity:.6g} J/kg/K must exceed the gas constant, {gas.gas_constant:.6g} "
            "J/kg/K. Give it per kg at constant pressure, and check molar_mass.",
        )


def check_operation(operation: Operation) -> None:
    """Check that the pressures suit the mode, and that an ideal gas has no quality."""
    if operation.inlet_quality is not None and isinstance(operation.fluid, IdealGas):
        raise RuleError(
            "inlet_quality", "an ideal gas has none. Give inlet_temperature, or name a fluid."
        )
    inlet, outlet = operation.inlet_pressure, operation.outlet_pressure
    if (outlet - inlet) * operation.direction <= 0:
        first, second = map(operation.key_for, ("inlet_pressure", "outlet_pressure"))
        side, machine = ("above", "a") if operation.mode == "compressor" else ("below", "an")
        remedy = "Change one of them" if inlet == outlet else "Swap them, or change the mode"
        raise RuleError(
            second,
            f"{_level(operation, second, outlet)} must be {side} {first}, "
            f"{_level(operation, first, inlet)}, in {machine} {operation.mode}. {remedy}.",
        )


def _level(operation: Operation, key: str, pressure: float) -> str:
    """Write a pressure in Pa as text in bar, for a message.

    `key` is the key of [operation] that gave it. If that is a dew point, it is written too.
    """
    text = f"{pressure / 1e5:.6g} bar"
    return f"{getattr(operation, key):.6g} K ({text})" if key in RATING_KEYS else text


class _OperationTable(Table):
    """Reads [operation], where dew points and a superheat may replace pressures and a state."""

    def read(self, raw: object) -> Any:
        """Return the table's `Operation`. It needs one key of each equivalent group."""
        if isinstance(raw, Mapping) and (problem := _group_error(raw)):
            # First, because a misspelt key is also a missing one.
            self._model.model_validate(dict(raw))
            raise problem
        try:
            return super().read(raw)
        except InputError as error:
            key, _, message = str(error).removeprefix("operation.").partition(": ")
            raise RuleError(key, message) from None


def _group_error(raw: Mapping[str, object]) -> RuleError | None:
    """Return an error unless exactly one key of each group of equivalent keys is given.

    One such group is inlet_pressure and evaporating_temperature. The error is not raised.
    """
    for group in EQUIVALENT_KEYS:
        given = [key for key in group if key in raw]
        if not given:
            wet = ", or inlet_quality for a wet inlet" if "inlet_quality" in group else ""
            return RuleError(group[0], f"missing. Add it to [operation], or {group[-1]}{wet}.")
        if len(given) > 1:
            return RuleError(given[1], f"{given[0]} is given too. Keep one of them.")
    return None


FLUID = Table(
    IdealGas,
    {
        "molar_mass": Quantity(kinds.MOLAR_MASS, above=0),
        "heat_capacity": Quantity(kinds.HEAT_CAPACITY, above=0),
        "viscosity": Quantity(kinds.VISCOSITY, above=0),
        "conductivity": Quantity(kinds.CONDUCTIVITY, above=0),
    },
    check_gas,
    or_name=Name("R134a"),
)

OPERATION = _OperationTable(
    Operation,
    {
        "fluid": FLUID,
        "speed": Quantity(kinds.SPEED, above=0),
        "inlet_pressure": Quantity(kinds.PRESSURE, above=0),
        "outlet_pressure": Quantity(kinds.PRESSURE, above=0),
        "inlet_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "inlet_quality": Quantity(kinds.NUMBER, least=0, most=1),
        "evaporating_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "condensing_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "superheat": Quantity(kinds.TEMPERATURE_DIFFERENCE, least=0, bare_most=200),
    },
    check_operation,
    optional=("inlet_pressure", "outlet_pressure"),
)


def displaced_keys(changes: Mapping[tuple[str, ...], object]) -> list[tuple[str, ...]]:
    """Return the paths of the keys to drop from the file, as these overrides replace them.

    `changes` maps each --set key's path to its value. Setting one key of an equivalent group, such
    as a pressure or its dew point, drops the whole group.
    """
    groups = [[("operation", key) for key in group] for group in EQUIVALENT_KEYS]
    touched = [paths for paths in groups if any(changes.get(path) is not None for path in paths)]
    return [path for paths in touched for path in paths]
