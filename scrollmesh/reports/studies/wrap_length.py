"""Writes the lengths of wrap that were tried, as a table and a plot."""

import os
from pathlib import Path

import numpy as np

from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.study_folder import Files, write_study
from scrollmesh.studies.design.wrap_length import WrapStudy

_UNITS = {
    "volume_ratio": "-",
    "nominal_volume_ratio": "-",
    "displacement": "m3",
    "opening_pressure": "Pa",
    "mass_flow": "kg/s",
    "shaft_power": "W",
    "isentropic_efficiency": "-",
    "shaft_efficiency": "-",
}


def write_wrap_report(
    result: WrapStudy, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write the lengths of wrap that were tried as result.json, lengths.csv and lengths.png.

    Args:
        result: What `optimise_wrap` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    angles = np.degrees([wrap.end_angle for wrap in result.tried])
    values = {name: np.array([getattr(wrap, name) for wrap in result.tried]) for name in _UNITS}
    columns = {"end_angle [deg]": angles} | {f"{n} [{_UNITS[n]}]": v for n, v in values.items()}

    figure, (efficiency, pressure) = new_figure(rows=2, height=6)
    efficiency.plot(angles, 100 * values["shaft_efficiency"], ".-")
    pressure.plot(angles, values["opening_pressure"] / 1e5, ".-")
    outlet = result.case.require_operation().outlet_pressure
    pressure.axhline(outlet / 1e5, color="0.4", lw=0.8, label="Outlet")
    marks = (
        (result.matched, "Matched", "C1", "--"),
        (result.efficient, "Most efficient", "C2", ":"),
    )
    for wrap, name, colour, style in marks:
        label = f"{name}: volume ratio {wrap.volume_ratio:.2f}"
        for axes in (efficiency, pressure):
            axes.axvline(np.degrees(wrap.end_angle), color=colour, ls=style, label=label)
    efficiency.set(ylabel="Efficiency at the shaft [%]")
    pressure.set(xlabel="End angle [deg]", ylabel="Pocket as it opens [bar]", ylim=(0, None))
    pressure.legend()
    files: Files = {"lengths.csv": columns, "lengths.png": figure}
    return write_study(folder, "wrap-length", result.case, result.summary(), files, force)
