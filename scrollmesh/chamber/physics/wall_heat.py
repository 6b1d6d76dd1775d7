"""Heat transfer between the gas and the walls, and between the shell and the ambient."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.chamber.physics.constants import LAMINAR_NUSSELT
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.scroll import Scroll

# Free convection and radiation together, in W/(m² K).
_SHELL_COEFFICIENT = 10.0
# In K. Oil breaks down well below it, and so do the polymers of tip seals near it.
HOTTEST = 523.15
# Of a painted or oxidised shell, and Stefan and Boltzmann's constant in W/(m² K⁴).
_EMISSIVITY, _STEFAN_BOLTZMANN = 0.8, 5.670374419e-8


def wall_factors(cuts: Cuts, scroll: Scroll, law: str) -> Floats:
    """The geometric part of each chamber's conductance, hA = factor·λ·(ρω/μ)^0.8·Pr^0.4.

    The result is (crank angle, chamber), for turbulent flow in the chambers of one side. `law` is
    the key `chamber.heat_transfer`.

    Nu = 0.023·Re^0.8·Pr^0.4 is Dittus and Boelter's law, with Re = ρ·U·D/μ and D = 4·V/A. A pocket
    travels along the channel at U = ω·R, where R is its radius of curvature. The port's flow stirs
    the centre and all that is open to it. There U² also has the square of the port's mean speed,
    which is the flow of the innermost pockets' volume over its area.

    The law "dittus-boelter" has no stirring. It multiplies Nu by (1 + 1.77·D/R) for a spiral
    channel (Tagri and Jayaraman, 1962), and by 1 + 8.48·(1 − exp(−5.35·St)) for an oscillating wall
    (Jang and Jeong, 2006), with St = r_orbit/(2π·R), as Legros et al. give them. The semi-empirical
    model keeps Kutlu's own form, with Colburn's Pr^(1/3).
    """
    area, diameter = wetted(cuts)
    radius = cuts.wall_lengths / (2 * cuts.turnings)
    if law == "dittus-boelter":
        strouhal = scroll.machine.orbit_radius / (math.tau * radius)
        more = (1 + 1.77 * diameter / radius) * (1 + 8.48 * (1 - np.exp(-5.35 * strouhal)))
        return np.asarray(0.023 * (radius * diameter) ** 0.8 / diameter * more * area)
    is_closed = (cuts.widths() <= np.maximum(cuts.gaps, 0) + 1e-9)[:, 1:]
    is_closed[:, -1] = False
    is_stirred = np.cumsum(is_closed[:, ::-1], axis=1)[:, ::-1] == 0
    in_port = scroll.displacement / scroll.volume_ratio / (math.tau * scroll.port_area)
    travel = np.hypot(radius, np.where(is_stirred, in_port, 0.0))
    return np.asarray(0.023 * (travel * diameter) ** 0.8 / diameter * area)


def conduction_factors(cuts: Cuts) -> Floats:
    """The geometric part of each chamber's conductance in laminar flow, hA = factor·λ.

    It applies to slow or thin gas. Nu = 7.54, as for developed laminar flow between two walls at
    one temperature.

    The result is (crank angle, chamber), in m, for the chambers of one side.
    """
    area, diameter = wetted(cuts)
    return np.asarray(LAMINAR_NUSSELT * area / diameter)


def wetted(cuts: Cuts) -> tuple[Floats, Floats]:
    """Each chamber's area of wall in m², and its hydraulic diameter in m.

    Both are (crank angle, chamber), for one side. The walls are two flanks and two plates.
    """
    height = cuts.side.machine.height
    area = height * cuts.wall_lengths + 2 * cuts.volumes / height
    return area, 4 * cuts.volumes / area


def plenum_factors(scroll: Scroll, volume: float, *, per_area: bool = False) -> tuple[float, float]:
    """The turbulent and the laminar factor of the conductance of a plenum of this `volume`, in m³.

    They are as in `wall_factors` and `conduction_factors`, or for 1 m² of wall with `per_area`.

    Its walls are the plates, the wraps' last half turns and as much again of housing. The orbiting
    wrap stirs it at ω·r_orbit, and plain Dittus-Boelter holds (Legros et al., section 2.2.4).
    """
    machine, outer = scroll.machine, scroll.orbiting.outer
    length = 4 * float(outer.length(machine.end_angle) - outer.length(machine.end_angle - math.pi))
    area = machine.height * length + 2 * volume / machine.height
    diameter = 4 * volume / area
    turbulent = 0.023 * (machine.orbit_radius * diameter) ** 0.8
    area = 1.0 if per_area else area
    return turbulent * area / diameter, LAMINAR_NUSSELT * area / diameter


def shell_conductance(scroll: Scroll, *, is_hermetic: bool = False) -> float:
    """Estimate the conductance hA from the machine to the ambient, in W/K.

    The shell is a closed cylinder round the wraps' orbit, three wraps high. A hermetic shell also
    contains the motor: it is 1.4 times as wide, and six of those radii high.
    """
    radius = max(abs(complex(w.outer.point(w.end_angle))) for w in (scroll.fixed, scroll.orbiting))
    radius += scroll.machine.orbit_radius
    radius, height = (
        (1.4 * radius, 6 * radius) if is_hermetic else (radius, 3 * scroll.machine.height)
    )
    return _SHELL_COEFFICIENT * math.tau * radius * (radius + height)


def glow_factor(wall: float, ambient: float) -> float:
    """The factor on `shell_conductance` for a shell that is hotter than a scroll can run.

    That estimate has one coefficient. Above `HOTTEST` it gains what radiation's coefficient,
    ε·σ·(T² + T_ambient²)·(T + T_ambient), has grown since. Both temperatures are in K.
    """

    def radiation(shell: float) -> float:
        return _EMISSIVITY * _STEFAN_BOLTZMANN * (shell**2 + ambient**2) * (shell + ambient)

    return 1 + max(radiation(wall) - radiation(HOTTEST), 0.0) / _SHELL_COEFFICIENT
