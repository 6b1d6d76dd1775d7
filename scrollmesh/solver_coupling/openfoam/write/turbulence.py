"""The turbulence model, and its conditions on walls and openings."""

from typing import NamedTuple

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.exporters.foam_file import Entries

# With its usual β1 of 0.075, the wall's ω = 6ν/(β1·y²) is too low for the next cell, and a
# turbulent gap loses a tenth of its flow at y+ near 5. Four times that ω holds it from 1 to 20.
# The first spelling of the blending is v1912's.
_OMEGA_WALL: Entries = {
    "type": "omegaWallFunction",
    "beta1": 0.075 / 4,
    "blended": True,
    "blending": "binomial",
    "n": 2,
}
# Of the wraps' height.
_THIN_LAYER = 0.02


class TurbulentField(NamedTuple):
    dimensions: str
    start: float
    wall: Entries
    plate: Entries
    opening: Entries


def turbulence_properties(settings: CfdSettings) -> Entries:
    if settings.turbulence == "laminar":
        return {"simulationType": "laminar"}
    model = {"RASModel": "kOmegaSST", "turbulence": True, "printCoeffs": False}
    return {"simulationType": "RAS", "RAS": model}


def turbulent_fields(
    k: float, omega: float, viscosity: float, levels: Floats
) -> dict[str, TurbulentField]:
    """For an inflow with this `k` and `omega`, a kinematic `viscosity`, and the channel's levels.

    The shear on every wall follows Spalding's (1961) law, which holds at any y+. The gas starts
    with no more eddy viscosity than its own: more would wreck the gaps' flow.
    """

    def inflow(value: float) -> Entries:
        return {"type": "inletOutlet", "inletValue": f"uniform {value!r}"}

    # The wall function sets ω in a whole cell. In a flank gap, one that is far taller than wide
    # would get the plate's value, and with it a pocket's eddy viscosity.
    on_plate = _OMEGA_WALL if levels[1] < _THIN_LAYER * levels[-1] else {"type": "zeroGradient"}
    k_wall, follows = {"type": "kqRWallFunction"}, {"type": "calculated"}
    shear = {"type": "nutUSpaldingWallFunction"}
    heat = {"type": "compressible::alphatWallFunction"}
    first_k = min(k, omega * viscosity)
    return {
        "k": TurbulentField("[0 2 -2 0 0 0 0]", first_k, k_wall, k_wall, inflow(k)),
        "omega": TurbulentField("[0 0 -1 0 0 0 0]", omega, _OMEGA_WALL, on_plate, inflow(omega)),
        "nut": TurbulentField("[0 2 -1 0 0 0 0]", 0.0, shear, shear, follows),
        "alphat": TurbulentField("[1 -1 -1 0 0 0 0]", 0.0, heat, heat, follows),
    }
