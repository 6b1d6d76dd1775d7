"""Writes all the files of an OpenFOAM case into a folder, stage by stage."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Bools, Ints
from scrollmesh._support.progress import Progress
from scrollmesh.exporters.foam_file import Entries, format_entries, write_dictionary
from scrollmesh.meshgen.boundaries import open_boundaries, plenum_joints
from scrollmesh.meshgen.parts import cell_range
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.stored_grid import write_grid
from scrollmesh.solver_coupling.openfoam.write import motion, numerics
from scrollmesh.solver_coupling.openfoam.write.control import control
from scrollmesh.solver_coupling.openfoam.write.fields import write_fields
from scrollmesh.solver_coupling.openfoam.write.film import film_options, viscosity_expression
from scrollmesh.solver_coupling.openfoam.write.film_friction import write_speed_table
from scrollmesh.solver_coupling.openfoam.write.gas_path.moving_valves import (
    VALVES_FILE,
    valve_zones,
)
from scrollmesh.solver_coupling.openfoam.write.gas_path.plenums import plenum_zones
from scrollmesh.solver_coupling.openfoam.write.gas_path.valves import (
    moving_valves,
    write_valve_files,
)
from scrollmesh.solver_coupling.openfoam.write.gas_properties import gas_properties
from scrollmesh.solver_coupling.openfoam.write.heated_walls import write_heated_walls
from scrollmesh.solver_coupling.openfoam.write.laminar_throats import (
    CONSTRAINTS,
    laminar_zones,
    write_constraints,
    zone_name,
)
from scrollmesh.solver_coupling.openfoam.write.patches import Patch, floors, foam_patches
from scrollmesh.solver_coupling.openfoam.write.poly_mesh import write_poly_mesh
from scrollmesh.solver_coupling.openfoam.write.scripts import write_scripts
from scrollmesh.solver_coupling.openfoam.write.setup import Setup
from scrollmesh.solver_coupling.openfoam.write.turbulence import (
    field_names,
    turbulence_properties,
    viscosity_limit,
)
from scrollmesh.solver_coupling.openfoam.write.viscous_work import VISCOUS_WORK, write_viscous_work
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import WallVelocity, flank_edges


def write_case_files(root: Path, setup: Setup, progress: Progress | None) -> list[int]:
    """Write all the files of an OpenFOAM case into `root`.

    It returns the numbers of those of a revolution's 36 equal stretches in which some flank gap is
    kept laminar.
    """
    mesh, schedule = setup.mesh, setup.schedule
    nodes, edges = mesh.nodes(schedule.start_angle), flank_edges(mesh)
    at_port, at_recess = _write_frames(root, setup, edges, progress)
    patches, throats = foam_patches(mesh, nodes, at_port, at_recess), _laminar_throats(setup)
    zones = _cell_zones(setup, patches, throats)
    films = film_options(setup, zones) if mesh.films else {}

    points = Axes.of(mesh).to_solver(mesh.extrude(nodes))
    write_poly_mesh(mesh, points, patches, root / "constant/polyMesh", zones)
    write_grid(mesh, edges, root)
    motion.write_displacement(root, floors(patches))
    write_fields(root / "0", setup, patches, write_heated_walls(root, setup, patches, edges))
    write_constraints(root, schedule, throats)
    _write_thin_cell_files(root, setup)
    write_valve_files(root, setup)
    if setup.case.cfd_is_heated:
        has_eddies = bool(field_names(setup.case.cfd, film=bool(mesh.films)))
        eddies = " + rho * nut" if has_eddies else ""
        write_viscous_work(root, patches, viscosity_expression(setup.gas) + eddies)
    _write_dictionaries(root, setup, patches, films)
    write_scripts(root, setup)
    (root / "case.foam").touch()
    return list(throats)


def _write_frames(
    root: Path, setup: Setup, edges: Mapping[str, Ints], progress: Progress | None
) -> tuple[Bools, Bools]:
    """Write the mesh's motion and the flanks' velocities, for each frame.

    `edges` has the pairs of nodes along each flank. It returns a mask of the fixed plate's faces
    that ever come near the port or another hole, and one of the floor's that come near the recess.
    """
    mesh, schedule = setup.mesh, setup.schedule
    frames = motion.FrameWriter(mesh, schedule, root)
    WallVelocity(root, mesh.scroll, schedule, edges, Axes.of(mesh)).write(frames.frames(progress))
    return frames.at_port, frames.at_recess


def _laminar_throats(setup: Setup) -> dict[int, Ints]:
    """Find the cells in the flank gaps to keep laminar, by the stretch of a revolution.

    It is empty for a laminar run, in layout "pocket", or with no result from the chamber model.
    """
    mesh, prediction = setup.mesh, setup.prediction
    if prediction is None or not mesh.is_periodic or setup.case.cfd.turbulence == "laminar":
        return {}
    return laminar_zones(mesh, setup.schedule, prediction.traces, setup.gas.viscosity)


def _cell_zones(
    setup: Setup, patches: Mapping[str, Patch], throats: Mapping[int, Ints]
) -> dict[str, Ints]:
    """Name the zones of cells for the options and monitors: throats, gaps, valves and plenums."""
    mesh = setup.mesh
    zones = {zone_name(stretch): cells for stretch, cells in throats.items()}
    if mesh.tip_gaps:
        gaps = [cell_range(mesh.parts, gap) for gap in mesh.tip_gaps]
        zones[numerics.TIP_GAPS] = np.concatenate(gaps)
    if _is_thin_at_port(setup):
        sliding = [name for name in ("channelInterface", "floorInterface") if name in patches]
        zones[numerics.PORT_LINING] = np.concatenate([patches[n].faces.owners for n in sliding])
    if mesh.layered_valves:
        zones |= valve_zones(moving_valves(setup))
    return zones | plenum_zones(mesh)


def _is_thin_at_port(setup: Setup) -> bool:
    """Tell whether the cells on the port's interface are thin, for a tip gap or for heat."""
    mesh = setup.mesh
    return mesh.tip is not None or (setup.case.cfd_is_heated and not mesh.is_conformal)


