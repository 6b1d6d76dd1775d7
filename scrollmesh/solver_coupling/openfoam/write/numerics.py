"""The schemes and solver settings, chosen so that choked flank gaps do not diverge."""

from pathlib import Path

from scrollmesh._support.results.staging import staged_file
from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.exporters.foam_file import Entries, format_entries
from scrollmesh.solver_coupling.openfoam.write import tuning
from scrollmesh.solver_coupling.openfoam.write.limits import Limits, limiter

# The zones of the tip gaps, and of any thin layer where it meets the port.
TIP_GAPS, PORT_LINING = "tipGaps", "liningAtPort"
# A file in constant/, into which Allrun writes the time of the first step after a start.
FIRST_STEP = "firstStep"
# The fields that are upwind in films. Each has a field on the faces,
# "<name>BlendingFactor", which is 0 where it is upwind.
UPWIND_IN_FILMS = "U", "e", "K"
BLENDING: Entries = {
    "blending": {
        "type": "readFields",
        "libs": ['"libfieldFunctionObjects.so"'],
        "fields": [f"{name}BlendingFactor" for name in UPWIND_IN_FILMS],
    }
}
# The fluxes of viscous stress, and of its work.
_STRESSES = "div(((rho*nuEff)*dev2(T(grad(U)))))", "div(viscousWorkFlux)"
_CONVECTED = "div(phi,U)", "div(phi,e)", "div(phi,K)", "div(phiv,p)", "div(phid,p)"


def schemes(
    settings: CfdSettings, step: float, *, tip_gap: bool = False, film: bool = False
) -> Entries:
    """Build the entries of fvSchemes.

    `step` is the crank angle of one of the solver's steps, in rad. `tip_gap` means a resolved one.
    """
    convection = {"default": "Gauss upwind"}
    if settings.order == "second":
        # linearUpwind keeps upwind's matrix. With a limiter's, a choked gap's flow oscillates.
        convection |= dict.fromkeys(_CONVECTED, "Gauss limitedLinear 1")
        convection["div(phi,U)"] = "Gauss linearUpwind grad(U)"
        if tip_gap:
            # Between layers of very unequal size, a central weight is nearly a downwind one.
            carried = ("div(phi,U)", "div(phi,e)", "div(phi,K)")
            convection |= dict.fromkeys(carried, "Gauss linearUpwind limited")
        if film:
            # The same is true at a film's slit. So its faces are upwind, and the channel's are not.
            for key in (f"div(phi,{name})" for name in UPWIND_IN_FILMS):
                convection[key] = (
                    f"Gauss localBlended {convection[key].removeprefix('Gauss ')} upwind"
                )
    corrected = f"limited {tuning.NON_ORTHOGONAL_LIMIT}"
    renewal = min(max(int(tuning.WALL_DISTANCE_ANGLE / step), 1), tuning.WALL_DISTANCE_STEPS)
    return {
        # The 0 drops the fluxes' correction in time, which makes mass at the port's interface
        # where faces slide fast. Turbulence is first order, as it must not undershoot zero.
        "ddtSchemes": {"default": "backward 0", '"ddt.rho,(k|omega|epsilon)."': "Euler"},
        "gradSchemes": {"default": "Gauss linear", "limited": "cellLimited Gauss linear 1"},
        "divSchemes": convection | dict.fromkeys(_STRESSES, "Gauss linear"),
        # Diffusion counts only across the gaps, where the grid is square to the walls.
        "laplacianSchemes": {
            "default": "Gauss linear uncorrected",
            '"laplacian.*,p."': f"Gauss linear {corrected}",
        },
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": corrected},
        "wallDist": {"method": "meshWave", "correctWalls": False, "updateInterval": renewal},
    }


def first_order_switch(folder: Path) -> dict[str, str]:
    """Add upwind schemes to a case, and return the environment variable that switches them on.

    The case's own schemes stay as they are, so a run that is killed cannot be left at first order.
    """
    upwind = {"divSchemes": dict.fromkeys(_CONVECTED, "Gauss upwind")}
    (folder / "system/firstOrder").write_text(format_entries(upwind))
    line = b'#sinclude "${SCROLLMESH_SCHEMES:-noOtherSchemes}"'
    if line not in (text := (folder / "system/fvSchemes").read_bytes()):
        with staged_file(folder / "system/fvSchemes", force=True) as draft:
            draft.write_bytes(b"%b\n%b\n" % (text, line))
    return {"SCROLLMESH_SCHEMES": "firstOrder"}


