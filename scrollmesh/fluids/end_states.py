"""The inlet's state, and the outlet's after an isentropic change."""

import math
from dataclasses import dataclass, replace

from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.fluid import Fluid, show_pressure
from scrollmesh.fluids.ideal_gas import MOLAR_GAS_CONSTANT
from scrollmesh.fluids.saturation import SATURATED, boiling_range, dew_point
from scrollmesh.fluids.table import CRITICAL_BAND, FluidState

LIQUID_INLET = "enters the expander as a liquid"
WET_INLET = "The inlet is wet"
# What a study calls the warnings that have these phrases, when it counts them.
INLET_KINDS = {LIQUID_INLET: "a liquid inlet", WET_INLET: "a wet inlet"}
# From below this pressure, in Pa, so little gas flows that the walls set its temperature. The
# isentrope is then only a reference, and may run far beyond the tables.
_VACUUM = 1e4
# Above this quality a supply counts as dry.
_DRY = 1 - 1e-6


@dataclass(frozen=True)
class EndStates:
    """The inlet's state, and the ideal one: at its entropy and the outlet's pressure.

    Enthalpies are in J/kg. From a vacuum, the ideal state may be hotter than the tables reach.
    """

    inlet_enthalpy: float
    inlet: FluidState
    ideal_enthalpy: float
    ideal: FluidState


def end_states(fluid: Fluid, operation: Operation) -> EndStates:
    """Find the inlet's state and the isentropic outlet state of an operating point.

    An InputError names the key at fault, as the case gives it.
    """
    pressure, temperature = operation.inlet_pressure, operation.inlet_temperature
    quality = operation.inlet_quality
    if operation.superheat is not None and 0 <= operation.superheat < SATURATED:
        temperature, quality = None, 1.0
    try:
        enthalpy = supply_enthalpy(fluid, pressure, temperature, quality)
        if operation.mode == "compressor":
            _refuse_liquid(fluid, operation, fluid.state(pressure, enthalpy))
        return supply_states(fluid, pressure, enthalpy, operation.outlet_pressure)
    except InputError as error:
        key, _, problem = str(error).removeprefix("operation.").partition(": ")
        raise InputError(f"operation.{operation.key_for(key)}: {problem}") from None


def supply_states(
    fluid: Fluid, pressure: float, enthalpy: float, outlet: float, key: str | None = None
) -> EndStates:
    """Find the end states of a flow that enters at `pressure` and `enthalpy`.

    It leaves at the pressure `outlet`. Pressures are in Pa, and the enthalpy in J/kg. `key` is
    the case's key for the state of a supply other than the inlet, which an error then names.
    """
    _check_pressure(fluid, outlet, "operation.outlet_pressure")
    inlet = fluid.state(pressure, enthalpy)
    ideal = fluid.enthalpy(outlet, "entropy", inlet.entropy)
    if not math.isnan(ideal):
        return EndStates(enthalpy, inlet, ideal, fluid.state(outlet, ideal))
    if pressure < min(_VACUUM, outlet):
        beyond = _beyond_the_tables(fluid, outlet, inlet.entropy)
        if beyond is not None:
            return EndStates(enthalpy, inlet, *beyond)
    reason = fluid.why_outside(outlet, math.copysign(math.inf, outlet - pressure))
    raise InputError(
        f"{key or 'operation.outlet_pressure'}: after an isentropic change from "
        f"{show_pressure(pressure)} to {show_pressure(outlet)}, {fluid.name} {reason}. Bring the "
        f"two pressures nearer, or make the {'supply' if key else 'inlet'} "
        f"{'colder' if outlet > pressure else 'warmer'}."
    )


def within_tables(fluid: Fluid, ends: EndStates, outlet: float) -> EndStates:
    """Copy the end states for a first guess, with an ideal state that lies within the tables.

    `outlet` is the outlet's pressure, in Pa. An ideal state beyond the tables is replaced by a
    cooler one at that pressure. Otherwise `ends` is returned as it is.
    """
    if fluid.why_outside(outlet, ends.ideal_enthalpy) is None:
        return ends
    warm = (ends.inlet.temperature + fluid.temperature_range(outlet)[1]) / 2
    enthalpy = fluid.enthalpy(outlet, "temperature", warm)
    return replace(ends, ideal_enthalpy=enthalpy, ideal=fluid.state(outlet, enthalpy))


def _beyond_the_tables(
    fluid: Fluid, pressure: float, entropy: float
) -> tuple[float, FluidState] | None:
    """Extrapolate to the enthalpy and the state at an entropy that is too hot for the tables.

    The fluid is taken as an ideal gas with the heat capacity at the tables' hot edge:
    T = T₀·exp((s − s₀) / cp) and h = h₀ + cp·(T − T₀). None if the state is not beyond that edge.
    """
    start = fluid.enthalpy(pressure, "temperature", 0.98 * fluid.temperature_range(pressure)[1])
    edge = fluid.state(pressure, start)
    if math.isnan(edge.density) or entropy < edge.entropy:
        return None
    step = MOLAR_GAS_CONSTANT / fluid.molar_mass
    capacity = step / (fluid.state(pressure, start + step).temperature - edge.temperature)
    temperature = edge.temperature * math.exp((entropy - edge.entropy) / capacity)
    density = edge.density * edge.temperature / temperature
    state = edge._replace(density=density, temperature=temperature, entropy=entropy)
    return start + capacity * (temperature - edge.temperature), state


