"""What the machine is asked to do, in SI units. Field names are the keys of [operation]."""

from dataclasses import dataclass
from typing import Literal

MOLAR_GAS_CONSTANT = 8.31446261815324


@dataclass(frozen=True)
class IdealGas:
    """A gas with p = ρ·R·T and constant properties.

    Attributes:
        molar_mass: In kg/mol.
        heat_capacity: At constant pressure, in J/(kg K).
        viscosity: Dynamic, in Pa s.
        conductivity: Thermal, in W/(m K).
    """

    molar_mass: float
    heat_capacity: float
    viscosity: float
    conductivity: float

    @property
    def gas_constant(self) -> float:
        """R, in J/(kg K)."""
        return MOLAR_GAS_CONSTANT / self.molar_mass

    @property
    def gamma(self) -> float:
        """The ratio of the two heat capacities."""
        return self.heat_capacity / (self.heat_capacity - self.gas_constant)


@dataclass(frozen=True)
class Operation:
    """One operating point.

    Attributes:
        mode: "compressor" or "expander".
        fluid: A name that CoolProp knows, or an ideal gas.
        speed: The shaft's, in rad/s.
        inlet_pressure: Absolute, in Pa.
        outlet_pressure: Absolute, in Pa.
        inlet_temperature: In K. None where `inlet_quality` gives the state.
        inlet_quality: The vapour's share by mass of a wet inlet.
    """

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
    def high_pressure(self) -> float:
        """The pressure beyond the port, in Pa."""
        return self.outlet_pressure if self.mode == "compressor" else self.inlet_pressure

    @property
    def low_pressure(self) -> float:
        """The pressure round the wraps' outer ends, in Pa."""
        return self.inlet_pressure if self.mode == "compressor" else self.outlet_pressure

    # The same two under their released names.
    port_pressure, ends_pressure = high_pressure, low_pressure
