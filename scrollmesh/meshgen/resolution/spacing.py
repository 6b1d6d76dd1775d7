"""Turns the user's choice of spacing into fractions of a distance."""

import math
from collections.abc import Callable

import numpy as np

from scrollmesh import distributions
from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.errors import InputError

# From a wall's cell to the next: the growth that a preset aims at, and the most that is accepted.
_GENTLE_GROWTH, _STEEPEST_GROWTH = 1.3, 3.0
# From one of a pipe's layers to the next.
_PIPE_GROWTH = 1.2


def spread(cells: int, distance: float, settings: MeshSettings, *, both_ends: bool) -> Floats:
    """Divide a line into fractions from 0 to 1, clustered at its far end or at both ends.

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
    for _ in range(60 if cells > len(ends) else 0):
        fractions = _apply(law, cells, ends, slope)
        slope *= first / (1 - fractions[-2])
    sizes = np.diff(fractions)
    if sizes[-1] > 1.001 * first or sizes[-2] > _STEEPEST_GROWTH * sizes[-1]:
        raise InputError(
            f"[mesh]: {cells} cells cannot grow from {settings.first_cell / 1e-6:.3g} um to fill "
            f"{distance / 1e-3:.3g} mm. Leave mesh.across and mesh.axial out, or raise them."
        )
    return fractions


def growing_fractions(first: float) -> Floats:
    """Divide a pipe's length, from 0 to 1, into layers that grow gently from a `first` one.

    `first` is a fraction of the length. It returns the layers' bounds.
    """
    if first > 0.5:
        return distributions.uniform(1) if first > 0.84 else np.array([0, first, 1])
    cells = math.ceil(math.log1p((_PIPE_GROWTH - 1) / first) / math.log(_PIPE_GROWTH))
    return distributions.with_first_cell(max(2, min(cells, round(1 / first))), first)


def cells_for_first(first: float, distance: float) -> int:
    """Count the cells that fill a `distance` by growing gently from a `first` one on both walls.

    A geometric series of ratio g from a cell h fills half of the distance L with
    ln(1 + (g − 1)·L / (2·h)) / ln g cells. A fifth more allows for the law's uneven growth.
    """
    growth = _GENTLE_GROWTH
    return 2 * math.ceil(1.2 * math.log1p((growth - 1) * distance / (2 * first)) / math.log(growth))


def _apply(law: Callable[..., Floats], cells: int, ends: tuple[str, ...], slope: float) -> Floats:
    """Call a spacing law with the same `slope` at each of the named `ends`.

    `ends` has "start", "end" or both, and `slope` is the spacing there, as a fraction of the line.
    It returns `cells` + 1 fractions from 0 to 1.
    """
    return law(cells, **dict.fromkeys(ends, slope))
