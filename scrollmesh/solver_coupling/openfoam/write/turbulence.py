"""The turbulence model, and its conditions on walls and openings."""

from typing import NamedTuple

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.solver_coupling.openfoam.write import tuning

# v1912 spells the blending the first way.
_OMEGA_WALL: Entries = {
    "type": "omegaWallFunction",
    "blended": True,
    "blending": "binomial",
    "n": 2,
}
# Within the viscous sublayer ε = 2νk/y², and the wall makes no k. The log law's would turn every
# flank gap turbulent.
_EPSILON_WALL: Entries = {"type": "epsilonWallFunction", "lowReCorrection": True}
# Each model's name in OpenFOAM, and its second field.
_MODELS = {
    "k-omega-sst": ("kOmegaSST", "omega"),
    "k-epsilon": ("kEpsilon", "epsilon"),
    "laminar": ("kOmegaSST", "omega"),
}
C_MU = 0.09


class TurbulentField(NamedTuple):
    """One field of a turbulence model: its first value, and its condition on each kind of patch.

    `fresh` is its value in the gas that flows in.
    """

    dimensions: str
    start: float
    wall: Entries
    plate: Entries
    opening: Entries
    fresh: float = 0.0


def turbulence_properties(settings: CfdSettings, *, film: bool = False) -> Entries:
    """Build the entries of constant/turbulenceProperties, which name the model.

    A film's friction is an eddy viscosity, so with one a laminar case is SST with no k.
    """
    if settings.turbulence == "laminar" and not film:
        return {"simulationType": "laminar"}
    model = {"RASModel": _MODELS[settings.turbulence][0], "turbulence": True, "printCoeffs": False}
    return {"simulationType": "RAS", "RAS": model}


def viscosity_limit(settings: CfdSettings, sound: float, width: float) -> Entries:
    """Build the function object that bounds k-ε's eddy viscosity. Other models get none.

    A wall's ε follows k a step late, so a sudden shear would raise k²/ε without end. The bound is
    about that of a jet at half the speed of `sound` that is as wide as the channel. `sound` is in
    m/s, and `width` is the channel's, in m.
    """
    if settings.turbulence != "k-epsilon":
        return {}
    kind = {"type": "limitFields", "libs": ['"libfieldFunctionObjects.so"'], "log": False}
    bound = {"fields": ["nut"], "limit": "max", "max": tuning.EDDY_VISCOSITY_BOUND * sound * width}
    # Otherwise it writes a time of its own at every step.
    return {"limitEddyViscosity": {**kind, **bound, "writeControl": "none"}}


def field_names(settings: CfdSettings, *, film: bool = False) -> list[str]:
    """Name the fields that a case's turbulence model adds to those of a laminar flow."""
    if settings.turbulence == "laminar" and not film:
        return []
    return ["k", _MODELS[settings.turbulence][1], "nut", "alphat"]


def turbulent_fields(
    k: float,
    omega: float,
    viscosity: float,
    levels: Floats,
    model: str = "k-omega-sst",
    *,
    leaks: bool = True,
    heated: bool = False,
) -> dict[str, TurbulentField]:
    """Describe each field of a turbulence model, for an inflow with this `k` and `omega`.

    `viscosity` is kinematic, and `levels` are the heights at which the channel's layers meet.
    `leaks` says whether gas passes the flank gaps, and `heated` whether the walls pass heat. The
    keys are OpenFOAM's names of the fields.

    The shear on every wall follows Spalding's (1961) law, which holds at any y+. The gas starts
    with no more eddy viscosity than its own: more would spoil the gaps' flow. The k-ε model is
    Launder and Spalding's (1974), with ε = Cμ·k·ω.
    """

    def inflow(value: float) -> Entries:
        return {"type": "inletOutlet", "inletValue": f"uniform {value!r}"}

    is_thin, free = levels[1] < tuning.THIN_PLATE_LAYER * levels[-1], {"type": "zeroGradient"}
    k_wall, follows = {"type": "kqRWallFunction"}, {"type": "calculated"}
    shear = {"type": "nutLowReWallFunction" if model == "laminar" else "nutUSpaldingWallFunction"}
    heat = {"type": "compressible::alphatWallFunction"}
    first_k = min(k, omega * viscosity)
    if model == "k-epsilon":
        plate = _EPSILON_WALL if is_thin or not leaks else free
        first, fresh = C_MU * first_k * omega, C_MU * k * omega
        second = TurbulentField(
            "[0 2 -3 0 0 0 0]", first, _EPSILON_WALL, plate, inflow(fresh), fresh
        )
    else:
        # The wall's ω is 6ν/(β1·y²), and β1 is usually 0.075.
        factor = tuning.HEATED_WALL_OMEGA_FACTOR if heated else tuning.WALL_OMEGA_FACTOR
        wall = {**_OMEGA_WALL, "beta1": 0.075 / factor}
        plate = wall if is_thin else free
        second = TurbulentField("[0 0 -1 0 0 0 0]", omega, wall, plate, inflow(omega), omega)
    return {
        "k": TurbulentField("[0 2 -2 0 0 0 0]", first_k, k_wall, k_wall, inflow(k), k),
        _MODELS[model][1]: second,
        "nut": TurbulentField("[0 2 -1 0 0 0 0]", 0.0, shear, shear, follows),
        "alphat": TurbulentField("[1 -1 -1 0 0 0 0]", 0.0, heat, heat, follows),
    }
