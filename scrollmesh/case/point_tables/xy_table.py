"""The columns of a table of points: x and y, as CAD, a gauge or a spreadsheet heads them."""

from collections import Counter
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from scrollmesh.case.spreadsheets.layout import Layout, Meaning, words_of
from scrollmesh.case.spreadsheets.numerals import parse
from scrollmesh.case.spreadsheets.sheets import Row
from scrollmesh.case.spreadsheets.table import read_table
from scrollmesh.case.units.kinds import LENGTH

# Three such tables, written in full, still fit in a case file.
MAX_POINTS = 50_000

_HEADER = "x [mm], y [mm]"


def read_xy(path: Path, unit: str | None, columns: object = None) -> list[complex]:
    """Read the points in a text table or a workbook, as x + iy in m, in the order of its rows.

    The case file may give a `unit`, such as "mm", and `columns`, which maps titles to "x" and "y".
    """
    units = dict.fromkeys("xy", unit) if unit else {}
    hint = 'give the key a unit, as in {file = "points.csv", unit = "mm"}'
    values = read_table(path, _LAYOUT, columns).quantities(units, hint)
    if len(values["x"]) < 3:
        raise ValueError(f"it holds no table of points. Give a header `{_HEADER}` and a row each.")
    return [complex(x, y) for x, y in zip(values["x"], values["y"], strict=True)]


def _recognise(name: str, unit: str) -> Meaning:
    """Find whether a column's name means x or y. Any other name gives an empty `Meaning`.

    Among other words, as in "X position", the match is marked as loose. `unit` is not used.
    """
    words = words_of(name)
    axes = tuple(axis for axis in "xy" if axis in words)
    return Meaning(axes, is_loose=len(words) > 1) if len(axes) == 1 else Meaning()


def _guess_keys(rows: list[Row]) -> list[str]:
    """Guess which columns of a table with no header are x and y. Return "x", "y" or "" for each.

    They are the two that are not labels, an index or a constant z. Any doubt is a ValueError.
    """
    widths = [max(k for k, cell in enumerate(row.cells) if cell) + 1 for row in rows]
    width = Counter(widths).most_common(1)[0][0]
    for row, count in zip(rows, widths, strict=True):
        if count != width:
            raise ValueError(
                f"row {row.number} has {count} cells, not {width}. Give each column one value. "
                "With decimal commas, separate the columns by semicolons."
            )
    kept = [k for k in range(width) if width == 2 or _steps(rows, k) not in (set(), {0}, {1})]
    if len(kept) != 2:
        raise ValueError(
            f"it has {width} columns, and no header to say which are x and y. Add one, as in "
            f"`{_HEADER}, z`. With decimal commas, separate the columns by semicolons."
        )
    keys = dict(zip(kept, "xy", strict=True))
    return [keys.get(k, "") for k in range(width)]


def _steps(rows: list[Row], k: int) -> set[Decimal]:
    """Return the differences between successive numbers in column k."""
    readings = (numeral.readings for row in rows if (numeral := parse(row[k])))
    numbers = [min(map(Decimal, each.values()), key=abs) for each in readings]
    return {b - a for a, b in pairwise(numbers)}


_LAYOUT = Layout(
    _recognise,
    {"x": LENGTH, "y": LENGTH},
    _HEADER,
    required=("x", "y"),
    guess_keys=_guess_keys,
    groups_digits=False,
    is_in_case_file=True,
)
