"""The collar of a tip film: a band just inside a wrap's outline, on the channel's own rows.

    channel  |  |       |  :       |       :  |       |  |  next channel
             edge  inner      the middle       inner  edge
             `- collar -'                      `- collar -'

The collar joins the channel face to face, so its rows travel with the contacts. The step in
pressure at a contact is smooth by the time it reaches the middle, which stays with the wrap.
"""

import numpy as np
import scipy  # Its parts load on first use.

from scrollmesh._support.arrays import Floats, Points, dot

# Where the collar's nodes lie, as shares of its depth: from the inside out to the flank.
COLUMNS = np.array([1.0, 0.2, 0.0])


def collar_nodes(flank: Points, depth: float) -> Points:
    """Lay a collar along a wall that has the metal on its right.

    Args:
        flank: The wall's nodes, as x + iy in m.
        depth: How far the collar reaches into the metal, in m, wherever there is room.

    Returns:
        The nodes as (row, column). The last column is the wall itself.
    """
    normals = inward_normals(flank)
    reach = normals * collar_depths(flank, normals, depth)
    return np.asarray(flank[:, None] + np.outer(reach, COLUMNS))


def inward_normals(wall: Points) -> Points:
    """Find the unit normals to the right of a line of nodes. They are exact on a circle."""
    steps = np.diff(wall)
    ratios = np.abs(steps[:-1] / steps[1:])
    tangents = np.concatenate([steps[:1], steps[1:] * ratios + steps[:-1] / ratios, steps[-1:]])
    return np.asarray(-1j * tangents / np.abs(tangents))


def collar_depths(wall: Points, normals: Points, depth: float) -> Floats:
    """Find how far each node of a wall may move into the metal, along its normal, in m.

    It is `depth`, or less in a tight nose: at most half the radius of the largest circle within the
    wall that touches it at the node. Such radii never cross, so no cell can fold.
    """
    tree = scipy.spatial.KDTree(np.column_stack([wall.real, wall.imag]))
    pairs = tree.query_pairs(4 * depth, output_type="ndarray")
    own, other = np.vstack([pairs, pairs[:, ::-1]]).T
    chords = wall[other] - wall[own]
    curvatures = np.full(len(wall), 1 / (2 * depth))
    np.maximum.at(curvatures, own, 2 * dot(chords, normals[own]) / np.abs(chords) ** 2)
    return np.asarray(1 / (2 * curvatures))
