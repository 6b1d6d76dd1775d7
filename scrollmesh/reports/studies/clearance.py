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
    """Write result.json, clearance.csv and clearance.png."""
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
