"""Finds the wrap in the mesh of a user's solid, and checks that it is the case's.

The shaft must lie along z. The solid may stand as `solids` or the drawing of `machine.points` has
it, with or without the orbit's shift, at any height and either way up.
"""

import math
from collections.abc import Iterator

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Points
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.stress.elements.tetrahedra import Tetrahedra
from scrollmesh.stress.surfaces import thinnest

# In wall thicknesses: how far the solid's faces may lie from the case's.
_TOLERANCE = 0.05
# In radians, between the places at which a flank is checked.
_STEP = 0.05


def place_solid(mesh: Tetrahedra, scroll: Scroll, number: int) -> Tetrahedra:
    """Move the mesh of scroll `number` into its own frame. A misfit is a ValueError."""
    tolerance, height = (
        _TOLERANCE * thinnest(scroll),
        scroll.machine.height - scroll.machine.tip_gap,
    )
    points, is_metal = _probes(scroll, number, tolerance)
    tries: list[tuple[int, int, Floats, Floats, Floats]] = []
    for up, level in _plate_faces(mesh, height, tolerance):
        for turn, origin in _plans(scroll, number):
            matrix, shift = np.diag([*turn, up]), np.array([origin.real, origin.imag, level])
            placed = points @ matrix + shift
            # A few probes are enough to tell a wrong position.
            wrong = mesh.contains(placed[::29]) != is_metal[::29]
            tries.append((int(wrong.sum()), len(tries), matrix, shift, placed))
    if not tries:
        raise ValueError(
            f"it has no wrap that stands {height / 1e-3:.5g} mm high on a flat plate, along z. "
            "That is machine.height less machine.tip_gap. Check those, and lay the shaft along z."
        )
    *_, matrix, shift, placed = min(tries)
    # One coarse element may miss a curved flank, so a fault must show at two places and heights.
    wrong = (mesh.contains(placed) != is_metal).reshape(-1, 2).all(axis=1)
    if (twice := wrong[1:] & wrong[:-1]).any():
        first = 2 * int(twice.argmax())
        x, y, z = placed[first] / 1e-3
        fault = "lacks the wrap's metal" if is_metal[first] else "has metal in the channel"
        raise ValueError(
            f"it does not match the case's {NAMES[number]} wrap to {tolerance / 1e-3:.2g} mm, at "
            f"{wrong.sum()} of {len(wrong)} places. It {fault} near ({x:z.1f}, {y:z.1f}, {z:z.1f}) "
            "mm. Check that it is this scroll, and lay it where `scrollmesh solids` does."
        )
    return mesh.moved(matrix, -matrix @ shift)


def _plate_faces(mesh: Tetrahedra, height: float, tolerance: float) -> Iterator[tuple[int, float]]:
    """Yield each flat level with another at the wrap's `height` above it: the sign of up, and z."""
    skin = mesh.skin
    for up in (1, -1):
        flat = skin.normals[:, 2] * up > 1 - 1e-6
        levels = np.unique(skin.centres[flat, 0, 2].round(7))
        has_tip = np.abs(levels[:, None] + up * height - levels) < tolerance
        yield from ((up, float(level)) for level in levels[has_tip.any(axis=1)])


def _plans(scroll: Scroll, number: int) -> Iterator[tuple[tuple[int, int], complex]]:
    """Yield each position that the scroll may have in plan: the signs of x and y, its origin."""
    places = [0j, complex(scroll.offset(0.0))][: number + 1]
    origins = dict.fromkeys([*places, *(complex(scroll.placement.drawn(at)) for at in places)])
    for turn in ((1, 1), (-1, -1), (1, -1), (-1, 1)):
        yield from ((turn, origin) for origin in origins)


def _probes(scroll: Scroll, number: int, depth: float) -> tuple[Floats, Bools]:
    """Lay points `depth` to each side of the flanks that seal, and say which must be in metal.

    They are (point, axis) in the scroll's own frame. The rest of an outer flank may be missing, as
    a fixed wrap often runs into a thick outer wall. Fillets and chamfers are left room.
    """
    wrap, machine = scroll.sides[number].own, scroll.machine
    plans: list[tuple[Points, bool]] = []
    for flank, side, lag, sign in (
        (wrap.inner, scroll.sides[number], 0.0, 1),
        (wrap.outer, scroll.sides[1 - number], math.pi, -1),
    ):
        headings = np.arange(side.last_seal + _STEP, side.end_angle - _STEP, _STEP) - lag
        # Elements cut the corners of a tight nose.
        headings = headings[flank.radius(headings) > 20 * depth]
        into_gas = sign * 1j * np.exp(1j * headings)
        for distance in (-depth, depth, machine.orbit_radius):
            plans.append((flank.point(headings) + distance * into_gas, distance < 0))
    plan = np.concatenate([points for points, _ in plans])
    is_metal = np.concatenate([np.full(len(points), metal) for points, metal in plans])
    rises = machine.height * np.array([0.25, 0.75])
    points = np.column_stack([plan.real.repeat(2), plan.imag.repeat(2), np.tile(rises, len(plan))])
    return points, is_metal.repeat(2)
