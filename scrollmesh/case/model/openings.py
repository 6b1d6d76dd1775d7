"""The one list of a case's holes in the fixed plate, and of the reservoirs that they lead to.

The geometry, the mesh, the chamber model and the CFD all follow these two lists.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from scrollmesh.case.model.case import Case
from scrollmesh.case.model.dimensions import Port

PORT = "port"
# The reservoirs round the wraps' outer ends, and beyond the port.
LOW, HIGH = "low", "high"


@dataclass(frozen=True)
class Hole:
    """A hole in the fixed plate with a pipe on it, as the case gives it.

    Attributes:
        name: That of its boundary in the mesh and the CFD, and of its flow in results: a letter,
            and then letters and digits.
        table: The table of the case file that gives it, for messages.
        shape: Its outline, place and pipe.
        reservoir: The name of the reservoir at the pipe's far end.
    """

    name: str
    table: str
    shape: Port
    reservoir: str = HIGH


@dataclass(frozen=True)
class Reservoir:
    """A large volume of the working fluid at a steady pressure.

    Attributes:
        name: What the holes call it.
        pressure: Absolute, in Pa.
        temperature: Of the fluid that it supplies, in K. None at the outlet, which holds only
            what the machine delivers, and where `quality` gives the state.
        quality: The vapour's share by mass of a wet supply.
        keys: How the case file's keys for those three begin, for messages.
    """

    name: str
    pressure: float
    temperature: float | None = None
    quality: float | None = None
    keys: str = "operation.inlet_"

    @property
    def is_outlet(self) -> bool:
        return self.temperature is None and self.quality is None


def further_holes(case: Case) -> tuple[Hole, ...]:
    """The holes that `case` has beside its port."""
    return ()


def reservoirs(case: Case) -> tuple[Reservoir, ...]:
    """The low-pressure reservoir, the high-pressure one, and then any further supplies."""
    operation = case.require_operation()
    names = (LOW, HIGH)[:: operation.direction]
    state = operation.inlet_temperature, operation.inlet_quality
    inlet = Reservoir(names[0], operation.inlet_pressure, *state)
    outlet = Reservoir(names[1], operation.outlet_pressure, keys="operation.outlet_")
    return (inlet, outlet)[:: operation.direction]


def inlet_flow(inflows: Mapping[str, float], direction: int) -> float:
    """The inlet's mass flow, as the holes' flows show it.

    Args:
        inflows: The flow into the machine from each reservoir. The low one's is not used, since
            it swings far more within a revolution.
        direction: +1 in a compressor, and −1 in an expander.
    """
    if direction < 0:
        return inflows[HIGH]
    return -sum(flow for name, flow in inflows.items() if name != LOW)
