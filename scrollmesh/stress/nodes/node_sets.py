"""The nodes of one load case: as one file has them, and when they are complete."""

from dataclasses import dataclass

from scrollmesh._support.arrays import Floats

PLACES, MOVES = ("x", "y", "z"), ("ux", "uy", "uz")
# The key of a displacement whose heading does not say along which axis it is.
DIRECTIONAL = "directional"
# Load cases and increments in one file.
MOST_CASES = 1000
TOO_MANY_CASES = f"it has over {MOST_CASES:,} load cases or increments. Export fewer of them."


@dataclass(frozen=True, eq=False)
class NodeSet:
    """What one file says of the nodes of one load case. It may lack some of the columns.

    `columns` has a value in m for each node, by keys such as "x" and "ux". `labels` has the nodes'
    numbers, or is empty. The other fields are as in `NodeTable`.
    """

    source: str
    columns: dict[str, Floats]
    labels: tuple[str, ...] = ()
    angle: float | None = None
    warnings: tuple[str, ...] = ()
    ends_step: bool = True

    def has(self, keys: tuple[str, ...]) -> bool:
        """Whether it has a column for each of these keys."""
        return all(key in self.columns for key in keys)


@dataclass(frozen=True, eq=False)
class NodeTable:
    """The nodes of one load case.

    `points` and `moves` have the shape (node, 3): x, y and z, in m. `angle` is the crank angle in
    rad, if the file gives it. `warnings` name what was left out of the file, or guessed.
    `ends_step` is False for an increment that a later one of the same step follows.
    """

    source: str
    points: Floats
    moves: Floats
    angle: float | None = None
    warnings: tuple[str, ...] = ()
    ends_step: bool = True
