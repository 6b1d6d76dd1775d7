"""Plots of the CFD's results together with the chamber model's, as Matplotlib figures."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.reports.chamber.plots import LIFE_LABEL, new_figure
from scrollmesh.reports.comparison.tables import chamber_label
from scrollmesh.solver_coupling.comparison.compare import Comparison, plate_force
from scrollmesh.solver_coupling.pockets import side_chambers

_ANGLE_LABEL = "Crank angle [deg]"
# More would not fit into a legend's row.
_MOST_NAMES = 3
# The widths of a legend's row and of one entry's key, in letters.
_ROW_LETTERS, _KEY_LETTERS = 80, 8


def comparison_figures(found: Comparison) -> dict[str, Figure]:
    """Draw all plots that compare a whole machine's CFD with the chamber model, by name."""
    figures = {
        f"{table}_pulsation": _pulsation(found, table) for table in found.steps.plenum_pressures
    }
    if found.cfd.highest_lifts:
        figures["lifts"] = _lifts(found)
    return figures | {
        "pressure": _pockets(found, "pressure", 1e-5, "Pressure [bar]"),
        "pv": _pockets(found, "pressure", 1e-5, "Pressure [bar]", by_volume=True),
        "temperature": _pockets(found, "temperature", 1, "Temperature [K]"),
        "mass": _pockets(found, "mass", 1e6, "Mass [mg]"),
        "flows": _flows(found),
        "forces": _forces(found),
        "history": _history(found),
        "spread": spread_figure(found),
        "fields": fields_figure(found),
    }


def add_legend(figure: Figure, series: list[str], cfd: str) -> None:
    """Add a legend with a colour for each of the `series`, and a line style for each model.

    `cfd` says how the CFD is drawn: "dots" or "line".
    """
    handles = [Line2D([], [], color=f"C{k}", lw=5, label=name) for k, name in enumerate(series)]
    marker = {"ls": "", "marker": "o", "ms": 3} if cfd == "dots" else {"ls": "-"}
    handles.append(Line2D([], [], color="black", label="CFD", **marker))
    style = "-" if cfd == "dots" else "--"
    handles.append(Line2D([], [], color="black", ls=style, lw=1, label="Chamber model"))
    is_long = sum(len(str(handle.get_label())) + _KEY_LETTERS for handle in handles) > _ROW_LETTERS
    columns = _MOST_NAMES if is_long else len(handles)
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, frameon=False)


def _pockets(
    found: Comparison, name: str, scale: float, label: str, by_volume: bool = False
) -> Figure:
    """Plot the state `name` of each side's pocket, times `scale`, in both models.

    The x axis is the crank angle over the pocket's life, or else the pocket's volume.
    """
    figure, (axes,) = new_figure()
    traces, snapshots = found.prediction.traces, found.snapshots
    scroll = case_scroll(found.case)
    for side, pocket in enumerate(traces.pockets):
        ages = np.array([side_chambers(scroll, side, at, traces).age for at in snapshots.angles])
        volume, values = (a[:, 1 + side :: 2] for a in (snapshots.volume, getattr(snapshots, name)))
        # The model says which chambers exist, since one of the CFD's may have no row of cells.
        exists = ~np.isnan(traces.sample(snapshots.angles, traces.volume)[:, 1 + side :: 2])
        levels = np.cumsum(exists, axis=1) - 1
        life = np.degrees(ages[:, None] + math.tau * levels)
        x = 1e6 * pocket.volume if by_volume else np.degrees(pocket.angles)
        axes.plot(x, scale * getattr(pocket, name), f"C{side}", lw=1)
        axes.plot(1e6 * volume if by_volume else life, scale * values, f"C{side}o", ms=3)
    axes.set(xlabel="Pocket volume [cm³]" if by_volume else LIFE_LABEL, ylabel=label)
    add_legend(figure, ["Side 1", "Side 2"], "dots")
    return figure


