"""The film coefficient along the wraps, found in one way for both models.

Over a stretch of one surface, and over all written times, it is the h that fits q = h·ΔT best:

    h = Σ A·q·ΔT / Σ A·ΔT²,    ΔT = T_wall − T_chamber

A is a face's area and q its heat flux. T_chamber is the mean by mass of the chamber that the face
then bounds. The ratio of the means, Σ A·q / Σ A·ΔT, would fail where the gas is warmer than the
wall for half of the time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.solver_coupling.solved_heat import WallSample

# The least root mean square of ΔT: in K, and as a share of that over all walls. Below it, the gas's
# mean does not set the flux, since its own differences from place to place are as large.
_LEAST_DIFFERENCE, _LEAST_SHARE = 1.0, 0.1
_STRETCH = math.radians(30)


@dataclass(frozen=True, eq=False)
class WrapFilms:
    """One model's heat transfer along the wraps, as means over the written times.

    Arrays have a row for each of `surfaces` and a column for each of `wrap_angles`. They are NaN
    where the mesh has no wall.

    Attributes:
        surfaces: Their names, which are those of the faces in [walls].
        wrap_angles: The middle of each stretch, in rad.
        coefficient: In W/(m² K). It is also NaN where the gas stays too near to the wall's
            temperature to tell, or where the heat flows against their difference.
        heat_flux: Into the gas, in W/m².
        wall_temperature: In K.
        overall: The coefficient of each surface as a whole.
    """

    surfaces: tuple[str, ...]
    wrap_angles: Floats
    coefficient: Floats
    heat_flux: Floats
    wall_temperature: Floats
    overall: Floats

    @property
    def sink_temperature(self) -> Floats:
        """The gas's temperature with which `coefficient` gives `heat_flux`, in K."""
        return self.wall_temperature - self.heat_flux / self.coefficient


def wrap_films(samples: Sequence[WallSample], write_angle: float) -> WrapFilms:
    """Fit the film coefficient to each stretch of each surface.

    Args:
        samples: The walls at each written time.
        write_angle: The crank's turn between two of those, in rad. A stretch is the least multiple
            of it that spans 30°, so that each sees a contact equally often.
    """
    names = "surfaces", "headings", "areas", "flux", "wall_temperature", "gas_temperature"
    surfaces, headings, areas, flux, wall, gas = (
        np.concatenate([getattr(sample, name) for sample in samples]) for name in names
    )
    width = write_angle * math.ceil(_STRETCH / write_angle - 1e-9)
    # A wrap's end face has the last angle of its flanks, and must not begin a stretch of its own.
    stretches = np.floor(headings / width - 1e-9).astype(int)
    first, count = stretches.min(), np.ptp(stretches) + 1
    places, drop = surfaces * count + stretches - first, wall - gas

    def total(values: Floats | float) -> Floats:
        sums = np.bincount(places, areas * values, len(WALL_FACES) * count)
        return np.asarray(sums, dtype=float).reshape(-1, count)

    sums = np.array([total(1.0), total(flux * drop), total(drop**2)])
    area = np.where(sums[0] > 0, sums[0], np.nan)
    least = max(_LEAST_DIFFERENCE, _LEAST_SHARE * math.sqrt(sums[2].sum() / sums[0].sum()))
    return WrapFilms(
        surfaces=WALL_FACES,
        wrap_angles=width * (first + 0.5 + np.arange(count)),
        coefficient=_fitted(sums, least),
        heat_flux=total(flux) / area,
        wall_temperature=total(wall) / area,
        overall=_fitted(sums.sum(axis=2), least),
    )


def _fitted(sums: Floats, least: float) -> Floats:
    """Find h from the `sums` Σ A, Σ A·q·ΔT and Σ A·ΔT². It is NaN where ΔT is under `least` K."""
    area, products, squares = sums
    is_fixed = (squares > area * least**2) & (products > 0)
    return np.asarray(products / np.where(is_fixed, squares, np.nan))
