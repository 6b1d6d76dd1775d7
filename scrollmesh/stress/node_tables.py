"""Reads nodes and their displacements, as finite-element programs export them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.spreadsheets.column_units import exact_size
from scrollmesh.case.spreadsheets.layout import Layout, Meaning, words_of
from scrollmesh.case.spreadsheets.table import read_table
from scrollmesh.case.text.wording import show_path
from scrollmesh.case.units import kinds
from scrollmesh.errors import InputError

# How differently two nodes at one place may move, as a fraction of the largest displacement.
_LARGEST_SLIP = 0.02
_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?"
# The columns that tell load cases apart, where there is no crank angle.
_STEPS = ("step", "substep", "frame", "increment", "time", "timestep", "time_step", "load_case")
_PLACES, _MOVES = ("x", "y", "z"), ("ux", "uy", "uz")
# A heading's words run together, with `@` for the axis as a letter and `#` as a number from 1.
# ParaView counts from 0, which is `%`. `&` is u, v or w.
_SPELLINGS = {
    _PLACES: "@ @location @coord(inate)? @position (coord?|coordinate|location|position)@ "
    "(coord)?coor# coord# points%",
    _MOVES: "[ud]@ (disp|displacement|deformation|depl)[ud]?@ @(disp|displacement|deformation) "
    "(u|disp)?[ud]# t# (disp|displacement)% displacementfield@component &",
}
_PATTERNS = {
    name: re.compile(spellings.translate(str.maketrans(" @&#%", f"|{axis}{move}{k + 1}{k}")))
    for names, spellings in _SPELLINGS.items()
    for k, (name, axis, move) in enumerate(zip(names, "xyz", "uvw", strict=True))
}


@dataclass(frozen=True, eq=False)
class NodeTable:
    """The nodes of one load case.

    `points` and `moves` have the shape (node, 3): x, y and z, in m. `angle` is the crank angle in
    rad, if the file gives it. `warnings` name the file's rows that were left out, and its numbers
    that could be read in two ways.
    """

    source: str
    points: Floats
    moves: Floats
    angle: float | None = None
    warnings: tuple[str, ...] = ()


def _recognise(name: str, unit: str) -> Meaning:
    """Tell from a column's name whether it is a coordinate, a displacement, an angle or a step.

    The result has keys such as "x", "ux", "crank_angle" or "step", and none for an unknown name.
    `unit` is not used.
    """
    words = "_".join(words_of(name))
    if words in ("crank_angle", "angle"):
        return Meaning(("crank_angle",))
    if words in _STEPS:
        return Meaning(("step",))
    if words in ("u_0", "u_1", "u_2"):
        return Meaning((_MOVES[int(words[-1])],))
    word = words.replace("_", "")
    return Meaning(tuple(key for key, pattern in _PATTERNS.items() if pattern.fullmatch(word)))


_LAYOUT = Layout(
    _recognise,
    {**dict.fromkeys((*_PLACES, *_MOVES), kinds.LENGTH), "crank_angle": kinds.ANGLE},
    "x [mm], y [mm], z [mm], ux [um], uy [um], uz [um]",
    required=(*_PLACES, *_MOVES),
    most_rows=2_000_000,
)


def is_frd(path: Path) -> bool:
    """Whether a file's name is that of CalculiX's results."""
    return path.suffix.lower() == ".frd"


def read_nodes(
    path: Path, unit: str | None, columns: Mapping[str, str] | None = None
) -> list[NodeTable]:
    """Read each load case of a table, or of CalculiX's .frd file.

    `unit` is that of every length. `columns` says what some of a table's columns are. A load case
    is the nodes' places and displacements, in m, at one crank angle or step.
    """
    try:
        return _read_frd(path, unit) if is_frd(path) else _read_table(path, unit, columns)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{show_path(path)}: {error}") from None


def _read_table(path: Path, unit: str | None, columns: Mapping[str, str] | None) -> list[NodeTable]:
    """Read a table of nodes, and split its rows into load cases by their angle or their step."""
    table = read_table(path, _LAYOUT, columns)
    units = dict.fromkeys((*_PLACES, *_MOVES), unit) if unit else {}
    values = table.quantities(units, "give --unit for the lengths")
    points, moves = (np.array([values[key] for key in keys]).T for keys in (_PLACES, _MOVES))
    step_columns = [k for k, heading in enumerate(table.headings) if heading.key == "step"]
    steps = (tuple(row[k] for k in step_columns) for row in table.rows)
    cases: dict[object, list[int]] = {}
    for row, case in enumerate(values.get("crank_angle") or steps):
        cases.setdefault(case, []).append(row)
    found, row_numbers = [], np.array([row.number for row in table.rows])
    warnings = tuple(f"{show_path(path)}: {warning}" for warning in table.warnings)
    for case, rows in sorted(cases.items(), key=lambda each: _sort_key(each[0])):
        _check_one_case(points[rows], moves[rows], row_numbers[rows])
        angle = case if isinstance(case, float) else None
        found.append(NodeTable(show_path(path), points[rows], moves[rows], angle, warnings))
    return found


def _sort_key(case: object) -> list[float]:
    """Return the numbers in a load case's labels, such as "Step-2", to sort the cases by."""
    text = " ".join(case) if isinstance(case, tuple) else ""
    return [float(each.replace(",", ".")) for each in re.findall(_NUMBER, text)]


