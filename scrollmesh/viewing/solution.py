"""A run's fields at a written time: those that the solver wrote, and those that follow."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.meshgen.parts import first_cells
from scrollmesh.solver_coupling.solved_run import SolvedRun
from scrollmesh.viewing.frame import Frame, group_of
from scrollmesh.viewing.walls import SIDES, Walls


class Solution:
    """Gives the viewer each field of a run by its name. `start` gives the grid at time 0."""

    def __init__(self, run: SolvedRun, start: Callable[[], Frame]) -> None:
        self._run, self._start = run, start

    def read(self, write: int, bare: Frame, name: str) -> Floats:
        """Return the field `name` in SI units, with a row for each cell.

        `write` is the number of a written time, and `bare` is the grid then, with no fields. A
        wall's field has a column for each of a cell's `SIDES`, with NaN where there is no wall.
        """
        if name in ("y_plus", "wall_heat_flux"):
            return self._on_walls(write, bare, name)
        if name == "mach":
            speed = np.linalg.norm(self._run.field(write, "velocity"), axis=1)
            return np.asarray(speed / self._run.field(write, "sound_speed"))
        return self._run.field(write, name)

    @cached_property
    def _walls(self) -> Walls:
        """The run's wall faces, each matched to a side of its cell in the grid at time 0."""
        start = self._start()
        return Walls(self._run.wall_layout(), start.hexahedra, np.asarray(start.grid.points))

    def _on_walls(self, write: int, bare: Frame, name: str) -> Floats:
        """Return "y_plus", or else the heat flux in W/m², on each cell's six faces: (cell, side).

        `write` is the number of a written time, and `bare` is the grid then. It is NaN where a face
        is on no wall, or where a hole stands open.
        """
        walls, points = self._walls, np.asarray(bare.grid.points)
        centroids, may_open = walls.centroids(points), walls.layout.may_open
        offsets = walls.offsets(points, centroids)
        if name == "y_plus":
            values = self._y_plus(write, offsets, walls.distances(points, centroids))
        else:
            values = self._run.on_walls(write, "heat_flux")
        if may_open.any():
            outside = (points[walls.quads].mean(axis=1) + offsets / 2)[may_open]
            beyond = np.asarray(bare.grid.find_containing_cell(outside))
            # A pipe is not joined to the tip gap that passes under it.
            is_joined = [group_of(part) != "tips" for part in bare.parts]
            is_open = np.repeat(is_joined, np.diff(first_cells(bare.parts)))[beyond] & (beyond >= 0)
            values[np.flatnonzero(may_open)[is_open]] = np.nan
        found = np.full((self._run.grid().cell_count, len(SIDES)), np.nan)
        found[walls.layout.cells, walls.sides] = values
        return found

    def _y_plus(self, write: int, offsets: Floats, distances: Floats) -> Floats:
        """Find y⁺ = y·uτ/ν for each wall face, at the written time number `write`.

        The shear is what the solver applied: uτ² = (ν + νt)·|U − Uw|/|offset|, with ν and νt on the
        wall. `offsets` are the normal vectors from the cells' centroids to their faces, and
        `distances` are y. Both are in m.
        """
        run, cells = self._run, self._walls.layout.cells
        slip = run.field(write, "velocity")[cells] - run.on_walls(write, "velocity")
        viscosity = run.on_walls(write, "viscosity")
        total = viscosity + run.on_walls(write, "eddy_viscosity")
        shear = total * np.linalg.norm(slip, axis=1) / np.linalg.norm(offsets, axis=1)
        return np.asarray(distances * np.sqrt(shear) / viscosity)
