"""The faces of a run's walls at a written time, with the gas beside them."""

from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.stored_grid import read_grid
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import FLANKS

# In K: nearer to the wall's temperature, a flux says too little of its coefficient.
_LEAST_DIFFERENCE = 1e-6


@dataclass(frozen=True, eq=False)
class WallFaces:
    """In the machine's frame. `gas` has each face's pressure, temperature and film coefficient.

    The temperature is that of the cell at the wall, and the coefficient is the wall's heat flux
    over its difference from that. It is NaN where the walls are adiabatic.
    """

    plan: Points  # (face, corner)
    heights: Floats  # (face, corner)
    gas: Floats


class WallReader:
    def __init__(self, run: RunFolder) -> None:
        self._fields = FieldReader(run.path, run.parts, run.axes)
        self._corners, self._wall = self._fields.corners(), run.case.cfd.wall_temperature
        self._levels = read_grid(run.path)[0].prisms.levels if run.has_film else None

    def read(self, time: str, groups: dict[str, tuple[str, ...]]) -> dict[str, WallFaces]:
        """For each group of patches. Those that the run lacks are passed over."""
        fields = self._fields
        points, numbers = fields.points(time), np.arange(len(fields.owners))
        pressure, temperature = (fields.cells(time, name)[fields.owners] for name in "pT")
        coefficient = np.full(len(numbers), np.nan)
        if self._wall is not None:
            drop = np.maximum(np.abs(self._wall - temperature), _LEAST_DIFFERENCE)
            walls = np.concatenate([numbers[fields.patches[name]] for name in fields.walls])
            coefficient[:] = 0
            fluxes = fields.on_patches(time, "wallHeatFlux", fields.walls)
            coefficient[walls] = np.abs(fluxes) / drop[walls]
        gas, found = np.column_stack([pressure, temperature, coefficient]), {}
        for group, names in groups.items():
            faces = np.concatenate([numbers[fields.patches.get(name, slice(0))] for name in names])
            x, y, z = np.moveaxis(points[self._corners[faces]], -1, 0)
            if self._levels is not None and set(names) <= set(FLANKS):
                # A face that a film's slit has shortened stands for its whole layer.
                z = self._levels[np.abs(z[..., None] - self._levels).argmin(axis=-1)]
            found[group] = WallFaces(x + 1j * y, z, gas[faces])
        return found
