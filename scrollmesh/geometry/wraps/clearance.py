"""How near a wrap's nose comes to the other wrap."""

import math

import numpy as np

from scrollmesh._support.arrays import Bools, Points
from scrollmesh.geometry.wraps.wrap import Wrap


def nose_clearance(
    wrap: Wrap, orbit_radius: float, other: Wrap | None = None
) -> tuple[float, complex]:
    """The least gap over a revolution between `wrap`'s nose and the `other` wrap, and its place.

    The gap is in m, and is negative if they collide. By default `other` is a copy of `wrap`.

    The orbit takes every direction, so this is the distance between the concentric wraps less
    the orbit radius. Sampling the nose can only overstate it, by less than a micrometre.
    """
    other = other or wrap
    seal, flanks = max(wrap.involute_seal, other.involute_seal), (other.inner, other.outer)
    lines = [wrap.inner.polyline(seal, 0.01), wrap.outer.polyline(seal - math.pi, 0.01)]
    # A straight part turns too little for steps of heading to sample it.
    filled = [np.linspace(line[:-1], line[1:], 50)[:, _is_long(line)].ravel() for line in lines]
    nose = np.concatenate([*lines, *filled]).astype(complex)
    distances = np.minimum(*(flank.distance(-nose, seal + math.pi) for flank in flanks))
    return float(distances.min()) - orbit_radius, complex(nose[distances.argmin()])


def _is_long(line: Points) -> Bools:
    """Mark a polyline's steps that need more points: the first, and any that is very long.

    The first is the nose's straight part. There is one mark fewer than there are points.
    """
    steps = np.abs(np.diff(line))
    return np.append(True, steps[1:] > 0.05 * np.abs(line).max())
