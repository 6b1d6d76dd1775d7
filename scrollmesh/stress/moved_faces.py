"""How far each face of one scroll moves in a finite-element result, in the scroll's own frame."""

import math

import numpy as np
from scipy.spatial import QhullError

from scrollmesh._support.arrays import Floats, Ints, Points, dot, nearest
from scrollmesh._support.scattered import interpolate
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.chamber.running.metal import HEIGHTS
from scrollmesh.errors import InputError
from scrollmesh.geometry.wraps.tip_shares import foot
from scrollmesh.stress.coverage import barest_point, edge_spacing, longest_hole, widest_turn
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.nodes.node_sets import NodeTable
from scrollmesh.stress.surfaces import thinnest

# In wall thicknesses: how far from a face its nodes may lie, and how far they may move.
_NEAR, _LARGEST_MOVE = 0.04, 0.25
# So many nodes in the channel are another body, and no stray ones.
_INTRUDERS = 10
_REMEDY = (
    "Export the nodes of the whole scroll, and check --unit and --frame, and that the scroll "
    "lies where `scrollmesh solids` puts it."
)


class MovedScroll:
    """One scroll's displacements in one load case, interpolated linearly between the nodes."""

    def __init__(self, stand: Stand, table: NodeTable) -> None:
        scroll, self._name, self._source = stand.scroll, NAMES[stand.number], table.source
        self._stand, self._thickness = stand, thinnest(scroll)
        self._wrap, self._near = scroll.sides[stand.number].own, _NEAR * self._thickness
        self._height = scroll.machine.height - scroll.machine.tip_gap
        self._plan, self._rise = stand.own_points(table.points)
        self._slide, self._lift = stand.own_vectors(table.moves)
        if (size := np.abs(table.moves).max()) > _LARGEST_MOVE * self._thickness:
            raise InputError(
                f"{table.source}: a node moves by {size / 1e-3:.4g} mm, which is no longer a "
                "clearance. Check the unit, and that the model has supports for the scroll."
            )

    def flank(self, face: str, headings: Floats) -> Floats:
        """How far the "inner" or "outer" flank moves into its wall, which widens the gap.

        The result is in m. It has a row for each of `headings`, which are wrap angles in rad, and a
        column for each of the even `HEIGHTS` from root to tip.
        """
        flank, end = getattr(self._wrap, face), self._wrap.end_angle
        beside = np.flatnonzero(
            np.abs(self._rise - self._height / 2) < self._height / 2 + self._near
        )
        feet, distances = foot(flank, self._plan[beside], end)
        nodes, found = beside[distances < self._near], feet[distances < self._near]
        rises = self._rise[nodes]
        self._check_flank(face, found, rises)
        if face == "inner":
            self._check_channel(beside, feet)
        losses = dot(self._slide[nodes], 1j * np.exp(1j * found)) * (1 if face == "outer" else -1)
        wanted = flank.length(np.clip(headings, flank.start_heading, end))
        known = flank.length(found) + 1j * rises
        # The nodes of a nose need not reach its origin.
        wanted = np.clip(wanted, known.real.min(), known.real.max())
        return self._interpolate(known, losses, wanted[:, None] + 1j * self._height * HEIGHTS, face)

    def lift(self, face: str, points: Points) -> Floats:
        """How far the "tip" or the "plate" moves towards the other scroll at these points, in m."""
        level = self._height if face == "tip" else 0.0
        above = self._rise - level
        # A node that is far away says nothing of this face, and spoils the triangles' precision.
        is_close = np.abs(self._plan) < 100 * self._stand.scroll.reach
        nodes, edge = is_close & (np.abs(above) < self._near), self._wrap.outline(0.05)
        around = np.abs(above) < self._height / 2
        spacing = max(edge_spacing(edge, self._plan[around], above[around]), self._thickness)
        if (bare := barest_point(self._plan[nodes], points.ravel(), edge, spacing)) is not None:
            x, y, z = self._stand.points(np.array([bare]), np.array([level]))[0] / 1e-3
            raise InputError(
                f"{self._source} has no nodes on the {self._name} scroll's {face} near "
                f"({x:z.1f}, {y:z.1f}, {z:z.1f}) mm. {_REMEDY}"
            )
        return self._interpolate(self._plan[nodes], self._lift[nodes], points, face)

    def _check_flank(self, face: str, headings: Floats, rises: Floats) -> None:
        """Refuse a flank that lacks nodes, near its root or its tip, where it meets the other wrap.

        Its nodes are at the wrap angles `headings`, in rad, and at `rises` above the plate, in m.
        """
        number, lag = self._stand.number, math.pi if face == "outer" else 0.0
        side = self._stand.scroll.sides[1 - number if face == "outer" else number]
        flank, last = getattr(self._wrap, face), side.end_angle - lag
        for edge, is_there in (
            ("root", rises < 0.25 * self._height),
            ("tip", rises > 0.75 * self._height),
        ):
            seen = headings[is_there]
            # A small nose turns far between any nodes, so only its lengths are judged.
            spiral, sealing = (
                np.unique(np.clip(np.append(seen, [first, last]), first, last))
                for first in (self._wrap.involute_seal - lag, side.last_seal - lag)
            )
            hole = widest_turn(spiral)
            if hole is None:
                hole = longest_hole(sealing, flank.length(sealing), self._thickness)
            if hole is not None:
                start, stop = np.degrees(hole)
                raise InputError(
                    f"{self._source} has no nodes on the {self._name} wrap's {face} flank, near "
                    f"its {edge}, from {start:.0f}° to {stop:.0f}°. {_REMEDY}"
                )

    def _check_channel(self, nodes: Ints, headings: Floats) -> None:
        """Refuse a file that holds the other scroll too, whose faces would be taken for this one's.

        `nodes` are the indices of those beside the wrap, and `headings` the wrap angles of the
        inner flank's nearest points, in rad.
        """
        scroll, wrap = self._stand.scroll, self._wrap
        into_gas = dot(self._plan[nodes] - wrap.inner.point(headings), 1j * np.exp(1j * headings))
        is_inside = np.abs(into_gas / scroll.machine.orbit_radius - 1) < 0.5
        is_inside &= (headings > wrap.involute_seal) & (self._rise[nodes] > 0.25 * self._height)
        is_inside &= headings < scroll.sides[self._stand.number].end_angle - 0.1
        if is_inside.sum() >= _INTRUDERS:
            raise InputError(
                f"{self._source} has {is_inside.sum():,} nodes in the channel of the {self._name} "
                "scroll, so it seems to hold both scrolls. Export each to a file of its own."
            )

    def _interpolate(self, known: Points, values: Floats, wanted: Points, face: str) -> Floats:
        """Interpolate `values` from the `known` points to the `wanted` ones on a face.

        A point outside the known ones takes the value of the nearest.
        """
        inside = wanted
        if face in ("inner", "outer"):
            # Move slightly towards mid-height, as rounding may put a point on the edge outside it.
            inside = wanted + 1e-4 * (wanted.imag.mean() - wanted.imag) * 1j
        try:
            found = interpolate(known, values, inside)
        except (QhullError, ValueError):
            raise InputError(
                f"{self._source} has too few nodes on the {self._name} scroll's {face}. {_REMEDY}"
            ) from None
        found[np.isnan(found)] = values[nearest(known, wanted[np.isnan(found)])]
        return found
