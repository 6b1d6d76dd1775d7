"""The CFD's port flow and forces at every time step, with the chamber model's signs."""

from dataclasses import dataclass

from scrollmesh._support.arrays import Floats, dot
from scrollmesh.solver_coupling.openfoam.read.history import History


@dataclass(frozen=True, eq=False)
class StepTraces:
    times: Floats
    angles: Floats
    port_flow: Floats
    axial_force: Floats
    radial_force: Floats
    tangential_force: Floats
    torque: Floats


def step_traces(history: History, start: float) -> StepTraces:
    port = history.flows["port"].within(start, history.end)
    last = slice(-len(port.times), None)
    angles, radius = history.angles(port.times), history.scroll.machine.orbit_radius
    torque = history.torque().values[last]
    return StepTraces(
        times=port.times,
        angles=angles,
        port_flow=history.direction * port.values[:, 0],
        axial_force=-history.pressure_force()[last, 2],
        radial_force=-dot(history.force()[last], history.scroll.offset(angles)) / radius,
        tangential_force=torque / radius,
        torque=torque,
    )
