"""What the user may choose about the CFD case. Field names are the keys of [cfd]."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class CfdSettings:
    order: Literal["first", "second"] = "second"
    turbulence: Literal["k-omega-sst", "laminar"] = "k-omega-sst"
    # None: adiabatic walls.
    wall_temperature: float | None = None
    start: Literal["chamber", "uniform"] = "chamber"
    # Solver steps in each step of the mesh. None chooses from the mesh and the duty.
    substeps: int | None = None
    # Fields are written at least this often in a revolution, if the mesh has the steps for it.
    writes: int = 36
    # The run is periodic once flow and power change by less than this in a revolution.
    tolerance: float = 0.002
