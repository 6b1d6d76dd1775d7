"""What the user may choose about the chamber model. Field names are the keys of [chamber]."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ChamberSettings:
    leakage: Literal["nozzle", "fanno", "friction"] = "friction"
    leakage_coefficient: float = 1.0
    port_coefficient: float = 0.7
    heat_transfer: Literal["none", "dittus-boelter"] = "dittus-boelter"
    fixed_port_area: float | None = None
