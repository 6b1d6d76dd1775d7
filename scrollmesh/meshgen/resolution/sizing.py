"""The rules that size all cells but the channel's rows: its layers, the pipes and the presets.

Whether the rows are even or travel is a separate choice, which the channel's layout makes.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.resolution.heated_walls import HeatedWalls
from scrollmesh.meshgen.resolution.solver_needs import SolverNeeds
from scrollmesh.meshgen.resolution.spacing import growing_fractions, spread

# The cells from wall to wall and from plate to plate, and the layers in a tip gap. Each preset is
# about 1.5 times as fine as the one before.
_PRESETS = {"coarse": (7, 3, 7), "medium": (11, 4, 10), "fine": (16, 6, 15)}
# In widths of the port: a deeper channel gets no stronger clustering.
_DEEPEST = 4.0
# The first layer's largest share of any pipe, times the channel's count of layers.
_FIRST_SHARE = 1.2


@dataclass(frozen=True)
class Sizing:
    """The present rules for the sizes of cells, for a case's settings and a solver's needs.

    With `heated`, that spaces the channel's cells towards its flanks and plates.
    """

    settings: MeshSettings
    needs: SolverNeeds
    heated: HeatedWalls | None = None

    # A tip's cells are this many times narrower than the channel's, as measured on a straight slot.
    tip_fineness = 1.4

    def preset_counts(self, scroll: Scroll) -> tuple[int, int, int]:
        """Choose the cells from wall to wall and from plate to plate, and a tip gap's layers."""
        return _PRESETS[self.settings.preset]

    def fractions(self, stations: Stations, across: int) -> Floats:
        """Place the nodes of a row with so many cells, from 0 on one flank to 1 on the other."""
        if self.heated is not None:
            return self.heated.across(across, stations.scroll.machine.channel_width)
        width = 1.0 if self.settings.first_cell is None else stations.widest_wall_slope
        return spread(across, width, self.settings, both_ends=True)

    def channel_levels(self, scroll: Scroll, layers: int) -> tuple[Floats, Floats]:
        """Find the heights that bound the channel's layers, and those that size the pipes, in m.

        They differ only for heated walls, whose thin layers the pipes do not need. The pipes then
        keep the layers that they have with adiabatic walls.
        """
        if self.heated is None:
            levels = self.levels(scroll, layers)
            return levels, levels
        machine, (across, usual, _) = scroll.machine, self.preset_counts(scroll)
        share = layers / self.heated.counts(across, machine.channel_width, machine.height)[1]
        plain = self.levels(scroll, max(round(share * usual), 2))
        return self.heated.levels(layers, machine.height), plain

    def levels(self, scroll: Scroll, layers: int) -> Floats:
        """Find the heights that bound the layers for adiabatic walls, in m, from below.

        The flow varies with height mostly within a port's width of the port, so they crowd there.
        With a given first cell, they crowd at both plates.
        """
        height, settings = scroll.machine.height, self.settings
        if settings.first_cell is not None:
            return height * spread(layers, height, settings, both_ends=True)
        depth = min(max(height / math.sqrt(scroll.port_area), 1.0), _DEEPEST)
        stronger = replace(settings, clustering=1 + (settings.clustering - 1) * (2 * depth - 1))
        return height * spread(layers, height, stronger, both_ends=False)

    def over_recess(self, levels: Floats) -> Floats:
        """Split the lowest of the channel's layers, to be as thin at a recess as at the port."""
        thin = levels[-1] - levels[-2]
        return np.insert(levels, 1, thin) if levels[1] > 2 * thin else levels

    def lined_levels(self, levels: Floats, gap: float) -> tuple[Floats, int]:
        """Add thin layers on both plates, to meet a resolved tip `gap`. All heights are in m.

        `levels` bound the channel's layers. Each plate gets a *lining* as thick as the gap, and
        layers that grow from it. It returns the new levels, and the count of one lining's layers. A
        gap of 0 changes nothing.
        """
        if gap == 0:
            return levels, 0
        height, count = levels[-1], math.ceil(gap / (self.settings.first_cell or gap) - 1e-9)
        core = gap + levels[1:-1] * (1 - 2 * gap / height)

        def from_plate(reach: float) -> Floats:
            """List the new levels as distances from a plate, from 0 to just short of `reach`."""
            steps = math.ceil(math.log(reach / gap) / math.log(self.needs.lining_growth))
            lining = np.linspace(0, gap, count + 1)
            return np.append(lining[:-1], np.geomspace(gap, reach, steps + 1)[:-1])

        below, above = self._end_layers(core, height) if len(core) else (height / 2, height / 2)
        return np.concatenate([from_plate(below), core, height - from_plate(above)[::-1]]), count

    def pipe_layers(self, levels: Floats, length: float, lining: float) -> Floats:
        """Divide a pipe on the fixed plate into layers, as fractions of its `length` in m.

        The first is as long as the last of the channel's `levels` is high, or less in a short pipe.
        It is split over a `lining`, which is the height of one such layer in m, or else 0.
        """
        first = min((levels[-1] - levels[-2]) / length, _FIRST_SHARE / (len(levels) - 1))
        layers = growing_fractions(first)
        if 0 < (thin := self.needs.pipe_over_lining * lining / length) < layers[1] / 2:
            steps = math.ceil(math.log(layers[1] / thin, self.needs.pipe_growth))
            layers = np.insert(layers, 1, np.geomspace(thin, layers[1], steps + 1)[:-1])
        return layers

    def pipe_section(self, area: float, across: int) -> tuple[int, Floats]:
        """Size a pipe's O-grid: the cells across its core, and the fractions across its ring.

        `area` is the pipe's, in m². `across` counts the channel's cells from wall to wall. If a
        first cell's size is given, the extra cells that it needs go to the ring.
        """
        count, settings = self._pipe_cells(across), self.settings
        side = count if settings.first_cell is None else max(count // 3, 4)
        ring = 0.7 * math.sqrt(area / math.pi)
        return side, spread(math.ceil(count / 2), ring, settings, both_ends=False)

    def _end_layers(self, core: Floats, height: float) -> tuple[float, float]:
        """Find the distances from the lower and the upper plate to the nearest `core` level.

        `core` are the heights between the channel's layers, and `height` is the upper plate's, in
        m.
        """
        return core[0], height - core[-1]

    def _pipe_cells(self, across: int) -> int:
        """Count the cells across a pipe, so that they are as fine as the channel's beneath it."""
        return max(round(0.7 * across), 3)
