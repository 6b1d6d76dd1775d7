"""Reads a case, and says in one sentence what is wrong with a bad one."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scrollmesh.case.model.case import Case
from scrollmesh.case.overrides import (
    Overrides,
    apply_overrides,
    locate_files,
    machine_homes,
    parse_overrides,
    point_values,
)
from scrollmesh.case.schema.case_keys import CASE
from scrollmesh.case.schema.shared_unit import share_units
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.text.decoding import parse_toml, read_text
from scrollmesh.case.text.key_hints import suggest_key
from scrollmesh.case.text.wording import listing, shorten
from scrollmesh.case.units.kinds import ANGLE
from scrollmesh.case.units.quantities import read_option
from scrollmesh.errors import InputError

_UNKNOWN = ("extra_forbidden", "invalid_key")
# Under another table such a name is another quantity: a machine's diameter is not its port's.
_OF_ANY_PART = frozenset(
    """
    centre clearance conductivity damping density diameter direction efficiency heat_capacity
    height inertia length load mass outline pitch pressure radius resistance span start_angle
    stiffness temperature thickness tilt tolerance viscosity volume_ratio wrap_angle
    """.split()  # noqa: SIM905
)
_WRITTEN_IN_FORMAT_1 = {"layout", "preset", "step", "cross_lines", "spacing", "clustering", "pipe"}


def load_case(path: str | os.PathLike[str], overrides: Overrides = ()) -> Case:
    """Read and check a case file.

    Args:
        path: The TOML file. Tables of points that it names are looked for from its folder.
        overrides: Changes to its keys: strings such as "mesh.step=10 deg", or a mapping of such
            keys to values as the file would have them. In a mapping, None removes a key.

    Returns:
        The case, in SI units, named for the file.

    Raises:
        InputError: The file is wrong. The message names the key or line, and the remedy.
    """
    file = Path(path)
    case = case_from_toml(read_text(file), overrides, source=str(file), folder=file.parent)
    return replace(case, name=file.stem)


def case_from_toml(
    text: str, overrides: Overrides = (), *, source: str = "case", folder: Path | None = None
) -> Case:
    """Read a case from TOML text. `source` names it in errors. File names start at `folder`."""
    tables = parse_toml(text, source)
    if "machine" not in tables and tables.keys() & {"cycle", "expander", "compressor"}:
        raise InputError(
            f"{source} describes an expressor, not one machine. Run it with `scrollmesh "
            "expressor`, or start a case with `scrollmesh init`."
        )
    _keep_released_rows(tables.get("mesh"))
    case: Case = read_tables(CASE, tables, overrides, source, folder)
    return case


def _keep_released_rows(mesh: object) -> None:
    """Keep an old result's grid: set rows = "even" in its [mesh] table, if it has no `rows`.

    Results of format 1 had only evenly spaced rows of cells. Their table is known by its keys, as
    format 1 wrote out every default. Any other table is left as it is.
    """
    if isinstance(mesh, dict) and mesh.keys() >= _WRITTEN_IN_FORMAT_1:
        mesh.setdefault("rows", "even")


def read_tables(
    root: Table, tables: dict[str, Any], overrides: Overrides, source: str, folder: Path | None
) -> Any:
    """Apply the overrides to parsed TOML `tables`, in place, check them, and return the dataclass.

    `root` declares the file's keys. `source` names the file in the InputError for a wrong one.
    Files that it names are looked for from `folder`.
    """
    changes = parse_overrides(overrides)
    apply_overrides(tables, changes, root)
    locate_files(tables, root, folder)
    try:
        share_units(point_values(tables, root))
        return root.read(tables)
    except ValidationError as error:
        path, problem = _first_problem(root, error)
    except RuleError as error:
        path, problem = tuple(error.key.split(".")), str(error)
    overridden = any(key[: len(path)] == path[: len(key)] for key, _ in changes)
    where = f"{source} with --set" if overridden else source
    raise InputError(f"{where}: {shorten('.'.join(path))}: {problem}")


def parse_angle(text: str, name: str) -> float:
    """Convert text such as "30 deg" to radians. Only "0" may lack a unit.

    `name` is the command's option, such as "--angle", for the error message.
    """
    return 0.0 if text.strip() == "0" else read_option(text, ANGLE, name)


def _first_problem(root: Table, error: ValidationError) -> tuple[tuple[str, ...], str]:
    """Choose which of pydantic's errors to report. Return its key's path and our message."""
    # A misspelt key is also a missing one, and the misspelling is the thing to report.
    # A wrong value comes next, as it is what the user has just typed.
    first = min(error.errors(), key=lambda e: (e["type"] not in _UNKNOWN, e["type"] == "missing"))
    path = tuple(map(str, first["loc"]))
    tables = dict(root.walk())
    # The tables of the machine that the key is in, where a file has several.
    scope = next((home for home in machine_homes(root) if path[: len(home)] == home), ())
    if first["type"] == "missing":
        if path in tables and not tables[path].or_name:
            keys = listing([*tables[path].optional, *tables[path].required], "and")
            return path, f"missing. Add a [{'.'.join(path)}] table with {keys}."
        return path, f"missing. Add it to [{'.'.join(path[:-1])}]."
    if first["type"] in _UNKNOWN:
        noun = "table" if isinstance(first["input"], dict) else "key"
        return path, _unknown_key_message(root, path, scope, noun)
    cause = first.get("ctx", {}).get("error", first["msg"])
    if not isinstance(cause, RuleError):
        return path, str(cause)
    # A rule names its table as a case does.
    short, full = (f"[{'.'.join(names)}]" for names in (path[len(scope) :], path))
    return (*path, cause.key), str(cause).replace(short, full)


def _unknown_key_message(
    root: Table, path: tuple[str, ...], scope: tuple[str, ...], noun: str
) -> str:
    """Write the message for an unknown key or table: where it belongs, or what was meant.

    `scope` is the path of the machine that the key is in, where a file has several machines.
    """
    tables = dict(root.walk())
    name = path[-1]
    for home, table in sorted(root.walk(), key=lambda item: item[0][: len(scope)] != scope):
        if name in table.keys:
            if (*home, name) in tables and noun == "table":
                return f"unknown table. Did you mean [{'.'.join((*home, name))}]?"
            if home and (name not in _OF_ANY_PART or path[:-1] == scope):
                return f"unknown {noun} here. It belongs in [{'.'.join(home)}]."
    known = {key: None for home, table in root.walk() if home == path[:-1] for key in table.keys}
    return f"unknown {noun}. {suggest_key(name, known)}"
