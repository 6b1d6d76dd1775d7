"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh

if TYPE_CHECKING:
    from scrollmesh.case import Case

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file, in TOML.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Override a key. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value, in SI units.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an earlier result.")]
Angle = Annotated[
    str | None,
    typer.Option("--angle", metavar="ANGLE", help='A crank angle with its unit, as in "90 deg".'),
]


def read_case(path: Path, overrides: list[str] | None) -> "Case":
    return scrollmesh.load_case(path, overrides or ())


def read_angle(text: str | None) -> float | None:
    from scrollmesh.case import parse_angle

    return None if text is None else parse_angle(text, "--angle")
