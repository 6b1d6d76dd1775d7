"""The leaks over the wraps' tips: across a bare tip, under a tip seal, and along one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.chambers.table import tip_length
from scrollmesh.geometry.side import Side

_SAMPLES = 8
# In radians: over this, the leaks along a seal die out beyond its ends.
_SEAL_END = 0.05


class Slot(NamedTuple):
    """A leak between parallel walls, at each crank angle: its area in m², length and gap in m."""

    area: Floats
    length: Floats | float
    gap: Floats | float


def across_tip(side: Side, start: Floats, end: Floats) -> Iterator[Slot]:
    """Yield the radial leaks across the tip of a side's own wrap, from `start` to `end`.

    Both are headings (wrap angles) in rad, with a value for each crank angle. There is one leak for
    each part of the tip with no seal, and one under the tip seal.
    """
    first, last = side.seal_span
    for low, high in ((-np.inf, first), (last, np.inf)):
        if (np.minimum(end, high) > np.maximum(start, low)).any():
            yield _bare_tip(side, np.clip(start, low, high), np.clip(end, low, high))
    if (seal := side.machine.tip_seal) is not None:
        length = tip_length(side.own, np.clip(start, first, last), np.clip(end, first, last))
        yield Slot(seal.gap * length, seal.width, seal.gap)


def _bare_tip(side: Side, start: Floats, end: Floats) -> Slot:
    """One slot that leaks as a stretch of tip with no seal does, where the gap g may vary.

    A = ∫g ds and g_slot² = ∫g³ ds / A, so that both the choked and the laminar flow are right.

    `start` and `end` are the stretch's wrap angles in rad, at each crank angle. The slot's length
    is the wrap's mean thickness there.
    """
    edges = np.linspace(start, end, _SAMPLES + 1)
    middles, lengths = (edges[1:] + edges[:-1]) / 2, tip_length(side.own, edges[:-1], edges[1:])
    gaps = np.maximum(side.tip_gap(middles), 0.0)
    area, cubes = (gaps * lengths).sum(axis=0), (gaps**3 * lengths).sum(axis=0)
    # Where the stretch has no length, the slot keeps the gap of its place.
    gap = np.sqrt(np.divide(cubes, area, out=gaps.mean(axis=0) ** 2, where=area > 0))
    return Slot(area, side.own.thickness(middles).mean(axis=0), gap)


def beside_seals(cuts: Cuts, facing: Side, cut: int, throat: Floats) -> Iterator[Slot]:
    """Yield the leaks that pass a contact along the tips, beside each wrap's tip seal.

    Beside a seal lies a strip of bare tip, (thickness − width)/2 wide. Gas follows it round the
    contact, over the flank gap's own length `throat` and the strip's width. `facing` is the other
    side, which owns the wrap of this side's outer flank.

    `cut` is the contact's column in `cuts`. `throat` is in m, at each crank angle. With no tip
    seal, nothing is yielded.
    """
    if (seal := cuts.side.machine.tip_seal) is None:
        return
    for owner, headings in ((cuts.side, cuts.inner[:, cut]), (facing, cuts.outer[:, cut])):
        strip = np.maximum(owner.own.thickness(headings) - seal.width, 0) / 2
        gap = np.maximum(owner.tip_gap(headings), 0.0)
        yield Slot(seal_share(owner, headings) * strip * gap, throat + strip, gap)


def seal_share(side: Side, headings: Floats) -> Floats:
    """How fully the side's own wrap has a tip seal at each heading: 1 along it, and 0 beyond it.

    A heading is a wrap angle, in rad. The share falls to 0 over a few degrees past each end.
    """
    first, last = side.seal_span
    return np.asarray(np.clip(np.minimum(headings - first, last - headings) / _SEAL_END + 1, 0, 1))
