"""The gap over a wrap's tip: a thin grid in the wrap's own outline.

Its rows join the two flanks at equal headings, as far in as the spirals go. gmsh fills the nose.
The rim meets the channel's *lining*, the layer on each plate that is as thick as the gap.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from scrollmesh import distributions
from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh.geometry.side import Side
from scrollmesh.meshgen.centre.wall import along_wall
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.parts import FIXED_GAP_BLOCK, ORBITING_GAP_BLOCK, Part
from scrollmesh.meshgen.surroundings.collar import collar_depths, inward_normals
from scrollmesh.meshgen.surroundings.unstructured import fill_rim
from scrollmesh.meshgen.topology.prisms import Edges, Prisms, structured_quads

# How many times finer than uniform the cells are at the tip's two edges.
_CLUSTERING = 2.0
# How fast the cells along the nose's wall grow, in metres of length for each metre of wall.
_GRADING = 0.25


def tip_fractions(cells: int) -> Floats:
    """Space the nodes across a resolved tip gap, as fractions that crowd at both flanks."""
    slope = 1 / (cells * _CLUSTERING)
    return distributions.tanh(cells, start=slope, end=slope) if cells > 2 else np.linspace(0, 1, 3)


def slide_with_mouth(facing: Side, angle: float | None, headings: Floats) -> Floats:
    """Shift involute angles on an outer flank, so that one grid line follows the moving mouth.

    The flank is the one that bounds the side `facing`. The heading half a turn before that side's
    end goes to the mouth, and the shift fades to 0 on either side. All are in rad. With no crank
    `angle`, nothing is shifted.
    """
    if angle is None:
        return headings
    rest, bare = facing.end_angle - math.pi, facing.bare_turn
    share = np.clip(1 - np.abs(headings - rest) / np.where(headings > rest, bare, math.pi), 0, 1)
    return headings + share * (float(facing.mouth(angle % math.tau)[1]) - rest)


class TipGrid:
    """The plane grid in the outline of the wrap that a side owns, in that wrap's frame.

    It ends at that side's mouth.

    Args:
        stations: The channel's cross-lines and walls.
        side: 0 for the fixed wrap, and 1 for the orbiting one.
        spacing: The turning between the channel's rows, in rad.
        turning: The turning between this grid's rows.
        fractions: Where a row's nodes lie, from the outer flank to the inner.
        inset: How far the rim lies within the wrap's outline, in m, wherever there is room.

    Attributes:
        across: The cells in a row.
        bare_rows: The rows of cells beyond the mouth that the outer flank bounds.
        end: The edges on the wrap's end.
        exposed: Those, and the edges on the outer flank beyond the mouth.
    """

    def __init__(
        self,
        stations: Stations,
        side: int,
        spacing: float,
        turning: float,
        fractions: Floats,
        inset: float = 0.0,
    ) -> None:
        scroll, self._wall, self.inset = stations.scroll, stations.walls[side], inset
        self._side, self._facing = own, facing = scroll.sides[side], scroll.sides[1 - side]
        first, end, rest = own.guide.involute_seal, own.end_angle, facing.end_angle - math.pi
        self._bare = facing.bare_turn
        rest = rest if self._bare else end
        within = math.ceil((rest - first) / turning)
        self._headings = np.append(
            np.linspace(first, rest, within, endpoint=False),
            np.linspace(rest, end, math.ceil(self._bare / turning) + 1),
        )
        self._fractions = fractions
        self.across = across = len(fractions) - 1
        depths = _inset_depths(stations, side, inset)
        guide = scroll.guide.wrap
        self._insets = (
            depths(-guide.outer.length(self._headings)),
            depths(guide.inner.length(self._headings)),
        )
        strip = self._strip(None)
        wall = _nose_wall(stations, side, spacing, strip[0], depths)
        numbers = np.arange(strip.size + len(wall))
        rows = numbers[: strip.size].reshape(strip.shape)
        rim = np.append(rows[0], numbers[strip.size :])
        nose = fill_rim(np.append(strip[0], wall), "the tip gaps' grid")
        self._nose_nodes = np.append(wall, nose.inner_nodes)
        self.quads: Ints = np.vstack([structured_quads(rows), nose.renumbered(rim, len(numbers))])

        quads = np.arange((len(rows) - 1) * across).reshape(-1, across)
        self.bare_rows, self.end = len(quads) - within, Edges.along((quads[-1], 1))
        self.exposed = Edges.along((quads[within:, 0], 0), self.end)

    def nodes(self, angle: float) -> Points:
        """Find the grid's nodes at a crank angle: the rows', and then the nose's.

        They are x + iy in m, in the wrap's own frame: (node,).
        """
        return np.append(self._strip(angle), self._nose_nodes)

    def outer_flank(self, angle: float) -> Points:
        """Find where each row meets the outer flank, as x + iy in m in the wrap's frame.

        These points lie on the flank itself, even if the grid stops `inset` short of it.
        """
        return self._row_ends(angle)[0]

    def _strip(self, angle: float | None) -> Points:
        """Find the nodes of the rows that join the two flanks: (row, outer flank to inner).

        They are x + iy in m, in the wrap's frame. With no crank `angle`, they do not follow the
        mouths.
        """
        start, finish = self._row_ends(angle)
        if self.inset:
            across = (finish - start) / np.abs(finish - start)
            start, finish = start + self._insets[0] * across, finish - self._insets[1] * across
        return np.asarray(start[:, None] + np.outer(finish - start, self._fractions))

    def _row_ends(self, angle: float | None) -> tuple[Points, Points]:
        """Find where each row meets the outer and the inner flank. Outer rows follow the mouths."""
        inner = outer = self._headings
        if angle is not None:
            end, angle = self._side.end_angle, angle % math.tau
            to_lip = np.clip(1 - (end - inner) / (self._bare or math.pi), 0, 1)
            inner = inner + to_lip * (float(self._side.lip(angle)) - end)
            if self._bare:
                slid = slide_with_mouth(self._facing, angle, outer)
                inner = outer = slid + (inner - outer)
            else:
                outer = outer + to_lip * (float(self._facing.mouth(angle)[1]) - end)
        return self._wall.outer(outer), self._wall.inner(inner)


def resolved_levels(height: float, gap: float, layers: int) -> tuple[Floats, Floats]:
    """Find the levels of the fixed wrap's gap and of the orbiting wrap's, in m.

    They are evenly spaced, which gives laminar flow with the least error.
    """
    levels = np.linspace(0, gap, layers + 1)
    return levels, height - levels[::-1]


def tip_parts(
    quads: Sequence[Ints], levels: Sequence[Floats], first_node: int
) -> tuple[Part, Part]:
    """Make the parts over the fixed wrap's tip and the orbiting wrap's, from quads and levels.

    `quads` and `levels` each have an item for the fixed wrap and one for the orbiting. Levels are
    the heights that bound the layers, in m. The parts' nodes are numbered from `first_node` on.
    """
    fixed = Prisms(quads[0], levels[0], np.full(len(quads[0]), FIXED_GAP_BLOCK))
    orbiting = Prisms(quads[1], levels[1], np.full(len(quads[1]), ORBITING_GAP_BLOCK))
    return (
        Part("fixedTipGap", fixed, first_node),
        Part("orbitingTipGap", orbiting, first_node + fixed.node_count),
    )


def _inset_depths(stations: Stations, side: int, inset: float) -> Callable[[Floats], Floats]:
    """Make a function that gives how far the tip grid's edge lies inside the wrap's outline, in m.

    The depth is `inset`, or less where the nose is too tight for it. The function takes arc lengths
    along the wall, in m: 0 at the nose's inflection, and negative on the outer flank. `side` is 0
    for the fixed wrap, and 1 for the orbiting one.
    """
    if not inset:
        return np.zeros_like
    wrap, wall = stations.scroll.guide.wrap, stations.nose.wall._replace(rounding=0.0)
    reach = wrap.involute_seal + math.pi
    lengths = np.linspace(-wrap.outer.length(reach), wrap.inner.length(reach), 2000)
    points = along_wall(wall, lengths)[0] + stations.walls[side].moves(lengths)
    depths = collar_depths(points, inward_normals(points), inset)
    if stations.nose.is_sharp:
        depths = np.minimum(depths, np.abs(lengths - wall.nose) + stations.nose.half_length / 2)
    return lambda at: np.interp(at, lengths, depths)


def _nose_wall(
    stations: Stations, side: int, spacing: float, row: Points, depths: Callable[[Floats], Floats]
) -> Points:
    """Place the tip grid's edge nodes round a wrap's nose, as x + iy in m.

    `row` is the innermost row of nodes across the tip. They run from its inner end to its outer,
    without those two. They are as dense as the channel's rows, which are `spacing` rad apart, or
    denser to match `row`. A sharp corner has one. `depths` gives how far inside the wall they lie,
    at each arc length.
    """
    wrap, node_density, nose = stations.scroll.guide.wrap, stations.node_density, stations.nose
    first, last = (float(flank.length(wrap.involute_seal)) for flank in (wrap.outer, wrap.inner))
    ends = [-first, nose.wall.nose, last] if nose.is_sharp else [-first, last]
    lengths = np.linspace(-first, last, 2000)
    cells = np.abs(np.diff(row))
    from_row = np.minimum(lengths + first, last - lengths)
    sizes = np.minimum(2 * cells.min() + _GRADING * from_row, 2 * cells.max())
    integrals = np.diff(np.interp(lengths, node_density.lengths, node_density.totals)) / spacing
    totals = np.append(0, np.cumsum(np.maximum(integrals, np.diff(lengths) / sizes[1:])))
    knots = np.interp(ends, lengths, totals)
    counts = 2 * np.ceil(np.diff(knots) / 2).astype(int)
    places = np.interp(np.arange(counts.sum() - 1, 0, -1), np.append(0, np.cumsum(counts)), knots)
    lengths = np.interp(places, totals, lengths)
    points, tangents = along_wall(nose.wall._replace(rounding=0.0), lengths)
    return np.asarray(
        points + stations.walls[side].moves(lengths) - 1j * tangents * depths(lengths)
    )
