"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scrollmesh
from scrollmesh.cli.console import print_note

if TYPE_CHECKING:
    from scrollmesh.case import Case

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file, in TOML.")]
SetOptions = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Override a key. May be repeated."),
]
ColumnOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=KEY",
        help='Read the table\'s column NAME as KEY, as in "p1=inlet_pressure [bar]". The unit is '
        'optional, and the key "ignore" leaves the column out. May be repeated.',
    ),
]
CfdGrid = Annotated[
    bool, typer.Option("--cfd", help="Take the grid that `foam` solves, with its tip films.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value, in SI units.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]
Force = Annotated[
    bool, typer.Option("--force", help="Replace an earlier result, and all in its folder.")
]
Angle = Annotated[
    str | None,
    typer.Option("--angle", metavar="ANGLE", help='A crank angle with its unit, as in "90 deg".'),
]
NewCase = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE.toml", help="The case to write.")
]
Report = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Also write tables and plots here."),
]
ReportBeside = Annotated[
    Path | None,
    typer.Option("--report", metavar="DIR", help="For tables and plots. By default FILE-report."),
]
ModelName = Annotated[
    str | None,
    typer.Option("--model", metavar="MODEL", help='"chamber" or "semi-empirical".'),
]
Cores = Annotated[int | None, typer.Option("--cores", metavar="N", help="By default all.")]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster instead."),
]


def read_case(path: Path, overrides: list[str] | None, model: str | None = None) -> "Case":
    """Load a case file with the --set options, and with the model that --model names."""
    chosen = [] if model is None else [f"study.model={model}"]
    return scrollmesh.load_case(path, [*(overrides or ()), *chosen])


def read_columns(options: list[str] | None) -> dict[str, str]:
    """Turn the --column options, each NAME=KEY, into a mapping from column titles to keys."""
    columns = {}
    for option in options or ():
        name, _, key = (part.strip() for part in option.rpartition("="))
        if not (name and key) or name in columns:
            raise scrollmesh.InputError(
                '--column needs NAME=KEY, with each NAME once, as in --column "p1=inlet_pressure".'
            )
        columns[name] = key
    return columns


def report_folder(report: Path | None, new_case: Path | None) -> Path | None:
    """Return the --report folder. By default it is FILE-report, beside the new case.

    `new_case` is FILE.toml, the case that the study writes. With neither, it is None.
    """
    if report is None and new_case is not None:
        return new_case.parent / f"{new_case.stem}-report"
    return report


def check_outputs(
    file: Path | None, folder: Path | None, kind: str, force: bool, table: Path | None = None
) -> None:
    """Check before the work that a study may write its case `file` and its report `folder`.

    `kind` names the kind of report. `table` is a file that the command reads, which must not be
    lost when the folder is replaced.
    """
    from scrollmesh._support.results.staging import check_folder
    from scrollmesh.case.saving import check_case_file

    if file is not None:
        check_case_file(file, force=force)
    if folder is not None:
        check_folder(folder, kind=kind, force=force)
    if table and folder:
        check_kept(table, folder)
    if file and folder and file.resolve().is_relative_to(folder.resolve()):
        raise scrollmesh.InputError(f"{file} may not lie in {folder}. Choose another --report.")


def check_kept(file: Path, folder: Path) -> None:
    """Refuse to replace a `folder` in which lies a `file` that the command reads."""
    if file.resolve().is_relative_to(folder.resolve()):
        raise scrollmesh.InputError(
            f"{file} would be lost when {folder} is replaced. Move it, or choose another folder."
        )


def read_angle(text: str | None) -> float | None:
    """Read the --angle option in radians, if it is given."""
    from scrollmesh.case import parse_angle

    return None if text is None else parse_angle(text, "--angle")


def save_study(
    result: Any, file: Path | None, folder: Path | None, write: Callable[..., Path], force: bool
) -> None:
    """Write a study's report to `folder` with `write`, and then `result.case` to `file`.

    Either is skipped if its path is None. The report goes first, as it is more likely to fail and
    must not be left older than the case.
    """
    if folder is not None:
        print_note(f"Wrote {write(result, folder, force=force)}")
    if file is not None:
        print_note(f"Wrote {scrollmesh.save_case(result.case, file, force=force)}")
