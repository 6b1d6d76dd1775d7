"""A plane grid of quadrilaterals, extruded along z into hexahedra."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints, Points
from scrollmesh._support.kernels import kernel


class Edges(NamedTuple):
    """Some edges of a plane grid.

    Attributes:
        quads: The number of each edge's quad.
        sides: Which of its four it is. Side k runs from corner k to the next.
    """

    quads: Ints
    sides: Ints

    @classmethod
    def along(cls, *runs: "tuple[Ints, Ints | int]") -> "Edges":
        """Join runs of edges.

        Args:
            *runs: Each is some quads, and the side of each or of all.

        Returns:
            Their edges, in that order.
        """
        return cls(*np.hstack([np.broadcast_arrays(*run) for run in runs]))

    def without(self, others: "Edges") -> "Edges":
        """Leave some edges out.

        Args:
            others: The edges to leave out.

        Returns:
            The rest, in their order.
        """
        kept = ~np.isin(4 * self.quads + self.sides, 4 * others.quads + others.sides)
        return Edges(self.quads[kept], self.sides[kept])


@dataclass(frozen=True, eq=False)
class Prisms:
    """A plane grid's connectivity and its layers, which never change. Nodes are given on demand.

    Layers vary fastest: cell = quad·layers + layer, and point = node·(layers + 1) + level. That
    keeps the solver's matrix narrow. This is a quad from above, and one of its cells:

        3 ---side 2--- 2          7 ------ 6
        |              |         /|       /|      level = layer + 1
      side 3         side 1     4 ------ 5 |
        |              |        | 3 -----|-2
        0 ---side 0--- 1        |/       |/       level = layer
                                0 ------ 1

    Attributes:
        quads: The four nodes of each quadrilateral, anticlockwise: (quad, 4).
        levels: The rising heights that bound the layers, in m: (layers + 1,).
        quad_blocks: The number of each quadrilateral's block: (quad,).
    """

    quads: Ints
    levels: Floats
    quad_blocks: Ints

    @property
    def layers(self) -> int:
        """How many cells stand on each quad."""
        return len(self.levels) - 1

    @property
    def cell_count(self) -> int:
        """The number of hexahedra."""
        return len(self.quads) * self.layers

    @cached_property
    def node_count(self) -> int:
        """The number of nodes in the plane."""
        return int(self.quads.max()) + 1

    @property
    def point_count(self) -> int:
        """The number of points on all levels."""
        return self.node_count * len(self.levels)

    @property
    def rim(self) -> Edges:
        """The edges on the grid's boundary, which have no quad beyond them."""
        return Edges(*np.nonzero(self.neighbours < 0))

    def edge_nodes(self, edges: Edges) -> tuple[Ints, Ints]:
        """Find the nodes at which some edges start and end. Their quads lie to the left.

        Args:
            edges: Any edges of this grid.

        Returns:
            The first node of each, and the second.
        """
        return self.quads[edges], self.quads[edges.quads, (edges.sides + 1) % 4]

    def in_sequence(self, edges: Edges, last_node: int) -> Edges:
        """Put a run of the rim's edges in order, so that each starts where the one before ends.

        Args:
            edges: An unbroken run, in any order. It may close on itself.
            last_node: The node at which it is to end.

        Returns:
            The same edges, in order.
        """
        starts, ends = self.edge_nodes(edges)
        ending_at, order = {node: k for k, node in enumerate(ends.tolist())}, []
        while last_node in ending_at:
            order.append(ending_at.pop(last_node))
            last_node = int(starts[order[-1]])
        return Edges(edges.quads[order[::-1]], edges.sides[order[::-1]])

    def rim_on(self, nodes: Ints) -> Edges:
        """Pick a stretch of the rim.

        Args:
            nodes: Numbers of nodes in the plane.

        Returns:
            The rim's edges that have both ends among them.
        """
        on = np.isin(self.quads, nodes)
        return Edges(*np.nonzero(on & np.roll(on, -1, axis=1) & (self.neighbours < 0)))

    @cached_property
    def neighbours(self) -> Ints:
        """The quad beyond each side of each quad, or −1 on the boundary: (quad, 4)."""
        start, end = self.quads.ravel(), np.roll(self.quads, -1, axis=1).ravel()
        keys = np.minimum(start, end) * (self.quads.max() + 1) + np.maximum(start, end)
        order = np.argsort(keys, kind="stable")
        shared = keys[order[1:]] == keys[order[:-1]]
        one, other = order[:-1][shared], order[1:][shared]
        beyond = np.full(len(keys), -1)
        beyond[one], beyond[other] = other // 4, one // 4
        return beyond.reshape(-1, 4)

    def covering_quads(self) -> Bools:
        """Mark about a quarter of the quads, such that every node belongs to one of them."""
        chosen, covered = np.zeros(len(self.quads), bool), [0] * self.node_count
        for most_covered in (0, 2, 3):
            for quad, (a, b, c, d) in enumerate(zip(*self.quads.T.tolist(), strict=True)):
                if covered[a] + covered[b] + covered[c] + covered[d] <= most_covered:
                    chosen[quad] = True
                    covered[a] = covered[b] = covered[c] = covered[d] = 1
        return chosen

    def hexahedra(self) -> Ints:
        """List each cell's points in VTK's order, the lower quad and then the upper: (cell, 8)."""
        lower = self.quads[:, None, :] * len(self.levels) + np.arange(self.layers)[:, None]
        return np.concatenate([lower, lower + 1], axis=2).reshape(-1, 8)

    def points(self, nodes: Points, out: Floats | None = None) -> Floats:
        """Repeat the plane's nodes on every level.

        Args:
            nodes: As x + iy, in m: (node_count,).
            out: A contiguous array to fill, in place of a new one.

        Returns:
            A row of x, y and z for each point, in m: (point_count, 3).
        """
        out = np.empty((nodes.size * len(self.levels), 3)) if out is None else out
        _extrude(nodes.ravel(), self.levels, out.reshape(nodes.size, -1))
        return out


@kernel()
def _extrude(nodes: Points, levels: Floats, columns: Floats) -> None:
    """Fill each node's row of `columns` with x, y and z for every level."""
    for i in range(len(nodes)):
        x, y = nodes[i].real, nodes[i].imag
        for k in range(len(levels)):
            columns[i, 3 * k], columns[i, 3 * k + 1], columns[i, 3 * k + 2] = x, y, levels[k]


def structured_quads(nodes: Ints) -> Ints:
    """List the quads of a right-handed (row, column) array of node numbers, row by row."""
    corners = [nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]]
    return np.stack(corners, axis=-1).reshape(-1, 4)
