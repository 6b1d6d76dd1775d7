"""Schemes and solver settings that survive choked flank gaps."""

from pathlib import Path

from scrollmesh._support.results.staging import staged_file
from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.exporters.foam_file import Entries, format_entries
from scrollmesh.solver_coupling.openfoam.write.limits import Limits, limiter

# The zones of the tip gaps, and of their lining where it meets the port.
TIP_GAPS, PORT_LINING = "tipGaps", "liningAtPort"
# In constant/. Allrun writes into it when the first step is.
FIRST_STEP = "firstStep"
# In radians of crank angle: a little over 2°.
_WALL_DISTANCE_AGE = 0.035
# Cells from wall to wall.
_MOST_FOR_TWO_PASSES = 12
# Each has a field on the faces, "<name>BlendingFactor", which is 0 where it is upwind.
UPWIND_IN_FILMS = "U", "e", "K"
BLENDING: Entries = {
    "blending": {
        "type": "readFields",
        "libs": ['"libfieldFunctionObjects.so"'],
        "fields": [f"{name}BlendingFactor" for name in UPWIND_IN_FILMS],
    }
}
_CONVECTED = "div(phi,U)", "div(phi,e)", "div(phi,K)", "div(phiv,p)", "div(phid,p)"


def schemes(
    settings: CfdSettings, step: float, *, tip_gap: bool = False, film: bool = False
) -> Entries:
    """`step` is the crank angle of one of the solver's steps. `tip_gap` means a resolved one."""
    convection = {"default": "Gauss upwind"}
    if settings.order == "second":
        # linearUpwind keeps upwind's matrix. With a limiter's central one, a choked gap rings.
        convection |= dict.fromkeys(_CONVECTED, "Gauss limitedLinear 1")
        convection["div(phi,U)"] = "Gauss linearUpwind grad(U)"
        if tip_gap:
            # Between layers of very unequal size, a central weight is nearly a downwind one.
            carried = ("div(phi,U)", "div(phi,e)", "div(phi,K)")
            convection |= dict.fromkeys(carried, "Gauss linearUpwind limited")
        # So it is at a film's slit. Its own faces are upwind, and the channel's are as without it.
        for key in (f"div(phi,{name})" for name in UPWIND_IN_FILMS if film):
            convection[key] = f"Gauss localBlended {convection[key].removeprefix('Gauss ')} upwind"
    return {
        # The 0 drops the fluxes' correction in time, which makes mass at the port's interface
        # where faces slide fast. Turbulence is first order, as it must not undershoot zero.
        "ddtSchemes": {"default": "backward 0", '"ddt.rho,(k|omega|epsilon)."': "Euler"},
        "gradSchemes": {"default": "Gauss linear", "limited": "cellLimited Gauss linear 1"},
        "divSchemes": convection | {"div(((rho*nuEff)*dev2(T(grad(U)))))": "Gauss linear"},
        # Diffusion counts only across the gaps, where the grid is square to the walls.
        "laplacianSchemes": {
            "default": "Gauss linear uncorrected",
            '"laplacian.*,p."': "Gauss linear limited 0.5",
        },
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "limited 0.5"},
        "wallDist": {
            "method": "meshWave",
            "correctWalls": False,
            # It is costly, and only SST's blending uses it: the wall functions have their own.
            "updateInterval": min(max(int(_WALL_DISTANCE_AGE / step), 1), 4),
        },
    }


def first_order_switch(folder: Path) -> dict[str, str]:
    """Prepare a case for first order. Return the environment in which its solver takes that.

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
    """Thin cells hold little mass beside what they pass, and so need a third pass."""
    return 3 if tip_gap or across > _MOST_FOR_TWO_PASSES else 2


def solution(
    bounds: Limits, across: int, *, tip_gap: bool = False, turbulence: str = "k-omega-sst"
) -> Entries:
    """`across` counts the channel's cells from wall to wall."""
    linear = {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 1e-9}
    transported = "(U|k|omega)"
    # A factor of 1 only keeps a matrix dominant. SIMPLEC divides by the velocity's excess, which
    # could then be zero. In the last pass anything less is a lag: 0.95 costs 1 % of the flow.
    relaxation = {"U": 0.95, "UFinal": 0.99, "e": 1, "p": 1, '"(k|omega).*"': 1}
    turbulent = {}
    if turbulence == "k-epsilon":
        # In a gap a step is far longer than k/ε, and unrelaxed they swing from step to step. They
        # span ten decades, and Gauss-Seidel keeps them positive.
        relaxation['"(k|epsilon).*"'] = 0.9
        positive = {"solver": "smoothSolver", "smoother": "symGaussSeidel", "minIter": 2}
        turbulent['"(k|epsilon).*"'] = {**positive, "tolerance": 1e-9, "relTol": 0.01}
    return {
        "solvers": {
            '"rho.*"': {"solver": "diagonal"},
            "p": {**linear, "relTol": 0.05},
            "pFinal": {**linear, "relTol": 1e-4 if tip_gap else 1e-3},
            # A residual is nearly all the pockets'. Stopping sooner leaves a narrow gap unsolved.
            "e": {**linear, "relTol": 1e-3},
            "eFinal": {**linear, "relTol": 1e-4},
            f'"{transported}"': {**linear, "relTol": 0.1},
            f'"{transported}Final"': {**linear, "relTol": 0.01},
            **turbulent,
        },
        "PIMPLE": {
            "nOuterCorrectors": outer_correctors(across, tip_gap=tip_gap),
            "nCorrectors": 2,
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


def options(bounds: Limits, *, tip_gap: bool = False) -> Entries:
    limit = limiter(bounds)
    if not tip_gap:
        return {"limitTemperature": limit}

    def speed(zone: str, mach: float) -> Entries:
        cells = {"selectionMode": "cellZone", "cellZone": zone}
        return {"type": "limitVelocity", **cells, "max": mach * bounds.sound}

    return {
        "limitTemperature": limit,
        # Flow in a slot chokes well below this speed. The last cell of a choked gap feels all of
        # the drop beyond it, and would shoot past that and freeze.
        "choking": speed(TIP_GAPS, 1.8),
        # In the first step after a start, v2412 closes the port's interface with its walls' old
        # areas. That kicks cells as thin as the gap to several times the speed of sound.
        "kickAtPort": {**speed(PORT_LINING, 0.8), "#include": FIRST_STEP},
        "kickInGaps": {**speed(TIP_GAPS, 0.9), "#include": FIRST_STEP},
    }
