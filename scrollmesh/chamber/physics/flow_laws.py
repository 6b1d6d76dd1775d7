"""Mass flux through a passage. `drop` is ln(upstream pressure / downstream pressure).

`exponent` is 1/n of the polytrope p·vⁿ that the fluid follows, so one formula serves an ideal
gas, a dense one and a flashing liquid in equilibrium.
"""

import math

from scrollmesh._support.kernels import kernel

NOZZLE, FANNO, FRICTION = range(3)


@kernel(error_model="numpy")
def choking_drop(exponent: float) -> float:
    excess = 1 - exponent
    return 0.5 if abs(excess) < 1e-9 else math.log1p(excess / (2 * exponent)) / excess


@kernel(error_model="numpy")
def nozzle_flux(pressure: float, density: float, exponent: float, drop: float) -> float:
    """Isentropic. Limit `drop` to `choking_drop` first."""
    excess = 1 - exponent
    work = drop if abs(excess) < 1e-9 else -math.expm1(-excess * drop) / excess
    return math.exp(-exponent * drop) * math.sqrt(2 * pressure * density * work)


def fanno_choking_drop(resistance: float) -> float:
    """Where `fanno_flux` peaks: exp(2·drop) − 1 = resistance + 2·drop."""
    twice = math.log(2 + 2 * resistance) + 1
    for _ in range(60):
        twice -= (math.expm1(twice) - resistance - twice) / math.expm1(twice)
    return twice / 2


@kernel(error_model="numpy")
def fanno_flux(pressure: float, density: float, resistance: float, drop: float) -> float:
    """Stosic's isothermal law (Karagiorgis, 1998, eq. 3.13), with p/ρ in place of RT."""
    return math.sqrt(-pressure * density * math.expm1(-2 * drop) / (resistance + 2 * drop))


@kernel(error_model="numpy")
def slot_flux(free: float, drive: float, viscosity: float, gap: float, length: float) -> float:
    """A tip gap: the frictional law of Legros et al., in series with a nozzle of flux `free`.

    `drive` is ∫ρ dp across the slot. The friction factor passes smoothly from 96/Re to
    Blasius's 0.3164/Re^¼. The nozzle adds the inertia and choking that the law alone lacks.
    """
    diameter = 2 * gap
    drag = viscosity * length / (2 * diameter**2 * drive)
    half = 48 * drag * free
    flux = free / (half + math.sqrt(half**2 + 1))  # the laminar answer
    # The shares of the drive that inertia and friction take add up to 1: Newton's method in logs.
    for _ in range(3):
        turbulent = 0.3164**2 * math.sqrt(flux * diameter / viscosity) ** 3
        inertia, friction = (flux / free) ** 2, drag * flux * math.sqrt(96.0**2 + turbulent)
        slope = 2 * inertia + friction * (1 + 0.75 * turbulent / (96.0**2 + turbulent))
        flux *= (inertia + friction) ** (-(inertia + friction) / slope)
    return flux
