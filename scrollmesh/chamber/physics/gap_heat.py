"""The heat that a leak takes from the walls of its gap.

A gap is a small heat exchanger, whose walls have one temperature T_w. A leak ṁ gains

    Q = K·(T_w − T),    K = ṁ·cp·(1 − exp(−hA/(ṁ·cp))),    hA = Nu·λ·∫dA/(2·g),

where T is the temperature of the chamber that it comes from, and g the local gap. Friction gives
back the temperature that the gas loses by its speed, so that speed does not count. Nu is 7.54 in
laminar flow, or Dittus and Boelter's if that is more. Nothing here is fitted.
"""

import math

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import LAMINAR_NUSSELT, Physics

# A flank gap widens like a parabola. There ∫dx/g is this many times its LENGTH over its least gap.
_PARABOLA = 8 / 3


@lean_kernel
def gap_heat(
    physics: Physics,
    states: Floats,
    chambers: Floats,
    paths: Floats,
    links: Ints,
    j: int,
    mass: float,
) -> tuple[float, float]:
    """Find the heat that path j's flow takes from the walls. Only leaks take any.

    `mass` is its flow from its first node to its second, in kg/rad. Returns the heat in J/rad,
    and the conductance K in W/K.
    """
    up = links[j, 0 if mass > 0 else 1]
    group, gap, area = links[j, col.GROUP], paths[j, col.GAP], paths[j, col.AREA]
    if not ((group == col.FLANK or group == col.TIP) and gap > 0 and area > 0 and mass != 0):
        return 0.0, 0.0
    flow, conductivity = abs(mass) * physics.speed, states[up, col.CONDUCTIVITY]
    viscosity, prandtl = states[up, col.VISCOSITY], states[up, col.PRANDTL]
    reynolds = 2 * gap * flow / (area * viscosity)
    nusselt = LAMINAR_NUSSELT
    if reynolds > 500:
        nusselt = max(nusselt, 0.023 * (reynolds**2 * prandtl) ** 0.4)
    length = paths[j, col.LENGTH] * (_PARABOLA if group == col.FLANK else 1.0)
    capacity = flow * prandtl * conductivity / viscosity
    conductance = -capacity * math.expm1(
        -nusselt * conductivity * area * length / gap**2 / capacity
    )
    wall = physics.wall_temperature + chambers[up, col.FLANK_EXCESS]
    return conductance * (wall - states[up, col.TEMPERATURE]) / physics.speed, conductance
