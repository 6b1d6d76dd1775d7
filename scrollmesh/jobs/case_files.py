"""Writes case files."""

import os
from pathlib import Path

from scrollmesh.case import Case, case_to_toml, example_text
from scrollmesh.exporters.staging import staged_file


def write_example(
    name: str, path: str | os.PathLike[str] | None = None, *, force: bool = False
) -> Path:
    """Write a commented case file, by default NAME.toml, and return its path."""
    target = Path(f"{name.strip().lower()}.toml" if path is None else path)
    return _write(example_text(name), target, force)


def save_case(case: Case, path: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Write a case, with every key, as a file that loads as an equal case."""
    return _write(case_to_toml(case), Path(path), force)


def _write(text: str, target: Path, force: bool) -> Path:
    with staged_file(target, force=force) as draft:
        draft.write_text(text, encoding="utf-8")
    return target
