"""HDF5 files that fail with an OSError. HDF5 itself crashes the process once a write has failed."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from scrollmesh._support.signals import uninterrupted


class _Forgiving(io.FileIO):
    """Keeps a failure from HDF5, until its file is closed."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and self.failure is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error.with_traceback(None)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


@contextmanager
def hdf5_file(path: Path, **options: Any) -> Iterator[tuple[Any, Callable[[], None]]]:
    """A request to stop is held back too. `check` raises either, and the block's end does."""
    with _Forgiving(path, "w+") as raw, uninterrupted() as stops:

        def check() -> None:
            if raw.failure is not None or stops:
                raise raw.failure or InterruptedError

        with h5py.File(raw, "w", **options) as file:
            yield file, check
        check()
