"""The record in every result folder: what it holds, and which release wrote it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scrollmesh._version import __version__
from scrollmesh.errors import InputError

FORMAT = 3
RECORD_FILE = "scrollmesh.json"
CASE_FILE = "case.toml"

_REMEDY = "Write the result again, to a new folder."


def write_record(folder: Path, kind: str, record: Mapping[str, object], case_toml: str) -> None:
    """Write case.toml and scrollmesh.json, which marks a folder as a result, into `folder`.

    The JSON holds `record`, the format, the version and the `kind` of result, such as "mesh".
    """
    header = {"format": FORMAT, "version": __version__, "kind": kind}
    # The header comes twice so that it both leads the file and outranks the caller's keys.
    text = json.dumps({**header, **record, **header}, indent=2)
    (folder / CASE_FILE).write_text(case_toml, encoding="utf-8", newline="")
    (folder / RECORD_FILE).write_text(text + "\n", encoding="utf-8")


def read_record(folder: Path) -> dict[str, Any]:
    """Return the contents of a result folder's scrollmesh.json.

    Raises InputError if it is missing or damaged, or has a newer format than we can read.
    """
    record = _read_any_format(folder)
    if record["format"] > FORMAT:
        raise InputError(
            f"{folder} was written by scrollmesh {record['version']} in format {record['format']}, "
            f"which is newer than {__version__} can read. Upgrade scrollmesh."
        )
    return record


def result_kind(folder: Path) -> str | None:
    """The kind of result in a folder, such as "mesh", or None if scrollmesh did not write it.

    The record is read, because a file's name alone is no proof.
    """
    try:
        return str(_read_any_format(folder)["kind"])
    except InputError:
        return None


def _read_any_format(folder: Path) -> dict[str, Any]:
    """Read a folder's record, even one of a newer format. Raises InputError if it is not valid."""
    path = folder / RECORD_FILE
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        why = f"it has no {RECORD_FILE}" if folder.is_dir() else "there is no such folder"
        raise InputError(
            f"{folder} is not a scrollmesh result: {why}. Name a folder that scrollmesh wrote."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: it is not valid JSON. {_REMEDY}") from error

    header = {"format": int, "version": str, "kind": str}
    if not isinstance(record, dict) or any(type(record.get(k)) is not t for k, t in header.items()):
        raise InputError(f"{path} is damaged: it lacks its format, version or kind. {_REMEDY}")
    return record
