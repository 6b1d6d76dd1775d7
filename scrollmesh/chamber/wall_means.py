"""The mean temperature of the flanks, and of the plates, that each chamber wets.

Both are means by area. The model holds them as their excess over one temperature for all walls,
which is the mean over the whole channel and a whole revolution.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, cross
from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.chamber.network import Segment
from scrollmesh.chamber.physics import columns as col
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.chambers.segments import SegmentCuts
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wall_temperatures import face_temperature, plate_headings

_OWNERS = ("fixed", "orbiting")
# The means are found at every so many rows of a segment, with so many points along a chamber.
_EVERY, _ALONG = 6, 48
# Gauss's two points across a chamber.
_ACROSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


class _Samples(NamedTuple):
    """Points on one face: wrap angles in rad, and areas in m². Both are (row, chamber, point)."""

    headings: Floats
    areas: Floats


@dataclass(frozen=True, eq=False)
class WallProfile:
    """Temperatures that vary along the walls, with their `mean` by area over the channel, in K."""

    table: WallTemperatures
    mean: float

    @classmethod
    def of(cls, table: WallTemperatures, segments: list[Segment]) -> "WallProfile":
        """Find a table's mean over the walls that the chambers wet in these segments."""
        totals = np.zeros(2)
        for segment in segments:
            cuts = segment.cuts
            sums = _sums(table, cuts).sum(axis=(0, -1))
            steps = np.abs(np.diff(cuts.angles[_rows(len(cuts.angles))]))
            totals += (sums[:, 1:] + sums[:, :-1]) @ steps
        return cls(table, _datum(table) + float(totals[0] / totals[1]))

    def applied(self, segment: Segment) -> Segment:
        """Copy a segment, with the excess of each chamber's flanks and plates over the `mean`."""
        cuts, chambers = segment.cuts, segment.network.chambers.copy()
        every, mean = np.arange(len(cuts.angles)), self.mean - _datum(self.table)
        (flanks, flank_areas), (plates, plate_areas) = _sums(self.table, cuts)
        columns = {
            col.FLANK_EXCESS: flanks / flank_areas - mean,
            col.PLATE_EXCESS: plates / plate_areas - mean,
        }
        outside = _round_the_wraps(self.table, cuts.scroll)
        for (column, values), plenum in zip(columns.items(), outside, strict=True):
            chambers[:, 0, column] = plenum - mean
            for k, own in enumerate(values.T, start=1):
                chambers[:, k, column] = np.interp(every, _rows(len(every)), own)
        return replace(segment, network=segment.network._replace(chambers=chambers))

    def extremes(self, scroll: Scroll) -> tuple[float, float]:
        """The table's least and greatest temperature on the walls that the gas wets, in K."""
        found: list[float] = []
        for face in WALL_FACES:
            owner, part = face.split("_")
            wrap = getattr(scroll, owner)
            first = (wrap.outer if part == "outer" else wrap.inner).start_heading
            last = wrap.end_angle + (math.tau if part == "plate" else 0)
            corners = np.clip([first, *self.table.table(face)[0], last], first, last)
            found.extend(face_temperature(self.table, face, corners))
        return float(min(found)), float(max(found))


def _rows(count: int) -> Ints:
    """Choose the rows at which the means are found, among so many. They include both ends."""
    return np.linspace(0, count - 1, math.ceil((count - 1) / _EVERY) + 1).round().astype(int)


def _datum(table: WallTemperatures) -> float:
    """One of the table's temperatures, in K. Sums count from it, so an even table's are exact."""
    return table.table(WALL_FACES[0])[1][0]


def _rise(table: WallTemperatures, face: str, headings: Floats) -> Floats:
    """A face's temperature above the `_datum` at these wrap angles, in K."""
    return face_temperature(table, face, headings) - _datum(table)


def _sums(table: WallTemperatures, cuts: SegmentCuts) -> Floats:
    """Sum over the walls of each chamber: (flanks or plates, ∫`_rise`·dA or ∫dA, row, chamber)."""
    sides = []
    for own, other, side in zip(_OWNERS, _OWNERS[::-1], cuts.sides, strict=True):
        faces = f"{own}_inner", f"{other}_outer", f"{own}_plate", f"{other}_plate"
        sums = np.array(
            [
                [(_rise(table, face, headings) * areas).sum(axis=-1), areas.sum(axis=-1)]
                for face, (headings, areas) in zip(faces, _sample(side), strict=True)
            ]
        )
        sides.append(sums[::2] + sums[1::2])
    return np.stack([sides[side][..., level] for level, side in cuts.chambers], axis=-1)


@lru_cache(maxsize=12)
def _sample(cuts: Cuts) -> list[_Samples]:
    """Spread points over one side's inner flank, its outer flank, and the plate of each."""
    side, rows = cuts.side, _rows(len(cuts.angles))
    offsets, flanks, walls, runs = cuts.offsets[rows, :, None], [], [], []
    for flank, ends in ((side.inner, cuts.inner[rows]), (side.outer, cuts.outer[rows])):
        edges = np.linspace(ends[:, 1:], ends[:, :-1], _ALONG + 1, axis=-1)
        headings, lengths = (edges[..., 1:] + edges[..., :-1]) / 2, np.diff(flank.length(edges))
        lengths[:, -1, 0] += flank.lead
        flanks.append(_Samples(headings, np.maximum(lengths, 1e-15) * side.machine.height))
        walls.append(flank.point(headings)[..., None])
        runs.append(np.diff(flank.point(edges))[..., None])
    # The other wrap's point z lies at offset − z.
    across = offsets[..., None] - walls[1] - walls[0]
    points = walls[0] + _ACROSS * across
    areas = cross((1 - _ACROSS) * runs[0] - _ACROSS * runs[1], across) / len(_ACROSS)
    shape = *points.shape[:2], -1
    points, areas = points.reshape(shape), np.maximum(areas, 1e-30).reshape(shape)
    own, other = plate_headings(side.own, points), plate_headings(side.other, offsets - points)
    return [*flanks, _Samples(own, areas), _Samples(other, areas)]


def _round_the_wraps(table: WallTemperatures, scroll: Scroll) -> tuple[float, float]:
    """The mean `_rise` of the upright walls, and of the plates, of the plenum round the wraps.

    Half of the upright walls are the wraps' last half turns. The other half is the housing, which
    is as warm as the fixed plate there.
    """
    outer, plates = [], []
    for owner in _OWNERS:
        headings = getattr(scroll, owner).end_angle - math.pi * (np.arange(_ALONG) + 0.5) / _ALONG
        outer.append(_rise(table, f"{owner}_outer", headings).mean())
        plates.append(_rise(table, f"{owner}_plate", headings + math.tau).mean())
    return float(np.mean(outer) + plates[0]) / 2, float(np.mean(plates))
