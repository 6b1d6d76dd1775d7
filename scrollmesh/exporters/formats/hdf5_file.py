"""HDF5 files that fail with an OSError. HDF5 itself crashes the process once a write has failed."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from scrollmesh._support.signals import uninterrupted


class _ErrorKeepingFile(io.FileIO):
    """A file that hides a failed write from HDF5, and keeps the error in `failure`."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        """Write the data, and report success even on a failure. After one, write nothing more."""
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and self.failure is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error.with_traceback(None)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        """Resize the file, and keep any error instead of raising it."""
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


@contextmanager
def hdf5_file(path: Path, **options: Any) -> Iterator[tuple[Any, Callable[[], None]]]:
    """Create an HDF5 file, and yield it with a function `check`.

    A failed write and a request to stop are both delayed, so that HDF5 never sees them. They are
    raised by `check`, or at the end of the block.
    """
    with _ErrorKeepingFile(path, "w+") as raw, uninterrupted() as stops:

        def check() -> None:
            """Raise the error of a failed write, or InterruptedError after a request to stop."""
            if raw.failure is not None or stops:
                raise raw.failure or InterruptedError

        with h5py.File(raw, "w", **options) as file:
            yield file, check
        check()
