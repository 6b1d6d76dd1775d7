"""A fluid's properties as functions of pressure and enthalpy, for compiled code.

The tables' grid lines follow the saturation curves, so that no cell straddles a kink. Three
*sheets* cover pressures below the triple point, up to the critical point, and above it. On each,
x = sqrt|ln(p / pc)|, in which the saturation curves stay smooth near the critical point. Three
*zones* cover liquid, wet and vapour states; above the critical point the wet zone has no width.
For a blend, pc is the highest pressure at which it has two phases.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import lean_kernel
from scrollmesh.fluids.ideal_gas import IdealGas

THIN, SUBCRITICAL, SUPERCRITICAL = range(3)
LIQUID, WET, VAPOUR = range(3)
# The edges of the zones, in enthalpy.
COLDEST, BUBBLE, DEW = range(3)
# EXPANSION is 1/n of the polytrope p·vⁿ that chokes at the same flux as the state's isentrope.
# Unlike the speed of sound, it is continuous at saturation. THROTTLING is 1/n at constant enthalpy.
LOG_VOLUME, TEMPERATURE, ENTROPY, EXPANSION, THROTTLING, VISCOSITY, CONDUCTIVITY, PRANDTL = range(8)
# A wet blend departs from the lever rule. At a share q of the way from bubble to dew point in
# enthalpy, its volume and its quality are a share q + q·(1 − q)·bow of the way. The volume's bow
# takes the place of LOG_VOLUME in the wet zone. A pure fluid's bows are zero.
VOLUME_BOW, QUALITY_BOW = LOG_VOLUME, PRANDTL + 1
# Within this of the critical ln p, states are blended from the band's two edges. Tables there
# could make the density fall as the pressure rises, and then no chamber could cross it.
CRITICAL_BAND = 0.005


class FluidTable(NamedTuple):
    """A fluid's tables, in the form that kernels take.

    With a gas constant above zero the fluid is an ideal gas, and `nodes` has only one state.
    """

    nodes: Floats  # (sheet, zone, x, y, quantity)
    edges: Floats  # (sheet, x, edge)
    x_range: Floats  # (sheet, 2)
    critical_pressure: float
    # In the vapour, y = ln(1 + superheat / enthalpy_scale) / vapour_span.
    enthalpy_scale: float
    vapour_span: float
    gas_constant: float = 0.0
    heat_capacity: float = 0.0


class FluidState(NamedTuple):
    """A fluid's properties at one state, in SI units. The density is NaN outside the tables."""

    density: float
    temperature: float
    entropy: float
    expansion: float
    throttling: float
    viscosity: float
    conductivity: float
    prandtl: float
    quality: float


def ideal_gas_table(gas: IdealGas) -> FluidTable:
    """Put an ideal gas's constants into the form of a table."""
    nodes = np.zeros((1, 1, 1, 1, PRANDTL + 1))
    prandtl = gas.viscosity * gas.heat_capacity / gas.conductivity
    nodes[..., EXPANSION:] = 1 / gas.gamma, 1, gas.viscosity, gas.conductivity, prandtl
    unused = np.zeros((1, 1, 1)), np.zeros((1, 1)), 0.0
    return FluidTable(
        nodes, *unused, 300 * gas.gas_constant, 0.0, gas.gas_constant, gas.heat_capacity
    )


@lean_kernel
def fluid_state(fluid: FluidTable, log_pressure: float, enthalpy: float) -> FluidState:
    """Look up a fluid's properties at ln(pressure in Pa) and an enthalpy in J/kg.

    Outside the tables, the density is NaN.
    """
    if fluid.gas_constant > 0:
        nodes = fluid.nodes
        temperature = enthalpy / fluid.heat_capacity
        if not temperature > 1:
            return _outside()
        return FluidState(
            math.exp(log_pressure) / (fluid.gas_constant * temperature),
            temperature,
            fluid.heat_capacity * math.log(temperature) - fluid.gas_constant * log_pressure,
            nodes[0, 0, 0, 0, EXPANSION],
            nodes[0, 0, 0, 0, THROTTLING],
            nodes[0, 0, 0, 0, VISCOSITY],
            nodes[0, 0, 0, 0, CONDUCTIVITY],
            nodes[0, 0, 0, 0, PRANDTL],
            1.0,
        )

    reduced = log_pressure - math.log(fluid.critical_pressure)
    if not abs(reduced) < CRITICAL_BAND:
        return _look_up(fluid, reduced, enthalpy)
    below = _look_up(fluid, -CRITICAL_BAND, enthalpy)
    above = _look_up(fluid, CRITICAL_BAND, enthalpy)
    t = (1 + reduced / CRITICAL_BAND) / 2
    return FluidState(
        below.density + t * (above.density - below.density),
        below.temperature + t * (above.temperature - below.temperature),
        below.entropy + t * (above.entropy - below.entropy),
        below.expansion + t * (above.expansion - below.expansion),
        below.throttling + t * (above.throttling - below.throttling),
        below.viscosity + t * (above.viscosity - below.viscosity),
        below.conductivity + t * (above.conductivity - below.conductivity),
        below.prandtl + t * (above.prandtl - below.prandtl),
        below.quality if reduced < 0 else above.quality,
    )