def outer_correctors(across: int, *, tip_gap: bool) -> int:
    """Choose the outer passes in a time step. Thin cells need one more than others.

    `across` counts the channel's cells from wall to wall. `tip_gap` means a resolved one.
    """
    has_thin_cells = tip_gap or across > tuning.THIN_BEYOND_ACROSS
    return tuning.THIN_CELL_PASSES if has_thin_cells else tuning.OUTER_PASSES


def solution(
    bounds: Limits, across: int, *, tip_gap: bool = False, turbulence: str = "k-omega-sst"
) -> Entries:
    """Build the entries of fvSolution: the linear solvers, the passes and the relaxation.

    `across` counts the channel's cells from wall to wall. `tip_gap` means a resolved one.
    """
    tolerance = {"tolerance": tuning.ABSOLUTE_TOLERANCE}
    linear = {"solver": "PBiCGStab", "preconditioner": "DILU", **tolerance}
    pressure = tuning.PRESSURE_TOLERANCES_WITH_LINING if tip_gap else tuning.PRESSURE_TOLERANCES
    energy, transport = tuning.ENERGY_TOLERANCES, tuning.TRANSPORT_TOLERANCES
    earlier, last = tuning.VELOCITY_RELAXATION
    # A factor of 1 only keeps a matrix diagonally dominant.
    relaxation = {"U": earlier, "UFinal": last, "e": 1, "p": 1, '"(k|omega).*"': 1}
    turbulent = {}
    if turbulence == "k-epsilon":
        relaxation['"(k|epsilon).*"'] = tuning.K_EPSILON_RELAXATION
        # k and ε span ten decades, and Gauss-Seidel keeps them positive.
        positive = {"solver": "smoothSolver", "smoother": "symGaussSeidel", "minIter": 2}
        turbulent['"(k|epsilon).*"'] = {**positive, **tolerance, "relTol": transport[1]}
    return {
        "solvers": {
            '"rho.*"': {"solver": "diagonal"},
            "p": {**linear, "relTol": pressure[0]},
            "pFinal": {**linear, "relTol": pressure[1]},
            "e": {**linear, "relTol": energy[0]},
            "eFinal": {**linear, "relTol": energy[1]},
            '"(U|k|omega)"': {**linear, "relTol": transport[0]},
            '"(U|k|omega)Final"': {**linear, "relTol": transport[1]},
            **turbulent,
        },
        "PIMPLE": {
            "nOuterCorrectors": outer_correctors(across, tip_gap=tip_gap),
            "nCorrectors": tuning.PRESSURE_PASSES,
            "nNonOrthogonalCorrectors": 0,
            # Without it the solver diverges when a flank gap chokes.
            "transonic": True,
            # Plain PISO overcorrects where viscosity ties many thin layers together.
            "consistent": True,
            "correctPhi": False,
            "momentumPredictor": True,
            "SIMPLErho": False,
            "turbOnFinalIterOnly": True,
            "finalOnLastPimpleIterOnly": False,
            "pMin": bounds.pressure[0],
            "pMax": bounds.pressure[1],
        },
        "relaxationFactors": {"equations": relaxation},
    }


def options(bounds: Limits, *, tip_gap: bool = False, thin_at_port: bool = False) -> Entries:
    """Build the limiters of constant/fvOptions: on temperature, and on speed in thin cells.

    `tip_gap` means a resolved one. `thin_at_port` says whether the layer on the plate is thin.
    """

    def speed(zone: str, mach: float) -> Entries:
        cells = {"selectionMode": "cellZone", "cellZone": zone}
        return {"type": "limitVelocity", **cells, "max": mach * bounds.sound}

    found, first = {"limitTemperature": limiter(bounds)}, {"#include": FIRST_STEP}
    if tip_gap:
        found["choking"] = speed(TIP_GAPS, tuning.TIP_GAP_MACH)
    if tip_gap or thin_at_port:
        found["kickAtPort"] = {**speed(PORT_LINING, tuning.FIRST_STEP_MACH_AT_PORT), **first}
    if tip_gap:
        found["kickInGaps"] = {**speed(TIP_GAPS, tuning.FIRST_STEP_MACH_IN_GAPS), **first}
    return found
