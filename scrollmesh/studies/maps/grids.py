"""A grid of operating points: every combination of some keys' values."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from scrollmesh.case.dotted_keys import Value, resolve_key, single_keys
from scrollmesh.case.operating_points.column_names import equivalent_keys
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.case.schema.keys import Quantity
from scrollmesh.case.text.decoding import tidy
from scrollmesh.case.text.wording import show
from scrollmesh.case.units.quantities import read_quantity
from scrollmesh.errors import InputError

MOST_POINTS = 100_000
_FORM = 'Write FIRST:LAST:COUNT, as in "1000 rpm:6000 rpm:11", or a list, as in "0.6, 0.7".'


def grid_points(
    axes: Mapping[str, str | Iterable[Value]], base: OperatingPoints | None = None
) -> OperatingPoints:
    """Make operating points from every combination of some keys' values.

    Args:
        axes: The values of each key, whose table may be left out where that is clear. They are a
            range such as "1000 rpm:6000 rpm:11", a list such as "1 bar, 2 bar", or a sequence of
            numbers in SI units or of texts with units. The last key changes fastest.
        base: Points that each get the whole grid. Their measurements are dropped.

    Returns:
        The points, for `map_performance`.

    Raises:
        InputError: A key is unknown or given twice, a value cannot be read, or there would be no
            points or over 100,000.
    """
    values: dict[str, list[Value]] = {}
    starts = base.points if base else (OperatingPoint(0, "", {}, {}),)
    for name, axis in axes.items():
        key = resolve_key(name, "--vary")
        for other in equivalent_keys(key):
            if other in values or any(other in point.values for point in starts):
                problem = "is given twice" if other == key else f"takes the place of {other}"
                raise InputError(f"--vary: {key} {problem}. Keep one of them.")
        try:
            values[key] = _from_text(key, axis) if isinstance(axis, str) else _from_list(key, axis)
        except ValueError as error:
            raise InputError(f"--vary {key}: {error}") from None
    count = len(starts) * math.prod(map(len, values.values()))
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"--vary: the map has {count:,} points. Ask for 1 to {MOST_POINTS:,}.")
    grid = [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())]
    points = [
        replace(start, row=start.row or k, values={**start.values, **changes}, measured={})
        for start in starts
        for k, changes in enumerate(grid, start=1)
    ]
    return replace(base or OperatingPoints("the grid", (), ()), points=tuple(points))


def _from_list(key: str, items: Iterable[Value]) -> list[Value]:
    """Read a key's values from texts with units, or from numbers in SI."""
    return [_read(key, item) if isinstance(item, str) else _number(key, item) for item in items]


def _number(key: str, item: float) -> Value:
    """Take a number as a key's value. A quantity is taken to be in SI."""
    return float(item) if isinstance(single_keys()[key], Quantity) else _read(key, item)


def _read(key: str, item: object) -> Value:
    """Read one value of a key. Its range is checked later, so that a bad point fails alone."""
    kind = single_keys()[key]
    return read_quantity(item, kind.kind) if isinstance(kind, Quantity) else kind.read(item)


def _from_text(key: str, text: str) -> list[Value]:
    """Read a key's values from a range, FIRST:LAST:COUNT, or from a list with commas."""
    kind = single_keys()[key]
    is_quantity = isinstance(kind, Quantity)
    if is_quantity and re.search(r"\d,\d", text):
        raise ValueError(
            f"{show(text)} may hold a decimal comma. Use a decimal point, and put a space after "
            "each comma of a list."
        )
    items = [item.strip() for item in tidy(text).split(":" if ":" in text else ",")]
    ends = items[:2] if ":" in text else items
    # Zero needs no unit, unless it is a temperature.
    zero = None if isinstance(kind, Quantity) and kind.kind.absolute else "0"
    bare = [bool(re.fullmatch(r"[-+.\deE]+", item)) for item in ends if item != zero]
    if is_quantity and any(bare) and not all(bare):
        raise ValueError(f"in {show(text)} some values lack their unit. Give it with each.")
    if ":" not in text:
        return _from_list(key, items)
    if not is_quantity or len(items) != 3 or not re.fullmatch("[0-9]{1,9}", items[2]):
        raise ValueError(f"{show(text)} is not a range. {_FORM}")
    if not 2 <= int(items[2]) <= MOST_POINTS:
        raise ValueError(f"a range has 2 to {MOST_POINTS:,} values. {_FORM}")
    first, last = (float(value) for value in _from_list(key, ends))
    return list(np.linspace(first, last, int(items[2])).tolist())
