"""Formats the limits that error messages advise."""

import math

MM = ("mm", 1e-3)
DEG = ("deg", math.pi / 180)


def bound(value: float, unit: tuple[str, float], *, upper: bool) -> str:
    """Format a limit, given in SI, as text such as "at most 7.3955 mm" or "at least 86 deg".

    It has five digits and is rounded to the safe side, so that the printed value itself is allowed.

    `unit` is the unit's name and its size in SI, such as `MM`. `upper` gives "at most".
    """
    name, size = unit
    shown = value / size
    digit = 10.0 ** (math.floor(math.log10(abs(shown))) - 4) if shown else 1.0
    rounded = (math.floor if upper else math.ceil)(shown / digit) * digit
    return f"at {'most' if upper else 'least'} {rounded:.5g} {name}"
