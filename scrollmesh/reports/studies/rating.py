"""Writes a rating's coefficients, the model's points, and a plot of both."""

import math
import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scrollmesh._support.results.csv_table import CsvValue
from scrollmesh.reports.study_folder import Files, write_study
from scrollmesh.studies.rating.cycle import ECONOMISER_APPROACH, ECONOMISER_SUPERHEAT
from scrollmesh.studies.rating.polynomial import TERMS
from scrollmesh.studies.rating.rate import UNITS, ZERO_CELSIUS, Rating

_Columns = dict[str, list[CsvValue]]
_PANELS = {
    "mass_flow": ("Mass flow [g/s]", 1e3),
    "power": ("Power [W]", 1.0),
    "capacity": ("Capacity [W]", 1.0),
}


def write_rating_report(
    result: Rating, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a rating as result.json, en12900.csv, ahri540.csv, points.csv and rating.png.

    Each row of the three tables ends with the rating's conditions.

    Args:
        result: What `rate_compressor` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    files: Files = {
        "en12900.csv": _coefficients(result, is_si=True),
        "ahri540.csv": _coefficients(result, is_si=False),
        "points.csv": _points(result),
        "rating.png": _curves(result),
    }
    return write_study(folder, "rating", result.case, result.summary(), files, force)


def _coefficients(result: Rating, *, is_si: bool) -> _Columns:
    """The columns of a table of the polynomials' coefficients, in SI or in inch-pound units."""
    found = result.polynomials
    rows = [each.si if is_si else each.inch_pound for each in found.values()]
    return {
        "quantity": [_label(result, name) for name in found],
        "unit": [UNITS[name][0 if is_si else 1] for name in found],
        "dew_point_unit": ["degC" if is_si else "degF"] * len(found),
        **{f"C{k + 1}": [row[k] for row in rows] for k in range(TERMS)},
        "mean_error [%]": [100 * each.mean_error for each in found.values()],
        "largest_error [%]": [100 * each.largest_error for each in found.values()],
        **{name: [value] * len(found) for name, value in _conditions(result, is_si=is_si).items()},
    }


def _conditions(result: Rating, *, is_si: bool) -> dict[str, CsvValue]:
    """The conditions under which a rating holds, by their headings, in °C and K or else in °F.

    Either the superheat or the return gas's temperature is None.
    """
    scale, zero, unit, step = (1.0, 0, "degC", "K") if is_si else (1.8, 32, "degF", "delta_degF")
    differences = {"superheat": result.superheat, "subcooling": result.subcooling}
    if result.case.vapour_injection is not None:
        differences["economiser_superheat"] = ECONOMISER_SUPERHEAT
        differences["economiser_approach"] = ECONOMISER_APPROACH
    temperatures = {"return_gas_temperature": result.return_gas_temperature}
    for name, ends in (("evaporating", result.evaporating), ("condensing", result.condensing)):
        temperatures |= {f"lowest_{name}": ends[0], f"highest_{name}": ends[1]}
    duty = result.case.require_operation()
    found: dict[str, CsvValue] = {
        "refrigerant": str(duty.fluid),
        "speed [rpm]": 30 * duty.speed / math.pi,
    }
    for name, value in differences.items():
        found[f"{name} [{step}]"] = None if value is None else scale * value
    for name, value in temperatures.items():
        shown = None if value is None else round(scale * (value - ZERO_CELSIUS) + zero, 9)
        found[f"{name} [{unit}]"] = shown
    return found


def _label(result: Rating, name: str) -> str:
    """A quantity's name in the tables, where "power" is "electric_power" or "shaft_power"."""
    return name.replace("power", "electric_power" if result.power_is_electric else "shaft_power")


def _points(result: Rating) -> _Columns:
    """The columns of points.csv: the model's and the polynomials' values at each rated point."""
    points = result.points + result.checks
    pairs = [(point.evaporating_temperature, point.condensing_temperature) for point in points]
    columns: _Columns = {
        "evaporating_temperature [degC]": [low - ZERO_CELSIUS for low, _ in pairs],
        "condensing_temperature [degC]": [high - ZERO_CELSIUS for _, high in pairs],
        "fitted": ["yes" if k < len(result.points) else "no" for k in range(len(points))],
    }
    for name, polynomial in result.polynomials.items():
        heading = f"{_label(result, name)} [{UNITS[name][0]}]"
        columns[heading] = [getattr(point, name) for point in points]
        columns[f"polynomial_{heading}"] = [polynomial.at(*pair) for pair in pairs]
    if result.case.vapour_injection is not None:
        columns["injection_pressure [Pa]"] = [point.injection_pressure for point in points]
    columns["warnings"] = [" ".join(point.warnings) for point in points]
    conditions = _conditions(result, is_si=True)
    return columns | {name: [value] * len(points) for name, value in conditions.items()}


def _curves(result: Rating) -> Figure:
    """Plot flow, power and capacity against the suction dew point, for each discharge one."""
    figure = Figure(figsize=(11.4, 4.1), dpi=150, layout="constrained")
    for axes, (name, (title, scale)) in zip(figure.subplots(1, 3), _PANELS.items(), strict=True):
        for high in sorted({point.condensing_temperature for point in result.points}):
            line = [point for point in result.points if point.condensing_temperature == high]
            lows = np.array([point.evaporating_temperature for point in line])
            smooth = np.linspace(lows.min(), lows.max(), 30)
            values = [scale * result.polynomials[name].at(low, high) for low in smooth]
            (drawn,) = axes.plot(smooth - ZERO_CELSIUS, values, label=f"{high - ZERO_CELSIUS:.4g}")
            model = [scale * getattr(point, name) for point in line]
            axes.plot(lows - ZERO_CELSIUS, model, "o", ms=4, color=drawn.get_color())
        axes.set(title=title, xlabel="Suction dew point [°C]")
    figure.axes[0].legend(title="Discharge dew point [°C]", fontsize=8)
    figure.suptitle("Lines are the polynomials, and dots the model", fontsize=10)
    return figure
