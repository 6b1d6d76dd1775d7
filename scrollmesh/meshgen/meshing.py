"""Meshes a case, and measures the mesh."""

from dataclasses import replace

from scrollmesh._support.progress import Progress
from scrollmesh.case import Case
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.phases import mesh_phases, phase_at
from scrollmesh.meshgen.pipes.valve_layers import layered_valves
from scrollmesh.meshgen.resolution.heated_walls import HeatedWalls
from scrollmesh.meshgen.resolution.solver_needs import RHO_PIMPLE_FOAM
from scrollmesh.meshgen.survey import Quality, survey


def build_mesh(case: Case, *, angle: float | None = None, cfd: bool = False) -> MovingMesh:
    """Build a case's moving mesh: one connectivity, and its points at any crank angle.

    Layout "machine" has one mesh for the whole revolution. Layout "pocket" has one for each phase
    of the pockets' life: suction, sealed and centre. The cells are not checked here; see
    `measure_quality`.

    Args:
        case: The machine and its mesh settings. Only `mesh.y_plus` needs an operating point.
        angle: In layout "pocket", a crank angle in rad that picks the phase. By default the centre.
        cfd: Whether to build the grid that `write_foam_case` solves, whose tip gaps follow
            `cfd.tip_model`, and which is finer on heated walls. Otherwise the gaps are resolved.

    Returns:
        The mesh.

    Raises:
        InputError: The machine cannot be built or meshed as asked, or no phase covers `angle`.
    """
    return phase_at(build_phases(case, cfd=cfd), angle)


def build_phases(case: Case, *, cfd: bool = False) -> list[MovingMesh]:
    """Build the mesh of each phase, in order of crank angle. Layout "machine" has only one.

    Layout "pocket" has up to three: suction, sealed and centre. `cfd` is as in `build_mesh`.
    """
    scroll, settings = case_scroll(case), case.mesh
    if settings.y_plus is not None:
        settings = replace(settings, first_cell=settings.y_plus * _wall_unit(case, scroll))
    valves = layered_valves(case, scroll) if cfd else frozenset()
    film, heated = cfd and case.has_film, _heated_walls(case) if cfd else None
    return mesh_phases(scroll, settings, RHO_PIMPLE_FOAM, film=film, valves=valves, heated=heated)


def _heated_walls(case: Case) -> HeatedWalls | None:
    """Choose the cells for the CFD's heated walls. None if there are none, or the case chooses."""
    from scrollmesh.meshgen.resolution.wall_units import thermal_depth

    if not case.cfd_is_heated or case.mesh.sets_wall_spacing:
        return None
    is_laminar = case.cfd.turbulence == "laminar"
    depth = thermal_depth(case.require_operation()) if is_laminar else None
    return HeatedWalls(case.mesh.preset, depth)


def _wall_unit(case: Case, scroll: Scroll) -> float:
    """Estimate the height of a wall cell whose centre has y+ = 1, in m: two viscous lengths."""
    from scrollmesh.meshgen.resolution.wall_units import viscous_length

    return 2 * viscous_length(scroll, case.require_operation())


def measure_quality(
    case: Case, *, angle: float | None = None, progress: Progress | None = None, cfd: bool = False
) -> Quality:
    """Find the worst cell by each measure of quality. An inverted cell is reported, not raised.

    Args:
        case: The machine and its mesh settings.
        angle: One crank angle, in rad. By default every step, and halfway between the steps.
        progress: Called with the steps done and their total.
        cfd: Whether to measure the grid that `write_foam_case` solves, as in `build_mesh`.

    Returns:
        Each measure's worst value, and where it is.

    Raises:
        InputError: The machine cannot be built or meshed as asked.
        JobError: No grid was found for the centre, or round a conformal pipe.
    """
    return survey(build_phases(case, cfd=cfd), angle, progress)
