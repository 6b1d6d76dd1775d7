"""Locks between runs. The system frees them when their process dies, however it dies."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_LONGEST_WAIT = 30.0  # seconds; some other program may hold a lock on the folder for ever


def lock(descriptor: int) -> None:
    """Lock an open file for this holder alone, without waiting, until it is closed.

    Raises BlockingIOError if it is taken, and OSError if it cannot be locked, as on Windows.
    """
    if sys.platform == "win32":
        raise OSError("no file locks")
    import fcntl

    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Lock a folder for the block, so that no other run renames things in it meanwhile.

    The block runs without the lock if the folder cannot be locked, or stays locked for too long.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            _wait_for_lock(descriptor)
        yield


def _wait_for_lock(descriptor: int) -> None:
    """Try to lock an open file until it works, or give up silently after `_LONGEST_WAIT`."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            lock(descriptor)
            return
        time.sleep(0.01)


def is_locked(path: Path) -> bool:
    """Whether some process holds a lock on this file."""
    try:
        with path.open("rb") as file:
            lock(file.fileno())
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
