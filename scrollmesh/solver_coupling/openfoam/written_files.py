"""Opens the files that OpenFOAM wrote: binary or text, and plain or compressed.

The user chooses among these in controlDict, with `writeFormat` and `writeCompression`.
"""

import gzip
import os
import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scrollmesh.errors import JobError

_BINARY = re.compile(rb"FoamFile\s*\{[^}]*?\bformat\s+binary")
_LIST_START = re.compile(rb"\n(\d+)\s*[({]")
_LIST_END, _NESTED_LIST_END = re.compile(rb"[)}]"), re.compile(rb"\)\s*[)}]")
_BRACKETS = bytes.maketrans(b"(){}", b"    ")


def stored_path(path: Path) -> Path:
    """Give the path at which a file is stored: as it is named, or else with ".gz" added."""
    packed = path.with_name(f"{path.name}.gz")
    return packed if packed.is_file() and not path.is_file() else path


def is_whole(path: Path) -> bool:
    """Tell whether the solver finished a file, which then ends with a line of stars."""
    try:
        if stored_path(path) == path:
            with path.open("rb") as file:
                file.seek(-20, os.SEEK_END)
                end = file.read()
        else:
            end = WrittenFile(path).data[-20:]
    except (OSError, JobError):
        return False
    return end.rstrip().endswith(b"*** //")


class WrittenFile:
    """A file's bytes, as `data`, and the lists of numbers in them."""

    def __init__(self, path: Path) -> None:
        self.path = stored_path(path)
        try:
            data = self.path.read_bytes()
            self.data = data if self.path == path else gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise JobError(f"Cannot read {self.path}: {error}.") from None
        header = self.data[:4096]
        self.is_binary = bool(_BINARY.search(header))
        self._label = "<i8" if b"label=64" in header else "<i4"

    def next_list(
        self, start: int = 0, *, width: int = 1, labels: bool = False
    ) -> tuple[NDArray[Any], int]:
        """Read the first list after byte `start` whose length begins a line. See `numbers`."""
        found = _LIST_START.search(self.data, start)
        if found is None:
            raise JobError(f"Cannot read {self.path}: it has no list of numbers.")
        return self.numbers(found.end(), int(found[1]), width=width, labels=labels)

    def numbers(
        self, start: int, count: int, *, width: int = 1, labels: bool = False
    ) -> tuple[NDArray[Any], int]:
        """Read a list's numbers as a flat array, and also return the byte at which they end.

        `start` is the byte after its opening bracket. It has `count` items of `width` numbers each,
        which are whole numbers if `labels` is True.
        """
        kind = self._label if labels else "<f8"
        try:
            if self.is_binary or count == 0:
                values = np.frombuffer(self.data, kind, count * width, start)
                return values, start + values.nbytes
            end = (_LIST_END if width == 1 else _NESTED_LIST_END).search(self.data, start)
            words = self.data[start : end.end() if end else start].translate(_BRACKETS).split()
            # "3{7}" is short for "3(7 7 7)".
            words *= count if self.data[start - 1 : start] == b"{" else 1
            return np.array(words, dtype=kind).reshape(count * width), end.end() if end else start
        except ValueError:
            raise JobError(f"Cannot read {self.path}: it is damaged or cut short.") from None
