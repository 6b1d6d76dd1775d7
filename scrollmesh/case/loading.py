"""Reading a case, and saying in one sentence what is wrong with a bad one."""

import os
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from scrollmesh.case.kinds import ANGLE
from scrollmesh.case.model import Case
from scrollmesh.case.overrides import Overrides, apply_overrides, parse_overrides
from scrollmesh.case.point_tables import expand_file_names
from scrollmesh.case.schema import CASE
from scrollmesh.case.tables import RuleError
from scrollmesh.case.text import parse_toml, read_text
from scrollmesh.case.units import read_quantity
from scrollmesh.case.wording import listing, shorten, suggest
from scrollmesh.errors import InputError

_UNKNOWN = ("extra_forbidden", "invalid_key")


def load_case(path: str | os.PathLike[str], overrides: Overrides = ()) -> Case:
    """Read a case file, or raise an InputError that names the key or line and the remedy.

    `overrides` are strings such as "mesh.step=10 deg", or a mapping of such keys to values.
    """
    file = Path(path)
    case = case_from_toml(read_text(file), overrides, source=str(file), folder=file.parent)
    return replace(case, name=file.stem)


def case_from_toml(
    text: str, overrides: Overrides = (), *, source: str = "case", folder: Path | None = None
) -> Case:
    """Read a case from TOML text. `source` names it in errors. File names start at `folder`."""
    tables = parse_toml(text, source)
    changes = parse_overrides(overrides)
    apply_overrides(tables, changes)
    expand_file_names(tables, folder)
    try:
        case: Case = CASE.read(tables)
    except ValidationError as error:
        path, problem = _first_problem(error)
        overridden = any(key[: len(path)] == path[: len(key)] for key, _ in changes)
        where = f"{source} with --set" if overridden else source
        raise InputError(f"{where}: {shorten('.'.join(path))}: {problem}") from None
    return case


def parse_angle(text: str, name: str) -> float:
    """Radians from text such as "30 deg". `name` is the option to blame in an error."""
    if text.strip() == "0":
        return 0.0
    try:
        return read_quantity(text, ANGLE)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _first_problem(error: ValidationError) -> tuple[tuple[str, ...], str]:
    # A misspelt key is also a missing one, and the misspelling is the thing to report.
    first = min(error.errors(), key=lambda detail: detail["type"] not in _UNKNOWN)
    path = tuple(map(str, first["loc"]))
    tables = dict(CASE.walk())
    if first["type"] == "missing":
        if path in tables and not tables[path].or_name:
            keys = listing([*tables[path].optional, *tables[path].required], "and")
            return path, f"missing. Add a [{'.'.join(path)}] table with {keys}."
        return path, f"missing. Add it to [{'.'.join(path[:-1])}]."
    if first["type"] in _UNKNOWN:
        return path, _unknown(path, "table" if isinstance(first["input"], dict) else "key")
    cause = first.get("ctx", {}).get("error", first["msg"])
    return (*path, cause.key) if isinstance(cause, RuleError) else path, str(cause)


def _unknown(path: tuple[str, ...], noun: str) -> str:
    tables = dict(CASE.walk())
    name = path[-1]
    for home, table in CASE.walk():
        if name in table.keys:
            if (*home, name) in tables and noun == "table":
                return f"unknown table. Did you mean [{'.'.join((*home, name))}]?"
            if home:
                return f"unknown {noun} here. It belongs in [{'.'.join(home)}]."
    known = {key: None for home, table in CASE.walk() if home == path[:-1] for key in table.keys}
    return f"unknown {noun}. {suggest(name, known)}"
