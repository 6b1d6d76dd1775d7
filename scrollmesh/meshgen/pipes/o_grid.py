"""The pipe's cross-section: an O-grid, a rounded core inside a ring, in the port's outline."""

import math

import numpy as np
import scipy  # Its parts load on first use, so that a refusal is quick.
import shapely
from scipy import sparse
from scipy.sparse.linalg import splu

from scrollmesh._support.arrays import Floats, Ints, Points, cross, dot
from scrollmesh._support.scattered import interpolate
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.meshgen.interior.transfinite import fill_block
from scrollmesh.meshgen.topology.prisms import structured_quads

# The core's corners and mid-sides, in pipe radii. Three cells then meet at about 120° each.
_CORNER, _MID_SIDE = 0.62 / math.sqrt(2), 0.52
_RIM_SAMPLES = 600


def opening_grid(opening: Opening, side: int, ring: Floats) -> tuple[Ints, Points]:
    """Fill a hole's outline with an O-grid, and return its quads and nodes.

    The core is `side` cells wide. `ring` has the fractions from the core to the wall.
    """
    if opening.diameter is not None:
        quads, nodes = disc_grid(side, ring)
        return quads, opening.centre + math.sqrt(opening.area / math.pi) * nodes
    outline = opening.outline
    perimeter = float(np.abs(outline - np.roll(outline, 1)).sum())
    # That of the slot with round ends that has the same area and perimeter.
    radius = (perimeter - math.sqrt(max(perimeter**2 - 4 * math.pi * opening.area, 0))) / math.tau
    quads, nodes = _oval(side, (perimeter / radius - math.tau) / 4, ring)
    # By Euler's formula.
    count = 2 * (len(nodes) - len(quads) - 1)
    return quads, _fit_outline(nodes, count, outline, radius)


def disc_grid(side: int, ring: Floats) -> tuple[Ints, Points]:
    """Fill the unit disc with an O-grid, and return its quads and its nodes as x + iy.

    The core is `side` cells wide. `ring` has the fractions, 0 to 1, from the core to the wall.
    """
    return _oval(side, 0.0, ring)


def _oval(side: int, reach: float, ring: Floats) -> tuple[Ints, Points]:
    """Fill a slot with round ends of radius 1 with an O-grid, and return its quads and nodes.

    The ends' centres lie at x = ±`reach`, so 0 gives a disc. The core is `side` cells wide, and
    `ring` has the fractions from it to the wall. The rim's nodes come last.
    """
    across = np.linspace(-1, 1, side + 1)
    x = np.linspace(-1, 1, round(side * (1 + 1.5 * reach)) + 1) * (1 + 1.5 * reach)
    shift = np.clip(x / 1.5, -reach, reach)
    along = x - 1.5 * shift

    def core_edge(t: Floats) -> Points:
        """Find points on the core's bulging right edge, for t from −1 to 1."""
        return np.asarray(_MID_SIDE + (_CORNER - _MID_SIDE) * t**2 + 1j * _CORNER * t)

    south, east = -1j * core_edge(along) + shift, core_edge(across) + reach
    core = fill_block(
        south, south.conj(), -east.conj(), east, (x / x[-1] + 1) / 2, (across + 1) / 2
    )
    ids = np.arange(core.size).reshape(core.shape)
    edge = np.concatenate([ids[-1, :-1], ids[:0:-1, -1], ids[0, :0:-1], ids[:-1, 0]])
    half = np.append(
        np.exp(0.25j * math.pi * across[:-1]) + reach,
        1j * np.exp(0.25j * math.pi * along[:-1]) - shift[:-1],
    )
    inner = core.ravel()[edge]
    outer = inner + np.outer(ring[1:], np.append(half, -half) - inner)
    ring_ids = np.vstack([edge, core.size + np.arange(outer.size).reshape(outer.shape)])
    closed = np.hstack([ring_ids, ring_ids[:, :1]])
    return np.vstack([structured_quads(ids), structured_quads(closed)]), np.append(core, outer)


