"""Writes a generator's balance and start-up as tables and plots."""

import math
import os
from pathlib import Path

from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.study_folder import Files, write_study
from scrollmesh.studies.design.generator import GeneratorBalance, StartUp, load_torque

_RPM = 30 / math.pi


def write_generator_report(
    result: GeneratorBalance, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a generator's balance as result.json, torque.csv and torque.png.

    A start-up adds start-up.csv and start-up.png.

    Args:
        result: What `couple_generator` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    assert result.case.generator is not None
    speeds, loads = _RPM * result.speeds, load_torque(result.case.generator, result.speeds)
    figure, (axes,) = new_figure()
    axes.plot(speeds, result.torques, ".-", label="Expander")
    axes.plot(speeds, loads, "--", label="Generator and its friction")
    axes.plot(_RPM * result.speed, result.expander.torque, "o", color="black", label="Balance")
    axes.set(xlabel="Speed [rpm]", ylabel="Torque [N m]", xlim=(0, None))
    axes.legend()
    files: Files = {
        "torque.csv": {
            "speed [rpm]": speeds,
            "expander_torque [N m]": result.torques,
            "generator_torque [N m]": loads,
        },
        "torque.png": figure,
    }
    if result.start_up is not None:
        files |= _start_up_files(result.start_up)
    return write_study(folder, "generator", result.case, result.summary(), files, force)


def _start_up_files(start_up: StartUp) -> Files:
    """The table and the plot of the start-up, keyed by their file names."""
    figure, (speed, power) = new_figure(rows=2, height=5.5)
    speed.plot(start_up.times, _RPM * start_up.speed)
    speed.axvline(start_up.settling_time, color="0.4", ls=":", label="Within 2 %")
    speed.set(ylabel="Speed [rpm]")
    speed.legend(loc="lower right")
    power.plot(start_up.times, start_up.electrical_power)
    power.set(xlabel="Time [s]", ylabel="Electrical power [W]")
    columns = {
        "time [s]": start_up.times,
        "speed [rpm]": _RPM * start_up.speed,
        "current [A]": start_up.current,
        "electrical_power [W]": start_up.electrical_power,
    }
    return {"start-up.csv": columns, "start-up.png": figure}
