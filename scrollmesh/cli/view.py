"""The command `view`."""

from pathlib import Path
from typing import Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json
from scrollmesh.cli.options import (
    Angle,
    AsJson,
    CaseFile,
    Force,
    Overrides,
    read_angle,
    read_case,
)
from scrollmesh.errors import InputError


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
