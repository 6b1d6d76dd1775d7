"""Writes a complete rhoPimpleFoam case."""

import math
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path

from scrollmesh._support.progress import OnSize, Progress
from scrollmesh._support.results.staging import staged_folder
from scrollmesh.case import Case, case_to_toml
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.solving import solve_chamber, with_wall_table
from scrollmesh.errors import InputError, JobError
from scrollmesh.exporters.room import FOAM_MEMORY_PER_CELL, require_memory
from scrollmesh.fluids.duty import IdealGas
from scrollmesh.meshgen.boundaries import open_boundaries
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.phases import phase_at
from scrollmesh.meshgen.survey import InvertedBetweenSteps
from scrollmesh.solver_coupling.gas import SolverGas, like_the_cfd, solver_gas
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.write.case_files import write_case_files
from scrollmesh.solver_coupling.openfoam.write.cost import case_bytes, revolution_seconds
from scrollmesh.solver_coupling.openfoam.write.export_warnings import export_warnings
from scrollmesh.solver_coupling.openfoam.write.film import flank_scale
from scrollmesh.solver_coupling.openfoam.write.setup import Setup, choose_substeps
from scrollmesh.solver_coupling.openfoam.write.timing import plan_schedule
from scrollmesh.solver_coupling.schedule import Schedule
from scrollmesh.solver_coupling.supplies import check_supplies

DEFAULT_REVOLUTIONS = 8
# The frames to each of the mesh's steps. They are tried in turn, where cells would invert on the
# straight line from one frame to the next.
_DIVISIONS = (1, 2, 4, 8, 16)
# The solver's gas, the chamber model's result with it, and warnings on either.
_Model = tuple[SolverGas, Performance | None, list[str]]


@dataclass(frozen=True)
class FoamCase:
    """What `write_foam_case` wrote.

    Attributes:
        folder: The OpenFOAM case.
        cells: The number of cells in its mesh.
        steps: The mesh's frames in a revolution.
        revolutions: The most that the solver may run.
        start_angle: The crank angle at time 0, in radians.
        end_time: The time at which the run ends, in s.
        time_step: The solver's time step, in s.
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
        case: The machine. It needs an [operation] table. Walls from conduction are found by the
            chamber model, and the folder's case has them as a table.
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
    case = with_wall_table(case)
    mesh = phase_at(build_phases(case, cfd=True), angle, case.require_operation().direction)
    require_memory(mesh.cell_count, FOAM_MEMORY_PER_CELL)
    # These take seconds, so they wait until the folder and the disk have been checked.
    model = cache(partial(_predict, case))
    if revolutions is None and mesh.is_periodic:
        revolutions = DEFAULT_REVOLUTIONS

    def export(division: int) -> FoamCase:
        schedule = plan_schedule(case, mesh, angle, revolutions, division)
        return _export(case, mesh, model, schedule, Path(folder), force, progress, on_size)

    for division in _DIVISIONS[:-1]:
        with suppress(InvertedBetweenSteps):
            return export(division)
    return export(_DIVISIONS[-1])


def _predict(case: Case) -> _Model:
    """Fit the solver's gas, and solve the chamber model with it for the CFD's first state.

    It returns the gas, the model's result and warnings. The result is None if the model fails.
    """
    gas = solver_gas(case.require_operation())
    warnings = check_supplies(case, gas)
    try:
        return gas, solve_chamber(like_the_cfd(case, gas)), warnings
    except JobError as error:
        return gas, None, [*warnings, f"The fields start uniform. {error}"]


def _export(
    case: Case,
    mesh: MovingMesh,
    model: Callable[[], _Model],
    schedule: Schedule,
    folder: Path,
    force: bool,
    progress: Progress | None,
    on_size: OnSize | None,
) -> FoamCase:
    """Check the folder, choose the time step for a `schedule`, and write the case into it.

    `model` gives the gas, the chamber model's result and warnings. It is slow, so it is called only
    once the folder has been checked.
    """
    size, record = case_bytes(mesh, schedule, has_table=bool(case.walls)), _record(case, mesh)
    with staged_folder(
        folder, kind="foam", record=record, case_toml=case_to_toml(case), force=force, size=size
    ) as root:
        gas, prediction, warnings = model()
        division = schedule.frames_per_revolution // case.mesh.steps
        substeps = math.ceil(choose_substeps(case, mesh, gas) / division)
        schedule = replace(schedule, substeps=substeps)
        record["schedule"] = asdict(schedule)
        if on_size is not None:
            on_size(size)
        setup = Setup(case, case.require_operation(), mesh, gas, schedule, prediction)
        record["energy_limits"] = setup.limits.energy
        record["laminar_stretches"] = write_case_files(root, setup, progress)
    return FoamCase(
        folder=folder,
        cells=mesh.cell_count,
        steps=schedule.frames_per_revolution,
        revolutions=schedule.revolutions,
        start_angle=schedule.start_angle,
        end_time=schedule.end_time,
        time_step=schedule.time_step,
        gas="ideal" if isinstance(gas.model, IdealGas) else "peng-robinson",
        density_error=gas.density_error,
        warnings=(*warnings, *export_warnings(setup), *_path_warnings(folder)),
        revolution_seconds=revolution_seconds(setup),
        heat_capacity_error=gas.heat_capacity_error,
        conductivity_error=gas.conductivity_error,
    )


def _record(case: Case, mesh: MovingMesh) -> dict[str, object]:
    """Describe the case and its mesh for the folder's record, which later commands read."""
    return {
        "grid": {
            "along": mesh.along,
            "rows": len(mesh.rows),
            "across": mesh.across,
            "openings": open_boundaries(mesh),
            "rows_per_throat": mesh.rows_per_throat,
        },
        "exported_case": case_to_toml(case),
        "film": bool(mesh.films),
        "moving_valves": sorted(mesh.layered_valves),
        "flank_scale": flank_scale(mesh),
        "shaft": Axes.of(mesh).shaft,
    }


def check_path(folder: Path) -> None:
    """Refuse a folder whose path OpenFOAM cannot take: one with spaces, quotes or $."""
    if re.search(r"""[\s"'$]""", str(folder.resolve())):
        raise InputError(
            f"OpenFOAM cannot work in {folder.resolve()}, as the path has spaces, quotes or $. "
            "Move the folder before you run it."
        )


def _path_warnings(folder: Path) -> list[str]:
    """Give `check_path`'s refusal as a warning, since the folder can still be moved."""
    try:
        check_path(folder)
    except InputError as error:
        return [str(error)]
    return []
