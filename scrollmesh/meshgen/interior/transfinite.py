"""Transfinite interpolation: a block's inside from its four edges (Gordon and Hall, 1973)."""

import numpy as np

from scrollmesh._support.arrays import Floats, Points


def match_ends(surface: Points, first: Points, last: Points, blend: Floats) -> Points:
    """Bend a surface of nodes to given first and last rows: the Boolean sum with their blend.

    Rows 0 and −1 of the result are `first` and `last`. `blend` rises from 0 to 1 over the rows.
    """
    weight = blend[:, None]
    return np.asarray(surface + (1 - weight) * (first - surface[0]) + weight * (last - surface[-1]))


def fill_block(
    bottom: Points, top: Points, first: Points, last: Points, along: Floats, across: Floats
) -> Points:
    """Fill a block from its four edges, bilinearly, as in Karagiorgis (1998), section 4.4.2.1.

    With u = `along` and v = `across`, each from 0 to 1,

        P(u, v) = (1 − v)·bottom(u) + v·top(u)
        z(u, v) = P(u, v) + (1 − u)·(first(v) − P(0, v)) + u·(last(v) − P(1, v)).

    Rows 0 and −1 of the result are `first` and `last`, and columns 0 and −1 `bottom` and `top`.
    """
    return match_ends(np.outer(bottom, 1 - across) + np.outer(top, across), first, last, along)
