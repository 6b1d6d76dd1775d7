"""The command `foam`."""

from dataclasses import asdict
from shlex import quote
from typing import Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_size, print_warnings, progress_bar
from scrollmesh.cli.options import (
    Angle,
    AsJson,
    CaseFile,
    Force,
    Output,
    SetOptions,
    read_angle,
    read_case,
)


def foam(
    case_file: CaseFile,
    output: Output,
    angle: Angle = None,
    revolutions: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            help="The longest run, rounded up to a written time: 8 by default. "
            "`run` stops once the cycle repeats.",
        ),
    ] = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a complete OpenFOAM case that starts at --angle."""
    from scrollmesh.exporters.room import refuse_at_once

    case = read_case(case_file, overrides)
    refuse_at_once(case, output, "foam", case.mesh.steps, force=force)
    with progress_bar("Writing frames") as progress:
        written = scrollmesh.write_foam_case(
            case,
            output,
            angle=read_angle(angle),
            revolutions=revolutions,
            force=force,
            progress=progress,
            on_size=print_size,
        )
    print_warnings(written.warnings)
    if as_json:
        print_json(asdict(written))
    else:
        print(f"Wrote a case of {written.cells:,} cells. Next: scrollmesh run {quote(str(output))}")
        print(
            f"A revolution will take roughly {_duration(written.revolution_seconds)} of one core."
        )
        if written.density_error:
            gas = written.gas.replace("peng-robinson", "Peng-Robinson")
            print(
                f"Its {gas} gas has CoolProp's density to {written.density_error:.2%}, "
                f"heat capacity to {written.heat_capacity_error:.1%} and conductivity to "
                f"{written.conductivity_error:.1%}."
            )


def _duration(seconds: float) -> str:
    """Write a time roughly, to one significant digit, as in "40 s", "20 min" or "3 h"."""
    size, unit = (1, "s") if seconds < 95 else (60, "min") if seconds < 5700 else (3600, "h")
    return f"{float(f'{seconds / size:.1g}'):g} {unit}"
