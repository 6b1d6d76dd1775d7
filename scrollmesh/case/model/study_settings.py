"""What the user may choose about design studies. Field names are the keys of their tables."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class StudySettings:
    model: Literal["chamber", "semi-empirical"] = "chamber"


@dataclass(frozen=True)
class SemiEmpiricalSettings:
    """The gap is clearance − clearance_relief / ln(pressure ratio)^1.5 (Kutlu et al., eq. 30)."""

    clearance: float = 34.85e-6
    clearance_relief: float = 8.684e-6
    # None: the wraps' true ratio, from where the pockets are sealed.
    volume_ratio: float | None = None
    heat_coefficient: float = 1.0


@dataclass(frozen=True)
class Generator:
    """A direct-current machine on the expander's shaft, which feeds a resistor."""

    voltage_constant: float
    resistance: float
    load: float
    # None: equal to voltage_constant, as in a machine with no iron loss.
    torque_constant: float | None = None
    inductance: float = 0.0
    # Of all that turns or orbits. None: no start-up is computed.
    inertia: float | None = None
    viscous_friction: float = 0.0

    @property
    def torque_per_current(self) -> float:
        return self.torque_constant or self.voltage_constant
