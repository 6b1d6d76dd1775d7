"""The hidden files of one run, and the renames that put its result in place.

Their names are ``.scrollmesh-<hash of the target's name>-<random>`` and an ending:

    .lock    locked for as long as the run lives
    .new     the result being written
    .old     the earlier result, during the swap
    .names   the entries of .new, when they move in one at a time

A swap is finished once the record has left .new. So the files alone tell how to recover from a
kill at any point.
"""

import json
import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scrollmesh._support.results.locks import lock, taking_turns
from scrollmesh._support.results.record import RECORD_FILE
from scrollmesh._support.signals import uninterrupted
from scrollmesh.errors import JobError

_PREFIX = ".scrollmesh-"


class Scratch:
    """One run's hidden files for one target."""

    def __init__(self, lock_file: Path, target: Path) -> None:
        """Name the hidden files after `lock_file`. Nothing is created yet."""
        self.target = target
        self.lock_file = lock_file
        # Writers choose a file's format by its suffix.
        self.new = lock_file.with_suffix(".new" + target.suffix)
        self.old = lock_file.with_suffix(".old")
        self.names = lock_file.with_suffix(".names")

    def swap(self) -> None:
        """Put the new folder in the target's place.

        An earlier result is moved to the hidden `old`, and is not yet deleted.
        """
        # A folder that holds some run's hidden files has to stay where it is.
        if any(self.target.glob(f"{_PREFIX}*.lock")):
            self._swap_entries()
            return
        if self.target.exists():
            self.target.rename(self.old)
        self.new.rename(self.target)

    def _swap_entries(self) -> None:
        """Swap the results entry by entry, for a target folder that cannot itself be renamed."""
        # The record leaves first and arrives last, so half a result never passes for a whole one.
        arriving = sorted((p.name for p in self.new.iterdir()), key=lambda n: n == RECORD_FILE)
        self.names.write_text(json.dumps(arriving), encoding="utf-8")
        self.old.mkdir()
        for path in sorted(contents(self.target), key=lambda p: p.name != RECORD_FILE):
            path.rename(self.old / path.name)
        for name in arriving:
            (self.new / name).rename(self.target / name)

    def undo(self) -> None:
        """Bring the earlier result back, if a swap began and did not finish."""
        if not (self.old.exists() and (self.new / RECORD_FILE).exists()):
            return
        if not self.names.exists():
            self.old.rename(self.target)
            return
        for name in json.loads(self.names.read_bytes()):
            if not os.path.lexists(self.new / name):
                (self.target / name).rename(self.new / name)
        for path in sorted(self.old.iterdir(), key=lambda p: p.name == RECORD_FILE):
            if os.path.lexists(self.target / path.name):
                raise FileExistsError(self.target / path.name)
            path.rename(self.target / path.name)
        self.old.rmdir()

    def remove(self) -> None:
        """Delete the hidden files. If any remain so does the lock, for the next run to find."""
        with suppress(OSError):
            for path in (self.old, self.new, self.names, self.lock_file):
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink(missing_ok=True)


def contents(folder: Path) -> list[Path]:
    """List a folder, without any run's hidden files."""
    return [path for path in folder.iterdir() if not path.name.startswith(_PREFIX)]


@contextmanager
def reserve(target: Path, home: Path) -> Iterator[Scratch]:
    """Yield a new, locked set of hidden files in ``home``, in which to write ``target``.

    At the end of the block an unfinished swap is undone, and the hidden files are deleted.

    `home` is the target's parent, or the target itself. The caller writes `Scratch.new`, and moves
    it into place.
    """
    scratch = Scratch(home / f"{_stem(target)}-{secrets.token_hex(6)}.lock", target)
    held = None
    try:
        with taking_turns(target.parent), uninterrupted():
            held = scratch.lock_file.open("xb")
            with suppress(OSError):
                lock(held.fileno())
        yield scratch
    finally:
        if held is not None:
            with uninterrupted():
                with held:
                    _undo_or_explain(scratch)
                    scratch.remove()
                # Windows deletes the lock file only once it is closed.
                scratch.remove()


def recover(target: Path) -> None:
    """Undo the unfinished swaps of killed runs for this target, and delete their hidden files.

    Where locks do not work, no run is taken for dead.
    """
    for home in (target.parent, target):
        for lock_file in list(home.glob(f"{_stem(target)}-*.lock")):
            with suppress(OSError), lock_file.open("r+b") as held:
                lock(held.fileno())
                scratch = Scratch(lock_file, target)
                scratch.undo()
                scratch.remove()


def _undo_or_explain(scratch: Scratch) -> None:
    """Undo an unfinished swap, or raise a JobError that says where the earlier result is."""
    try:
        scratch.undo()
    except OSError as error:
        raise JobError(
            f"Cannot replace {scratch.target}, or restore it. Its files are kept in {scratch.old}."
        ) from error


def _stem(target: Path) -> str:
    """The start of the names of a target's hidden files."""
    # A hash is short and safe in a glob pattern, whatever the name.
    return f"{_PREFIX}{zlib.crc32(os.fsencode(target.name)):08x}"
