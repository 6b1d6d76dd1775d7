"""Wraps with metal taken off their flanks, or added.

An offset d(φ) changes a flank's support function by h = ±d, so that

    Δz = (h′ − i·h)·exp(iφ),    Δρ = h + h″.

A flank must go on bending one way, so a step in d is blended, and d fades out into the nose.
"""

import math
from dataclasses import replace

import numpy as np

from scrollmesh._support.arrays import Floats, cross
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.wrap import Wrap

# In radians: between samples, between knots, the least blend's standard deviation, and the fade.
_STEP, _KNOT_STEP, _BLEND, _FADE = 0.01, 0.08, 0.04, 0.5
# The fade changes the radius of curvature by 25 offsets, so it starts where the radius is 50.
_ROOM = 50
# The share of the radius of curvature that must remain after a blend.
_LEAST_RADIUS = 0.4


def offset_at(offsets: Offsets | None, face: str, headings: Floats | float) -> Floats:
    """The offset that the case gives a face, such as "fixed_inner", at these headings, in m.

    An offset is the depth of metal taken off. A heading is a wrap angle, in rad. The case's table
    is interpolated, with no smoothing. The result is 0 for a face with no offsets.
    """
    return np.asarray(np.interp(headings, *(offsets or Offsets()).table(face)), dtype=float)


def offset_wrap(wrap: Wrap, offsets: Offsets, name: str) -> Wrap:
    """Return the wrap with both flanks moved by their offsets. `name` is "fixed" or "orbiting"."""
    inner, outer = (
        _offset_flank(flank, wrap.end_angle, sign, offsets, f"{name}_{face}")
        for flank, sign, face in ((wrap.inner, 1, "inner"), (wrap.outer, -1, "outer"))
    )
    return replace(wrap, inner=inner, outer=outer, as_drawn=wrap)


def applied_offsets(wrap: Wrap, face: str, headings: Floats) -> Floats:
    """Measure how much metal was really taken off a wrap's "inner" or "outer" flank, in m.

    These are the case's offsets after smoothing, at `headings` (wrap angles, in rad). They are 0
    for a wrap that does not come from `offset_wrap`.
    """
    moved = getattr(wrap, face).point(headings)
    moved -= getattr(wrap.as_drawn or wrap, face).point(headings)
    return cross(moved, np.exp(1j * headings)) * (1 if face == "inner" else -1)


def _offset_flank(flank: Flank, end: float, sign: int, offsets: Offsets, face: str) -> Flank:
    """Move one flank by a face's offsets, smoothed until the flank still bends one way only.

    An offset is the depth of metal taken off, and fades to 0 towards the nose. `face` is a name
    such as "fixed_inner". `end` is the wrap's end angle, in rad. `sign` is 1 for an inner flank,
    and −1 for an outer one.
    """
    if not offsets.has(face):
        return flank
    # The first piece stays as it is, as it gives the nose's radius.
    headings = np.arange(flank.start_heading + 2 * _STEP, end + 1, _STEP)
    radii, blend = flank.radius(headings), _BLEND
    tight = np.flatnonzero(radii < _ROOM * np.abs(offset_at(offsets, face, headings)))
    first = int(tight[headings[tight] < end - math.tau].max(initial=-1)) + 1
    headings, radii = headings[first:], radii[first:]
    while True:
        fade = np.clip((headings - headings[0]) / max(_FADE, 3 * blend), 0, 1)
        support = sign * _blended(offsets, face, headings, blend) * fade**2 * (3 - 2 * fade)
        slope = np.append(0.0, np.gradient(support, _STEP)[1:])
        knots = slice(None, None, round(_KNOT_STEP / _STEP))
        moves = (slope - 1j * support) * np.exp(1j * headings)
        change = Flank.through(headings[knots], moves[knots])
        if (radii + change.radius(headings) >= _LEAST_RADIUS * radii).all() or blend > 1:
            return Flank.summed(flank.origin, flank.lead, [(1, flank), (1, change)])
        blend *= 1.4


def _blended(offsets: Offsets, face: str, headings: Floats, blend: float) -> Floats:
    """Smooth the offsets of a face, such as "fixed_inner", and return one for each heading, in m.

    An offset is the depth of metal taken off. `headings` are wrap angles that must rise in even
    steps of `_STEP`: only the first and their number are used. `blend` is the standard deviation of
    the smoothing Gaussian, in rad.
    """
    reach = math.ceil(4 * blend / _STEP)
    weights = np.exp(-((_STEP * np.arange(-reach, reach + 1) / blend) ** 2) / 2)
    longer = headings[0] + _STEP * np.arange(-reach, len(headings) + reach)
    return np.convolve(offset_at(offsets, face, longer), weights / weights.sum(), mode="valid")