def _check_one_case(points: Floats, moves: Floats, rows: Ints) -> None:
    """Refuse two nodes at one place that move differently, as they belong to two load cases.

    Parts that are tied or in contact may share a place, but they then move nearly alike. `points`
    and `moves` are (node, 3). `rows` has each node's row in the file, for the message.
    """
    order = np.lexsort(points.T)
    shared = ~np.diff(points[order], axis=0).any(axis=1)
    apart = np.abs(np.diff(moves[order], axis=0)).max(axis=1) * shared
    if apart.max(initial=0) > _LARGEST_SLIP * np.abs(moves).max():
        first, second = rows[order[apart.argmax() :][:2]]
        raise ValueError(
            f"rows {first} and {second} move the same place in different ways. If those are load "
            "cases, give each its own `crank_angle [deg]`, or its own `step` or file and --angle."
        )


def _read_frd(path: Path, unit: str | None) -> list[NodeTable]:
    """Read the nodes of CalculiX's .frd file, with a load case for each of its steps."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}. Check the path.") from None
    if b"\0" in data:
        raise ValueError("it is binary. Have CalculiX write text, with *NODE FILE.")
    if unit is None:
        raise ValueError("CalculiX has no units. Give the model's, as in --unit mm.")
    size = float(exact_size(unit, kinds.LENGTH))
    starts = re.finditer(rb"(?m)^(    2C| -4  DISP ).*\n", data)
    has_nodes = re.search(rb"(?m)^    2C", data)
    nodes, *steps = [_frd_block(data, found.end()) for found in starts] if has_nodes else [{}]
    if not steps or not all(step and step.keys() <= nodes.keys() for step in steps):
        raise ValueError("it lacks nodes or their displacements. Ask for U under *NODE FILE.")
    if not all(np.isfinite(list(block.values())).all() for block in (nodes, *steps)):
        raise ValueError("it holds values that are not numbers. Check that the scroll is held.")
    return [
        NodeTable(
            show_path(path),
            size * np.array([nodes[number] for number in step]),
            size * np.array(list(step.values())),
        )
        for step in steps
    ]


def _frd_block(data: bytes, start: int) -> dict[int, list[float]]:
    """Read the block of a .frd file that begins at `start`, as three values for each node.

    A record is " -1", the node's number, and values twelve characters wide.
    """
    if (end := data.find(b"\n -3", start)) < 0:
        raise ValueError("it is cut short. Let CalculiX finish.")
    try:
        return {
            int(line[3:-36]): [float(line[-36:-24]), float(line[-24:-12]), float(line[-12:])]
            for line in map(bytes.rstrip, data[start:end].split(b"\n"))
            if line.startswith(b" -1")
        }
    except ValueError:
        raise ValueError("a line of its nodes is damaged. Run CalculiX again.") from None