def _write_thin_cell_files(root: Path, setup: Setup) -> None:
    """Write the table that films read, and the time of the first step for thin cells."""
    if setup.mesh.films:
        write_speed_table(root / "constant")
    if _is_thin_at_port(setup):
        duration = 1.5 * setup.schedule.frame_time / setup.schedule.substeps
        first_step = format_entries({"timeStart": 0, "duration": duration})
        (root / "constant" / numerics.FIRST_STEP).write_text(first_step)


def _write_dictionaries(
    root: Path, setup: Setup, patches: Mapping[str, Patch], films: Entries
) -> None:
    """Write the solver's settings. `films` is the films' part of constant/fvOptions."""
    mesh, schedule, settings, limits = setup.mesh, setup.schedule, setup.case.cfd, setup.limits
    film, tip_gap, width = bool(mesh.films), mesh.tip is not None, mesh.scroll.machine.channel_width
    functions = numerics.BLENDING if film else viscosity_limit(settings, limits.sound, width)
    # The solver's state is read from the valves' monitors, so they come last.
    included = [VISCOUS_WORK] if setup.case.cfd_is_heated else []
    included += [VALVES_FILE] if mesh.layered_valves else []
    options = {
        **numerics.options(limits, tip_gap=tip_gap, thin_at_port=_is_thin_at_port(setup)),
        **films,
    }
    options["#include"] = [*included, CONSTRAINTS]
    for name, entries in {
        "constant/dynamicMeshDict": motion.DYNAMIC_MESH,
        "constant/thermophysicalProperties": gas_properties(setup.gas.model, limits.energy),
        "constant/turbulenceProperties": turbulence_properties(settings, film=film),
        "constant/fvOptions": options,
        "system/controlDict": control(
            setup.case,
            patches,
            [*open_boundaries(mesh), *plenum_joints(mesh)],
            schedule,
            functions,
            {"#include": included},
        ),
        "system/fvSchemes": numerics.schemes(
            settings, schedule.step_angle, tip_gap=tip_gap, film=film
        ),
        "system/fvSolution": numerics.solution(
            limits, mesh.across, tip_gap=tip_gap, turbulence=settings.turbulence
        ),
    }.items():
        write_dictionary(root / name, entries)
