"""The command `chamber`."""

from typing import TYPE_CHECKING

import scrollmesh
from scrollmesh.cli.console import print_json, print_table, print_warnings
from scrollmesh.cli.options import AsJson, CaseFile, Force, Report, SetOptions, read_case

if TYPE_CHECKING:
    from scrollmesh.chamber.results.performance import Performance


def chamber(
    case_file: CaseFile,
    output: Report = None,
    overrides: SetOptions = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Predict performance with the quasi-1D chamber model.

    The first run compiles the model, which takes about 20 s.
    """
    case = read_case(case_file, overrides)
    result = scrollmesh.solve_chamber(case)
    if output is not None:
        scrollmesh.write_chamber_report(case, result, output, force=force)
    print_warnings((*result.warnings, *result.losses.warnings))
    if as_json:
        print_json(result.summary())
        return
    _print_performance(result)
    if output is not None:
        print(f"\nWrote traces and plots to {output}")


def _thousandths(value: float | None) -> float | None:
    """Multiply a value by 1000, as from kg to g. None stays None."""
    return None if value is None else 1e3 * value


def _millionths(value: float | None) -> float | None:
    """Multiply a value by a million, as from m to µm. None stays None."""
    return _thousandths(_thousandths(value))


def _pulsation_rows(
    side: str, pulsation: float | None, harmonics: tuple[float, ...] | None
) -> list[tuple[str, float, str]]:
    """The label, value and format of a plenum's pulsation and of its largest harmonic, if any."""
    if pulsation is None or harmonics is None:
        return []
    order = 1 + harmonics.index(max(harmonics))
    return [
        (f"{side} pulsation", pulsation / 1e3, "{:.4g} kPa, peak to peak"),
        (f"  harmonic {order}, the largest", max(harmonics) / 1e3, "{:.4g} kPa, amplitude"),
    ]


def _print_performance(result: "Performance") -> None:
    """Print a table of the chamber model's main figures, and then one of its losses."""
    figures = [
        ("Mass flow", 1e3 * result.mass_flow, "{:.5g} g/s"),
        ("Injection flow", _thousandths(result.injection_flow), "{:.5g} g/s"),
        ("Bypass flow", _thousandths(result.bypass_flow), "{:.5g} g/s"),
        ("Indicated power", result.indicated_power, "{:.5g} W"),
        ("Shaft power", result.shaft_power, "{:.5g} W"),
        ("Electric power", result.electric_power, "{:.5g} W"),
        ("Torque", result.torque, "{:.4g} N m"),
        ("Isentropic efficiency", result.isentropic_efficiency, "{:.1%}"),
        ("  at the shaft", result.shaft_efficiency, "{:.1%}"),
        ("Volumetric efficiency", result.volumetric_efficiency, "{:.1%}"),
        ("Heated suction gas", result.heated_suction_temperature, "{:.2f} K"),
        ("Outlet temperature", result.outlet_temperature, "{:.2f} K"),
        ("Outlet quality", result.outlet_quality, "{:.4f}"),
        ("Liquid's outlet temperature", result.liquid_outlet_temperature, "{:.2f} K"),
        ("Wall temperature", result.wall_temperature, "{:.2f} K"),
        ("  least", result.least_wall_temperature, "{:.2f} K"),
        ("  greatest", result.greatest_wall_temperature, "{:.2f} K"),
        ("Least hot flank gap", _millionths(result.least_hot_flank_gap), "{:.1f} µm"),
        ("Least hot tip gap", _millionths(result.least_hot_tip_gap), "{:.1f} µm"),
        ("Peak pressure", result.peak_pressure / 1e5, "{:.4g} bar"),
        ("Valve's highest lift", _thousandths(result.valve_lift), "{:.3g} mm"),
        ("Valve's impact speed", result.valve_impact_speed, "{:.3g} m/s"),
        *_pulsation_rows("Discharge", result.discharge_pulsation, result.discharge_harmonics),
        *_pulsation_rows("Suction", result.suction_pulsation, result.suction_harmonics),
        ("Pulsation's effect on flow", result.pulsation_flow_change, "{:+.2%}"),
        ("  on power", result.pulsation_power_change, "{:+.2%}"),
        ("Mass imbalance", result.mass_imbalance, "{:.0e}"),
        ("Energy imbalance", result.energy_imbalance, "{:.0e}"),
    ]
    if abs(result.true_volume_ratio / result.nominal_volume_ratio - 1) > 1e-3:
        figures.append(("Nominal volume ratio", result.nominal_volume_ratio, "{:.4g}"))
        figures.append(("True volume ratio", result.true_volume_ratio, "{:.4g}"))
    print_table(
        [(label, form.format(value)) for label, value, form in figures if value is not None]
    )
    print()
    rows = [("Loss", "W", "of isentropic")]
    for name, loss in result.losses.present().items():
        share = loss / result.isentropic_power
        rows.append((name.replace("_", " ").capitalize(), f"{loss:.4g}", f"{share:.1%}"))
    print_table(rows, align=">")
