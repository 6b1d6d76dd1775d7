"""Plans a run's schedule: its first crank angle, its frames and its length."""

import math
from dataclasses import replace

from scrollmesh.case import Case
from scrollmesh.errors import InputError
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.spans import describe_span
from scrollmesh.solver_coupling.schedule import Schedule, write_interval


def plan_schedule(
    case: Case, mesh: MovingMesh, angle: float | None, revolutions: float | None, division: int
) -> Schedule:
    """Plan a run with `division` frames to each of the mesh's steps, and one substep so far.

    With no `angle`, it starts at 0 or at the start of a pocket's phase. With no `revolutions`, it
    lasts for one revolution or to the end of that phase.
    """
    operation, frames = case.require_operation(), division * case.mesh.steps
    if angle is None:
        ends = mesh.angles[:: operation.direction]
        angle = 0.0 if mesh.is_periodic or not len(ends) else float(ends[0])
    schedule = Schedule(
        start_angle=angle,
        speed=operation.direction * operation.speed,
        frames_per_revolution=frames,
        frames_per_write=write_interval(frames, case.cfd.writes),
        substeps=1,
        periodic=mesh.is_periodic,
    )
    if mesh.is_periodic:
        return schedule.lasting(1 if revolutions is None else revolutions)
    return _within_phase(schedule, mesh, revolutions)


def _within_phase(schedule: Schedule, mesh: MovingMesh, revolutions: float | None) -> Schedule:
    """End a pocket's run at a written time within its phase, or refuse one that would leave it.

    The mesh's boundaries change where a phase ends, and the solver cannot follow that.
    """
    end = mesh.span[1] if schedule.speed > 0 else mesh.span[0]
    left = abs(end - schedule.start_angle) / math.tau
    frames = most = math.floor(left * schedule.frames_per_revolution + 1e-6)
    if revolutions is not None:
        frames = replace(schedule, frames_per_write=1).lasting(revolutions).frames
    if not 0 < frames <= most:
        raise InputError(
            f"A run must stay within this mesh's range, {describe_span(mesh.span)}, which leaves "
            f"{math.floor(left * 1e3) / 1e3:g} revolutions from this angle. Change --angle or "
            "--revolutions."
        )
    every = min(schedule.frames_per_write, frames)
    frames = min(math.ceil(frames / every), most // every) * every
    return replace(schedule, frames=frames, frames_per_write=every)
