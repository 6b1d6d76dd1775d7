"""The sizes of cells in version 0.1, kept so that released case files keep their grids.

All that differs from the present `Sizing` is here. A case asks for it with `mesh.rows = "even"`,
and layout "pocket" always has it.
"""

import math

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.resolution.sizing import Sizing
from scrollmesh.meshgen.resolution.spacing import growing_fractions, spread

# The cells from wall to wall, and the layers in a tip gap.
_PRESETS = {"coarse": (5, 5), "medium": (8, 10), "fine": (12, 15)}


class Version01Sizing(Sizing):
    """The rules of version 0.1 for the sizes of cells."""

    tip_fineness = 2.2

    def preset_counts(self, scroll: Scroll) -> tuple[int, int, int]:
        """Choose the cells from wall to wall and from plate to plate, and a tip gap's layers.

        A tall channel gets more layers, but not in proportion.
        """
        machine, (across, tip_layers) = scroll.machine, _PRESETS[self.settings.preset]
        axial = max(round(across * math.sqrt(machine.height / (4 * machine.channel_width))), 3)
        return across, axial, tip_layers

    def levels(self, scroll: Scroll, layers: int) -> Floats:
        """Find the heights that bound the channel's layers, which crowd at both plates."""
        height = scroll.machine.height
        return height * spread(layers, height, self.settings, both_ends=True)

    def pipe_layers(self, levels: Floats, length: float, lining: float) -> Floats:
        """Divide a pipe into layers, as fractions of its `length` in m.

        The first is as long as the last of the channel's `levels` is high. `lining` is ignored.
        Over a tip gap's thin layers that is too long: it chokes the faces that a hole covers in
        part.
        """
        return growing_fractions((levels[-1] - levels[-2]) / length)

    def _end_layers(self, core: Floats, height: float) -> tuple[float, float]:
        """Return the lowest of the `core` levels twice, as the end layer's thickness at each plate.

        The layers are symmetric here, so `height` is not needed.
        """
        return core[0], core[0]

    def _pipe_cells(self, across: int) -> int:
        """Count the cells across a pipe: as many as across the channel."""
        return max(across, 4)
