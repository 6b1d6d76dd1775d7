"""The commands `mesh` and `solids`."""

from dataclasses import asdict
from typing import Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_size, print_table, print_warnings, progress_bar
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


def mesh(
    case_file: CaseFile,
    output: Output,
    angle: Angle = None,
    mesh_format: Annotated[
        str, typer.Option("--format", metavar="F", help="vtu, gmsh, xdmf, fluent, cgns or plot3d.")
    ] = "vtu",
    compact: Annotated[
        bool, typer.Option("--compact", help="One mesh, then only each step's points, as CSV.")
    ] = False,
    binary_points: Annotated[
        bool, typer.Option("--binary-points", help="With --compact: raw doubles in place of CSV.")
    ] = False,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the mesh at every step, or at one angle."""
    from scrollmesh.exporters.room import refuse_at_once

    case = read_case(case_file, overrides)
    refuse_at_once(case, output, "mesh", case.mesh.steps if angle is None else 1, force=force)
    with progress_bar("Meshing") as progress:
        series = scrollmesh.write_mesh(
            case,
            output,
            angle=read_angle(angle),
            mesh_format=mesh_format,
            compact=compact,
            binary_points=binary_points,
            force=force,
            progress=progress,
            on_size=print_size,
        )
    print_warnings(series.warnings)
    if as_json:
        print_json(asdict(series))
    else:
        steps = "1 step" if series.steps == 1 else f"{series.steps} steps"
        viewer = " in ParaView" if series.file.suffix in (".pvd", ".xdmf") else ""
        print(f"Wrote {steps} of {series.cells:,} cells, in metres. Open {series.file}{viewer}.")


def solids(
    case_file: CaseFile,
    output: Output,
    angle: Angle = None,
    plate_thickness: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTH", help='As in "8 mm". By default the case\'s, or 1/8 of their radius.'
        ),
    ] = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the wraps, plates and port as STEP and STL solids."""
    written = scrollmesh.write_solids(
        read_case(case_file, overrides),
        output,
        angle=read_angle(angle) or 0.0,
        plate_thickness=None if plate_thickness is None else _read_thickness(plate_thickness),
        force=force,
    )
    print_warnings(written.warnings)
    if as_json:
        print_json(asdict(written))
        return
    print_table([(name, f"{1e6 * size:.3f} cm³") for name, size in written.volumes.items()], ">")
    print(f"Wrote each to {output} as STEP, in millimetres, and as STL, in metres.")


def _read_thickness(text: str) -> float:
    """Read the --plate-thickness option, such as "8 mm", in m."""
    from scrollmesh.case.units.kinds import LENGTH
    from scrollmesh.case.units.quantities import read_option

    return read_option(text, LENGTH, "--plate-thickness")
