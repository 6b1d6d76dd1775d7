"""How a kind of table declares its columns, and how a heading is matched to one of them."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from scrollmesh.case.spreadsheets.column_units import (
    is_unit,
    split_brackets,
    suffix_splits,
    unit_size,
)
from scrollmesh.case.spreadsheets.numerals import parse
from scrollmesh.case.spreadsheets.sheets import MAX_ROWS, Row
from scrollmesh.case.text.wording import shorten, show
from scrollmesh.case.units.kinds import NUMBER, Kind

IGNORE = "ignore"
_LONGEST = 100


class Meaning(NamedTuple):
    """What a column's name stands for."""

    # Empty for an unknown name, and several for an ambiguous one.
    keys: tuple[str, ...] = ()
    # A loose name, such as "x nominal", counts only if no column has the usual name.
    is_loose: bool = False
    # The unit that the name itself implies, as "rpm" does.
    unit: str = ""


@dataclass(frozen=True)
class Heading:
    """One cell of a header, and what it says about its column."""

    text: str
    # The text without its unit.
    name: str
    unit: str = ""
    meanings: tuple[str, ...] = ()
    is_loose: bool = False
    # Whether the column's values are read, and whether they are numbers.
    is_data: bool = False
    is_numeric: bool = False
    kind: Kind = NUMBER
    # Whether the user gave its meaning, as with --column.
    is_chosen: bool = False

    @property
    def key(self) -> str:
        """The column's key, such as "operation.speed". It is empty for an unknown column."""
        return self.meanings[0] if self.meanings else ""

    def accepts(self, cell: str) -> bool:
        """Whether the cell is a number, with no unit or one of this column's kind.

        A note's "5 runs" is not. It is always False in a column that is not read as numbers.
        """
        numeral = parse(cell) if self.is_numeric else None
        return bool(numeral and (not numeral.unit or unit_size(numeral.unit, self.kind)))

    def contradicts(self, unit: str) -> bool:
        """Whether `unit`, found elsewhere in the file, differs in size from this column's unit.

        It is False if either is empty, or if the user named the column and `unit` is not known.
        """
        if not (unit and self.unit) or (self.is_chosen and not is_unit(unit, self.kind)):
            return False
        return unit_size(unit, self.kind) != unit_size(self.unit, self.kind)


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one kind of table.

    Attributes:
        recognise: Gives the meaning of a heading's name and unit.
        kinds: For the key of each column that is read, what it measures. None is for text.
        example: A good header, for messages.
        required: The keys that every table needs.
        optional: The keys whose cells may be empty.
        labels: The keys of the columns that name a row, the preferred one first.
        check: Raises a ValueError for a header that this kind of table cannot trust.
        guess_keys: Gives each column's key from the rows, if a table may have no header.
        is_hand_written: Whether people type such tables, with empty cells. A lost cell or row
            would not show there, so short rows and numbers above the header are refused.
        groups_digits: Whether 1,500 may be fifteen hundred.
        is_in_case_file: Whether a case file names the table. `columns` then replaces --column.
        most_rows: A longer table is refused.
        may_be_listing: Whether the file may be a finite-element program's printed listing.
        chosen: For each heading that the user named, what to read in its place.
    """

    recognise: Callable[[str, str], Meaning]
    kinds: Mapping[str, Kind | None]
    example: str
    required: tuple[str, ...] = ()
    optional: Collection[str] = ()
    labels: tuple[str, ...] = ()
    check: Callable[[list[Heading]], None] = lambda headings: None
    guess_keys: Callable[[list[Row]], list[str]] | None = None
    is_hand_written: bool = False
    groups_digits: bool = True
    is_in_case_file: bool = False
    most_rows: int = MAX_ROWS
    may_be_listing: bool = False
    chosen: Mapping[str, Heading] = field(default_factory=dict)

    def needs_value(self, heading: Heading) -> bool:
        """Whether every row must fill this column."""
        return heading.is_data and heading.key not in self.optional

    def option(self, name: str = "NAME", key: str = "KEY") -> str:
        """Write what the user types to say that the column titled `name` is `key`, for a message.

        It is a --column option, or a `columns` entry if a case file names the table.
        """
        if self.is_in_case_file:
            return f'columns = {{{show(name)} = "{key}"}}'
        return column_option(name, key)


def column_option(name: str, key: str = "KEY") -> str:
    """Write a --column option, for a message."""
    return f'--column "{shorten(name)}={key}"'


def words_of(name: str) -> list[str]:
    """Split a name into its words, in lower case."""
    return re.findall(r"[^\W_]+", name.casefold())


@lru_cache(maxsize=4096)
def read_heading(text: str, layout: Layout) -> Heading:
    """Find the meaning and the unit of one cell of a header.

    "speed [rpm]" and "speed_rpm" both work. An unknown title gives a `Heading` with no meanings.
    """

    def read_as(name: str, unit: str) -> Heading:
        """Make the cell's `Heading`, supposing that it splits into this name and this unit."""
        keys, is_loose, implied = layout.recognise(name, unit)
        is_data = bool(keys) and keys[0] in layout.kinds
        kind = layout.kinds[keys[0]] if is_data else None
        return Heading(
            text, name, unit or implied, keys, is_loose, is_data, bool(kind), kind or NUMBER
        )

    if text not in layout.chosen and len(text) > _LONGEST:
        return Heading(text, text)
    name, unit = split_brackets(text)
    if chosen := layout.chosen.get(text) or layout.chosen.get(name):
        return _with_file_unit(replace(chosen, text=text), unit, layout)
    whole, has_brackets = read_as(name, unit), name != text
    if whole.meanings and (has_brackets or not whole.is_loose):
        return whole
    if has_brackets and name.lower().endswith(" in") and read_as(name[:-3], unit).meanings:
        return read_as(name[:-3], unit)
    # Without brackets, only a unit that suits the name is one: "torque_std" is another column.
    for name, unit in suffix_splits(text):
        found = read_as(name, unit)
        if found.meanings and (not unit or unit_size(unit, found.kind)):
            return found
    return whole


def _with_file_unit(chosen: Heading, bracketed: str, layout: Layout) -> Heading:
    """Return a column that the user named, with the unit from its title if they gave none.

    `bracketed` is the unit in the title's brackets, or "". If the two units differ, a ValueError is
    raised.
    """
    # The end of "T_c" or "x_in" may as well be part of the name.
    ends = (end for _, end in suffix_splits(chosen.text) if len(end) > 1 and end.lower() != "in")
    unit = bracketed or next((end for end in ends if is_unit(end, chosen.kind)), "")
    if chosen.contradicts(unit):
        raise ValueError(
            f"the column {show(chosen.text)} is not in {show(chosen.unit)}. Correct the heading, "
            f"or give no unit, as in {layout.option(chosen.text, chosen.name)}."
        )
    return replace(chosen, unit=chosen.unit or unit)


def drop_loose_names(headings: list[Heading]) -> list[Heading]:
    """Return the headings, with doubtful loose matches turned into unknown columns.

    A loose match is a name such as "x nominal" for x. It is doubtful if another column has the
    usual name, or if its unit does not suit. No heading is removed from the list.
    """
    usual = {heading.key for heading in headings if not heading.is_loose}
    return [
        Heading(h.text, h.name, h.unit)
        if h.is_loose and (h.key in usual or (h.unit and not is_unit(h.unit, h.kind)))
        else h
        for h in headings
    ]
