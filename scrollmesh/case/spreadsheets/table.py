"""Reads a table from delimited text or a workbook: its headings, their units, and its numbers."""

import math
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from scrollmesh.case.spreadsheets.column_choices import check_choices, with_choices
from scrollmesh.case.spreadsheets.column_units import exact_size, exact_zero
from scrollmesh.case.spreadsheets.layout import IGNORE, Layout
from scrollmesh.case.spreadsheets.numerals import decimal_mark, either_reading, is_missing, parse
from scrollmesh.case.spreadsheets.sheets import MAX_ROWS, Row, Sheet
from scrollmesh.case.spreadsheets.table_body import Body
from scrollmesh.case.spreadsheets.table_search import Header, find_table
from scrollmesh.case.text.wording import listing, show
from scrollmesh.case.units.kinds import Kind

# Where a unit's zero is in SI, and the size of one step of it.
_Scale = tuple[Decimal, Decimal]


def read_table(path: Path, layout: Layout, columns: object = None) -> "Table":
    """Read one kind of table from a file. `columns` is the user's mapping of headings to keys."""
    layout = with_choices(layout, columns)
    sheet, header = find_table(path, layout)
    try:
        return Table(sheet, header, layout)
    except ValueError as error:
        if not sheet.name:
            raise
        raise ValueError(located(f"sheet {show(sheet.name)}", error)) from None


def located(place: str, error: ValueError) -> str:
    """Put the name of a file or a sheet before an error's message."""
    return f"{place}{',' if str(error).startswith(('row ', 'sheet ')) else ':'} {error}"


def _scale(unit: str, kind: Kind) -> _Scale:
    """Find a unit's zero and its step in SI. Only a temperature's zero is not 0."""
    one, zero = exact_size(unit, kind), exact_zero(unit, kind)
    return zero, one - zero


class Table(Body):
    """A table whose header has been checked, and whose decimal mark is known."""

    def __init__(self, sheet: Sheet, header: Header, layout: Layout) -> None:
        """Find the rows of data below the header, check the columns, and find the decimal mark."""
        check_choices(header.headings, layout)
        super().__init__(sheet, header, layout)
        self.sheet_name = sheet.name
        try:
            self._check_meanings()
            layout.check(self.headings)
        except ValueError as error:
            raise ValueError(f"row {header.row.number}: {error}") from None
        # A table that may be very long is judged by rows that are spread over all of it.
        rows = self.rows[:: len(self.rows) // 2000 + 1 if layout.most_rows > MAX_ROWS else 1]
        numeric = self.numeric
        rest = [k for k, h in enumerate(self.headings) if not h.is_data and k != self.label]
        self.mark = decimal_mark(
            [(row.number, row[k]) for row in rows for k in numeric],
            ((row.number, row[k]) for row in rows for k in rest),
            sheet.delimiter,
            groups_digits=layout.groups_digits,
        )
        for k in numeric:
            self._check_grouping(k)

    def quantities(
        self, units: Mapping[str, str], unit_hint: str, *, is_whole: bool = True
    ) -> dict[str, list[float]]:
        """Return the columns of numbers in SI, by key. Every cell of a column must be filled.

        A column with no value at all is left out. `units` has the units that were given outside
        the file, by key, and `unit_hint` tells the user how to give one there. Unless the table
        `is_whole`, it may lack required columns, which another file then has.
        """
        places = [k for k in self.numeric if not all(is_missing(row[k]) for row in self.rows)]
        keys = [self.headings[k].key for k in places]
        if is_whole and (lacking := [key for key in self.layout.required if key not in keys]):
            raise ValueError(
                f"it has no column for {listing(lacking)}. Use a header such as "
                f"`{self.layout.example}`, or give {self.layout.option(key=lacking[0])}."
            )
        values = {}
        for k, key in zip(places, keys, strict=True):
            heading = self.headings[k]
            sizes = [exact_size(u, heading.kind) for u in (heading.unit, units.get(key)) if u]
            if sizes and not math.isclose(sizes[0], sizes[-1]):
                raise ValueError(
                    f"the column {show(heading.text)} is in {show(heading.unit)}, but the unit is "
                    f"given as {show(units[key])}. Remove the one that is wrong."
                )
            unit = heading.unit or units.get(key, "")
            scale = _scale(unit, heading.kind) if unit else None
            values[key] = [self._value(row, k, scale, unit_hint) for row in self.rows]
        return values

    def _value(self, row: Row, k: int, scale: _Scale | None, unit_hint: str) -> float:
        """Read a row's cell in column k as a number in SI, or raise a ValueError.

        `scale` is that of the column's unit, or None. A unit in the cell overrules it. If there is
        neither, the error ends with the advice `unit_hint`.
        """
        heading, numeral = self.headings[k], parse(row[k])
        has_wrong_unit = numeral and numeral.unit and not heading.accepts(row[k])
        if numeral is None or self.mark not in numeral.readings or has_wrong_unit:
            what = f"holds {show(row[k])}, which is not {heading.kind.noun}"
            raise ValueError(
                f"row {row.number}: column {k + 1} {'is empty' if is_missing(row[k]) else what}. "
                "Give it a number, or leave the row out by starting it with #."
            )
        scale = _scale(numeral.unit, heading.kind) if numeral.unit else scale
        if scale is None:
            raise ValueError(
                f"the column {show(heading.text)} has no unit. Head it "
                f"`{heading.key} [{heading.kind.unit}]`, or {unit_hint}."
            )
        zero, size = scale
        if not math.isfinite(value := float(zero + Decimal(numeral.readings[self.mark]) * size)):
            raise ValueError(f"row {row.number}: {show(row[k])} is too large. Check the exponent.")
        return value

    def _check_meanings(self) -> None:
        """Refuse a column that has several meanings, and two columns that have the same one."""
        seen: dict[str, str] = {}
        for heading in self.headings:
            if len(heading.meanings) > 1:
                raise ValueError(
                    f"the column {show(heading.text)} could be {listing(heading.meanings)}. "
                    f"Say which with {self.layout.option(heading.text)}."
                )
            if heading.is_data and heading.key in seen:
                raise ValueError(
                    f"the columns {show(seen[heading.key])} and {show(heading.text)} both give "
                    f"{heading.key}. Remove one, or use {self.layout.option(heading.text, IGNORE)}."
                )
            seen[heading.key] = heading.text

    def _check_grouping(self, k: int) -> None:
        """Check the numbers in column k whose digits were taken as grouped, such as 3,000 for 3000.

        It raises a ValueError if they are far larger than the rest of the column. If there is no
        other number to compare with, it adds a warning.
        """
        separator, name = "," if self.mark == "." else ".", show(self.headings[k].text)
        grouped = {
            row.number: (row[k], numeral.readings[self.mark])
            for row in self.rows
            if separator in row[k] and (numeral := parse(row[k])) and numeral.is_ambiguous
        }
        if not grouped:
            return
        others = (parse(row[k]) for row in self.rows if row.number not in grouped)
        sizes = (abs(float(each.readings.get(self.mark, 0))) for each in others if each)
        largest, (first, (cell, number)) = max(sizes, default=0), next(iter(grouped.items()))
        if not largest:
            self.warnings.append(
                f"{show(cell)} in row {first} is read as {number}, and the rest of the column "
                f"{name} likewise."
            )
        # Beyond the square root of 1000, the other reading is nearer to the rest of the column.
        elif min(abs(float(text)) for _, text in grouped.values()) > 32 * largest:
            raise ValueError(f"row {first}, column {name}: {either_reading(cell)}")
