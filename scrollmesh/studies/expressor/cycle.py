"""The states of a chiller's cycle that do not depend on the expressor.

They come from the chamber model's own tables, so that both agree on every enthalpy.
"""

import math
from dataclasses import dataclass
from typing import Literal

from scipy.optimize import brentq

from scrollmesh.case.expressor_file import ChillerCycle
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.fluid import Fluid, load_fluid
from scrollmesh.fluids.table import CRITICAL_BAND, SUBCRITICAL

# Nearer to saturation than this, in K, a temperature does not fix the state.
_SATURATED = 0.005


@dataclass(frozen=True, eq=False)
class Chiller:
    """Two pressures, and enthalpies per kg."""

    cycle: ChillerCycle
    fluid: Fluid
    evaporating_pressure: float
    condensing_pressure: float
    # What leaves the evaporator, and the condenser.
    vapour: float
    liquid: float
    # The isentropic rise of the one, and drop of the other.
    ideal_rise: float
    ideal_drop: float

    @property
    def main_work(self) -> float:
        """The main compressor's, in J/kg: the isentropic rise over its efficiency."""
        return self.ideal_rise / self.cycle.main_efficiency

    @property
    def throttle_effect(self) -> float:
        """The refrigeration effect with a throttle valve, which keeps the enthalpy, in J/kg."""
        return self.vapour - self.liquid

    @property
    def throttle_cop(self) -> float:
        return self.throttle_effect / self.main_work

    @property
    def ideal_cop(self) -> float:
        """With all the liquid through two lossless machines, and the same main compressor.

        Each kg then cools by `ideal_drop` more, and that work compresses ideal_drop / ideal_rise
        of the vapour, which the main compressor is spared.
        """
        main_share = 1 - self.ideal_drop / self.ideal_rise
        return (self.throttle_effect + self.ideal_drop) / (main_share * self.main_work)

    def operation(self, mode: Literal["compressor", "expander"], speed: float) -> Operation:
        inlet, outlet = self.evaporating_pressure, self.condensing_pressure
        enthalpy, margin, quality = self.vapour, self.cycle.superheat, 1.0
        if mode == "expander":
            inlet, outlet = outlet, inlet
            enthalpy, margin, quality = self.liquid, self.cycle.subcooling, 0.0
        if margin < _SATURATED:
            return Operation(mode, self.cycle.fluid, speed, inlet, outlet, inlet_quality=quality)
        temperature = self.fluid.state(inlet, enthalpy).temperature
        return Operation(mode, self.cycle.fluid, speed, inlet, outlet, temperature)


def build_chiller(cycle: ChillerCycle) -> Chiller:
    """Raise InputError where the fluid cannot run this cycle."""
    try:
        fluid = load_fluid(cycle.fluid)
    except InputError as error:
        problem = str(error).replace("operation.", "cycle.")
        raise InputError(problem.replace(", or a table for an ideal gas", "")) from None
    low = _dew_pressure(fluid, cycle.evaporating_temperature, "evaporating_temperature")
    high = _dew_pressure(fluid, cycle.condensing_temperature, "condensing_temperature")
    vapour = _beyond(fluid, low, saturation(fluid, low)[1], cycle.superheat)
    liquid = _beyond(fluid, high, saturation(fluid, high)[0], -cycle.subcooling)
    rise = fluid.enthalpy(high, "entropy", fluid.state(low, vapour).entropy) - vapour
    drop = liquid - fluid.enthalpy(low, "entropy", fluid.state(high, liquid).entropy)
    if not (vapour > liquid and 0 < drop < rise):
        raise InputError(
            f"cycle.condensing_temperature: {fluid.name} gives no cooling over this lift, or "
            "leaves its tables. Bring it nearer to evaporating_temperature, or change the fluid."
        )
    chiller = Chiller(cycle, fluid, low, high, vapour, liquid, rise, drop)
    if math.isnan(fluid.state(high, vapour + chiller.main_work).density):
        raise InputError(
            f"cycle.main_efficiency: at {cycle.main_efficiency:g}, {fluid.name} would leave the "
            "main compressor too hot for its tables. Give a fraction such as 0.7."
        )
    return chiller


def saturation(fluid: Fluid, pressure: float) -> tuple[float, float]:
    """The enthalpies at the bubble point and the dew point."""
    return fluid.enthalpy(pressure, "quality", 0), fluid.enthalpy(pressure, "quality", 1 - 1e-12)


def boiling_range(fluid: Fluid) -> tuple[float, float]:
    """The pressures between which the tables hold two phases."""
    critical, depth = fluid.table.critical_pressure, fluid.table.x_range[SUBCRITICAL, 1] ** 2
    return 1.01 * critical * math.exp(-depth), critical * math.exp(-1.01 * CRITICAL_BAND)


def _dew_pressure(fluid: Fluid, temperature: float, key: str) -> float:
    def dew_point(log_pressure: float) -> float:
        pressure = math.exp(log_pressure)
        return fluid.state(pressure, fluid.enthalpy(pressure, "quality", 1 - 1e-12)).temperature

    low, high = map(math.log, boiling_range(fluid))
    coldest, hottest = dew_point(low), dew_point(high)
    if not coldest <= temperature <= hottest:
        raise InputError(
            f"cycle.{key}: {fluid.name} does not boil at {temperature:.6g} K. Give from "
            f"{math.ceil(10 * coldest) / 10} K to {math.floor(10 * hottest) / 10} K, which is "
            "near its critical point, or change the fluid."
        )
    return math.exp(brentq(lambda x: dew_point(x) - temperature, low, high, xtol=1e-10))


def _beyond(fluid: Fluid, pressure: float, saturated: float, kelvins: float) -> float:
    """The enthalpy of a state that much warmer than a saturated one."""
    if abs(kelvins) < _SATURATED:
        return saturated
    temperature = fluid.state(pressure, saturated).temperature + kelvins
    return fluid.enthalpy(pressure, "temperature", temperature)
