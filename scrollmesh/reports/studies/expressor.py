"""Writes an expressor's result as a folder of tables and plots."""

import json
import math
import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from scrollmesh._support.results.csv_table import Columns, write_columns
from scrollmesh._support.results.staging import staged_folder
from scrollmesh.case.expressor_file import Expressor, expressor_to_toml
from scrollmesh.fluids.fluid import Fluid, load_fluid
from scrollmesh.fluids.saturation import boiling_range, saturation
from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.studies.expressor.result import ExpressorResult

_RPM = 30 / math.pi
_MACHINES = {"expander": ("Expander", "C0", "o-"), "compressor": ("Second compressor", "C1", "s--")}
_MACHINE_UNITS = {
    "shaft_power": "W",
    "torque": "N m",
    "mass_flow": "kg/s",
    "shaft_efficiency": "-",
    "outlet_enthalpy": "J/kg",
}
_STATE_UNITS = {
    "mass_flow": "kg/s",
    "pressure": "Pa",
    "temperature": "K",
    "enthalpy": "J/kg",
    "entropy": "J/kg/K",
    "quality": "-",
}


def write_expressor_report(
    expressor: Expressor,
    result: ExpressorResult,
    folder: str | os.PathLike[str],
    *,
    force: bool = False,
) -> Path:
    """Write an expressor's result as result.json, speeds.csv, states.csv, balance.png and ph.png.

    Args:
        expressor: The expressor that was solved.
        result: What `solve_expressor` gave for it. With `curves=True` the plots have more speeds.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    with staged_folder(
        Path(folder),
        kind="expressor",
        record={},
        case_toml=expressor_to_toml(expressor),
        force=force,
    ) as root:
        (root / "result.json").write_text(json.dumps(result.summary(), indent=2) + "\n")
        write_columns(root / "speeds.csv", _speed_columns(result))
        write_columns(root / "states.csv", _state_columns(result))
        _balance_figure(result).savefig(root / "balance.png")
        _cycle_figure(result, load_fluid(expressor.cycle.fluid)).savefig(root / "ph.png")
    return Path(folder)


def _curve(result: ExpressorResult, machine: str, name: str) -> list[float]:
    """The result `name` of one machine at each speed. NaN where it has no periodic state."""
    return [getattr(getattr(point, machine), name, math.nan) for point in result.points]


def _speed_columns(result: ExpressorResult) -> Columns:
    """The columns of speeds.csv: both machines' performance at each speed that was solved."""
    return {
        "speed [rpm]": [_RPM * point.speed for point in result.points],
        **{
            f"{machine}_{name} [{unit}]": _curve(result, machine, name)
            for machine in _MACHINES
            for name, unit in _MACHINE_UNITS.items()
        },
        "failure": [point.failure for point in result.points],
    }


def _state_columns(result: ExpressorResult) -> Columns:
    """The columns of states.csv: the refrigerant's state at each place in the cycle."""
    return {"state": list(result.states)} | {
        f"{name} [{unit}]": [getattr(state, name) for state in result.states.values()]
        for name, unit in _STATE_UNITS.items()
    }


def _balance_figure(result: ExpressorResult) -> Figure:
    """Plot both machines' shaft power and efficiency against the speed, and mark the balance."""
    figure, (powers, efficiencies) = new_figure(rows=2, height=6)
    speeds, speed = [_RPM * point.speed for point in result.points], _RPM * result.speed
    for machine, (label, colour, style) in _MACHINES.items():
        for axes, name, scale in (
            (powers, "shaft_power", 1e-3),
            (efficiencies, "shaft_efficiency", 100),
        ):
            values = scale * np.array(_curve(result, machine, name))
            axes.plot(speeds, values, style, color=colour, ms=4, label=label)
    label = f"Balance: {result.shaft_power / 1e3:.4g} kW at {speed:.0f} rpm"
    powers.plot(speed, result.shaft_power / 1e3, "ko", ms=11, mfc="none", label=label)
    efficiencies.axvline(speed, color="0.4", ls=":")
    powers.set(ylabel="Shaft power [kW]")
    efficiencies.set(xlabel="Speed [rpm]", ylabel="Isentropic efficiency at the shaft [%]")
    # Far above the balance the expander brakes, which would flatten all the rest.
    powers.set_ylim(0, min(powers.get_ylim()[1], 3e-3 * result.shaft_power))
    efficiencies.set_ylim(0, max(100, efficiencies.get_ylim()[1]))
    powers.legend()
    return figure


def _cycle_figure(result: ExpressorResult, fluid: Fluid) -> Figure:
    """Draw the cycle on a pressure-enthalpy diagram, beside a close view of the expansion.

    At the whole cycle's scale, the throttle's line would hide the expansion.
    """
    figure = Figure(figsize=(8, 4.6), dpi=150, layout="constrained")
    detail, whole = figure.subplots(1, 2, sharey=True, width_ratios=(1, 3))
    states = result.states
    low, high = states["evaporator_outlet"].pressure, states["condenser_outlet"].pressure
    lowest, highest = boiling_range(fluid)
    bottom, top = max(lowest, low / 1.5), min(highest, 1.5 * high)
    pressures = np.geomspace(bottom, top, 60)
    dome = np.array([saturation(fluid, pressure) for pressure in pressures]) / 1e3
    whole.plot(dome, pressures / 1e5, color="0.6", lw=1, label=["Saturation", "_"])
    for label, colour, style, names in (
        ("Evaporator and condenser", "k", "-", ("evaporator_inlet", "evaporator_outlet")),
        ("_", "k", "-", ("condenser_inlet", "condenser_outlet")),
        ("Main compressor", "C3", "o-", ("evaporator_outlet", "main_outlet")),
        (*_MACHINES["compressor"], ("evaporator_outlet", "compressor_outlet")),
        (*_MACHINES["expander"], ("condenser_outlet", "expander_outlet")),
        ("Throttle valve", "C2", "x:", ("condenser_outlet", "valve_outlet")),
    ):
        x = [states[name].enthalpy / 1e3 for name in names]
        y = [states[name].pressure / 1e5 for name in names]
        whole.plot(x, y, style, color=colour, ms=4, label=label)
        detail.plot(x, y, style, color=colour, ms=4)
    liquid = states["condenser_outlet"].enthalpy / 1e3
    drop = result.expander.isentropic_power / result.expander.mass_flow / 1e3
    ends = [liquid, liquid - drop], [high / 1e5, low / 1e5]
    detail.plot(*ends, "-.", color="C4", lw=1, label="Isentropic expansion")
    detail.set(xlim=(liquid - 1.2 * drop, liquid + 0.3 * drop), title="The expansion")
    detail.set(ylabel="Pressure [bar]", yscale="log", ylim=(bottom / 1e5, top / 1e5))
    detail.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    detail.yaxis.set_major_formatter("{x:g}")
    detail.yaxis.set_minor_formatter(NullFormatter())
    cops = f"COP {result.cop:.3f}, and {result.cop_with_throttle:.3f} with a throttle"
    whole.set(title=f"{fluid.name}: {cops}")
    for axes in (detail, whole):
        axes.set(xlabel="Enthalpy [kJ/kg]")
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    return figure
