"""A plane grid's edges as a network of springs."""

import numpy as np
from scipy import sparse

from scrollmesh._support.arrays import Floats, Ints, Points, cross


def link_matrix(quads: Ints, weights: Floats) -> sparse.csr_array:
    """Build the symmetric matrix whose entry (i, j) is the weight of the edge from node i to j.

    `weights` has one for each side of each quad, and a shared side gets their sum.
    """
    ends = quads.ravel(), np.roll(quads, -1, axis=1).ravel()
    links = sparse.coo_array((weights.ravel(), ends), (quads.max() + 1,) * 2)
    return sparse.csr_array(links + links.T)


def spring_matrix(quads: Ints, nodes: Points) -> sparse.csr_array:
    """Laplace's operator, as (K·z)ᵢ = Σⱼ kᵢⱼ·(zᵢ − zⱼ) over the edges that meet at node i.

    Each cell gives an edge a stiffness in proportion to its area over the edge's length squared.
    On rectangles that is the five-point scheme.
    """
    corners = nodes[quads]
    areas = cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    links = link_matrix(quads, areas[:, None] / np.abs(corners - np.roll(corners, -1, 1)) ** 2)
    return sparse.csr_array(sparse.diags_array(links.sum(axis=1)) - links)
