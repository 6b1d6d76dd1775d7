"""Bubble and dew points, from the tables, so that a duty and the models agree on them."""

import math
from functools import lru_cache

from scrollmesh.fluids.fluid import Fluid
from scrollmesh.fluids.table import CRITICAL_BAND, SUBCRITICAL

# Nearer to saturation than this, in K, a temperature does not fix the state.
SATURATED = 0.005


def saturation(fluid: Fluid, pressure: float) -> tuple[float, float]:
    """The enthalpies at the bubble point and the dew point, in J/kg, at a pressure in Pa."""
    return fluid.enthalpy(pressure, "quality", 0), fluid.enthalpy(pressure, "quality", 1 - 1e-12)


def boiling_range(fluid: Fluid) -> tuple[float, float]:
    """The pressures between which the tables have two phases, in Pa."""
    critical, depth = fluid.table.critical_pressure, fluid.table.x_range[SUBCRITICAL, 1] ** 2
    return 1.01 * critical * math.exp(-depth), critical * math.exp(-1.01 * CRITICAL_BAND)


@lru_cache(maxsize=4096)
def dew_point(fluid: Fluid, pressure: float) -> float:
    """The temperature of saturated vapour, in K, at a pressure in Pa within `boiling_range`."""
    return fluid.state(pressure, fluid.enthalpy(pressure, "quality", 1 - 1e-12)).temperature


@lru_cache(maxsize=4096)
def dew_pressure(fluid: Fluid, temperature: float) -> float:
    """The pressure of saturated vapour, in Pa, at a temperature in K. ValueError if it has none."""
    # It is slow to import, and most duties give their pressures.
    from scipy.optimize import brentq

    low, high = map(math.log, boiling_range(fluid))
    coldest, hottest = (dew_point(fluid, math.exp(end)) for end in (low, high))
    if not coldest <= temperature <= hottest:
        raise ValueError(
            f"{fluid.name} does not boil at {temperature:.6g} K. Give from "
            f"{math.ceil(10 * coldest) / 10} K to {math.floor(10 * hottest) / 10} K, which is "
            "near its critical point"
        )
    found = brentq(lambda x: dew_point(fluid, math.exp(x)) - temperature, low, high, xtol=1e-10)
    return math.exp(found)
