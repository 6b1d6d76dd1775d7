"""Keeps the arrays of a slow step on disk, so that a job that was stopped need not repeat it."""

import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.results.staging import staged_file

Arrays = dict[str, NDArray[Any]]


def remembered(path: Path, work: Callable[[], Arrays]) -> Arrays:
    """Return the arrays in a .npz file. If it is missing or damaged, `work` makes them."""
    with (
        suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
        path.open("rb") as file,
        np.load(file) as stored,
    ):
        return dict(stored)
    found = work()
    with staged_file(path, force=True) as draft:
        np.savez(draft, **found)  # type: ignore[arg-type]
    return found
