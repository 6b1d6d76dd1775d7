"""The centre's cross-lines through a revolution: smoothed at key angles, and splined between.

This is numerical continuation, and our own use of it. A parabola through the last three keys
predicts the next, and `smooth` corrects it. The predictor's error ε goes as the cube of the step,
so the next step is this one times (0.1 / ε)^(1/3).

All keys thus lie on one branch of solutions, and the motion is smooth. The first comes from the
concentric wraps, whose channel is wide everywhere.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # Its parts load on first use, so that a refusal is quick.

from scrollmesh._support.arrays import Floats
from scrollmesh.errors import JobError
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.centre.distortion import SAMPLES, Instant
from scrollmesh.meshgen.centre.node_density import NodeDensity, node_density_at
from scrollmesh.meshgen.centre.nose import Nose
from scrollmesh.meshgen.centre.smoothing import smooth

_LONGEST_STEP, _OVERLAP = math.radians(4), math.radians(20)
_MOST_KEYS = 1500
# Keys are spaced so that smoothing changes a strip's predicted shape by about this much.
_PREDICTOR_ERROR = 0.1
# Damping turns a jump between two solutions into a slide. The penalty limits the cells' growth.
_DAMPING, _GROWTH_PENALTY = 0.2, 55.0
# Growth of ln(area) in a radian: the penalty's limit, and a rate that it cannot hold back.
_GROWTH_LIMIT, _UNCHECKABLE_GROWTH = 13.75, 70.0


class _Key(NamedTuple):
    """The smoothed lines at one place on a path, and the log areas of their strips."""

    at: float
    lines: Floats
    areas: Floats


class _Path(NamedTuple):
    """A path of the orbiting wrap's offset, with the limits on a step and on growth along it."""

    offset: Callable[[float], complex]
    longest_step: float
    growth_limit: float


