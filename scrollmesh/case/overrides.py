"""Changes to a case from --set, made to the file's tables before they are validated."""

import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scrollmesh.case.schema import (
    compressor_keys,
    gas_path_keys,
    machine_keys,
    operation_keys,
    wall_keys,
)
from scrollmesh.case.schema.case_keys import CASE
from scrollmesh.case.schema.point_key import POINT_KEYS, expand_file_names
from scrollmesh.case.schema.tables import Table
from scrollmesh.case.text.decoding import tidy
from scrollmesh.case.text.wording import show
from scrollmesh.errors import InputError

Overrides = Mapping[str, object] | Iterable[str]
Changes = list[tuple[tuple[str, ...], object]]

_FORM = 'Write table.key=value, as in --set "mesh.step=10 deg".'


def parse_overrides(overrides: Overrides) -> Changes:
    """Return the key's path and the value of each override, in order.

    "mesh.step=10 deg" gives (("mesh", "step"), "10 deg"). Keys and units are not yet checked.
    """
    if isinstance(overrides, Mapping):
        return [(_path(key), value) for key, value in overrides.items()]
    changes: Changes = []
    for text in [overrides] if isinstance(overrides, str) else overrides:
        key, _, value = (part.strip() for part in tidy(text).partition("="))
        if not value:
            raise InputError(f"--set {show(text)} has no value. {_FORM}")
        changes.append((_path(key), _value(value)))
    return changes


def apply_overrides(tables: dict[str, Any], changes: Changes, root: Table = CASE) -> None:
    """Make the changes in `tables`, and drop the keys that they replace. None removes a key."""
    # So that --set can add a unit to a file name.
    locate_files(tables, root)
    # First, so that only the file's keys are dropped, whatever the order of the overrides.
    for home in machine_homes(root):
        within = {path[len(home) :]: value for path, value in changes if path[: len(home)] == home}
        displaced = machine_keys.displaced_keys(within, _parent(tables, (*home, "machine", "")))
        displaced += operation_keys.displaced_keys(within) + wall_keys.displaced_keys(within)
        for path in displaced:
            _parent(tables, (*home, *path)).pop(path[-1], None)
    for keys in (compressor_keys, gas_path_keys):
        for path in keys.displaced_keys(dict(changes)):
            _parent(tables, path).pop(path[-1], None)
    for path, value in changes:
        if value is None:
            _parent(tables, path).pop(path[-1], None)
            continue
        table = tables
        for name in path[:-1]:
            if not isinstance(table.get(name), dict):
                table[name] = {}
            table = table[name]
        table[path[-1]] = _copy(value)
        locate_files(tables, root)


def machine_homes(root: Table) -> list[tuple[str, ...]]:
    """Return the paths of the TOML tables that each hold a [machine] and its [port].

    A case gives [()], its top level. An expressor gives [("expander",), ("compressor",)].
    """
    return [path for path, table in root.walk() if "machine" in table.keys]


def locate_files(tables: dict[str, Any], root: Table, folder: Path | None = None) -> None:
    """Turn each bare name of a file into a table {file = name}, in place.

    With `folder`, it is put before each relative path. No file is opened.
    """
    for home in machine_homes(root):
        expand_file_names(_parent(tables, (*home, "machine")), folder)


def point_values(tables: dict[str, Any], root: Table) -> dict[str, Any]:
    """Return the TOML value of each key of points, or None for it, by the key's dotted name."""
    paths = [(*home, *key) for home in machine_homes(root) for key in POINT_KEYS]
    return {".".join(path): _parent(tables, path).get(path[-1]) for path in paths}


def _path(key: str) -> tuple[str, ...]:
    """Split a dotted key into the names of its tables and its own."""
    path = tuple(part.strip() for part in key.split("."))
    if not all(path):
        raise InputError(f"--set {show(key)} is not a key. {_FORM}")
    return path


def _value(text: str) -> object:
    """Read an override's text as a TOML value, such as a number or a list.

    Text that is not TOML is returned as it is, since the shell often removes quotes.
    """
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text
    return value


def _copy(value: object) -> object:
    """Copy nested tables, so that later overrides do not change the caller's."""
    return {k: _copy(v) for k, v in value.items()} if isinstance(value, Mapping) else value


def _parent(tables: dict[str, Any], path: tuple[str, ...]) -> dict[str, Any]:
    """Return the table that holds the key at `path`, or an empty table if there is none."""
    for name in path[:-1]:
        inner = tables.get(name)
        tables = inner if isinstance(inner, dict) else {}
    return tables
