"""Plots of a run in layout "pocket" together with the chamber model, as Matplotlib figures."""

import numpy as np
from matplotlib.figure import Figure

from scrollmesh._support.arrays import Floats
from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.comparison.plots import add_legend, fields_figure
from scrollmesh.solver_coupling.comparison.compare import Comparison
from scrollmesh.solver_coupling.comparison.pocket_stretch import PocketStretch

_SIDES = ["Side 1", "Side 2"]


def pocket_figures(found: Comparison, pockets: PocketStretch) -> dict[str, Figure]:
    """Draw all plots that compare a run in layout "pocket" with the chamber model, by name."""
    steps, model = found.steps, pockets.model
    flows = {"Port": (steps.port_flow, model.port_flow)}
    if pockets.phase == "suction":
        flows["Into the mouths"] = pockets.mouth_flow, model.mouth_flow
    for k, name in enumerate(model.openings[1:], 1):
        flows[f"In by {name}"] = steps.opening_flows[:, k], model.opening_flows[:, k]
    forces = {
        name.title(): (getattr(steps, f"{name}_force"), getattr(model, f"{name}_force"))
        for name in ("axial", "tangential", "radial")
    }
    figures = {
        "pressure": _sides(found, pockets, "pressure", 1e-5, "Pressure [bar]"),
        "temperature": _sides(found, pockets, "temperature", 1, "Temperature [K]"),
        "mass": _sides(found, pockets, "mass", 1e6, "Mass [mg]"),
        "spread": _spread(found),
        "flows": _lines(found, pockets, flows, 1e3, "Mass flow [g/s]"),
        "forces": _lines(found, pockets, forces, 1, "Gas force [N]"),
    }
    for figure in figures.values():
        # Time runs to the right, and an expander's angle falls.
        figure.axes[0].set(xlabel="Crank angle [deg]", xlim=np.degrees(model.angles[[0, -1]]))
    return figures | {"fields": fields_figure(found)}


def _sides(
    found: Comparison, pockets: PocketStretch, name: str, scale: float, label: str
) -> Figure:
    """Plot the state `name` of both pockets, times `scale`: the CFD as dots, the model as lines."""
    figure, (axes,) = new_figure()
    angles, model = np.degrees(found.snapshots.angles), pockets.model
    for side in (0, 1):
        axes.plot(np.degrees(model.angles), scale * getattr(model, name)[:, side], f"C{side}", lw=1)
        values = scale * getattr(found.snapshots, name)[:, side]
        axes.plot(angles, values, f"C{side}o", ms=3, clip_on=False)
        if name == "pressure" and found.spread is not None:
            low, high = (scale * end[:, side] for end in (found.spread.low, found.spread.high))
            axes.vlines(angles, low, high, color=f"C{side}", alpha=0.3, lw=5, clip_on=False)
    axes.set(ylabel=label)
    add_legend(figure, _SIDES, "dots")
    return figure


def _spread(found: Comparison) -> Figure:
    """Plot the range of pressure in each pocket: over 98 % of its volume, and over every cell."""
    figure, (axes,) = new_figure()
    if (spread := found.spread) is not None:
        angles, whole = np.degrees(spread.angles), spread.highest - spread.lowest
        for side, name in enumerate(_SIDES):
            axes.plot(angles, spread.width[:, side] / 1e3, f"C{side}o-", ms=3, label=name)
            axes.plot(angles, whole[:, side] / 1e3, f"C{side}.:", label=f"{name}, every cell")
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    axes.set(ylabel="Spread of pressure [kPa]", ylim=(0, None))
    return figure


def _lines(
    found: Comparison,
    pockets: PocketStretch,
    series: dict[str, tuple[Floats, Floats]],
    scale: float,
    label: str,
) -> Figure:
    """Plot each named pair of (CFD, model) values, times `scale`, against the crank angle."""
    figure, (axes,) = new_figure()
    for k, (cfd, model) in enumerate(series.values()):
        axes.plot(np.degrees(found.steps.angles), scale * cfd, f"C{k}")
        axes.plot(np.degrees(pockets.model.angles), scale * model, f"C{k}--", lw=1)
    axes.set(ylabel=label)
    add_legend(figure, list(series), "line")
    return figure
