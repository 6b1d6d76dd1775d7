"""A mesh of quadratic tetrahedra: its surface, and interpolation at any point.

The ten nodes of an element are numbered as in CalculiX, but from 0:

                3                 4 lies between 0 and 1     7 between 0 and 3
              / | \\               5 lies between 1 and 2     8 between 1 and 3
             0--|--2              6 lies between 2 and 0     9 between 2 and 3
              \\ | /
                1
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from scrollmesh._support.arrays import Bools, Floats, Ints

# The corners at the ends of the edge on which each of the nodes 4 to 9 lies.
EDGES = np.array([[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]])
# The corners and then the middle nodes of CalculiX's four sides. They run clockwise from outside.
_SIDES = np.array([[0, 1, 2, 4, 5, 6], [0, 3, 1, 7, 8, 4], [1, 3, 2, 8, 9, 5], [2, 3, 0, 9, 7, 6]])
# Four flat triangles that make up a side, anticlockwise from outside.
_QUARTERS = np.array([[0, 5, 3], [3, 4, 1], [5, 2, 4], [3, 5, 4]])
# The nodes' order in an element's mirror image.
_MIRRORED = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]
# How many near elements are tried for a point, and in how many of those the curvature counts.
_NEAR, _CURVED = 24, 4
# In elements: how far outside its best element a point may lie before more are tried, and how far
# beyond the surface a field is continued with its curvature.
_OUTSIDE, _BEYOND = 0.05, 0.3
# In m: how closely a point must be found in a curved element.
_MISS = 1e-6


@dataclass(frozen=True, eq=False)
class Skin:
    """The elements' sides that lie on the surface.

    Attributes:
        elements: The element that each belongs to: (side,).
        numbers: Which of that element's sides it is, from 0: (side,).
        nodes: Its three corners and its three middle nodes: (side, 6).
        triangles: The nodes of its four flat quarters, anticlockwise from outside: (side, 4, 3).
        vectors: Each quarter's area times its outward normal, in m²: (side, 4, axis).
        centres: Each quarter's centre, in m: (side, 4, axis).
    """

    elements: Ints
    numbers: Ints
    nodes: Ints
    triangles: Ints
    vectors: Floats
    centres: Floats

    @cached_property
    def areas(self) -> Floats:
        """Each side's area in m², with its curvature."""
        quarters = np.linalg.norm(self.vectors, axis=2).sum(axis=1)
        # What the flat quarters miss falls with the square of their size.
        return np.asarray(quarters + (quarters - np.linalg.norm(self.vectors.sum(1), axis=1)) / 3)

    @cached_property
    def normals(self) -> Floats:
        """Each side's mean outward direction, as a unit vector."""
        vectors = self.vectors.sum(axis=1)
        return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))

    def means(self, values: Floats) -> Floats:
        """Average the nodes' `values` over each side. The corners have no weight in that mean."""
        return np.asarray(values[self.nodes[:, 3:]].mean(axis=1))


