"""How distorted the centre's cross-lines are: a sum of squares, and its normal equations.

The measure is our own. Each strip between two lines is sampled at a few fractions from wall to
wall, so the result does not depend on the cells across. At a sample, e is the edge along the
channel, t is a line's tangent, α is the angle by which they miss a right angle, and A = |e|·|t|.
N is the integral of the node density, and Δ a change from strip to strip. The residuals are

    α·(1 + (α / 0.6)⁴)                                    orthogonality
    stiffness·Δ ln |e|                                    smoothness
    2·ln(ΔN / target), and 2·(N − i·target) at line i     spacing
    growth_penalty·max(|ln(A / A₀)| / allowance − 1, 0)²  growth since the last key angle
    damping·(N − N₀), at each end of a line               sliding since the last key angle
    0.3·SLIDE, and 0.3·(|e| / |t|)·ΔSLIDE                 the nodes' shift along their lines

Line 0 passes through the centre of symmetry, so its ORBITING stands for both its ends.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.meshgen.centre.banded import WIDTH, add_residuals
from scrollmesh.meshgen.centre.cross_lines import BEND, FIXED, ORBITING, SLIDE
from scrollmesh.meshgen.centre.node_density import NodeDensity, node_density_at
from scrollmesh.meshgen.centre.wall import Wall, at_length

_FRACTIONS = (0.0, 0.2, 0.5, 0.8, 1.0)
SAMPLES = len(_FRACTIONS)
_VALUE = 4
# The angle, in radians, that counts double. Then the weights of the terms.
_STEEP = 0.6
_DENSITY, _SLIDE = 2.0, 0.3
# All the compiler's short cuts but those that assume no infinity and no NaN.
_LOOSE = {"nsz", "arcp", "contract", "reassoc"}


class Instant(NamedTuple):
    """All that the sum depends on, but for the lines themselves."""

    offset: complex
    wall: Wall
    node_density: NodeDensity
    # The weight of smoothness at each strip's first line.
    stiffness: Floats
    # N at the lines' ends at the last key angle, and the weight of their moves since.
    last: Floats
    damping: float
    # Their log areas, how much those may have changed since, and the weight of any excess.
    areas: Floats
    allowance: float
    growth_penalty: float


class Distortion(NamedTuple):
    total: float
    # For each strip and sample: log |e|/|t| + i·angle missed, and log |e|·|t|.
    shapes: Points
    areas: Floats
    bands: Floats
    rhs: Floats


def measure_distortion(instant: Instant, slenderness: Floats, lines: Floats) -> Distortion:
    """`slenderness` is each strip's |e|/|t|. The total is infinite if lines have changed places."""
    count = len(lines)
    shapes, areas = np.zeros((count - 1, SAMPLES), complex), np.zeros((count - 1, SAMPLES))
    bands, rhs = np.zeros((4 * count, WIDTH)), np.zeros(4 * count)
    # Numba takes long to tell the type of a named tuple, but not of a plain one.
    plain = instant.offset, tuple(instant.wall), tuple(instant.node_density), instant[3:]
    total = _measure(*plain, slenderness, lines, shapes, areas, bands, rhs)
    return Distortion(total, shapes, areas, bands, rhs)


