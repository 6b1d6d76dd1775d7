"""How far each face of one scroll moves in a finite-element result, in the scroll's own frame."""

import math

import numpy as np
from scipy.spatial import QhullError

from scrollmesh._support.arrays import Floats, Points, dot, nearest
from scrollmesh._support.scattered import interpolate
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.chamber.running.metal import HEIGHTS
from scrollmesh.errors import InputError
from scrollmesh.geometry.wraps.tip_shares import foot
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.node_tables import NodeTable
from scrollmesh.stress.surfaces import thinnest

# In wall thicknesses: how far from a face its nodes may lie, and how far they may move.
_NEAR, _LARGEST_MOVE = 0.04, 0.25
# In radians: the most that a flank may turn between nodes.
_WIDEST_HOLE = 0.8
_REMEDY = (
    "Export the nodes of the whole scroll, and check --unit and --frame, and that the scroll "
    "lies where `scrollmesh solids` puts it."
)


class MovedScroll:
    """One scroll's displacements in one load case, interpolated linearly between the nodes."""

    def __init__(self, stand: Stand, table: NodeTable) -> None:
        scroll, self._name, self._source = stand.scroll, NAMES[stand.number], table.source
        self._wrap, self._near = scroll.sides[stand.number].own, _NEAR * thinnest(scroll)
        self._height = scroll.machine.height - scroll.machine.tip_gap
        self._plan, self._rise = stand.own_points(table.points)
        self._slide, self._lift = stand.own_vectors(table.moves)
        if (size := np.abs(table.moves).max()) > _LARGEST_MOVE * thinnest(scroll):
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
        nodes = np.flatnonzero(
            np.abs(self._rise - self._height / 2) < self._height / 2 + self._near
        )
        found, distances = foot(flank, self._plan[nodes], end)
        nodes, found = nodes[distances < self._near], found[distances < self._near]
        rises, first = self._rise[nodes], self._wrap.involute_seal
        if face == "outer":
            first = first - math.pi
        for low, high in ((-np.inf, 0.25), (0.75, np.inf)):
            seen = found[(rises > low * self._height) & (rises < high * self._height)]
            marks = np.sort(np.concatenate([[first, end], seen[seen > first]]))
            if (holes := np.diff(marks)).max() > _WIDEST_HOLE:
                start, stop = np.degrees(marks[holes.argmax() :][:2])
                raise InputError(
                    f"{self._source} has no nodes on the {self._name} wrap's {face} flank, near "
                    f"its {'tip' if low > 0 else 'root'}, from {start:.0f}° to {stop:.0f}°. "
                    + _REMEDY
                )
        losses = dot(self._slide[nodes], 1j * np.exp(1j * found)) * (1 if face == "outer" else -1)
        wanted = flank.length(np.clip(headings, flank.start_heading, end))
        known = flank.length(found) + 1j * rises
        # The nodes of a nose need not reach its origin.
        wanted = np.clip(wanted, known.real.min(), known.real.max())
        return self._interpolate(known, losses, wanted[:, None] + 1j * self._height * HEIGHTS, face)

    def lift(self, face: str, points: Points) -> Floats:
        """How far the "tip" or the "plate" moves towards the other scroll at these points, in m."""
        level = self._height if face == "tip" else 0.0
        nodes = np.abs(self._rise - level) < self._near
        if face == "plate" and nodes.any():
            reach = np.abs(self._plan[nodes]).max()
            nodes &= reach > 0.9 * np.abs(points).max()
        return self._interpolate(self._plan[nodes], self._lift[nodes], points, face)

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
