"""Flow of a liquid that flashes on its way, with the two phases in equilibrium and at one speed.

One polytrope cannot cross the saturation line, so the liquid keeps its density down to the
pressure at which it boils, and only then expands. `flash` is ln(pressure / that pressure), and
`drop` is ln(upstream pressure / downstream pressure).
"""

import math

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.fluids.nozzle import choking_drop, nozzle_flux
from scrollmesh.fluids.table import FluidState, FluidTable, fluid_state

# The pressure ratio at which the tables match their polytrope to the isenthalp.
_MATCHED = 0.65
# Above the first of these exponents, the isenthalp of a wet fluid departs from a polytrope.
_GAS_LIKE, _FLASHING = 1.25, 1.6
# Between these shares of the critical pressure, a liquid's kink at saturation fades away.
_FAR, _NEAR = 0.75, 0.95


@lean_kernel
def flash_point(
    fluid: FluidTable, state: FluidState, log_pressure: float, enthalpy: float
) -> tuple[float, float, float]:
    """Find where a liquid starts to boil as its pressure falls at constant enthalpy.

    `state` is the liquid's, at ln(p in Pa) and an enthalpy in J/kg. Returns `flash`, which is ln(p
    / boiling pressure), and then 1/n of the isentrope and of the isenthalp beyond that point. If it
    finds none, they are 0 and the state's own two.
    """
    share = 1 - _ramp(math.exp(log_pressure) / fluid.critical_pressure, _FAR, _NEAR)
    near, wet = log_pressure, state
    while share > 0 and wet.quality == 0 and wet.density > 0:
        near -= 0.25
        wet = fluid_state(fluid, near, enthalpy)
    far = near - 0.02
    wetter = fluid_state(fluid, far, enthalpy)
    if not (wet.quality > 0 and wetter.density > 0):
        return 0.0, state.expansion, state.throttling
    # The secant method, kept on the wet side, where the quality is smooth.
    boils, stride = near, 0.98
    for _ in range(60):
        boils = near + wet.quality * (near - far) / (wetter.quality - wet.quality)
        if boils - near < 1e-6:
            break
        trial = near + stride * (boils - near)
        found = fluid_state(fluid, trial, enthalpy)
        if found.quality > 0:
            far, wetter, near, wet, stride = near, wet, trial, found, 0.98
        else:
            stride *= 0.8
    return (
        share * max(log_pressure - boils, 0.0),
        state.expansion + share * (wet.expansion - state.expansion),
        state.throttling + share * (wet.throttling - state.throttling),
    )


@lean_kernel
def flashing_choking_drop(stretch: float, flash: float) -> float:
    """The `drop` at which `flashing_flux` peaks, where the flow reaches the speed of sound.

    With η the pressure over that at flashing and e = exp(flash) − 1, that is at η = 1, or where
    2·(e − ω·ln η − (ω − 1)·(1 − η)) = (ω − (ω − 1)·η)²/ω. `stretch` is from `isentrope_stretch`.

    `drop` is ln(upstream / downstream pressure), and `flash` is ln(upstream / boiling pressure).
    """
    head = math.expm1(flash)
    if 2 * stretch * head >= 1:
        return flash
    if stretch <= 1:
        excess = 1 - stretch
        shift = head if excess < 1e-9 else math.log1p(excess * head) / excess
        return flash + choking_drop(stretch) - shift
    # Newton's method, from beyond the root.
    drop = min(0.5, 1.4 * (stretch - 1) ** (-2 / 3))
    for _ in range(40):
        swell = (1 - stretch) * math.expm1(-drop)
        slope = 2 * (1 + swell) ** 2 / stretch
        step = 2 * (head + stretch * drop - swell) / slope - 0.5
        drop -= step
        if step < 1e-7 * drop:
            break
    return flash + drop


@lean_kernel
def flashing_flux(
    pressure: float, density: float, stretch: float, flash: float, drop: float
) -> float:
    """Mass flux through an isentropic nozzle, in kg/(m² s). For a gas it is `nozzle_flux`.

    G² = 2·ρ_throat²·∫dp/ρ: Bernoulli's law for the liquid, and then the law of
    `isentrope_stretch`. `pressure` (Pa) and `density` (kg/m³) are the upstream ones. Limit `drop`
    to `flashing_choking_drop` first.

    `drop` is ln(upstream / downstream pressure). `flash` is ln(upstream / boiling pressure), or 0
    for a fluid that is not liquid. `stretch` is 1/n for a gas, and Leung's ω above 1.
    """
    if flash == 0 and stretch <= 1:
        return nozzle_flux(pressure, density, stretch, drop)
    liquid = -2 * density * pressure * math.expm1(-min(drop, flash))
    beyond, boiling = max(drop - flash, 0.0), pressure * math.exp(-flash)
    if stretch <= 1:
        wet = nozzle_flux(boiling, density, stretch, beyond)
        return math.sqrt(liquid * math.exp(-2 * stretch * beyond) + wet**2)
    work = stretch * beyond + (stretch - 1) * math.expm1(-beyond)
    return math.sqrt(liquid + 2 * density * boiling * work) / (1 + stretch * math.expm1(beyond))


