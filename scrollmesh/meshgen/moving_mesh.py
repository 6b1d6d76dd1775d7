"""A moving mesh: one connectivity, and a function from the crank angle to the points."""

import math
from dataclasses import replace

import numpy as np

from scrollmesh.arrays import Floats, Ints, Points
from scrollmesh.errors import InputError
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.channel import Channel, default_along
from scrollmesh.meshgen.pipe import mesh_pipe
from scrollmesh.meshgen.prisms import Prisms, structured_quads
from scrollmesh.meshgen.settings import MeshSettings
from scrollmesh.meshgen.spacing import between_walls

_MOST_CELLS = 100_000_000


class MovingMesh:
    """The channel's four blocks, then the pipe. Angles are in radians and points in metres.

    The two parts share no points: they meet on a sliding interface in the fixed plate.
    """

    def __init__(self, scroll: Scroll, settings: MeshSettings) -> None:
        settings = replace(settings, across=settings.across or 8, axial=settings.axial or 8)
        _refuse_unsupported(scroll, settings)
        self.scroll = scroll
        self.settings = settings
        self._grid = Channel(scroll, settings)
        self.along, self.across = self._grid.along, self._grid.across
        nodes = np.arange((self.along + 1) * (self.across + 1)).reshape(self.along + 1, -1)
        levels = scroll.machine.height * between_walls(settings.axial, settings)
        blocks = np.repeat(self._grid.row_blocks, self.across)
        self.channel = Prisms(structured_quads(nodes), levels, blocks)
        self.pipe, self.pipe_nodes = mesh_pipe(scroll, settings, levels[-1] - levels[-2])

    @property
    def angles(self) -> Floats:
        """The crank angle of each step of one revolution."""
        return np.linspace(0, math.tau, self.settings.steps, endpoint=False)

    @property
    def cell_count(self) -> int:
        return self.channel.cell_count + self.pipe.cell_count

    @property
    def point_count(self) -> int:
        return self.channel.point_count + self.pipe.point_count

    def plane(self, angle: float) -> Points:
        """The channel's nodes in one plane, as x + iy: (along + 1, across + 1)."""
        return self._grid.plane(angle)

    def points(self, angle: float) -> Floats:
        return self.extrude(self.plane(angle))

    def extrude(self, plane: Points) -> Floats:
        """All points, the pipe's too, from the channel's plane."""
        return np.vstack([self.channel.points(plane), self.pipe.points(self.pipe_nodes)])

    def hexahedra(self) -> Ints:
        pipe = self.pipe.hexahedra() + self.channel.point_count
        return np.vstack([self.channel.hexahedra(), pipe])

    def blocks(self) -> Ints:
        """Each cell's block: 1 and 3 are the arms, 2 and 4 the centre, and 5 the pipe."""
        parts = (self.channel, self.pipe)
        return np.concatenate([np.repeat(part.quad_blocks, part.layers) for part in parts])


def _refuse_unsupported(scroll: Scroll, settings: MeshSettings) -> None:
    machine = scroll.machine
    if settings.layout != "machine":
        raise InputError(
            f'mesh.layout = "{settings.layout}" cannot be meshed yet. Use layout "machine".'
        )
    if machine.tip.shape != "perfect":
        raise InputError(
            f'machine.tip.shape = "{machine.tip.shape}" cannot be meshed yet. Use shape "perfect".'
        )
    if scroll.wrap.convex_radius < 0.02 * machine.orbit_radius:
        raise InputError(
            f"The tip's radius is {scroll.wrap.convex_radius / 1e-3:.2g} mm, and so sharp a tip "
            "cannot be meshed yet. Raise machine.outer_start_angle to round it."
        )
    if machine.tip_gap > 0:
        raise InputError("machine.tip_gap above zero cannot be meshed yet. Set it to 0.")
    if machine.flank_gap <= 0:
        raise InputError(
            "machine.flank_gap must be above zero to mesh, or the cells at each contact would "
            'have no volume. Give the real clearance, such as "20 um".'
        )
    along = settings.along or default_along(scroll)
    cells = along * settings.across * settings.axial
    if cells > _MOST_CELLS:
        raise InputError(
            f"[mesh]: {along:,} × {settings.across:,} × {settings.axial:,} cells is more than the "
            f"limit of {_MOST_CELLS:,}. Lower mesh.along, mesh.across or mesh.axial."
        )
