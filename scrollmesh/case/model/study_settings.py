"""What the user may choose about design studies. Field names are the keys of their tables."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class StudySettings:
    """What the studies share.

    Attributes:
        model: The model that `solve_point`, maps, calibration and the generator use.
    """

    model: Literal["chamber", "semi-empirical"] = "chamber"


@dataclass(frozen=True)
class SemiEmpiricalSettings:
    """The semi-empirical expander's own settings.

    At a pressure ratio r its gap is clearance − clearance_relief / (ln r)^1.5, as in Kutlu et al.,
    eq. 30, whose values are the defaults. Below r = 2 it is constant. It is never negative.

    Attributes:
        clearance: The gap at a very high pressure ratio, in m.
        clearance_relief: How much it narrows at lower ones, in m. 0 keeps it constant.
        volume_ratio: The displacement over the intake's volume. With None, the wraps' true ratio,
            from where the pockets are sealed from the port.
        heat_coefficient: Multiplies the heat-transfer coefficient between gas and wall.
    """

    clearance: float = 34.85e-6
    clearance_relief: float = 8.684e-6
    volume_ratio: float | None = None
    heat_coefficient: float = 1.0


@dataclass(frozen=True)
class FluxCurve:
    """A generator's flux against its current: linear between the points, and level beyond them.

    Attributes:
        current: In rising order, in A.
        values: The flux at each, divided by the flux for which the generator's constants are given.
    """

    current: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class Generator:
    """A direct-current machine on the expander's shaft, which feeds a resistor.

    Attributes:
        voltage_constant: Ke, the voltage induced over the speed, in V s/rad.
        resistance: The armature's resistance, in Ω.
        load: The resistance of the load, in Ω.
        torque_constant: Kt, the torque over the current, in N m/A. With None it equals Ke, as in a
            machine with no iron loss.
        inductance: The armature's inductance, in H.
        inertia: Of all that turns or orbits, in kg m². With None, no start-up is computed.
        viscous_friction: The generator's friction torque over its speed, in N m s/rad.
        flux: Φ, which multiplies both constants. With None it is 1 at any current.
    """

    voltage_constant: float
    resistance: float
    load: float
    torque_constant: float | None = None
    inductance: float = 0.0
    inertia: float | None = None
    viscous_friction: float = 0.0
    flux: FluxCurve | None = None

    @property
    def torque_per_current(self) -> float:
        """The torque constant Kt in N m/A. Where it is not given, it equals Ke."""
        return self.torque_constant or self.voltage_constant
