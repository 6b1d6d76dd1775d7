"""Works through steps on several cores. Kernels and file writes release the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
# Each holds a step in memory, and more would only wait for the lock or the disk.
_MOST_THREADS = 4


@contextmanager
def in_threads(
    work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[Iterator[_Result]]:
    """Run `work` on each item in a few threads, and yield an iterator of the results in order.

    The threads work only a few items ahead of the reader, and no work outlives the block.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count, left = min(cores or 1, _MOST_THREADS), iter(items)
    pool = ThreadPoolExecutor(count)

    def results() -> Iterator[_Result]:
        """Yield the result of each item in order, while the threads work on the next few."""
        # The first item runs alone, since it fills the caches that the others read.
        yield from map(work, islice(left, 1))
        pending: deque[Future[_Result]] = deque()
        for item in left:
            pending.append(pool.submit(work, item))
            if len(pending) > count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    try:
        yield results()
    finally:
        pool.shutdown(cancel_futures=True)
