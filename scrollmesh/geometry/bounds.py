"""Limits as they are printed in a remedy."""

import math

MM = ("mm", 1e-3)
DEG = ("deg", math.pi / 180)


def bound(value: float, unit: tuple[str, float], *, upper: bool) -> str:
    """Five digits, rounded to the safe side, so that the printed value itself will do."""
    name, size = unit
    shown = value / size
    digit = 10.0 ** (math.floor(math.log10(abs(shown))) - 4) if shown else 1.0
    rounded = (math.floor if upper else math.ceil)(shown / digit) * digit
    return f"at {'most' if upper else 'least'} {rounded:.5g} {name}"
