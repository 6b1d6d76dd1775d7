"""The loads on one face of a scroll, over a revolution."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.chamber.running.wall_gas import COEFFICIENT, PRESSURE, TEMPERATURE
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.surfaces import Face


@dataclass(frozen=True, eq=False)
class FaceLoads:
    """The cells of one face of a scroll, and their loads.

    The gas's force on a cell is −pressure·area·normal.

    Attributes:
        points: Rows of x, y and z, in m.
        cells: The numbers of each cell's three or four corners.
        centres: Each cell's centre, in m.
        normals: Unit vectors, from the metal into the gas.
        areas: In m².
        pressure: Absolute, in Pa, as (crank angle, cell).
        mean_pressure: Over the revolution, in Pa.
        gas_temperature: The mean over the revolution, in K.
        heat_transfer_coefficient: The mean over the revolution, in W/(m² K).
        sink_temperature: The gas's mean temperature, weighted by that coefficient, in K. The two
            give the mean heat flux into a wall of steady temperature.
    """

    points: Floats
    cells: Ints
    centres: Floats
    normals: Floats
    areas: Floats
    pressure: Floats
    mean_pressure: Floats
    gas_temperature: Floats
    heat_transfer_coefficient: Floats
    sink_temperature: Floats

    def forces(self, beyond: float = 0.0) -> Floats:
        """The gas's force on the face at each crank angle, as rows of x, y and z, in N.

        Args:
            beyond: A pressure to subtract first, in Pa.
        """
        return np.asarray((beyond - self.pressure) @ (self.areas[:, None] * self.normals))


def gather(stand: Stand, face: Face, shown: Sequence[Floats], cycle: Sequence[Floats]) -> FaceLoads:
    """Place a face in the finite-element model's frame, and collect the loads on its cells.

    `shown` has the gas at each crank angle whose pressure is wanted. `cycle` has it at even steps
    over a revolution, for the means. Each array is (cell, 3), with the columns of `wall_gas`.
    """
    points = stand.points(face.plan, face.rise)
    cells = face.cells[:, ::-1] if stand.is_mirrored else face.cells
    corners = points[cells]
    vectors = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2
    areas = np.linalg.norm(vectors, axis=1)
    # Summed one by one, as a copy of hundreds of crank angles would double the memory.
    means, heat = np.zeros_like(cycle[0]), np.zeros(len(areas))
    for gas in cycle:
        means += gas
        heat += gas[:, COEFFICIENT] * gas[:, TEMPERATURE]
    means, heat = means / len(cycle), heat / len(cycle)
    coefficient, temperature = means[:, COEFFICIENT], means[:, TEMPERATURE]
    return FaceLoads(
        points,
        cells,
        corners.mean(axis=1),
        vectors / areas[:, None] + 0.0,
        areas,
        np.array([gas[:, PRESSURE] for gas in shown]),
        means[:, PRESSURE],
        temperature,
        coefficient,
        np.divide(heat, coefficient, out=temperature.copy(), where=coefficient > 0),
    )
