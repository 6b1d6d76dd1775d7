"""Tables as CSV, with each unit in its header."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

CsvValue = float | str | None
Columns = Mapping[str, Iterable[CsvValue]]


def write_columns(path: Path, columns: Columns) -> None:
    """Write columns, by their headers, as a CSV file. NaN and None become empty cells."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, columns))
        for row in zip(*columns.values(), strict=True):
            writer.writerow(map(_cell, row))


def _cell(value: CsvValue) -> str:
    """Format one cell: a number to nine digits, or text that no spreadsheet takes for a formula."""
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or math.isnan(value) else f"{value:.9g}"
