"""Schemes and solver settings: first order and relaxed, to survive choked flank gaps."""

from scrollmesh.chamber.duty import Operation
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.solver_coupling.gas import SolverGas

TURBULENCE: Entries = {
    "simulationType": "RAS",
    "RAS": {"RASModel": "kOmegaSST", "turbulence": True, "printCoeffs": False},
}

SCHEMES: Entries = {
    "ddtSchemes": {"default": "Euler"},
    "gradSchemes": {"default": "Gauss linear"},
    "divSchemes": {
        "default": "Gauss upwind",
        "div(((rho*nuEff)*dev2(T(grad(U)))))": "Gauss linear",
    },
    "laplacianSchemes": {"default": "Gauss linear limited 0.5"},
    "interpolationSchemes": {"default": "linear"},
    "snGradSchemes": {"default": "limited 0.5"},
    "wallDist": {"method": "meshWave"},
}


def solution(operation: Operation) -> Entries:
    linear = {"solver": "PBiCGStab", "preconditioner": "DILU", "tolerance": 1e-8}
    transported = "(U|e|k|omega)"
    return {
        "solvers": {
            '"rho.*"': {"solver": "diagonal"},
            "p": {**linear, "relTol": 0.01},
            "pFinal": {**linear, "tolerance": 1e-9, "relTol": 0},
            f'"{transported}"': {**linear, "relTol": 0.1},
            f'"{transported}Final"': {**linear, "relTol": 0},
        },
        "PIMPLE": {
            "nOuterCorrectors": 4,
            "nCorrectors": 2,
            "nNonOrthogonalCorrectors": 0,
            # Without it the solver diverges when a flank gap chokes.
            "transonic": True,
            "correctPhi": False,
            "pMin": 0.05 * operation.ends_pressure,
            "pMax": 10 * operation.port_pressure,
        },
        "relaxationFactors": {"equations": {f'"{transported}"': 0.7, '".*Final"': 1, "p": 1}},
    }


def options(gas: SolverGas) -> Entries:
    coldest, hottest = sorted((gas.inlet_temperature, gas.outlet_temperature))
    limits = {"selectionMode": "all", "min": 0.3 * coldest, "max": 3 * hottest}
    return {"limitTemperature": {"type": "limitTemperature", **limits}}
