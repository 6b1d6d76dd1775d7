"""The command `expressor`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import scrollmesh
from scrollmesh.cli.console import print_json, print_note, print_table, print_warnings
from scrollmesh.cli.options import AsJson, Force, SetOptions

if TYPE_CHECKING:
    from scrollmesh.studies.expressor.result import ExpressorResult, ShaftPoint

_RPM = 30 / math.pi


def expressor(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The cycle and both machines, in TOML.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Also write tables and plots here."),
    ] = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find a chiller's COP when an expander drives a second compressor.

    The expander takes the throttle valve's place. Start with: scrollmesh init thesis-chiller
    """
    from scrollmesh._support.results.staging import check_folder

    unit = scrollmesh.load_expressor(file, overrides or ())
    if output is not None:
        check_folder(output, kind="expressor", force=force)
    result = scrollmesh.solve_expressor(unit, curves=output is not None, on_point=_print_point)
    if output is not None:
        scrollmesh.write_expressor_report(unit, result, output, force=force)
    print_warnings(result.warnings)
    if as_json:
        print_json(result.summary())
        return
    _print_result(result)
    if output is not None:
        print(f"\nWrote tables and plots to {output}")


def _print_point(point: "ShaftPoint") -> None:
    """Report both machines' shaft power at one speed, while the balance is searched for."""
    given, taken = (
        "has no periodic state" if machine is None else f"{machine.shaft_power / 1e3:.5g} kW"
        for machine in (point.expander, point.compressor)
    )
    print_note(f"{_RPM * point.speed:.1f} rpm: expander {given}, compressor {taken}")


def _print_result(result: "ExpressorResult") -> None:
    """Print the chiller with a throttle and with the expressor, then the machines and shaft."""
    rows = [("", "Throttle", "Expressor", "Change")]
    for label, name, scale, form in (
        ("COP", "cop", 1, ".3f"),
        ("Refrigeration effect [kJ/kg]", "refrigeration_effect", 1e-3, ".2f"),
        ("Main compressor's power [kW]", "main_power", 1e-3, ".5g"),
        ("Evaporator's flow [kg/s]", "mass_flow", 1, ".4g"),
    ):
        old, new = (scale * getattr(result, key) for key in (f"{name}_with_throttle", name))
        rows.append((label, f"{old:{form}}", f"{new:{form}}", f"{new / old - 1:+.2%}"))
    print_table(rows, align=">")
    print()
    machines = result.expander, result.compressor
    print_table(
        [
            ("", "Expander", "Second compressor"),
            ("Mass flow [kg/s]", *(f"{m.mass_flow:.4g}" for m in machines)),
            ("Shaft power [kW]", *(f"{m.shaft_power / 1e3:.4g}" for m in machines)),
            ("Efficiency at the shaft", *(f"{m.shaft_efficiency:.1%}" for m in machines)),
            ("Filling factor", *(f"{m.filling_factor:.3f}" for m in machines)),
        ],
        align=">",
    )
    print()
    ideal_gain = result.ideal_cop / result.cop_with_throttle - 1
    print_table(
        [
            ("Speed", f"{_RPM * result.speed:.0f} rpm"),
            ("Cooling capacity", f"{result.cooling_capacity / 1e3:.5g} kW"),
            ("Bypass valve's flow", f"{result.bypass_mass_flow:.4g} kg/s"),
            ("COP with a lossless expressor", f"{result.ideal_cop:.3f} ({ideal_gain:+.2%})"),
            ("Energy imbalance", f"{result.energy_imbalance:.0e}"),
        ]
    )
