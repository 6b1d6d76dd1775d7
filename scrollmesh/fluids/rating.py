"""The pressures and the inlet's temperature of a duty that is given by dew points and superheat."""

from scrollmesh.errors import InputError
from scrollmesh.fluids.fluid import load_fluid, show_pressure
from scrollmesh.fluids.saturation import boiling_range, dew_point, dew_pressure


def rated_pressure(name: str, temperature: float, key: str, replaced: str) -> float:
    """The pressure in Pa at which the named fluid's dew point is `temperature`, in K.

    For messages, `key` is the case's key for that temperature, and `replaced` that for the
    pressure.
    """
    fluid = load_fluid(name)
    try:
        return dew_pressure(fluid, temperature)
    except ValueError as error:
        raise InputError(f"operation.{key}: {error}, or give {replaced} instead.") from None


def superheated(name: str, pressure: float, superheat: float) -> float:
    """The temperature, in K, that is `superheat` above the dew point at a pressure in Pa."""
    fluid = load_fluid(name)
    low, high = boiling_range(fluid)
    if not low * (1 - 1e-9) <= pressure <= high * (1 + 1e-9):
        raise InputError(
            f"operation.superheat: {fluid.name} has no dew point to count from at "
            f"{show_pressure(pressure)}, only from {show_pressure(low)} to {show_pressure(high)}. "
            "Give inlet_temperature instead."
        )
    return dew_point(fluid, pressure) + superheat
