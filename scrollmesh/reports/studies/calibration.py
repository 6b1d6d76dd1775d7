"""Writes a calibration's parameters, its points and its parity plots."""

import os
from dataclasses import asdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scrollmesh._support.results.csv_table import CsvValue
from scrollmesh.case.dotted_keys import shown_value, unit_label
from scrollmesh.reports.study_folder import Files, point_columns, write_study
from scrollmesh.studies.calibration.fit import Calibration
from scrollmesh.studies.prediction import FIGURE_UNITS, PART_UNITS

# Each panel's title, its scale from SI, and the band round the diagonal.
_PANELS = {
    "mass_flow": ("Mass flow [g/s]", 1e3, 0.03),
    "shaft_power": ("Shaft power [W]", 1.0, 0.05),
    "outlet_temperature": ("Outlet temperature [K]", 1.0, 2.0),
    "electric_power": ("Electric power [W]", 1.0, 0.05),
    "injection_flow": ("Injection flow [g/s]", 1e3, 0.1),
}


def write_calibration_report(
    result: Calibration, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a calibration as result.json, parameters.csv, points.csv and parity.png.

    Args:
        result: What `calibrate` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    points, units = point_columns(result.points), FIGURE_UNITS | PART_UNITS
    for k, name in enumerate(result.quantities):
        for kind in ("measured", "fitted", "left_out"):
            points[f"{kind}_{name} [{units[name]}]"] = getattr(result, kind)[:, k].tolist()
    estimates = {key: asdict(estimate) for key, estimate in result.parameters.items()}
    parameters: dict[str, list[CsvValue]] = {
        "parameter": [unit_label(key, key) for key in estimates]
    }
    for name in ("start", "value", "uncertainty", "low", "high"):
        parameters[name] = [shown_value(key, found[name]) for key, found in estimates.items()]
    for name in ("determined", "plausible"):
        parameters[name] = ["yes" if found[name] else "no" for found in estimates.values()]
    files: Files = {
        "parameters.csv": parameters,
        "points.csv": points,
        "parity.png": _parity(result),
    }
    return write_study(folder, "calibration", result.case, result.summary(), files, force)


def _parity(result: Calibration) -> Figure:
    """Plot the model's values against the measured ones, with a panel for each quantity."""
    count = len(result.quantities)
    figure = Figure(figsize=(3.8 * count, 4.1), dpi=150, layout="constrained")
    for k, axes in enumerate(figure.subplots(1, count, squeeze=False)[0]):
        name = result.quantities[k]
        title, scale, band = _PANELS[name]
        measured, error = scale * result.measured[:, k], result.left_out_errors[name]
        ends = np.array([np.nanmin(measured), np.nanmax(measured)])
        if name == "outlet_temperature":
            width, words = np.full(2, band), (f"±{band:g} K", f"{error:.2f} K")
        else:
            width, words = band * ends, (f"±{band:.0%}", f"{error:.1%}")
        axes.fill_between(ends, ends - width, ends + width, color="0.88", label=words[0])
        axes.plot(ends, ends, color="black", lw=0.6)
        axes.plot(measured, scale * result.fitted[:, k], "+", color="C1", ms=4, label="Fitted")
        label = f"Left out: {words[1]} on average"
        axes.plot(measured, scale * result.left_out[:, k], "o", mfc="none", ms=5, label=label)
        axes.set(title=title, xlabel="Measured", ylabel="Model")
        axes.legend(fontsize=8, loc="upper left")
    return figure
