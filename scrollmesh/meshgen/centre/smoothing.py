"""Smooths the centre's cross-lines at one crank angle, by Gauss-Newton on their distortion.

With r the residuals and J their slopes, a step δ solves JᵀJ·δ = −Jᵀr, and is shortened until the
sum of squares falls. A residual spans three lines at most, so JᵀJ is banded.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.meshgen.centre import banded
from scrollmesh.meshgen.centre.cross_lines import FIXED, ORBITING
from scrollmesh.meshgen.centre.distortion import (
    Distortion,
    Instant,
    measure_distortion,
    slenderness_of,
)

# The descent stops when no strip's shape changes by this much.
_TOLERANCE = 0.005


class Smoothed(NamedTuple):
    """Smoothed cross-lines, and the log areas of their strips as (strip, sample)."""

    lines: Floats
    areas: Floats
    # The most that any strip's shape changed. Infinite if the lines came in the wrong order.
    change: float


def smooth(instant: Instant, lines: Floats, iterations: int = 10) -> Smoothed:
    """Move the centre's wall-to-wall grid lines, (line, 4), to lower their distortion.

    `instant` has the walls and the weights at one crank angle. It takes at most `iterations` steps
    of Gauss-Newton. The last two lines are the arm's, and stay fixed.
    """
    # The slenderness stays fixed in the descent, so that the sum stays the same function.
    measure = partial(measure_distortion, instant, slenderness_of(instant, lines))
    first = now = measure(lines)
    if not math.isfinite(first.total):
        return Smoothed(lines, first.areas, math.inf)
    for _ in range(iterations):
        better = _descend(measure, lines, now)
        if better is None:
            break
        before, (lines, now) = now, better
        if np.abs(now.shapes - before.shapes).max() < _TOLERANCE:
            break
    return Smoothed(lines, now.areas, float(np.abs(now.shapes - first.shapes).max()))


def _descend(
    measure: Callable[[Floats], Distortion], lines: Floats, now: Distortion
) -> tuple[Floats, Distortion] | None:
    """Take one Gauss-Newton step that lowers the grid's distortion, shortened as needed.

    `now` is `measure(lines)`. It returns the new lines and their distortion, or None if no step
    helps. A long slide takes a gap's lines out of square, so a second step may correct that.
    """
    move = _newton_step(now)
    for _ in range(8):
        trial = lines + move
        found = measure(trial)
        if now.total < found.total < math.inf:
            trial = trial + _newton_step(found)
            found = measure(trial)
        if found.total <= now.total:
            return trial, found
        move *= 0.4
    return None


def _newton_step(at: Distortion) -> Floats:
    """Solve for the change of the lines, as (line, 4). It overwrites the equations in `at`.

    Line 0 stays straight, and its ends move as one. The last two lines do not move.
    """
    move = np.zeros(len(at.rhs))
    banded.solve(at.bands[ORBITING:-8], at.rhs[ORBITING:-8])
    move[ORBITING:-8] = at.rhs[ORBITING:-8]
    move[FIXED] = move[ORBITING]
    return move.reshape(-1, 4)
