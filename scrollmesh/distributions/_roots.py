"""Solves for the one parameter that each law has."""

import math
from collections.abc import Callable

# At this parameter every law is uniform to rounding, so the uniform limit needs no branch.
_SMALLEST = 1e-17


def crossing(rising: Callable[[float], float], value: float, *, below: float) -> float:
    """Return the p in (0, below) at which a rising function reaches a value.

    Bisects the logarithm of p. Newton's method stalls near the uniform limit, where these
    functions are flat.
    """
    low, high = _SMALLEST, below
    for _ in range(64):
        middle = math.sqrt(low * high)
        if rising(middle) < value:
            low = middle
        else:
            high = middle
    return low
