"""The commands `running`, `loads` and `displacements`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_note, print_table, print_warnings, progress_bar
from scrollmesh.cli.options import (
    AsJson,
    CaseFile,
    ColumnOptions,
    Force,
    Output,
    Report,
    SetOptions,
    check_outputs,
    read_angle,
    read_case,
    read_columns,
)
from scrollmesh.errors import InputError

if TYPE_CHECKING:
    from scrollmesh.stress.running import HotGaps

Frame = Annotated[
    str,
    typer.Option("--frame", metavar="FRAME", help='"solids", or the "drawing" of machine.points.'),
]


def _length_option(text: str) -> typer.models.OptionInfo:
    """Declare an option that takes a length, with `text` as its help."""
    option: typer.models.OptionInfo = typer.Option(metavar="LENGTH", help=text)
    return option


def running(
    case_file: CaseFile,
    output: Report = None,
    flank_gap: Annotated[str | None, _length_option("The hot flank gap to aim for.")] = None,
    tip_gap: Annotated[str | None, _length_option("The hot tip gap to aim for.")] = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Estimate the hot gaps, and the relief that makes them even."""
    case = read_case(case_file, overrides)
    check_outputs(None, output, "running", force)
    result = scrollmesh.running_clearances(
        case, flank_gap=_read_gap(flank_gap, "--flank-gap"), tip_gap=_read_gap(tip_gap, "--tip-gap")
    )
    if output is not None:
        scrollmesh.write_running_report(result, output, force=force)
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
        return
    given, relieved = _figures(result.given), _figures(result.relieved) if result.relieved else {}
    rows = [(label, value, relieved.get(label, "failed")) for label, value in given.items()]
    print_table([("", "As given", "With the relief"), *rows], ">")
    print(f"\nThe least flank gap is {result.given.least_flank_gap.describe()}.")
    print(f"The least tip gap is {result.given.least_tip_gap.describe()}.")
    if result.relieved is None:
        print("The machine could not be solved with the relief, so do not use it as it is.")
        return
    print(
        f"The relief makes the hot gaps {1e6 * result.even_flank_gap:.1f} µm at the flanks and "
        f"{1e6 * result.even_tip_gap:.1f} µm at the tips."
    )
    if output is None:
        print("Add -o DIR to write it.")
    else:
        print(f"To use it, set machine.offsets to {output / 'relief.csv'}.")


def _figures(gaps: "HotGaps") -> dict[str, str]:
    """Return the hot machine's least gaps, temperatures, flow and power as text, by label.

    The flow and the power read "rubs" where the wraps would touch.
    """
    result = gaps.performance
    return {
        "Least hot flank gap": f"{1e6 * gaps.least_flank_gap.gap:.1f} µm",
        "Least hot tip gap": f"{1e6 * gaps.least_tip_gap.gap:.1f} µm",
        "Hottest metal": f"{max(metal.wall.max() for metal in gaps.metals):.1f} K",
        "Housing": f"{gaps.housing_temperature:.1f} K",
        "Mass flow": f"{1e3 * result.mass_flow:.5g} g/s" if result else "rubs",
        "Shaft power": f"{result.shaft_power:.5g} W" if result else "rubs",
    }


