"""Writes a complete rhoPimpleFoam case."""

import math
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from scrollmesh._support.progress import OnSize, Progress
from scrollmesh._support.results.staging import staged_folder
from scrollmesh.case import Case, case_to_toml
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.solving import solve_chamber
from scrollmesh.errors import InputError, JobError
from scrollmesh.exporters.foam_file import Entries, format_entries, write_dictionary
from scrollmesh.exporters.room import FOAM_MEMORY_PER_CELL, require_memory
from scrollmesh.fluids.duty import IdealGas
from scrollmesh.meshgen.boundaries import open_boundaries
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.moving_mesh import MovingMesh, describe_span
from scrollmesh.meshgen.parts import cell_range
from scrollmesh.meshgen.phases import phase_at
from scrollmesh.meshgen.survey import InvertedBetweenSteps
from scrollmesh.solver_coupling.gas import SolverGas, like_the_cfd, solver_gas
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.stored_grid import write_grid
from scrollmesh.solver_coupling.openfoam.write import motion, numerics
from scrollmesh.solver_coupling.openfoam.write.control import control
from scrollmesh.solver_coupling.openfoam.write.cost import revolution_seconds
from scrollmesh.solver_coupling.openfoam.write.export_warnings import export_warnings
from scrollmesh.solver_coupling.openfoam.write.fields import write_fields
from scrollmesh.solver_coupling.openfoam.write.film import film_options, flank_scale
from scrollmesh.solver_coupling.openfoam.write.film_friction import write_speed_table
from scrollmesh.solver_coupling.openfoam.write.laminar_throats import (
    CONSTRAINTS,
    laminar_zones,
    write_constraints,
    zone_name,
)
from scrollmesh.solver_coupling.openfoam.write.patches import floors, foam_patches
from scrollmesh.solver_coupling.openfoam.write.poly_mesh import write_poly_mesh
from scrollmesh.solver_coupling.openfoam.write.scripts import write_scripts
from scrollmesh.solver_coupling.openfoam.write.setup import Setup, choose_substeps
from scrollmesh.solver_coupling.openfoam.write.turbulence import (
    turbulence_properties,
    viscosity_limit,
)
from scrollmesh.solver_coupling.openfoam.write.valves import check_valves
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import WallVelocity, flank_edges
from scrollmesh.solver_coupling.schedule import Schedule, write_interval
from scrollmesh.solver_coupling.supplies import check_supplies

DEFAULT_REVOLUTIONS = 8
_BYTES_PER_CELL, _USUAL_SUBSTEPS = 150, 2
# Tried in turn, where cells would invert on the straight line from one frame to the next.
_DIVISIONS = (1, 2, 4, 8, 16)
# The solver's gas, the chamber model's result with it, and warnings on either.
_Model = tuple[SolverGas, Performance | None, list[str]]


@dataclass(frozen=True)
class FoamCase:
    """What `write_foam_case` wrote.

    Attributes:
        folder: The OpenFOAM case.
        cells: In its mesh.
        steps: The mesh's frames in a revolution.
        revolutions: The most that the solver may run.
        start_angle: The crank angle at time 0, in radians.
        end_time: In s.
        time_step: The solver's, in s.
        gas: "ideal" or "peng-robinson".
        density_error: That gas's largest error against CoolProp over the duty, as a fraction.
        warnings: Sentences on what the user should know before solving it.
        revolution_seconds: About how much CPU time the solver needs for a revolution, in s.
        heat_capacity_error: The gas's largest error in cp against CoolProp, as a fraction.
        conductivity_error: The same for its thermal conductivity.
    """

    folder: Path
    cells: int
    steps: int
    revolutions: float
    start_angle: float
    end_time: float
    time_step: float
    gas: str
    density_error: float
    warnings: tuple[str, ...]
    revolution_seconds: float = 0.0
    heat_capacity_error: float = 0.0
    conductivity_error: float = 0.0


