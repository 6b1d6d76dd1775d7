"""Records how each chamber exchanges heat with the walls, for the traces."""

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import film_heat, heat_flows
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.gap_heat import gap_heat
from scrollmesh.chamber.solver.workspace import Workspace

# The record's columns, by their names in `Traces`. Heats are in W, and the conductance in W/K.
HEATS = "wall_heat", "compression_heat", "tip_heat", "gap_conductance"
WALL, _COMPRESSION, _TIP, _CONDUCTANCE = range(len(HEATS))


@lean_kernel
def record_heats(physics: Physics, links: Ints, work: Workspace, heats: Floats) -> None:
    """Fill `heats`, as (chamber, one of `HEATS`), from the solved state in `work`."""
    states, chambers, paths, growth, flows = work[:5]
    speed, count = physics.speed, len(chambers)
    for k in range(count):
        heats[k, WALL] = speed * heat_flows(physics, states, chambers, k, growth[k])[0]
        heats[k, _COMPRESSION] = heats[k, WALL] - speed * film_heat(physics, states, chambers, k)
        heats[k, _TIP] = heats[k, _CONDUCTANCE] = 0.0
    for j in range(len(links)):
        for end in range(2):
            if links[j, end] < count:
                heats[links[j, end], WALL] += speed * work.path_heats[j, end]
                heats[links[j, end], _COMPRESSION] += speed * work.path_heats[j, end]
        if work.path_heats[j, 2] > 0:
            heat, conductance = gap_heat(physics, states, chambers, paths, links, j, flows[j, 0])
            up = 0 if flows[j, col.MASS] > 0 else 1
            heats[links[j, up], _CONDUCTANCE] += conductance
            heats[links[j, 1 - up], _COMPRESSION] -= speed * heat
            if links[j, col.GROUP] == col.TIP:
                heats[links[j, 1 - up], _TIP] += speed * heat
