"""Turns a table's rows into operating points, with what was measured at them."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from scrollmesh.case.dotted_keys import Value
from scrollmesh.case.operating_points.column_names import (
    INJECTION_PRESSURE,
    INLET_QUALITY,
    INLET_TEMPERATURE,
    LIQUID_TEMPERATURE,
    equivalent_keys,
    is_setting,
    key_type,
    squeeze,
)
from scrollmesh.case.operating_points.layout import LAYOUT
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.case.operating_points.questions import measurement_questions
from scrollmesh.case.schema.keys import Quantity
from scrollmesh.case.spreadsheets.column_units import unit_size, usual_spelling
from scrollmesh.case.spreadsheets.layout import Heading, read_heading
from scrollmesh.case.spreadsheets.numerals import is_missing, parse
from scrollmesh.case.spreadsheets.sheets import Row, Unusable
from scrollmesh.case.spreadsheets.summary_rows import unnamed_summary
from scrollmesh.case.spreadsheets.table import Table, located, read_table
from scrollmesh.case.text.wording import listing, show, show_path
from scrollmesh.errors import InputError

_INLET_STATES = {INLET_TEMPERATURE, INLET_QUALITY}


def load_points(
    path: str | PathLike[str], *, columns: Mapping[str, str] | None = None
) -> OperatingPoints:
    """Read a table of operating points, and of what was measured at them.

    Each column is a key of the case or a measurement, with its unit, as in "speed [rpm]".

    Args:
        path: Delimited text with either decimal mark, or an .xlsx workbook.
        columns: What some columns are, by their headings, as in {"p1": "inlet_pressure [bar]"}.
            The unit may be left out, and "ignore" leaves a column out.

    Returns:
        The points, in SI units.

    Raises:
        InputError: The table is wrong or ambiguous. The message names the file and the row.
    """
    source, place = str(Path(path)), show_path(Path(path))
    try:
        table = read_table(Path(path), LAYOUT, columns)
        place += f", sheet {show(table.sheet_name)}" if table.sheet_name else ""
        groups = _equivalent_columns(table)
        points = tuple(_point(row, table, groups) for row in table.rows)
        _check_last(points[-1], table)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(located(place, error)) from None
    warnings = [*_unknown_columns(table), *_duties_in_titles(table), *table.warnings]
    warnings += [*_columns_without_units(table), *_overruled_columns(table, groups)]
    questions = {k: f"{place}: {text}" for k, text in measurement_questions(table.headings).items()}
    injection_columns = {
        heading.key: heading.text
        for heading in table.headings
        if heading.key in (INJECTION_PRESSURE, LIQUID_TEMPERATURE)
        and not squeeze(heading.name).startswith(("chamber", "vapour"))
    }
    placed = tuple(f"{place}: {warning}" for warning in warnings)
    return OperatingPoints(source, points, placed, questions, injection_columns)


def _equivalent_columns(table: Table) -> list[dict[str, int]]:
    """Find each group of columns that fix the same thing, such as a pressure and its dew point.

    A group maps its keys to their columns. The dew point or the superheat is the last.
    """
    places = {heading.key: k for k, heading in enumerate(table.headings)}
    groups = dict.fromkeys(map(equivalent_keys, places))
    found = [{key: places[key] for key in group if key in places} for group in groups]
    return [columns for columns in found if len(columns) > 1]


def _filled_keys(row: Row, columns: dict[str, int]) -> list[str]:
    """Return those keys of `columns`, which maps keys to column indices, that this row fills."""
    return [key for key, k in columns.items() if not is_missing(row[k])]


def _overruled_columns(table: Table, groups: list[dict[str, int]]) -> list[str]:
    """Return a warning for each dew point or superheat column that some row does not use.

    A row that also gives the pressure or the inlet's state uses that. `groups` comes from
    `_equivalent_columns`.
    """
    found = []
    for columns in groups:
        both = next(
            (keys for row in table.rows if len(keys := _filled_keys(row, columns)) > 1), None
        )
        if both:
            used, unused = (show(table.headings[columns[key]].text) for key in (both[0], both[-1]))
            found.append(f"ignored the column {unused} wherever {used} is filled.")
    return found


def _unused_keys(row: Row, groups: list[dict[str, int]]) -> set[str]:
    """Return the keys that a row does not use: all but the first filled one of each group.

    A group maps keys that fix the same thing to their columns. It is a ValueError if the row fills
    none of a group, or both the inlet's temperature and its quality.
    """
    unused: set[str] = set()
    for columns in groups:
        filled = _filled_keys(row, columns)
        if not filled or _INLET_STATES.issubset(filled):
            keys = [key.split(".")[-1] for key in (filled[:2] or columns)]
            none = "neither of" if len(keys) == 2 else "none of"
            which = "both" if filled else none
            raise ValueError(
                f"row {row.number} gives {which} {listing(keys, 'and')}. Fill one of them."
            )
        unused |= columns.keys() - {filled[0]}
    return unused


def _point(row: Row, table: Table, groups: list[dict[str, int]]) -> OperatingPoint:
    """Read one row as an operating point. `groups` are the table's equivalent columns."""
    values: dict[str, Value] = {}
    measured: dict[str, float] = {}
    unused = _unused_keys(row, groups)
    for k, heading in enumerate(table.headings):
        is_unmeasured = not is_setting(heading.key) and is_missing(row[k])
        if not heading.is_data or is_unmeasured or heading.key in unused:
            continue
        try:
            value = _value(row[k], heading, table.mark)
        except ValueError as error:
            # A short name may have been taken for a key that its writer never thought of.
            is_plain = heading.key.startswith("operation.") or not is_setting(heading.key)
            key = "" if is_plain or heading.key in heading.text else f" ({heading.key})"
            raise ValueError(
                f"row {row.number}, column {show(heading.text)}{key}: {error}"
            ) from None
        if is_setting(heading.key):
            values[heading.key] = value
        else:
            measured[heading.key] = float(value)
    label = "" if table.label is None else str(row[table.label])
    return OperatingPoint(row.number, label, values, measured)


