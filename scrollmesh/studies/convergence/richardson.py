"""Observed order and grid convergence index from three grids (Celik et al., 2008)."""

import math
from dataclasses import dataclass

_SAFETY = 1.25


@dataclass(frozen=True)
class Convergence:
    """Values run from the finest grid. Unless they converge steadily, only `spread` is given."""

    values: tuple[float, float, float]
    # Their range, as a fraction of the finest.
    spread: float
    order: float | None = None
    extrapolated: float | None = None
    # The grid convergence index: the finest value's likely error, as a fraction.
    index: float | None = None


def richardson(
    sizes: tuple[float, float, float], values: tuple[float, float, float], formal_order: float
) -> Convergence:
    """An observed order above the schemes' own is luck, so the error is judged by the lower one."""
    fine, middle, coarse = values
    spread = (max(values) - min(values)) / abs(fine)
    first, second = sizes[1] / sizes[0], sizes[2] / sizes[1]

    def growth(order: float) -> float:
        """The ratio of successive differences, if the error is C·h^order."""
        return float(first**order * (second**order - 1) / (first**order - 1))

    low, high = 0.1, 20.0
    if middle == fine or not growth(low) < (coarse - middle) / (middle - fine):
        return Convergence(values, spread)
    for _ in range(60):
        order = math.sqrt(low * high)
        is_above = growth(order) > (coarse - middle) / (middle - fine)
        low, high = (low, order) if is_above else (order, high)
    error = (middle - fine) / (first ** min(order, formal_order) - 1)
    return Convergence(values, spread, order, fine - error, _SAFETY * abs(error / fine))
