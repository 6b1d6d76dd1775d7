"""Vinokur's sinh law, which keeps the cells most even near the given spacing."""

import math

import numpy as np

from scrollmesh.distributions._checks import Nodes, even_nodes, over_uniform, pinned
from scrollmesh.distributions._roots import crossing
from scrollmesh.errors import InputError


def sinh(cells: int, *, start: float | None = None, end: float | None = None) -> Nodes:
    """Divide a line by the sinh law, with the spacing given at one end, or the same at both.

    From the start, s = sinh(δx) / sinh(δ), where x = ξ / cells and δ / sinh(δ) = cells · start.
    With both ends, each half is that law and mirrors the other. Above the uniform spacing sin
    replaces sinh, and reaches π/2 times the uniform spacing at most.

    After Karagiorgis (1998), eqs. 4.21 to 4.23.

    Args:
        cells: The number of cells.
        start: The spacing ds/dξ at s = 0, as a fraction of the line.
        end: The same at s = 1. If both are given, they must be equal.

    Returns:
        The `cells` + 1 values of s, from 0 to 1.
    """
    x = even_nodes(cells)
    if start is not None and end is not None:
        over_uniform("start", start, cells)
        over_uniform("end", end, cells)
        if not math.isclose(start, end):
            raise InputError(
                f"The sinh law needs equal spacings at its ends, not {start:g} and {end:g}. "
                "Use tanh for unequal ones."
            )
        half = _around(2 * np.minimum(x, 1 - x), 0.0, "start", start) / 2
        return pinned(np.where(x <= 0.5, half, 1 - half))
    if start is not None:
        return pinned(_around(x, 0.0, "start", start))
    if end is not None:
        return pinned(_around(x, 1.0, "end", end))
    raise InputError("The sinh law needs a spacing: give start, end or both.")


def sinh_interior(cells: int, *, position: float, spacing: float) -> Nodes:
    """Divide a line by the sinh law, with the spacing given at s = position.

    No node need lie there.

    s = position + B sinh(δ(x − χ)) / δ, where x = ξ / cells, B = cells · spacing, and δ and χ
    follow from s(0) = 0 and s(1) = 1.

    After Karagiorgis (1998), eqs. 4.18 to 4.20. The last is misprinted there.

    Args:
        cells: The number of cells.
        position: The value of s at which the spacing applies, from 0 to 1.
        spacing: ds/dξ there, as a fraction of the line.

    Returns:
        The `cells` + 1 values of s, from 0 to 1.
    """
    x = even_nodes(cells)
    if not 0 <= position <= 1:
        raise InputError(f"position must lie between 0 and 1, not {position}.")
    return pinned(_around(x, position, "spacing", spacing))


def _around(x: Nodes, position: float, name: str, spacing: float) -> Nodes:
    """Map evenly spaced `x`, from 0 to 1, to nodes s from 0 to 1 by the sinh law.

    The cells at s = `position` get about the size `spacing`, as a fraction of the line. If the law
    cannot reach that, it raises an InputError that calls the spacing `name`.
    """
    cells = len(x) - 1
    slope = over_uniform(name, spacing, cells)
    # With k = δ / B, the end conditions are δχ = asinh(k·before) and δ(1 − χ) = asinh(k·after).
    before, after = position, 1 - position
    if slope < 1:
        k = crossing(lambda k: -_span(k, before, after) / k, -slope, below=1e150)
        angle = _span(k, before, after) * x - math.asinh(k * before)
        return position + np.sinh(angle) / k

    # The sine stops rising once the longer side spans a quarter of a turn.
    longer, shorter = max(before, after), min(before, after)
    steepest = longer * (math.pi / 2 + math.asin(shorter / longer))
    if slope > steepest:
        raise InputError(
            f"{name} is {spacing:g}, but the sinh law reaches only {steepest / cells:.4g} "
            f"with {cells} cells. Use a smaller spacing, or tanh."
        )
    k = crossing(lambda k: _circular_span(k, before, after) / k, slope, below=1 / longer)
    angle = _circular_span(k, before, after) * x - math.asin(min(k * before, 1.0))
    return position + np.sin(angle) / k


def _span(k: float, before: float, after: float) -> float:
    """Find the sinh law's stretching factor: δ = asinh(k·before) + asinh(k·after).

    k is δ / B, where B is the given spacing over the uniform one. `before` and `after` are the
    fractions of the line on either side of that spacing's place.
    """
    return math.asinh(k * before) + math.asinh(k * after)


def _circular_span(k: float, before: float, after: float) -> float:
    """Find the stretching factor δ = asin(k·before) + asin(k·after), with each product at most 1.

    It takes the place of `_span` for a spacing above the uniform one, where sin replaces sinh.
    """
    return math.asin(min(k * before, 1.0)) + math.asin(min(k * after, 1.0))
