"""The thesis's conformal pipe: a patch of block 2's own cells lies still, in the port's shape.

Each node has two coordinates in the channel: its station, which is negative on side 2, and its
column, which need not be whole. The port's nodes get the coordinates at which the port now lies,
and the nodes round it follow by thin-plate interpolation.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.interpolate import PchipInterpolator
from scipy.sparse.linalg import splu

from scrollmesh.arrays import Floats, Points, cross
from scrollmesh.errors import InputError
from scrollmesh.geometry.chambers import centre_port_area
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.pockets import Pockets
from scrollmesh.meshgen.transfinite import fill_block

# The cells between the port and a wall need this much room, in port radii.
_MARGIN = 0.1
_SLIDING = 'Use mesh.pipe = "sliding"'


class EmbeddedPort:
    is_split = has_mouths = False

    def __init__(self, pockets: Pockets) -> None:
        self.stations, self.along = pockets.stations, pockets.along
        self.centre_rows, self.fractions = pockets.centre_rows, pockets.fractions
        self._pockets, scroll, across = pockets, pockets.stations.scroll, len(pockets.fractions) - 1
        if not scroll.port_is_round:
            raise InputError(f"mesh.pipe: a conformal pipe must be round. {_SLIDING}.")
        if self.centre_rows < 4 or across < 6:
            raise InputError("mesh.pipe: a conformal pipe needs mesh.along ≥ 48 and across ≥ 6.")
        self.span = _open_span(scroll, pockets.span)

        # The patch takes the size and the direction that the grid has there in mid-span.
        middle, radius = sum(self.span) / 2, math.sqrt(scroll.port_area / math.pi)
        rim = scroll.port_centre + radius * np.exp(1j * np.linspace(0, math.tau, 48))
        found = self._locate(middle, rim)
        spacing = 2 * pockets.ends(middle)[1] / self.along
        rows = int(np.clip(round(0.8 * np.ptp(found.real) / spacing), 2, self.centre_rows - 2))
        columns = int(np.clip(round(0.8 * np.ptp(found.imag)), 2, across - 4))
        row = self.along // 2 + (self.centre_rows - rows) // 2
        column = int(np.clip(round(found.imag.mean() - columns / 2), 2, across - 2 - columns))
        self.patch = slice(row, row + rows + 1), slice(column, column + columns + 1)
        forwards = (found.real - found.real.mean()) @ (rim - scroll.port_centre)
        self.nodes = scroll.port_centre + radius * forwards / abs(forwards) * _disc(rows, columns)

        self._window = slice(max(row - 2 * across, 0), min(row + rows + 2 * across, self.along) + 1)
        held = np.ones((self.along + 1, across + 1), dtype=bool)
        held[self._window][1:-1, 1:-1] = False
        held[self.patch] = True
        self._held = held[self._window].ravel()
        bending = _bending(*held[self._window].shape)[~self._held]
        self._pull, self._solver = bending[:, self._held], splu(bending[:, ~self._held].tocsc())

    def plane(self, angle: float) -> Points:
        end, port = self._pockets.ends(angle)[1], self._locate(angle, self.nodes)
        rows, across = self.patch[0], len(self.fractions) - 1
        along = PchipInterpolator(
            [0, rows.start, rows.stop - 1, self.along],
            [-end, port[0].real.mean(), port[-1].real.mean(), end],
        )
        places = along(np.arange(self.along + 1))[:, None] + 1j * np.arange(across + 1)
        moves = np.zeros_like(places)
        moves[self.patch] = port - places[self.patch]
        window = moves[self._window].reshape(-1).view(float).reshape(-1, 2)
        window[~self._held] = self._solver.solve(-(self._pull @ window[self._held]))
        plane = self._points(angle, places + moves)
        plane[self.patch] = self.nodes
        return plane

    def _points(self, angle: float, places: Points) -> Points:
        """`places` are station + i·column."""
        fractions = np.interp(places.imag, np.arange(len(self.fractions)), self.fractions)
        return self.stations.points(angle, places.real, fractions)

    def _locate(self, angle: float, points: Points) -> Points:
        """Newton's method, from the nearest node of a coarse grid."""
        end, across = self._pockets.ends(angle)[1], len(self.fractions) - 1
        grid = np.add.outer(np.linspace(-end, end, 300), 1j * np.linspace(0, across, 9)).ravel()
        places = grid[np.abs(points[..., None] - self._points(angle, grid)).argmin(axis=-1)]
        for _ in range(12):
            places.imag = places.imag.clip(1e-3, across - 1e-3)
            here, on, over = self._points(angle, np.add.outer([0, 1e-6, 1e-6j], places))
            on, over, miss = (on - here) / 1e-6, (over - here) / 1e-6, points - here
            step = (cross(miss, over) + 1j * cross(on, miss)) / cross(on, over)
            places = places + step.real.clip(-0.2, 0.2) + 1j * step.imag
            if np.abs(step).max() < 1e-6:
                break
        return np.asarray(places)


def _open_span(scroll: Scroll, stage: tuple[float, float]) -> tuple[float, float]:
    """The longest run of whole degrees in which the port lies clear inside the merged pockets."""
    diameter = 2 * math.sqrt(scroll.port_area / math.pi) * (1 + _MARGIN)
    wider = replace(scroll, port=replace(scroll.port, diameter=diameter))
    angles = np.radians(np.arange(math.ceil(math.degrees(stage[0])), math.degrees(stage[1])))
    areas = centre_port_area(wider, angles, scroll.wrap.end_angle - angles)
    edges = np.flatnonzero(np.diff(areas > wider.port_area * (1 - 1e-6), prepend=0, append=0))
    first, last = edges[::2], edges[1::2] - 1
    if not (last > first).any():
        raise InputError(
            "mesh.pipe: a conformal pipe needs a port that is fully open, with room round it, and "
            f"this one never is. {_SLIDING}, or a smaller port.diameter."
        )
    longest = np.argmax(last - first)
    return float(angles[first[longest]]), float(angles[last[longest]])


def _disc(rows: int, columns: int) -> Points:
    """The unit disc as one block, with its rows in order along the real axis."""
    along, across = np.linspace(0, 1, rows + 1), np.linspace(0, 1, columns + 1)
    half = math.pi / 4 * (0.5 + columns / (rows + columns))
    last = np.exp(1j * half * (2 * across - 1))
    top = np.exp(1j * (math.pi - half - (math.pi - 2 * half) * along))
    return fill_block(top.conj(), top, -last.conj(), last, along, across)


def _bending(rows: int, columns: int) -> sparse.csr_array:
    """The matrix of a thin plate's bending energy on a grid."""

    def difference(count: int, order: int) -> Floats:
        matrix = np.diff(np.eye(count), order, axis=0)
        return np.asarray(matrix.T @ matrix)

    terms = (
        weight * sparse.kron(difference(rows, order), difference(columns, 2 - order), format="csr")
        for order, weight in enumerate((1, 2, 1))
    )
    return sparse.csr_array(sum(terms, sparse.csr_array((rows * columns,) * 2)))
