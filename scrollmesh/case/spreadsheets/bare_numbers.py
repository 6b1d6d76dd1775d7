"""Finds a table by its numbers alone, for the kinds of table that may have no header."""

import re

from scrollmesh.case.spreadsheets.numerals import is_number, looks_like_value
from scrollmesh.case.spreadsheets.sheets import Row, split_rows


def delimiter_of_numbers(lines: list[str]) -> str:
    """Guess the delimiter of a table of numbers, or return "" if none gives two numbers in a line.

    Of ";", tab, "|", space and ",", it is the first that does so in about as many lines as any.
    """
    sample = lines[:: len(lines) // 200 + 1]
    # Commas come last, as they may be decimal marks.
    counts = {mark: sum(map(has_two_numbers, split_rows(sample, mark))) for mark in ";\t| ,"}
    marks = [mark for mark, count in counts.items() if count >= 0.8 * max(counts.values())]
    if "," in marks and marks[0] in " \t" and any(re.search(r"\d,\s", line) for line in sample):
        return ","
    return marks[0] if any(counts.values()) else ""


def has_two_numbers(row: Row) -> bool:
    """Whether a row is not a comment, and at least two of its cells are numbers with no unit."""
    return not row.is_comment and sum(map(is_number, row.cells)) >= 2


def span_of_numbers(rows: list[Row]) -> slice:
    """Return the slice of `rows` from the first to the last that has numbers, even damaged ones."""

    def is_data(row: Row) -> bool:
        return has_two_numbers(row) or (
            not row.is_comment and any(map(looks_like_value, row.cells))
        )

    start = next((k for k, row in enumerate(rows) if is_data(row)), 0)
    return slice(start, next((k + 1 for k in reversed(range(len(rows))) if is_data(rows[k])), 0))
