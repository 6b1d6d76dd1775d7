"""A gas that is given by its constants, not by a name."""

from dataclasses import dataclass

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
