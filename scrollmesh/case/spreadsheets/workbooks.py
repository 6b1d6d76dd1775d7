"""Reads the sheets of an .xlsx workbook, with each cell as the text that it stands for."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from scrollmesh.case.spreadsheets.sheets import (
    MAX_LINES,
    Exact,
    Row,
    Sheet,
    Unusable,
    clean,
    too_long,
)
from scrollmesh.case.text.decoding import MAX_BYTES, tidy

MAX_UNPACKED = 6 * MAX_BYTES
_MAX_CELLS = 5_000_000

_ZIP = b"PK\x03\x04"
# Excel 97's container, which also wraps a workbook that has a password.
_OLE = b"\xd0\xcf\x11\xe0"
_OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".fods", ".numbers")
_SAVE = "Open it in a spreadsheet, and save it as .xlsx or CSV"
_FILLED_ROW = re.compile(rb"</(?:v|is)></c>(?:<c [^<>]*/>)*</row>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_LITERAL = r'"[^"]*"|\\.'


class _RefusedError(ValueError):
    """An error with our own message, unlike the many that a damaged archive raises."""


def is_workbook(path: Path) -> bool:
    """Whether a file is an .xlsx workbook, by its first bytes. One that cannot be read is not.

    Any zip archive counts. An old .xls, or another spreadsheet format, raises a ValueError.
    """
    try:
        # A pipe can be read only once.
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(4)
    except (OSError, ValueError):
        # The reader of text says why.
        return False
    if start == _OLE:
        raise ValueError(f"it is an old .xls workbook, or has a password. {_SAVE}, without one.")
    # ANSYS exports plain text under the name of a workbook.
    is_text = path.suffix.lower() == ".xls" and start.isalpha()
    if start != _ZIP and not is_text and path.suffix.lower() in _OTHER_SUFFIXES:
        raise ValueError(f"{path.suffix} files cannot be read. {_SAVE}.")
    return start == _ZIP


def read_sheets(path: Path) -> list[Sheet]:
    """Read every sheet of an .xlsx workbook as rows of text."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _RefusedError("it is over 10 MB. Save the table's sheet alone.")
        with warnings.catch_warnings():
            # They are about styles and extensions, which we do not read.
            warnings.simplefilter("ignore")
            return _sheets(path.read_bytes())
    except (_RefusedError, ImportError):
        raise
    except Exception:
        raise ValueError(f"it is damaged, or is not an .xlsx workbook. {_SAVE}.") from None


def _sheets(data: bytes) -> list[Sheet]:
    """Parse a workbook's bytes. A formula gives the result that was saved with it."""
    has_formulas, never_calculated = _inspect(data)

    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    sheets = []
    for sheet in book.worksheets:
        computed = {
            (number, k)
            for number, cells in (_rows(formulas[sheet.title]) if formulas else ())
            for k, cell in enumerate(cells)
            if cell.data_type == "f"
        }
        rows = []
        for number, cells in _rows(sheet):
            texts = [
                _formula_result(cell, never_calculated) if (number, k) in computed else _text(cell)
                for k, cell in enumerate(cells)
            ]
            if any(texts):
                rows.append(Row(number, texts))
            if len(rows) > MAX_LINES:
                raise _RefusedError(too_long())
        sheets.append(Sheet(rows, name=sheet.title))
    return sheets


def _inspect(data: bytes) -> tuple[bool, bool]:
    """Check a workbook's size. Return whether it has formulas, and whether they never ran."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise _RefusedError("it unpacks to over 60 MB. Save the table's sheet alone, as CSV.")
        names = archive.namelist()
        if "content.xml" in names:
            raise _RefusedError(f".ods files cannot be read. {_SAVE}.")
        has_formulas = never_calculated = False
        for name in names:
            with archive.open(name) as member:
                xml = member.read(MAX_UNPACKED) if name.endswith(".xml") else b""
            if len(_FILLED_ROW.findall(xml)) > MAX_LINES:
                raise _RefusedError(too_long())
            has_formulas |= bool(_FORMULA.search(xml))
            never_calculated |= b'fullCalcOnLoad="1"' in xml
    return has_formulas, never_calculated


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Yield the number and the cells of each row of an openpyxl sheet."""
    # Some programs state a wrong size, which would cut the table short.
    sheet.reset_dimensions()
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        count += len(cells) or 1
        if count > _MAX_CELLS:
            raise _RefusedError("a sheet has too many cells. Save the table alone, as CSV.")
        if cells:
            yield number, cells


def _formula_result(cell: Any, never_calculated: bool) -> str:
    """Return a formula's saved result as text, or an unusable cell if it has none.

    `never_calculated` says that no spreadsheet has run the formulas. A saved 0 then counts as none.
    """
    # Libraries that write formulas store nothing, or 0, for the result.
    if (cell.value is None and cell.data_type != "str") or (never_calculated and cell.value == 0):
        return Unusable(
            "=?",
            "its formula has no saved result. Recalculate the workbook in a spreadsheet and "
            "save it, or paste the values.",
        )
    return _text(cell)


def _text(cell: Any) -> str:
    """Return a cell's value as text, with any unit that its number format shows.

    A number gives an `Exact`, a date or a time an `Unusable`, and an empty cell "".
    """
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(
            str(value).removesuffix(" 00:00:00"),
            "it is a date or a time. Format the cell as a number, and type it again.",
        )
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean(tidy(str(value)))
    form = cell.number_format.split(";")[0]
    if "%" in re.sub(_LITERAL, "", form):
        return Exact(f"{Decimal(repr(value)).scaleb(2):f}%")
    # A format such as 0.0 "kW" shows a unit, which a saved CSV would have too.
    shown = re.fullmatch(rf"(?:General|[#0,.]*[#0])((?:{_LITERAL}| )+)", form)
    unit = re.sub(r'["\\]', "", shown[1]).strip() if shown else ""
    return Exact(f"{value!r} {unit}".strip())
