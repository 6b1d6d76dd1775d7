"""Control over when a request to stop takes effect."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

# Windows has no SIGHUP.
_TERMINATIONS = [s for s in signal.Signals if s.name in ("SIGTERM", "SIGHUP")]


@contextmanager
def termination_unwinds() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into SystemExit within the block, so that clean-up code runs.

    By default they would skip every ``finally``.
    """

    def leave(number: int, _frame: FrameType | None) -> None:
        """Raise SystemExit with the shell's usual status for this signal."""
        raise SystemExit(128 + number)

    with _handled([s for s in _TERMINATIONS if signal.getsignal(s) == signal.SIG_DFL], leave):
        yield


@contextmanager
def uninterrupted() -> Iterator[list[int]]:
    """Delay Ctrl-C and terminations until the block ends. Yields the list of waiting signals."""
    held: list[int] = []
    try:
        with _handled([signal.SIGINT, *_TERMINATIONS], lambda number, _: held.append(number)):
            yield held
    finally:
        for number in held:
            signal.raise_signal(number)


@contextmanager
def _handled(
    numbers: Iterable[int], handler: Callable[[int, FrameType | None], None]
) -> Iterator[None]:
    """Give these signals a `handler` within the block, and restore the earlier ones after it."""
    # Only the main thread may set handlers, and one set outside Python (None) cannot be put back.
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    earlier = {n: signal.signal(n, handler) for n in numbers if signal.getsignal(n) is not None}
    try:
        yield
    finally:
        for number, original in earlier.items():
            signal.signal(number, original)