@dataclass(frozen=True, eq=False)
class Tetrahedra:
    """A solid's mesh. `nodes` is (node, axis) in m, and `cells` is (element, 10)."""

    nodes: Floats
    cells: Ints

    def moved(self, matrix: Floats, shift: Floats) -> "Tetrahedra":
        """Copy the mesh with each node x at matrix·x + shift. A mirror image stays valid."""
        cells = self.cells[:, _MIRRORED] if np.linalg.det(matrix) < 0 else self.cells
        return Tetrahedra(self.nodes @ matrix.T + shift, cells)

    @cached_property
    def skin(self) -> Skin:
        """The sides that only one element has."""
        sides = self.cells[:, _SIDES].reshape(-1, 6)
        _, first, count = np.unique(
            np.sort(sides[:, :3]), axis=0, return_index=True, return_counts=True
        )
        outside = first[count == 1]
        triangles = sides[outside][:, _QUARTERS]
        a, b, c = np.moveaxis(self.nodes[triangles], 2, 0)
        vectors, centres = np.cross(b - a, c - a) / 2, (a + b + c) / 3
        return Skin(outside // 4, outside % 4, sides[outside], triangles, vectors, centres)

    def sampler(self, points: Floats) -> csr_array:
        """Build the matrix that interpolates the nodes' values to `points`: (point, node).

        Its transpose spreads forces at those points over the nodes. A point that lies outside the
        solid gets the values of the element beside it, continued to there.
        """
        elements, shares = self._locate(points)
        weights, cells = _shapes(shares), self.cells[elements]
        misses = np.linalg.norm(
            np.einsum("pk,pka->pa", weights, self.nodes[cells]) - points, axis=1
        )
        # Where the curved element cannot be continued, its corners still give even growth exactly.
        for k in np.flatnonzero((misses > _MISS) | (shares.min(axis=1) < -_BEYOND)):
            weights[k] = np.append(self._inverses[elements[k]] @ [*points[k], 1], np.zeros(6))
        rows = np.arange(len(points)).repeat(10)
        entries = weights.ravel(), (rows, cells.ravel())
        return csr_array(entries, shape=(len(points), len(self.nodes)))

    def contains(self, points: Floats) -> Bools:
        """Tell for each of `points`, (point, axis), whether it lies in the solid."""
        return np.asarray(self._locate(points)[1].min(axis=1) > -1e-6)

    @cached_property
    def _tree(self) -> KDTree:
        """The search tree of the elements' centres."""
        return KDTree(self.nodes[self.cells[:, :4]].mean(axis=1))

    @cached_property
    def _inverses(self) -> Floats:
        """For each straight element, the matrix from (x, y, z, 1) to its corners' shares."""
        corners = np.insert(self.nodes[self.cells[:, :4]], 3, 1.0, axis=2)
        return np.asarray(np.linalg.inv(corners.transpose(0, 2, 1)))

    def _locate(self, points: Floats) -> tuple[Ints, Floats]:
        """Find the element that holds each point, and the point's four volume coordinates in it."""
        elements, shares = self._search(points, _NEAR)
        # Beside many small elements, the large one that holds a point is not among the nearest.
        for part in np.array_split(np.flatnonzero(shares.min(axis=1) < -_OUTSIDE), 8):
            elements[part], shares[part] = self._search(points[part], 8 * _NEAR)
        return elements, shares

    def _search(self, points: Floats, count: int) -> tuple[Ints, Floats]:
        """Do the work of `_locate` among the `count` elements that are nearest to each point."""
        near = np.asarray(self._tree.query(points, range(1, min(count, len(self.cells)) + 1))[1])
        ones, rows = np.insert(points, 3, 1.0, axis=1), np.arange(len(points))
        shares = np.einsum("pnij,pj->pni", self._inverses[near], ones)
        best = np.argsort(-shares.min(axis=2), axis=1, kind="stable")[:, :_CURVED]
        near, straight = near[rows[:, None], best], shares[rows[:, None], best]
        nodes, inverses = self.nodes[self.cells[near]], self._inverses[near][..., :3]
        shares, steps = straight, np.zeros_like(straight)
        for _ in range(8):
            misses = points[:, None] - np.einsum("pnk,pnka->pna", _shapes(shares), nodes)
            steps = np.einsum("pnia,pna->pni", inverses, misses)
            shares = shares + np.clip(steps, -0.3, 0.3)
        # Far from a curved element this does not converge, and the straight one is the better.
        has_failed = np.abs(steps).max(axis=2) > 1e-2
        shares = np.where(has_failed[..., None], straight, shares)
        chosen = (shares.min(axis=2) - 0.1 * has_failed).argmax(axis=1)
        return near[rows, chosen], shares[rows, chosen]


def _shapes(shares: Floats) -> Floats:
    """The ten shape functions at these volume coordinates, which are on the last axis."""
    middles = 4 * shares[..., EDGES[:, 0]] * shares[..., EDGES[:, 1]]
    return np.concatenate([shares * (2 * shares - 1), middles], axis=-1)
