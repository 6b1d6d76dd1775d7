"""The type of key that holds a table of points: from a file, or written in the case."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from scrollmesh.case.point_tables.flats import find_flats, with_points_on
from scrollmesh.case.point_tables.step_file import OTHER_SOLIDS, STEP_SUFFIXES, Section, read_solid
from scrollmesh.case.point_tables.xy_table import MAX_POINTS, read_xy
from scrollmesh.case.schema.keys import Point, Quantity
from scrollmesh.case.text.key_hints import suggest_key
from scrollmesh.case.text.wording import shorten, show
from scrollmesh.case.units.kinds import LENGTH
from scrollmesh.case.units.quantities import read_quantity
from scrollmesh.errors import InputError

POINT_KEYS = (
    ("machine", "points"),
    ("machine", "mating_points"),
    ("port", "outline"),
    ("recess", "outline"),
)
_FILE_KEYS = (
    *POINT_KEYS,
    ("machine", "offsets"),
    ("discharge", "solid"),
    ("suction", "solid"),
    ("materials", "fixed_solid"),
    ("materials", "orbiting_solid"),
)

_PARTS = ("file", "unit", "layer", "xy", "columns")
_FORM = 'Give a file name, or {file = "points.csv", unit = "mm"}.'


@dataclass(frozen=True)
class PointTable:
    """A key that holds points: a file name, a table with `file` or `xy`, or a list of points."""

    # Whether to look in a drawing for a closed loop, and not for a spiral.
    is_port: bool = False
    # Whether to refuse the solid of a whole scroll, in which only a through hole would be found.
    is_recess: bool = False

    def read(self, raw: object) -> tuple[complex, ...] | Section:
        """Read the points as x + iy in m, from a list, or from a table with `file` or `xy`.

        A wrap from a solid comes as a `Section`, which `solid_keys.py` takes apart.
        """
        if isinstance(raw, list | tuple):
            point = Point(Quantity(LENGTH, bare_most=0.05))
            points = [complex(*point.read(item)) for item in raw]
        elif isinstance(raw, Mapping):
            if self.is_recess and _is_solid(raw):
                _check_no_wrap(Path(raw["file"]))
            points = _read_table(raw, self.is_port)
        else:
            raise ValueError(f"{show(raw)} is not a table of points. {_FORM}")
        if not 3 <= len(points) <= MAX_POINTS:
            raise ValueError(f"it has {len(points)} points. Give from 3 to {MAX_POINTS}.")
        if not all(max(abs(z.real), abs(z.imag)) <= LENGTH.sane[1] for z in points):
            raise ValueError("a point lies over 100 m away. Check the unit and the decimal mark.")
        if isinstance(raw, Mapping) and _is_solid(raw) and not self.is_port:
            return read_solid(Path(raw["file"]), is_port=False)._replace(points=tuple(points))
        return tuple(points)

    def write(self, value: tuple[complex, ...]) -> str:
        """Write all the points into an inline TOML table, in m. No file is named."""
        rows = "".join(f"[{float(z.real)!r}, {float(z.imag)!r}],\n" for z in value)
        return f'{{unit = "m", xy = [\n{rows}]}}'


def expand_file_names(tables: dict[str, Any], folder: Path | None = None) -> None:
    """Turn each bare name of a file into a table {file = name}, in place.

    `tables` holds one [machine] and its [port]. With `folder`, it is put before each relative path.
    """
    for table, key in [(tables, "walls"), *((tables.get(name), key) for name, key in _FILE_KEYS)]:
        if isinstance(table, dict) and key in table:
            if isinstance(table[key], str | Path):
                table[key] = {"file": table[key]}
            given = table[key]
            if folder and isinstance(given, dict) and isinstance(given.get("file"), str | Path):
                given["file"] = folder / given["file"]


def _read_table(raw: Mapping[str, object], is_port: bool) -> list[complex]:
    """Read the points that a TOML table gives by `file` or by `xy`, as x + iy in m."""
    for name in raw:
        if name not in _PARTS:
            raise ValueError(f"unknown key {show(name)}. {suggest_key(str(name), _PARTS)}")
    file, unit = raw.get("file"), raw.get("unit")
    if ("xy" in raw) == isinstance(file, str | Path):
        raise ValueError(f"it needs either a file or xy. {_FORM}")
    size = None if unit is None else _unit_size(unit)
    is_drawing = Path(str(file)).suffix.lower() in (".dxf", ".dwg")
    if "layer" in raw and not is_drawing:
        raise ValueError("only a .dxf drawing has layers. Remove `layer`.")
    if "columns" in raw and (is_drawing or "xy" in raw):
        raise ValueError("only a table in a file has columns. Remove `columns`.")
    if not isinstance(file, str | Path):
        return _inline_points(raw["xy"], size)
    if _is_solid(raw):
        if raw.keys() & {"unit", "columns"}:
            raise ValueError(
                "a STEP file states its own unit, and has no columns. Give only `file`."
            )
        cut = list(read_solid(Path(file), is_port=is_port).points)
        return cut if is_port else _with_flats(cut)
    if is_drawing:
        # ezdxf is slow to import, and only a drawing needs it.
        from scrollmesh.case.point_tables.drawings import read_drawing

        drawn = read_drawing(Path(file), size, raw.get("layer"), is_port=is_port)
        return drawn if is_port else _with_flats(drawn)
    try:
        return read_xy(Path(file), None if unit is None else str(unit), raw.get("columns"))
    except InputError:
        raise
    except ValueError as error:
        raise ValueError(f"{shorten(Path(file).name)}: {error}") from None


def _check_no_wrap(path: Path) -> None:
    """Raise a ValueError if a STEP file has a wrap. Any other fault is left to its reader."""
    try:
        read_solid(path, is_port=False)
    except ValueError:
        return
    raise ValueError(
        f"{shorten(path.name)} is a whole scroll, and a recess is not looked for in one. Give a "
        "solid of the recess alone, or a DXF drawing of it."
    )


def _with_flats(drawn: list[complex]) -> list[complex]:
    """Add points along the flats of a nose from CAD, where a step between corners is no guess."""
    points = np.array(drawn)
    return list(with_points_on(points, find_flats(points)).tolist())


def _is_solid(raw: Mapping[str, object]) -> bool:
    """Whether a TOML table names the file of a solid."""
    return Path(str(raw.get("file"))).suffix.lower() in (*STEP_SUFFIXES, *OTHER_SOLIDS)


def _inline_points(rows: object, size: float | None) -> list[complex]:
    """Read a list of [x, y] pairs as x + iy in m.

    `size` is the length of their unit in m. None, for no unit, raises a ValueError.
    """
    if not isinstance(rows, list | tuple):
        raise ValueError("xy is not a list. Write it as [[1.5, 0], [2, 0.5], [1, 1]].")
    for k, row in enumerate(rows, start=1):
        is_pair = isinstance(row, list | tuple) and len(row) == 2
        if not is_pair or not all(map(_is_number, row)):
            raise ValueError(f"point {k} of xy is not two numbers. Write it as [1.5, -2].")
    if size is None:
        raise ValueError('the points have no unit. Give one, as in {unit = "mm", xy = [...]}.')
    # In decimal, so that the same point in another unit or notation is the same float.
    scale = Decimal(f"{size:.12g}")
    return [complex(*(float(Decimal(str(value)) * scale) for value in row)) for row in rows]


def _is_number(value: object) -> bool:
    """Whether a value is an int or a float of a size below 1e30. A bool or NaN is not."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e30


def _unit_size(unit: object) -> float:
    """Return the size of a unit of length, in m."""
    if not isinstance(unit, str) or not unit.strip()[:1].isalpha():
        raise ValueError(f'{show(unit)} is not a unit. Give one such as "mm" or "in".')
    return read_quantity(f"1 {unit}", LENGTH)
