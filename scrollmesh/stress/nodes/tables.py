"""Reads a table of nodes, and splits its rows into load cases."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.spreadsheets.layout import Layout, Meaning, words_of
from scrollmesh.case.spreadsheets.table import Table, read_table
from scrollmesh.case.text.wording import show, show_path
from scrollmesh.case.units import kinds
from scrollmesh.errors import InputError
from scrollmesh.stress.nodes.node_sets import (
    DIRECTIONAL,
    MOST_CASES,
    MOVES,
    PLACES,
    TOO_MANY_CASES,
    NodeSet,
)

# How differently two nodes at one place may move, as a fraction of the largest displacement.
_LARGEST_SLIP = 0.02
_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?"
# The columns that tell load cases apart, where there is no crank angle. Increments divide a step,
# and so do times if another column names the step.
_INCREMENTS, _TIMES = ("substep", "increment"), ("frame", "time", "timestep", "time_step")
_STEPS = ("step", "load_case", *_INCREMENTS, *_TIMES)
_LABELS = ("node", "node_number", "node_label", "node_id", "id")
# How Abaqus names the frame of a mode of vibration or of buckling.
_MODE = re.compile(r"Mode \d+ ?:")
# ANSYS numbers the second and later results of one kind.
_NO_AXIS = re.compile(rf"{DIRECTIONAL}|directional_deformation(_\d+)?")
# What a spreadsheet may add to a node's number.
_NO_FRACTION = re.compile(r"[.,]0*$")
_LENGTHS = (*PLACES, *MOVES, DIRECTIONAL)
# A heading's words run together, with `@` for the axis as a letter and `#` as a number from 1.
# ParaView counts from 0, which is `%`. `&` is u, v or w.
_SPELLINGS = {
    PLACES: "@ @location @coord(inate)? @position (coord?|coordinate|location|position)@ "
    "(coord)?coor# coord# points%",
    MOVES: "[ud]@ (disp|displacement|deformation|depl)[ud]?@ @(disp|displacement|deformation) "
    "(u|disp)?[ud]# t# (disp|displacement)% displacementfield@component & "
    "@(axis)?directionaldeformation directionaldeformation@(axis)?",
}
_PATTERNS = {
    name: re.compile(spellings.translate(str.maketrans(" @&#%", f"|{axis}{move}{k + 1}{k}")))
    for names, spellings in _SPELLINGS.items()
    for k, (name, axis, move) in enumerate(zip(names, "xyz", "uvw", strict=True))
}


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
    if _NO_AXIS.fullmatch(words):
        return Meaning((DIRECTIONAL,))
    if words in ("u_0", "u_1", "u_2"):
        return Meaning((MOVES[int(words[-1])],))
    word = words.replace("_", "")
    return Meaning(tuple(key for key, pattern in _PATTERNS.items() if pattern.fullmatch(word)))


LAYOUT = Layout(
    _recognise,
    {**dict.fromkeys(_LENGTHS, kinds.LENGTH), "crank_angle": kinds.ANGLE},
    "x [mm], y [mm], z [mm], ux [um], uy [um], uz [um]",
    required=(*PLACES, *MOVES),
    optional=(DIRECTIONAL,),
    most_rows=2_000_000,
    may_be_listing=True,
)
# For a table of only the nodes' numbers and one displacement.
_ONE_COLUMN = replace(LAYOUT, required=(), optional=())


def read_node_table(
    path: Path, unit: str | None, columns: Mapping[str, str] | None
) -> list[NodeSet]:
    """Read each load case of a table, in m. A table that cannot be used raises a ValueError.

    `unit` is that of every length, and `columns` says what some of the columns are.
    """
    table = _find_table(path, columns)
    units = dict.fromkeys(_LENGTHS, unit) if unit else {}
    found = table.quantities(units, "give --unit for the lengths", is_whole=False)
    angles = found.pop("crank_angle", [])
    values = {key: np.array(column) for key, column in found.items()}
    names = ["_".join(words_of(heading.name)) for heading in table.headings]
    label = next((names.index(name) for name in _LABELS if name in names), None)
    source, numbers = show_path(path), np.array([row.number for row in table.rows])
    warnings, sets = tuple(f"{source}: {warning}" for warning in table.warnings), []
    for rows, ends_step in _load_cases(table, names, angles):
        own = {key: column[rows] for key, column in values.items()}
        moves = [column for key, column in own.items() if key not in PLACES]
        if moves and own.keys() >= set(PLACES):
            points = np.array([own[key] for key in PLACES]).T
            _check_one_case(points, np.array(moves).T, numbers[rows])
        cells = () if label is None else (table.rows[row][label] for row in rows)
        labels = tuple(_NO_FRACTION.sub("", cell) for cell in cells)
        angle = angles[rows[0]] if angles else None
        sets.append(NodeSet(source, own, labels, angle, warnings, ends_step))
    return sets


def _find_table(path: Path, columns: Mapping[str, str] | None) -> Table:
    """Read a table with two or more known columns, or else one with a single displacement."""
    try:
        return read_table(path, LAYOUT, columns)
    except InputError:
        raise
    except ValueError as error:
        try:
            table = read_table(path, _ONE_COLUMN, columns)
        except ValueError:
            raise error from None
        if [table.headings[k].key for k in table.numeric] not in (
            [key] for key in (*MOVES, DIRECTIONAL)
        ):
            raise
        return table


def _load_cases(
    table: Table, names: list[str], angles: list[float]
) -> list[tuple[list[int], bool]]:
    """Group the rows by their crank angle, or else by their step and increment, in order.

    `names` are the columns' names, and `angles` has each row's angle or is empty. For each group it
    returns the rows' indices, and whether it is the last increment of its step.
    """
    labelled = [k for k, heading in enumerate(table.headings) if heading.key == "step"]
    steps = [k for k in labelled if names[k] not in (*_INCREMENTS, *_TIMES)]
    if not steps and not any(names[k] in _INCREMENTS for k in labelled):
        steps = labelled
    increments = [k for k in labelled if k not in steps]
    cases: dict[object, dict[str, list[int]]] = {}
    for index, row in enumerate(table.rows):
        step, increment = (" ".join(row[k] for k in each) for each in (steps, increments))
        if labelled and _MODE.search(f"{step} {increment}"):
            raise ValueError(
                f"row {row.number} is of {show(increment or step)}. A mode shape has an arbitrary "
                "size, and is not the response to a load. Export a static step alone."
            )
        case = cases.setdefault(angles[index] if angles else step, {})
        case.setdefault("" if angles else increment, []).append(index)
    if sum(map(len, cases.values())) > MOST_CASES:
        raise ValueError(TOO_MANY_CASES)
    found = []
    for key in sorted(cases, key=_sort_key):
        order = sorted(cases[key], key=_sort_key)
        found += [(cases[key][each], each == order[-1]) for each in order]
    return found


def _sort_key(label: object) -> list[float]:
    """Return the numbers in a load case's label, such as "Step-2", to sort the cases by."""
    text = label if isinstance(label, str) else ""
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
