"""What the user may choose about the chamber model. Field names are the keys of [chamber]."""

from dataclasses import dataclass
from typing import Literal

LeakageLaw = Literal["nozzle", "fanno", "friction"]
HeatLaw = Literal["none", "dittus-boelter", "pocket-and-gap"]


@dataclass(frozen=True)
class Injection:
    """Oil, or another liquid that does not evaporate, carried by the gas as droplets.

    Attributes:
        mass_ratio: The liquid's mass over the gas's mass.
        temperature: Of the liquid's supply, in K.
        wrap_angle: The inner flank's involute angle at the two holes, in radians. With None, the
            liquid enters with the gas.
        droplet_diameter: In m.
        density: In kg/m³.
        heat_capacity: In J/(kg K).
    """

    mass_ratio: float
    temperature: float
    wrap_angle: float | None = None
    droplet_diameter: float = 100e-6
    density: float = 900.0
    heat_capacity: float = 1900.0


@dataclass(frozen=True)
class ChamberSettings:
    """The chamber model's laws and coefficients.

    Attributes:
        leakage: The flow law of the gaps.
        leakage_coefficient: The factor on the gaps' areas.
        flank_gap_growth: How the flank gaps open under load, in m for each Pa between the inlet
            and the outlet.
        fanno_resistance: The friction and loss coefficient ζ of the law "fanno".
        port_coefficient: The discharge coefficient of the openings and of the housing's pipe.
        fixed_port_area: In m². Where given, it takes the place of the port's true open area.
        heat_transfer: The law between the gas and the walls. "pocket-and-gap" is Dittus and
            Boelter's, in the pockets and in the gaps. "dittus-boelter" has two further factors, and
            no heat in the gaps.
        wall_temperature: In K. With None, it follows from the gas, the friction and the ambient.
        ambient_temperature: In K.
        ambient_conductance: From the walls to the ambient, in W/K. None stands for free convection
            and radiation from a shell that just holds the wraps.
        thrust_friction: The thrust bearing's coefficient of friction.
        balance_force: A steady axial force that opposes the gas's, in N.
        friction_torque: In N m.
        viscous_friction: The further friction torque for each rad/s of speed, in N m s.
        injection: A liquid that the gas carries, or None.
        tip_leakage: The flow law of the tip gaps, where it is not `leakage`.
        journal_friction: The coefficient of friction of the crank's and the main bearing.
        journal_diameter: Of those bearings, in m. None stands for six orbit radii.
        oldham_friction: The coefficient of friction of the Oldham ring's keys.
        port_law: "constant" gives the port `port_coefficient` at every crank angle. With "shape",
            its coefficient follows the shape of its opening, times `port_coefficient` / 0.7. The
            other holes, and a port of fixed area, keep their constant.
        valve_gas: "pipe" counts the gas in the pipe beneath each valve. "none" leaves it out.
    """

    leakage: LeakageLaw = "friction"
    leakage_coefficient: float = 1.0
    flank_gap_growth: float = 0.0
    fanno_resistance: float = 0.6
    port_coefficient: float = 0.7
    fixed_port_area: float | None = None
    heat_transfer: HeatLaw = "pocket-and-gap"
    wall_temperature: float | None = None
    ambient_temperature: float = 298.15
    ambient_conductance: float | None = None
    thrust_friction: float = 0.02
    balance_force: float = 0.0
    friction_torque: float = 0.0
    viscous_friction: float = 0.0
    injection: Injection | None = None
    tip_leakage: LeakageLaw | None = None
    journal_friction: float = 0.0
    journal_diameter: float | None = None
    oldham_friction: float = 0.0
    port_law: Literal["constant", "shape"] = "constant"
    valve_gas: Literal["none", "pipe"] = "none"

    @property
    def heat_law(self) -> HeatLaw:
        """The law of heat transfer for walls that do pass heat: the case's own, or the default."""
        return ChamberSettings.heat_transfer if self.heat_transfer == "none" else self.heat_transfer

    def bearing_power(self, speed: float) -> float:
        """Return the power lost to friction that does not depend on the gas's load, in W.

        Args:
            speed: The shaft's speed, in rad/s.
        """
        return (self.friction_torque + self.viscous_friction * speed) * speed
