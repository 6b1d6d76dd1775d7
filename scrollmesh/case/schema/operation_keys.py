"""The keys of [operation], and the rules that tie them together."""

from collections.abc import Mapping

from scrollmesh.case.schema.keys import Name, Quantity
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.units import kinds
from scrollmesh.fluids.duty import IdealGas, Operation

INLET_STATES = ("inlet_temperature", "inlet_quality")


def check_gas(gas: IdealGas) -> None:
    if gas.heat_capacity <= gas.gas_constant:
        raise RuleError(
            "heat_capacity",
            f"{gas.heat_capacity:.6g} J/kg/K must exceed the gas constant, {gas.gas_constant:.6g} "
            "J/kg/K. Give it per kg at constant pressure, and check molar_mass.",
        )


def check_operation(operation: Operation) -> None:
    if operation.inlet_temperature is None and operation.inlet_quality is None:
        raise RuleError("inlet_temperature", "missing. Add it, or inlet_quality for a wet inlet.")
    if operation.inlet_quality is not None:
        if operation.inlet_temperature is not None:
            raise RuleError("inlet_quality", "inlet_temperature is given too. Keep one of them.")
        if isinstance(operation.fluid, IdealGas):
            raise RuleError(
                "inlet_quality", "an ideal gas has none. Give inlet_temperature, or name a fluid."
            )
    inlet, outlet = operation.inlet_pressure, operation.outlet_pressure
    if (outlet - inlet) * operation.direction <= 0:
        side, machine = ("above", "a") if operation.mode == "compressor" else ("below", "an")
        remedy = "Change one of them" if inlet == outlet else "Swap them, or change the mode"
        raise RuleError(
            "outlet_pressure",
            f"{outlet / 1e5:.6g} bar must be {side} inlet_pressure, {inlet / 1e5:.6g} bar, "
            f"in {machine} {operation.mode}. {remedy}.",
        )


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

OPERATION = Table(
    Operation,
    {
        "fluid": FLUID,
        "speed": Quantity(kinds.SPEED, above=0),
        "inlet_pressure": Quantity(kinds.PRESSURE, above=0),
        "outlet_pressure": Quantity(kinds.PRESSURE, above=0),
        "inlet_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "inlet_quality": Quantity(kinds.NUMBER, least=0, most=1),
    },
    check_operation,
)


def displaced_keys(changes: Mapping[tuple[str, ...], object]) -> list[tuple[str, ...]]:
    """The file's keys that these overrides make meaningless."""
    if any(changes.get(("operation", key)) is not None for key in INLET_STATES):
        return [("operation", key) for key in INLET_STATES]
    return []
