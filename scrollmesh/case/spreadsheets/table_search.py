"""Finds a table in a file: its sheet or delimiter, and its header."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from scrollmesh.case.spreadsheets.bare_numbers import (
    delimiter_of_numbers,
    has_two_numbers,
    span_of_numbers,
)
from scrollmesh.case.spreadsheets.column_choices import check_choices
from scrollmesh.case.spreadsheets.layout import Heading, Layout, read_heading
from scrollmesh.case.spreadsheets.listings import is_listing, listing_sheet
from scrollmesh.case.spreadsheets.numerals import is_number
from scrollmesh.case.spreadsheets.sheets import (
    COMMENT,
    MAX_ROWS,
    Row,
    Sheet,
    split_rows,
    text_lines,
)
from scrollmesh.case.spreadsheets.workbooks import is_workbook, read_sheets
from scrollmesh.case.text.decoding import MAX_BYTES, read_text
from scrollmesh.case.text.wording import listing, show

# How far down a header is looked for, and how far below it its first number.
_TOP = 300
_REACH = 5
# In a table that needs no header, none is looked for below so many rows of numbers.
_MOST_NUMBERS_ABOVE = 10


@dataclass(frozen=True)
class Header:
    """A row that may be the table's header."""

    row: Row
    headings: list[Heading]
    # Whether numbers stand below it, which tells it from a title that names a key.
    has_numbers: bool

    @property
    def rank(self) -> tuple[bool, int, int]:
        """A sort key, which is larger for a row that is more likely the header.

        It is whether numbers follow, then the count of known columns, then that of all columns.
        """
        return self.has_numbers, sum(bool(h.meanings) for h in self.headings), len(self.headings)


