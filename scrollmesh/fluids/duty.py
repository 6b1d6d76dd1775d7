"""The duty: the operating point of a machine, in SI units. Fields are the keys of [operation]."""

from dataclasses import dataclass, field
from typing import Any, Literal

from scrollmesh.errors import InputError
from scrollmesh.fluids.ideal_gas import MOLAR_GAS_CONSTANT, IdealGas

__all__ = ["MOLAR_GAS_CONSTANT", "RATING_KEYS", "IdealGas", "Operation"]

# Each key of a rating, and those that it takes the place of. The first of them follows from it.
RATING_KEYS = {
    "evaporating_temperature": ("inlet_pressure",),
    "condensing_temperature": ("outlet_pressure",),
    "superheat": ("inlet_temperature", "inlet_quality"),
}


@dataclass(frozen=True)
class Operation:
    """One operating point.

    A dew point or a superheat, where given, sets the pressure or the temperature that it stands
    for. With `dataclasses.replace`, a new pressure or inlet state drops the one that stood for it,
    and those that remain are applied again.

    Attributes:
        mode: "compressor" or "expander".
        fluid: The name of a fluid or a predefined blend in CoolProp, or an ideal gas.
        speed: The shaft's, in rad/s.
        inlet_pressure: Absolute, in Pa.
        outlet_pressure: Absolute, in Pa.
        inlet_temperature: In K. None where `inlet_quality` gives the state.
        inlet_quality: The vapour's share by mass of a wet inlet.
        evaporating_temperature: The dew point at the inlet's pressure, in K, in either mode. None
            where the pressure itself was given.
        condensing_temperature: The same at the outlet.
        superheat: The inlet's temperature less its dew point, in K. None where not given.
    """

    mode: Literal["compressor", "expander"]
    fluid: str | IdealGas
    speed: float
    inlet_pressure: float
    outlet_pressure: float
    inlet_temperature: float | None = None
    inlet_quality: float | None = None
    evaporating_temperature: float | None = None
    condensing_temperature: float | None = None
    superheat: float | None = None
    # The rating's keys and their results, from which a copy tells what `replace` has changed.
    _applied: tuple[tuple[str, Any], ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        """Set the pressures and the inlet's temperature from any dew points and superheat."""
        before = dict(self._applied)
        for key in RATING_KEYS:
            if getattr(self, key) is not None:
                for name, value in self._apply(key, before).items():
                    object.__setattr__(self, name, value)
        given = [key for key in RATING_KEYS if getattr(self, key) is not None]
        names = [name for key in given for name in (key, *RATING_KEYS[key])]
        object.__setattr__(self, "_applied", tuple((name, getattr(self, name)) for name in names))

    def _apply(self, key: str, before: dict[str, Any]) -> dict[str, float | None]:
        """Work out the fields that one dew point or the superheat sets, by name.

        `before` has the values from which this is a copy. If a field that the key sets has been
        given anew, the key itself is dropped.
        """
        value, replaced = getattr(self, key), RATING_KEYS[key]
        if before.get(key) == value:
            is_new = any(getattr(self, name) not in (None, before[name]) for name in replaced)
            if is_new or isinstance(self.fluid, IdealGas):
                return {key: None}
        if isinstance(self.fluid, IdealGas):
            raise InputError(
                f"operation.{key}: an ideal gas has no dew point. Give {replaced[0]}, or name a "
                "fluid."
            )

        # Late, so that a duty in pressures loads no tables.
        from scrollmesh.fluids.rating import rated_pressure, superheated

        if key != "superheat":
            return {replaced[0]: rated_pressure(self.fluid, value, key, replaced[0])}
        temperature = superheated(self.fluid, self.inlet_pressure, value)
        return {"inlet_temperature": temperature, "inlet_quality": None}

    @property
    def derived_keys(self) -> tuple[str, ...]:
        """The fields that follow from a dew point or the superheat. A file leaves them out."""
        return tuple(RATING_KEYS[key][0] for key in RATING_KEYS if getattr(self, key) is not None)

    def key_for(self, name: str) -> str:
        """Find which key gave a field its value, for a message.

        Args:
            name: A field, such as "inlet_pressure".

        Returns:
            That name, or the key that stands for it, such as "evaporating_temperature".
        """
        given = (key for key in RATING_KEYS if getattr(self, key) is not None)
        return next((key for key in given if name in RATING_KEYS[key]), name)

    @property
    def direction(self) -> int:
        """+1 where the crank angle grows with time, and -1 where it falls."""
        return 1 if self.mode == "compressor" else -1

    @property
    def high_pressure(self) -> float:
        """The pressure beyond the port, in Pa."""
        return self.outlet_pressure if self.mode == "compressor" else self.inlet_pressure

    @property
    def low_pressure(self) -> float:
        """The pressure round the wraps' outer ends, in Pa."""
        return self.inlet_pressure if self.mode == "compressor" else self.outlet_pressure

    # The same two under their released names.
    port_pressure, ends_pressure = high_pressure, low_pressure
