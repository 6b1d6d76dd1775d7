"""Finds rows of means and totals, which must not be read as points."""

import re
from collections.abc import Callable
from decimal import Decimal

from scrollmesh.case.spreadsheets.numerals import is_number
from scrollmesh.case.spreadsheets.sheets import Row
from scrollmesh.case.text.wording import show

_SUMMARY = re.compile(
    r"\W*((grand|overall|sub) ?)?(means?|averages?|avg|median|totals?|sum|summary|count|rows|"
    r"std?\.? ?dev|std|sd|standard deviation|variance|mittelwert|summe|gesamt|moyenne|σ|ø)"
    r"(?![^\W_]|[-_ ]?\d+$)",
    re.IGNORECASE,
)
# These may as well name points, as in "min", "rated" and "max".
_EXTREME = re.compile(r"(min|max)(imum)?\W*", re.IGNORECASE)


def drop_summaries(
    rows: list[Row], label: int | None, is_note: Callable[[Row], bool]
) -> tuple[list[Row], list[Row]]:
    """Split the rows into those to keep, and the summaries such as "Mean" that end the table.

    `label` is the index of the column that names the rows, or None. Only rows of text, as `is_note`
    tells, may follow a summary. A summary among the points raises a ValueError.
    """

    def name(row: Row) -> str:
        """Return the cell that names a row, and may mark it as a summary."""
        own = row[label] if label is not None else ""
        # A remark such as "mean of 3 runs" beside a point does not count.
        words = [] if own else filter(_SUMMARY.fullmatch, row.filled)
        places = [own or row.filled[0], row.filled[0], *words]
        return next(filter(_SUMMARY.match, places), places[0])

    names = [name(row) for row in rows]
    others = [text for text in names if not _EXTREME.fullmatch(text)]
    with_extremes = any(map(_SUMMARY.match, others)) or any(map(is_number, others))
    kept: list[Row] = []
    summaries: list[Row] = []
    for row, text in zip(rows, names, strict=True):
        if _SUMMARY.match(text) or (with_extremes and _EXTREME.fullmatch(text)):
            summaries.append(row)
        elif summaries and not is_note(row):
            first = summaries[0]
            raise ValueError(
                f"row {first.number}: {show(names[rows.index(first)])} looks like a summary among "
                "the points. Remove the row, or give it another label if it is a point."
            )
        else:
            kept.append(row)
    return kept, summaries


def unnamed_summary(columns: list[list[str]]) -> str:
    """Return "mean" or "total" if every column ends in that of its other numbers, or else "".

    Each column lists its numbers as text. It takes two columns of four numbers to tell.
    """
    numbers = [[Decimal(text) for text in column] for column in columns]
    if len(numbers) < 2 or any(len(column) < 4 for column in numbers):
        return ""
    if all(len(set(column)) == 1 for column in numbers):
        return ""
    for word in ("mean", "total"):
        for *above, last in numbers:
            expected = sum(above, Decimal(0)) / (len(above) if word == "mean" else 1)
            rounding = Decimal("0.5").scaleb(int(last.as_tuple().exponent))
            if abs(last - expected) > rounding + abs(last) / 10**12:
                break
        else:
            return word
    return ""
