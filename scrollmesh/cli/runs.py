"""The commands `run`, `compare` and `grid-study`."""

from dataclasses import asdict
from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import (
    crank_progress,
    print_json,
    print_note,
    print_table,
    print_warnings,
)
from scrollmesh.cli.options import AsJson, CaseFile, Force, Output, SetOptions, read_case

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A case that `foam` wrote.")]
Ranks = Annotated[int | None, typer.Option(metavar="N", help="Solve on this many cores.")]
OpenFoam = Annotated[
    Path | None,
    typer.Option(metavar="PATH", help="The OpenFOAM to use: its folder or conda environment."),
]


def run(
    folder: Folder,
    cores: Ranks = None,
    revolutions: Annotated[
        float | None,
        typer.Option(
            metavar="N",
            help="Run to N in all, periodic or not. It is rounded up to a written time.",
        ),
    ] = None,
    extend: Annotated[
        float | None, typer.Option(metavar="N", help="Run N more, periodic or not.")
    ] = None,
    openfoam: OpenFoam = None,
    as_json: AsJson = False,
) -> None:
    """Run or resume OpenFOAM until the cycle repeats."""
    with crank_progress() as progress:
        result = scrollmesh.run_foam_case(
            folder,
            cores=cores,
            revolutions=revolutions,
            extend=extend,
            openfoam=openfoam,
            progress=progress,
            notify=print_note,
        )
    print_warnings(result.warnings)
    if as_json:
        print_json(asdict(result))
        return
    if result.layout == "pocket":
        print(f"The run has reached its end, {360 * result.revolutions:.4g}° from its start.")
        print(f"Next: scrollmesh compare {quote(str(folder))}")
        return
    change = "" if result.periodicity is None else f" (it changes by {result.periodicity:.2%})"
    state = "periodic" if result.periodic else "not yet periodic"
    turns = f"{result.revolutions:.4g} revolution{'s' * (result.revolutions != 1)}"
    print(f"After {turns} the run is {state}{change}.")
    command = "compare" if result.periodic else "run --extend 2"
    print(f"Next: scrollmesh {command} {quote(str(folder))}")


def compare(
    folder: Folder,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default DIR/comparison."),
    ] = None,
    fit: Annotated[
        Path | None,
        typer.Option(metavar="FITTED.toml", help="Fit the chamber model, and write it as a case."),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Set a CFD run beside the chamber model, and write a report."""
    from scrollmesh.reports.comparison.tables import (
        chamber_heat_rows,
        check_rows,
        contact_rows,
        end_rows,
        figure_rows,
        film_rows,
        spread_rows,
        wall_part_rows,
    )

    found = scrollmesh.compare_run(folder)
    summary, models = found.summary(), {"Chamber model": found.chamber}
    print_warnings(found.warnings)
    if fit is not None:
        fitted = scrollmesh.fit_to_cfd(found)
        scrollmesh.save_case(fitted.case, fit, force=force)
        print_warnings(fitted.warnings)
        summary["fit"] = {key: value for key, value in asdict(fitted).items() if key != "case"}
        models["Fitted"] = fitted.chamber
    # The run's own report only follows the run, so it is always brought up to date.
    report = scrollmesh.write_comparison_report(
        found, output or folder / "comparison", force=force or output is None
    )
    if as_json:
        print_json(summary | {"report": report})
        return
    figures = figure_rows(found.cfd, models, leaks=found.pockets is None)
    heat = wall_part_rows, chamber_heat_rows, film_rows
    others = (table(found) for table in (end_rows, contact_rows, *heat, spread_rows, check_rows))
    for rows in filter(None, (figures, *others)):
        print_table(rows, align=">")
        print()
    print(f"Wrote {report}")
    if fit is not None:
        print(
            f"Wrote {fit}, with port_coefficient = {fitted.port_coefficient:.3f} "
            f"and leakage_coefficient = {fitted.leakage_coefficient:.3f}"
        )


def grid_study(
    case_file: CaseFile,
    output: Output,
    ratio: Annotated[float, typer.Option(metavar="R", help="Between one grid and the next.")] = 1.5,
    revolutions: Annotated[float, typer.Option(metavar="N", help="At most, on each grid.")] = 8,
    cores: Ranks = None,
    openfoam: OpenFoam = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Solve on the case's grid and two coarser ones, and estimate the error."""
    case = read_case(case_file, overrides)
    with crank_progress() as progress:
        study = scrollmesh.study_grid(
            case,
            output,
            ratio=ratio,
            revolutions=revolutions,
            cores=cores,
            openfoam=openfoam,
            force=force,
            progress=progress,
            notify=print_note,
        )
    print_warnings(study.warnings)
    if as_json:
        print_json(asdict(study))
        return
    # Each with its factor from SI to the heading's unit.
    columns = {"Mass flow [g/s]": (study.mass_flow, 1e3), "Power [W]": (study.indicated_power, 1)}
    if study.tip_leakage is not None:
        columns["Tip leakage [g/s]"] = study.tip_leakage, 1e3
    if study.wall_heat is not None:
        columns["Heat [W]"] = study.wall_heat, 1
    rows = [["Grid", "Cells", "Time step [µs]", *columns]]
    for number, level in enumerate(study.levels):
        values = (f"{unit * each.values[number]:.5g}" for each, unit in columns.values())
        rows.append([level.name, f"{level.cells:,}", f"{1e6 * level.time_step:.4g}", *values])
    for label, key, form in (
        ("Extrapolated", "extrapolated", ".5g"),
        ("Observed order", "order", ".2f"),
        ("Convergence index", "index", ".1%"),
        ("Spread", "spread", ".1%"),
    ):
        row = [label, "", ""]
        for each, unit in columns.values():
            value, scale = getattr(each, key), unit if key == "extrapolated" else 1
            row.append("-" if value is None else format(scale * value, form))
        rows.append(row)
    print_table(rows, align=">")
