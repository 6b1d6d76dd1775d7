"""The balances of mass and energy, per radian of crank angle.

A chamber's unknowns are ln p and h, and with injection the liquid's mass ratio and temperature.
What it holds is the gas's mass and internal energy, and the liquid's mass and heat.
"""

import math
from typing import NamedTuple

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.physics.flank_law import flank_flux, wall_drag
from scrollmesh.chamber.physics.flow_laws import (
    FANNO,
    FRICTION,
    choking_drop,
    fanno_flux,
    nozzle_flux,
    slot_flux,
)
from scrollmesh.fluids.table import FluidTable, fluid_state

# Columns of a node's state. The first four are the unknowns; BULK is the gas's mass per volume.
LOG_PRESSURE, ENTHALPY, RATIO, LIQUID_TEMPERATURE = range(4)
PRESSURE, DENSITY, BULK, TEMPERATURE, ENTROPY, QUALITY = range(4, 10)
EXPANSION, THROTTLING, CHOKING, VISCOSITY, WALL_FILM, DROPLET_FILM = range(10, 16)
STATE_COLUMNS = 16
# What is held, and what flows.
MASS, ENERGY, LIQUID_MASS, LIQUID_HEAT = range(4)
# Below this drop the flow turns linear in it, as the square root's slope would be infinite.
_LINEAR_DROP = 1e-4


class Physics(NamedTuple):
    speed: float
    leakage_law: int
    leakage_coefficient: float
    fanno_resistance: float
    fanno_choking: float
    # Zero for adiabatic walls.
    wall_temperature: float
    ends_pressure: float
    balance_force: float
    # Zero for no injection.
    liquid_density: float = 0.0
    liquid_heat_capacity: float = 0.0
    droplet_diameter: float = 0.0
    droplet_slip: float = 0.0
    # Through the holes: kg/s, and the temperature and pressure of the supply.
    injection_flow: float = 0.0
    injection_temperature: float = 0.0
    injection_pressure: float = 0.0


@kernel(error_model="numpy")
def complete_state(fluid: FluidTable, physics: Physics, states: Floats, k: int) -> bool:
    """Fill node k's columns from its unknowns. False if it lies outside the tables."""
    found = fluid_state(fluid, states[k, LOG_PRESSURE], states[k, ENTHALPY])
    if not found.density > 0:
        return False
    states[k, PRESSURE] = math.exp(states[k, LOG_PRESSURE])
    states[k, DENSITY] = states[k, BULK] = found.density
    states[k, TEMPERATURE], states[k, ENTROPY] = found.temperature, found.entropy
    states[k, QUALITY], states[k, VISCOSITY] = found.quality, found.viscosity
    states[k, EXPANSION], states[k, THROTTLING] = found.expansion, found.throttling
    states[k, CHOKING] = choking_drop(found.expansion)
    if physics.wall_temperature > 0:
        inertia = found.density * physics.speed / found.viscosity
        states[k, WALL_FILM] = found.conductivity * (inertia**2 * found.prandtl) ** 0.4
    if physics.liquid_density > 0:
        crowding = 1 + states[k, RATIO] * found.density / physics.liquid_density
        if crowding < 0.5 or states[k, RATIO] < -0.5:
            return False
        states[k, BULK] = found.density / crowding
        # Karagiorgis (1998), eqs. 3.15 and 3.16: the droplets' conductance per kg of liquid.
        size = physics.droplet_diameter
        reynolds = found.density * physics.droplet_slip * size / found.viscosity
        nusselt = 2 + 0.6 * reynolds**0.6 * found.prandtl**0.33
        states[k, DROPLET_FILM] = (
            6 * nusselt * found.conductivity / (physics.liquid_density * size**2)
        )
    return True


@kernel(error_model="numpy")
def holdings(
    physics: Physics, states: Floats, k: int, volume: float
) -> tuple[float, float, float, float]:
    mass = states[k, BULK] * volume
    liquid = mass * states[k, RATIO]
    energy = mass * (states[k, ENTHALPY] - states[k, PRESSURE] / states[k, DENSITY])
    return (
        mass,
        energy,
        liquid,
        liquid * physics.liquid_heat_capacity * states[k, LIQUID_TEMPERATURE],
    )


@kernel(error_model="numpy")
def heat_flows(physics: Physics, states: Floats, chambers: Floats, k: int) -> tuple[float, float]:
    """Into the gas, from the walls and from the droplets."""
    wall = chambers[k, nw.WALL_FACTOR] * states[k, WALL_FILM]
    liquid = states[k, BULK] * chambers[k, nw.VOLUME] * states[k, RATIO]
    droplets = max(liquid, 0.0) * states[k, DROPLET_FILM]
    temperature = states[k, TEMPERATURE]
    return (
        wall * (physics.wall_temperature - temperature) / physics.speed,
        droplets * (states[k, LIQUID_TEMPERATURE] - temperature) / physics.speed,
    )


