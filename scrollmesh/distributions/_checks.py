"""The checks that every law makes on its arguments and on its result."""

import math

import numpy as np
from numpy.typing import NDArray

from scrollmesh.errors import InputError

Nodes = NDArray[np.float64]


def even_nodes(cells: int, *, least: int = 1) -> Nodes:
    """Return `cells` + 1 evenly spaced values from 0 to 1: the x = ξ / cells of every law.

    It raises InputError unless `cells` is a whole number of at least `least`.
    """
    if isinstance(cells, bool) or not isinstance(cells, int | np.integer) or cells < least:
        raise InputError(f"cells must be a whole number, {least} or more, not {cells!r}.")
    return np.linspace(0.0, 1.0, cells + 1)


def over_uniform(name: str, spacing: float, cells: int) -> float:
    """Return a spacing divided by the uniform one: Vinokur's B, which is also ds/dx.

    Raises an InputError that names the argument `name`, unless the spacing is positive and finite.
    """
    ratio = float(spacing) * int(cells)
    if not 0 < ratio < math.inf:
        raise InputError(f"{name} must be a positive, finite spacing, not {spacing}.")
    return ratio


def pinned(nodes: Nodes) -> Nodes:
    """Set the first node to exactly 0 and the last to 1, and refuse nodes merged by rounding."""
    nodes[0], nodes[-1] = 0.0, 1.0
    if not np.all(np.diff(nodes) > 0):
        cells = len(nodes) - 1
        raise InputError(
            f"The spacing is so uneven that some of the {cells} cells would have no size. "
            f"Choose one nearer to the uniform spacing, {1 / cells:.4g}."
        )
    return nodes
