"""Draws the result of `couple`. Matplotlib does it all, so no graphics driver is needed."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from scrollmesh._support.arrays import Floats
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.reports.chamber.plots import new_figure
from scrollmesh.stress.coupling.result import BentScroll, Coupling

# The eye is this far above the plate's plane, in rad.
_ELEVATION = math.radians(40)
# The rows are the picture's right, its up, and the direction towards the eye.
_VIEW = np.array(
    [
        [1, 0, 0],
        [0, math.sin(_ELEVATION), math.cos(_ELEVATION)],
        [0, -math.cos(_ELEVATION), math.sin(_ELEVATION)],
    ]
)
_LIGHT = np.array([-0.45, 0.45, 0.77])
# The largest displacement is drawn as about this share of the scroll's width.
_DRAWN_SIZE = 0.06


def gap_figure(result: Coupling) -> Figure:
    """Plot the walls' temperatures, the flank gaps and the tip gaps along both wraps."""
    figure, (heat, flanks, tips) = new_figure(3, 7)
    gaps, angles = result.gaps, np.degrees(result.gaps.wrap_angles)
    for k, name in enumerate(NAMES):
        colour, stands = f"C{k}", 0 * gaps.cold_tip[k]
        for face, style in (("inner", "-"), ("outer", "--"), ("plate", ":")):
            values = np.interp(gaps.wrap_angles, *result.walls.table(f"{name}_{face}"))
            heat.plot(angles, values + stands, colour + style, label=f"{name.capitalize()} {face}")
        for axes, gap in ((flanks, "flank"), (tips, "tip")):
            cold, running, least = (
                1e6 * getattr(gaps, f"{state}_{gap}")[k] for state in ("cold", "running", "least")
            )
            axes.plot(angles, running, colour, label=name.capitalize())
            axes.fill_between(angles, least, running, color=colour, alpha=0.2, linewidth=0)
            axes.plot(angles, cold, "k:", linewidth=1, label="Cold" if k else None)
    for axes, narrowest in ((flanks, result.least_flank_gap), (tips, result.least_tip_gap)):
        axes.plot(np.degrees(narrowest.wrap_angle), 1e6 * narrowest.gap, "kv", label="Least")
        axes.axhline(0, color="k", linewidth=0.8)
    heat.set(ylabel="Temperature [K]")
    flanks.set(ylabel="Gap at the inner flank [µm]")
    tips.set(xlabel="Wrap angle [deg]", ylabel="Tip gap [µm]")
    heat.legend(ncols=2, fontsize="small")
    flanks.legend(ncols=4, fontsize="small")
    return figure


def relief_figure(result: Coupling) -> Figure:
    """Plot the metal that the relief takes off each flank and each tip."""
    figure, (flanks, tips) = new_figure(2, 4.6)
    angles = result.gaps.wrap_angles
    for k, name in enumerate(NAMES):
        for axes, face, style in (
            (flanks, "inner", "-"),
            (flanks, "outer", "--"),
            (tips, "tip", "-"),
        ):
            values = np.interp(angles, *result.relief.table(f"{name}_{face}"))
            values = 1e6 * values + 0 * result.gaps.cold_tip[k]
            axes.plot(
                np.degrees(angles), values, f"C{k}{style}", label=f"{name.capitalize()} {face}"
            )
    flanks.set(ylabel="Off the flanks [µm]")
    tips.set(xlabel="Wrap angle [deg]", ylabel="Off the tips [µm]")
    flanks.legend(ncols=2, fontsize="small")
    tips.legend(ncols=2, fontsize="small")
    return figure


def scroll_figure(result: Coupling) -> Figure:
    """Draw both scrolls as heat bends them, and as the load at crank angle 0 does."""
    figure = Figure(figsize=(10, 8), dpi=130, layout="constrained")
    scrolls, width = result.scrolls, np.ptp(result.scrolls[0].points[:, 0])
    loaded = [each.load_displacements[0] for each in scrolls]
    rows = (
        (
            "heat",
            [each.thermal_displacements for each in scrolls],
            [each.temperatures for each in scrolls],
            "Temperature [K]",
            "plasma",
        ),
        (
            "pressure and inertia",
            loaded,
            [1e6 * np.linalg.norm(each, axis=1) for each in loaded],
            "Displacement [µm]",
            "viridis",
        ),
    )
    for panels, (cause, moves, values, label, name) in zip(
        figure.subplots(2, 2), rows, strict=True
    ):
        largest = max(max(np.linalg.norm(each, axis=1).max() for each in moves), 1e-9)
        scale = float(f"{_DRAWN_SIZE * width / largest:.1g}")
        every = np.concatenate(values)
        colours = ScalarMappable(Normalize(every.min(), every.max()), colormaps[name])
        for axes, owner, scroll, move, value in zip(
            panels, NAMES, scrolls, moves, values, strict=True
        ):
            _draw(axes, scroll, scale * move, colours.to_rgba(value[scroll.triangles].mean(axis=1)))
            axes.set_title(f"{owner.capitalize()} scroll: {cause}, × {scale:,.0f}", fontsize=11)
        figure.colorbar(colours, ax=panels, label=label, shrink=0.8)
    return figure


def _draw(axes: Axes, scroll: BentScroll, moves: Floats, colours: Floats) -> None:
    """Paint a scroll's triangles from far to near, with `moves` added and `colours` lit."""
    corners = ((scroll.points + moves) @ _VIEW.T)[scroll.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    lit = colours[:, :3] * (0.5 + 0.5 * np.clip(normals @ _LIGHT, 0, 1))[:, None]
    # A wall hides the plate, however near the middle of one of the plate's triangles is.
    is_wrap = scroll.points[scroll.triangles, 2].max(axis=1) > 1e-7
    order = np.lexsort((corners[..., 2].mean(axis=1), is_wrap))
    order = order[normals[order, 2] > 0]
    shapes = list(corners[order, :, :2])
    axes.add_collection(PolyCollection(shapes, facecolors=lit[order], edgecolors="face", lw=0.3))
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