def _omega_table() -> tuple[Floats, Floats]:
    """Tabulate Leung's ω against the polytrope that chokes at the same flux: ln(1/n), and ln ω."""
    drops = np.geomspace(0.5, 2e-4, 400)[1:]
    # The condition for choking is a quadratic in ω.
    fall = -np.expm1(-drops)
    square = 2 * (drops - fall) - fall**2
    omegas = (np.sqrt(fall**4 + square * (1 - fall) ** 2) - fall**2) / square
    exponents = np.geomspace(1e7, 1.0001, 4000)
    peaks = (2 * exponents / (1 + exponents)) ** ((1 + exponents) / (1 - exponents)) / exponents
    matched = np.interp(np.log((1 - fall) ** 2 / omegas), np.log(peaks), np.log(exponents))
    return np.append(0, matched), np.append(0, np.log(omegas))


_LOG_EXPONENTS, _LOG_OMEGAS = _omega_table()


@lean_kernel
def isentrope_stretch(exponent: float) -> float:
    """How the volume grows as the pressure falls, from the tables' 1/n = `exponent`.

    Up to 1 it is that 1/n. Above 1 the fluid is flashing, and it is the ω of
    v/v₀ = 1 + ω·(p₀/p − 1), the form of Leung's (1986) method, that chokes at the same flux. The
    two laws meet at 1.
    """
    if exponent <= 1:
        return exponent
    x = math.log(exponent)
    # Bisection, as `np.searchsorted` is slow to compile.
    below, k = 0, len(_LOG_EXPONENTS) - 1
    while k - below > 1:
        middle = (below + k) // 2
        if _LOG_EXPONENTS[middle] < x:
            below = middle
        else:
            k = middle
    share = (x - _LOG_EXPONENTS[k - 1]) / (_LOG_EXPONENTS[k] - _LOG_EXPONENTS[k - 1])
    return math.exp(_LOG_OMEGAS[k - 1] + share * (_LOG_OMEGAS[k] - _LOG_OMEGAS[k - 1]))


@lean_kernel
def density_integral(exponent: float, flash: float, drop: float) -> float:
    """∫ρ dp along the isenthalp, over the upstream p·ρ. It drives flow against friction.

    A gas follows the polytrope of 1/n = `exponent`, which gives (1 − r^(1+m))/(1 + m). A flashing
    fluid follows v/v₀ = 1 + ω·(1/r − 1), with the ω that meets that polytrope at r = 0.65. With
    u = 1 − r, that gives (ω·ln(1 + (ω − 1)·u)/(ω − 1) − u)/(ω − 1).

    `drop` is −ln r, with r the downstream over the upstream pressure. `flash` is ln(upstream /
    boiling pressure) for a liquid, and otherwise 0.
    """
    beyond, power = max(drop - flash, 0.0), 1 + exponent
    integral = -math.expm1(-power * beyond) / power
    if exponent > _GAS_LIKE:
        excess = (_MATCHED**-exponent - 1) / (1 / _MATCHED - 1) - 1
        fall = -math.expm1(-beyond)
        wet = ((1 + excess) * math.log1p(excess * fall) / excess - fall) / excess
        integral += _ramp(exponent, _GAS_LIKE, _FLASHING) * (wet - integral)
    if flash > 0:
        integral = math.exp(-flash) * integral - math.expm1(-min(drop, flash))
    return integral


@lean_kernel
def matching_exponent(exponent: float, flash: float, drop: float) -> float:
    """1/n of the one polytrope that has the same `density_integral` over this `drop`.

    `exponent` is the fluid's own 1/n at constant enthalpy, and a gas keeps it. `drop` is
    ln(upstream / downstream pressure), and `flash` is ln(upstream / boiling pressure), or 0.
    """
    if flash == 0 and exponent <= _GAS_LIKE:
        return exponent
    drop = max(drop, 1e-3)
    # Newton's method on x/(1 − exp(−x)) = target, where x = (1 + 1/n)·drop.
    target = drop / density_integral(exponent, flash, drop)
    x = min(2 * (target - 1), target)
    for _ in range(5):
        span = -math.expm1(-x)
        x -= (x / span - target) * span**2 / (span - x * (1 - span))
    return max(x / drop - 1, 1e-4)


@lean_kernel
def _ramp(value: float, start: float, end: float) -> float:
    """A smooth step, which rises from 0 to 1 as `value` goes from `start` to `end`."""
    t = min(max((value - start) / (end - start), 0.0), 1.0)
    return t * t * (3 - 2 * t)
