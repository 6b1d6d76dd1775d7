"""The inlet's state, and the outlet's after an isentropic change."""

import math
from dataclasses import dataclass

from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.fluid import Fluid
from scrollmesh.fluids.table import CRITICAL_BAND, FluidState

LIQUID_INLET = "enters the expander as a liquid"


@dataclass(frozen=True)
class EndStates:
    inlet_enthalpy: float
    inlet: FluidState
    ideal_enthalpy: float
    ideal: FluidState


def end_states(fluid: Fluid, operation: Operation) -> EndStates:
    enthalpy = supply_enthalpy(
        fluid, operation.inlet_pressure, operation.inlet_temperature, operation.inlet_quality
    )
    if operation.mode == "compressor":
        _refuse_liquid(fluid, operation, fluid.state(operation.inlet_pressure, enthalpy))
    return supply_states(fluid, operation.inlet_pressure, enthalpy, operation.outlet_pressure)


def supply_states(fluid: Fluid, pressure: float, enthalpy: float, outlet: float) -> EndStates:
    """For what enters at `pressure` (Pa) and `enthalpy` (J/kg), and leaves at `outlet` (Pa)."""
    inlet = fluid.state(pressure, enthalpy)
    ideal = fluid.enthalpy(outlet, "entropy", inlet.entropy)
    if math.isnan(ideal):
        raise InputError(
            f"operation.outlet_pressure: at this pressure {fluid.name} would be too hot or "
            "too cold for its tables. Bring it nearer to inlet_pressure."
        )
    return EndStates(enthalpy, inlet, ideal, fluid.state(outlet, ideal))


def inlet_warnings(fluid: Fluid, operation: Operation, inlet: FluidState) -> tuple[str, ...]:
    """An expander may take a liquid, but a temperature just too low is more often a slip."""
    reason = None if operation.inlet_quality is not None else _why_liquid(fluid, operation, inlet)
    return () if reason is None else (f"{fluid.name} {LIQUID_INLET}. {reason}.",)


def _why_liquid(fluid: Fluid, operation: Operation, inlet: FluidState) -> str | None:
    if fluid.table.gas_constant > 0:
        return None
    # Above the critical pressure nothing boils, but what is colder than that point is a liquid.
    highest = fluid.table.critical_pressure * math.exp(-CRITICAL_BAND)
    can_boil = operation.inlet_pressure <= highest
    if can_boil and inlet.quality >= 1e-9:
        return None
    pressure = min(operation.inlet_pressure, highest)
    dew = fluid.state(pressure, fluid.enthalpy(pressure, "quality", 1 - 1e-12)).temperature
    if not can_boil and inlet.temperature >= dew:
        return None
    if can_boil:
        return f"At this pressure it boils at {dew:.2f} K"
    return f"Its critical temperature is about {dew:.0f} K"


def _refuse_liquid(fluid: Fluid, operation: Operation, inlet: FluidState) -> None:
    limit = _why_liquid(fluid, operation, inlet)
    if limit is None:
        return
    problem = f"{fluid.name} would enter the compressor as a liquid"
    if operation.inlet_quality is not None:
        raise InputError(f"operation.inlet_quality: {problem}. Raise it: 1 is dry vapour.")
    raise InputError(
        f"operation.inlet_temperature: {problem}. {limit}. "
        "Make the inlet warmer than that, or lower inlet_pressure."
    )


def supply_enthalpy(
    fluid: Fluid,
    pressure: float,
    temperature: float | None,
    quality: float | None,
    keys: str = "operation.inlet_",
) -> float:
    """In J/kg, at a `pressure` in Pa and a `temperature` in K or a `quality`.

    `keys` is how the case file's names for those three begin, for messages.
    """
    stem = keys.rpartition(".")[2]
    if quality is not None:
        enthalpy = fluid.enthalpy(pressure, "quality", min(quality, 1 - 1e-12))
        highest = fluid.table.critical_pressure * math.exp(-CRITICAL_BAND)
        if math.isnan(enthalpy) or pressure > highest:
            raise InputError(
                f"{keys}quality: {fluid.name} has no two-phase state to use at "
                f"{pressure / 1e5:.6g} bar. Give {stem}temperature, or a pressure above the triple "
                f"point's and below {highest / 1e5:.4g} bar, which is near the critical one."
            )
        return enthalpy
    temperature = temperature or math.nan
    enthalpy = fluid.enthalpy(pressure, "temperature", temperature)
    if math.isnan(enthalpy):
        raise InputError(
            f"{keys}temperature: {temperature:.6g} K at {pressure / 1e5:.6g} bar is "
            f"outside the range of {fluid.name}'s tables. Check both, and their units."
        )
    colder, warmer = (
        fluid.enthalpy(pressure, "temperature", temperature + d) for d in (-2e-3, 2e-3)
    )
    if fluid.state(pressure, warmer).quality - fluid.state(pressure, colder).quality > 0.5:
        raise InputError(
            f"{keys}temperature: {fluid.name} is saturated there, so its state is not "
            f"fixed. Give {stem}quality instead: 0 for liquid and 1 for vapour."
        )
    return enthalpy
