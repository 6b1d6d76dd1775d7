"""The numbers that stay the same through a revolution, in the form that compiled code takes."""

from typing import NamedTuple

# Of developed laminar flow between two walls at one temperature, with twice their distance as D.
LAMINAR_NUSSELT = 7.54


class Physics(NamedTuple):
    """The constants that the kernels need, in SI units. Most are keys of [chamber]."""

    speed: float
    orbit_radius: float = 1.0
    leakage_coefficient: float = 1.0
    fanno_resistance: float = 0.0
    fanno_choking: float = 0.0
    # The mean of all walls. Zero if they are adiabatic.
    wall_temperature: float = 0.0
    # Whether the law of heat has its terms for the gaps and for the change of pressure.
    is_pocket_and_gap: bool = False
    low_pressure: float = 0.0
    balance_force: float = 0.0
    # Zero for no injection.
    liquid_density: float = 0.0
    liquid_heat_capacity: float = 0.0
    droplet_diameter: float = 0.0
    droplet_slip: float = 0.0
    # Through the holes: kg/s, and the temperature and pressure of the supply.
    injection_flow: float = 0.0
    injection_temperature: float = 0.0
    injection_pressure: float = 0.0
