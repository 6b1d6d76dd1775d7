"""What a part declares: its unknowns, its constants, and three kernels with its equations.

A part's *values* are its unknowns, and then any others that it needs during a revolution. The
unknowns carry over to the next revolution, and must repeat. The others start each one at zero.

The integrator solves the chambers implicitly, and takes the parts explicitly. It calls:

    start     at the start of each segment, to find the values that follow from the gas's state
    act       before each stage of a step, to change the paths as the part will then have them
    advance   after each step, to find the part's new values and the size of their error
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, Self

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.geometry.scroll import Scroll


class Unknown(NamedTuple):
    """One unknown of a part: its value before the first revolution, and its scale.

    A change of one `scale` counts as much as a change of 1 in a chamber's ln p.
    """

    first: float
    scale: float


class Part(ABC):
    """One part of a machine, as the solver sees it.

    Attributes:
        name: Different for each part of a machine.
        constants: The numbers that its kernels take.
        unknowns: In the order of its values.
        value_count: How many values it has, with its unknowns.
        is_smooth: Whether its unknowns at the end of a revolution follow smoothly from those at
            the start. Only then does the search for the periodic state extrapolate them.
            Otherwise the revolutions may differ for ever, and the result is then their mean.
        if_too_fast: The reason that a message gives if a segment needs too many steps.
    """

    name: str
    constants: Floats
    unknowns: tuple[Unknown, ...]
    value_count: ClassVar[int]
    is_smooth: ClassVar[bool]
    if_too_fast: ClassVar[str] = ""

    @classmethod
    @abstractmethod
    def find_all(cls, scroll: Scroll, settings: ChamberSettings) -> Sequence[Self]:
        """Build each part of this kind that a machine has."""

    @abstractmethod
    def warnings(self, values: Floats) -> Iterator[str]:
        """Warn of what its `values` show at the end of each revolution: (revolution, value)."""


class Surroundings(NamedTuple):
    """What a part's kernels see of the machine, at one crank angle."""

    speed: float  # the shaft's, in rad/s
    links: Ints  # (path, column)
    paths: Floats  # (path, column), which `act` may change
    open_areas: Floats  # (path,): the areas before any part changed them, in m²
    states: Floats  # (node, column)
