"""Everything that the OpenFOAM case is written from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrollmesh.case import Case
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.fluids.duty import Operation
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.write.limits import Limits, limits
from scrollmesh.solver_coupling.schedule import Schedule

# How much of a flank gap's half throat a contact may travel in one time step. At 0.11 even rows
# have diverged at a closing mouth. So has a tip gap's lining. Without one, rows that travel keep
# the flow nearly steady in their cells.
_THROAT_SHARE, _TRAVELLING_SHARE = 0.08, 0.16
# How many of the shortest cells along a flank gap sound may cross in one time step.
_COURANT = 150
# Beyond this half angle of throat, viscosity damps a choked gap so little that it needs fewer.
_WIDE_THROAT = 0.18


@dataclass(frozen=True, eq=False)
class Setup:
    case: Case
    operation: Operation
    mesh: MovingMesh
    gas: SolverGas
    schedule: Schedule
    # The chamber model's periodic state, where it has one.
    prediction: Performance | None

    @cached_property
    def limits(self) -> Limits:
        return limits(self.case, self.gas, self.mesh.scroll.volume_ratio)


def choose_substeps(case: Case, mesh: MovingMesh, gas: SolverGas) -> int:
    """The gaps choke, so the speed of sound in their shortest cells limits the time step."""
    if case.cfd.substeps is not None:
        return case.cfd.substeps
    operation, machine, wrap = case.require_operation(), mesh.scroll.machine, mesh.scroll.guide.wrap
    sound = gas.sound_speed(operation)
    # Cells round a smaller nose are few, and take their size from the concave wall.
    convex = max(wrap.convex_radius, machine.orbit_radius / 10)
    radii = np.array([convex, max(wrap.concave_radius, machine.channel_width)])
    shortest = 2 * radii.prod() / radii.sum() * mesh.throat_spacing
    share = _TRAVELLING_SHARE if case.mesh.rows_travel and mesh.tip is None else _THROAT_SHARE
    courant = _COURANT * min(1.0, _WIDE_THROAT / mesh.scroll.throat_angle) ** 1.5
    longest = min(courant * shortest / sound * operation.speed, share * mesh.scroll.throat_angle)
    return math.ceil(case.mesh.step / longest - 1e-9)
