"""The gas's loads on the small cells of both scrolls' wetted faces, each in its own frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats, Points, nearest
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.chamber.running.wall_gas import COEFFICIENT, PRESSURE, TEMPERATURE, Moment
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wall_temperatures import Owner, Surface, wall_temperature
from scrollmesh.stress.elements.body import LoadCells, in_space
from scrollmesh.stress.loads import cell_size
from scrollmesh.stress.model_gas import GasMapper
from scrollmesh.stress.recess_faces import WALL, cut_recess
from scrollmesh.stress.run_gas import Gases
from scrollmesh.stress.surfaces import WALLS, Face, draw_surface


@dataclass(frozen=True, eq=False)
class CellLoads:
    """The loads on one scroll's cells. Heat is a mean over the revolution.

    Attributes:
        pressures: Above the low pressure at even crank angles from 0, in Pa: (angle, cell).
        films: The coefficient of heat transfer, in W/(m² K).
        sinks: The gas's temperature, weighted by that coefficient, in K.
        fluxes: Any further heat flux into the metal, in W/m².
    """

    pressures: Floats
    films: Floats
    sinks: Floats
    fluxes: Floats

    def into_gas(self, wall: Floats | float) -> Floats:
        """The heat flux from each cell into the gas in W/m², at the `wall`'s temperature in K."""
        return self.films * (wall - self.sinks) - self.fluxes


class WettedFaces:
    """Divides both scrolls' wetted faces into cells, and maps a gas onto them.

    Attributes:
        mappers: Those of the fixed and the orbiting scroll.
        cells: The cells of each, face after face.
    """

    def __init__(self, scroll: Scroll, radius: float, low_pressure: float) -> None:
        """`radius` is the plates', in m. Pressures will count from `low_pressure`, in Pa."""
        size = cell_size(scroll, radius, None, 36)
        fixed, orbiting = (
            GasMapper(scroll, draw_surface(scroll, k, radius, size), low_pressure) for k in (0, 1)
        )
        self.mappers, self._scroll = (fixed, orbiting), scroll
        self._recessed = cut_recess(scroll, orbiting.surface, size)
        self._faces = fixed.surface.faces, (self._recessed or orbiting.surface).faces
        self.cells = [_cells(list(faces.values())) for faces in self._faces]

    def joined(self, angle: float, gases: Sequence[Gases]) -> list[Floats]:
        """Join each scroll's gas by face, at a crank angle in rad, into one array: (cell, 3)."""
        if self._recessed is not None:
            gases = [gases[0], self._recessed.gases(angle, gases[1])]
            # The model gives a recess the wetted area of the plate that it replaces.
            gases[1][WALL][:, COEFFICIENT] = 0
        return [
            np.concatenate([gas[name] for name in faces])
            for gas, faces in zip(gases, self._faces, strict=True)
        ]

    def model_loads(
        self, pressed: Sequence[Sequence[Moment]], heated: Sequence[Moment]
    ) -> tuple[CellLoads, CellLoads]:
        """Map the chamber model's gas onto both scrolls.

        `pressed` has, for each crank angle of the pressures, that moment in each revolution.
        `heated` has the moments of the means. The gas beyond the wraps gives the scrolls no heat:
        in the model it exchanges heat with the shell, if with anything.
        """
        low = self.mappers[0].low_pressure
        pressures = [self._mean(moments) for moments in pressed]
        fixed, orbiting = (
            CellLoads(
                np.array([each[k][:, PRESSURE] for each in pressures]) - low,
                mean[:, COEFFICIENT],
                mean[:, TEMPERATURE] / np.maximum(mean[:, COEFFICIENT], 1e-300),
                np.zeros(len(mean)),
            )
            for k, mean in enumerate(self._mean(heated))
        )
        return fixed, orbiting

    def temperatures(self, walls: WallTemperatures) -> list[Floats]:
        """Find the temperature that a table of `walls` gives each cell of both scrolls, in K."""
        found, offset = [], self._scroll.offset(0.0)
        owners: tuple[Owner, Owner] = "fixed", "orbiting"
        for owner, faces in zip(owners, self._faces, strict=True):
            values = []
            for name, face in faces.items():
                kind: Surface = "flank" if name in WALLS else "tip" if name == "tip" else "plate"
                points = face.centres if owner == "fixed" else offset - face.centres
                values.append(wall_temperature(self._scroll, walls, owner, kind, points))
            found.append(np.concatenate(values))
        return found

    def spread(self, number: int, names: Sequence[str], plan: Points, heats: Floats) -> Floats:
        """Turn `heats` in W, at points on these faces of a scroll, into each of its cells' flux.

        `plan` has the points as x + iy in its own frame. Each heat goes to the nearest cell, or on
        a flank evenly to the nearest column of cells.
        """
        faces, cells = self._faces[number], self.cells[number]
        own = np.repeat([name in names for name in faces], [len(f.cells) for f in faces.values()])
        centres = (cells.centres[own] @ [1, 1j, 0]).astype(complex)
        places, columns = np.unique(centres.round(9), return_inverse=True)
        sums = np.bincount(nearest(places, plan), heats, len(places))
        fluxes = np.zeros(len(own))
        fluxes[own] = (sums / np.bincount(columns, cells.areas[own]))[columns]
        return fluxes

    def _mean(self, moments: Sequence[Moment]) -> list[Floats]:
        """Average the gas on both scrolls' cells. The temperature is times the coefficient."""
        sums = [np.zeros((len(cells.areas), 3)) for cells in self.cells]
        for moment in moments:
            moment = _with_idle_plenum(moment)
            gases = self.joined(moment.angle, [mapper.map_gas(moment) for mapper in self.mappers])
            for total, gas in zip(sums, gases, strict=True):
                gas[:, TEMPERATURE] *= gas[:, COEFFICIENT]
                total += gas / len(moments)
        return sums


def _with_idle_plenum(moment: Moment) -> Moment:
    """Copy a moment, with no heat transfer in the plenum."""
    first, second = (replace(side, gas=side.gas.copy()) for side in moment.sides)
    first.gas[0, COEFFICIENT] = second.gas[0, COEFFICIENT] = 0
    return Moment(moment.angle, (first, second))


def _cells(faces: list[Face]) -> LoadCells:
    """Find the centres and the area vectors of all cells of these faces."""
    corners = [in_space(face.plan, face.rise)[face.cells] for face in faces]
    vectors = [np.cross(c[:, 2] - c[:, 0], c[:, -1] - c[:, 1]) / 2 for c in corners]
    return LoadCells(np.vstack([each.mean(axis=1) for each in corners]), np.vstack(vectors))
