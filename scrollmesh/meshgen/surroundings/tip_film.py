"""A tip gap as a film: one layer of cells, to which the solver gives the friction of a slot.

The film has a *collar* along the flanks and a *middle*, which meet on a sliding interface. The
collar opens into a *slit* in the flank of the channel's end layer:

    +-----------+
    |           |  flank
    | end layer +------+--------+ - - - -
    |           +------+--------+ - - - -     the film, level with that layer's centres
    |           |  flank
    +-----------+  plate

The film stands for the gap, and is not its true shape. It is thicker, so that its gas is slow.
A jet as thin and fast as the real one would meet a false resistance between cells so unlike in
size. It is level with the centres beside it, so that the slit's faces are square and not skewed.
"""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh.errors import InputError
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.tip_shares import foot
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.resolution.solver_needs import SolverNeeds
from scrollmesh.meshgen.surroundings.collar import COLUMNS, collar_nodes
from scrollmesh.meshgen.surroundings.tip_gap import TipGrid
from scrollmesh.meshgen.topology.prisms import Edges, Prisms, structured_quads


class FilmLevel(NamedTuple):
    """Where a film lies between the plates.

    Attributes:
        layer: The channel's layer that has the slit.
        levels: The heights of the film's floor and lid, in m.
    """

    layer: int
    levels: Floats


def film_level(scroll: Scroll, side: int, levels: Floats, needs: SolverNeeds) -> FilmLevel:
    """Choose the heights of a tip film, the one layer of cells that stands for a tip gap.

    `side` is 0 for the fixed wrap and 1 for the orbiting one. `levels` bound the channel's layers,
    in m. The film opens into the layer nearest to its plate that is at least twice as tall as the
    film. It raises InputError if the gap is too wide for any.
    """
    gaps = scroll.sides[side].tip_gaps
    wanted = max(needs.film_in_mean_gaps * gaps.mean(), needs.film_in_greatest_gaps * gaps.max())
    # A wrap that touches the plate everywhere still needs cells.
    wanted = max(wanted, needs.film_in_greatest_gaps * scroll.greatest_tip_gap)
    heights = np.diff(levels)
    order = np.arange(len(heights))
    from_plate = order[::-1] if side == 1 else order
    layer = int(from_plate[np.argmax(heights[from_plate] >= min(2 * wanted, heights.max()))])
    thickness = min(wanted, heights[layer] / 2)
    if thickness < 2 * gaps.max():
        raise InputError(
            f"machine.tip_gap: a gap of {gaps.max() / 1e-6:.4g} um is too wide for a film on this "
            'grid. Set cfd.tip_model = "resolved", or lower mesh.axial.'
        )
    # The fixed wrap's film stays in the lower half, and the orbiting wrap's in the upper.
    centre, middle = levels[layer] + heights[layer] / 2, levels[-1] / 2
    centre = max(centre, middle + thickness) if side == 1 else min(centre, middle - thickness)
    return FilmLevel(layer, centre + thickness * np.array([-0.5, 0.5]))


def collar_depth(scroll: Scroll, side: int, across: int, needs: SolverNeeds) -> float:
    """Choose the width of a tip film's collar, its band of cells along the wrap's flanks, in m.

    Beside a seal it is the strip of bare tip. Otherwise it is about a quarter of the wall, and less
    if the film's middle has more cells `across`. `side` is 0 for the fixed wrap, or else 1.
    """
    wrap, seal = scroll.sides[side].own, scroll.machine.tip_seal
    thickness = float(wrap.thickness(np.linspace(wrap.involute_seal, wrap.end_angle, 200)).min())
    if seal is None:
        fixed, per_cell = needs.wall_in_collars
        return thickness / (fixed + per_cell * across)
    return float(np.clip((1 - seal.width / thickness) / 2, *needs.collar_beside_seal)) * thickness


