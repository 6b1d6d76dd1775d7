"""How long jobs report their progress without printing."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

# Called with the work done so far and the total.
Progress = Callable[[int, int], None]
# Called once, before the writing starts, with the bytes that it is expected to take.
OnSize = Callable[[int], None]
_Item = TypeVar("_Item")


def counted(items: Iterable[_Item], total: int, progress: Progress | None) -> Iterator[_Item]:
    """Yield the items, and call `progress` with the count done and `total` after each one."""
    for done, item in enumerate(items, start=1):
        yield item
        if progress is not None:
            progress(done, total)
