"""Results go to standard output, and progress and warnings to standard error."""

import math
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from scrollmesh._support.progress import Progress
from scrollmesh._support.results.json_text import json_text


def print_json(value: object) -> None:
    """Print a result to standard output as one line of JSON, with null for NaN."""
    print(json_text(value))


def print_table(rows: Sequence[Sequence[str]], align: str = "<") -> None:
    """Print rows in padded columns. The first is aligned left, and the others as `align` says."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{align if k else '<'}{widths[k]}}" for k, cell in enumerate(row))
        print("  ".join(cells).rstrip())


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each warning on a line of standard error, after "Warning:"."""
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Show a progress bar on a terminal, and yield the function that moves it."""
    from rich import console, progress

    screen = console.Console(stderr=True)
    with progress.Progress(console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_note(text: str) -> None:
    """Print a remark to standard error, apart from the results."""
    print(text, file=sys.stderr, flush=True)


def print_compiling() -> None:
    """Say on standard error that compiling will take about 20 s, if that is a terminal."""
    if sys.stderr.isatty():
        print_note("Compiling for this computer. This happens once, and takes about 20 s.")


def print_size(size: int) -> None:
    """Say how much is about to be written. `size` is in bytes."""
    amount = f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{math.ceil(size / 1e6)} MB"
    print_note(f"Writing about {amount}.")


@contextmanager
def crank_progress() -> Iterator[Progress]:
    """Yield a function that shows a CFD run's progress, given the crank degrees done and in all.

    It shows the time left too: in a bar on a terminal, or else in a line each quarter turn.
    """
    from rich import console, progress

    screen = console.Console(stderr=True)
    columns = progress.BarColumn(), progress.TextColumn("{task.description}")
    with progress.Progress(
        *columns, console=screen, transient=True, disable=not screen.is_terminal
    ) as bar:
        task, origin, last = bar.add_task("Starting the solver", total=None), (0, 0.0), math.inf

        def show(done: int, total: int) -> None:
            """Show that `done` of `total` degrees are turned, and estimate the time left."""
            nonlocal origin, last
            if done < last:
                origin = done, time.monotonic()
            text = f"Revolution {done // 360 + 1}, {done % 360}° turned"
            if done > origin[0] + 2:
                left = (time.monotonic() - origin[1]) * (total - done) / (done - origin[0])
                text += f"; at most {timedelta(seconds=round(left))} left"
            bar.update(task, completed=done, total=total, description=text)
            if not screen.is_terminal and done // 90 != last // 90 and done < total:
                print_note(text)
            last = done

        yield show
