"""Writes a machine's running clearances, and the relief that makes them even."""

import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scrollmesh._support.results.csv_table import Columns
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.study_folder import Files, write_study
from scrollmesh.stress.offset_tables import offset_columns
from scrollmesh.stress.running import HotGaps, RunningClearances


def write_running_report(
    result: RunningClearances, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write running clearances as result.json, gaps.csv, gaps.png, and the relief as relief.csv.

    Args:
        result: What `running_clearances` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    files: Files = {
        "gaps.csv": _gap_columns(result.given),
        "relief.csv": offset_columns(result.relief),
        "gaps.png": running_figure(result),
    }
    return write_study(folder, "running", result.given_case, result.summary(), files, force)


def _gap_columns(gaps: HotGaps) -> Columns:
    """The columns of gaps.csv: each wrap's cold and hot gaps and temperatures, along the wrap."""
    columns = {"wrap_angle [deg]": np.degrees(gaps.wrap_angles)}
    for k, (name, metal) in enumerate(zip(NAMES, gaps.metals, strict=True)):
        for gap in ("cold_flank_gap", "hot_flank_gap", "cold_tip_gap", "hot_tip_gap"):
            columns[f"{name}_{gap} [um]"] = 1e6 * getattr(gaps, f"{gap}s")[k]
        for part, values in (("gas", metal.gas), ("wall", metal.wall.mean(axis=1))):
            along = np.interp(gaps.wrap_angles, metal.wrap_angles, values)
            columns[f"{name}_{part}_temperature [K]"] = along + 0 * gaps.cold_tip_gaps[k]
    return columns


def running_figure(result: RunningClearances) -> Figure:
    """Plot the temperatures, the flank gaps and the tip gaps along both wraps, cold and hot."""
    figure, (heat, flanks, tips) = new_figure(3, 6.5)
    given, angles = result.given, np.degrees(result.given.wrap_angles)
    for k, (name, metal) in enumerate(zip(NAMES, given.metals, strict=True)):
        colour, along = f"C{k}", np.degrees(metal.wrap_angles)
        heat.plot(along, metal.wall.mean(axis=1), colour, label=f"{name.capitalize()} wrap")
        heat.plot(along, metal.gas, f"{colour}:", label="Its gas")
        for axes, gap in ((flanks, "flank_gaps"), (tips, "tip_gaps")):
            for gaps, state, style, label in (
                (given, "hot", "-", "Hot"),
                (given, "cold", ":", "Cold"),
                (result.relieved, "hot", "--", "Hot, with the relief"),
            ):
                if gaps is None:
                    continue
                values = 1e6 * getattr(gaps, f"{state}_{gap}")[k]
                axes.plot(angles, values, colour + style, label=None if k else label)
    for axes, least in ((flanks, given.least_flank_gap), (tips, given.least_tip_gap)):
        axes.plot(np.degrees(least.wrap_angle), 1e6 * least.gap, "kv", label="Least, at any height")
        axes.axhline(0, color="k", linewidth=0.8)
    heat.set(ylabel="Temperature [K]")
    flanks.set(ylabel="Gap at the inner flank [µm]")
    tips.set(xlabel="Wrap angle [deg]", ylabel="Tip gap [µm]")
    heat.legend(ncols=2, fontsize="small")
    flanks.legend(fontsize="small")
    return figure
