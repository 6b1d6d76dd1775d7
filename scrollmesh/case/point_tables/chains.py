"""Joins a drawing's curves end to end, whatever their order and direction. Lengths are in m."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from scrollmesh._support.arrays import Points
from scrollmesh.case.point_tables.dxf_curves import Stroke

# Ends as near as this meet: CAD leaves small gaps where curves were trimmed or rounded.
JOINT = 20e-6
_FLAT_POINTS = 16
# The most pairs of ends that may meet. Their number grows as the square of the ends at one place.
_MOST_PAIRS = 1_000_000
# A chain is thinned in pieces of this many points, so that the time is in proportion to its length.
_PIECE = 1000


def join(strokes: list[Stroke]) -> list[Stroke]:
    """Join curves into chains, the nearest ends first. A curve that is drawn twice counts once.

    Ends within `JOINT`, 20 µm, meet. Each chain is returned as one `Stroke`, open or closed.
    """
    strokes = _once_each(strokes)
    # Stroke k has the ends 2k and 2k + 1.
    ends = np.array([stroke.points[[0, -1]] for stroke in strokes]).ravel()
    pairs = _near_pairs(ends, JOINT)
    partner: dict[int, int] = {}
    for first, second in sorted(pairs, key=lambda pair: abs(ends[pair[0]] - ends[pair[1]])):
        is_stub = first // 2 == second // 2 and not is_closed(strokes[first // 2])
        if not is_stub and first not in partner and second not in partner:
            partner |= {first: second, second: first}
    used: set[int] = set()

    def walk(end: int | None) -> Iterator[Stroke]:
        """Yield the curves of a chain in order from one end, each turned to run that way."""
        while end is not None and end // 2 not in used:
            used.add(end // 2)
            stroke, way = strokes[end // 2], -1 if end % 2 else 1
            yield stroke._replace(points=stroke.points[::way], straight=stroke.straight[::way])
            end = partner.get(end ^ 1)

    # From the loose ends first. What is left then are loops.
    walks = (list(walk(end)) for end in sorted(range(len(ends)), key=partner.__contains__))
    return [_as_one(parts) for parts in walks if parts]


def is_closed(chain: Stroke) -> bool:
    """Whether a chain ends where it starts, and is more than a dot."""
    away = np.abs(chain.points - chain.points[0])
    return bool(away[-1] <= JOINT and away.max() > 2 * JOINT)


def outline_points(chain: Stroke) -> Points:
    """Return a chain's points in order, with more along each lone straight line between curves.

    A closed chain's first point is not repeated. Several straight segments in a row get no more
    points: they are more likely a curve's chords, of which only the ends lie on it.
    """
    points, straight = chain.points, chain.straight
    is_flat = straight & ~np.roll(straight, 1) & ~np.roll(straight, -1)
    parts = [
        np.linspace(points[k], points[k + 1], _FLAT_POINTS, endpoint=False) if flat else points[[k]]
        for k, flat in enumerate(is_flat)
    ]
    return np.concatenate(parts if is_closed(chain) else [*parts, points[-1:]])


def thinned(chain: Stroke, tolerance: float) -> Stroke:
    """Drop points from a chain, so that it moves by at most `tolerance`, in m. Corners stay."""
    count = len(chain.points)
    # Each point carries its index as z, which Douglas and Peucker's method passes through.
    rows = np.column_stack([chain.points.real, chain.points.imag, np.arange(count)])
    pieces = [shapely.LineString(rows[k : k + _PIECE + 1]) for k in range(0, count - 1, _PIECE)]
    simpler = shapely.simplify(pieces, tolerance, preserve_topology=False)
    indices = shapely.get_coordinates(simpler, include_z=True)[:, 2].astype(int)
    kept = np.union1d(indices, [0, count - 1])
    straight = np.logical_and.reduceat(chain.straight, kept[:-1])
    return chain._replace(points=chain.points[kept], straight=straight)


def _as_one(parts: list[Stroke]) -> Stroke:
    """Merge curves that follow each other into one."""
    points = np.concatenate([parts[0].points[:1], *(part.points[1:] for part in parts)])
    return Stroke(points, np.concatenate([part.straight for part in parts]), parts[0].layer)


def _near_pairs(points: Points, reach: float) -> list[tuple[int, int]]:
    """Return the pairs of indices of points that lie within `reach` of each other."""
    tree = KDTree(np.column_stack([points.real, points.imag]))
    # Points that share a small square are counted first, as the tree is slow on a heap of them.
    heaps = np.unique(
        np.floor(points.real / reach) + 1j * np.floor(points.imag / reach), return_counts=True
    )[1]
    if heaps @ (heaps - 1) // 2 > _MOST_PAIRS:
        raise ValueError(
            "too many of its curves lie at the same place. Check the unit, and delete the copies."
        )
    return sorted(tree.query_pairs(reach))


def _once_each(strokes: list[Stroke]) -> list[Stroke]:
    """Drop duplicate curves, which have the same middle and length whichever way they run."""
    middles, lengths = [], []
    for stroke in strokes:
        steps = np.abs(np.diff(stroke.points))
        lengths.append(steps.sum())
        middles.append(steps @ (stroke.points[1:] + stroke.points[:-1]) / (2 * steps.sum()))
    twins = {
        second
        for first, second in _near_pairs(np.array(middles), 1e-7)
        if abs(lengths[first] - lengths[second]) < 1e-7
        and np.abs(strokes[first].points - strokes[second].points[0]).min() <= JOINT
    }
    return [stroke for k, stroke in enumerate(strokes) if k not in twins]
