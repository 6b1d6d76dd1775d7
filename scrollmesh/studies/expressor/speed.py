"""Finds the speed at which a free shaft settles, where each trial is slow and some fail."""

import math
from collections.abc import Callable
from itertools import pairwise

# The driving torque less the load's, over the load's. None where it cannot be found.
Surplus = Callable[[float], float | None]

TOLERANCE = 1e-4
# A trial is stored as log₂(speed / first guess), within these limits.
_LOWEST, _HIGHEST = -6, 4
_FINEST = 1 / 8
_MOST_REFINEMENTS = 20


def find_stable_speed(surplus: Surplus, guess: float) -> float | None:
    """Find a speed at which the surplus falls through zero as the speed rises, or return None.

    `surplus` gives the driving torque less the load's, over the load's, or None if it fails. Where
    it rises through zero the torques balance too, but the shaft would not stay there. Doublings
    look for a bracket from 1/64 to 16 times `guess`, and inverse quadratic interpolation in the
    speed's logarithm closes it.
    """
    trials: dict[float, float | None] = {}
    refinements = 0
    while refinements < _MOST_REFINEMENTS:
        solved = {x: value for x, value in sorted(trials.items()) if value is not None}
        bracket = next(((a, b) for a, b in pairwise(solved) if solved[a] > 0 >= solved[b]), None)
        if bracket is None:
            x = _explore(sorted(trials), solved)
        else:
            x = min(bracket, key=lambda end: abs(solved[end]))
            if abs(solved[x]) < TOLERANCE:
                return float(guess * 2**x)
            x = _refine(sorted(trials), solved, *bracket)
            refinements += 1
        if x is None:
            break
        trials[x] = surplus(guess * 2**x)
    return None


def _explore(tried: list[float], solved: dict[float, float]) -> float | None:
    """Choose the next trial in the search for a change of sign, or None if none is left.

    Trials are log₂(speed / guess). `solved` has the surplus of those that did not fail.
    """
    if not solved:
        doublings = sorted(range(_LOWEST, _HIGHEST + 1), key=lambda x: abs(x - 0.25))
        return next((float(x) for x in doublings if x not in tried), None)
    if driven := [x for x, value in solved.items() if value > 0]:
        centre, sides = max(driven), [1]
    else:
        # Climb towards the greatest surplus. That usually lies at lower speeds.
        centre, sides = max(solved, key=lambda x: solved[x]), [-1, 1]
    for side in sides:
        gaps = [side * (x - centre) for x in tried if side * (x - centre) > 0]
        # One failure may be isolated, with a balance beyond it.
        if not gaps or (gaps == [1] and centre + side not in solved):
            further = centre + side * (len(gaps) + 1)
            if _LOWEST <= further <= _HIGHEST:
                return further
        if gaps and min(gaps) > _FINEST:
            return centre + side * min(gaps) / 2
    return None


def _refine(tried: list[float], solved: dict[float, float], low: float, high: float) -> float:
    """Choose the next trial between `low` and `high`, which bracket a balance of the torques.

    Trials are log₂(speed / guess). `tried` has all of them, sorted, and `solved` the surplus of
    those that did not fail. It interpolates through the nearest, or else halves the widest interval
    between trials.
    """
    nearest = sorted(solved, key=lambda x: max(low - x, x - high))[:3]
    for points in (nearest, [low, high]):
        values = [solved[x] for x in points]
        if len(set(values)) == len(values):
            x = sum(
                point * math.prod(other / (other - value) for other in values if other != value)
                for point, value in zip(points, values, strict=True)
            )
            if low < x < high and x not in tried:
                return x
    inside = [x for x in tried if low <= x <= high]
    return sum(max(pairwise(inside), key=lambda gap: gap[1] - gap[0])) / 2
