"""The uniform and exponential laws."""

import math

import numpy as np

from scrollmesh.distributions._checks import Nodes, even_nodes, over_uniform, pinned
from scrollmesh.distributions._roots import crossing
from scrollmesh.errors import InputError


def uniform(cells: int) -> Nodes:
    """Divide a line into cells of equal size: s = ξ / cells.

    Args:
        cells: The number of cells.

    Returns:
        The `cells` + 1 values of s, from 0 to 1.
    """
    return even_nodes(cells)


def exponential(cells: int, *, start: float | None = None, end: float | None = None) -> Nodes:
    """Divide a line into cells in geometric progression, with the spacing given at one end.

    From the start, s = (exp(αx) − 1) / (exp(α) − 1), where x = ξ / cells and
    α / (exp(α) − 1) = cells · start.

    Args:
        cells: The number of cells.
        start: The spacing ds/dξ at s = 0, as a fraction of the line.
        end: The same at s = 1. Give one of the two.

    Returns:
        The `cells` + 1 values of s, from 0 to 1.
    """
    x = even_nodes(cells)
    if start is not None and end is None:
        return pinned(_from_start(x, over_uniform("start", start, cells)))
    if end is not None and start is None:
        return pinned(1 - _from_start(1 - x, over_uniform("end", end, cells)))
    raise InputError("The exponential law takes one spacing, start or end. For both, use tanh.")


def _from_start(x: Nodes, slope: float) -> Nodes:
    """Map evenly spaced `x`, from 0 to 1, to nodes s from 0 to 1 by the exponential law.

    `slope` is ds/dx at the start: the spacing there over the uniform one.
    """
    # Both branches use negative exponents only, which cannot overflow.
    if slope >= 1:
        rate = crossing(lambda a: -a / math.expm1(-a), slope, below=1e3)
        return np.expm1(-rate * x) / math.expm1(-rate)
    rate = crossing(lambda a: a + math.log(-math.expm1(-a) / a), -math.log(slope), below=1e3)
    decay: Nodes = np.exp(rate * (x - 1))
    return decay * np.expm1(-rate * x) / math.expm1(-rate)