@dataclass(frozen=True, eq=False)
class Centre:
    """Finds how the centre's cross-lines move through a revolution."""

    scroll: Scroll
    nose: Nose
    node_density: NodeDensity
    stiffness: Floats
    # Gives the arm's first two lines at any offset. Smoothing does not move them.
    arm_lines: Callable[[complex], Floats]

    def motion(self, concentric: Floats) -> "scipy.interpolate.CubicSpline":
        """Solve for the centre's wall-to-wall grid lines, as a periodic spline in the crank angle.

        `concentric` is a guess at them with no orbit offset, as (line, 4). The spline gives that
        shape too. It raises JobError if no valid grid is found.
        """
        scroll, machine = self.scroll, self.scroll.machine
        guess = _Key(0.0, concentric, np.zeros((len(concentric) - 1, SAMPLES)))
        found = smooth(self._instant(0j, guess, math.inf, math.inf), concentric, 200)
        keys = [_Key(0.0, found.lines, found.areas)]

        # The two passes meet while the contact is on the involutes, where little happens.
        start = machine.end_angle - scroll.wrap.involute_seal - 2.3
        reach = complex(scroll.offset(start)) * machine.channel_width / machine.orbit_radius
        closing = _Path(lambda depth: -reach * math.expm1(-depth), 0.5, math.inf)
        if not self._march(closing, keys, math.log(machine.channel_width / machine.flank_gap)):
            raise _no_grid_error(start)

        orbit = _Path(
            lambda angle: complex(scroll.offset(angle)), _LONGEST_STEP, self._growth_limit()
        )
        keys = [keys[-1]._replace(at=start)]
        if not self._march(orbit, keys, start + 2 * _OVERLAP + math.tau):
            raise _no_grid_error(keys[-1].at)
        return _close_loop(keys)

    def _growth_limit(self) -> float:
        """Choose how much a cell's ln(area) may change in a radian of crank angle, with no penalty.

        It is no slower than a flank gap itself opens, or the lines would travel with the contact.
        It is infinite where the noses part too fast for any limit.
        """
        machine, wrap = self.scroll.machine, self.scroll.wrap
        radius, gap = wrap.convex_radius + machine.flank_gap, machine.flank_gap
        # Where the noses of a "perfect" profile separate, the gap between them opens far faster.
        parting = machine.orbit_radius / math.sqrt(4 * radius * gap)
        if wrap.last_seal < wrap.inner.start_heading + 0.1 and parting > _UNCHECKABLE_GROWTH:
            return math.inf
        return max(_GROWTH_LIMIT, 1.1 / machine.throat_angle)

    def _instant(self, offset: complex, last: _Key, step: float, limit: float) -> Instant:
        """Gather what the grid's distortion depends on, with the orbiting wrap at `offset`.

        `last` is the previous solution, one `step` back along the path: on the orbit, in rad.
        `limit` is the change of a cell's ln(area) that is free of penalty in a step of 1. The
        weights scale with the step so that the motion does not depend on it.
        """
        wall = self.nose.rounded(offset)
        walls = offset, wall, self.node_density, self.stiffness
        integrals = node_density_at(self.node_density, wall, last.lines)[0]
        root = math.sqrt(step)
        growth_penalty = _GROWTH_PENALTY * root if math.isfinite(limit) else 0.0
        return Instant(*walls, integrals, _DAMPING / root, last.areas, limit * step, growth_penalty)

    def _march(self, path: _Path, keys: list[_Key], end: float) -> bool:
        """Smooth the grid step by step as the orbiting wrap follows `path`. True on success.

        Each solution, a *key*, is appended to `keys`, until the path's parameter reaches `end`.
        They lie so close that each is nearly predicted by the last three.
        """
        step, shortest = path.longest_step / 8, path.longest_step / 500
        while (left := end - keys[-1].at) > 1e-12:
            step = left / math.ceil(left / step)
            at = keys[-1].at + step
            instant = self._instant(path.offset(at), keys[-1], step, path.growth_limit)
            held = self.arm_lines(instant.offset)
            found = smooth(instant, _predict(keys[-3:], at, held))
            if found.change > 2.5 * _PREDICTOR_ERROR:
                if step > shortest:
                    step /= 2
                    continue
                found = smooth(instant, _predict(keys[-1:], at, held))
            if not math.isfinite(found.change) or len(keys) > _MOST_KEYS:
                return False
            keys.append(_Key(at, found.lines, found.areas))
            growth = min(1.5, (_PREDICTOR_ERROR / max(found.change, 1e-9)) ** (1 / 3))
            step = min(max(step * growth, shortest), path.longest_step)
        return True


def _no_grid_error(angle: float) -> JobError:
    """Make the error for a crank angle at which the centre could not be smoothed."""
    return JobError(
        f"No valid grid was found at crank angle {math.degrees(angle % math.tau):.1f}°, in blocks "
        "2 and 4, at the wraps' noses. Round the noses more, or widen machine.flank_gap."
    )


def _predict(keys: list[_Key], at: float, held: Floats) -> Floats:
    """Guess the grid lines at the place `at` on a path, by the polynomial through earlier `keys`.

    A key is a solution at one place. It returns (line, 4), whose last two lines are set to `held`.
    """
    lines = np.zeros_like(keys[0].lines)
    for key in keys:
        others = (other.at for other in keys if other is not key)
        lines += key.lines * math.prod((at - other) / (key.at - other) for other in others)
    lines[-2:] = held
    return lines


def _close_loop(keys: list[_Key]) -> "scipy.interpolate.CubicSpline":
    """Make a periodic spline from the crank angle to the grid lines, through the solutions `keys`.

    They must cover more than a revolution. Their end is blended into their own beginning.
    """
    angles, lines = np.array([key.at for key in keys]), np.array([key.lines for key in keys])
    first_pass, end = scipy.interpolate.CubicSpline(angles, lines), angles[-1]
    seam = angles > end - _OVERLAP
    share = ((angles[seam] - end) / _OVERLAP + 1)[:, None, None]
    lines[seam] += share**2 * (3 - 2 * share) * (first_pass(angles[seam] - math.tau) - lines[seam])
    kept = angles > end - math.tau + 1e-3
    loop = np.vstack([lines[-1:], lines[kept]])
    return scipy.interpolate.CubicSpline(
        np.append(end - math.tau, angles[kept]), loop, bc_type="periodic"
    )
