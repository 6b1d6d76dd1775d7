"""A table of operating points, and of what was measured at them, however it was saved."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from scrollmesh.case.dotted_keys import Value
from scrollmesh.case.operating_points.column_names import INLET_QUALITY, INLET_TEMPERATURE
from scrollmesh.case.operating_points.header_checks import check_header
from scrollmesh.case.operating_points.headers import Heading, spelling, unit_size
from scrollmesh.case.operating_points.numerals import (
    decimal_mark,
    either_reading,
    is_missing,
    parse,
)
from scrollmesh.case.operating_points.sheets import Row, Unusable
from scrollmesh.case.operating_points.summary_rows import unnamed_summary
from scrollmesh.case.operating_points.table_body import Body
from scrollmesh.case.operating_points.table_search import find_table
from scrollmesh.case.schema.keys import Quantity
from scrollmesh.case.text.wording import listing, show, show_path
from scrollmesh.errors import InputError

_INLET_STATES = {INLET_TEMPERATURE, INLET_QUALITY}


@dataclass(frozen=True)
class OperatingPoint:
    """One row of a table: changes to a case, and what was measured there.

    Attributes:
        row: The file's line, the sheet's row or the place in a grid, from 1.
        label: The row's own name, or empty.
        values: In SI units, by full dotted key, such as "operation.speed". Their ranges are not
            checked, so that one bad point fails alone.
        measured: Those that were measured of "mass_flow" in kg/s, "torque" in N m, "shaft_power"
            in W and "outlet_temperature" in K.
    """

    row: int
    label: str
    values: Mapping[str, Value]
    measured: Mapping[str, float]


@dataclass(frozen=True)
class OperatingPoints:
    """A table or a grid of operating points.

    Attributes:
        source: Its name in messages: the file's path, or "the grid".
        points: In the order of the rows.
        warnings: Sentences on what was left out or assumed. Each begins with the file's name.
    """

    source: str
    points: tuple[OperatingPoint, ...]
    warnings: tuple[str, ...]


def load_points(path: str | PathLike[str]) -> OperatingPoints:
    """Read a table of operating points, and of what was measured at them.

    Each column is a key of the case or a measurement, with its unit, as in "speed [rpm]".

    Args:
        path: Delimited text with either decimal mark, or an .xlsx workbook.

    Returns:
        The points, in SI units.

    Raises:
        InputError: The table is wrong or in doubt. The message names the file and the row.
    """
    source, place = str(Path(path)), show_path(Path(path))
    try:
        sheet, header = find_table(Path(path))
        place += f", sheet {show(sheet.name)}" if sheet.name else ""
        body = Body(sheet, header)
        try:
            check_header(body.headings)
        except ValueError as error:
            raise ValueError(f"row {header.row.number}: {error}") from None
        mark = _decimal_mark(body, sheet.delimiter)
        warnings = [*_ignored(body), *body.warnings, *_check_grouping(body, mark), *_bare(body)]
        points = tuple(_point(row, body, mark) for row in body.rows)
        _check_last(points[-1], body, mark)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"{place}{',' if str(error).startswith('row ') else ':'} {error}"
        ) from None
    return OperatingPoints(source, points, tuple(f"{place}: {text}" for text in warnings))


def _point(row: Row, body: Body, mark: str) -> OperatingPoint:
    values: dict[str, Value] = {}
    measured: dict[str, float] = {}
    either = {heading.target for heading in body.headings} >= _INLET_STATES
    for k, heading in enumerate(body.headings):
        optional = not heading.is_setting or (either and heading.target in _INLET_STATES)
        if not heading.key or (optional and is_missing(row[k])):
            continue
        try:
            value = _value(row[k], heading, mark)
        except ValueError as error:
            # A short name may have been taken for a key that its writer never thought of.
            is_plain = heading.target.startswith("operation.") or not heading.is_setting
            key = "" if is_plain or heading.target in heading.text else f" ({heading.target})"
            raise ValueError(
                f"row {row.number}, column {show(heading.text)}{key}: {error}"
            ) from None
        if heading.is_setting:
            values[heading.target] = value
        else:
            measured[heading.target] = float(value)
    if either and len(_INLET_STATES & values.keys()) != 1:
        which = "both" if INLET_QUALITY in values else "neither of"
        raise ValueError(
            f"row {row.number} gives {which} inlet_temperature and inlet_quality. Fill one of them."
        )
    label = "" if body.label is None else str(row[body.label])
    return OperatingPoint(row.number, label, values, measured)


def _value(cell: str, heading: Heading, mark: str) -> Value:
    key, kind = heading.key, heading.kind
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
    unit = spelling(numeral.unit or heading.unit, kind)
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
    if kind.absolute and value <= 0 and not heading.is_setting:
        raise ValueError(f"{show(cell)} is not above 0 K. Check the unit, or empty the cell.")
    return value


def _decimal_mark(body: Body, delimiter: str) -> str:
    numeric = [k for k, heading in enumerate(body.headings) if heading.is_numeric]
    rest = [k for k, heading in enumerate(body.headings) if not heading.key and k != body.label]
    return decimal_mark(
        [(row.number, row[k]) for row in body.rows for k in numeric],
        ((row.number, row[k]) for row in body.rows for k in rest),
        delimiter,
    )


def _check_grouping(body: Body, mark: str) -> list[str]:
    """A number such as 3,000 is read by the other cells' mark, but may have been typed by hand."""
    warnings = []
    for k, heading in enumerate(body.headings):
        grouped, sizes = [], []
        for row in body.rows if heading.is_numeric else ():
            if numeral := parse(row[k]):
                if numeral.is_ambiguous and mark not in row[k]:
                    grouped.append((row, numeral.readings[mark]))
                elif size := abs(float(numeral.readings[mark])):
                    sizes.append(size)
        if not grouped:
            continue
        row, number = grouped[0]
        if not sizes:
            warnings.append(
                f"{show(row[k])} in row {row.number} is read as {number}, and the rest of the "
                f"column {show(heading.text)} likewise."
            )
        # Beyond the square root of 1000, the other reading is nearer to the rest of the column.
        elif min(abs(float(text)) for _, text in grouped) > 32 * max(sizes):
            raise ValueError(
                f"row {row.number}, column {show(heading.text)}: {either_reading(row[k])}"
            )
    return warnings


