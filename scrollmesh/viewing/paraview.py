"""Writes a solved run as a series of VTK files, which ParaView plays with the motion."""

import math
import os
from pathlib import Path

import numpy as np
import pyvista as pv

from scrollmesh._support.progress import Progress, counted
from scrollmesh._support.results.staging import staged_folder
from scrollmesh.case import case_to_toml
from scrollmesh.errors import InputError
from scrollmesh.exporters.formats.series import write_pvd
from scrollmesh.reports.colourings import WALL_COLOURINGS
from scrollmesh.solver_coupling.solver import open_run
from scrollmesh.viewing.frame import Frame
from scrollmesh.viewing.sources import RunFrames

_FIELDS = ("block", "pressure", "temperature", "velocity", "density", "mach")
# Measured, for both files of a written time, with some to spare.
_BYTES_A_CELL = 150


def save_paraview(
    run: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    force: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Write a solved run's last revolution, or all of a pocket's run, for ParaView.

    `flow.pvd` lists the moving cells with their fields, and `walls.pvd` the walls with their y+
    and heat flux. Both are in SI units and in the machine's axes, with the run's own time. It needs
    neither OpenFOAM nor OpenGL.

    Args:
        run: The folder of a run, solved on any number of cores.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.
        progress: Called with the written times done and their total.

    Returns:
        The path of `flow.pvd`.

    Raises:
        InputError: `run` is not a solved run, or the folder is taken, or its disk is too full.
        JobError: A file of the run cannot be read. An earlier result is then left whole.
    """
    run, folder = Path(run), Path(folder)
    if not run.is_dir():
        raise InputError(
            f"--paraview needs the folder of a solved case, and {run} is not one. For a grid "
            "alone, use `scrollmesh mesh`."
        )
    frames = RunFrames(open_run(run))
    if run.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{run} would be lost when {folder} is replaced. Choose another folder.")
    count, cells = len(frames.angles), frames.at(frames.first_angle).grid.n_cells
    on_walls = [name for name in WALL_COLOURINGS if name in frames.colours]
    with staged_folder(
        folder,
        kind="paraview",
        record={"steps": count, "cells": cells},
        case_toml=case_to_toml(frames.case),
        force=force,
        size=_BYTES_A_CELL * cells * count,
    ) as root:
        for step, angle in enumerate(counted(frames.angles.tolist(), count, progress)):
            frame = frames.at(angle)
            flow = frame.to_pyvista([*_FIELDS, *frames.turbulence_fields])
            for name, grid in (("flow", flow), ("walls", _walls(frame, on_walls))):
                grid.field_data["crank_angle_deg"] = [round(math.degrees(angle), 9)]
                grid.save(root / f"{name}_{step:04d}.vtu")
        for name in ("flow", "walls"):
            files = [f"{name}_{step:04d}.vtu" for step in range(count)]
            times = [f"{time:.12g}" for time in frames.times]
            write_pvd(root / f"{name}.pvd", zip(times, files, strict=True))
    return folder / "flow.pvd"


def _walls(frame: Frame, names: list[str]) -> pv.UnstructuredGrid:
    """Build a mesh of the cells' faces that lie on walls, with the wall fields `names`."""
    fields = {name: frame.in_cells(frame.field(name)) for name in names}
    is_wall = ~np.isnan(fields["y_plus"])
    used, quads = np.unique(frame.faces(*np.nonzero(is_wall)), return_inverse=True)
    walls = pv.UnstructuredGrid({pv.CellType.QUAD: quads.reshape(-1, 4)}, frame.grid.points[used])
    for name, values in fields.items():
        walls.cell_data[name] = values[is_wall]
    return walls
