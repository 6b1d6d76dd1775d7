"""Writes the clearances recovered from measured flow, beside the law fitted to them."""

import os
from pathlib import Path

import numpy as np

from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.study_folder import Files, point_columns, write_study
from scrollmesh.semi_empirical.expander import clearance_at
from scrollmesh.studies.calibration.clearance import Clearances


def write_clearance_report(
    result: Clearances, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write recovered clearances as result.json, clearance.csv and clearance.png.

    Args:
        result: What `recover_clearance` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    ratios, gaps = result.pressure_ratios, 1e6 * result.clearances
    columns = point_columns(result.points)
    columns |= {"pressure_ratio [-]": ratios.tolist(), "recovered_clearance [um]": gaps.tolist()}
    figure, (axes,) = new_figure()
    axes.plot(ratios, gaps, "o", mfc="none", label="From the measured flow")
    between = np.linspace(ratios.min(), ratios.max(), 100)
    law = [1e6 * clearance_at(result.case.semi_empirical, ratio) for ratio in between]
    axes.plot(between, law, label="Fitted law")
    axes.set(xlabel="Pressure ratio", ylabel="Clearance [µm]", ylim=(0, None))
    axes.legend()
    files: Files = {"clearance.csv": columns, "clearance.png": figure}
    return write_study(folder, "clearance", result.case, result.summary(), files, force)
