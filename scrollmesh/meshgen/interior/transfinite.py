"""Transfinite interpolation: a block's inside from its four edges (Gordon and Hall, 1973)."""

import numpy as np

from scrollmesh._support.arrays import Floats, Points


def match_ends(surface: Points, first: Points, last: Points, blend: Floats) -> Points:
    """The Boolean sum of `surface`, which spans two edges, and a blend of the other two.

    Rows 0 and −1 of the result are `first` and `last`. `blend` rises from 0 to 1 over the rows.
    """
    weight = blend[:, None]
    return np.asarray(surface + (1 - weight) * (first - surface[0]) + weight * (last - surface[-1]))


def fill_block(
    bottom: Points, top: Points, first: Points, last: Points, along: Floats, across: Floats
) -> Points:
    """The bilinear interpolant. Columns 0 and −1 of the result are `bottom` and `top`."""
    return match_ends(np.outer(bottom, 1 - across) + np.outer(top, across), first, last, along)
