"""What every law asks of its arguments, and promises of its result."""

import math

import numpy as np
from numpy.typing import NDArray

from scrollmesh.errors import InputError

Nodes = NDArray[np.float64]


def even_nodes(cells: int, *, least: int = 1) -> Nodes:
    """Return x = ξ / cells, the argument of every law."""
    if isinstance(cells, bool) or not isinstance(cells, int | np.integer) or cells < least:
        raise InputError(f"cells must be a whole number, {least} or more, not {cells!r}.")
    return np.linspace(0.0, 1.0, cells + 1)


def over_uniform(name: str, spacing: float, cells: int) -> float:
    """Return a spacing over the uniform one: Vinokur's B, which is also ds/dx."""
    ratio = float(spacing) * int(cells)
    if not 0 < ratio < math.inf:
        raise InputError(f"{name} must be a positive, finite spacing, not {spacing}.")
    return ratio


def pinned(nodes: Nodes) -> Nodes:
    """Make the ends exact, and refuse nodes that rounding has merged."""
    nodes[0], nodes[-1] = 0.0, 1.0
    if not np.all(np.diff(nodes) > 0):
        cells = len(nodes) - 1
        raise InputError(
            f"The spacing is so uneven that some of the {cells} cells would have no size. "
            f"Choose one nearer to the uniform spacing, {1 / cells:.4g}."
        )
    return nodes
