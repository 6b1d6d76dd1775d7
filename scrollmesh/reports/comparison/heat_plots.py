"""Plots of the walls' heat in the CFD and in the chamber model, as Matplotlib figures."""

import numpy as np
from matplotlib.figure import Figure

from scrollmesh._support.arrays import Floats
from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.reports.comparison.plots import add_legend, overlay
from scrollmesh.reports.comparison.tables import chamber_label
from scrollmesh.solver_coupling.comparison.compare import Comparison
from scrollmesh.solver_coupling.comparison.heat import HeatComparison, model_heat, own_heats

_SURFACES = {"inner": "Inner flanks", "outer": "Outer flanks", "plate": "Plates"}
_SCROLLS = ("fixed", "orbiting")


def heat_figures(found: Comparison) -> dict[str, Figure]:
    """Draw the plots of the walls' heat, by name. There are none if the walls are adiabatic."""
    if found.cfd.wall_heat is None:
        return {}
    figures = {"heat": _total(found)}
    if (heat := found.heat) is not None:
        figures["chamber_heat"] = _chambers(found, heat)
        figures["film_coefficient"] = _along(heat, "coefficient", 1, "W/(m² K)")
        figures["heat_flux"] = _along(heat, "heat_flux", 1e-3, "kW/m²")
    return figures


def _total(found: Comparison) -> Figure:
    """Plot the heat of the walls that both models have, and each part of the CFD's."""
    figure, (axes,) = new_figure()
    steps, pair = found.steps, found.pockets.model if found.pockets else None
    lines = {"Sum that is compared": steps.wall_heat} | {
        part.title() if part in steps.compared_parts else f"{part.title()}, not compared": heat
        for part, heat in steps.wall_heats.items()
        # The rest would lie on the axis.
        if np.abs(heat).max() > 0.01 * np.abs(steps.wall_heat).max()
    }
    for colour, cfd in enumerate(lines.values()):
        if pair is None:
            model = None if colour else model_heat(found.prediction.traces)
            overlay(axes, found, steps.angles, cfd, model, colour)
        else:
            axes.plot(np.degrees(steps.angles), cfd, f"C{colour}")
    if pair is not None:
        axes.plot(np.degrees(pair.angles), model_heat(pair), "C0--", lw=1)
        axes.set(xlim=np.degrees(pair.angles[[0, -1]]))
    axes.set(xlabel="Crank angle [deg]", ylabel="Heat into the gas [W]")
    add_legend(figure, list(lines), "line")
    return figure


def _chambers(found: Comparison, heat: HeatComparison) -> Figure:
    """Plot each chamber's heat against the crank angle, with side 1 above side 2."""
    figure, panels = new_figure(rows=2, height=6)
    traces = found.prediction.traces
    model = found.pockets.model if found.pockets else traces
    angles: Floats = heat.angles if found.pockets else np.array([*map(traces.wrap, heat.angles)])
    levels: list[str] = []
    for name in heat.chamber_means:
        k, level = heat.chambers.index(name), chamber_label(name).split(",")[0]
        levels += [] if level in levels else [level]
        axes, colour = panels[1 if name.endswith("2") else 0], f"C{levels.index(level)}"
        axes.plot(np.degrees(model.angles), own_heats(model)[:, k], colour, lw=1)
        axes.plot(np.degrees(angles), heat.cfd[:, k], f"{colour}o", ms=3, clip_on=False)
    for side, axes in enumerate(panels, 1):
        axes.set(ylabel=f"Heat on side {side} [W]")
    panels[1].set(xlabel="Crank angle [deg]")
    if found.pockets:
        panels[1].set(xlim=np.degrees(model.angles[[0, -1]]))
    add_legend(figure, levels, "dots")
    return figure


def _along(heat: HeatComparison, name: str, scale: float, unit: str) -> Figure:
    """Plot the array `name` of both models' `WrapFilms`, times `scale`, against the wrap angle."""
    figure, panels = new_figure(rows=len(_SURFACES), height=7)
    angles = np.degrees(heat.cfd_films.wrap_angles)
    cfd, model = (scale * getattr(each, name) for each in (heat.cfd_films, heat.chamber_films))
    for axes, (surface, label) in zip(panels, _SURFACES.items(), strict=True):
        for colour, scroll in enumerate(_SCROLLS):
            row = heat.cfd_films.surfaces.index(f"{scroll}_{surface}")
            axes.plot(angles, model[row], f"C{colour}", lw=1)
            axes.plot(angles, cfd[row], f"C{colour}o", ms=3)
        # So that the scale includes 0.
        axes.axhline(0, color="0.6", lw=0.5)
        axes.set(ylabel=f"{label} [{unit}]")
    panels[-1].set(xlabel="Wrap angle [deg]")
    add_legend(figure, ["Fixed scroll", "Orbiting scroll"], "dots")
    return figure
