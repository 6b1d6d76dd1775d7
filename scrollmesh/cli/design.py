"""The commands `optimise`, `size` and `generator`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_note, print_table, print_warnings
from scrollmesh.cli.options import (
    AsJson,
    CaseFile,
    Force,
    ModelName,
    NewCase,
    Report,
    ReportBeside,
    SetOptions,
    check_outputs,
    read_case,
    report_folder,
    save_study,
)

if TYPE_CHECKING:
    from scrollmesh.case import Case
    from scrollmesh.studies.design.wrap_length import WrapStudy

_WRAP_ROWS = (
    ("End angle [deg]", "end_angle", 180 / math.pi),
    ("Volume ratio", "volume_ratio", 1),
    ("  nominal", "nominal_volume_ratio", 1),
    ("Displacement [cm³]", "displacement", 1e6),
    ("Pocket as it opens [bar]", "opening_pressure", 1e-5),
    ("Mass flow [g/s]", "mass_flow", 1e3),
    ("Shaft power [W]", "shaft_power", 1),
    ("Efficiency at the shaft [%]", "shaft_efficiency", 100),
)


def optimise(
    case_file: CaseFile,
    output: NewCase = None,
    goal: Annotated[
        str,
        typer.Option("--goal", metavar="GOAL", help='Wrap to write: "matched" or "efficiency".'),
    ] = "matched",
    report: ReportBeside = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find the wrap's length that just meets the outlet's pressure, and the most efficient one."""
    case, report = read_case(case_file, overrides), report_folder(report, output)
    check_outputs(output, report, "wrap-length", force)
    chosen: Any = goal.strip().lower()
    result = scrollmesh.optimise_wrap(case, chosen)
    save_study(result, output, report, scrollmesh.write_wrap_report, force)
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
    else:
        _print_wraps(result)


def _print_wraps(result: "WrapStudy") -> None:
    """Print the wrap that just meets the outlet's pressure beside the most efficient one."""
    rows = [["", "Matched", "Most efficient"]]
    for label, name, scale in _WRAP_ROWS:
        values = (scale * getattr(wrap, name) for wrap in (result.matched, result.efficient))
        rows.append([label, *(f"{value:.5g}" for value in values)])
    print_table(rows, align=">")


def size(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.toml", help="The case to write.")
    ],
    displacement: Annotated[
        str, typer.Option(metavar="VOLUME", help='The outermost pockets\' volume, as in "50 cm3".')
    ],
    volume_ratio: Annotated[str, typer.Option(metavar="NUMBER", help="The built-in ratio.")],
    thickness: Annotated[str, typer.Option(metavar="LENGTH", help="The wall's thickness.")],
    orbit_radius: Annotated[str, typer.Option(metavar="LENGTH", help="The orbit's radius.")],
    like: Annotated[
        Path | None,
        typer.Option(metavar="CASE", help="Take the gaps, the duty and the settings from this."),
    ] = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a whole case from displacement, volume ratio, wall thickness and orbit radius.

    --set changes the case given with --like.
    """
    from scrollmesh.case.text.wording import listing
    from scrollmesh.case.units import kinds
    from scrollmesh.case.units.quantities import read_option
    from scrollmesh.studies.design.sizing import left_out

    if overrides and like is None:
        raise scrollmesh.InputError("--set changes the case given with --like. Give one.")
    other = None if like is None else read_case(like, overrides)
    case = scrollmesh.size_machine(
        read_option(displacement, kinds.VOLUME, "--displacement"),
        read_option(volume_ratio, kinds.NUMBER, "--volume-ratio"),
        read_option(thickness, kinds.LENGTH, "--thickness"),
        read_option(orbit_radius, kinds.LENGTH, "--orbit-radius"),
        like=other,
    )
    print_note(f"Wrote {scrollmesh.save_case(case, output, force=force)}")
    if other is None:
        print_note("It compresses air for now. Put your duty in its [operation] table.")
    elif parts := left_out(other):
        print_warnings([f"It has no {listing(parts)}, as the other machine's would not fit."])
    _print_sizes(case, output, as_json)


def _print_sizes(case: "Case", output: Path, as_json: bool) -> None:
    """Print a sized machine's main dimensions: as a table, or as JSON in SI units.

    `output` is the case file that was already written. The JSON names it.
    """
    from scrollmesh.case.dotted_keys import shown_value, unit_label, value_of

    names = ("base_radius", "height", "outer_start_angle", "end_angle", "flank_gap")
    sizes = {
        key: value_of(case, key) for key in (*(f"machine.{n}" for n in names), "port.diameter")
    }
    if as_json:
        print_json({"file": output, **sizes})
    else:
        print_table([(unit_label(k, k), f"{shown_value(k, v):.6g}") for k, v in sizes.items()])


def generator(
    case_file: CaseFile,
    output: Report = None,
    model: ModelName = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find the speed and electrical output of an expander that drives a generator."""
    case = read_case(case_file, overrides, model)
    check_outputs(None, output, "generator", force)
    result = scrollmesh.couple_generator(case)
    if output is not None:
        print_note(f"Wrote {scrollmesh.write_generator_report(result, output, force=force)}")
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
        return
    rows = [
        ("Speed", f"{result.speed * 30 / math.pi:.5g} rpm"),
        ("Mass flow", f"{1e3 * result.expander.mass_flow:.5g} g/s"),
        ("Torque", f"{result.expander.torque:.4g} N m"),
        ("Shaft power", f"{result.expander.shaft_power:.5g} W"),
        ("Voltage", f"{result.voltage:.4g} V"),
        ("Current", f"{result.current:.4g} A"),
        ("Electrical power", f"{result.electrical_power:.5g} W"),
        ("Generator's efficiency", f"{result.generator_efficiency:.1%}"),
    ]
    if result.start_up is not None:
        rows.append(("From rest to within 2 %", f"{result.start_up.settling_time:.3g} s"))
    print_table(rows)