def _value(cell: str, heading: Heading, mark: str) -> Value:
    """Read one cell as a value of its column's key: a number in SI, a count or a word.

    `mark` is the table's decimal mark. A bad or empty cell raises a ValueError. The key's own range
    is not checked.
    """
    key, kind = key_type(heading.key), heading.kind
    assert key is not None
    if isinstance(cell, Unusable):
        raise ValueError(cell.problem)
    if is_missing(cell):
        raise ValueError("it has no value. Fill it in, or leave the row out by starting it with #.")
    if not heading.is_numeric:
        if cell.startswith("#"):
            raise ValueError(f"{show(cell)} is a spreadsheet's error. Correct the cell.")
        return str(key.read(cell))
    numeral = parse(cell)
    if numeral is None:
        raise ValueError(f"{show(cell)} is not a number. Correct it, or start a note with #.")
    number = numeral.readings[mark]
    unit = usual_spelling(numeral.unit or heading.unit, kind)
    if not isinstance(key, Quantity):
        if unit or not float(number).is_integer() or abs(float(number)) > 1e15:
            raise ValueError(f"{show(cell)} is not a count. Give a whole number, with no unit.")
        return int(float(number))
    # Some programs write 691.93 as 691.92999999999995, which is the same float.
    if len(number) > 15 and math.isfinite(float(number)):
        number = repr(float(number))
    unbounded = replace(key, above=-math.inf, least=-math.inf, most=math.inf)
    value = unbounded.read(f"{number} {unit}".strip())
    if numeral.unit and heading.unit and unit_size(unit, kind) != unit_size(heading.unit, kind):
        raise ValueError(f"{show(cell)} is not in the column's unit. Give the unit in one place.")
    # No later check sees a measurement, and loggers write -999 for a dead sensor.
    if kind.absolute and value <= 0 and not is_setting(heading.key):
        raise ValueError(f"{show(cell)} is not above 0 K. Check the unit, or empty the cell.")
    return value


def _check_last(last: OperatingPoint, table: Table) -> None:
    """Refuse a last row that is the mean or the total of the rows above, and has no label.

    The centre point of a test plan is a mean too. So the row must also have measurements, or lack
    a label that the table has a column for.
    """
    if last.label or (table.label is None and not last.measured):
        return
    columns = [
        [numeral.readings[table.mark] for row in table.rows if (numeral := parse(row[k]))]
        for k, heading in enumerate(table.headings)
        if heading.is_numeric and parse(table.rows[-1][k])
    ]
    if word := unnamed_summary(columns):
        raise ValueError(
            f"row {last.row} is the {word} of the rows above. Remove it, or give it a label in "
            "a column `point` if it is one."
        )


def _unknown_columns(table: Table) -> list[str]:
    """Return one warning that lists the columns with unknown names, or none if all are known."""
    unknown = [show(h.text) for h in table.headings if h.text and not h.meanings]
    filled = {k for row in table.rows for k, cell in enumerate(row.cells) if cell}
    named = {k for k, heading in enumerate(table.headings) if heading.text}
    unknown += [f"column {k + 1} (no name)" for k in sorted(filled - named)]
    remedy = "Use --column NAME=KEY to read one, or NAME=ignore to confirm."
    return [f"ignored the unknown columns: {listing(unknown, 'and')}. {remedy}"] if unknown else []


def _duties_in_titles(table: Table) -> list[str]:
    """Return a warning for each line above the header that looks like a key of [operation].

    Such a line, as in "Fluid: R245fa", is not read. It needs no warning if a column gives the key.
    """
    given, warnings = {heading.key for heading in table.headings}, []
    for row in table.titles:
        name, *value = re.split(r"\s*[:=\t][\s:=]*", "\t".join(row.filled).lstrip("# "))
        key = read_heading(name, LAYOUT).key
        if any(value) and key.startswith("operation.") and key not in given:
            warnings.append(
                f"row {row.number} is above the header, so its {show(name)} is not used. "
                "Give it as a column, or in the case."
            )
    return warnings


def _columns_without_units(table: Table) -> list[str]:
    """Return a warning for each column that is read in SI for lack of a unit.

    The numbers alone cannot tell kW from W.
    """
    return [
        f"the column {show(heading.text)} has no unit, so it is read in {heading.kind.si}."
        for k, heading in enumerate(table.headings)
        if heading.kind.si and not heading.unit
        if any((numeral := parse(row[k])) and not numeral.unit for row in table.rows)
    ]