def middle_grid(
    stations: Stations, side: int, spacing: float, across: int, needs: SolverNeeds
) -> TipGrid:
    """Build the plane grid of a tip film's middle: all but the band along the wrap's flanks.

    `side` is 0 for the fixed wrap, or else 1. `spacing` is the wall's turning between the channel's
    rows, in rad. `across` counts this grid's cells from flank to flank.
    """
    depth = collar_depth(stations.scroll, side, across, needs)
    fractions = np.linspace(0, 1, across + 1)
    return TipGrid(stations, side, spacing, needs.film_turning * spacing, fractions, depth)


class TipFilm:
    """The plane grid of one wrap's film: the middle's quads, and then the collar's.

    The collar runs from the end of the outer flank, round the nose, to the end of the inner flank.

    Args:
        scroll: The machine.
        side: 0 for the fixed wrap, and 1 for the orbiting one.
        middle: What `middle_grid` gives for it.
        channel: The channel, with its plenum if it has one.
        flank: The channel's edges along this wrap, in the collar's order.
        level: What `film_level` gives for it.
        is_housed: Whether those edges reach the wrap's end. If not, the rest of the collar is open.

    Attributes:
        flank_nodes: The channel's nodes along `flank`.
        slit: The collar's edges that join `flank`, one for one.
        vent: Its edges beyond the mouth, which are open to the low pressure.
        collar_rim: Its edges that meet the middle.
        middle_rim: The middle's edges that meet the collar.
        ends: The edges at the wrap's end, which are closed.
        level: Where it lies between the plates.
        on_seal: For each quad, whether it stands for the gap under a tip seal.
    """

    def __init__(
        self,
        scroll: Scroll,
        side: int,
        middle: TipGrid,
        channel: Prisms,
        flank: Edges,
        level: FilmLevel,
        *,
        is_housed: bool,
    ) -> None:
        self._scroll, self._side, self.middle, self.flank = scroll, side, middle, flank
        starts, ends = channel.edge_nodes(flank)
        self.flank_nodes: Ints = np.append(starts, ends[-1])
        self._vented = 0 if is_housed else middle.bare_rows
        rows = self._vented + len(self.flank_nodes)
        nodes = middle.quads.max() + 1 + np.arange(rows * len(COLUMNS)).reshape(rows, -1)
        self.quads: Ints = np.vstack([middle.quads, structured_quads(nodes)])
        collar = np.arange(len(middle.quads), len(self.quads)).reshape(rows - 1, -1)
        self.slit = Edges.along((collar[self._vented :, -1], 2))
        self.vent = Edges.along((collar[: self._vented, -1], 2))
        self.collar_rim = Edges.along((collar[:, 0], 0))
        self.middle_rim = Prisms(middle.quads, np.zeros(2), middle.quads[:, 0]).rim.without(
            middle.end
        )
        self.ends = Edges.along(middle.end, (collar[0], 3), (collar[-1], 1))
        self.level = level
        first, last = scroll.sides[side].seal_span
        self.on_seal = np.zeros(len(self.quads), dtype=bool)
        if first < last:
            wrap, centres = scroll.sides[side].own, middle.nodes(0.0)[middle.quads].mean(axis=1)
            headings = foot(wrap.outer, centres, wrap.end_angle)[0]
            self.on_seal[: len(centres)] = (first <= headings) & (headings <= last)

    def nodes(self, angle: float, channel: Points) -> Points:
        """Find the film's nodes at a crank angle in rad, from the channel's nodes at that angle."""
        middle = self.middle.nodes(angle)
        # From the wrap's end to the mouth, whose node is the channel's.
        bare = self.middle.outer_flank(angle)[::-1][: self._vented]
        if self._side == 1:
            offset = self._scroll.offset(angle % math.tau)
            middle, bare = offset - middle, offset - bare
        flank = np.append(bare, channel[self.flank_nodes])
        return np.append(middle, collar_nodes(flank, self.middle.inset))
