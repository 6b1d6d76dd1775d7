"""Turns the user's choice of spacing into fractions of a distance."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scrollmesh import distributions
from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.errors import InputError
from scrollmesh.geometry.scroll import Scroll

_GENTLE_GROWTH, _STEEPEST_GROWTH = 1.3, 3.0
# In widths of the port: a deeper channel gets no stronger clustering.
_DEEPEST = 4.0


def spread(cells: int, distance: float, settings: MeshSettings, *, both_ends: bool) -> Floats:
    """Fractions from 0 to 1, clustered towards a wall at the far end, or at both.

    The law is Vinokur's tanh or sinh, with the spacing 1 / (cells·clustering) at a wall. A first
    cell is met by iterating on that spacing. `distance` is the line's length, in m.
    """
    even, ends = distributions.uniform(cells), ("start", "end") if both_ends else ("end",)
    law = distributions.tanh if settings.spacing == "tanh" else distributions.sinh
    if settings.first_cell is None:
        if settings.spacing == "uniform" or cells <= len(ends):
            return even
        return _apply(law, cells, ends, 1 / (cells * settings.clustering))
    first = settings.first_cell / distance
    if first >= 1 / cells:
        return even
    # The laws set the slope at the wall, which the first cell exceeds.
    slope, fractions = first, even
    for _ in range(60 * (cells > len(ends))):
        fractions = _apply(law, cells, ends, slope)
        slope *= first / (1 - fractions[-2])
    sizes = np.diff(fractions)
    if sizes[-1] > 1.001 * first or sizes[-2] > _STEEPEST_GROWTH * sizes[-1]:
        raise InputError(
            f"[mesh]: {cells} cells cannot grow from {settings.first_cell / 1e-6:.3g} um to fill "
            f"{distance / 1e-3:.3g} mm. Leave mesh.across and mesh.axial out, or raise them."
        )
    return fractions


def axial_fractions(scroll: Scroll, cells: int, settings: MeshSettings) -> Floats:
    """From the orbiting plate to the fixed one.

    The flow varies with height mostly within a port's width of the port, so where the rows follow
    the flow, the layers do too.
    """
    height = scroll.machine.height
    if not settings.rows_travel or settings.first_cell is not None:
        return spread(cells, height, settings, both_ends=True)
    depth = min(max(height / math.sqrt(scroll.port_area), 1.0), _DEEPEST)
    clustering = 1 + (settings.clustering - 1) * (2 * depth - 1)
    return spread(cells, height, replace(settings, clustering=clustering), both_ends=False)


def cells_for_first(first: float, distance: float) -> int:
    """Enough to grow gently from a first cell on each of two walls.

    A geometric series of ratio g from a cell h fills half of the distance L with
    ln(1 + (g − 1)·L / (2·h)) / ln g cells. A fifth more allows for the law's uneven growth.
    """
    growth = _GENTLE_GROWTH
    return 2 * math.ceil(1.2 * math.log1p((growth - 1) * distance / (2 * first)) / math.log(growth))


def _apply(law: Callable[..., Floats], cells: int, ends: tuple[str, ...], slope: float) -> Floats:
    return law(cells, **dict.fromkeys(ends, slope))
