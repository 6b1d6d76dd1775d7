"""The heat that comes of a chamber's changing pressure, whatever its walls' temperature.

Compression also warms the gas beside the walls, which passes that heat on at once:

    Q = −φ·V·dp/dθ,    V·dp/dθ = n·p·(Σ V̇_in + Q_all/(ρ·cp·T) − dV/dθ).

V̇_in is the volume that each path brings, or takes, at the chamber's pressure, and Q_all the heat
that the gas gains in all. In turbulent flow φ is the variance of the temperature's profile, which
is 1/63 for the power 1/7. For laminar flow, that variance is 1/5, and the slow limit of Lee's
(1983) solution asks for 1 − 7.54/12 = 0.37. The value 0.3 between them was chosen from the CFD of
air-expander, and is the only fitted number in the law. Between the two flows, φ follows the laminar
share of the conductance. A wet chamber's φ falls with its quality.
"""

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics

_LAMINAR, _TURBULENT = 0.3, 1 / 63


@lean_kernel
def heat_per_volume(physics: Physics, states: Floats, chambers: Floats, k: int) -> float:
    """The heat that node k's gas gains for each m³ by which it expands, in Pa.

    It is φ·n·p, less what this heat itself takes off the change of pressure.
    """
    if k >= len(chambers) or not (physics.is_pocket_and_gap and physics.wall_temperature > 0):
        return 0.0
    laminar = chambers[k, col.CONDUCTION] * states[k, col.CONDUCTIVITY]
    if not (laminar > 0 and states[k, col.QUALITY] > 0):
        return 0.0
    laminar /= max(laminar, chambers[k, col.WALL_FACTOR] * states[k, col.WALL_FILM])
    share = (laminar * _LAMINAR + (1 - laminar) * _TURBULENT) * states[k, col.QUALITY]
    plain = share * states[k, col.PRESSURE] / states[k, col.EXPANSION]
    return float(plain / (1 + plain * swelling(states, k)))


@lean_kernel
def swelling(states: Floats, k: int) -> float:
    """The volume that node k's gas gains for each joule of heat, 1/(ρ·cp·T), in m³/J."""
    capacity = states[k, col.PRANDTL] * states[k, col.CONDUCTIVITY] / states[k, col.VISCOSITY]
    return float(1 / (states[k, col.DENSITY] * capacity * states[k, col.TEMPERATURE]))


@lean_kernel
def heat_of_flow(
    physics: Physics,
    states: Floats,
    chambers: Floats,
    paths: Floats,
    links: Ints,
    j: int,
    end: int,
    mass: float,
    heat: float,
) -> float:
    """The part of that heat which path j causes at its `end`, 0 or 1, in J/rad.

    `mass` is its flow from its first node to its second, in kg/rad. `heat` is what it brings to
    that end from its gap, in J/rad.
    """
    k = links[j, end]
    factor = heat_per_volume(physics, states, chambers, k)
    if factor == 0:
        return 0.0
    sweep = paths[j, col.SWEEP]
    # What a moving cut hands over compresses nothing.
    mass -= sweep * states[links[j, 0 if sweep > 0 else 1], col.BULK]
    warmth = states[links[j, 0 if mass > 0 else 1], col.TEMPERATURE] / states[k, col.TEMPERATURE]
    inflow = (2 * end - 1) * mass * warmth / states[k, col.BULK]
    return float(-factor * (inflow + heat * swelling(states, k)))
