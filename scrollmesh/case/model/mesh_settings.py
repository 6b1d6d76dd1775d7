"""What the user may choose about the grid. Field names are the keys of [mesh]."""

import math
from dataclasses import dataclass
from typing import Literal

Spacing = Literal["uniform", "tanh", "sinh"]


@dataclass(frozen=True)
class MeshSettings:
    """The grid's layout, counts and spacing.

    Attributes:
        layout: "machine" covers the whole channel, and "pocket" follows one pair of pockets.
        preset: How fine the grid is. It sets each count that is None, to suit the machine.
        along: Cells along all four blocks of the channel.
        across: Cells from wall to wall.
        axial: Cells from plate to plate.
        tip_across: Cells in a tip gap, from flank to flank.
        tip_layers: Cells in a tip gap, from the tip to the plate.
        step: The crank angle between meshes, in rad. It divides a revolution.
        cross_lines: The shape of the arms' grid lines from wall to wall.
        spacing: The spacing law towards walls and plates.
        clustering: How many times finer than uniform the spacing is there.
        first_cell: The largest height of a cell on a wall or a plate, in m. It takes the place of
            `clustering`.
        y_plus: Sets that height by the place of the cell's centre in wall units, which are
            estimated from the duty.
        pipe: Whether the port's pipe meets the channel on a sliding interface, or node for node.
            "conformal" needs layout "pocket".
        rows: "contacts" crowds the rows at the flank gaps, which they follow. Layout "pocket" has
            "even" rows in any case, since its ends are the contacts.
    """

    layout: Literal["machine", "pocket"] = "machine"
    preset: Literal["coarse", "medium", "fine"] = "medium"
    along: int | None = None
    across: int | None = None
    axial: int | None = None
    tip_across: int | None = None
    tip_layers: int | None = None
    step: float = math.radians(0.5)
    cross_lines: Literal["arcs", "straight"] = "arcs"
    spacing: Spacing = "tanh"
    clustering: float = 1.5
    first_cell: float | None = None
    y_plus: float | None = None
    pipe: Literal["sliding", "conformal"] = "sliding"
    rows: Literal["contacts", "even"] = "contacts"

    @property
    def rows_travel(self) -> bool:
        """Whether the rows of cells crowd at the flank gaps, and move along with them."""
        return self.rows == "contacts" and self.layout == "machine"

    @property
    def sets_wall_spacing(self) -> bool:
        """Whether any key changes how the cells are spaced towards the walls."""
        keys = "spacing", "clustering", "first_cell", "y_plus"
        return any(getattr(self, key) != getattr(MeshSettings, key) for key in keys)

    @property
    def steps(self) -> int:
        """The number of crank-angle steps, and so of meshes, in one revolution."""
        return round(math.tau / self.step)
