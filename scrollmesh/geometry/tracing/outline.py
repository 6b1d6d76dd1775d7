"""Finds the two flanks, the winding direction and the noise in a wrap's points, before any fit."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, cross, dot
from scrollmesh.case.point_tables.flats import find_flats, with_points_on
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.polygons import distinct
from scrollmesh.geometry.tracing.samples import INNER, OUTER, Samples

# As shares of the wrap's radius: the least noise, and the sag of the chords that give headings.
_LEAST_NOISE, _SAG = 3e-6, 3e-4
# In radians: the longest step along a flank, and the end of it that may be part of a round cap.
_LONGEST_STEP, _MARGIN = 0.45, 0.04
# The largest curl that is cut off, as a share of the wrap's radius, and in steps.
_LARGEST_CURL, _CURL_STEPS = 0.01, 100
# In radians: two corners that turn so far together are the ends of a nose that is cut off square.
_SQUARE = math.radians(135)
# Likewise: the least turn of a cutter's radius, beyond what a spiral turns in the same length.
_CUTTER_TURN = 0.5
ORDER = "List the points in order along the outline, at most 20 deg of turn apart."


class TraceError(ValueError):
    """The points are not a wrap that the models can take. The message lacks only the key."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A wrap's points, sorted into its two flanks and the rest.

    They are in the frame of `placement`, in which the wrap unwinds anticlockwise about the origin.
    """

    placement: Placement
    flanks: Samples
    # The end cap, and the last points of each flank.
    rest: Points
    noise: float
    # How far the points may lie from the chords that give the rough headings.
    sag: float
    # From the points' mean to the furthest of them.
    radius: float
    # The middle of each step that has no points and is taken as a flat, in the drawing's frame.
    flats: tuple[complex, ...] = ()


def find_flanks(drawn: Points) -> Outline:
    """Sort a wrap's points into its inner and outer flank, each point with a rough heading.

    Raises TraceError if they are not a wrap.
    """
    # An open outline is a closed one with a long last step.
    loop = distinct(drawn, 1e-7 * float(np.abs(drawn - drawn[0]).max()))
    if len(loop) < 40:
        raise TraceError(f"{len(loop)} distinct points are too few for a wrap. {ORDER}")
    flats = find_flats(loop, _SQUARE)
    middles = tuple(((loop + np.roll(loop, -1)) / 2)[flats].tolist())
    loop = with_points_on(loop, flats)
    loop = np.roll(loop, -int(np.abs(loop - loop.mean()).argmax()))
    radius = float(abs(loop[0] - loop.mean()))
    noise = max(_noise(loop), _LEAST_NOISE * radius)
    loop = _without_curls(loop, 20 * noise, _LARGEST_CURL * radius)
    sag = max(8 * noise, _SAG * radius)
    corners = simplified(np.append(loop, loop[0]), sag)[:-1]
    centre = _centre(loop[corners])
    chain = _flank_indices(loop - centre, corners)
    rest = np.delete(loop, chain)

    headings = _headings(loop[chain], sag)
    ends = headings[[0, -1]]
    placement = Placement(centre, bool(headings.max() - ends.max() > ends.min() - headings.min()))
    points, headings = placement.point(loop[chain]), -headings if placement.mirrored else headings
    turn = min(headings[0], headings[-1]) - headings.min()
    if turn < math.tau:
        first, last = (placement.name(z) for z in points[[0, -1]])
        raise TraceError(
            f"the points from {first} to {last} are not two flanks of a full turn or more, "
            f"joined by a nose, and the outline breaks off there. {ORDER}"
        )
    if _is_backwards(points, headings):
        points, headings = points[::-1], headings[::-1] + math.pi
    sides = np.where(np.arange(len(points)) < headings.argmin(), OUTER, INNER)
    flanks = Samples(points, sides, headings)
    return Outline(placement, flanks, placement.point(rest), noise, sag, radius, middles)


def _noise(loop: Points) -> float:
    """Estimate the standard deviation of the points' scatter across the outline, in m.

    It uses fourth differences, in which the curve's own shape almost cancels.
    """
    five = np.lib.stride_tricks.sliding_window_view(loop, 5)
    local = (five - five[:, 2:3]) * np.exp(-1j * np.angle(five[:, 4:] - five[:, :1]))
    # Take out the circle through the first, middle and last, or long steps would pass for noise.
    first, last = local[:, :1], local[:, 4:]
    across = abs(first) ** 2 * last.real - abs(last) ** 2 * first.real
    heights = local.imag - abs(local) ** 2 * cross(last, first) / np.where(across, across, np.inf)
    gaps = local.real[:, :, None] - local.real[:, None, :]
    gaps /= np.abs(local).max(axis=1)[:, None, None]
    weights = 1 / np.where(np.abs(gaps) > 1e-9, gaps, 1.0).prod(axis=2)
    weights -= weights.mean(axis=1, keepdims=True)
    scatter = (weights * heights).sum(axis=1) / (np.linalg.norm(weights, axis=1) + 1e-30)
    return float(np.median(np.abs(scatter)) / 0.6745)


def _without_curls(loop: Points, least: float, most: float) -> Points:
    """Return the outline `loop` without the small curls where it crosses itself.

    Curls of size `least` to `most`, in m, are replaced by their crossing point. An offset leaves
    one at a sharp corner, as when a gauge allows for its probe's radius. Smaller ones are noise.
    """
    steps, kept, loop = np.diff(loop), np.ones(len(loop), bool), loop.copy()
    for skip in range(min(_CURL_STEPS, len(loop) // 4), 1, -1):
        first, second, between = steps[:-skip], steps[skip:], loop[skip:-1] - loop[: -skip - 1]
        slant = np.where(cross(first, second) == 0, np.nan, cross(first, second))
        shares = np.array([cross(between, second), cross(between, first)]) / slant
        for k in np.flatnonzero((np.abs(shares - 0.5) < 0.5).all(axis=0)):
            curl, crossing = np.s_[k + 1 : k + skip + 1], loop[k] + shares[0, k] * first[k]
            if kept[k : k + skip + 2].all() and least < np.abs(loop[curl] - crossing).max() < most:
                kept[curl] = False
                kept[k + 1], loop[k + 1] = True, crossing
    return np.asarray(loop[kept])


def simplified(points: Points, sag: float) -> Ints:
    """The indices of the points to keep so that a polyline moves by at most `sag`.

    This is Douglas and Peucker's method. Each point's index is passed through shapely as its z.
    """
    line = shapely.LineString(np.column_stack([points.real, points.imag, np.arange(len(points))]))
    kept = shapely.get_coordinates(line.simplify(sag, preserve_topology=False), include_z=True)
    return np.union1d(kept[:, 2].astype(np.int64), [0, len(points) - 1])


def _centre(corners: Points) -> complex:
    """Estimate the spiral's centre, as the point that is nearest to all the outline's normals.

    `corners` has the vertices of the simplified, closed outline, as x + iy.
    """
    steps = np.roll(corners, -1) - corners
    tangents = np.exp(1j * np.angle(steps))
    weights = np.minimum(np.abs(steps), np.median(np.abs(steps))) ** 2
    rows = np.column_stack([tangents.real, tangents.imag]) * weights[:, None]
    return complex(*np.linalg.lstsq(rows, dot(tangents, corners + steps / 2) * weights)[0])


def _flank_indices(loop: Points, corners: Ints) -> Ints:
    """The indices, in order, of the outline's points that lie on the two flanks and the nose.

    `loop` is the closed outline, as x + iy from the spiral's centre. `corners` has the indices of
    its simplified polygon. The search walks both ways from the centre, as far as a sharp bend or a
    long step.
    """
    count, vertices = len(loop), loop[corners]
    after = np.roll(vertices, -1) - vertices
    before, reach = np.roll(after, 1), np.abs(vertices)
    lengths = np.array([np.abs(before), np.abs(after)]) / np.maximum(reach, 1e-30)
    # Positive where the outline bends round the centre, as a flank does.
    turns = np.angle(after * np.conj(before)) * np.where(cross(vertices, after) < 0, -1, 1)
    most, is_far = 1.25 * lengths.sum(axis=0), _is_clear_of_nose(vertices)
    excess = np.maximum(turns - most, -turns)
    is_bend = (np.abs(turns) > 0.06 + most) | _is_on_wide_arc(np.where(is_far, excess, 0.0))
    is_end = is_far & (is_bend | (lengths.max(axis=0) > _LONGEST_STEP))
    if not is_end.any():
        raise TraceError(f"the outline has no ends, so it is not a wrap. {ORDER}")
    seed = int(corners[reach.argmin()])
    ahead = np.sort((corners[is_end] - seed) % count)
    chain: Ints = (seed + np.arange(ahead[-1] - count, ahead[0] + 1)) % count
    # If both walks stop at one point, only the fit can tell whose end it is.
    chain = chain[1:-1] if len(ahead) == 1 else chain
    if len(chain) < 20:
        return np.asarray(chain if len(chain) > 2 else np.arange(seed - 1, seed + 2) % count)
    first, last = (
        int(np.argmax(np.abs(points - points[0]) > _MARGIN * abs(points[0])))
        for points in (loop[chain], loop[chain[::-1]])
    )
    return chain[max(first - 1, 0) : len(chain) - max(last - 1, 0)]


def _is_clear_of_nose(vertices: Points) -> Bools:
    """Mark the vertices that are far enough out for a bend there to be a flank's end.

    `vertices` is the closed outline, as x + iy from the spiral's centre.
    """
    reach = np.abs(vertices)
    # The rim of a groove's block may lie far beyond the flanks. So the turns are counted too.
    first = int(reach.argmin())
    angles = np.unwrap(np.angle(np.roll(vertices, -first)))
    # A loop round the centre gains a turn, so each vertex is counted from the nearer end.
    turns = np.roll(np.minimum(abs(angles - angles[0]), abs(angles - angles[-1])), first)
    is_wound = (turns > 1.25 * math.pi) & (reach > 0.8 * np.median(reach))
    return np.asarray(is_wound | (reach > 0.45 * reach.max()))


def _is_on_wide_arc(excess: Floats) -> Bools:
    """Mark the vertices on and beside an arc such as a cutter leaves at the end of a groove.

    `excess` is how much more the outline turns at each vertex than a spiral could, in rad. On such
    an arc it is small at each vertex, but adds up.
    """
    # From a vertex on a flank, so that no arc is split between the array's two ends.
    first = int(excess.argmin())
    excess = np.roll(excess, -first)
    runs = np.cumsum(excess <= 0)
    # A corner ends a flank by itself, and does not count.
    totals = np.bincount(runs, np.where(excess < _CUTTER_TURN, np.maximum(excess, 0), 0.0))
    is_on = np.roll((excess > 0) & (totals[runs] > _CUTTER_TURN), first)
    # The arc's first vertex has one chord along the flank, and so shows no excess.
    return np.asarray(is_on | np.roll(is_on, 1) | np.roll(is_on, -1))


def _headings(points: Points, sag: float) -> Floats:
    """A rough heading (tangent direction) for each point, in rad, with no jumps of 2π.

    It is that of the chords of a polyline that stays within `sag` of the points, in m. Where two
    chords meet, it is the mean of theirs.
    """
    corners = simplified(points, sag)
    chords = np.unwrap(np.angle(np.diff(points[corners])))
    headings = np.append(np.repeat(chords, np.diff(corners)), chords[-1])
    headings[corners[1:-1]] = (chords[1:] + chords[:-1]) / 2
    return headings


def _is_backwards(points: Points, headings: Floats) -> bool:
    """Whether the points start on the inner flank, and not on the outer one.

    At equal headings, the inner flank lies a channel's width further out than the outer.
    """
    nose = int(headings.argmin())
    turn = min(headings[0], headings[-1]) - np.linspace(0, math.tau, 200)
    first, second = (
        np.interp(turn, np.maximum.accumulate(headings[half]), np.abs(points[half])).mean()
        for half in (np.s_[nose::-1], np.s_[nose:])
    )
    return bool(first > second)
