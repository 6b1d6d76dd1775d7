"""A plane of nodes as a bare text list, the only form in which v1912 reads boundary data."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh._support.kernels import kernel
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.openfoam.axes import Axes

_OPEN, _CLOSE, _SPACE, _NEWLINE, _MINUS, _ZERO = b"() \n-0"
_EXPONENT = tuple(b"e-12")


def write_nodes(path: Path, nodes: Points, axes: Axes, heights: Floats | float = 0.0) -> None:
    """In whole picometres, which format fastest."""
    columns = np.broadcast_arrays(nodes.real, nodes.imag, heights)
    rows = _format(np.rint(axes.to_solver(np.column_stack(columns)) * 1e12).astype(np.int64))
    with path.open("wb") as file:
        file.writelines([b"%d\n(\n" % nodes.size, rows.data, b")\n"])


@kernel()
def _format(picometres: Ints) -> NDArray[np.uint8]:
    text, end = np.empty(80 * len(picometres), np.uint8), 0
    for row in range(len(picometres)):
        for column in range(3):
            value = picometres[row, column]
            text[end], end = _SPACE if column else _OPEN, end + 1
            if value < 0:
                text[end], end = _MINUS, end + 1
            start, left = end, np.uint64(abs(value))
            while left or end == start:
                text[end], end = _ZERO + int(left % np.uint64(10)), end + 1
                left //= np.uint64(10)
            for k in range((end - start) // 2):
                text[start + k], text[end - 1 - k] = text[end - 1 - k], text[start + k]
            if value:
                for letter in _EXPONENT:
                    text[end], end = letter, end + 1
        text[end], text[end + 1], end = _CLOSE, _NEWLINE, end + 2
    return text[:end]


def read_nodes(path: Path, axes: Axes) -> Points:
    try:
        words = path.read_bytes().replace(b"(", b" ").replace(b")", b" ").split()
        x, y, _ = axes.from_solver(np.array(words[1:], dtype=float).reshape(int(words[0]), 3)).T
    except (OSError, ValueError, IndexError):
        raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None
    return np.asarray(x + 1j * y)
