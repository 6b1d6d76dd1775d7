"""Meshes a case, and measures the mesh."""

from dataclasses import replace

from scrollmesh._support.progress import Progress
from scrollmesh.case import Case
from scrollmesh.geometry.checks.machine import build_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.phases import mesh_phases, phase_at
from scrollmesh.meshgen.survey import Quality, survey


def build_mesh(case: Case, *, angle: float | None = None) -> MovingMesh:
    """In layout "pocket", that of the phase which holds `angle`: by default the centre's."""
    return phase_at(build_phases(case), angle)


def build_phases(case: Case) -> list[MovingMesh]:
    scroll, settings = build_scroll(case.machine, case.port, case.housing), case.mesh
    if settings.y_plus is not None:
        settings = replace(settings, first_cell=settings.y_plus * _wall_unit(case, scroll))
    return mesh_phases(scroll, settings)


def _wall_unit(case: Case, scroll: Scroll) -> float:
    """Doubled, since y+ is taken at a cell's centre."""
    from scrollmesh.meshgen.resolution.wall_units import viscous_length

    return 2 * viscous_length(scroll, case.require_operation())


def measure_quality(
    case: Case, *, angle: float | None = None, progress: Progress | None = None
) -> Quality:
    """The worst cells over all steps, or at one crank angle in radians."""
    return survey(build_phases(case), angle, progress)