def write_foam_case(
    case: Case,
    folder: str | os.PathLike[str],
    *,
    angle: float | None = None,
    revolutions: float | None = None,
    force: bool = False,
    progress: Progress | None = None,
    on_size: OnSize | None = None,
) -> FoamCase:
    """Write a complete OpenFOAM case, ready for rhoPimpleFoam.

    Args:
        case: The machine. It needs an [operation] table.
        folder: Where to write it.
        angle: The crank angle at time 0, in radians. By default 0, or in layout "pocket" the start
            of the centre's phase.
        revolutions: The most that the solver may run. By default 8, or in layout "pocket" to the
            end of the phase.
        force: Whether to replace an earlier result.
        progress: Called with the frames done and to do.
        on_size: Called with the bytes that will be written.

    Returns:
        The case's size, time step and gas.

    Raises:
        InputError: If the machine cannot be meshed, the fluid is not a gas throughout the duty, or
            the folder cannot take the case.
    """
    mesh = phase_at(build_phases(case, cfd=True), angle, case.require_operation().direction)
    check_valves(mesh.scroll)
    require_memory(mesh.cell_count, FOAM_MEMORY_PER_CELL)
    # These take seconds, so they wait until the folder and the disk have been checked.
    model = cache(partial(_predict, case))
    export = partial(
        _export, case, mesh, model, Path(folder), angle, revolutions, force, progress, on_size
    )
    for division in _DIVISIONS[:-1]:
        with suppress(InvertedBetweenSteps):
            return export(division)
    return export(_DIVISIONS[-1])


def _predict(case: Case) -> _Model:
    gas = solver_gas(case.require_operation())
    doubts = check_supplies(case, gas)
    try:
        return gas, solve_chamber(like_the_cfd(case, gas)), doubts
    except JobError as error:
        return gas, None, [*doubts, f"The fields start uniform. {error}"]


def _export(
    case: Case,
    mesh: MovingMesh,
    model: Callable[[], _Model],
    folder: Path,
    angle: float | None,
    revolutions: float | None,
    force: bool,
    progress: Progress | None,
    on_size: OnSize | None,
    division: int,
) -> FoamCase:
    """With `division` frames to each of the mesh's steps."""
    operation, steps = case.require_operation(), division * case.mesh.steps
    if angle is None:
        ends = mesh.angles[:: operation.direction]
        angle = 0.0 if mesh.is_periodic or not len(ends) else float(ends[0])
    schedule = Schedule(
        start_angle=angle,
        speed=operation.direction * operation.speed,
        frames_per_revolution=steps,
        frames_per_write=write_interval(steps, case.cfd.writes),
        substeps=1,
        periodic=mesh.is_periodic,
    )
    if mesh.is_periodic:
        schedule = schedule.lasting(DEFAULT_REVOLUTIONS if revolutions is None else revolutions)
    else:
        schedule = _within_phase(schedule, mesh, revolutions)
    planes = steps if mesh.is_periodic else schedule.frames
    planes += planes // schedule.frames_per_write
    nodes = sum(part.prisms.node_count for part in mesh.moving_parts)
    # Each flank has a velocity for each row, at up to three substeps.
    nodes += 2 * mesh.along * _USUAL_SUBSTEPS
    size = planes * nodes * motion.BYTES_PER_NODE + _BYTES_PER_CELL * mesh.cell_count
    grid = {
        "along": mesh.along,
        "rows": len(mesh.rows),
        "across": mesh.across,
        "openings": open_boundaries(mesh),
        "rows_per_throat": mesh.rows_per_throat,
    }
    record: dict[str, object] = {"grid": grid, "exported_case": case_to_toml(case)}
    record |= {"film": bool(mesh.films), "flank_scale": flank_scale(mesh)}
    record["shaft"] = Axes.of(mesh).shaft

    with staged_folder(
        folder, kind="foam", record=record, case_toml=case_to_toml(case), force=force, size=size
    ) as root:
        gas, prediction, trouble = model()
        schedule = replace(
            schedule, substeps=math.ceil(choose_substeps(case, mesh, gas) / division)
        )
        record["schedule"] = asdict(schedule)
        if on_size is not None:
            on_size(size)
        setup = Setup(case, operation, mesh, gas, schedule, prediction)
        record["energy_limits"] = setup.limits.energy
        record["laminar_stretches"] = _write(root, setup, progress)
    return FoamCase(
        folder=folder,
        cells=mesh.cell_count,
        steps=steps,
        revolutions=schedule.revolutions,
        start_angle=angle,
        end_time=schedule.end_time,
        time_step=schedule.time_step,
        gas="ideal" if isinstance(gas.model, IdealGas) else "peng-robinson",
        density_error=gas.density_error,
        warnings=(*trouble, *export_warnings(setup), *_path_warnings(folder)),
        revolution_seconds=revolution_seconds(setup),
        heat_capacity_error=gas.heat_capacity_error,
        conductivity_error=gas.conductivity_error,
    )