def loads(
    source: Annotated[
        Path, typer.Argument(metavar="CASE|DIR", help="A case file, or a solved OpenFOAM run.")
    ],
    output: Output,
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help="Crank angles, for a case: up to 720. By default 36."),
    ] = None,
    size: Annotated[str | None, _length_option('The size of a cell, as in "1 mm".')] = None,
    frame: Frame = "solids",
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write pressure and heat transfer for a finite-element model.

    They are given on the walls at each crank angle: from the chamber model for a case, or from the
    fields of a solved run. --set cannot change a run.
    """
    from scrollmesh.case.units.kinds import LENGTH
    from scrollmesh.case.units.quantities import read_option

    if source.is_dir() and overrides:
        raise InputError("--set cannot change a solved run. Leave it out.")
    given = source if source.is_dir() else read_case(source, overrides)
    check_outputs(None, output, "loads", force, source if source.is_dir() else None)
    cell = None if size is None else read_option(size, LENGTH, "--size")
    with progress_bar("Finding the loads") as progress:
        found = scrollmesh.find_loads(given, steps=steps, size=cell, frame=frame, progress=progress)
    with progress_bar("Writing the loads") as progress:
        scrollmesh.write_loads(found, output, force=force, progress=progress)
    print_warnings(found.warnings)
    if as_json:
        print_json(found.summary())
        return
    rows = [
        (name.capitalize(), f"{mean:.5g} N", f"{error:.2%}")
        for (name, error), mean in zip(
            found.force_errors.items(), found.forces.mean(axis=0), strict=True
        )
    ]
    owner = "the model's" if found.source == "chamber" else "the run's"
    print_table([("Force", "Mean sum", f"Largest difference from {owner}"), *rows], ">")
    if unsolved := found.unsolved_forces[:, 0].mean():
        print(f"{unsolved:.4g} N of the axial force acts where the run's mesh has no gas.")
    print(f"Wrote {len(found.angles)} crank angles to {output}, in metres, pascals and kelvins.")


def displacements(
    case_file: CaseFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.csv", help="The offsets to write.")
    ],
    fixed: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="The fixed scroll's nodes: a table or .frd. May be repeated. For a file of one "
            "axis, write ux=FILE.",
        ),
    ] = None,
    orbiting: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="The orbiting scroll's nodes.")
    ] = None,
    angles: Annotated[
        list[str] | None,
        typer.Option("--angle", metavar="ANGLE", help="Each load case's crank angle, in order."),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="UNIT", help="The unit of length, if the files give none."),
    ] = None,
    columns: ColumnOptions = None,
    frame: Frame = "solids",
    reduction: Annotated[
        str, typer.Option(metavar="WORD", help='The "mean" or the "least" gap over the height.')
    ] = "mean",
    orbit_growth: Annotated[str | None, _length_option("The growth of the orbit radius.")] = None,
    height_growth: Annotated[
        str | None, _length_option("The growth between the scrolls' supports.")
    ] = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Read a finite-element model's displacements as offsets."""
    from scrollmesh._support.results.staging import check_file
    from scrollmesh.stress.node_tables import split_axis

    case = read_case(case_file, overrides)
    tables = (split_axis(file)[1] for file in (*(fixed or ()), *(orbiting or ())))
    if output.resolve() in {path.resolve() for path in (case_file, *tables)}:
        raise InputError(f"{output} is one of the files to read. Choose another name.")
    check_file(output, force=force)
    found = scrollmesh.read_displacements(
        case,
        fixed=fixed or (),
        orbiting=orbiting or (),
        angles=[read_angle(text) or 0.0 for text in angles or ()],
        unit=unit,
        frame=frame,
        reduction=reduction,
        orbit_growth=_read_gap(orbit_growth, "--orbit-growth") or 0.0,
        height_growth=_read_gap(height_growth, "--height-growth") or 0.0,
        columns=read_columns(columns),
    )
    print_note(f"Wrote {scrollmesh.write_offsets(found.offsets, output, force=force)}")
    print_warnings(found.warnings)
    if as_json:
        print_json(found.summary())
        return
    print(f"The least flank gap is {found.least_flank_gap.describe()}.")
    print(f"The least tip gap is {found.least_tip_gap.describe()}.")
    print(f"To use the offsets, set machine.offsets to {output}.")


def _read_gap(text: str | None, option: str) -> float | None:
    """Read an option that gives a gap or a change of one, in m, if it is given."""
    from scrollmesh.case.units.kinds import OFFSET
    from scrollmesh.case.units.quantities import read_option

    return None if text is None else read_option(text, OFFSET, option)
