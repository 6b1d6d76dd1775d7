"""A solved run's wall faces, with their y+ and their heat flux."""

from itertools import chain
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.meshgen.boundaries import FILM_FLOORS, FILM_LIDS
from scrollmesh.solver_coupling.openfoam.read.solved_gas import SolvedGas
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader

# A hexahedron's faces, turning outwards: one on each edge of its quad, then its floor and its lid.
SIDES = np.array(
    [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [3, 2, 1, 0], [4, 5, 6, 7]]
)
FLOOR, LID = 4, 5
# They close a pocket's flank gaps, and no machine has them.
_UNREAL = ("innerContacts", "outerContacts")


class Walls:
    """Each face is one of the `SIDES` of a cell. Arrays have a row for each face.

    Args:
        case: The run's folder.
        fields: Its reader.
        hexahedra: Each cell's eight points.
        points: Where those are at the run's start, in m.
    """

    def __init__(self, case: Path, fields: FieldReader, hexahedra: Ints, points: Floats) -> None:
        self._case, self._fields = case, fields
        self._patches = [name for name in fields.walls if name not in _UNREAL]
        spans = [fields.patches[name] for name in self._patches]
        faces = np.concatenate([np.arange(span.start, span.stop) for span in spans])
        self.cells = fields.owners[faces]
        self._hexahedra = hexahedra[self.cells]
        middles = points[self._hexahedra[:, SIDES]].mean(axis=2)
        away = middles - fields.first_corners(faces).mean(axis=1, keepdims=True)
        self.sides = np.linalg.norm(away, axis=2).argmin(axis=1)
        self.quads = np.take_along_axis(self._hexahedra, SIDES[self.sides], axis=1)
        self.patch_numbers = np.repeat(np.arange(len(spans)), [at.stop - at.start for at in spans])
        # On a film, the eddy viscosity is a slot's friction, and no turbulence.
        of_films = [*chain(*FILM_LIDS, *FILM_FLOORS)] if "filmEnds" in fields.patches else []
        self._on_film = np.isin(self._patches, of_films)[self.patch_numbers]
        # Such a face is a wall only while nothing lies beyond it.
        self.may_open = np.isin(self._patches, fields.covers)[self.patch_numbers]

    def centroids(self, points: Floats) -> Floats:
        """Those of the cells."""
        corners = points[self._hexahedra[:, SIDES]]
        middle = corners.mean(axis=(1, 2), keepdims=True)
        # Each face is four triangles round its middle, and each of those a tetrahedron's base.
        hubs, one = corners.mean(axis=2, keepdims=True) - middle, corners - middle
        other = np.roll(one, -1, axis=2)
        volumes = (np.cross(one, other) * hubs).sum(axis=3, keepdims=True)
        centroids = (volumes * (one + other + hubs) / 4).sum(axis=(1, 2)) / volumes.sum(axis=(1, 2))
        return np.asarray(middle[:, 0, 0] + centroids)

    def offsets(self, points: Floats, centroids: Floats) -> Floats:
        """From each cell's centroid to its face, along the face's normal."""
        a, b, c, d = points[self.quads.T]
        normals = np.cross(c - a, d - b)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        to_wall = (a + b + c + d) / 4 - centroids
        return np.asarray(normals * (normals * to_wall).sum(axis=1, keepdims=True))

    def y_plus(self, time: str, offsets: Floats, distances: Floats, is_laminar: bool) -> Floats:
        """y⁺ = y·uτ/ν, where uτ² = (ν + νt)·|U − Uw|/|offset| is the shear that the solver applied.

        The `distances` y, in m, are from each centroid to the nearest point of its face's patch.
        ν and νt are those on the wall.
        """
        slip = self._fields.cells(time, "U")[self.cells] - self._on_walls(time, "U")
        viscosity = SolvedGas(self._case).viscosity(self._on_walls(time, "T"))
        viscosity /= self._on_walls(time, "rho")
        eddy = 0 if is_laminar else np.where(self._on_film, 0, self._on_walls(time, "nut"))
        total = viscosity + eddy
        shear = total * np.linalg.norm(slip, axis=1) / np.linalg.norm(offsets, axis=1)
        return np.asarray(distances * np.sqrt(shear) / viscosity)

    def heat_flux(self, time: str) -> Floats:
        """Into the gas, in W/m². The solver writes it wherever the walls have a temperature."""
        return self._on_walls(time, "wallHeatFlux")

    def _on_walls(self, time: str, name: str) -> Floats:
        return self._fields.on_patches(time, name, self._patches)
