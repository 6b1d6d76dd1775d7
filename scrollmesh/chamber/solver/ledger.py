"""Running totals over a revolution: work, heat, what crosses each boundary, and entropy made."""

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import kernel
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.physics import balances as ba
from scrollmesh.chamber.physics.balances import Physics, heat_flows

# Work is done on the fluid, and heat goes into the gas. THRUST is ∫|axial force| dθ.
WORK, TORQUE_WORK, THRUST, WALL_CONDUCTANCE = range(4)
WALL_HEAT, WALL_ENTROPY, DROPLET_HEAT, DROPLET_ENTROPY = range(4, 8)
# Four totals each, in the order of the holdings, for the low-pressure pipe and then the port:
# all that enters the machine less all that leaves, and all that leaves.
NET_INFLOW, OUTFLOW = 8, 16
# One for each kind of path.
ENTROPY_MADE = 24
ENTRIES = 29


@kernel(error_model="numpy")
def record_rates(
    physics: Physics,
    links: Ints,
    states: Floats,
    chambers: Floats,
    paths: Floats,
    growth: Floats,
    flows: Floats,
    rates: Floats,
) -> None:
    count, thrust = len(chambers), -physics.balance_force
    rates[:] = 0
    for k in range(count):
        pressure, temperature = states[k, ba.PRESSURE], states[k, ba.TEMPERATURE]
        wall, droplets = heat_flows(physics, states, chambers, k)
        rates[WORK] -= pressure * growth[k]
        rates[TORQUE_WORK] -= pressure * chambers[k, nw.TORQUE_ARM]
        thrust += (pressure - physics.ends_pressure) * chambers[k, nw.FOOTPRINT]
        rates[WALL_CONDUCTANCE] += chambers[k, nw.WALL_FACTOR] * states[k, ba.WALL_FILM]
        rates[WALL_HEAT] += wall
        rates[WALL_ENTROPY] += wall / temperature
        rates[DROPLET_HEAT] += droplets
        rates[DROPLET_ENTROPY] += droplets / temperature
        if physics.injection_flow > 0:
            volume = (
                physics.injection_flow * chambers[k, nw.INJECTION_SHARE] / physics.liquid_density
            )
            throttling = volume * (physics.injection_pressure - pressure) / physics.speed
            rates[DROPLET_ENTROPY] += throttling / temperature
    rates[THRUST] = abs(thrust)

    for j in range(len(links)):
        for end in range(2):
            k, sign = links[j, end], 2 * end - 1
            if k >= count:
                for v in range(4):
                    rates[NET_INFLOW + 4 * (k - count) + v] -= sign * flows[j, v]
                    if sign * flows[j, ba.MASS] > 0:
                        rates[OUTFLOW + 4 * (k - count) + v] += sign * flows[j, v]
            # T dS = dU + p dV − g dm, summed over the path's two ends.
            volume = paths[j, nw.SWEEP]
            if physics.liquid_density > 0:
                volume -= flows[j, ba.LIQUID_MASS] / physics.liquid_density
            heat = flows[j, ba.ENERGY] + states[k, ba.PRESSURE] * volume
            heat -= flows[j, ba.MASS] * states[k, ba.ENTHALPY]
            gain = heat / states[k, ba.TEMPERATURE] + flows[j, ba.MASS] * states[k, ba.ENTROPY]
            rates[ENTROPY_MADE + links[j, 2]] += sign * gain
