"""The heat from the walls that a path's flow brings about in the nodes at its two ends."""

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics.compression_heat import heat_of_flow
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.gap_heat import gap_heat


@lean_kernel
def path_heats(
    physics: Physics,
    states: Floats,
    chambers: Floats,
    paths: Floats,
    links: Ints,
    j: int,
    mass: float,
) -> tuple[float, float, float]:
    """The heat into path j's first node and its second, in J/rad, and its gap's conductance in W/K.

    `mass` is its flow from the first to the second, in kg/rad.
    """
    if not (physics.is_pocket_and_gap and physics.wall_temperature > 0):
        return 0.0, 0.0, 0.0
    heat, conductance = gap_heat(physics, states, chambers, paths, links, j, mass)
    first, second = (0.0, heat) if mass > 0 else (heat, 0.0)
    first += heat_of_flow(physics, states, chambers, paths, links, j, 0, mass, first)
    second += heat_of_flow(physics, states, chambers, paths, links, j, 1, mass, second)
    return first, second, conductance