def overlay(
    axes: Axes, found: Comparison, angles: Floats, cfd: Floats, model: Floats | None, colour: int
) -> None:
    """Plot one quantity over a revolution: the CFD as a solid line, and the model dashed.

    `cfd` has a value at each of the `angles`, and any `model` at each angle of the model's traces.
    """
    traces = found.prediction.traces
    wrapped = np.degrees([traces.wrap(angle) for angle in angles])
    order = np.argsort(wrapped)
    x, y = wrapped[order], cfd[order]
    # A part of a revolution may wrap round, and its two ends must not be joined.
    breaks = (
        np.flatnonzero(np.diff(x) > 1.5 * np.degrees(np.abs(np.diff(angles)).max(initial=0))) + 1
    )
    marker = "o" if len(x) < 3 else ""
    axes.plot(np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan), f"C{colour}-{marker}")
    if model is not None:
        axes.plot(np.degrees(traces.angles), model, f"C{colour}--", lw=1)


def _flows(found: Comparison) -> Figure:
    """Plot the port's flow and the leakage at each contact, in both models."""
    gaps = ["flank", "tip"] if found.case.cfd_has_tip_gaps else ["flank"]
    figure, (port, *leaks) = new_figure(rows=1 + len(gaps), height=3 * (1 + len(gaps)))
    traces, steps, snapshots = found.prediction.traces, found.steps, found.snapshots
    contacts = traces.flank_leakage.shape[1]
    overlay(port, found, steps.angles, 1e3 * steps.port_flow, 1e3 * traces.port_flow, 0)
    for axes, gap in zip(leaks, gaps, strict=True):
        cfd, model = (1e3 * getattr(source, f"{gap}_leakage") for source in (snapshots, traces))
        for k in range(contacts):
            overlay(axes, found, snapshots.angles, cfd[:, k], model[:, k], k + 1)
        axes.set(ylabel=f"{gap.title()} leakage, outwards [g/s]")
    port.set(ylabel="Port flow [g/s]")
    leaks[-1].set(xlabel=_ANGLE_LABEL)
    add_legend(figure, ["Port", *(f"Contact {k + 1}" for k in range(contacts))], "line")
    return figure


def _forces(found: Comparison) -> Figure:
    """Plot the gas forces and the torque against the crank angle, in both models."""
    figure, (forces, torque) = new_figure(rows=2, height=6)
    traces, steps = found.prediction.traces, found.steps
    pairs = (
        (steps.axial_force, plate_force(found.case, found.prediction)),
        (steps.tangential_force, traces.tangential_force),
        (steps.radial_force, traces.radial_force),
    )
    for colour, (cfd, model) in enumerate(pairs):
        overlay(forces, found, steps.angles, cfd, model, colour)
    overlay(torque, found, steps.angles, steps.torque, traces.torque, 1)
    forces.set(ylabel="Gas force [N]")
    torque.set(xlabel=_ANGLE_LABEL, ylabel="Gas torque [N m]")
    add_legend(figure, ["Axial", "Tangential", "Radial"], "line")
    return figure


def _lifts(found: Comparison) -> Figure:
    """Plot each reed's lift against the crank angle, in both models."""
    figure, (axes,) = new_figure()
    traces, steps, names = found.prediction.traces, found.steps, list(found.cfd.highest_lifts)
    for colour, k in enumerate(map(traces.openings.index, names)):
        cfd, model = 1e3 * steps.valve_lifts[:, k], 1e3 * traces.valve_lifts[:, k]
        overlay(axes, found, steps.angles, cfd, model, colour)
    axes.set(xlabel=_ANGLE_LABEL, ylabel="Lift [mm]")
    add_legend(figure, names if len(names) <= _MOST_NAMES else [], "line")
    return figure


def _pulsation(found: Comparison, table: str) -> Figure:
    """Plot a plenum's pressure in both models, and its harmonics if a revolution is solved."""
    harmonics = [getattr(each, f"{table}_harmonics") for each in (found.cfd, found.chamber)]
    figure, (trace, *spectra) = new_figure(rows=2, height=6) if harmonics[0] else new_figure()
    cfd, model = (
        found.steps.plenum_pressures[table],
        getattr(found.prediction.traces, f"{table}_pressure"),
    )
    overlay(trace, found, found.steps.angles, cfd / 1e5, model / 1e5, 0)
    trace.set(xlabel=_ANGLE_LABEL, ylabel=f"{table.title()} plenum [bar]")
    for axes in spectra:
        orders = np.arange(1, len(harmonics[0]) + 1)
        axes.bar(orders - 0.2, np.divide(harmonics[0], 1e3), 0.4)
        axes.bar(orders + 0.2, np.divide(harmonics[1], 1e3), 0.4, fill=False, ec="C0", ls="--")
        axes.set(xlabel="Harmonic of the shaft's speed", ylabel="Amplitude [kPa]")
    add_legend(figure, [], "line")
    return figure


