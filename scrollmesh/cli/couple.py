"""The command `couple`."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import (
    crank_progress,
    print_json,
    print_note,
    print_table,
    print_warnings,
)
from scrollmesh.cli.options import AsJson, CaseFile, Output, SetOptions, check_kept, read_case
from scrollmesh.cli.runs import OpenFoam

if TYPE_CHECKING:
    from scrollmesh.stress.coupling.result import Coupling


def couple(
    case_file: CaseFile,
    output: Output,
    cfd: Annotated[
        bool, typer.Option("--cfd", help="Then go on with the CFD's gas. It needs OpenFOAM.")
    ] = False,
    size: Annotated[
        str | None, typer.Option(metavar="LENGTH", help='Of a finite element, as in "6 mm".')
    ] = None,
    angles: Annotated[
        int, typer.Option(metavar="N", help="Crank angles at which the pressure is solved.")
    ] = 12,
    cores: Annotated[
        int | None,
        typer.Option(metavar="N", help="By default two for the metal, and one for the CFD."),
    ] = None,
    openfoam: OpenFoam = None,
    overrides: SetOptions = None,
    force: Annotated[
        bool, typer.Option("--force", help="Start again, and replace all in the folder.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Repeat gas and metal until the running gaps settle.

    CalculiX solves both scrolls for heat and for pressure. The case needs [materials]. The same
    command resumes a job that was stopped.
    """
    from scrollmesh.case.units.kinds import LENGTH
    from scrollmesh.case.units.quantities import read_option

    case = read_case(case_file, overrides)
    if force:
        check_kept(case_file, output)
    with crank_progress() if cfd else nullcontext() as progress:
        result = scrollmesh.couple_scrolls(
            case,
            output,
            cfd=cfd,
            size=None if size is None else read_option(size, LENGTH, "--size"),
            angles=angles,
            cores=cores,
            openfoam=openfoam,
            force=force,
            progress=progress,
            notify=print_note,
        )
    print_note(f"Wrote {scrollmesh.write_coupling_report(result)}")
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
    else:
        _print_result(result)


def _print_result(result: "Coupling") -> None:
    """Print the main figures, the least gaps' places, and how to use the files."""
    from scrollmesh.reports.coupling.report import figure_rows, sentences

    print_table(figure_rows(result), ">")
    print("", *sentences(result), sep="\n")
