"""A chamber's balances of mass and energy, per radian of crank angle θ.

    dm/dθ = Σ ṁ/ω,    dU/dθ = −p·dV/dθ + (Q + Σ ṁ·h)/ω

as in Karagiorgis (1998), section 3.2. An injected liquid has the same two, with no work. The
unknowns are ln p and h, and with a liquid its mass ratio and temperature.
"""

import math

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.compression_heat import heat_per_volume, swelling
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.fluids.flashing import flash_point, flashing_choking_drop, isentrope_stretch
from scrollmesh.fluids.table import FluidTable, fluid_state


@lean_kernel
def complete_state(fluid: FluidTable, physics: Physics, states: Floats, k: int) -> bool:
    """Fill in node k's properties from its unknowns. False if it is outside the fluid's tables.

    `states` is (node, column), and a node is a chamber or a reservoir. The unknowns are ln p and
    the enthalpy, and an injected liquid's mass ratio and temperature.
    """
    found = fluid_state(fluid, states[k, col.LOG_PRESSURE], states[k, col.ENTHALPY])
    if not found.density > 0:
        return False
    states[k, col.PRESSURE] = math.exp(states[k, col.LOG_PRESSURE])
    states[k, col.DENSITY] = states[k, col.BULK] = found.density
    states[k, col.TEMPERATURE], states[k, col.ENTROPY] = found.temperature, found.entropy
    states[k, col.QUALITY], states[k, col.VISCOSITY] = found.quality, found.viscosity
    flash, expansion, throttling = 0.0, found.expansion, found.throttling
    if found.quality == 0:
        flash, expansion, throttling = flash_point(
            fluid, found, states[k, col.LOG_PRESSURE], states[k, col.ENTHALPY]
        )
    expansion = isentrope_stretch(expansion)
    states[k, col.EXPANSION], states[k, col.THROTTLING] = expansion, throttling
    states[k, col.FLASH], states[k, col.CHOKING] = flash, flashing_choking_drop(expansion, flash)
    if physics.wall_temperature > 0:
        # The fluid's part of the law in `wall_heat.wall_factors`.
        inertia = found.density * physics.speed / found.viscosity
        states[k, col.WALL_FILM] = found.conductivity * (inertia**2 * found.prandtl) ** 0.4
        states[k, col.CONDUCTIVITY], states[k, col.PRANDTL] = found.conductivity, found.prandtl
    if physics.liquid_density > 0:
        crowding = 1 + states[k, col.RATIO] * found.density / physics.liquid_density
        if crowding < 0.5 or states[k, col.RATIO] < -0.5:
            return False
        states[k, col.BULK] = found.density / crowding
        # Per kg of liquid, hA = 6·Nu·λ/(ρ·d²): Karagiorgis (1998), eqs. 3.15 and 3.16.
        size = physics.droplet_diameter
        reynolds = found.density * physics.droplet_slip * size / found.viscosity
        nusselt = 2 + 0.6 * reynolds**0.6 * found.prandtl**0.33
        states[k, col.DROPLET_FILM] = (
            6 * nusselt * found.conductivity / (physics.liquid_density * size**2)
        )
    return True


@lean_kernel
def conserved(
    physics: Physics, states: Floats, k: int, volume: float
) -> tuple[float, float, float, float]:
    """The gas's mass and internal energy, and the liquid's mass and heat, in `volume` of node k.

    They are in kg and J, and `volume` is in m³. `states` has a row for each chamber and reservoir.
    The liquid is the injected one, and its heat is m·c·T.
    """
    mass = states[k, col.BULK] * volume
    liquid = mass * states[k, col.RATIO]
    energy = mass * (states[k, col.ENTHALPY] - states[k, col.PRESSURE] / states[k, col.DENSITY])
    return (
        mass,
        energy,
        liquid,
        liquid * physics.liquid_heat_capacity * states[k, col.LIQUID_TEMPERATURE],
    )


@lean_kernel
def wall_conductance(states: Floats, chambers: Floats, k: int) -> float:
    """The conductance hA from chamber k to its walls, in W/K: turbulent, or laminar if larger."""
    turbulent = chambers[k, col.WALL_FACTOR] * states[k, col.WALL_FILM]
    return float(max(turbulent, chambers[k, col.CONDUCTION] * states[k, col.CONDUCTIVITY]))


@lean_kernel
def film_heat(physics: Physics, states: Floats, chambers: Floats, k: int) -> float:
    """The heat into chamber k's gas by its difference from the walls, hA·ΔT/ω, in J/rad."""
    share = chambers[k, col.FLANK_SHARE]
    excess = share * chambers[k, col.FLANK_EXCESS] + (1 - share) * chambers[k, col.PLATE_EXCESS]
    difference = physics.wall_temperature + excess - states[k, col.TEMPERATURE]
    return float(wall_conductance(states, chambers, k) * difference / physics.speed)


@lean_kernel
def heat_flows(
    physics: Physics, states: Floats, chambers: Floats, k: int, growth: float
) -> tuple[float, float]:
    """The heat into chamber k's gas from the walls, and from the droplets, in J/rad.

    The first has the parts of `compression_heat.py` that do not depend on a path. `growth` is the
    rate at which the walls enlarge the chamber, in m³/rad.
    """
    wall = film_heat(physics, states, chambers, k)
    liquid = states[k, col.BULK] * chambers[k, col.VOLUME] * states[k, col.RATIO]
    droplets = max(liquid, 0.0) * states[k, col.DROPLET_FILM] * (1 - chambers[k, col.IS_CAVITY])
    warmer = states[k, col.LIQUID_TEMPERATURE] - states[k, col.TEMPERATURE]
    droplets = droplets * warmer / physics.speed
    factor = heat_per_volume(physics, states, chambers, k)
    if factor > 0:
        wall += factor * (growth - (wall + droplets) * swelling(states, k))
    return wall, droplets


@lean_kernel
def sources(
    physics: Physics, states: Floats, chambers: Floats, k: int, growth: float
) -> tuple[float, float, float, float]:
    """What work, heat and liquid injection add to chamber k, per radian of crank angle.

    Returns the gas's mass (always 0) and energy, and the liquid's mass and heat, in kg/rad and
    J/rad. `growth` is the rate at which the walls enlarge the chamber, in m³/rad.
    """
    wall, droplets = heat_flows(physics, states, chambers, k, growth)
    energy = wall + droplets - states[k, col.PRESSURE] * growth
    injected = physics.injection_flow * chambers[k, col.INJECTION_SHARE] / physics.speed
    if injected != 0:
        energy += injected * physics.injection_pressure / physics.liquid_density
    heat = injected * physics.liquid_heat_capacity * physics.injection_temperature
    return 0.0, energy, injected, heat - droplets
