"""What the user may choose about the grid. Field names are the keys of [mesh]."""

import math
from dataclasses import dataclass
from typing import Literal

Spacing = Literal["uniform", "tanh", "sinh"]


@dataclass(frozen=True)
class MeshSettings:
    layout: Literal["machine", "pocket"] = "machine"
    # Chooses from the machine each count that is None.
    preset: Literal["coarse", "medium", "fine"] = "medium"
    # Cells along all four blocks.
    along: int | None = None
    across: int | None = None
    axial: int | None = None
    # Cells in a tip gap: from flank to flank, and from the tip to the plate.
    tip_across: int | None = None
    tip_layers: int | None = None
    step: float = math.radians(0.5)
    cross_lines: Literal["arcs", "straight"] = "arcs"
    spacing: Spacing = "tanh"
    # How many times finer than uniform the spacing is at walls and plates.
    clustering: float = 1.5
    # Either takes the place of `clustering`.
    first_cell: float | None = None
    y_plus: float | None = None
    pipe: Literal["sliding", "conformal"] = "sliding"
    # Layout "pocket" has even rows in any case, since its ends are the contacts.
    rows: Literal["contacts", "even"] = "contacts"

    @property
    def rows_travel(self) -> bool:
        """Whether the rows crowd at the flank gaps, and follow them."""
        return self.rows == "contacts" and self.layout == "machine"

    @property
    def steps(self) -> int:
        """Steps in one revolution."""
        return round(math.tau / self.step)
