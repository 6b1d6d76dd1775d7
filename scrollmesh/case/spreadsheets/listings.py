"""Turns a finite-element program's printed listing into one sheet, with a row for each node.

Abaqus's field report and ANSYS's NLIST and PRNSOL print many small tables, one for each page, part,
variable or step. Captions stand above each table, and its minima and maxima below.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from scrollmesh.case.spreadsheets.sheets import Row, Sheet
from scrollmesh.case.text.wording import show

# How many lines are searched for the marks of a listing.
_TOP = 100
_MARK = re.compile(
    r"\s*(Field Output [Rr]eport|(Label\s+)?@Loc \d|LIST ALL SELECTED NODES|"
    r"PRINT \w+ +NODAL SOLUTION|\*+ POST1 NODAL)"
)
# The captions that say what the tables below them belong to.
_CAPTIONS = {
    "step": re.compile(r"(?:Step:|LOAD STEP=)\s*(.*?)(?: SUBSTEP=.*)?"),
    "frame": re.compile(r"(?:Frame:|LOAD STEP=.* SUBSTEP=)\s*(.*)"),
    "part": re.compile(r"Field Output reported at .*? for (?:part|region):\s*(.*)"),
}
_REFUSED = {
    re.compile(r"FREQ="): "the results are of a vibration, and not of a load. List a static step",
    re.compile(r".*(ARE IN (THE )?COORDINATE SYSTEM|DSYS=) ?[1-9]"): (
        "the values are not along the global axes. List them after RSYS,0 and DSYS,0"
    ),
}
_HEADER = re.compile(r"(Node(?: Label)?|NODE) ([A-Za-z].*)")
_STARTS_WITH_NUMBER = re.compile(r"[+-]?\d[\d.]*([eE][+-]?\d+)?[ -][^=]*")
# In fixed columns, a minus sign may take the place of the space between two numbers.
_JOINED = re.compile(r"(?<=[\d.])-")


class _Node(NamedTuple):
    """Which node a line of a listing is about, and in which load case."""

    label: str
    step: str
    frame: str
    part: str


def is_listing(lines: list[str]) -> bool:
    """Whether the lines of a text file are a listing by Abaqus or ANSYS."""
    top = lines[:_TOP]
    # A spreadsheet may have kept the titles above a table that has delimiters.
    has_header = any(_HEADER.fullmatch(" ".join(line.split())) for line in top if "\t" not in line)
    return has_header and any(map(_MARK.match, top))


def listing_sheet(lines: list[str]) -> Sheet:
    """Join the tables of a listing. The sheet's first row is its header.

    Its columns are the node, the step, the frame and the part, and then those of all the tables.
    Each row has the number of the first line about its node.
    """
    nodes: dict[_Node, tuple[int, dict[str, str]]] = {}
    for number, node, cells in _node_lines(lines):
        first, known = nodes.setdefault(node, (number, cells))
        if any(known.setdefault(name, cell) != cell for name, cell in cells.items()):
            raise ValueError(
                f"rows {first} and {number} give node {node.label} different values in one step. "
                "Write the listing to a new file, and do not append it to an old one."
            )
    if not nodes:
        raise ValueError("it lists no nodes. List the displacements at the scroll's nodes.")
    names = list(dict.fromkeys(name for _, cells in nodes.values() for name in cells))
    has_steps = any(node.step for node in nodes)
    rows = []
    for node, (number, cells) in nodes.items():
        if node.step or not has_steps:
            # ANSYS lists the nodes' places once, outside any step.
            _, places = nodes.get(node._replace(step="", frame=""), (0, {}))
            rows.append(Row(number, [*node, *((places | cells).get(name, "") for name in names)]))
    return Sheet([Row(rows[0].number - 1, ["node", "step", "frame", "part", *names]), *rows])


def _node_lines(lines: list[str]) -> Iterator[tuple[int, _Node, dict[str, str]]]:
    """Yield each line about a node: its number from 1, the node, and its cells by column name."""
    captions = dict.fromkeys(_CAPTIONS, "")
    # None within a table that is not of nodes.
    names: list[str] | None = None
    for number, text in enumerate(lines, start=1):
        line = " ".join(text.split())
        if _STARTS_WITH_NUMBER.fullmatch(line):
            if names is None:
                continue
            label, *cells = _JOINED.sub(" -", line).split()
            if len(cells) != len(names) or not label.isdigit():
                raise ValueError(
                    f"row {number} is not a node's number and {len(names)} values, as its header "
                    "says. Write the listing again, with no limit on the page's width."
                )
            yield number, _Node(label, **captions), dict(zip(names, cells, strict=True))
        elif header := _HEADER.fullmatch(line):
            names = header[2].split()
        elif line.startswith(("Element ", "ELEM ")):
            names = None
        elif line.startswith("LIST ALL SELECTED NODES"):
            captions = dict.fromkeys(_CAPTIONS, "")
        if not line[:1].isdigit():
            for pattern, problem in _REFUSED.items():
                if pattern.match(line):
                    raise ValueError(f"row {number} has {show(line)}, so {problem}.")
            for key, pattern in _CAPTIONS.items():
                if caption := pattern.fullmatch(line):
                    # With its key, a step that is called "Total" is not taken for a summary.
                    captions[key] = f"{key} {caption[1]}"