@kernel(error_model="numpy")
def sources(
    physics: Physics, states: Floats, chambers: Floats, k: int, growth: float
) -> tuple[float, float, float, float]:
    """Work, heat and injection. `growth` is the rate at which the walls enlarge the chamber."""
    wall, droplets = heat_flows(physics, states, chambers, k)
    energy = wall + droplets - states[k, PRESSURE] * growth
    injected = physics.injection_flow * chambers[k, nw.INJECTION_SHARE] / physics.speed
    if injected != 0:
        energy += injected * physics.injection_pressure / physics.liquid_density
    heat = injected * physics.liquid_heat_capacity * physics.injection_temperature
    return 0.0, energy, injected, heat - droplets


@kernel(error_model="numpy")
def path_flow(
    physics: Physics, states: Floats, paths: Floats, j: int, a: int, b: int, kind: int
) -> tuple[float, float, float, float]:
    """What path j carries from node a to node b."""
    mass = energy = liquid = heat = 0.0
    if paths[j, nw.AREA] > 0:
        if kind == nw.FLANK and physics.leakage_law == FRICTION:
            mass = _flank_flow(physics, states, paths, j, a, b)
        else:
            difference = states[a, LOG_PRESSURE] - states[b, LOG_PRESSURE]
            up = a if difference > 0 else b
            drop = math.sqrt(difference**2 + _LINEAR_DROP**2)
            # Droplets travel with the gas, and make the mixture heavier.
            weight = 1 + states[up, RATIO]
            flux = _flux(physics, states, up, weight * states[up, BULK], drop, paths, j, kind)
            mass = paths[j, nw.AREA] * flux * difference / (drop * weight * physics.speed)
        up = a if mass > 0 else b
        energy = mass * (
            states[up, ENTHALPY]
            + states[up, PRESSURE] * (1 / states[up, BULK] - 1 / states[up, DENSITY])
        )
        liquid = mass * states[up, RATIO]
        heat = liquid * physics.liquid_heat_capacity * states[up, LIQUID_TEMPERATURE]
    sweep = paths[j, nw.SWEEP]
    if sweep != 0:
        # A moving cut leaves fluid behind it without doing work on it.
        left = holdings(physics, states, a if sweep > 0 else b, sweep)
        return mass + left[0], energy + left[1], liquid + left[2], heat + left[3]
    return mass, energy, liquid, heat


@kernel(error_model="numpy", inline="always")
def _flank_flow(physics: Physics, states: Floats, paths: Floats, j: int, a: int, b: int) -> float:
    """The gas that passes a contact from a to b, in kg per radian, less the film that it sweeps.

    The flank law's flow includes that film, and `path_flow` adds it to every path.
    """
    gap, length, slide = paths[j, nw.GAP], paths[j, nw.LENGTH], paths[j, nw.SLIDE]
    # With the viscosity of one fixed side, the flow passes through zero without a jump.
    drag = wall_drag(states[a if slide > 0 else b, VISCOSITY], gap, length, slide * physics.speed)
    forwards = states[a, PRESSURE] - states[b, PRESSURE] + drag > 0
    up, down, sign = (a, b, 1.0) if forwards else (b, a, -1.0)
    weight = 1 + states[up, RATIO]
    pressure, density = states[up, PRESSURE], weight * states[up, BULK]
    flux = flank_flux(
        pressure,
        density,
        states[up, THROTTLING],
        states[up, VISCOSITY],
        nozzle_flux(pressure, density, states[up, EXPANSION], states[up, CHOKING]),
        gap,
        length,
        states[up, LOG_PRESSURE] - states[down, LOG_PRESSURE],
        sign * drag,
    )
    sweep = paths[j, nw.SWEEP]
    film = physics.leakage_coefficient * sweep * states[a if sweep > 0 else b, BULK]
    return float(sign * paths[j, nw.AREA] * flux / (weight * physics.speed) - film)


@kernel(error_model="numpy")
def _flux(
    physics: Physics,
    states: Floats,
    up: int,
    density: float,
    drop: float,
    paths: Floats,
    j: int,
    kind: int,
) -> float:
    pressure, is_leak = states[up, PRESSURE], kind >= nw.FLANK
    if is_leak and physics.leakage_law == FANNO:
        return fanno_flux(
            pressure, density, physics.fanno_resistance, min(drop, physics.fanno_choking)
        )
    free = nozzle_flux(pressure, density, states[up, EXPANSION], min(drop, states[up, CHOKING]))
    if is_leak and physics.leakage_law == FRICTION:
        power = 1 + states[up, THROTTLING]
        drive = -pressure * density * math.expm1(-power * drop) / power
        return slot_flux(free, drive, states[up, VISCOSITY], paths[j, nw.GAP], paths[j, nw.LENGTH])
    return free
