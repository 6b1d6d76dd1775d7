"""Quality of extruded cells, by the definitions of OpenFOAM's checkMesh where it has one."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh._support.kernels import kernel


@kernel(error_model="numpy")
def quad_quality(nodes: Points, quads: Ints, neighbours: Ints, heights: Floats) -> Floats:
    """Find each of `MEASURES` at its worst in each quad's column of cells: (measure, quad).

    `neighbours` has the quad beyond each side, or −1. `heights` are the layers' thicknesses.
    Extrusion makes horizontal faces ideal, so they enter the aspect and volume ratios only.
    """
    count = len(quads)
    centres, areas = np.empty(count, dtype=np.complex128), np.empty(count)
    for q in range(count):
        origin = nodes[quads[q, 0]]
        b, c, d = (nodes[quads[q, 1]] - origin, nodes[quads[q, 2]] - origin,
                   nodes[quads[q, 3]] - origin)  # fmt: skip
        first, second = (b.conjugate() * c).imag, (c.conjugate() * d).imag
        areas[q] = (first + second) / 2
        centres[q] = origin + (first * (b + c) + second * (c + d)) * (1 / (6 * areas[q]))

    result = np.empty((6, count))
    growth = 1.0
    for layer in range(1, len(heights)):
        rise = heights[layer] / heights[layer - 1]
        growth = max(growth, rise, 1 / rise)
    thinnest, thickest = heights.min(), heights.max()
    thin_root, thick_root = np.cbrt(thinnest), np.cbrt(thickest)
    for q in range(count):
        jacobian, cosine, skewness, width, depth = 1.0, 1.0, 0.0, 0.0, 0.0
        sharpest, ratio = 0.0, growth
        for k in range(4):
            start = nodes[quads[q, k]]
            edge, back = nodes[quads[q, (k + 1) % 4]] - start, nodes[quads[q, k - 1]] - start
            length = _size(edge)
            corner = edge.conjugate() * back * (1 / (length * _size(back)))
            jacobian, sharpest = min(jacobian, corner.imag), max(sharpest, corner.real)
            width, depth = width + abs(edge.real), depth + abs(edge.imag)
            # In the edge's frame, the real axis lies in the face and the cell is above it.
            frame = edge.conjugate() * (1 / length)
            to_face = (start + edge * 0.5 - centres[q]) * frame
            if neighbours[q, k] < 0:
                miss, scale = to_face.real, 0.4 * abs(to_face.imag)
            else:
                link = (centres[neighbours[q, k]] - centres[q]) * frame
                larger = abs(areas[neighbours[q, k]] / areas[q])
                ratio = max(ratio, larger, 1 / larger)
                cosine = min(cosine, -link.imag / _size(link))
                miss, scale = to_face.real - to_face.imag / link.imag * link.real, 0.2 * _size(link)
            skewness = max(skewness, abs(miss) / max(scale, length / 2))
        result[0, q] = jacobian if areas[q] > 0 else min(jacobian, 0.0)
        result[1, q] = math.degrees(math.acos(max(cosine, -1.0)))
        result[2, q] = skewness
        area, root = abs(areas[q]), np.cbrt(abs(areas[q]))
        result[3, q] = max(
            _aspect_ratio(width, depth, area, thinnest, root * thin_root),
            _aspect_ratio(width, depth, area, thickest, root * thick_root),
        )
        result[4, q] = math.degrees(math.acos(min(sharpest, 1.0))) if result[0, q] > 0 else 0.0
        result[5, q] = ratio
    return result


@kernel(error_model="numpy")
def layer_aspect_ratios(nodes: Points, quads: Ints, heights: Floats) -> Floats:
    """Find the aspect ratio of each cell, given its layer's height: (quad, layer)."""
    result, roots = np.empty((len(quads), len(heights))), np.cbrt(heights)
    for q in range(len(quads)):
        width, depth = 0.0, 0.0
        for k in range(4):
            edge = nodes[quads[q, k]] - nodes[quads[q, k - 1]]
            width, depth = width + abs(edge.real), depth + abs(edge.imag)
        one = nodes[quads[q, 2]] - nodes[quads[q, 0]]
        area = abs((one.conjugate() * (nodes[quads[q, 3]] - nodes[quads[q, 1]])).imag) / 2
        root = np.cbrt(area)
        for layer, height in enumerate(heights):
            result[q, layer] = _aspect_ratio(width, depth, area, height, root * roots[layer])
    return result


def quad_jacobians(nodes: Points, quads: Ints) -> Floats:
    """Find each quad's scaled Jacobian, which is far quicker than `quad_quality`.

    It is −1 where an edge has no length.
    """
    result = np.empty(len(quads))
    _fill_jacobians(nodes, quads, result)
    return result


@kernel(error_model="numpy")
def _fill_jacobians(nodes: Points, quads: Ints, result: Floats) -> None:
    """Fill `result` for `quad_jacobians`. Signed squares of sines need one root for each quad."""
    for q in range(len(quads)):
        least, back = 1.0, nodes[quads[q, 0]] - nodes[quads[q, 3]]
        for k in range(4):
            edge = nodes[quads[q, (k + 1) % 4]] - nodes[quads[q, k]]
            turn = back.conjugate() * edge
            signed_square = turn.imag * abs(turn.imag) / (turn.real**2 + turn.imag**2)
            least = signed_square if signed_square < least else least
            least, back = least if signed_square >= -1 else -1.0, edge
        result[q] = math.copysign(math.sqrt(abs(least)), least)


@kernel()
def _size(z: complex) -> float:
    """Find |z|, without the guard against overflow that makes `abs` slow."""
    return math.sqrt(z.real**2 + z.imag**2)


@kernel(error_model="numpy")
def _aspect_ratio(width: float, depth: float, area: float, height: float, side: float) -> float:
    """Find an upright cell's aspect ratio, as checkMesh defines it.

    `width` and `depth` are the sums of |Δx| and of |Δy| over its quad's four edges, and `area` is
    that quad's. `side` is the edge of a cube of equal volume.
    """
    x, y, z = depth * height, width * height, 2 * area
    return max(max(x, y, z) / min(x, y, z), (x + y + z) / (6 * side**2))


def quad_circles(nodes: Points, quads: Ints) -> tuple[Points, Floats]:
    """Find a circle round each quad: the mean of its corners, and the distance to the farthest."""
    centres, radii = np.empty(len(quads), complex), np.empty(len(quads))
    _fill_circles(nodes, quads, centres, radii)
    return centres, radii


@kernel(error_model="numpy")
def _fill_circles(nodes: Points, quads: Ints, centres: Points, radii: Floats) -> None:
    """Fill `centres` and `radii` for `quad_circles`."""
    for q in range(len(quads)):
        centre, largest = 0j, 0.0
        for k in range(4):
            centre += nodes[quads[q, k]] * 0.25
        for k in range(4):
            arm = nodes[quads[q, k]] - centre
            square = arm.real**2 + arm.imag**2
            largest = square if square > largest else largest
        centres[q], radii[q] = centre, math.sqrt(largest)
