"""Meshes a case, measures the mesh and writes it."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from scrollmesh.case import Case, case_to_toml
from scrollmesh.exporters.staging import staged_folder
from scrollmesh.geometry.checks import build_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh, choose_steps, mesh_stages, stage_at
from scrollmesh.meshgen.quality import Quality, survey
from scrollmesh.progress import Progress


@dataclass(frozen=True)
class MeshSeries:
    """What `write_mesh` wrote. Cells and points are those of one step."""

    folder: Path
    steps: int
    cells: int
    points: int
    warnings: tuple[str, ...]


def build_mesh(case: Case, *, angle: float | None = None) -> MovingMesh:
    """In layout "pocket", that of the stage which holds `angle`: by default the centre's."""
    return stage_at(build_stages(case), angle)


def build_stages(case: Case) -> list[MovingMesh]:
    scroll, settings = build_scroll(case.machine, case.port), case.mesh
    if settings.y_plus is not None:
        settings = replace(settings, first_cell=settings.y_plus * _wall_unit(case, scroll))
    return mesh_stages(scroll, settings)


def _wall_unit(case: Case, scroll: Scroll) -> float:
    """Doubled, since y+ is taken at a cell's centre."""
    from scrollmesh.chamber.wall_units import viscous_length

    return 2 * viscous_length(scroll, case.require_operation())


def measure_quality(
    case: Case, *, angle: float | None = None, progress: Progress | None = None
) -> Quality:
    """The worst cells over all steps, or at one crank angle in radians."""
    return survey(build_stages(case), angle, progress)


def write_mesh(
    case: Case,
    folder: str | os.PathLike[str],
    *,
    angle: float | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> MeshSeries:
    """Write a VTU file for each step, or for one crank angle in radians, and mesh.pvd."""
    from scrollmesh.exporters.vtu_series import vtu_size, write_vtu_series

    steps = choose_steps(build_stages(case), angle)
    mesh = steps[0][0]
    with staged_folder(
        Path(folder),
        kind="mesh",
        record={"mesh_format": "vtu", "steps": len(steps), "cells": mesh.cell_count},
        case_toml=case_to_toml(case),
        force=force,
        size=len(steps) * vtu_size(mesh),
    ) as root:
        write_vtu_series(steps, root, progress)
    return MeshSeries(Path(folder), len(steps), mesh.cell_count, mesh.point_count, mesh.warnings)
