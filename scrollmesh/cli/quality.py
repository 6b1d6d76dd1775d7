"""The command `quality`."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_note, print_table, print_warnings, progress_bar
from scrollmesh.cli.options import (
    Angle,
    AsJson,
    CaseFile,
    CfdGrid,
    Force,
    SetOptions,
    read_angle,
    read_case,
)
from scrollmesh.errors import InputError

_Limit = Annotated[float | None, typer.Option(metavar="X", help="A limit.")]
_AngleLimit = Annotated[str | None, typer.Option(metavar="DEG", help="A limit, in degrees.")]


def quality(
    case_file: CaseFile,
    angle: Angle = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a page with plots.")
    ] = None,
    min_scaled_jacobian: _Limit = None,
    max_non_orthogonality: _AngleLimit = None,
    max_skewness: _Limit = None,
    max_aspect_ratio: _Limit = None,
    min_angle: _AngleLimit = None,
    max_volume_ratio: _Limit = None,
    max_volume_change: Annotated[
        float | None, typer.Option(metavar="X", help="A limit, as a fraction: 0.25 is 25 %.")
    ] = None,
    cfd: CfdGrid = False,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Show the worst cells over all steps. Exit with 1 if one is inverted or beyond a limit."""
    from scrollmesh.meshgen.quality.limits import check_limits, is_beyond

    given = {
        "scaled_jacobian": min_scaled_jacobian,
        "non_orthogonality": _read_degrees(max_non_orthogonality, "--max-non-orthogonality"),
        "skewness": max_skewness,
        "aspect_ratio": max_aspect_ratio,
        "min_angle": _read_degrees(min_angle, "--min-angle"),
        "volume_ratio": max_volume_ratio,
        "volume_change": max_volume_change,
    }
    limits = {name: limit for name, limit in given.items() if limit is not None}
    check_limits(limits)
    if angle is not None and max_volume_change is not None:
        raise InputError("--max-volume-change compares steps, so it cannot go with --angle.")
    case, at = read_case(case_file, overrides), read_angle(angle)
    with progress_bar("Measuring") as progress:
        if report is None:
            found = scrollmesh.measure_quality(case, angle=at, progress=progress, cfd=cfd)
        else:
            found = scrollmesh.write_quality_report(
                case, report, angle=at, limits=limits, force=force, progress=progress, cfd=cfd
            )
    print_warnings(found.warnings)
    findings = found.findings()
    if as_json:
        broken = [each.key for each, worst in findings if is_beyond(each, worst.value, limits)]
        print_json(
            {"steps": found.steps, "cells": found.cells, "valid": found.is_valid}
            | {measure.key: worst.value for measure, worst in findings}
            | {"where": {measure.key: asdict(worst) for measure, worst in findings}}
            | {"broken_limits": broken, "report": report, "warnings": found.warnings}
        )
    else:
        rows = [[f"{found.cells:,} cells", "Worst", "Angle [deg]", "Block", "x [mm]", "y [mm]"]]
        rows += [[m.title, f"{worst.value:.5g}", *worst.place_in_words()] for m, worst in findings]
        print_table(rows, align=">")
        if report is not None:
            print_note(f"Wrote {report}")
    found.require_valid(limits)


def _read_degrees(text: str | None, option: str) -> float | None:
    """Read an angle in degrees, from a bare number or from one with any unit of angle."""
    from scrollmesh.case import parse_angle

    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        return round(math.degrees(parse_angle(text, option)), 10)
