"""The commands `mesh`, `quality` and `view`."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_table, print_warnings, progress_bar
from scrollmesh.cli.options import (
    Angle,
    AsJson,
    CaseFile,
    Force,
    Output,
    Overrides,
    read_angle,
    read_case,
)
from scrollmesh.errors import InputError


def mesh(
    case_file: CaseFile,
    output: Output,
    angle: Angle = None,
    mesh_format: Annotated[str, typer.Option("--format", metavar="F", help="vtu")] = "vtu",
    overrides: Overrides = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the mesh at every step, or at one angle."""
    if mesh_format.lower() != "vtu":
        raise InputError(f"--format: {mesh_format!r} cannot be written yet. Use vtu.")
    case = read_case(case_file, overrides)
    with progress_bar("Meshing") as progress:
        series = scrollmesh.write_mesh(
            case, output, angle=read_angle(angle), force=force, progress=progress
        )
    print_warnings(series.warnings)
    if as_json:
        print_json(asdict(series))
    else:
        steps = "1 step" if series.steps == 1 else f"{series.steps} steps"
        print(f"Wrote {steps} of {series.cells:,} cells. Open {output / 'mesh.pvd'} in ParaView.")


def quality(
    case_file: CaseFile, angle: Angle = None, overrides: Overrides = None, as_json: AsJson = False
) -> None:
    """Show the worst cells over all steps, and where they are."""
    case = read_case(case_file, overrides)
    with progress_bar("Measuring") as progress:
        found = scrollmesh.measure_quality(case, angle=read_angle(angle), progress=progress)
    measures = [
        ("min_scaled_jacobian", "Least scaled Jacobian", found.scaled_jacobian),
        (
            "min_scaled_jacobian_between_steps",
            "  halfway between steps",
            found.scaled_jacobian_between_steps,
        ),
        ("max_non_orthogonality_deg", "Non-orthogonality [deg]", found.non_orthogonality),
        ("max_skewness", "Skewness", found.skewness),
        ("max_aspect_ratio", "Aspect ratio", found.aspect_ratio),
        ("max_volume_change", "Volume change in a step", found.volume_change),
    ]
    print_warnings(found.warnings)
    present = [(key, label, worst) for key, label, worst in measures if worst is not None]
    if as_json:
        print_json(
            {"steps": found.steps, "cells": found.cells, "valid": found.is_valid}
            | {key: worst.value for key, _, worst in present}
            | {"where": {key: asdict(worst) for key, _, worst in present}}
        )
    else:
        rows = [[f"{found.cells:,} cells", "Worst", "Angle [deg]", "Block", "x [mm]", "y [mm]"]]
        for _, label, worst in present:
            place = [str(worst.block), *(f"{1e3 * x:.2f}" for x in worst.position)]
            rows.append([label, f"{worst.value:.4g}", f"{math.degrees(worst.angle):.2f}", *place])
        print_table(rows, align=">")
    found.require_valid()


def view(
    case_file: CaseFile,
    screenshot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="The picture to write.")
    ] = None,
    angle: Angle = None,
    overrides: Overrides = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Draw the grid, coloured by its quality."""
    case = read_case(case_file, overrides)
    if screenshot is None:
        raise InputError("There is no interactive window yet. Pass --screenshot FILE.png.")
    path = scrollmesh.save_screenshot(case, screenshot, angle=read_angle(angle), force=force)
    if as_json:
        print_json({"file": path})
    else:
        print(f"Wrote {path}")
