"""Reads the heat that passes through each face of the flanks and the plates."""

from functools import cached_property
from itertools import chain

import numpy as np
import shapely

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.meshgen.boundaries import FILM_FLOORS, FILM_LIDS
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.solved_run import HeatedFaces
from scrollmesh.solver_coupling.wall_parts import wall_part

# A plate's faces that a hole may open, and the faces of that hole's end.
_HOLE_ENDS = {"fixedPlateAtPort": "orbitingTipAtPort", "orbitingPlateAtRecess": "fixedTipAtRecess"}


class HeatedFaceReader:
    """Reads the flanks and the plates of one run whose walls pass heat."""

    def __init__(self, fields: FieldReader, *, films: bool = False) -> None:
        """With `films`, it reads the tips and the plates in the tip gaps in their place."""
        self._fields = fields
        self._patches = [name for name in fields.walls if wall_part(name) in ("flanks", "plates")]
        if films:
            self._patches = [
                name for name in fields.walls if name in chain(*FILM_LIDS, *FILM_FLOORS)
            ]
        self._faces = fields.faces_of(self._patches)
        sizes = [len(fields.faces_of([name])) for name in self._patches]
        self._names = np.repeat(self._patches, sizes)

    def read(self, time: str) -> HeatedFaces:
        """Read the faces, their temperature and their heat flux, from the folder of this time."""
        fields, points = self._fields, self._fields.points(time)
        corners = points[self._corners[self._faces]]
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        areas = np.linalg.norm(normals, axis=1) / 2
        for cover, end in _HOLE_ENDS.items():
            if (own := self._names == cover).any():
                holes = points[self._corners[fields.faces_of([end])]]
                areas[own] = closed_areas(corners[own, :, :2], holes[..., :2])
        return HeatedFaces(
            cells=fields.owners[self._faces],
            is_orbiting=np.char.startswith(self._names, "orbiting"),
            is_plate=np.char.find(self._names, "Plate") >= 0,
            middles=corners[..., :2].mean(axis=1) @ np.array([1, 1j]),
            areas=areas,
            temperature=fields.on_patches(time, "T", self._patches),
            flux=fields.on_patches(time, "wallHeatFlux", self._patches),
        )

    @cached_property
    def _corners(self) -> Ints:
        """The numbers of the four points of every face of the mesh, as (face, corner)."""
        return self._fields.corners()


def closed_areas(faces: Floats, holes: Floats) -> Floats:
    """Find the area of each face that no face of a hole overlaps, in m².

    Both are (face, corner, 2), with x and y in m. The solver writes a flux for the whole of a face
    on a sliding interface, but applies it only to this area.
    """
    polygons, ends = (np.asarray(shapely.polygons(each)) for each in (faces, holes))
    own, other = shapely.STRtree(ends).query(polygons)
    shared = shapely.area(shapely.intersection(polygons[own], ends[other]))
    return np.asarray(np.maximum(shapely.area(polygons) - np.bincount(own, shared, len(faces)), 0))
