"""The node density w(s): how many stations a metre of the centre's wall should get.

The law is our own. It continues that of the arms, where a station is a radian of turning. With κ
the wall's curvature and W the channel's width,

    w = |κ|                               on a concave wall
    w = |κ|·min(1, 2 / sqrt(1 + W·|κ|))   on a convex one

A small nose gets less than its turning, since its gap's throat spans a wider angle. A floor on w
gives a straight part stations by its length. The spacing 1/w is then graded and blurred. Round a
sharp nose, at a distance x along the wall, a fan adds

    0.3·(1 / sqrt(x² + a²) − 1 / sqrt(x² + b²)),

so that each factor e in distance gets the same, from the rounding's size a out to b = 0.15·W.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.centre.cross_lines import FIXED
from scrollmesh.meshgen.centre.nose import Nose
from scrollmesh.meshgen.centre.wall import Wall, along_wall

# A straight wall gets this share of the stations that the same length gets at the arms' start.
_STRAIGHT = 0.7
# The most that ln(spacing) may grow in one station, and the stations over which it is blurred.
_GRADING, _BLUR = 5.0, 0.15
_TABLE_STEP = 0.01
# The fan round a sharp nose: its stations for each factor e in distance, and its two ends, in
# roundings and in widths of the channel.
_FAN, _FAN_CORE, _FAN_REACH = 0.3, 0.3, 0.15
# What the fan adds to a station's value at the centre's end, on average.
FAN_STATIONS = 3.5 * _FAN


class NodeDensity(NamedTuple):
    """The density w and its integral, at rising arc lengths, and the sizes of the fan."""

    lengths: Floats
    totals: Floats
    densities: Floats
    nose_half_length: float
    fan_reach: float


def wall_node_density(scroll: Scroll, nose: Nose, joint: float) -> NodeDensity:
    """Tabulate how densely nodes should lie along both flanks near the nose, in stations a metre.

    A station is about a radian of the wall's turning. The table runs well beyond `joint`: the inner
    flank's involute angle where the centre's grid meets the arm's.
    """
    wrap, width = scroll.wrap, scroll.machine.channel_width
    samples = []
    for flank, last, sign in ((wrap.outer, joint - math.pi, -1), (wrap.inner, joint, 1)):
        by_turning = flank.length(np.linspace(flank.start_heading, last + 2, 1000))
        samples += [sign * by_turning, sign * np.linspace(0, by_turning[-1], 2000)]
    lengths = np.unique(np.concatenate(samples))
    lengths = lengths[np.append(True, np.diff(lengths) > 1e-9 * width)]
    tangents = along_wall(nose.wall, lengths)[1]
    steps, turns = np.diff(lengths), np.angle(tangents[1:] / tangents[:-1])

    convex_share = np.minimum(2 * np.sqrt(steps / (steps + width * np.abs(turns))), 1)
    densities = np.where(turns < 0, -turns * convex_share, turns) / steps
    longest = float(wrap.inner.length(joint) - wrap.inner.length(joint - 1)) / _STRAIGHT
    sizes = 1 / np.maximum(densities, 1 / longest)
    if nose.is_sharp:
        sizes = np.maximum(sizes, _FAN_REACH * width)
    ramp = _GRADING * (lengths[:-1] + steps / 2)
    sizes = np.minimum(
        np.minimum.accumulate(sizes - ramp) + ramp,
        np.minimum.accumulate((sizes + ramp)[::-1])[::-1] - ramp,
    )

    # A jump in the density would catch the lines as they slide over it.
    totals = np.append(0, np.cumsum(steps / sizes))
    lengths = np.interp(np.arange(0, totals[-1], _TABLE_STEP), totals, lengths)
    logs = np.log(_TABLE_STEP / np.gradient(lengths))
    densities = np.exp(gaussian_filter1d(logs, _BLUR / _TABLE_STEP, mode="nearest"))
    totals = np.append(0, np.cumsum(np.diff(lengths) * (densities[1:] + densities[:-1]) / 2))
    return NodeDensity(lengths, totals, densities, nose.half_length, _FAN_REACH * width)


def node_density_at(node_density: NodeDensity, wall: Wall, lines: Floats) -> Floats:
    """Look up the wanted density of nodes at both ends of wall-to-wall `lines`: (2, line, end).

    Item 0 is its integral along the wall, and item 1 the density itself, in 1/m.
    """
    found = np.empty((2, len(lines), 2))
    _fill_densities(*node_density, wall.nose, wall.rounding, lines, found)
    return found


@kernel(error_model="numpy")
def _fill_densities(
    lengths: Floats,
    totals: Floats,
    densities: Floats,
    half_length: float,
    far: float,
    nose: float,
    rounding: float,
    lines: Floats,
    found: Floats,
) -> None:
    """Fill `found`, (2, line, end), with the node density's integral and value at the lines' ends.

    The first five arguments are a `NodeDensity`'s fields, and the next two a `Wall`'s. Extra nodes
    fan round a sharp nose, out to `far` m. Each search in the table starts where the last ended.
    """
    near = math.hypot(_FAN_CORE * rounding, half_length)
    near = far if far < near else near
    for end in range(2):
        k = len(lengths) // 2
        for row in range(len(lines)):
            length = lines[row, FIXED + end]
            while k < len(lengths) - 1 and lengths[k] <= length:
                k += 1
            while k > 1 and lengths[k - 1] > length:
                k -= 1
            run, rise = length - lengths[k], densities[k] - densities[k - 1]
            density = densities[k] + rise / (lengths[k] - lengths[k - 1]) * run
            total = totals[k] + (density + densities[k]) / 2 * run
            if rounding > 0:
                x = length - nose
                a, b = math.sqrt(x * x + near * near), math.sqrt(x * x + far * far)
                total += _FAN * math.copysign(
                    math.log((abs(x) + a) * far / ((abs(x) + b) * near)), x
                )
                density += _FAN * (1 / a - 1 / b)
            found[0, row, end], found[1, row, end] = total, density
