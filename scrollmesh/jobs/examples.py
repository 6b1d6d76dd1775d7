"""Starts a user's case from a built-in example."""

import os
from pathlib import Path

from scrollmesh.case import example_text
from scrollmesh.exporters.staging import staged_file


def write_example(
    name: str, path: str | os.PathLike[str] | None = None, *, force: bool = False
) -> Path:
    """Write a commented case file, by default NAME.toml, and return its path."""
    text = example_text(name)
    target = Path(f"{name.strip().lower()}.toml" if path is None else path)
    with staged_file(target, force=force) as draft:
        draft.write_text(text, encoding="utf-8")
    return target