def check_path(folder: Path) -> None:
    if re.search(r"""[\s"'$]""", str(folder.resolve())):
        raise InputError(
            f"OpenFOAM cannot work in {folder.resolve()}, as the path has spaces, quotes or $. "
            "Move the folder before you run it."
        )


def _within_phase(schedule: Schedule, mesh: MovingMesh, revolutions: float | None) -> Schedule:
    """The mesh's boundaries change where a phase ends, and the solver cannot follow that."""
    left = abs(mesh.span[schedule.speed > 0] - schedule.start_angle) / math.tau
    most = math.floor(left * schedule.frames_per_revolution + 1e-6)
    frames = (
        most
        if revolutions is None
        else replace(schedule, frames_per_write=1).lasting(revolutions).frames
    )
    if not 0 < frames <= most:
        raise InputError(
            f"A run must stay within this mesh's range, {describe_span(mesh.span)}, which leaves "
            f"{math.floor(left * 1e3) / 1e3:g} revolutions from this angle. Change --angle or "
            "--revolutions."
        )
    every = min(schedule.frames_per_write, frames)
    frames = min(math.ceil(frames / every), most // every) * every
    return replace(schedule, frames=frames, frames_per_write=every)


def _write(root: Path, setup: Setup, progress: Progress | None) -> list[int]:
    """Returns the stretches of a revolution that have laminar throats."""
    mesh, schedule, settings = setup.mesh, setup.schedule, setup.case.cfd
    nodes, edges = mesh.nodes(schedule.start_angle), flank_edges(mesh)
    frames, axes = motion.FrameWriter(mesh, schedule, root), Axes.of(mesh)
    walls = WallVelocity(root, mesh.scroll, schedule, edges, axes)
    walls.write(frames.frames(progress))
    patches, throats = foam_patches(mesh, nodes, frames.at_port), {}
    if setup.prediction is not None and mesh.is_periodic and settings.turbulence != "laminar":
        throats = laminar_zones(mesh, schedule, setup.prediction.traces, setup.gas.viscosity)
    zones = {zone_name(stretch): cells for stretch, cells in throats.items()}
    if mesh.tip_gaps:
        zones[numerics.TIP_GAPS] = np.concatenate(
            [cell_range(mesh.parts, gap) for gap in mesh.tip_gaps]
        )
    films: Entries = {}
    if mesh.films:
        write_speed_table(root / "constant")
        films = film_options(setup, zones)
    if tip_gap := mesh.tip is not None:
        zones[numerics.PORT_LINING] = patches["channelInterface"].faces.owners
        first = {"timeStart": 0, "duration": 1.5 * schedule.frame_time / schedule.substeps}
        (root / "constant" / numerics.FIRST_STEP).write_text(format_entries(first))
    write_poly_mesh(
        mesh, axes.to_solver(mesh.extrude(nodes)), patches, root / "constant/polyMesh", zones
    )
    write_constraints(root, schedule, throats)
    write_grid(mesh, edges, root)
    motion.write_displacement(root, floors(patches))
    write_fields(root / "0", setup, patches)
    limits = setup.limits
    width = mesh.scroll.machine.channel_width
    functions = numerics.BLENDING if mesh.films else viscosity_limit(settings, limits.sound, width)
    for name, entries in {
        "constant/dynamicMeshDict": motion.DYNAMIC_MESH,
        "constant/thermophysicalProperties": setup.gas.thermophysical_properties(limits.energy),
        "constant/turbulenceProperties": turbulence_properties(settings, film=bool(films)),
        "constant/fvOptions": {
            **numerics.options(limits, tip_gap=tip_gap),
            **films,
            "#include": CONSTRAINTS,
        },
        "system/controlDict": control(
            setup.case, patches, open_boundaries(mesh), schedule, functions
        ),
        "system/fvSchemes": numerics.schemes(
            settings, schedule.step_angle, tip_gap=tip_gap, film=bool(films)
        ),
        "system/fvSolution": numerics.solution(
            limits, mesh.across, tip_gap=tip_gap, turbulence=settings.turbulence
        ),
    }.items():
        write_dictionary(root / name, entries)
    write_scripts(root, setup)
    (root / "case.foam").touch()
    return list(throats)


def _path_warnings(folder: Path) -> list[str]:
    try:
        check_path(folder)
    except InputError as error:
        return [str(error)]
    return []
