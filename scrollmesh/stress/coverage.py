"""Finds the places on a face that a finite-element result leaves without nodes.

A mesh may be coarse, so a bare place is judged by how close the same file's nodes are elsewhere.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from scrollmesh._support.arrays import Floats, Points, nearest

# In radians: the most that a flank may turn between nodes, in any mesh.
_WIDEST_TURN = 0.8
# A space between a flank's nodes is a hole if it is so many times as long as the fifth longest.
_HOLE = 4
# How far a face may reach beyond its outermost nodes, as a fraction of its radius.
_OVERHANG = 0.1


def widest_turn(headings: Floats) -> Floats | None:
    """Return the two neighbours between which a flank turns too far, or None.

    `headings` are the rising wrap angles, in rad, of the flank's two ends and the nodes between.
    """
    turns = np.diff(headings)
    return headings[turns.argmax() :][:2] if turns.max() > _WIDEST_TURN else None


def longest_hole(headings: Floats, lengths: Floats, thickness: float) -> Floats | None:
    """Return the two neighbours that are far further apart than the flank's others, or None.

    `headings` are as for `widest_turn`, and `lengths` are their distances along the flank, in m. A
    space of up to twice the wall's `thickness` is never a hole.
    """
    spaces = np.diff(lengths)
    usual = np.sort(spaces)[-5:][0]
    is_hole = spaces.max() > max(_HOLE * usual, 2 * thickness)
    return headings[spaces.argmax() :][:2] if is_hole else None


def edge_spacing(edge: Points, plan: Points, above: Floats) -> float:
    """Estimate the spacing of the nodes along an edge of the wrap, where they are coarse, in m.

    `edge` has points along it. The nodes are at `plan`, and at the heights `above` that edge.
    """
    tree = KDTree(np.column_stack([plan.real, plan.imag, above]))
    distances, _ = tree.query(np.column_stack([edge.real, edge.imag, np.zeros(len(edge))]))
    return 2 * float(np.quantile(distances, 0.9))


def barest_point(known: Points, wanted: Points, edge: Points, spacing: float) -> complex | None:
    """Return the `wanted` point of a flat face that most lacks nodes, or None if none lacks them.

    Even the coarsest mesh has nodes on the `edge` where the face meets the flanks, about `spacing`
    apart. So a point is bare if the `known` nodes are further from it than that edge and one
    spacing more, or if it lies well outside all of them. All are x + iy, in m.
    """
    if not len(known):
        return complex(wanted[np.abs(wanted).argmin()])
    to_node, to_edge = (np.abs(wanted - each[nearest(each, wanted)]) for each in (known, edge))
    hull = shapely.convex_hull(shapely.multipoints(np.column_stack([known.real, known.imag])))
    outside = shapely.distance(hull, shapely.points(wanted.real, wanted.imag))
    excess = np.maximum(to_node - to_edge - spacing, outside - _OVERHANG * np.abs(wanted).max())
    return complex(wanted[excess.argmax()]) if excess.max() > 0 else None
