"""Records how each chamber exchanges heat with the walls, for the traces."""

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import compression_heat, heat_flows
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.gap_heat import gap_heat
from scrollmesh.chamber.solver.workspace import Workspace

# The record's columns, by their names in `Traces`. Heats are in W, and the conductance in W/K.
HEATS = "wall_heat", "compression_heat", "tip_heat", "gap_conductance"
WALL, _COMPRESSION, _TIP, _CONDUCTANCE = range(len(HEATS))


@lean_kernel
def record_heats(physics: Physics, links: Ints, work: Workspace, heats: Floats) -> None:
    """Fill `heats`, as (chamber, one of `HEATS`), from the solved state in `work`."""
    states, chambers, speed = work.states, work.chambers, physics.speed
    for k in range(len(chambers)):
        heats[k, WALL] = speed * heat_flows(physics, states, chambers, k)[0]
        heats[k, _COMPRESSION] = speed * compression_heat(physics, states, chambers, k)
        heats[k, _TIP] = heats[k, _CONDUCTANCE] = 0.0
    for j in range(len(links)):
        mass = work.flows[j, col.MASS]
        up, down, heat, conductance = gap_heat(
            physics, states, chambers, work.paths, links, j, mass
        )
        if conductance > 0:
            heats[down, WALL] += speed * heat
            heats[up, _CONDUCTANCE] += conductance
            if links[j, col.GROUP] == col.TIP:
                heats[down, _TIP] += speed * heat
