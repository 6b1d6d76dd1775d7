"""Rows of cells, and how delimited text is cut into them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from scrollmesh.case.text.decoding import tidy

MAX_ROWS = 100_000
# Room for titles and notes, so that a long file is refused before it is understood.
MAX_LINES = MAX_ROWS + 1000
# A spreadsheet's #N/A or #REF! is a lost point, not a comment.
COMMENT = re.compile(r"\s*\"?(#(?!N/A|[A-Z/0]{3,}[!?])|//|%|!)+\s*")

# Where spaces separate the columns, a unit in brackets stays with its name.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])?')
_LONGEST_LINE = 20_000
_MOST_LINES_IN_A_CELL = 50
_NUMBER = re.compile(r" *[+-]?[0-9][0-9.,]* *")
_SEP = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?:\n|$)', re.IGNORECASE)


class Exact(str):
    """A cell that a workbook holds as a number, so that its point is a decimal point."""


class Unusable(str):
    """A cell that cannot be a value, such as a date."""

    # The cause and the remedy.
    problem: str

    def __new__(cls, text: str, problem: str) -> Self:
        cell = super().__new__(cls, text)
        cell.problem = problem
        return cell


@dataclass(frozen=True)
class Row:
    """One row of a table. A cell beyond its end reads as empty."""

    # From 1, as an editor or a spreadsheet counts.
    number: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        """The cell in this column, counted from 0, or "" beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        """Whether the row starts with #, //, % or !. An error such as #N/A does not count."""
        return bool(COMMENT.match(self[0]))


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file, or of one sheet of a workbook."""

    # Empty rows are left out.
    rows: list[Row]
    # Empty for a workbook's sheet, which has a name instead.
    delimiter: str = ""
    name: str = ""


def too_long(most_rows: int = MAX_ROWS) -> str:
    """Write the message for a table with too many rows."""
    return f"it has over {most_rows:,} rows. Average the readings, or split the table."


def clean(cell: str) -> str:
    """Remove the quotes and the extra spaces from a cell."""
    return " ".join(cell.split()).strip("\"'“” ")


def text_lines(text: str, most_rows: int = MAX_ROWS) -> tuple[list[str], str]:
    """Split text into lines. Also return the delimiter that Excel's `sep=;` declares, or "".

    Far more lines than `most_rows`, or a very long line, raises a ValueError.
    """
    text = tidy(text)
    declared = _SEP.match(text)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines = text.split("\n")
    if sum(bool(line.strip(" \t,;")) for line in lines) > MAX_LINES - MAX_ROWS + most_rows:
        raise ValueError(too_long(most_rows))
    for number, line in enumerate(lines, start=1):
        if len(line) > _LONGEST_LINE:
            raise ValueError(f"row {number} is too long for a table. Give each point a line.")
    return lines, declared[1] if declared and declared[1] != '"' else ""


def split_rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Cut each line into cells at the delimiter, and yield the rows that are not empty."""
    end = 0
    for start, line in enumerate(lines):
        if start < end or not line.strip(delimiter + " "):
            continue
        if delimiter == " ":
            cells = _SPACED_CELL.findall(re.sub(r"^\s*#+\s+", "#", line))
        elif '"' not in line or line.startswith(("# ", "//")):
            cells = line.split(delimiter)
        else:
            cells, used = _quoted(lines[start : start + _MOST_LINES_IN_A_CELL], delimiter)
            end = start + used
        cells = [clean(cell) for cell in cells]
        if any(cells):
            yield Row(start + 1, cells)


def _quoted(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Split the first row of `lines` into cells, minding quotes. Return its line count too.

    A quoted cell may span lines. If a quote looks stray, the first line is split without regard to
    it.
    """
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return lines[0].split(delimiter), 1
    # A stray quote or a ditto mark must not swallow the points below it.
    inside = [line.split(delimiter) for cell in cells for line in cell.split("\n")[1:]]
    swallows = any(parts[1:] and any(map(_NUMBER.fullmatch, parts)) for parts in inside)
    if swallows or '"' not in lines[reader.line_num - 1]:
        return lines[0].split(delimiter), 1
    return cells, reader.line_num
