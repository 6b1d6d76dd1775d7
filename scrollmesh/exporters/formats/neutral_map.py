"""NASA's neutral map file: the boundaries of structured blocks, and how the blocks join.

face     1, 2             3, 4             5, 6
lies at  k = 1, k = last  i = 1, i = last  j = 1, j = last
indices  i, j             j, k             k, i

NASA's nmf_to_cfl3dinput reads it by position: four lines of heading, the count of blocks, one line,
a row for each block, four more lines, and then only rows, whose numbers start after column 20.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from scrollmesh._support.arrays import Bools, Ints
from scrollmesh.meshgen.topology.faces import Faces
from scrollmesh.meshgen.topology.prisms import structured_quads

_RULE = "# " + "-" * 70
# A block's number and the number of one of its faces, both from 1.
_Face = tuple[int, int]
# The first and last node of each of a face's two indices, from 0.
_Window = tuple[int, int, int, int]


def neutral_map(blocks: list[Ints], boundaries: Mapping[str, Faces]) -> str:
    """Build the text of the neutral map file, for blocks of point numbers and named boundaries."""
    lines = ["# Neutral map file, from scrollmesh", _RULE, "# Block# IDIM JDIM KDIM", _RULE]
    lines += [str(len(blocks)), ""]
    lines += [_words(number, *block.shape) for number, block in enumerate(blocks, 1)]
    lines += ["", _RULE, _row("# Type", "B1 F1 S1 E1 S2 E2 B2 F2 S1 E1 S2 E2 Swap"), _RULE]
    sheets = {
        (number, face): sheet
        for number, block in enumerate(blocks, 1)
        for face, sheet in enumerate(_block_faces(block), 1)
    }
    keys = {face: _quad_keys(structured_quads(sheet)) for face, sheet in sheets.items()}
    named = {name: _quad_keys(faces.points) for name, faces in boundaries.items()}

    def shared(face: _Face, others: Ints) -> Iterator[_Window]:
        """The rectangles of a block's face whose quads have one of the keys `others`."""
        return _windows(np.isin(keys[face], others).reshape(len(sheets[face]) - 1, -1))

    for face in sheets:
        for name, quads in named.items():
            lines += [_row(name, *_window_numbers(face, window)) for window in shared(face, quads)]
        for other in (other for other in sheets if other[0] > face[0]):
            for window in shared(face, keys[other]):
                image, swap = _matching_window(sheets[face], window, sheets[other])
                lines += [
                    _row(
                        "ONE_TO_ONE",
                        *_window_numbers(face, window),
                        *_window_numbers(other, image),
                        swap,
                    )
                ]
    return "\n".join(lines) + "\n"


def _block_faces(block: Ints) -> list[Ints]:
    """The point numbers on a block's six faces, in the order of the module's table."""
    return [block[:, :, 0], block[:, :, -1], block[0], block[-1], block[:, 0].T, block[:, -1].T]


def _quad_keys(quads: Ints) -> Ints:
    """One integer that identifies each quad, whichever way round its nodes run.

    It is made from the diagonal that starts at the quad's lowest node.
    """
    rows, lowest = np.arange(len(quads)), quads.argmin(axis=1)
    return np.asarray(quads[rows, lowest] << 32 | quads[rows, (lowest + 2) % 4])


def _windows(left: Bools) -> Iterator[_Window]:
    """Yield rectangles that tile the marked quads, and clear the marks in `left`.

    Round a conformal pipe, the plate takes four.

    `left` is a mask of a block's face: (row, column). Each rectangle is its first and last row of
    nodes, and then its first and last column, from 0.
    """
    while left.any():
        row, column = divmod(int(left.argmax()), left.shape[1])
        right = column + int(np.append(left[row, column:], False).argmin())
        bottom = row + int(np.append(left[row:, column:right].all(axis=1), False).argmin())
        left[row:bottom, column:right] = False
        yield row, bottom, column, right


def _matching_window(sheet: Ints, window: _Window, other: Ints) -> tuple[_Window, str]:
    """Find where a rectangle of one block's face lies on the `other` face, which shares its points.

    `sheet` and `other` hold the two faces' point numbers. A window is the first and last node of
    each index. It also returns "TRUE" if the two indices change places, or else "FALSE".
    """
    row, bottom, column, right = window
    start, turn, end = (
        np.argwhere(other == sheet[corner])[0].tolist()
        for corner in ((row, column), (bottom, column), (bottom, right))
    )
    return (start[0], end[0], start[1], end[1]), "TRUE" if start[0] == turn[0] else "FALSE"


def _window_numbers(face: _Face, window: _Window) -> tuple[int, ...]:
    """The six numbers that name a window in the file: block, face, and two ranges, from 1."""
    return (*face, *(index + 1 for index in window))


def _row(kind: str, *items: object) -> str:
    """Format a row of the file: its type, padded to column 20, and then its items."""
    return f"{kind:<20} {_words(*items)}"


def _words(*items: object) -> str:
    """Join the items with spaces."""
    return " ".join(map(str, items))
