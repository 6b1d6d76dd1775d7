"""Solves a compressor in its rating circuit, at many pairs of dew points.

The capacity is Q = ṁ·(h_suction − h_liquid), with the liquid subcooled from its bubble point.
With vapour injection, an economiser boils the injected flow to cool the rest of the liquid:

    ṁ_injection·(h_injection − h_liquid) = ṁ·(h_liquid − h_cooled)

That balance sets the injection's pressure, and h_cooled takes the place of h_liquid in Q.
"""

import math
from dataclasses import dataclass

from scrollmesh._support.progress import Progress
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.units.kinds import ZERO_CELSIUS
from scrollmesh.errors import InputError
from scrollmesh.fluids.fluid import Fluid, load_fluid
from scrollmesh.fluids.saturation import SATURATED, dew_point, saturation
from scrollmesh.studies.prediction import Prediction
from scrollmesh.studies.workers import Workers

# In K: the economiser's superheat, and how near it cools the liquid to its own bubble point.
ECONOMISER_SUPERHEAT = ECONOMISER_APPROACH = 5.0
# The economiser's largest imbalance, as a share of the capacity, and the most pressures to try.
_BALANCED, _MOST_TRIALS = 1e-3, 12


@dataclass(frozen=True)
class RatedPoint:
    """The chamber model's results at one pair of dew points.

    Attributes:
        evaporating_temperature: The suction's dew point, in K.
        condensing_temperature: The discharge's, in K.
        mass_flow: Through the suction, in kg/s.
        power: Electric where the case has a motor, and otherwise the shaft's, in W.
        capacity: The evaporator's, in W.
        injection_pressure: At which the economiser balances, in Pa. None with no injection.
        warnings: The model's, as sentences.
    """

    evaporating_temperature: float
    condensing_temperature: float
    mass_flow: float
    power: float
    capacity: float
    injection_pressure: float | None
    warnings: tuple[str, ...]


class _Circuit:
    """The refrigerant's circuit round the compressor, at one pair of dew points.

    With vapour injection, it searches for the injection pressure that balances the economiser, by
    the secant method within a bracket.
    """

    def __init__(self, case: Case, subcooling: float) -> None:
        self._case, self._duty = case, case.require_operation()
        self._fluid = load_fluid(self._duty.fluid)
        self._suction = _vapour(self._fluid, self._duty.inlet_pressure, self._duty.superheat or 0.0)
        high = self._duty.outlet_pressure
        self._liquid_temperature = _bubble_point(self._fluid, high) - subcooling
        self._liquid = self._subcooled(self._liquid_temperature)
        # The bracket and the trials are logarithms of the injection's pressure.
        self._bracket = [math.log(self._duty.inlet_pressure), math.log(high)]
        self._trial = 0.6 * self._bracket[0] + 0.4 * self._bracket[1]
        self._last: tuple[float, float] | None = None

    def trial(self) -> Case:
        """The case to solve next, with the injection pressure that is now on trial."""
        if self._case.vapour_injection is None:
            return self._case
        pressure = math.exp(self._trial)
        temperature = dew_point(self._fluid, pressure) + ECONOMISER_SUPERHEAT
        keys = {"vapour_injection.pressure": pressure, "vapour_injection.temperature": temperature}
        return with_values(self._case, keys)

    def take_result(self, found: Prediction) -> RatedPoint | None:
        """Return the rated point if the trial's result balances the economiser, if there is one.

        Otherwise choose the next trial, and return None.
        """
        liquid, pressure = self._liquid, None
        if found.injection_flow is not None:
            pressure = math.exp(self._trial)
            cooled = _bubble_point(self._fluid, pressure) + ECONOMISER_APPROACH
            liquid = self._subcooled(min(cooled, self._liquid_temperature))
            boiled = _vapour(self._fluid, pressure, ECONOMISER_SUPERHEAT) - self._liquid
            surplus = found.injection_flow / found.mass_flow * boiled - (self._liquid - liquid)
            if abs(share := surplus / (self._suction - liquid)) > _BALANCED:
                self._step(share)
                return None
            liquid -= surplus
        return RatedPoint(
            evaporating_temperature=self._duty.evaporating_temperature or math.nan,
            condensing_temperature=self._duty.condensing_temperature or math.nan,
            mass_flow=found.mass_flow,
            power=found.shaft_power if found.electric_power is None else found.electric_power,
            capacity=found.mass_flow * (self._suction - liquid),
            injection_pressure=pressure,
            warnings=found.warnings,
        )

    def _step(self, share: float) -> None:
        """Narrow the bracket, and choose the next injection pressure.

        `share` is the economiser's surplus of cooling at the last one, over the capacity.
        """
        trial = self._trial
        if share > 0:
            self._bracket[1] = trial
        else:
            self._bracket[0] = trial
        slope = 1.0 if self._last is None else (share - self._last[1]) / (trial - self._last[0])
        self._last, (low, high) = (trial, share), self._bracket
        guess = trial - share / slope if slope > 0 else math.nan
        self._trial = guess if low < guess < high else (low + high) / 2

    def _subcooled(self, temperature: float) -> float:
        """The enthalpy of the liquid at the discharge pressure and this temperature, in J/kg."""
        pressure = self._duty.outlet_pressure
        if temperature > _bubble_point(self._fluid, pressure) - SATURATED:
            return saturation(self._fluid, pressure)[0]
        enthalpy = self._fluid.enthalpy(pressure, "temperature", temperature)
        if math.isnan(enthalpy):
            raise InputError(f"--subcooling: {self._fluid.name} freezes at {temperature:.4g} K.")
        return enthalpy


