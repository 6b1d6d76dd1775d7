"""The command `quality`."""

import math
from dataclasses import asdict

import scrollmesh
from scrollmesh.cli.console import print_json, print_table, print_warnings, progress_bar
from scrollmesh.cli.options import (
    Angle,
    AsJson,
    CaseFile,
    Overrides,
    read_angle,
    read_case,
)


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
