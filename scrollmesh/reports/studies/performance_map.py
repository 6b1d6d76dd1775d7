"""Writes a map as a table and a picture of its efficiency."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scrollmesh._support.arrays import Floats
from scrollmesh.case.dotted_keys import shown_value, unit_label, value_of
from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.study_folder import Files, point_columns, write_study
from scrollmesh.studies.maps.performance_map import PerformanceMap
from scrollmesh.studies.prediction import FIGURE_UNITS, PART_UNITS

_LABEL = "Isentropic efficiency at the shaft [%]"
# In percentage points: how far below the best efficiency the colour scale may reach.
_SPAN = 26


def write_map_report(
    result: PerformanceMap, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a map as result.json, efficiency.png and map.csv, which `load_points` reads back.

    If the map has warnings, warnings.txt lists them, since result.json holds only the points.

    Args:
        result: What `map_performance` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    found = [point.prediction for point in result.points]
    columns = point_columns([point.point for point in result.points])
    for name, unit in (FIGURE_UNITS | PART_UNITS).items():
        values = [getattr(one, name, None) for one in found]
        if name in FIGURE_UNITS or set(values) != {None}:
            columns[f"{name} [{unit}]"] = values
    columns["error"] = [point.error for point in result.points]
    columns["warnings"] = [" ".join(one.warnings) if one else "" for one in found]
    files: Files = {"map.csv": columns, "efficiency.png": efficiency_figure(result)}
    if result.warnings:
        files["warnings.txt"] = "".join(f"{warning}\n" for warning in result.warnings)
    return write_study(folder, "map", result.case, result.summary(), files, force)


def efficiency_figure(result: PerformanceMap) -> Figure:
    """Plot a map's efficiency: a line for one varied key, else contours or coloured points."""
    figure, (axes,) = new_figure(height=5)
    found = [point.prediction for point in result.points]
    efficiency = np.array([100 * one.shaft_efficiency if one else np.nan for one in found])
    (x_label, x), *others = _axes(result).items()
    failed = np.isnan(efficiency)
    if others:
        ((y_label, y),) = others
        _colour(figure, axes, x, y, efficiency)
    else:
        y_label, y, order = _LABEL, np.zeros(len(x)), np.argsort(x)
        axes.plot(x[order], efficiency[order], "o-" if len(set(x)) == len(x) else "o")
    if failed.any():
        axes.plot(x[failed], y[failed], "x", color="crimson", label="Failed", clip_on=False)
        figure.legend(loc="outside upper right")
    axes.set(xlabel=x_label, ylabel=y_label)
    return figure


def _colour(figure: Figure, axes: Axes, x: Floats, y: Floats, efficiency: Floats) -> None:
    """Show the efficiency in colour: as contours if x and y form a grid, and otherwise as dots."""
    if not np.isfinite(efficiency).any():
        return
    # The poorest points would take all the colours.
    best = float(np.nanmax(efficiency))
    least = max(float(np.nanmin(efficiency)), best - _SPAN)
    (xs, columns), (ys, rows) = (np.unique(values, return_inverse=True) for values in (x, y))
    grid = np.full((len(ys), len(xs)), np.nan)
    grid[rows, columns] = efficiency
    is_grid = min(grid.shape) > 2 and grid.size == len(x) == len(set(zip(x, y, strict=True)))
    if is_grid and least < best:
        levels = MaxNLocator(14).tick_values(least, best)
        filled = axes.contourf(xs, ys, grid, levels, extend="min")
        axes.clabel(axes.contour(xs, ys, grid, levels, colors="black", linewidths=0.4), fontsize=7)
        figure.colorbar(filled, label=_LABEL)
    else:
        figure.colorbar(
            axes.scatter(x, y, c=efficiency, vmin=least, vmax=best), label=_LABEL, extend="min"
        )


def _axes(result: PerformanceMap) -> dict[str, Floats]:
    """Choose the plot's one or two axes. Return each one's label and its value at each point.

    They are the keys that vary. With more than two, they are the pressure ratio, if it varies, and
    the speed or the inlet pressure.
    """
    points, duty = [point.point for point in result.points], result.case.operation

    def column(key: str) -> Floats:
        cases = (replace(result.case, operation=point.operation or duty) for point in result.points)
        values = (p.values.get(key, value_of(c, key)) for p, c in zip(points, cases, strict=True))
        return np.array([shown_value(key, value) for value in values], float)

    def label(key: str) -> str:
        return unit_label(key, key.partition(".")[2].replace("_", " ").capitalize())

    numeric = {k: 0 for p in points for k, value in p.values.items() if not isinstance(value, str)}
    varied = [key for key in numeric if len(np.unique(column(key))) > 1]
    if 1 <= len(varied) <= 2:
        return {label(key): column(key) for key in varied}
    pressures = np.sort([column(f"operation.{end}_pressure") for end in ("inlet", "outlet")], 0)
    ratio = pressures[1] / np.where(pressures[0] > 0, pressures[0], np.nan)
    if varied and np.ptp(np.nan_to_num(ratio)) == 0:
        return {label(key): column(key) for key in varied[:2]}
    if not varied:
        return {"Row": np.array([point.row for point in points], float)}
    speed = column("operation.speed")
    other = "operation.speed" if np.ptp(speed) > 0.05 * speed.max() else "operation.inlet_pressure"
    return {"Pressure ratio": ratio, label(other): column(other)}
