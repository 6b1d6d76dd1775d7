"""What the user may choose about the grid. Field names are the keys of [mesh]."""

import math
from dataclasses import dataclass
from typing import Literal

Spacing = Literal["uniform", "tanh", "sinh"]


@dataclass(frozen=True)
class MeshSettings:
    layout: Literal["machine", "pocket"] = "machine"
    # Cells along all four blocks. None derives it from the flank gap's throat.
    along: int | None = None
    across: int = 8
    axial: int = 8
    step: float = math.radians(0.5)
    cross_lines: Literal["arcs", "straight"] = "arcs"
    spacing: Spacing = "tanh"
    # How many times finer than uniform the spacing is at walls and plates.
    clustering: float = 1.5

    @property
    def steps(self) -> int:
        """Steps in one revolution."""
        return round(math.tau / self.step)
