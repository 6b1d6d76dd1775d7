"""Finds the flats in a wrap's nose that are given only by their two corners, and adds points.

A smooth curve is fitted to a wrap's points. Between two corners with no point between them, it
would bulge into a half round of metal that is not there.
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Points

# In radians: the least turn at a corner. A curve's points may be 20° of turn apart.
_CORNER = math.radians(25)
# As shares of the outline's radius: the shortest flat, and how far out the nose may lie.
_SHORTEST, _NOSE = 0.003, 0.45
# The turn at a corner is measured over this share of the step, so that noise does not pass for one.
_REACH = 0.2
_FLAT_POINTS = 8


def find_flats(points: Points, least_turn: float = 0.0) -> list[int]:
    """Find the steps near the centre of a wrap's outline that have a corner at each end.

    `points` is the outline, as x + iy. Step k leads from point k to the next, and the last step
    back to the first point. `least_turn` is the least sum of the two corners' turns, in rad.
    """
    if len(points) < 20:
        return []
    away, lengths = np.abs(points - points.mean()), np.abs(np.roll(points, -1) - points)
    is_near = np.maximum(away, np.roll(away, -1)) < _NOSE * away.max()
    steps = np.flatnonzero(is_near & (lengths > _SHORTEST * away.max())).tolist()
    turns = {k: _end_turns(points, k) for k in steps}
    cornered = {k for k in steps if turns[k].min() > _CORNER}
    # Several such steps in a row, of about one length, are the chords of an arc.
    chords = {
        k
        for k in steps
        for other in ((k - 1) % len(points), (k + 1) % len(points))
        if other in cornered and 0.75 < lengths[other] / lengths[k] < 1 / 0.75
    }
    return sorted(k for k in cornered - chords if turns[k].sum() > least_turn)


def with_points_on(points: Points, flats: list[int]) -> Points:
    """Return the outline with evenly spaced points along each of the steps in `flats`."""
    shares = np.arange(1, _FLAT_POINTS) / _FLAT_POINTS
    steps = np.roll(points, -1) - points
    added = (points[flats, None] + steps[flats, None] * shares).ravel()
    return np.insert(points, np.repeat(np.array(flats, int) + 1, len(shares)), added)


def _end_turns(points: Points, k: int) -> Floats:
    """The size of the outline's turn at the start and at the end of step k, in rad."""
    count = len(points)
    ahead = points[(k + 1 + np.arange(min(count, 200))) % count]
    behind = points[(k - np.arange(min(count, 200))) % count]
    step = ahead[0] - behind[0]
    before, after = (
        way[np.argmax(np.abs(way - way[0]) > _REACH * abs(step))] - way[0]
        for way in (behind, ahead)
    )
    return np.asarray(np.abs(np.angle(np.array([-before, after]) * np.conj(step))))
