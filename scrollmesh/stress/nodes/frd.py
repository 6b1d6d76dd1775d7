"""Reads CalculiX's .frd file of results, in its text form."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scrollmesh.case.spreadsheets.column_units import exact_size
from scrollmesh.case.text.wording import show_path
from scrollmesh.case.units import kinds
from scrollmesh.stress.nodes.node_sets import MOST_CASES, MOVES, PLACES, TOO_MANY_CASES, NodeSet

# Three values for each node, by its number.
_Block = dict[int, list[float]]
_HEADS = re.compile(rb"(?m)^(    2C|    1PSTEP|    1PMODE|  100C| -4  ).*\n")
# On Windows an exponent has three digits, so the values overflow their columns and run together.
# Each has one digit before its point, which tells where the one before it ends.
_RECORD = re.compile(rb" -1 *(\d{1,10})" + rb" *(-?\d\.\d+E[+-]\d{2,3})" * 3)
_NOT_A_NUMBER = re.compile(rb"(?i)nan|inf|\.#")
_LACKING = "it lacks nodes or their displacements. Ask for U under *NODE FILE."
_MODAL, _BUCKLING = "marked MODAL", "a buckling mode"


class _Result(NamedTuple):
    """One block of displacements."""

    # The step's number, or None if the file does not give it.
    step: bytes | None
    # Why it is not the response to a load, or "".
    fault: str
    nodes: _Block
    # Where its records begin in the file.
    start: int


def is_frd(path: Path) -> bool:
    """Whether a file's name is that of CalculiX's results."""
    return path.suffix.lower() == ".frd"


def read_frd(path: Path, unit: str | None) -> list[NodeSet]:
    """Read each increment of each step that is the response to a load, in m.

    `unit` is the model's unit of length. A file that cannot be used raises a ValueError.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}. Check the path.") from None
    if b"\0" in data:
        raise ValueError("it is binary. Have CalculiX write text, with *NODE FILE.")
    if unit is None:
        raise ValueError("CalculiX has no units. Give the model's, as in --unit mm.")
    size, source = float(exact_size(unit, kinds.LENGTH)), show_path(path)
    results, warnings = _loaded(list(_results(data)))
    if not re.search(rb"(?m)^ *9999\s*$", data[results[-1].start :]):
        warnings.append(
            "it lacks the 9999 with which CalculiX ends a finished job, so the last increment may "
            "have only a part of the load. Check that the job converged."
        )
    notes, found = tuple(f"{source}: {warning}" for warning in warnings), []
    for result, following in zip(results, [*results[1:], None], strict=True):
        moves = _block(data, result.start)
        if not moves or not moves.keys() <= result.nodes.keys():
            raise ValueError(_LACKING)
        values = size * np.array([result.nodes[number] + move for number, move in moves.items()])
        is_last = following is None or result.step is None or following.step != result.step
        columns = dict(zip((*PLACES, *MOVES), values.T, strict=True))
        found.append(NodeSet(source, columns, warnings=notes, ends_step=is_last))
    return found


def _results(data: bytes) -> Iterator[_Result]:
    """Find each block of displacements in a file, with what the lines above it say of it."""
    nodes: _Block = {}
    step, fault = None, ""
    for head in _HEADS.finditer(data):
        line, words = head[0], head[0].split()
        if line.startswith(b"    2C"):
            nodes, step = _block(data, head.end()), None
        elif line.startswith(b"    1PSTEP"):
            # The numbers are those of the block, the increment and the step.
            step = words[3] if len(words) == 4 else None
        elif line.startswith(b"    1PMODE"):
            fault = _MODAL
        elif line.startswith(b"  100C"):
            analysis = {b"2": _MODAL, b"4": _BUCKLING}.get(line[56:58].strip(), fault)
            fault = _MODAL if b"MODAL" in line else analysis
        else:
            if words[1:2] == [b"DISP"]:
                yield _Result(step, fault, nodes, head.end())
            elif words[1:2] in ([b"DISPI"], [b"PDISP"]) and not fault:
                raise ValueError(
                    "it holds the amplitudes of a vibration. Give the results of a *STATIC step."
                )
            fault = ""


def _loaded(results: list[_Result]) -> tuple[list[_Result], list[str]]:
    """Leave out the mode shapes, whose size is arbitrary. Return the rest, and any warning."""
    kept = [result for result in results if not result.fault]
    fault = next((result.fault for result in results if result.fault), "")
    if fault and not kept:
        raise ValueError(
            f"its step is {fault}. A mode shape has an arbitrary size, and is not the response to "
            "a load. Give the results of a *STATIC step."
        )
    if not kept:
        raise ValueError(_LACKING)
    if len(kept) > MOST_CASES:
        raise ValueError(TOO_MANY_CASES)
    return kept, [f"left out each step that is {fault}."] if fault else []


def _block(data: bytes, start: int) -> _Block:
    """Read the block that begins at `start`, as three values for each node."""
    if (end := data.find(b"\n -3", start - 1)) < 0:
        raise ValueError("it is cut short. Let CalculiX finish.")
    found: _Block = {}
    for k, line in enumerate(map(bytes.rstrip, data[start:end].split(b"\n"))):
        if not line or line.startswith(b" -5"):
            continue
        if not (record := _record(line)) or found.setdefault(*record) != record[1]:
            if _NOT_A_NUMBER.search(line):
                raise ValueError(
                    "it holds values that are not numbers. Check that the scroll is held."
                )
            row = data.count(b"\n", 0, start) + k + 1
            raise ValueError(f"line {row} is damaged. Run CalculiX again.")
    return found


def _record(line: bytes) -> tuple[int, list[float]] | None:
    """Read a node's number and its three values, or return None if the line is no such record.

    A record is " -1", the number, and values that are twelve characters wide.
    """
    if not line.startswith(b" -1") or _NOT_A_NUMBER.search(line):
        return None
    match = _RECORD.fullmatch(line)
    by_width = line[3:-36], line[-36:-24], line[-24:-12], line[-12:]
    number, *values = match.groups() if match else by_width
    try:
        return int(number), [float(value) for value in values]
    except ValueError:
        return None