def inlet_warnings(fluid: Fluid, operation: Operation, inlet: FluidState) -> tuple[str, ...]:
    """Warn if the inlet is wet or liquid, unless an expander was given its quality.

    A temperature just too low is often a mistake, and in a blend's glide it gives a wet state.
    """
    is_stated = operation.inlet_quality is not None
    if is_stated and operation.mode == "expander":
        return ()
    if reason := _why_liquid(fluid, operation.inlet_pressure, inlet):
        return (f"{fluid.name} {LIQUID_INLET}. {reason}.",)
    if inlet.quality > _DRY:
        return ()
    remedy = "Raise inlet_quality to 1" if is_stated else "Make it warmer, or give superheat,"
    wetness = _wetness(fluid, operation.inlet_pressure, inlet)
    return (f"{WET_INLET}: {wetness}. {remedy} for dry vapour.",)


def supply_warnings(fluid: Fluid, pressure: float, state: FluidState, key: str) -> tuple[str, ...]:
    """Warn if a supply other than the inlet is wet or liquid, at its `pressure` in Pa.

    `key` is the case's key for its temperature or its quality. A liquid is not refused, since some
    compressors are cooled by injecting a little of it.
    """
    remedy = "Raise it to 1" if key.endswith("quality") else "Make it warmer"
    if reason := _why_liquid(fluid, pressure, state):
        return (
            f"{key}: the supply is liquid {fluid.name}, so far more of it flows than of a vapour. "
            f"{reason}. {remedy} for dry vapour.",
        )
    if state.quality > _DRY:
        return ()
    wetness = _wetness(fluid, pressure, state)
    return (f"{key}: the supply is wet: {wetness}. {remedy} for dry vapour.",)


def _wetness(fluid: Fluid, pressure: float, state: FluidState) -> str:
    """Say how much of a wet supply is liquid, and give its dew point at `pressure`, in Pa."""
    dew = dew_point(fluid, pressure)
    return (
        f"{100 * (1 - state.quality):.3g} % of the {fluid.name} enters as liquid, at "
        f"{state.temperature:.2f} K. Its dew point at {show_pressure(pressure)} is "
        f"{dew:.2f} K ({round(dew - 273.15, 1) + 0:.1f} °C)"
    )


def _why_liquid(fluid: Fluid, pressure: float, inlet: FluidState) -> str | None:
    """If a supply at `pressure`, in Pa, is liquid, give its boiling or critical point."""
    if fluid.table.gas_constant > 0:
        return None
    # Above the critical pressure nothing boils, but what is colder than that point is a liquid.
    highest = fluid.table.critical_pressure * math.exp(-CRITICAL_BAND)
    can_boil = pressure <= highest
    if can_boil and inlet.quality >= 1e-9:
        return None
    pressure = min(pressure, highest)
    dew = dew_point(fluid, pressure)
    if not can_boil and inlet.temperature >= dew:
        return None
    if can_boil:
        bubble = fluid.state(pressure, fluid.enthalpy(pressure, "quality", 0)).temperature
        span = f"from {bubble:.2f} K to" if dew - bubble > 0.01 else "at"
        return f"At this pressure it boils {span} {dew:.2f} K"
    return f"Its critical temperature is about {dew:.0f} K"


def _refuse_liquid(fluid: Fluid, operation: Operation, inlet: FluidState) -> None:
    """Raise InputError if a compressor's inlet is a liquid."""
    limit = _why_liquid(fluid, operation.inlet_pressure, inlet)
    if limit is None:
        return
    problem = f"{fluid.name} would enter the compressor as a liquid"
    if operation.inlet_quality is not None:
        raise InputError(f"operation.inlet_quality: {problem}. Raise it: 1 is dry vapour.")
    raise InputError(
        f"operation.inlet_temperature: {problem}. {limit}. "
        f"Make the inlet warmer than that, or lower {operation.key_for('inlet_pressure')}."
    )


def _check_pressure(fluid: Fluid, pressure: float, key: str) -> None:
    """Raise InputError, naming the `key`, if a pressure lies outside the fluid's tables."""
    lowest, highest = fluid.pressure_range
    if not lowest < pressure <= highest:
        raise InputError(
            f"{key}: at {show_pressure(pressure)}, {fluid.name} {fluid.why_outside(pressure, 0.0)}."
            " Check the value and its unit."
        )


def supply_enthalpy(
    fluid: Fluid,
    pressure: float,
    temperature: float | None,
    quality: float | None,
    keys: str = "operation.inlet_",
) -> float:
    """Find a supply's enthalpy in J/kg, from its pressure (Pa) and its temperature (K) or quality.

    `keys` is how the case file's names for those three begin, for messages.
    """
    stem = keys.rpartition(".")[2]
    _check_pressure(fluid, pressure, f"{keys}pressure")
    if quality is not None:
        enthalpy = fluid.enthalpy(pressure, "quality", min(quality, 1 - 1e-12))
        highest = fluid.table.critical_pressure * math.exp(-CRITICAL_BAND)
        if math.isnan(enthalpy) or pressure > highest:
            raise InputError(
                f"{keys}quality: {fluid.name} has no two-phase state to use at "
                f"{show_pressure(pressure)}. Give {stem}temperature, or a pressure from "
                f"{show_pressure(boiling_range(fluid)[0])} to {highest / 1e5:.4g} bar, which is "
                "near the critical one."
            )
        return enthalpy
    temperature = temperature or math.nan
    enthalpy = fluid.enthalpy(pressure, "temperature", temperature)
    if math.isnan(enthalpy):
        side = temperature - sum(fluid.temperature_range(pressure)) / 2
        reason = fluid.why_outside(pressure, math.copysign(math.inf, side))
        raise InputError(
            f"{keys}temperature: at {temperature:.6g} K and {show_pressure(pressure)}, "
            f"{fluid.name} {reason}. Check both, and their units."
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