def slenderness_of(instant: Instant, lines: Floats) -> Floats:
    """Each strip's |e|/|t|, halfway across."""
    points, tangents = np.empty((2, len(lines), SAMPLES, _VALUE + 1), complex)
    _sample(instant.wall, instant.offset, lines, points, tangents)
    along, across = np.diff(points[:, SAMPLES // 2, _VALUE]), tangents[:, SAMPLES // 2, _VALUE]
    return np.asarray(np.abs(along) / np.sqrt(np.abs(across[1:] * across[:-1])))


@kernel(error_model="numpy")
def _measure(
    offset: complex,
    wall: Any,
    node_density: Any,
    rest: Any,
    slenderness: Floats,
    lines: Floats,
    shapes: Points,
    areas: Floats,
    bands: Floats,
    rhs: Floats,
) -> float:
    for i in range(len(lines) - 1):
        if not (
            lines[i + 1, FIXED] > lines[i, FIXED] and lines[i + 1, ORBITING] < lines[i, ORBITING]
        ):
            return math.inf
    instant = Instant(offset, Wall(*wall), NodeDensity(*node_density), *rest)
    points = np.empty((len(lines), SAMPLES, _VALUE + 1), np.complex128)
    tangents = np.empty_like(points)
    _sample(instant.wall, offset, lines, points, tangents)
    total = _strip_terms(instant, points, tangents, shapes, areas, bands, rhs)
    return total + _line_terms(instant, lines, slenderness, bands, rhs)


@kernel(error_model="numpy", fastmath=_LOOSE)
def _sample(wall: Wall, offset: complex, lines: Floats, p: Points, t: Points) -> None:
    """Points and tangents: four derivatives, then the value. A tangent's are those of its log."""
    for i in range(len(lines)):
        a, da = at_length(wall, lines[i, FIXED])
        b, db = at_length(wall, lines[i, ORBITING])
        chord, shape = offset - b - a, cmath.exp(complex(lines[i, SLIDE], lines[i, BEND]))
        turn_a, turn_b = -da * _inverse(chord), -db * _inverse(chord)
        for k, f in enumerate(_FRACTIONS):
            scale = _inverse(1 - f + f * shape)
            g = f * shape * scale
            p[i, k, SLIDE], t[i, k, SLIDE] = chord * g * (1 - g), 1 - 2 * g
            p[i, k, BEND], t[i, k, BEND] = 1j * p[i, k, SLIDE], 1j * t[i, k, SLIDE]
            p[i, k, FIXED], t[i, k, FIXED] = da * (1 - g), turn_a
            p[i, k, ORBITING], t[i, k, ORBITING] = -db * g, turn_b
            p[i, k, _VALUE], t[i, k, _VALUE] = a + chord * g, chord * shape * scale * scale
            if i == 0:
                p[i, k, ORBITING] += p[i, k, FIXED]
                t[i, k, ORBITING] += t[i, k, FIXED]


@kernel(error_model="numpy", fastmath=_LOOSE)
def _strip_terms(
    instant: Instant,
    points: Points,
    tangents: Points,
    shapes: Points,
    areas: Floats,
    bands: Floats,
    rhs: Floats,
) -> float:
    logs, growth = np.empty(shapes.shape), np.empty((len(shapes), SAMPLES, 8))
    # The terms of a strip's own two lines, and those that take in the line before them.
    own, wide = np.empty((3 * SAMPLES, WIDTH + 1)), np.empty((SAMPLES, WIDTH + 1))
    turning, total, earlier = np.empty(8), 0.0, instant.areas
    for i in range(len(shapes)):
        owns, wides, weight, before = 0, 0, instant.stiffness[i], max(i - 1, 0)
        for k in range(SAMPLES):
            inverse = _inverse(points[i + 1, k, _VALUE] - points[i, k, _VALUE])
            logs[i, k] = -math.log(_square(inverse)) / 2
            for v in range(4):
                back, ahead = -points[i, k, v] * inverse, points[i + 1, k, v] * inverse
                growth[i, k, v], turning[v] = back.real, back.imag
                growth[i, k, 4 + v], turning[4 + v] = ahead.real, ahead.imag

            mean, squares = 0.0, 1.0
            for side in range(2):
                tangent = tangents[i + side, k, _VALUE]
                miss = _angle(-1j * tangent * inverse)
                mean, squares = mean + miss / 2, squares * _square(tangent)
                steep = (miss * (1 / _STEEP)) ** 4
                for v in range(8):
                    own[owns, v] = -turning[v] * (1 + 5 * steep)
                for v in range(4):
                    own[owns, 4 * side + v] += tangents[i + side, k, v].imag * (1 + 5 * steep)
                own[owns, WIDTH], owns = miss * (1 + steep), owns + 1
            across = math.log(squares) / 4
            shapes[i, k], areas[i, k] = complex(logs[i, k] - across, mean), logs[i, k] + across

            rate = (areas[i, k] - earlier[i, k]) / instant.allowance
            excess = abs(rate) - 1
            if excess > 0:
                slope = math.copysign(2 * instant.growth_penalty * excess / instant.allowance, rate)
                for v in range(8):
                    own[owns, v] = slope * (
                        growth[i, k, v] + tangents[i + v // 4, k, v % 4].real / 2
                    )
                own[owns, WIDTH], owns = instant.growth_penalty * excess**2, owns + 1

            # Before the first strip lies its own image.
            sample = k if i else SAMPLES - 1 - k
            if i or sample < k:
                for v in range(WIDTH):
                    wide[wides, v] = -weight * growth[before, sample, v] if v < 8 else 0.0
                for v in range(8):
                    wide[wides, v + 4 * (i - before)] += weight * growth[i, k, v]
                wide[wides, WIDTH], wides = weight * (logs[i, k] - logs[before, sample]), wides + 1
        total += add_residuals(bands, rhs, 4 * i, own, owns, 8)
        total += add_residuals(bands, rhs, 4 * before, wide, wides, WIDTH)
    return total


@kernel(error_model="numpy")
def _line_terms(
    instant: Instant, lines: Floats, slenderness: Floats, bands: Floats, rhs: Floats
) -> float:
    integrals, densities = node_density_at(
        instant.node_density, instant.wall, lines[:, FIXED : ORBITING + 1]
    )
    running, total, damping = np.zeros((len(lines), _VALUE + 1)), 0.0, instant.damping
    for i in range(len(lines)):
        for end in range(2):
            move, slope = (
                damping * (integrals[i, end] - instant.last[i, end]),
                damping * densities[i, end],
            )
            bands[4 * i + FIXED + end, 0] += slope * slope
            rhs[4 * i + FIXED + end] -= slope * move
            total += move * move
            sign = 0 if i == 0 else 1 - 2 * end
            running[i, FIXED + end] = sign * densities[i, end]
            running[i, _VALUE] += sign * integrals[i, end]

    target, terms = running[-1, _VALUE] / len(slenderness), np.zeros((4, WIDTH + 1))
    for i in range(len(slenderness)):
        share = running[i + 1, _VALUE] - running[i, _VALUE]
        for v in range(FIXED, ORBITING + 1):
            terms[0, v] = -_DENSITY * running[i, v] / share
            terms[0, 4 + v] = _DENSITY * running[i + 1, v] / share
            terms[1, v] = _DENSITY * running[i, v]
        terms[0, WIDTH] = _DENSITY * math.log(share / target)
        terms[1, WIDTH] = _DENSITY * (running[i, _VALUE] - i * target)

        # In a long, thin strip, unequal slides move the cells' centres far along it.
        lever = _SLIDE * slenderness[i]
        terms[2, SLIDE], terms[2, 4 + SLIDE] = -lever, lever
        terms[2, WIDTH] = lever * (lines[i + 1, SLIDE] - lines[i, SLIDE])
        terms[3, SLIDE], terms[3, WIDTH] = _SLIDE, _SLIDE * lines[i, SLIDE]
        total += add_residuals(bands, rhs, 4 * i, terms, 4, 8)
    return total


@kernel(error_model="numpy")
def _angle(z: complex) -> float:
    """The usual case is twice as quick as `cmath.phase`."""
    return math.atan(z.imag / z.real) if z.real > 0 else math.atan2(z.imag, z.real)


@kernel()
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@kernel(error_model="numpy")
def _inverse(z: complex) -> complex:
    return z.conjugate() * (1 / _square(z))
