"""The heat that comes of a chamber's changing pressure, whatever its walls' temperature.

Compression also warms the gas beside the walls, which passes that heat on at once:

    Q = −φ·V·dp/dθ,    V·dp/dθ = n·p·(Σ V̇_in − dV/dθ).

V̇_in is the volume that each path brings, or takes, at the chamber's pressure. φ is the variance of
the temperature's profile, over its mean. That is 1/5 in laminar flow, which is the slow limit of
Lee's (1983) solution, and 1/63 for a profile with the power 1/7. Between them, it follows the
laminar share of the conductance. A wet chamber's φ falls with its quality. Nothing here is fitted.
"""

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics


@lean_kernel
def heat_per_volume(physics: Physics, states: Floats, chambers: Floats, k: int) -> float:
    """The heat that node k's gas gains for each m³ by which it expands, φ·n·p, in Pa."""
    if k >= len(chambers) or not (physics.is_pocket_and_gap and physics.wall_temperature > 0):
        return 0.0
    laminar = chambers[k, col.CONDUCTION] * states[k, col.CONDUCTIVITY]
    if not (laminar > 0 and states[k, col.QUALITY] > 0):
        return 0.0
    laminar /= max(laminar, chambers[k, col.WALL_FACTOR] * states[k, col.WALL_FILM])
    share = (laminar / 5 + (1 - laminar) / 63) * states[k, col.QUALITY]
    return float(share * states[k, col.PRESSURE] / states[k, col.EXPANSION])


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
) -> float:
    """The part of that heat which path j causes at its `end`, 0 or 1, in J/rad.

    `mass` is its flow from its first node to its second, in kg/rad.
    """
    k = links[j, end]
    factor = heat_per_volume(physics, states, chambers, k)
    if factor == 0:
        return 0.0
    sweep = paths[j, col.SWEEP]
    # What a moving cut hands over compresses nothing.
    mass -= sweep * states[links[j, 0 if sweep > 0 else 1], col.BULK]
    warmth = states[links[j, 0 if mass > 0 else 1], col.TEMPERATURE] / states[k, col.TEMPERATURE]
    return float((1 - 2 * end) * factor * mass * warmth / states[k, col.BULK])
