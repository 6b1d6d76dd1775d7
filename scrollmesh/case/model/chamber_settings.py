"""What the user may choose about the chamber model. Field names are the keys of [chamber]."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Injection:
    """Oil, or another liquid that does not evaporate, carried by the gas as droplets."""

    # Liquid over gas, by mass.
    mass_ratio: float
    temperature: float
    # Where along the inner wall the two holes are. None: the liquid enters with the gas.
    wrap_angle: float | None = None
    droplet_diameter: float = 100e-6
    density: float = 900.0
    heat_capacity: float = 1900.0


@dataclass(frozen=True)
class ChamberSettings:
    leakage: Literal["nozzle", "fanno", "friction"] = "friction"
    leakage_coefficient: float = 1.0
    # How the flank gaps open under load, for each pascal between the inlet and the outlet.
    flank_gap_growth: float = 0.0
    fanno_resistance: float = 0.6
    port_coefficient: float = 0.7
    fixed_port_area: float | None = None
    heat_transfer: Literal["none", "dittus-boelter"] = "dittus-boelter"
    # None: from the balance of gas, friction and ambient.
    wall_temperature: float | None = None
    ambient_temperature: float = 298.15
    # None: free convection and radiation from a shell that just holds the wraps.
    ambient_conductance: float | None = None
    thrust_friction: float = 0.02
    balance_force: float = 0.0
    friction_torque: float = 0.0
    # More torque, in proportion to the speed.
    viscous_friction: float = 0.0
    injection: Injection | None = None

    def bearing_power(self, speed: float) -> float:
        """The friction that does not depend on the gas's load."""
        return (self.friction_torque + self.viscous_friction * speed) * speed
