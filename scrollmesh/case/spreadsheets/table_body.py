"""Separates the rows of data below a header from units, notes and summaries."""

import re
from dataclasses import replace

from scrollmesh.case.spreadsheets.column_units import bare_unit, unit_size
from scrollmesh.case.spreadsheets.layout import Layout, drop_loose_names, read_heading
from scrollmesh.case.spreadsheets.numerals import is_missing, is_number, looks_like_value, parse
from scrollmesh.case.spreadsheets.sheets import Row, Sheet, Unusable, too_long
from scrollmesh.case.spreadsheets.summary_rows import drop_summaries
from scrollmesh.case.spreadsheets.table_search import Header, headings_of, keys_of
from scrollmesh.case.text.wording import listing, shorten, show

_RULE = re.compile(r"[-=_:+*~ ]{3,}")
# How a database ends its output: "(12 rows)".
_COUNT = re.compile(r"\(?\d+ (rows?|records?)\b.*")
_NUMBERED_LABEL = re.compile(r"#\d")


class Body:
    """A table's rows of data, its headings with their units, and warnings of what was left out."""

    def __init__(self, sheet: Sheet, header: Header, layout: Layout) -> None:
        """Keep the rows of data below the header, and take the units from any row of units."""
        self.layout, self.headings = layout, list(header.headings)
        self.warnings: list[str] = []
        self.titles = [row for row in sheet.rows if row.number < header.row.number]
        labels = [k for key in layout.labels for k, h in enumerate(self.headings) if h.key == key]
        # The column that names each row.
        self.label = labels[0] if labels else None

        rows = [row for row in sheet.rows if row.number > header.row.number]
        rows = [row for row in rows if not all(map(_RULE.fullmatch, row.filled))]
        self._check_titles()
        while not layout.is_hand_written and rows[1:2] and self._is_subtitle(*rows[:2]):
            rows.pop(0)
        head = [header.row]
        if rows and self._is_units(rows[0]):
            head.append(rows.pop(0))
            self._take_units(head[-1])
        self.headings = drop_loose_names(self.headings)
        self.rows = self._without_footer(self._without_comments(self._without_repeats(rows, head)))
        if not self.rows:
            raise ValueError(
                f"row {header.row.number}: no points follow the header. Give each point a row."
            )
        if len(self.rows) > layout.most_rows:
            raise ValueError(too_long(layout.most_rows))
        if sheet.delimiter:
            self._check_widths(sheet.delimiter)

    @property
    def numeric(self) -> list[int]:
        """The indices, from 0, of the columns that are read as numbers."""
        return [k for k, heading in enumerate(self.headings) if heading.is_numeric]

    def _has_value(self, row: Row) -> bool:
        """Whether the row has a suitable number in at least one column that is read as numbers."""
        return any(h.accepts(row[k]) for k, h in enumerate(self.headings))

    def _check_titles(self) -> None:
        """Raise a ValueError if rows of numbers stand above the header, where they would be lost.

        A table that is not typed by hand may have two, as programs write counts or dates there.
        """
        numeric, allowed = self.numeric, 0 if self.layout.is_hand_written else 2
        rows = [row for row in self.titles if all(is_number(row[k]) for k in numeric)]
        rows = [row for row in rows if not row.is_comment]
        if len(numeric) > 1 and len(rows) > allowed:
            raise ValueError(
                f"row {rows[0].number} looks like a point, but is above the header. "
                "Move it below, or remove it."
            )

    def _is_subtitle(self, row: Row, following: Row) -> bool:
        """Whether a row just below the header is a remark to skip, and not units or data.

        Text where a column's unit may stand is a remark only if the `following` row has the units.
        """
        if row.is_comment:
            return not self._has_value(row)
        may_be_units = any(row[k] and not self.headings[k].unit for k in self.numeric)
        is_remark = self._is_note(row) and not self._is_units(row)
        return is_remark and (not may_be_units or self._is_units(following))

    def _is_units(self, row: Row) -> bool:
        """Whether a row gives the columns' units. A dash stands for no unit."""
        cells = _unit_cells(row, len(self.headings))
        has_unit = any(
            cells[k].startswith("[") or unit_size(bare_unit(cells[k]), self.headings[k].kind)
            for k in self.numeric
        )
        # A label, a fluid or a choice would make a row of dashes a point.
        texts = [k for k, h in enumerate(self.headings) if h.is_data and not h.is_numeric]
        is_named = any(not is_missing(row[k]) for k in (*texts, self.label) if k is not None)
        is_dashes = any(cells[k] == "-" for k in self.numeric) and not is_named
        is_dashes = is_dashes and not any(map(is_number, row.cells))
        return (has_unit or is_dashes) and not self._has_value(row)

    def _take_units(self, row: Row) -> None:
        """Give each heading its unit from the row of units."""
        for k, cell in enumerate(_unit_cells(row, len(self.headings))):
            heading, unit = self.headings[k], "" if is_missing(cell) else bare_unit(cell)
            if heading.is_numeric and heading.contradicts(unit):
                raise ValueError(
                    f"row {row.number} gives {show(unit)} for the column {show(heading.text)}, "
                    "which has another unit. Keep one of them."
                )
            if unit and not heading.meanings:
                with_unit = read_heading(f"{heading.text} [{unit}]", self.layout)
                heading = replace(with_unit, text=heading.text)
            self.headings[k] = replace(heading, unit=heading.unit or unit)

    def _without_repeats(self, rows: list[Row], head: list[Row]) -> list[Row]:
        """Return the rows without repeats of the titles and the header, as joined files have them.

        `head` is the header's row and any row of units. A different header raises a ValueError.
        """

        def words(row: Row) -> str:
            """Join a row's cells in lower case with uniform separators, to compare rows."""
            return re.sub("[ _-]+", " ", "\t".join(row.cells).casefold()).rstrip()

        # In a table of names alone, a title may be the same as a point.
        repeats = {words(row) for row in (*head, *(self.titles if self.numeric else ()))}
        first, last = (
            next((row.number for row in ordered if self._has_value(row)), 0)
            for ordered in (rows, reversed(rows))
        )
        own_units, kept = {"", *(heading.unit for heading in self.headings)}, []
        for row in rows:
            if not self._has_value(row):
                if words(row) in repeats:
                    continue
                headings = headings_of(row, self.layout) if row.number < last else []
                # A comment is a header if the first header was one, or if it brings other units.
                has_units = row.number > first and any(h.unit not in own_units for h in headings)
                is_header = not row.is_comment or head[0].is_comment or has_units
                if is_header and len(keys_of(headings)) > 1:
                    raise ValueError(
                        f"row {row.number} starts a second table, with another header. "
                        "Keep one in the file."
                    )
            kept.append(row)
        return kept

    def _without_comments(self, rows: list[Row]) -> list[Row]:
        """Drop the comments, and warn of those that look like points."""
        firsts = (row[0] for row in rows if self._has_value(row))
        if not self.headings[0].is_data and all(map(_NUMBERED_LABEL.match, firsts)):
            # These are labels, not points that are switched off.
            return [row for row in rows if not row.is_comment or _NUMBERED_LABEL.match(row[0])]
        off = [row for row in rows if row.is_comment and len(row.cells) >= len(self.headings)]
        self._warn(list(filter(self._has_value, off)), "commented out")
        return [row for row in rows if not row.is_comment]

    def _without_footer(self, rows: list[Row]) -> list[Row]:
        """Drop the summaries and the notes that end the table."""
        rows, summaries = drop_summaries(rows, self.label, self._is_note)
        self._warn(summaries, "taken for a summary")
        notes: list[Row] = []
        while rows and self._is_note(rows[-1]):
            notes.append(rows.pop())
        # A word or two may be the label of a point that was never filled in.
        self._warn([row for row in notes[::-1] if not _is_prose(row)], "taken for a note")
        return rows

    def _is_note(self, row: Row) -> bool:
        """Whether a row is only text. A damaged point must not be taken for a note."""
        if not self.layout.is_hand_written and _COUNT.fullmatch(" ".join(row.filled)):
            return True
        if self._has_value(row) or is_number(row.filled[0]) or is_missing(row.filled[0]):
            return False
        needed = [(row[k], h) for k, h in enumerate(self.headings) if self.layout.needs_value(h)]
        if any(isinstance(cell, Unusable) for cell, _ in needed):
            return False
        if not self.layout.is_hand_written:
            return not any(parse(cell) or looks_like_value(cell) for cell, _ in needed)
        if all(cell for cell, _ in needed) and not (
            _is_prose(row) and any(h.is_numeric for _, h in needed)
        ):
            return False
        return not any(cell and is_missing(cell) for cell, _ in needed)

    def _warn(self, rows: list[Row], reason: str) -> None:
        """Add one warning that these rows were left out for this `reason`, if there are any."""
        if rows:
            places = [f"{row.number} ({shorten(row.filled[0])})" for row in rows[:5]]
            places += [f"{len(rows) - 5} more"] if rows[5:] else []
            noun = "rows" if rows[1:] else "row"
            self.warnings.append(f"left out {noun} {listing(places, 'and')}: {reason}.")

    def _check_widths(self, delimiter: str) -> None:
        """Refuse a row with a cell too many or too few, which puts numbers in the wrong columns."""
        width = len(self.headings)
        named = max(k for k, heading in enumerate(self.headings) if heading.text) + 1
        # Where a header is optional, it may be a sentence with more words than there are columns.
        fewest, most = width if delimiter == " " and not self.layout.guess_keys else 0, None
        if self.layout.is_hand_written:
            for k, heading in enumerate(self.headings):
                if heading.is_data or any(is_number(row[k]) for row in self.rows):
                    fewest = max(fewest, k + 1)
            most = max(width, min(len(row.cells) for row in self.rows))
        for row in self.rows:
            count, too_many = len(row.cells), any(row.cells[width:])
            if delimiter == ",":
                # The cell that a decimal comma pushes out may be empty, or land under no name.
                too_many |= count > (most or count) or any(map(is_number, row.cells[named:]))
            if too_many:
                raise ValueError(
                    f"row {row.number} has {count} cells, but the header names {named}. Give each "
                    "column a name. With decimal commas or grouped digits, separate the columns "
                    "by semicolons."
                )
            if count < fewest:
                raise ValueError(
                    f"row {row.number} has only {count} of the header's {named} cells. Give each "
                    "column a cell, with n/a where nothing was measured, or start a note with #."
                )


def _unit_cells(row: Row, width: int) -> list[str]:
    """Return the first `width` cells of a row of units, without any comment mark."""
    first = row[0].lstrip("#%/! ") if row.is_comment and row[0] != "%" else row[0]
    return [first, *(row[k] for k in range(1, width))]


def _is_prose(row: Row) -> bool:
    """Whether a row starts with at least three words, or with a word and a colon."""
    return bool(re.search(r"[^\W\d]{2}(:| \S+ \S)", row.filled[0][:200]))
