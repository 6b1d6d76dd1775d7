"""Tells a listener when kernels begin to be compiled. This module does not import Numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[], None]] = []


@contextmanager
def when_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` once, if Numba has to compile a kernel within this block.

    A kernel that is loaded from the cache on disk does not count.
    """
    _listeners.append(listener)
    try:
        yield
    finally:
        if listener in _listeners:
            _listeners.remove(listener)


def announce_compiling() -> None:
    """Call each waiting listener, and forget it."""
    while _listeners:
        _listeners.pop()()
