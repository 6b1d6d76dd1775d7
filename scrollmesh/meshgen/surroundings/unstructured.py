"""Quadrilaterals for a region that no structured block fits.

gmsh meshes it at twice the size, and each of its cells is then split about its centre. That leaves
only quadrilaterals, and keeps the rim's nodes as they are given.
"""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh._support.gmsh_process import run_gmsh
from scrollmesh.meshgen.interior.springs import link_matrix
from scrollmesh.meshgen.quality.cell_quality import quad_jacobians

# One of gmsh's quadrilaterals with a flatter corner than this sine counts as two triangles.
_FLAT = 0.6
_SWEEPS = 12


@dataclass(frozen=True, eq=False)
class Filling:
    """The quads and nodes that fill a rim. The rim's own nodes come first."""

    quads: Ints
    nodes: Points
    rim_count: int

    @property
    def inner_nodes(self) -> Points:
        """The nodes that are not on the rim."""
        return self.nodes[self.rim_count :]

    def renumbered(self, rim: Ints, first_inner: int) -> Ints:
        """List the quads in a larger grid's node numbers: (quad, 4).

        `rim` has the numbers of the rim's nodes there. The others count up from `first_inner`.
        """
        return np.append(rim, first_inner + np.arange(len(self.inner_nodes)))[self.quads]


def fill_rim(rim: Points, product: str) -> Filling:
    """Fill a closed line of nodes with quads. `product` names the result in an error message.

    The rim runs anticlockwise, with an even count of nodes and its corners on even ones.
    """
    with TemporaryDirectory() as folder:
        run_gmsh(f"{__package__}.gmsh_kernel", rim[::2], folder, product)
        with np.load(Path(folder, "cells.npz")) as coarse:
            quads, nodes = _split(rim, coarse["nodes"], coarse["triangles"], coarse["quads"])
    return Filling(quads, _smoothed(quads, nodes, len(rim)), len(rim))


def _split(rim: Points, corners: Points, triangles: Ints, quads: Ints) -> tuple[Ints, Points]:
    """Split each of gmsh's coarse cells into quads about its centre. Return quads and nodes.

    `corners` are the coarse nodes, which `triangles` and `quads` index. `rim` is the fine boundary,
    whose even nodes are the first corners. Its nodes come first in the result.
    """
    cells: list[list[int]] = triangles.tolist()
    for quad, jacobian in zip(quads, quad_jacobians(corners, quads), strict=True):
        edges = np.diff(corners[quad], append=corners[quad[:1]])
        turns = np.angle(edges / np.roll(edges, 1))
        a, b, c, d = np.roll(quad, -int(turns.argmin())).tolist()
        cells += [[a, b, c, d]] if jacobian > _FLAT else [[a, b, c], [a, c, d]]

    count = len(rim) // 2
    nodes = [*rim, *corners[count:]]
    middles = {frozenset((2 * k, 2 * (k + 1) % len(rim))): 2 * k + 1 for k in range(count)}
    split = []
    for coarse in cells:
        cell = [k + min(k, count) for k in coarse]
        sides = []
        for start, end in zip(cell, cell[1:] + cell[:1], strict=True):
            sides.append(middles.setdefault(frozenset((start, end)), len(nodes)))
            if sides[-1] == len(nodes):
                nodes.append((nodes[start] + nodes[end]) / 2)
        split += [[cell[k], sides[k], len(nodes), sides[k - 1]] for k in range(len(cell))]
        nodes.append(sum(nodes[k] for k in sides) / len(sides))
    return np.array(split), np.array(nodes)


def _smoothed(quads: Ints, nodes: Points, rim_count: int) -> Points:
    """Move each inner node towards its neighbours' mean, unless that spoils a cell beside it.

    It returns all nodes after a few such sweeps. The first `rim_count` are the rim, and stay.
    """
    links = link_matrix(quads, np.ones(quads.shape))

    def worst_near(trial: Points) -> Floats:
        """Find the least scaled Jacobian of the quads round each of the `trial` nodes."""
        worst = np.ones(len(trial))
        np.minimum.at(worst, quads, quad_jacobians(trial, quads)[:, None])
        return worst

    for _ in range(_SWEEPS):
        moves = (links @ nodes / links.sum(axis=1) - nodes) / 2
        moves[:rim_count], enough = 0, np.minimum(worst_near(nodes), 0.8)
        while (spoilt := (worst_near(nodes + moves) < enough) & (moves != 0)).any():
            moves[spoilt] = 0
        nodes = nodes + moves
    return nodes
