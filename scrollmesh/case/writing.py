"""Writes a case as TOML."""

from collections.abc import Iterator

from scrollmesh.case.model.case import Case
from scrollmesh.case.schema.case_keys import CASE
from scrollmesh.case.schema.tables import Table


def case_to_toml(case: Case) -> str:
    """Write a case as TOML text that loads as an equal case.

    Defaults are written too, so that the file keeps its meaning if a release changes one.
    """
    return to_toml(CASE, case)


def to_toml(root: Table, holder: object) -> str:
    """Write a dataclass as TOML text, given the table of keys that reads it."""
    return "\n".join(_sections(root, holder, ()))


def _sections(table: Table, holder: object, path: tuple[str, ...]) -> Iterator[str]:
    """Yield the TOML text of the table at `path`, and then of each table within it.

    `table` declares the keys, and `holder` is the dataclass with their values. Keys that are None,
    or that were derived from others, are left out.
    """
    if table.variant and isinstance(holder, table.variant[1].holder):
        table = table.variant[1]
    lines: list[str] = []
    inner: list[str] = []
    stated = table.alternatives.to_keys(holder) if table.alternatives else {}
    for name, key in table.keys.items():
        value = stated[name] if name in stated else getattr(holder, name)
        if value is None or name in getattr(holder, "derived_keys", ()):
            continue
        if not isinstance(key, Table):
            lines.append(f"{name} = {key.write(value)}\n")
        elif key.or_name and isinstance(value, str):
            lines.append(f"{name} = {key.or_name.write(value)}\n")
        else:
            inner += _sections(key, value, (*path, name))
    if path:
        lines.insert(0, f"[{'.'.join(path)}]\n")
    if lines:
        yield "".join(lines)
    yield from inner
