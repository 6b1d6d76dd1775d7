"""Steady flow of an ideal gas through the gap h = g + x²/(2R), by marching along it.

The thin-gap equations keep the pressure uniform across the gap:

    ρ·u·∂u/∂x + ρ·v·∂u/∂y = −dp/dx + ∂/∂y(μ·∂u/∂y),    ∫ρ·u dy = q.

The total enthalpy is uniform, as between adiabatic walls at a Prandtl number of 1. Where the flow
runs backwards its convection along the gap is left out, so that the march passes a separation.
Turbulence is Nikuradse's mixing length with van Driest's damping.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from scrollmesh._support.arrays import Floats

CELLS, STEPS = 40, 600
# The march runs between the two places where h = g·(1 + REACH²).
REACH = 8.0


class Gap(NamedTuple):
    """In SI. The pressure and the density are those of the gas at rest upstream."""

    gap: float
    radius: float
    pressure: float
    density: float
    gamma: float
    viscosity: float
    outlet_pressure: float
    # Of both walls, with the flow.
    wall_speed: float = 0.0
    turbulent: bool = False


def marched_flow(case: Gap) -> float:
    """q in kg/(m s): the flow that reaches the outlet's pressure, or else the choked one."""
    low, high = 1e-7, 1.0
    unit = case.gap * math.sqrt(case.pressure * case.density)
    for _ in range(17):
        middle = math.sqrt(low * high)
        if _end_pressure(case, middle * unit) > case.outlet_pressure:
            low = middle
        else:
            high = middle
    return unit * math.sqrt(low * high)


@numba.njit(error_model="numpy")
def _end_pressure(case: Gap, flow: float) -> float:
    """Far downstream, or 0 if the gap cannot pass so much. The cells span half of the gap."""
    faces = 1 - np.tanh(2.0 * np.linspace(1, 0, CELLS + 1)) / math.tanh(2.0)
    sizes, centres = np.diff(faces), (faces[1:] + faces[:-1]) / 2
    spans = np.diff(np.append(0.0, centres))
    places = np.sinh(np.linspace(-1, 1, STEPS + 1) * math.asinh(REACH))
    halves = case.gap * (1 + places**2) / 2
    steps = np.diff(places) * math.sqrt(2 * case.radius * case.gap)
    warmth, cooling = case.pressure / case.density, (1 - 1 / case.gamma) / 2

    pressure, wall = case.pressure, case.wall_speed
    u = wall + (flow / (2 * case.density * halves[0]) - wall) * 1.5 * centres * (2 - centres)
    carried = case.density * u * sizes * halves[0]
    rise, shear = 0.0, np.zeros(CELLS + 1)
    below, middle, above, free, forced = np.zeros((5, CELLS))
    eddies, change = np.zeros((2, CELLS))
    for k in range(STEPS):
        half, step = halves[k + 1], steps[k]
        before, carried_before, guess = u.copy(), carried.copy(), carried + change
        for _ in range(100):
            if case.turbulent:
                density = pressure / (warmth - cooling * u**2)
                eddies = (eddies + _eddies(case, u, density, faces, spans, half)) / 2
            shear[:-1] = (case.viscosity + eddies) * step / (spans * half)
            # The mass that crosses each face away from the wall brings momentum with it.
            crossing = 0.0
            for j in range(CELLS):
                along = (guess[j] + carried_before[j]) / 2
                along = max(along, -0.2 * along)
                below[j] = max(shear[j] + crossing / 2, crossing, 0.0)
                crossing -= guess[j] - carried_before[j]
                above[j] = max(shear[j + 1] - crossing / 2, -crossing, 0.0) * (j < CELLS - 1)
                middle[j] = along + below[j] + above[j]
                free[j], forced[j] = along * before[j], -sizes[j] * (half + halves[k]) / 2
            free[0] += below[0] * wall
            _eliminate(below, middle.copy(), above, free)
            _eliminate(below, middle, above, forced)
            # u = free + rise·forced. Newton's method finds the rise that passes the flow.
            for _ in range(3):
                slope = 0.0
                for j in range(CELLS):
                    u[j] = free[j] + rise * forced[j]
                    heat = warmth - cooling * u[j] ** 2
                    weight = sizes[j] * half / heat
                    carried[j] = (pressure + rise) * u[j] * weight
                    gain = (pressure + rise) * forced[j] * (1 + 2 * cooling * u[j] ** 2 / heat)
                    slope += weight * (u[j] + gain)
                if not slope < 0:
                    return 0.0
                rise += (flow / 2 - carried.sum()) / slope
            if np.abs(carried - guess).sum() < 1e-5 * flow:
                break
            guess += 0.5 * (carried - guess)
        change = carried - carried_before
        pressure += rise
        if not (pressure > 0 and abs(2 * carried.sum() / flow - 1) < 1e-3):
            return 0.0
    return pressure


@numba.njit(error_model="numpy")
def _eddies(
    case: Gap, u: Floats, density: Floats, faces: Floats, spans: Floats, half: float
) -> Floats:
    """The eddy viscosity at each cell's face nearer the wall."""
    rates = np.abs(np.diff(np.append(case.wall_speed, u))) / (spans * half)
    y_plus = faces[:-1] * half * math.sqrt(density[0] * rates[0] / case.viscosity)
    core = (1 - faces[:-1]) ** 2
    mixing = half * (0.14 - 0.08 * core - 0.06 * core**2) * (1 - np.exp(-y_plus / 26))
    return density * mixing**2 * rates


@numba.njit(error_model="numpy")
def _eliminate(below: Floats, middle: Floats, above: Floats, values: Floats) -> None:
    """Solve middle·x[j] − below·x[j−1] − above·x[j+1] = values in place. It spoils `middle`."""
    for j in range(1, CELLS):
        share = below[j] / middle[j - 1]
        middle[j] -= share * above[j - 1]
        values[j] += share * values[j - 1]
    values[-1] /= middle[-1]
    for j in range(CELLS - 2, -1, -1):
        values[j] = (values[j] + above[j] * values[j + 1]) / middle[j]
