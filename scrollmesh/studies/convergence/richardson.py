"""Observed order and grid convergence index from three grids (Celik et al., 2008)."""

import math
from dataclasses import dataclass

_SAFETY = 1.25


@dataclass(frozen=True)
class Convergence:
    """One figure on three grids, and its likely error.

    The last three fields are None unless the values converge steadily.

    Attributes:
        values: Finest first, in the figure's own unit.
        spread: Their range, as a fraction of the finest.
        order: The observed order of convergence.
        extrapolated: The value at zero cell size, in the same unit, by the lower of the observed
            order and the schemes' own.
        index: The grid convergence index: the finest value's likely error, as a fraction.
    """

    values: tuple[float, float, float]
    spread: float
    order: float | None = None
    extrapolated: float | None = None
    index: float | None = None


def richardson(
    sizes: tuple[float, float, float], values: tuple[float, float, float], formal_order: float
) -> Convergence:
    """Extrapolate three values to zero cell size, as in Celik et al. (2008).

    If the error is C·h^p, the observed order p solves

        (f₃ − f₂) / (f₂ − f₁) = r₂₁^p·(r₃₂^p − 1) / (r₂₁^p − 1),    r₂₁ = h₂ / h₁,  r₃₂ = h₃ / h₂.

    An order above the schemes' own is luck, so we depart from Celik and take the lower one, q:

        e = (f₂ − f₁) / (r₂₁^q − 1),    extrapolated = f₁ − e,    index = 1.25·|e / f₁|.

    Args:
        sizes: The cells' sizes h, finest first, in any unit.
        values: The figure f on each grid.
        formal_order: The schemes' own order.

    Returns:
        The estimate. It has only the spread if the values oscillate, or if p is below 0.1.
    """
    fine, middle, coarse = values
    spread = (max(values) - min(values)) / abs(fine) if fine else 0.0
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
