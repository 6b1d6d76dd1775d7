"""Writes a complete rhoPimpleFoam case."""

import math
import os
from dataclasses import asdict, dataclass
from importlib import resources
from pathlib import Path

from scrollmesh.case import Case, case_to_toml
from scrollmesh.errors import InputError
from scrollmesh.exporters.foam_file import write_dictionary
from scrollmesh.exporters.poly_mesh import write_poly_mesh
from scrollmesh.exporters.staging import staged_folder
from scrollmesh.jobs.meshing import build_mesh
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.progress import Progress
from scrollmesh.solver_coupling import motion, numerics
from scrollmesh.solver_coupling.control import control
from scrollmesh.solver_coupling.fields import write_fields
from scrollmesh.solver_coupling.gas import SolverGas, solver_gas
from scrollmesh.solver_coupling.schedule import Schedule

_MOST_REVOLUTIONS = 1000


@dataclass(frozen=True)
class FoamCase:
    """What `write_foam_case` wrote."""

    folder: Path
    cells: int
    steps: int
    revolutions: float
    end_time: float
    density_error: float
    warnings: tuple[str, ...]


def write_foam_case(
    case: Case,
    folder: str | os.PathLike[str],
    *,
    angle: float = 0.0,
    revolutions: float = 3,
    force: bool = False,
    progress: Progress | None = None,
) -> FoamCase:
    """Write an OpenFOAM case that starts at crank angle `angle`, in radians."""
    operation = case.require_operation()
    if not 0 < revolutions <= _MOST_REVOLUTIONS:
        raise InputError(f"--revolutions must be above 0 and at most {_MOST_REVOLUTIONS}.")
    folder = Path(folder)
    mesh = build_mesh(case)
    gas = solver_gas(operation)
    steps = case.mesh.steps
    frames = max(1, math.ceil(revolutions * steps - 1e-6))
    schedule = Schedule(angle, operation.direction * operation.speed, steps, frames)
    size = steps * (mesh.along + 1) * (mesh.across + 1) * motion.BYTES_PER_NODE

    with staged_folder(
        folder,
        kind="foam",
        record={"schedule": asdict(schedule)},
        case_toml=case_to_toml(case),
        force=force,
        size=size + 130 * mesh.cell_count,
    ) as root:
        near_port = motion.write_frames(mesh, schedule, root, progress)
        write_poly_mesh(mesh, mesh.plane(angle), near_port, root / "constant/polyMesh")
        write_fields(root / "0", mesh.scroll, operation, gas, schedule)
        for name, entries in {
            "constant/dynamicMeshDict": motion.DYNAMIC_MESH,
            "constant/thermophysicalProperties": gas.thermophysical_properties(),
            "constant/turbulenceProperties": numerics.TURBULENCE,
            "constant/fvOptions": numerics.options(gas),
            "system/controlDict": control(schedule),
            "system/fvSchemes": numerics.SCHEMES,
            "system/fvSolution": numerics.solution(operation),
        }.items():
            write_dictionary(root / name, entries)
        _copy_script("Allrun", root)
        (root / "case.foam").touch()
    return FoamCase(
        folder=folder,
        cells=mesh.cell_count,
        steps=steps,
        revolutions=frames / steps,
        end_time=schedule.end_time,
        density_error=gas.density_error,
        warnings=_warnings(mesh, gas),
    )


def _copy_script(name: str, root: Path) -> None:
    script = root / name
    script.write_bytes((resources.files(__package__) / "templates" / name).read_bytes())
    mode = script.stat().st_mode
    script.chmod(mode | (mode & 0o444) >> 2)


def _warnings(mesh: MovingMesh, gas: SolverGas) -> tuple[str, ...]:
    machine, found = mesh.scroll.machine, []
    shortfall = machine.orbit_radius * (1 - math.cos(mesh.settings.step / 2))
    if shortfall > 0.02 * machine.flank_gap:
        found.append(
            "The solver moves the mesh in straight lines between steps, which widens the flank "
            f"gap by up to {shortfall / machine.flank_gap:.0%}. Shorten mesh.step."
        )
    if gas.density_error > 0.01:
        found.append(
            f"The solver's gas differs from CoolProp by up to {gas.density_error:.1%} in density."
        )
    return tuple(found)
