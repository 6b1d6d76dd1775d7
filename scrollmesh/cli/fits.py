"""The commands `calibrate` and `clearance`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_note, print_table, print_warnings, progress_bar
from scrollmesh.cli.options import (
    AsJson,
    CaseFile,
    ColumnOptions,
    Cores,
    Force,
    ModelName,
    NewCase,
    ReportBeside,
    Scheduler,
    SetOptions,
    check_outputs,
    read_case,
    read_columns,
    report_folder,
    save_study,
)

if TYPE_CHECKING:
    from scrollmesh.case import Case
    from scrollmesh.case.operating_points.points import OperatingPoints
    from scrollmesh.studies.calibration.fit import Calibration

Measured = Annotated[
    Path, typer.Argument(metavar="CSV", help="The measured points, as text or .xlsx.")
]


def calibrate(
    case_file: CaseFile,
    table: Measured,
    output: NewCase = None,
    fit: Annotated[
        list[str] | None,
        typer.Option("--fit", metavar="KEY", help="Fit this key, not the usual ones. Repeatable."),
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option("--fix", metavar="KEY", help="Keep this key as it is. Repeatable."),
    ] = None,
    columns: ColumnOptions = None,
    report: ReportBeside = None,
    model: ModelName = None,
    cores: Cores = None,
    scheduler: Scheduler = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Fit the model to measured points, and test it on points left out.

    Usually the wrap's height, the gaps, the port coefficient, friction and heat loss are fitted.
    A compressor adds its wraps' end angle, and the keys of its motor and its vapour injection.
    """
    case = read_case(case_file, overrides, model)
    points = scrollmesh.load_points(table, columns=read_columns(columns))
    report = report_folder(report, output)
    check_outputs(output, report, "calibration", force, table)
    early = _check_table(case, points)
    print_note(f"Fitting the {case.study.model} model to {len(points.points)} points.")
    with progress_bar("Fitting") as progress:
        result = scrollmesh.calibrate(
            case,
            points,
            fit=_keys(fit),
            fix=_keys(fix),
            cores=cores,
            scheduler=scheduler,
            progress=progress,
        )
    save_study(result, output, report, scrollmesh.write_calibration_report, force)
    print_warnings([warning for warning in result.warnings if warning not in early])
    if as_json:
        print_json(result.summary())
    else:
        _print_calibration(result)


def _check_table(case: "Case", points: "OperatingPoints") -> list[str]:
    """Print and return the table's warnings, so that the user sees them before the fit."""
    from scrollmesh.studies.calibration.measurements import Measurements

    warnings = Measurements(case, points).warnings
    print_warnings(warnings)
    return warnings


def _keys(options: list[str] | None) -> list[str]:
    """List the keys in repeated --fit or --fix options. Each may have several, with commas."""
    return [key.strip() for option in options or () for key in option.split(",")]


def _print_calibration(result: "Calibration") -> None:
    """Print each fitted parameter with its 95 % interval, and then the model's mean errors.

    The errors are those before the fit, after it, and at points that were left out of it.
    """
    from scrollmesh.case.dotted_keys import shown_value, unit_label

    rows = [("Parameter", "Start", "Fitted", "95 % interval", "")]
    for key, found in result.parameters.items():
        values = found.start, found.value, found.low, found.high
        start, value, low, high = (f"{shown_value(key, value):.4g}" for value in values)
        checks = {"not determined": found.determined, "implausible": found.plausible}
        mark = ", ".join(words for words, is_passed in checks.items() if not is_passed)
        rows.append((unit_label(key, key), start, value, f"{low} to {high}", mark))
    print_table(rows, align=">")
    print()
    table = [["Mean error", "Start", "Fitted", "Left out"]]
    for name in result.quantities:
        form = "{:.2f} K" if name == "outlet_temperature" else "{:.2%}"
        errors = result.start_errors, result.fit_errors, result.left_out_errors
        table.append([name.replace("_", " ").capitalize(), *(form.format(e[name]) for e in errors)])
    print_table(table, align=">")


def clearance(
    case_file: CaseFile,
    table: Measured,
    output: NewCase = None,
    columns: ColumnOptions = None,
    report: ReportBeside = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Recover an expander's clearance from its measured flow, by the semi-empirical model."""
    case = read_case(case_file, overrides)
    points = scrollmesh.load_points(table, columns=read_columns(columns))
    report = report_folder(report, output)
    check_outputs(output, report, "clearance", force, table)
    result = scrollmesh.recover_clearance(case, points)
    save_study(result, output, report, scrollmesh.write_clearance_report, force)
    if output is not None and case.study.model != result.case.study.model:
        print_note("That case uses the semi-empirical model, to which this clearance belongs.")
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
        return
    rows = [("Row", "Pressure ratio", "Clearance [µm]")]
    figures = result.points, result.pressure_ratios, result.clearances
    for point, ratio, gap in zip(*figures, strict=True):
        rows.append(
            (str(point.row), f"{ratio:.3f}", "-" if math.isnan(gap) else f"{1e6 * gap:.2f}")
        )
    print_table(rows, align=">")
    law = result.case.semi_empirical
    print(
        f"\nClearance = {1e6 * law.clearance:.2f} − {1e6 * law.clearance_relief:.2f} / "
        f"ln(ratio)^1.5 µm, with a scatter of {1e6 * result.scatter:.2f} µm"
    )
