"""Vinokur's tanh law, the best all-round choice.

The formulas are rearranged so that the small cells do not come from subtracting nearly equal
numbers, and so that nothing overflows.
"""

import math

import numpy as np

from scrollmesh.distributions._checks import Nodes, even_nodes, over_uniform, pinned
from scrollmesh.distributions._roots import crossing
from scrollmesh.errors import InputError


def tanh(cells: int, *, start: float | None = None, end: float | None = None) -> Nodes:
    """Divide a line by the tanh law, with the spacing given at the start, the end or both.

    With x = ξ / cells, and δ the root of sinh(δ) / δ = 1 / B::

        start   s = 1 + tanh(δ(x − 1)/2) / tanh(δ/2)    B = cells · start
        end     s = tanh(δx/2) / tanh(δ/2)              B = cells · end
        both    s = u / (A + (1 − A) u)                 B = cells · sqrt(start · end)
                u = (1 + tanh(δ(x − ½)) / tanh(δ/2)) / 2,   A = sqrt(end / start)

    For B > 1, tan and sin replace tanh and sinh. The branches meet at B = 1, where u = x.

    After Karagiorgis (1998), eqs. 4.9 to 4.17, of which 4.10 and 4.17 are misprinted there.

    Args:
        cells: The number of cells.
        start: The spacing ds/dξ at s = 0, as a fraction of the line.
        end: The same at s = 1.

    Returns:
        The `cells` + 1 values of s, from 0 to 1.
    """
    x = even_nodes(cells)
    if start is not None and end is not None:
        first, last = over_uniform("start", start, cells), over_uniform("end", end, cells)
        return pinned(_from_both_ends(x, first, last))
    if start is not None:
        return pinned(_from_start(x, over_uniform("start", start, cells)))
    if end is not None:
        return pinned(1 - _from_start(1 - x, over_uniform("end", end, cells)))
    raise InputError("The tanh law needs a spacing: give start, end or both.")


def with_first_cell(cells: int, size: float) -> Nodes:
    """Divide a line by the one-sided tanh law, so that the first cell has exactly this size.

    The law's δ solves s(1) = size.

    Args:
        cells: The number of cells, at least 2.
        size: The first cell's size, as a fraction of the line.

    Returns:
        The `cells` + 1 values of s, from 0 to 1.
    """
    x = even_nodes(cells, least=2)
    if not 0 < size < 1:
        raise InputError(f"The first cell's size must lie between 0 and 1, not {size}.")
    first = 1 / cells
    if size * cells < 1:
        delta = crossing(lambda d: -float(_growing(first, d)), -size, below=2e3)
        nodes = _growing(x, delta)
    else:
        tangent = crossing(lambda t: float(_shrinking(first, t)), size, below=1e30)
        nodes = _shrinking(x, tangent)
    nodes[1] = size
    return pinned(nodes)


def _delta(slope: float) -> float:
    """Solve sinh(δ) / δ = 1 / slope or, for a slope of 1 or more, sin(δ) / δ = 1 / slope."""
    if slope >= 1:
        return crossing(lambda d: d / math.sin(d), slope, below=math.pi)
    return crossing(
        lambda d: d + math.log(-math.expm1(-2 * d) / (2 * d)), -math.log(slope), below=1e3
    )


def _from_start(x: Nodes, slope: float) -> Nodes:
    """The one-sided tanh law's s at each x, with ds/dx = `slope` at the start."""
    delta = _delta(slope)
    return _growing(x, delta) if slope < 1 else _shrinking(x, math.tan(delta / 2))


def _growing(x: Nodes | float, delta: float) -> Nodes:
    """The one-sided law for cells that grow: s = 1 + tanh(δ(x − 1)/2) / tanh(δ/2)."""
    decay: Nodes = np.exp(delta * (x - 1))
    return np.expm1(-delta * x) / math.expm1(-delta) * 2 * decay / (1 + decay)


def _shrinking(x: Nodes | float, tangent: float) -> Nodes:
    """The one-sided law for cells that shrink: s = 1 + tan(δ(x − 1)/2) / tan(δ/2).

    It takes `tangent` = tan(δ/2), which stays accurate as δ nears π.
    """
    rest: Nodes = np.tan(math.atan(tangent) * (1 - x))
    return 1 - rest / tangent


def _from_both_ends(x: Nodes, first: float, last: float) -> Nodes:
    """The two-sided tanh law's s at each x, with ds/dx = `first` and `last` at the ends.

    It is written as sinh(δx) / (sinh(δx) + A sinh(δ(1 − x))).
    """
    slope = math.sqrt(first) * math.sqrt(last)
    delta = _delta(slope)
    rise = np.sin(delta * x) if slope >= 1 else -np.exp(delta * (x - 1)) * np.expm1(-2 * delta * x)
    behind, ahead = math.sqrt(first) * rise, math.sqrt(last) * rise[::-1]
    # An absurd spacing underflows to 0 / 0, which `pinned` refuses.
    with np.errstate(invalid="ignore"):
        nodes: Nodes = behind / (behind + ahead)
    return nodes
