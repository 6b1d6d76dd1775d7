"""Meshes a case, measures the mesh and writes it."""

import os
from dataclasses import dataclass
from pathlib import Path

from scrollmesh.case import Case, case_to_toml
from scrollmesh.exporters.staging import staged_folder
from scrollmesh.geometry.checks import build_scroll
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.quality import Quality, survey
from scrollmesh.progress import Progress


@dataclass(frozen=True)
class MeshSeries:
    """What `write_mesh` wrote. Cells and points are those of one step."""

    folder: Path
    steps: int
    cells: int
    points: int


def build_mesh(case: Case) -> MovingMesh:
    return MovingMesh(build_scroll(case.machine, case.port), case.mesh)


def measure_quality(
    case: Case, *, angle: float | None = None, progress: Progress | None = None
) -> Quality:
    """The worst cells over a revolution, or at one crank angle in radians."""
    return survey(build_mesh(case), angle, progress)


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

    mesh = build_mesh(case)
    angles = mesh.angles.tolist() if angle is None else [angle]
    with staged_folder(
        Path(folder),
        kind="mesh",
        record={"mesh_format": "vtu", "steps": len(angles), "cells": mesh.cell_count},
        case_toml=case_to_toml(case),
        force=force,
        size=len(angles) * vtu_size(mesh),
    ) as root:
        write_vtu_series(mesh, angles, root, progress)
    return MeshSeries(Path(folder), len(angles), mesh.cell_count, mesh.point_count)