def _check_last(last: OperatingPoint, body: Body, mark: str) -> None:
    """A design's centre point is a mean too, so there must be another sign."""
    if last.label or (body.label is None and not last.measured):
        return
    columns = [
        [numeral.readings[mark] for row in body.rows if (numeral := parse(row[k]))]
        for k, heading in enumerate(body.headings)
        if heading.is_numeric and parse(body.rows[-1][k])
    ]
    if word := unnamed_summary(columns):
        raise ValueError(
            f"row {last.row} is the {word} of the rows above. Remove it, or give it a label in "
            "a column `point` if it is one."
        )


def _ignored(body: Body) -> list[str]:
    unknown = [show(h.text) for h in body.headings if h.text and not h.meanings]
    filled = {k for row in body.rows for k, cell in enumerate(row.cells) if cell}
    named = {k for k, heading in enumerate(body.headings) if heading.text}
    unknown += [f"column {k + 1} (no name)" for k in sorted(filled - named)]
    return [f"ignored the unknown columns: {listing(unknown, 'and')}."] if unknown else []


def _bare(body: Body) -> list[str]:
    """Nothing in the size of a power tells kW from W."""
    return [
        f"the column {show(heading.text)} has no unit, so it is read in {heading.kind.si}."
        for k, heading in enumerate(body.headings)
        if heading.kind.si and not heading.unit
        if any((numeral := parse(row[k])) and not numeral.unit for row in body.rows)
    ]
