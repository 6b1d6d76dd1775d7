"""The grid at one crank angle, with a value in each cell."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyvista as pv

from scrollmesh.arrays import Floats, Points
from scrollmesh.meshgen.cell_measures import channel_measures, pipe_measures
from scrollmesh.meshgen.prisms import Prisms
from scrollmesh.viewing.colourings import COLOURINGS, FIELD_COLOURINGS

_SOLVER_NAMES = {"pressure": "p", "temperature": "T", "velocity": "U"}


@dataclass(frozen=True, eq=False)
class Grid:
    """What stays as it is while the crank turns."""

    channel: Prisms
    pipe: Prisms
    pipe_points: Floats

    @cached_property
    def pipe_measures(self) -> dict[str, Floats]:
        return pipe_measures(self.pipe, self.pipe_points)


@dataclass(frozen=True)
class Cell:
    in_pipe: bool
    quad: int
    layer: int
    # In the unit shown.
    value: float


@dataclass(frozen=True, eq=False)
class Frame:
    grid: Grid
    angle: float
    plane: Points
    # Reads a solved field by the solver's name for it.
    read: Callable[[str], Floats] | None = None

    def field(self, name: str) -> tuple[Floats, Floats]:
        """The channel's and the pipe's, as (quad, layer), in SI units. Velocity is a vector."""
        assert self.read is not None
        cells, parts = self.read(_SOLVER_NAMES[name]), (self.grid.channel, self.grid.pipe)
        channel, pipe = (
            values.reshape(-1, part.layers, *cells.shape[1:])
            for values, part in zip(np.split(cells, [parts[0].cell_count]), parts, strict=True)
        )
        return channel, pipe

    def values(self, name: str) -> tuple[Floats, Floats]:
        """The same for any colouring, in the unit shown. One layer may stand for all."""
        if name == "block":
            parts = self.grid.channel, self.grid.pipe
            channel, pipe = (part.quad_blocks[:, None].astype(float) for part in parts)
        elif name in FIELD_COLOURINGS:
            channel, pipe = (
                COLOURINGS[name].factor * (part if part.ndim == 2 else np.linalg.norm(part, axis=2))
                for part in self.field(name)
            )
        else:
            channel, pipe = self._measures[name], self.grid.pipe_measures[name]
        return channel, pipe

    def worst(self, name: str, *, with_pipe: bool) -> Cell:
        """Of equal cells in a column, the highest. For a field, the greatest value."""
        sign, found = COLOURINGS[name].sign, []
        parts = (self.grid.channel, self.grid.pipe)[: 1 + with_pipe]
        for part, values in zip(parts, self.values(name), strict=False):
            quad, depth = divmod(int(np.argmax(sign * values[:, ::-1])), values.shape[1])
            value = float(values[quad, -1 - depth])
            found.append(Cell(part is self.grid.pipe, quad, part.layers - 1 - depth, value))
        return max(found, key=lambda cell: sign * cell.value)

    def corners(self, cell: Cell) -> Floats:
        """The lower four, then the upper four."""
        part = self.grid.pipe if cell.in_pipe else self.grid.channel
        if cell.in_pipe:
            columns = self.grid.pipe_points.reshape(-1, part.layers + 1, 3)[part.quads[cell.quad]]
        else:
            columns = part.points(self.plane.ravel()[part.quads[cell.quad]]).reshape(4, -1, 3)
        return np.vstack([columns[:, cell.layer], columns[:, cell.layer + 1]])

    def to_pyvista(self, names: Iterable[str]) -> pv.UnstructuredGrid:
        channel, pipe = parts = self.grid.channel, self.grid.pipe
        cells = np.vstack([channel.hexahedra(), pipe.hexahedra() + channel.point_count])
        points = np.vstack([channel.points(self.plane), self.grid.pipe_points])
        grid = pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: cells}, points)
        for name in names:
            pieces = self.field(name) if name in FIELD_COLOURINGS else self.values(name)
            columns = [
                np.repeat(piece, part.layers // piece.shape[1], axis=1).reshape(
                    -1, *piece.shape[2:]
                )
                for piece, part in zip(pieces, parts, strict=True)
            ]
            grid.cell_data[name] = np.concatenate(columns).astype(int if name == "block" else float)
        return grid

    @cached_property
    def _measures(self) -> dict[str, Floats]:
        return channel_measures(self.grid.channel, self.plane)
