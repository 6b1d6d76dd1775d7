"""Formats large tables of numbers as text, quickly."""

from collections.abc import Iterator

import numpy as np

from scrollmesh._support.arrays import Floats, Ints

_ROWS_AT_ONCE = 50_000


def integer_rows(table: Ints, code: str = "%d") -> bytes:
    """Format a table of integers as lines of text, each number by the format `code`."""
    line = " ".join([code] * table.shape[1]) + "\n"
    return b"".join(
        (line * len(rows) % tuple(rows.ravel().tolist())).encode()
        for rows in np.split(table, range(_ROWS_AT_ONCE, len(table), _ROWS_AT_ONCE))
    )


def point_rows(
    points: Floats, code: str = "%r", *, separator: str = " ", numbered: bool = False
) -> Iterator[bytes]:
    """Format points, (point, 3), as lines of text, and yield them in chunks.

    The default `code` gives the digits that read back exactly. With `numbered`, each line starts
    with its point's number, from 1.
    """
    columns = 4 if numbered else 3
    line = separator.join(["%s"] * columns) + "\n"
    for first in range(0, len(points), _ROWS_AT_ONCE):
        rows = points[first : first + _ROWS_AT_ONCE]
        # An extruded grid repeats its coordinates, so each is formatted only once.
        values, places = np.unique(rows.ravel(), return_inverse=True)
        words = np.array([code % value for value in values.tolist()], dtype=object)
        table = words[places].reshape(-1, 3)
        if numbered:
            table = np.column_stack([first + 1 + np.arange(len(rows)), table])
        yield (line * len(rows) % tuple(table.ravel().tolist())).encode()