def _fit_outline(nodes: Points, rim_count: int, outline: Points, radius: float) -> Points:
    """Map an oval's nodes into a hole's `outline`, and return their new places.

    The last `rim_count` nodes are its rim. `radius` is that of the oval's ends at the hole's scale,
    in m. A harmonic map from any outline onto a convex one never folds, so its inverse is used.
    That is the theorem of Radó, Kneser and Choquet. It solves ∇²w = 0 with w given on the rim.
    """
    rim, closed = nodes[-rim_count:], np.append(outline, outline[0])
    runs = _runs(closed)
    length, places = runs[-1], _rim_places(rim, closed, radius)

    per_edge = math.ceil(_RIM_SAMPLES / rim_count)
    samples = np.arange(rim_count * per_edge) / per_edge
    knots = np.arange(rim_count + 1)
    along = np.interp(samples, knots, np.append(places, places[0] + length))
    wall = np.asarray(np.interp(along % length, runs, closed), dtype=complex)
    oval = np.asarray(np.interp(samples, knots, np.append(rim, rim[0])), dtype=complex)
    points, images = _harmonic(wall, oval)
    return np.append(interpolate(images, points, nodes[:-rim_count]), wall[::per_edge])


def _rim_places(rim: Points, closed: Points, radius: float) -> Floats:
    """Place the nodes of an oval's `rim` on a hole's outline, as distances along it in m.

    `closed` is the outline, with its first point repeated at the end. `radius` is that of the
    oval's ends, in m. Those two ends go where the outline turns most, and a node goes on each
    corner.
    """
    runs, rim_runs = _runs(closed), _runs(np.append(rim, rim[0]))
    length, turns = runs[-1], np.angle(np.diff(closed) / np.roll(np.diff(closed), 1))

    def wrapped(distance: Floats) -> Floats:
        """Bring distances round the outline to within half its length of 0."""
        return np.asarray((distance + length / 2) % length - length / 2)

    trials, cap = np.linspace(0, length, 240, endpoint=False), min(math.pi * radius / 2, length / 5)
    bends = np.exp(-((wrapped(runs[:-1] - trials[:, None]) / (1.5 * radius)) ** 2)) @ turns
    apart = np.abs(wrapped(trials - trials[:, None])) > 2.4 * cap
    first, second = np.sort(trials[list(divmod(np.argmax((bends + bends[:, None]) * apart), 240))])
    upper = slice(len(rim) // 2)
    even = rim_runs[:-1] - np.interp(0, np.angle(rim[upper]), rim_runs[upper])
    even *= length / rim_runs[-1]
    # The round ends keep their length, and the two sides take up the difference.
    knots = np.array([cap, length / 2 - cap, length / 2 + cap, length - cap])
    stretch = second - first - length / 2
    places = first + even + np.interp(even, knots, [0, stretch, stretch, 0])

    misses = wrapped(runs[:-1][np.abs(turns) > 0.4, None] - places)
    nearest, corners = np.unique(np.abs(misses).argmin(axis=1), return_index=True)
    if len(nearest):
        places += np.interp(np.arange(len(rim)), nearest, misses[corners, nearest], period=len(rim))
    return np.asarray(places)


def _harmonic(wall: Points, images: Points) -> tuple[Points, Points]:
    """Fill the polygon `wall` with points, and find where a harmonic map takes each.

    `images` are where it takes the corners. The rest follow from Laplace's equation, by linear
    finite elements. It returns the points, corners first, and their images, all as x + iy.
    """
    polygon = shapely.Polygon(np.column_stack([wall.real, wall.imag]))
    size, (left, bottom, right, top) = 2 * polygon.length / len(wall), polygon.bounds
    x, y = np.meshgrid(np.arange(left, right, size), np.arange(bottom, top, size))
    points = np.append(wall, (x + 1j * y)[shapely.contains_xy(polygon.buffer(-size / 2), x, y)])
    triangles = scipy.spatial.Delaunay(np.column_stack([points.real, points.imag])).simplices
    centres = points[triangles].mean(axis=1)
    triangles = triangles[
        shapely.contains_xy(polygon.buffer(-size / 100), centres.real, centres.imag)
    ]

    starts, ends = np.roll(triangles, -1, axis=1), np.roll(triangles, 1, axis=1)
    a, b = points[starts] - points[triangles], points[ends] - points[triangles]
    cotangents = (dot(a, b) / np.abs(cross(a, b))).ravel()
    links = sparse.coo_array((cotangents, (starts.ravel(), ends.ravel())), (len(points),) * 2)
    links = (links + links.T).tocsr()
    laplacian = (sparse.diags_array(links.sum(axis=1)) - links).tocsr()[len(wall) :]
    pull = -(laplacian[:, : len(wall)] @ np.column_stack([images.real, images.imag]))
    inside = splu(laplacian[:, len(wall) :].tocsc()).solve(pull)
    return points, np.append(images, inside[:, 0] + 1j * inside[:, 1])


def _runs(points: Points) -> Floats:
    """Measure the distance along a line of points, from the first to each."""
    return np.append(0.0, np.cumsum(np.abs(np.diff(points))))
