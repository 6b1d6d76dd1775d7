"""A plane of nodes as a bare text list, the only form in which v1912 reads boundary data."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.arrays import Floats, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.openfoam.axes import Axes

_OPEN, _CLOSE, _SPACE, _NEWLINE, _MINUS, _ZERO = b"() \n-0"
_EXPONENT_BACKWARDS = tuple(reversed(b"e-12"))
# Bytes in a row of three numbers of 64 bits, each with its sign and its exponent.
_LONGEST_ROW = 80
# Unsigned, as numba then needs no extra code for a negative index or a negative quotient.
_ONE, _TEN = np.uint64(1), np.uint64(10)


def write_nodes(path: Path, nodes: Points, axes: Axes, heights: Floats | float = 0.0) -> None:
    """Write plane vectors x + iy, with their `heights`, as a list in the solver's axes.

    Each number is a whole count of 1e-12, such as picometres, since that is quickest to format.
    `heights` are the z of each. All go into one flat list, whatever the shape of `nodes`.
    """
    rows, (x, y, z) = np.empty((nodes.size, 3)), axes.columns
    rows[:, x], rows[:, y], rows[:, z] = nodes.real, nodes.imag, heights
    text = np.empty(_LONGEST_ROW * nodes.size, np.uint8)
    start = _format(rows, text)
    with path.open("wb") as file:
        file.writelines([b"%d\n(\n" % nodes.size, text[start:].data, b")\n"])


@kernel()
def _format(rows: Floats, text: NDArray[np.uint8]) -> int:
    """Write a line "(x y z)" for each row into the end of `text`, and return where they start.

    It writes backwards, since division gives a number's last digit first.
    """
    at = np.uint64(len(text) - 1)
    for row in range(len(rows) - 1, -1, -1):
        text[at], text[at - _ONE], at = _NEWLINE, _CLOSE, at - _ONE - _ONE
        for column in range(2, -1, -1):
            value = round(rows[row, column] * 1e12)
            if value:
                for letter in _EXPONENT_BACKWARDS:
                    text[at], at = letter, at - _ONE
            left = np.uint64(abs(value))
            while True:
                text[at], at, left = _ZERO + left % _TEN, at - _ONE, left // _TEN
                if not left:
                    break
            if value < 0:
                text[at], at = _MINUS, at - _ONE
            text[at], at = _SPACE if column else _OPEN, at - _ONE
    return np.int64(at + _ONE)  # type: ignore[return-value]


def read_nodes(path: Path, axes: Axes) -> Points:
    """Read a file that `write_nodes` wrote, as x + iy in the machine's axes."""
    try:
        words = path.read_bytes().replace(b"(", b" ").replace(b")", b" ").split()
        x, y, _ = axes.from_solver(np.array(words[1:], dtype=float).reshape(int(words[0]), 3)).T
    except (OSError, ValueError, IndexError):
        raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None
    return np.asarray(x + 1j * y)
