"""The x and y columns of a text table, however CAD, a gauge or a spreadsheet laid it out.

Errors are ValueErrors that give the line and the remedy.
"""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from scrollmesh.case.text.cells import COMMENT, SPACED_CELL
from scrollmesh.case.text.decoding import MINUS, tidy
from scrollmesh.case.text.wording import shorten

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_BRACKETED = re.compile(r"(.*?)\s*[\[(]\s*(?:in )?(.*?)\s*[\])]")
_SUFFIXED = re.compile(r"(.*?)(?:\s+in\s+|[\s_/,]+)(mm|cm|m|[uµμ]m|in|inch|inches)", re.IGNORECASE)
_HEADER = "x [mm], y [mm]"

# A line's number and its cells.
NumberedCells = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    values: list[Decimal]
    # As the header gives it, or empty.
    unit: str


def read_columns(text: str) -> tuple[Column, Column]:
    lines = tidy(text).translate(MINUS).split("\n")
    delimiter = _delimiter([line for line in lines if not COMMENT.match(line)])
    rows: list[NumberedCells] = []
    header: list[str] = []
    for number, line in enumerate(lines, start=1):
        comment = COMMENT.match(line)
        # A first column may be called "#".
        is_remark = comment and line[comment.end() :][:1] != delimiter
        cells = _cells(line[comment.end() :] if comment and is_remark else line, delimiter)
        if _axes(cells, number):
            if header and cells != header and any(_is_data(row) for _, row in rows):
                raise ValueError(f"line {number} starts a second table. Keep one in the file.")
            if not header and sum(_is_data(row) for _, row in rows) > 10:
                continue
            if cells != header:
                header, rows = cells, []
        elif any(cells) and not comment:
            rows.append((number, cells))
    while rows and not _is_data(rows[-1][1]) and not _starts_as_data(rows[-1][1]):
        rows.pop()
    units: list[str] = []
    while rows and not _is_data(rows[0][1]) and not _starts_as_data(rows[0][1]):
        units = rows.pop(0)[1]
    if len(rows) < 3:
        raise ValueError(f"it holds no table of points. Give a header `{_HEADER}` and a row each.")
    if not header:
        x, y = (Column(_numbers(rows, k), "") for k in _unnamed_axes(rows))
        return x, y
    _check_widths(rows, len(header), exact=False)
    x, y = (
        Column(_numbers(rows, k), unit or (units[k].strip("[]()") if k < len(units) else ""))
        for k, unit in _axes(header, 0)
    )
    _check_marks(rows, [k for k, _ in _axes(header, 0)])
    return x, y


def _delimiter(lines: list[str]) -> str:
    """The first that splits most lines into numbers. Commas come last, as they may be decimal."""
    sample = lines[:: len(lines) // 200 + 1]
    counts = {mark: sum(_is_data(_cells(line, mark)) for line in sample) for mark in ";\t| ,"}
    if not any(counts.values()):
        return next((mark for mark in ";\t|," if mark in "".join(sample)), " ")
    marks = [mark for mark, count in counts.items() if count >= 0.8 * max(counts.values())]
    if "," in marks and marks[0] in " \t" and any(re.search(r"\d,\s", line) for line in sample):
        return ","
    return marks[0]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = SPACED_CELL.findall(line[:2000])
    else:
        cells = next(csv.reader([line[:2000]], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= 2


def _starts_as_data(cells: list[str]) -> bool:
    """A broken first or last row must not pass for a title: it holds the wrap's end."""
    return any(re.match(r"[+-]?\d*[.,]\d+(?![.\d])|#[A-Z]", cell) for cell in cells)


def _axes(cells: list[str], line: int) -> list[tuple[int, str]]:
    """The place and unit of x and of y, if these cells are a header."""
    found: dict[str, list[tuple[int, str]]] = {"x": [], "y": []}
    plain: dict[str, list[tuple[int, str]]] = {"x": [], "y": []}
    for k, cell in enumerate(cells):
        if cell and not _NUMBER.fullmatch(cell):
            match = _BRACKETED.fullmatch(cell) or _SUFFIXED.fullmatch(cell)
            name, unit = match.groups() if match else (cell, "")
            words = re.findall(r"[^\W_]+", name.casefold())
            for axis in found.keys() & words:
                (plain if len(words) == 1 else found)[axis].append((k, unit))
    x, y = (plain[axis] or found[axis] for axis in "xy")
    if not x or not y or x[0][0] == y[0][0] or any(map(_NUMBER.fullmatch, cells)):
        return []
    if len(x) > 1 or len(y) > 1:
        raise ValueError(f"line {line} names several x or y columns. Name one pair `{_HEADER}`.")
    return [x[0], y[0]]


def _unnamed_axes(rows: list[NumberedCells]) -> list[int]:
    """The two columns that are left without labels, an index and a constant z."""
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    _check_widths(rows, width, exact=True)
    kept = list(range(width))
    if width > 2:
        kept = [k for k in kept if any(_NUMBER.fullmatch(cells[k]) for _, cells in rows)]
        steps = {k: {b - a for a, b in pairwise(_numbers(rows, k))} for k in kept}
        kept = [k for k in kept if steps[k] not in ({0}, {1})]
    if width < 2:
        raise ValueError(f"it has only one column. Give two, headed `{_HEADER}`.")
    if len(kept) != 2:
        raise ValueError(
            f"it has {width} columns, and no header to say which are x and y. Add one, as in "
            f"`{_HEADER}, z`. With decimal commas, part the columns by semicolons."
        )
    _check_marks(rows, kept)
    return kept


def _check_widths(rows: list[NumberedCells], width: int, *, exact: bool) -> None:
    for number, cells in rows:
        if len(cells) > width or (exact and len(cells) < width):
            raise ValueError(
                f"line {number} has {len(cells)} cells, not {width}. Give each column one name "
                "and one value. With decimal commas, part the columns by semicolons."
            )


def _check_marks(rows: list[NumberedCells], columns: list[int]) -> None:
    point, comma = (
        next((n for n, cells in rows if any(mark in cells[k] for k in columns)), 0) for mark in ".,"
    )
    if point and comma:
        raise ValueError(
            f"line {point} has a decimal point and line {comma} a decimal comma. "
            "Use one of them, and do not group digits."
        )


def _numbers(rows: list[NumberedCells], column: int) -> list[Decimal]:
    values = []
    for number, cells in rows:
        cell = cells[column] if column < len(cells) else ""
        if not _NUMBER.fullmatch(cell):
            raise ValueError(
                f"line {number}: `{shorten(cell)}` in column {column + 1} is not a number. "
                "Give plain numbers, with no unit or grouped digits, or start the line with #."
            )
        values.append(Decimal(cell.replace(",", ".")))
    return values