def solve_circuits(
    cases: list[Case],
    subcooling: float,
    workers: Workers,
    progress: Progress | None,
    trials: WarningTally | None = None,
) -> list[RatedPoint | str]:
    """Solve each case in its rating circuit. Return its point, or the reason why it has none.

    The circuit is the refrigerant's cycle, with an economiser if there is vapour injection.
    `subcooling` is the condenser's, in K. The results are in the order of `cases`. `trials` counts
    the warnings of the solves at which the economiser did not yet balance.
    """
    todo = {k: _Circuit(case, subcooling) for k, case in enumerate(cases)}
    results: list[RatedPoint | str] = ["No injection pressure balances the economiser."] * len(todo)
    for _ in range(_MOST_TRIALS):
        places, unbalanced = list(todo), {}
        for index, result in workers.solve([todo[k].trial() for k in places]):
            k = places[index]
            found = todo[k].take_result(result.prediction) if result.prediction else result.error
            if found is not None:
                results[k] = found
                del todo[k]
            elif result.prediction is not None:
                unbalanced[k] = result.prediction.warnings
            if progress is not None:
                progress(len(cases) - len(todo), len(cases))
        if trials is not None:
            for k in sorted(unbalanced):
                trials.add(place_of(cases[k]), unbalanced[k])
    return results


def place_of(case: Case) -> str:
    """Name a rated case by its two dew points, for a warning."""
    duty = case.require_operation()
    low, high = (
        round((kelvins or math.nan) - float(ZERO_CELSIUS), 6) + 0.0
        for kelvins in (duty.evaporating_temperature, duty.condensing_temperature)
    )
    return f"From {low:.4g} to {high:.4g} degC"


def _bubble_point(fluid: Fluid, pressure: float) -> float:
    """The temperature at which the liquid starts to boil at this pressure, in K."""
    return fluid.state(pressure, saturation(fluid, pressure)[0]).temperature


def _vapour(fluid: Fluid, pressure: float, superheat: float) -> float:
    """The enthalpy of the vapour at this pressure and superheat, in J/kg."""
    if superheat < SATURATED:
        return saturation(fluid, pressure)[1]
    return fluid.enthalpy(pressure, "temperature", dew_point(fluid, pressure) + superheat)