def _history(found: Comparison) -> Figure:
    """Plot the CFD's mean mass flow and power in each revolution, with the model's as a line."""
    figure, panels = new_figure(rows=2, height=5)
    history, prediction = np.reshape(found.history, (-1, 2)), found.prediction
    numbers = np.arange(1, len(history) + 1)
    for axes, cfd, model, label in (
        (panels[0], 1e3 * history[:, 0], 1e3 * prediction.mass_flow, "Mass flow [g/s]"),
        (panels[1], history[:, 1], prediction.indicated_power, "Indicated power [W]"),
    ):
        axes.plot(numbers, cfd, "C0o-")
        axes.axhline(model, color="C0", ls="--", lw=1)
        axes.set(ylabel=label, xticks=numbers[:: len(numbers) // 20 + 1])
    panels[1].set(xlabel="Revolution")
    add_legend(figure, [], "line")
    return figure


def spread_figure(found: Comparison) -> Figure:
    """Plot the range of pressure within each chamber of the CFD, against the crank angle.

    Side 1 has a panel above side 2. Each pocket has a colour, from the outermost inwards.
    """
    figure, panels = new_figure(rows=2, height=5)
    if (spread := found.spread) is not None:
        angles = np.degrees([found.prediction.traces.wrap(angle) for angle in spread.angles])
        for name, widths in zip(spread.chambers[1:], spread.width.T[1:], strict=True):
            label = chamber_label(name).split(",")[0]
            panel = panels[1] if name.endswith("2") else panels[0]
            panel.semilogy(angles, widths / 1e3, "o", ms=3, label=label)
    for side, axes in enumerate(panels, 1):
        axes.set(ylabel=f"Spread on side {side} [kPa]")
        axes.legend(fontsize="small")
    panels[1].set(xlabel=_ANGLE_LABEL)
    return figure


def fields_figure(found: Comparison) -> Figure:
    """Draw colour maps of the CFD's pressure, temperature and speed, halfway up the wraps."""
    picture, scroll = found.picture, case_scroll(found.case)
    figure = Figure(figsize=(13, 5.6), dpi=150, layout="constrained")
    outline, orbiting = (1e3 * each for each in scroll.outlines(picture.angle, 0.02))
    quads = 1e3 * picture.quads
    corners = list(np.stack([quads.real, quads.imag], axis=-1))
    fields = (
        (picture.pressure / 1e5, "Pressure [bar]", "viridis"),
        (picture.temperature, "Temperature [K]", "inferno"),
        (picture.speed, "Speed [m/s]", "cividis"),
    )
    for axes, (values, label, colours) in zip(
        figure.subplots(1, 3, sharey=True), fields, strict=True
    ):
        # The gaps' few fast cells would otherwise take the whole scale.
        low, high = np.percentile(values, (0.5, 95 if values is picture.speed else 99.5))
        image = PolyCollection(
            corners, array=values, cmap=colours, clim=(low, high), ec="face", lw=0.1
        )
        axes.add_collection(image)
        for solid, grey in ((outline, "0.6"), (orbiting, "0.85")):
            axes.fill(solid.real, solid.imag, color=grey, lw=0)
        for hole in (1e3 * opening.outline for opening in scroll.openings):
            axes.fill(hole.real, hole.imag, fill=False, ec="tab:red", lw=1)
        axes.set(aspect=1, xlabel="x [mm]")
        if found.pockets is not None:
            middle = complex(
                quads.real.min() + quads.real.max(), quads.imag.min() + quads.imag.max()
            )
            reach = 0.55 * max(np.ptp(quads.real), np.ptp(quads.imag)) * np.array([-1, 1])
            axes.set(xlim=middle.real / 2 + reach, ylim=middle.imag / 2 + reach)
        figure.colorbar(image, ax=axes, label=label, location="top", extend="both", shrink=0.9)
    figure.axes[0].set(ylabel="y [mm]")
    return figure
