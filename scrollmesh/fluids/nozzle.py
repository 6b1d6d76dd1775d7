"""Isentropic flow of a fluid that follows a polytrope, p·vⁿ = constant.

One formula then serves an ideal gas, a dense one and a flashing liquid in equilibrium. Throughout,
`exponent` is m = 1/n, and `drop` is ln(upstream pressure / downstream pressure).
"""

import math

from scrollmesh._support.kernels import lean_kernel


@lean_kernel
def choking_drop(exponent: float) -> float:
    """The `drop` at which `nozzle_flux` peaks: ln((n + 1)/2) · n/(n − 1).

    `exponent` is 1/n of the polytrope. The result is ln(upstream / throat pressure) at choking.
    """
    excess = 1 - exponent
    return 0.5 if abs(excess) < 1e-9 else math.log1p(excess / (2 * exponent)) / excess


@lean_kernel
def nozzle_flux(pressure: float, density: float, exponent: float, drop: float) -> float:
    """Mass flux through an isentropic nozzle, in kg/(m² s), by Saint-Venant and Wantzel's law.

    G = r^m · sqrt(2·p·ρ·(1 − r^(1−m)) / (1 − m)), with r = exp(−drop). It follows from
    u²/2 = ∫dp/ρ along the polytrope. `pressure` (Pa) and `density` (kg/m³) are those at rest
    upstream. Limit `drop` to `choking_drop` first.

    `exponent` is m = 1/n of the polytrope, and `drop` is ln(upstream / downstream pressure).
    """
    excess = 1 - exponent
    work = drop if abs(excess) < 1e-9 else -math.expm1(-excess * drop) / excess
    return math.exp(-exponent * drop) * math.sqrt(2 * pressure * density * work)
