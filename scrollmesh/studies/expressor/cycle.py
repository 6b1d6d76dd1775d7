"""The states of a chiller's cycle that do not depend on the expressor.

They come from the chamber model's own tables, so that both agree on every enthalpy.
"""

import math
from dataclasses import dataclass
from typing import Literal

from scrollmesh.case.expressor_file import ChillerCycle
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.fluid import Fluid, load_fluid
from scrollmesh.fluids.saturation import SATURATED, dew_pressure, saturation


@dataclass(frozen=True, eq=False)
class Chiller:
    """The states of a chiller's cycle, with pressures in Pa and enthalpies in J/kg."""

    cycle: ChillerCycle
    fluid: Fluid
    evaporating_pressure: float
    condensing_pressure: float
    # The enthalpies at the evaporator's outlet, and at the condenser's.
    vapour: float
    liquid: float
    # The isentropic rise in the vapour's enthalpy, and drop in the liquid's, between the pressures.
    ideal_rise: float
    ideal_drop: float

    @property
    def main_work(self) -> float:
        """The main compressor's work, in J/kg: the isentropic rise over its efficiency."""
        return self.ideal_rise / self.cycle.main_efficiency

    @property
    def throttle_effect(self) -> float:
        """The refrigeration effect with a throttle valve, which keeps the enthalpy, in J/kg."""
        return self.vapour - self.liquid

    @property
    def throttle_cop(self) -> float:
        """The COP with a throttle valve in place of the expressor."""
        return self.throttle_effect / self.main_work

    @property
    def ideal_cop(self) -> float:
        """The COP with all the liquid through a lossless expressor, and the same main compressor.

        Each kg then cools by `ideal_drop` more, and that work compresses ideal_drop / ideal_rise
        of the vapour, which the main compressor is spared.
        """
        main_share = 1 - self.ideal_drop / self.ideal_rise
        return (self.throttle_effect + self.ideal_drop) / (main_share * self.main_work)

    def operation(self, mode: Literal["compressor", "expander"], speed: float) -> Operation:
        """The duty of the second compressor or of the expander, at a speed in rad/s."""
        inlet, outlet = self.evaporating_pressure, self.condensing_pressure
        enthalpy, margin, quality = self.vapour, self.cycle.superheat, 1.0
        if mode == "expander":
            inlet, outlet = outlet, inlet
            enthalpy, margin, quality = self.liquid, self.cycle.subcooling, 0.0
        if margin < SATURATED:
            return Operation(mode, self.cycle.fluid, speed, inlet, outlet, inlet_quality=quality)
        temperature = self.fluid.state(inlet, enthalpy).temperature
        return Operation(mode, self.cycle.fluid, speed, inlet, outlet, temperature)


def build_chiller(cycle: ChillerCycle) -> Chiller:
    """Work out a cycle's pressures and enthalpies. Raise InputError if its fluid cannot run it."""
    try:
        fluid = load_fluid(cycle.fluid)
    except InputError as error:
        problem = str(error).replace("operation.", "cycle.")
        raise InputError(problem.replace(", or a table for an ideal gas", "")) from None
    low = _dew_pressure(fluid, cycle.evaporating_temperature, "evaporating_temperature")
    high = _dew_pressure(fluid, cycle.condensing_temperature, "condensing_temperature")
    vapour = _enthalpy_beyond(fluid, low, saturation(fluid, low)[1], cycle.superheat)
    liquid = _enthalpy_beyond(fluid, high, saturation(fluid, high)[0], -cycle.subcooling)
    rise = fluid.enthalpy(high, "entropy", fluid.state(low, vapour).entropy) - vapour
    drop = liquid - fluid.enthalpy(low, "entropy", fluid.state(high, liquid).entropy)
    if not (vapour > liquid and 0 < drop < rise):
        raise InputError(
            f"cycle.condensing_temperature: {fluid.name} gives no cooling between these "
            "temperatures, or leaves the range of its property tables. Bring it nearer to "
            "evaporating_temperature, or change the fluid."
        )
    chiller = Chiller(cycle, fluid, low, high, vapour, liquid, rise, drop)
    if math.isnan(fluid.state(high, vapour + chiller.main_work).density):
        raise InputError(
            f"cycle.main_efficiency: at {cycle.main_efficiency:g}, {fluid.name} would leave the "
            "main compressor too hot for its tables. Give a fraction such as 0.7."
        )
    return chiller


def _dew_pressure(fluid: Fluid, temperature: float, key: str) -> float:
    """The pressure at which the dew point is `temperature`. An error names the cycle's `key`."""
    try:
        return dew_pressure(fluid, temperature)
    except ValueError as error:
        raise InputError(f"cycle.{key}: {error}, or change the fluid.") from None


def _enthalpy_beyond(fluid: Fluid, pressure: float, saturated: float, kelvins: float) -> float:
    """The enthalpy at `pressure` of a state that is `kelvins` warmer than a saturated one.

    `saturated` is the enthalpy of that one. Negative `kelvins` are a subcooling.
    """
    if abs(kelvins) < SATURATED:
        return saturated
    temperature = fluid.state(pressure, saturated).temperature + kelvins
    return fluid.enthalpy(pressure, "temperature", temperature)