def find_table(path: Path, layout: Layout) -> tuple[Sheet, Header]:
    """Read a text file or a workbook, and return the rows that hold the table, and its header."""
    if is_workbook(path):
        return _in_workbook(read_sheets(path), layout)
    if_absent = ", which starts at the case file's folder" if layout.is_in_case_file else ""
    text = read_text(path, "table", if_absent, most=MAX_BYTES * layout.most_rows // MAX_ROWS)
    lines, declared = text_lines(text, layout.most_rows)
    if layout.may_be_listing and is_listing(lines):
        sheet = listing_sheet(lines)
        headings = [read_heading(cell, layout) for cell in sheet.rows[0].cells]
        return sheet, Header(sheet.rows[0], headings, has_numbers=True)
    if layout.guess_keys and (delimiter := declared or delimiter_of_numbers(lines)):
        if delimiter == "\t":
            # Programs that write bare numbers put a tab after the comment mark too.
            lines = [re.sub(r"^#+\t+", "#", line) for line in lines]
        return _among_numbers(Sheet(list(split_rows(lines, delimiter)), delimiter), layout)
    return _in_text(lines, declared, layout)


def headings_of(row: Row, layout: Layout) -> list[Heading]:
    """Read a row as a header: return one `Heading` for each cell, whether it is known or not.

    The list is empty if any cell is a bare number, or if the cells name fewer than two of the keys
    that the layout reads. One key is enough if the layout requires none. A comment mark that starts
    the row is dropped.
    """
    if any(map(is_number, row.cells)):
        return []
    # A header may be written as a comment, but a first column may also be called "#".
    first = COMMENT.sub("", row[0], count=1) if row.is_comment and row[0].strip("#") else row[0]
    cells = row.cells[1:] if row.is_comment and not first else [first, *row.cells[1:]]
    headings = [read_heading(cell, layout) for cell in cells]
    # Two keys tell a header from a title. Only a table that requires none may have just one.
    return headings if len(keys_of(headings)) >= (2 if layout.required else 1) else []


def keys_of(headings: list[Heading]) -> set[str]:
    """Return the keys of the columns whose values are read."""
    return {heading.key for heading in headings if heading.is_data}


def _in_text(lines: list[str], declared: str, layout: Layout) -> tuple[Sheet, Header]:
    """Split lines of text into a table, and return its rows and its header.

    `declared` is the delimiter that the file states. If it is "", the usual ones are tried, and
    that which gives the best header is taken. No header raises a ValueError.
    """
    tops = {mark: list(islice(split_rows(lines, mark), _TOP)) for mark in declared or ";\t|, "}
    headers = {mark: header for mark, rows in tops.items() if (header := _header(rows, layout))}
    # Spaces also separate words, so they are the last resort.
    spaced = headers.get(" ")
    if spaced and not declared:
        others = [h for mark, h in headers.items() if mark != " "]
        if not spaced.has_numbers or any(h.has_numbers for h in others):
            del headers[" "]
    if not headers:
        raise _no_header(list(tops.values()), layout)
    # In a tie the comma loses, as it may be a decimal one.
    delimiter = max(headers, key=lambda mark: headers[mark].rank)
    return Sheet(list(split_rows(lines, delimiter)), delimiter), headers[delimiter]


def _in_workbook(sheets: list[Sheet], layout: Layout) -> tuple[Sheet, Header]:
    """Return the one sheet that holds a table, and its header. None or several is a ValueError."""
    found = [(sheet, header) for sheet in sheets if (header := _header(sheet.rows[:_TOP], layout))]
    found = [pair for pair in found if pair[1].has_numbers] or found
    found = [pair for pair in found if any(map(layout.needs_value, pair[1].headings))] or found
    if not found:
        raise _no_header([sheet.rows[:_TOP] for sheet in sheets], layout)
    if len(found) > 1:
        titles = listing((show(sheet.name) for sheet, _ in found[:5]), "and")
        raise ValueError(f"the sheets {titles} each hold a table. Save the one you want alone.")
    return found[0]


def _among_numbers(sheet: Sheet, layout: Layout) -> tuple[Sheet, Header]:
    """Find the header of a table that may have none. Return the rows up to its last numbers too.

    If there is no header, one is made from the layout's guess of each column.
    """
    span = span_of_numbers(sheet.rows)
    rows = sheet.rows[: span.stop]
    places = (k for k, row in enumerate(rows) if has_two_numbers(row))
    header = _header(rows[: next(islice(places, _MOST_NUMBERS_ABOVE + 1, None), None)], layout)
    if header is None:
        data = [row for row in rows[span] if not row.is_comment]
        if layout.chosen or not (layout.guess_keys and data):
            raise _no_header([rows], layout)
        headings = [read_heading(key or "?", layout) for key in layout.guess_keys(data)]
        header = Header(Row(data[0].number - 1, []), headings, has_numbers=True)
    return Sheet(rows, sheet.delimiter), header


def _header(rows: list[Row], layout: Layout) -> Header | None:
    """Choose the header among the first rows of a sheet, or return None if no row can be one.

    It is the first with all required keys and with numbers below it, or else the best by `rank`.
    """
    found = [
        Header(row, headings, _has_numbers(headings, rows[k + 1 :], layout))
        for k, row in enumerate(rows)
        if (headings := headings_of(row, layout))
    ]
    # The first, so that a second table is met as an error. NumPy writes its header as a comment.
    for header in found:
        is_plain = not header.row.is_comment or header.row[0] == "#"
        if is_plain and header.has_numbers and keys_of(header.headings) >= set(layout.required):
            return header
    return max(found, key=lambda header: header.rank, default=None)


def _has_numbers(headings: list[Heading], below: list[Row], layout: Layout) -> bool:
    """Whether numbers follow these headings soon, and before another header that is as good."""

    def counts(row: Row) -> bool:
        """Whether a row is looked at: it is no comment, or only seems to be one."""
        # Labels such as "#1" look like comments. Programs write their headers as comments.
        is_header = not layout.is_hand_written and bool(headings_of(row, layout))
        return not row.is_comment or row[0][1:2].isdigit() or is_header

    for row in islice(filter(counts, below), _REACH):
        if any(heading.accepts(row[k]) for k, heading in enumerate(headings)):
            return True
        if len(keys_of(headings_of(row, layout))) >= len(keys_of(headings)):
            break
    return False


def _no_header(tops: list[list[Row]], layout: Layout) -> ValueError:
    """Make, but do not raise, the error for a file with no header.

    `tops` has the first rows of each sheet, or for each delimiter that was tried. If the row above
    the numbers looks like a misspelt header, the error says what is wrong with it.
    """
    guesses = []
    for rows in tops:
        start = next((k for k, row in enumerate(rows) if any(map(is_number, row.cells))), 0)
        guesses += [(row, len(rows[start].cells)) for row in rows[start - 1 : start]]
    if guesses:
        row, _ = max(guesses, key=lambda guess: min(len(guess[0].cells), guess[1]))
        try:
            headings = [read_heading(cell, layout) for cell in row.cells]
            check_choices(headings, layout)
            layout.check(headings)
        except ValueError as error:
            return ValueError(f"row {row.number}: {error}")
    return ValueError(
        "it has no header that names its columns. Start the table with one such as "
        f"`{layout.example}`, or say what each column is with {layout.option()}."
    )
