"""The ledger: one array of running totals over a revolution.

They are the work, the heat, what crosses each boundary, and the entropy that is made.
"""

import math

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import heat_flows, wall_conductance
from scrollmesh.chamber.physics.constants import Physics

# Work is done on the fluid, and heat goes into the gas. THRUST is ∫|axial force| dθ, and
# LATERAL_LOAD the same for the force in the plane.
(
    WORK,
    TORQUE_WORK,
    THRUST,
    LATERAL_LOAD,
    WALL_CONDUCTANCE,
    WALL_HEAT,
    WALL_ENTROPY,
    DROPLET_HEAT,
    DROPLET_ENTROPY,
    _SINGLES,
) = range(10)
# Then for each reservoir and conserved quantity: all that enters the machine less all that leaves,
# and all that leaves.
NET_INFLOW, OUTFLOW, _SENSES = range(3)
# Then for each group of paths: the entropy that it makes, and the gas that it passes.
ENTROPY_MADE, FLOW, _PER_GROUP = range(3)


@lean_kernel
def size(reservoirs: int, groups: int) -> int:
    """The number of entries in a ledger with so many reservoirs and groups of paths.

    The ledger is one array of running totals: work, heat, flows and entropy.
    """
    return _SINGLES + reservoirs * _SENSES * col.CONSERVED + groups * _PER_GROUP


@lean_kernel
def reservoir_entry(reservoir: int, sense: int) -> int:
    """The ledger's index for the mass of gas that a reservoir exchanges with the machine.

    `sense` is NET_INFLOW or OUTFLOW. The next three entries are the gas's energy, and the liquid's
    mass and heat.
    """
    return _SINGLES + (reservoir * _SENSES + sense) * col.CONSERVED


@lean_kernel
def group_entry(reservoirs: int, group: int, entry: int) -> int:
    """The index of a group's ENTROPY_MADE or FLOW, in a ledger with so many reservoirs.

    A group is a set of flow paths, such as all the tip leaks. `entry` is one of those two names.
    """
    return size(reservoirs, group) + entry


@lean_kernel
def record_rates(
    physics: Physics,
    links: Ints,
    states: Floats,
    chambers: Floats,
    paths: Floats,
    growth: Floats,
    flows: Floats,
    path_heats: Floats,
    rates: Floats,
) -> None:
    """Fill `rates` with how fast each total of the ledger grows, per radian, in these states.

    The totals are work, bearing loads, heat, flows and entropy. The other arrays are those of a
    `Workspace` at one crank angle. `growth` is each chamber's dV/dθ by its walls, in m³/rad.
    """
    count, thrust = len(chambers), -physics.balance_force
    rates[:], radial = 0.0, 0.0
    for k in range(count):
        pressure, temperature = states[k, col.PRESSURE], states[k, col.TEMPERATURE]
        wall, droplets = heat_flows(physics, states, chambers, k, growth[k])
        rates[WORK] -= pressure * growth[k]
        rates[TORQUE_WORK] -= pressure * chambers[k, col.TORQUE_ARM]
        radial += pressure * chambers[k, col.RADIAL_AREA]
        thrust += (pressure - physics.low_pressure) * chambers[k, col.FOOTPRINT]
        rates[WALL_CONDUCTANCE] += wall_conductance(states, chambers, k)
        rates[WALL_HEAT] += wall
        rates[WALL_ENTROPY] += wall / temperature
        rates[DROPLET_HEAT] += droplets
        rates[DROPLET_ENTROPY] += droplets / temperature
        if physics.injection_flow > 0:
            volume = (
                physics.injection_flow * chambers[k, col.INJECTION_SHARE] / physics.liquid_density
            )
            throttling = volume * (physics.injection_pressure - pressure) / physics.speed
            rates[DROPLET_ENTROPY] += throttling / temperature
    rates[THRUST] = abs(thrust)
    rates[LATERAL_LOAD] = math.hypot(radial, rates[TORQUE_WORK] / physics.orbit_radius)

    for j in range(len(links)):
        group = group_entry(len(states) - count, links[j, col.GROUP], 0)
        rates[group + FLOW] += flows[j, col.MASS]
        rates[WALL_CONDUCTANCE] += path_heats[j, 2]
        for end in range(2):
            k, sign = links[j, end], 2 * end - 1
            rates[WALL_HEAT] += path_heats[j, end]
            rates[WALL_ENTROPY] += path_heats[j, end] / states[k, col.TEMPERATURE]
            if k >= count:
                for v in range(col.CONSERVED):
                    rates[reservoir_entry(k - count, NET_INFLOW) + v] -= sign * flows[j, v]
                    if sign * flows[j, col.MASS] > 0:
                        rates[reservoir_entry(k - count, OUTFLOW) + v] += sign * flows[j, v]
            # T dS = dU + p dV − g dm, summed over the path's two ends.
            volume = paths[j, col.SWEEP]
            if physics.liquid_density > 0:
                volume -= flows[j, col.LIQUID_MASS] / physics.liquid_density
            heat = flows[j, col.ENERGY] + states[k, col.PRESSURE] * volume
            heat -= flows[j, col.MASS] * states[k, col.ENTHALPY]
            gain = heat / states[k, col.TEMPERATURE] + flows[j, col.MASS] * states[k, col.ENTROPY]
            rates[group + ENTROPY_MADE] += sign * gain
