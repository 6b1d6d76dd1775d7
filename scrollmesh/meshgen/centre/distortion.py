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
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.meshgen.centre.banded import WIDTH, add_residuals
from scrollmesh.meshgen.centre.cross_lines import BEND, FIXED, ORBITING, SLIDE
from scrollmesh.meshgen.centre.node_density import NodeDensity, node_density_at
from scrollmesh.meshgen.centre.wall import Wall, at_length

_FRACTIONS = (0.0, 0.2, 0.5, 0.8, 1.0)
SAMPLES = len(_FRACTIONS)
# Where a value stands, after its derivatives by a line's four numbers.
_VALUE = 4
# The angle, in radians, that counts double.
_STEEP = 0.6
# The weights of the terms for spacing and for shift.
_DENSITY, _SLIDE = 2.0, 0.3
# The compiler may reorder sums, but must not assume that there is no infinity and no NaN.
_LOOSE = {"nsz", "arcp", "contract", "reassoc"}


class Instant(NamedTuple):
    """All that the distortion depends on at one crank angle, except for the lines themselves."""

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
    """The sum of squared residuals of some cross-lines, and its banded normal equations."""

    total: float
    # For each strip and sample: log |e|/|t| + i·angle missed, and log |e|·|t|.
    shapes: Points
    areas: Floats
    bands: Floats
    rhs: Floats


def measure_distortion(instant: Instant, slenderness: Floats, lines: Floats) -> Distortion:
    """Measure how distorted the centre's grid is, and build the normal equations that lower that.

    `lines` are its wall-to-wall lines, as (line, 4). `slenderness` is the length over the width of
    each strip between two. The total is a sum of squares, and infinite if lines have changed
    places.
    """
    count = len(lines)
    shapes, areas = np.zeros((count - 1, SAMPLES), complex), np.zeros((count - 1, SAMPLES))
    bands, rhs = np.zeros((4 * count, WIDTH)), np.zeros(4 * count)
    in_order = (lines[1:, FIXED] > lines[:-1, FIXED]) & (lines[1:, ORBITING] < lines[:-1, ORBITING])
    if np.count_nonzero(in_order) < len(in_order):
        return Distortion(math.inf, shapes, areas, bands, rhs)
    growth = instant.areas, instant.allowance, instant.growth_penalty
    points, tangents = _sample(instant, lines)
    total = _strip_terms(points, tangents, instant.stiffness, *growth, shapes, areas, bands, rhs)
    spread = node_density_at(instant.node_density, instant.wall, lines)
    scratch = np.zeros((count, _VALUE + 1)), np.zeros((4, WIDTH + 1))
    total += _line_terms(
        lines, slenderness, spread, instant.last, instant.damping, bands, rhs, *scratch
    )
    return Distortion(total, shapes, areas, bands, rhs)


