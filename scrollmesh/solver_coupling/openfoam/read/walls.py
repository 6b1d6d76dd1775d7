"""Reads the faces of a run's walls, and the values on them."""

from functools import cached_property
from itertools import chain

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints
from scrollmesh.meshgen.boundaries import FILM_FLOORS, FILM_LIDS
from scrollmesh.solver_coupling.openfoam.read.solved_gas import SolvedGas
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.solved_run import WallFaces, WallLayout, WallValue

# The patches of each group of `SolvedRun.wall_faces`. A run may lack some.
_GROUPS = {
    "fixed_wall": ("fixedFlank",),
    "orbiting_wall": ("orbitingFlank",),
    # With resolved tip gaps, the orbiting plate's patch holds the orbiting tip too.
    "fixed_flat": ("fixedPlate", "fixedPlateAtPort", *FILM_LIDS[0], *FILM_LIDS[1]),
    "orbiting_flat": ("orbitingPlate", "orbitingPlateAtRecess", *FILM_FLOORS[0], *FILM_FLOORS[1]),
    "holes": ("orbitingTipAtPort",),
}
# These walls close a pocket's flank gaps, and no machine has them.
_UNREAL = ("innerContacts", "outerContacts")
# In K: nearer to the wall's temperature, a flux says too little of its coefficient.
_LEAST_DIFFERENCE = 1e-6


class WallReader:
    """Reads one run's walls. `levels` are the heights at which the channel's layers meet."""

    def __init__(self, run: RunFolder, fields: FieldReader, levels: Floats) -> None:
        self._run, self._fields, self._levels = run, fields, levels
        self._patches = [name for name in fields.walls if name not in _UNREAL]
        sizes = [len(fields.faces_of([name])) for name in self._patches]
        self._patch_numbers = np.repeat(np.arange(len(sizes)), sizes)

    def layout(self) -> WallLayout:
        """Find where each face of the real walls is in the grid."""
        fields = self._fields
        faces = fields.faces_of(self._patches)
        middles = fields.first_corners(faces).mean(axis=1)
        may_open = self._is_on(fields.covers)
        return WallLayout(fields.owners[faces], middles, self._patch_numbers, may_open)

    def values(self, time: str, name: WallValue) -> Floats:
        """Read a quantity on each face of `layout`, from the folder of this time."""
        if name == "viscosity":
            dynamic = SolvedGas(self._run.path).viscosity(self._read(time, "T"))
            return dynamic / self._read(time, "rho")
        if name != "eddy_viscosity":
            return self._read(time, "U" if name == "velocity" else "wallHeatFlux")
        if self._run.case.cfd.turbulence == "laminar":
            return np.zeros(len(self._patch_numbers))
        # On a film, the eddy viscosity is a slot's friction, and not turbulence.
        films = [*chain(*FILM_LIDS, *FILM_FLOORS)] if self._run.has_film else []
        return np.where(self._is_on(films), 0, self._read(time, "nut"))

    def faces(self, time: str) -> dict[str, WallFaces]:
        """Read the faces of each group with the gas beside them, from the folder of this time."""
        points, gas, found = self._fields.points(time), self._gas(time), {}
        for group, names in _GROUPS.items():
            faces = self._fields.faces_of(names)
            x, y, z = np.moveaxis(points[self._corners[faces]], -1, 0)
            if self._run.has_film and group.endswith("_wall"):
                # A face that a film's slit has shortened stands for its whole layer.
                z = self._levels[np.abs(z[..., None] - self._levels).argmin(axis=-1)]
            found[group] = WallFaces(x + 1j * y, z, gas[faces])
        return found

    @cached_property
    def _corners(self) -> Ints:
        """The numbers of the four points of every face of the mesh, as (face, corner)."""
        return self._fields.corners()

    def _gas(self, time: str) -> Floats:
        """Read the gas beside every face of the mesh, as (face, 3).

        The columns are its cell's pressure and temperature, and the heat-transfer coefficient. That
        is NaN everywhere if the walls are adiabatic, and otherwise 0 where there is no wall.
        """
        fields, is_heated = self._fields, self._run.case.cfd_is_heated
        pressure, temperature = (fields.cells(time, name)[fields.owners] for name in "pT")
        coefficient = np.full(len(pressure), 0.0 if is_heated else np.nan)
        if is_heated:
            faces, wall = fields.faces_of(fields.walls), fields.on_patches(time, "T", fields.walls)
            drop = np.maximum(np.abs(wall - temperature[faces]), _LEAST_DIFFERENCE)
            coefficient[faces] = abs(fields.on_patches(time, "wallHeatFlux", fields.walls)) / drop
        return np.column_stack([pressure, temperature, coefficient])

    def _is_on(self, patches: list[str]) -> Bools:
        """Tell for each face of `layout` whether it belongs to one of these patches."""
        return np.isin(self._patches, patches)[self._patch_numbers]

    def _read(self, time: str, file: str) -> Floats:
        """Read the field in this `file`, such as "T", on each face of `layout`."""
        return self._fields.on_patches(time, file, self._patches)