@lean_kernel
def _outside() -> FluidState:
    """The state for any point outside the tables: a NaN density, and zero for the rest."""
    return FluidState(math.nan, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@lean_kernel
def _look_up(fluid: FluidTable, reduced: float, enthalpy: float) -> FluidState:
    """Interpolate the tables at `reduced` = ln(p / pc) and an enthalpy in J/kg."""
    nodes, edges = fluid.nodes, fluid.edges
    x = math.sqrt(abs(reduced))
    sheet = SUPERCRITICAL if reduced >= 0 else SUBCRITICAL
    if sheet == SUBCRITICAL and x > fluid.x_range[sheet, 1]:
        sheet = THIN
    x = (x - fluid.x_range[sheet, 0]) / (fluid.x_range[sheet, 1] - fluid.x_range[sheet, 0])
    if not -1e-9 <= x <= 1:
        return _outside()
    i, across = _cubic(x, nodes.shape[2])
    coldest = bubble = dew = 0.0
    for a in range(4):
        coldest += across[a] * edges[sheet, i + a, COLDEST]
        bubble += across[a] * edges[sheet, i + a, BUBBLE]
        dew += across[a] * edges[sheet, i + a, DEW]

    if enthalpy >= dew:
        zone, quality = VAPOUR, 1.0
        y = math.log1p((enthalpy - dew) / fluid.enthalpy_scale) / fluid.vapour_span
    elif sheet == THIN:
        return _outside()
    elif enthalpy >= bubble:
        zone, quality = WET, (enthalpy - bubble) / (dew - bubble)
        y = math.sqrt(quality)
    else:
        zone, quality = LIQUID, 0.0 if sheet == SUBCRITICAL else 1.0
        y = (bubble - enthalpy) / (bubble - coldest)
    if not 0 <= y <= 1:
        return _outside()

    j, along = _cubic(y, nodes.shape[3])
    log_volume = temperature = entropy = 0.0
    for a in range(4):
        for b in range(4):
            weight = across[a] * along[b]
            log_volume += weight * nodes[sheet, zone, i + a, j + b, LOG_VOLUME]
            temperature += weight * nodes[sheet, zone, i + a, j + b, TEMPERATURE]
            entropy += weight * nodes[sheet, zone, i + a, j + b, ENTROPY]
    if zone == WET:
        liquid = vapour = 0.0
        for a in range(4):
            liquid += across[a] * nodes[sheet, LIQUID, i + a, 0, LOG_VOLUME]
            vapour += across[a] * nodes[sheet, VAPOUR, i + a, 0, LOG_VOLUME]
        quality_bow, swell = 0.0, quality * (1 - quality)
        for a in range(4):
            for b in range(4):
                quality_bow += across[a] * along[b] * nodes[sheet, WET, i + a, j + b, QUALITY_BOW]
        share = quality + swell * log_volume
        density = 1 / ((1 - share) * math.exp(liquid) + share * math.exp(vapour))
        quality += swell * quality_bow
    else:
        density = math.exp(-log_volume)

    # Linear for the rest: they feed correlations, and a cubic could overshoot to below zero.
    x, y = x * (nodes.shape[2] - 1), y * (nodes.shape[3] - 1)
    i, j = min(int(x), nodes.shape[2] - 2), min(int(y), nodes.shape[3] - 2)
    expansion = throttling = viscosity = conductivity = prandtl = 0.0
    for a in range(2):
        for b in range(2):
            weight = (1 - abs(x - i - a)) * (1 - abs(y - j - b))
            expansion += weight * nodes[sheet, zone, i + a, j + b, EXPANSION]
            throttling += weight * nodes[sheet, zone, i + a, j + b, THROTTLING]
            viscosity += weight * nodes[sheet, zone, i + a, j + b, VISCOSITY]
            conductivity += weight * nodes[sheet, zone, i + a, j + b, CONDUCTIVITY]
            prandtl += weight * nodes[sheet, zone, i + a, j + b, PRANDTL]
    return FluidState(
        density,
        temperature,
        entropy,
        expansion,
        throttling,
        viscosity,
        conductivity,
        prandtl,
        quality,
    )


@lean_kernel
def _cubic(fraction: float, count: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of four evenly spaced nodes round a point, and their Lagrange weights.

    The point is a `fraction` (0 to 1) of the way along `count` nodes. The first is an index.
    """
    position = fraction * (count - 1)
    first = min(max(int(position) - 1, 0), count - 4)
    t = position - first
    return first, (
        -(t - 1) * (t - 2) * (t - 3) / 6,
        t * (t - 2) * (t - 3) / 2,
        -t * (t - 1) * (t - 3) / 2,
        t * (t - 1) * (t - 2) / 6,
    )


def fluid_states(fluid: FluidTable, pressures: Floats, enthalpies: Floats) -> Floats:
    """Look up many states, in Pa and J/kg. The result is (field of FluidState, state)."""
    result = np.empty((len(FluidState._fields), len(pressures)))
    # Numba takes long to tell the type of a named tuple, but not of a plain one.
    _fill_states(tuple(fluid), pressures, enthalpies, result)
    return result


@lean_kernel
def _fill_states(fluid: Any, pressures: Floats, enthalpies: Floats, result: Floats) -> None:
    """Fill a column of `result` with the properties at each pressure and enthalpy.

    `fluid` is a `FluidTable` as a plain tuple. `result` is (field of FluidState, state).
    """
    table = FluidTable(*fluid)
    for k in range(len(pressures)):
        state = fluid_state(table, math.log(pressures[k]), enthalpies[k])
        for field in range(len(result)):
            result[field, k] = state[field]