def slenderness_of(instant: Instant, lines: Floats) -> Floats:
    """Find each strip's length along the channel over its width, |e|/|t|, halfway across.

    A strip lies between two neighbouring wall-to-wall `lines`, which are (line, 4).
    """
    points, tangents = _sample(instant, lines)
    along, across = np.diff(points[:, SAMPLES // 2, _VALUE]), tangents[:, SAMPLES // 2, _VALUE]
    return np.asarray(np.abs(along) / np.sqrt(np.abs(across[1:] * across[:-1])))


def _sample(instant: Instant, lines: Floats) -> tuple[Points, Points]:
    """Find points and tangents along the wall-to-wall `lines`, each as (line, sample, 5) of x + iy.

    The samples lie at five fixed fractions of a line. The last axis has the derivatives by a line's
    four numbers, and then the value. A tangent's derivatives are those of its logarithm.
    """
    shape = len(lines), SAMPLES, _VALUE + 1
    points, tangents = np.empty(shape, complex), np.empty(shape, complex)
    _fill_samples(*instant.wall, instant.offset, lines, points, tangents)
    return points, tangents


@kernel(error_model="numpy", fastmath=_LOOSE)
def _fill_samples(
    pieces: Floats,
    nose: float,
    rounding: float,
    offset: complex,
    lines: Floats,
    p: Points,
    t: Points,
) -> None:
    """Fill `p` and `t` with points and tangents along the wall-to-wall `lines`, for `_sample`.

    Both are (line, sample, 5): four derivatives, and the value. `pieces`, `nose` and `rounding` are
    the fields of a `Wall`. `offset` is the orbiting wrap's.
    """
    wall = Wall(pieces, nose, rounding)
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
    points: Points,
    tangents: Points,
    stiffness: Floats,
    earlier: Floats,
    allowance: float,
    growth_penalty: float,
    shapes: Points,
    areas: Floats,
    bands: Floats,
    rhs: Floats,
) -> float:
    """Add the residuals of orthogonality, smoothness and growth, and return their sum of squares.

    They go into the normal equations `bands` and `rhs`. A strip lies between two grid lines, whose
    `points` and `tangents` come from `_sample`. `stiffness` weights smoothness. A log area may
    differ from its `earlier` one by `allowance`, and `growth_penalty` weights any excess. It also
    fills `shapes` and `areas`, as `Distortion` has them.
    """
    logs, growth = np.empty(shapes.shape), np.empty((len(shapes), SAMPLES, 8))
    # The terms of a strip's own two lines, and those that take in the line before them.
    own, wide = np.empty((3 * SAMPLES, WIDTH + 1)), np.empty((SAMPLES, WIDTH + 1))
    turning, total = np.empty(8), 0.0
    for i in range(len(shapes)):
        owns, wides, weight, before = 0, 0, stiffness[i], i - 1 if i else 0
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

            rate = (areas[i, k] - earlier[i, k]) / allowance
            excess = abs(rate) - 1
            if excess > 0:
                slope = math.copysign(2 * growth_penalty * excess / allowance, rate)
                for v in range(8):
                    own[owns, v] = slope * (
                        growth[i, k, v] + tangents[i + v // 4, k, v % 4].real / 2
                    )
                own[owns, WIDTH], owns = growth_penalty * excess**2, owns + 1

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
    lines: Floats,
    slenderness: Floats,
    spread: Floats,
    last: Floats,
    damping: float,
    bands: Floats,
    rhs: Floats,
    running: Floats,
    terms: Floats,
) -> float:
    """Add the residuals of the lines' spacing, sliding and shift, and return their sum of squares.

    They go into the normal equations `bands` and `rhs`. `spread` is what `node_density_at` gives
    for the lines' ends. `last` is its integral at the previous angle, and `damping` weights the
    moves since. `slenderness` is each strip's length over its width. `running` and `terms` are work
    space, full of zeros.
    """
    total = 0.0
    for i in range(len(lines)):
        for end in range(2):
            integral, density = spread[0, i, end], spread[1, i, end]
            move, slope = damping * (integral - last[i, end]), damping * density
            bands[4 * i + FIXED + end, 0] += slope * slope
            rhs[4 * i + FIXED + end] -= slope * move
            total += move * move
            sign = 0 if i == 0 else 1 - 2 * end
            running[i, FIXED + end] = sign * density
            running[i, _VALUE] += sign * integral

    target = running[-1, _VALUE] / len(slenderness)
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

        # What `add_residuals` does, in a plain form that compiles much faster.
        for p in range(8):
            for q in range(p, 9):
                column, product = q if q < 8 else WIDTH, 0.0
                for r in range(4):
                    product += terms[r, p] * terms[r, column]
                if q < 8:
                    bands[4 * i + p, q - p] += product
                else:
                    rhs[4 * i + p] -= product
        squares = 0.0
        for r in range(4):
            squares += terms[r, WIDTH] * terms[r, WIDTH]
        total += squares
    return total


@kernel(error_model="numpy", no_cpython_wrapper=True)
def _angle(z: complex) -> float:
    """Find a complex number's argument. In the usual case it is twice as quick as `cmath.phase`."""
    return math.atan(z.imag / z.real) if z.real > 0 else math.atan2(z.imag, z.real)


@kernel(fastmath=_LOOSE, no_cpython_wrapper=True)
def _square(z: complex) -> float:
    """Find |z|²."""
    return z.real * z.real + z.imag * z.imag


@kernel(error_model="numpy", no_cpython_wrapper=True)
def _inverse(z: complex) -> complex:
    """Find 1/z, without the guard against overflow that makes complex division slow."""
    return z.conjugate() * (1 / _square(z))
