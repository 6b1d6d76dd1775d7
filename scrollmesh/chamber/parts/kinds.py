"""The list of the kinds of part, and the kernels that call each kind's own equations.

To add a kind, put its class in `_KINDS`, and give it a branch in each of the three kernels.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.chamber.parts import reed_valves
from scrollmesh.chamber.parts.part import Part, Surroundings
from scrollmesh.geometry.scroll import Scroll

_KINDS: tuple[type[Part], ...] = (reed_valves.ReedValve,)
_REED_VALVE = _KINDS.index(reed_valves.ReedValve)


class PartTable(NamedTuple):
    """A machine's parts, in the form that kernels take. Short rows are padded with zeros."""

    kinds: Ints  # (part,): places in `_KINDS`
    constants: Floats  # (part, constant)


def find_parts(scroll: Scroll, settings: ChamberSettings) -> tuple[Part, ...]:
    """Build all the parts that a machine has."""
    return tuple(part for kind in _KINDS for part in kind.find_all(scroll, settings))


def part_table(parts: Sequence[Part]) -> PartTable:
    """Gather the parts' kinds and constants into arrays."""
    constants = np.zeros((len(parts), max((len(part.constants) for part in parts), default=0)))
    for row, part in zip(constants, parts, strict=True):
        row[: len(part.constants)] = part.constants
    kinds = np.array([_KINDS.index(type(part)) for part in parts], dtype=np.int64)
    return PartTable(kinds, constants)


def first_unknowns(parts: Sequence[Part]) -> dict[str, Floats]:
    """Each part's unknowns before the first revolution, by the part's name.

    A part is a device with its own equations. A reed valve's unknowns are its lift and velocity.
    """
    return {part.name: np.array([unknown.first for unknown in part.unknowns]) for part in parts}


def starting_values(parts: Sequence[Part], unknowns: Mapping[str, Floats]) -> Floats:
    """The values at the start of a revolution, as (part, value): the `unknowns`, and then zeros.

    `unknowns` has each part's state by its name, such as a reed's lift and velocity. The zeros are
    its further values, such as its count of closings.
    """
    values = np.zeros((len(parts), max((part.value_count for part in parts), default=0)))
    for row, part in zip(values, parts, strict=True):
        row[: len(part.unknowns)] = unknowns[part.name]
    return values


@lean_kernel
def start_parts(parts: PartTable, around: Surroundings, values: Floats) -> None:
    """Let each part update its row of `values` at the start of a segment.

    `values` is (part, value). A reed valve sets its acceleration from the pressures in `around`.
    """
    for p in range(len(values)):
        if parts.kinds[p] == _REED_VALVE:
            reed_valves.start(parts.constants[p], around, values[p])


@lean_kernel
def apply_parts(parts: PartTable, around: Surroundings, values: Floats, ahead: float) -> None:
    """Let each part act on the paths, as it will `ahead` radians after it had these `values`.

    This changes `around.paths` in place: a reed valve narrows its hole. `values` is (part, value),
    and does not change.
    """
    for p in range(len(values)):
        if parts.kinds[p] == _REED_VALVE:
            reed_valves.act(parts.constants[p], around, values[p], ahead)


@lean_kernel
def advance_parts(
    parts: PartTable, around: Surroundings, values: Floats, step: float, tolerance: float
) -> float:
    """Move the parts, such as reed valves, on by a `step` of crank angle in radians.

    `values` is (part, value), and changes in place. `around` has the gas's states at the step's
    end. Returns the largest error of any part, over the error that `tolerance` allows it.
    """
    error = 0.0
    for p in range(len(values)):
        if parts.kinds[p] == _REED_VALVE:
            own = reed_valves.advance(parts.constants[p], around, values[p], step, tolerance)
            error = max(error, own)
    return error
