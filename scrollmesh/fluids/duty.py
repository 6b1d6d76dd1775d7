"""What the machine is asked to do, in SI units. Field names are the keys of [operation]."""

from dataclasses import dataclass
from typing import Literal

MOLAR_GAS_CONSTANT = 8.31446261815324


@dataclass(frozen=True)
class IdealGas:
    """A gas with constant properties. The heat capacity is at constant pressure, per kg."""

    molar_mass: float
    heat_capacity: float
    viscosity: float
    conductivity: float

    @property
    def gas_constant(self) -> float:
        return MOLAR_GAS_CONSTANT / self.molar_mass

    @property
    def gamma(self) -> float:
        return self.heat_capacity / (self.heat_capacity - self.gas_constant)


@dataclass(frozen=True)
class Operation:
    """One operating point. Pressures are absolute, and the speed is in rad/s."""

    mode: Literal["compressor", "expander"]
    fluid: str | IdealGas
    speed: float
    inlet_pressure: float
    outlet_pressure: float
    inlet_temperature: float | None = None
    inlet_quality: float | None = None

    @property
    def direction(self) -> int:
        """+1 where the crank angle grows with time, and -1 where it falls."""
        return 1 if self.mode == "compressor" else -1

    @property
    def port_pressure(self) -> float:
        return self.outlet_pressure if self.mode == "compressor" else self.inlet_pressure

    @property
    def ends_pressure(self) -> float:
        """The pressure at the wraps' outer ends."""
        return self.inlet_pressure if self.mode == "compressor" else self.outlet_pressure
