"""The commands `init` and `geometry`."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_table
from scrollmesh.cli.options import AsJson, CaseFile, Force, Overrides, read_case
from scrollmesh.errors import InputError

if TYPE_CHECKING:
    from scrollmesh.geometry.chambers import ChamberTable


def init(
    example: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    file: Annotated[Path | None, typer.Argument(help="By default EXAMPLE.toml.")] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a commented case file from a built-in example."""
    if example is None:
        raise InputError(f"Name an example: {', '.join(scrollmesh.example_names())}.")
    path = scrollmesh.write_example(example, file, force=force)
    if as_json:
        print_json({"file": path})
    else:
        print(f"Wrote {path}")


def geometry(case_file: CaseFile, overrides: Overrides = None, as_json: AsJson = False) -> None:
    """Show dimensions, volumes, and port and leak areas against crank angle."""
    import numpy as np

    case = read_case(case_file, overrides)
    angles = None if as_json else np.radians(np.arange(0.0, 360, 30))
    report = scrollmesh.describe_geometry(case, angles=angles)
    if as_json:
        summary = asdict(report)
        summary["chambers"]["port_area"] = report.chambers.port_area
        print_json(summary)
        return
    x, y = report.port_centre
    print_table(
        [
            ("Displacement", f"{1e6 * report.displacement:.5g} cm³"),
            ("Built-in volume ratio", f"{report.volume_ratio:.4g}"),
            ("Orbit radius", f"{1e3 * report.orbit_radius:.5g} mm"),
            ("Tip radius, convex", f"{1e3 * report.convex_radius:.3f} mm"),
            ("Tip radius, concave", f"{1e3 * report.concave_radius:.3f} mm"),
            ("Least clearance", f"{1e6 * report.least_clearance:.1f} µm"),
            ("Innermost pockets open at", f"{math.degrees(report.discharge_angle):.1f}°"),
            ("Port centre", f"{1e3 * x:.3f}, {1e3 * y:.3f} mm"),
        ]
    )
    print("\nOuter chambers and pockets are those of one side. Leaks are summed over the contacts.")
    _print_chambers(report.chambers)


def _print_chambers(table: "ChamberTable") -> None:
    import numpy as np

    outer, *pockets = table.side_volumes.T
    columns = [
        ("Outer", "cm³", outer),
        *((f"Pocket {k}", "cm³", pocket) for k, pocket in enumerate(pockets, start=1)),
        ("Centre", "cm³", table.centre_volume),
        ("Open port", "mm²", table.port_area),
        ("Flank leak", "mm²", np.nansum(table.flank_leak_areas, axis=1)),
        ("Tip leak", "mm²", np.nansum(table.tip_leak_areas, axis=1)),
    ]
    rows = [["Angle", *(c[0] for c in columns)], ["deg", *(c[1] for c in columns)]]
    for row, angle in enumerate(table.angles):
        values = (1e6 * column[2][row] for column in columns)
        cells = ("-" if math.isnan(value) else f"{value:.3f}" for value in values)
        rows.append([f"{math.degrees(angle):.0f}", *cells])
    print_table(rows, align=">")
