"""Fits the rating polynomials to the chamber model, and checks them between their points."""

import itertools
import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from scrollmesh._support.progress import Progress
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.units import kinds
from scrollmesh.errors import InputError, JobError
from scrollmesh.fluids.fluid import Fluid, load_fluid
from scrollmesh.fluids.saturation import SATURATED, boiling_range, dew_point, dew_pressure
from scrollmesh.studies.rating.cycle import RatedPoint, place_of, solve_circuits
from scrollmesh.studies.rating.polynomial import TERMS, fit_cubic, terms
from scrollmesh.studies.workers import Workers

ZERO_CELSIUS = float(kinds.ZERO_CELSIUS)
_POUND, _BTU = 0.45359237, 1055.05585262
# Each quantity's SI unit, its inch-pound one, and how many of that make one of the first.
UNITS = {
    "mass_flow": ("kg/s", "lbm/h", 3600 / _POUND),
    "power": ("W", "W", 1.0),
    "capacity": ("W", "Btu/h", 3600 / _BTU),
}
# Dew points along each side of the range. The checks lie between them.
_COUNT = 6
# In K: the range about the case's own dew points, its distance from the critical point, the least
# lift, and EN 12900's superheat.
_REACH, _BELOW_CRITICAL, _LEAST_LIFT, _SUPERHEAT = 15.0, 5.0, 10.0, 10.0
_POOR_FIT = 0.02


@dataclass(frozen=True)
class Polynomial:
    """One quantity's cubic in the suction and discharge dew points S and D.

    X = C1 + C2·S + C3·D + C4·S² + C5·S·D + C6·D² + C7·S³ + C8·D·S² + C9·S·D² + C10·D³

    Attributes:
        si: C1 to C10, for dew points in °C and X in kg/s or W, as in EN 12900.
        inch_pound: For °F, and lbm/h of flow, W of power and Btu/h of capacity, as in AHRI 540.
        mean_error: Its mean relative error against the model, at the points not used in the fit.
        largest_error: Its largest relative error, over all points.
    """

    si: tuple[float, ...]
    inch_pound: tuple[float, ...]
    mean_error: float
    largest_error: float

    def at(self, evaporating_temperature: float, condensing_temperature: float) -> float:
        """Evaluate the polynomial at a pair of dew points, in kg/s or W.

        Args:
            evaporating_temperature: The suction's dew point, in K.
            condensing_temperature: The discharge's, in K.
        """
        celsius = np.array([[evaporating_temperature, condensing_temperature]]) - ZERO_CELSIUS
        return float(terms(celsius)[0] @ self.si)


@dataclass(frozen=True)
class Rating:
    """A compressor's polynomials, at one speed, subcooling, and superheat or return gas.

    Attributes:
        case: The compressor.
        polynomials: For "mass_flow", "power" and "capacity".
        power_is_electric: False where the case has no motor, and the power is the shaft's.
        evaporating: The lowest and the highest suction dew point, in K.
        condensing: The same for the discharge.
        superheat: At the suction, in K. None where the return gas has a fixed temperature.
        subcooling: Of the liquid that leaves the condenser, below its bubble point, in K.
        points: The model's figures that the polynomials were fitted to.
        checks: Its figures between those points.
        warnings: Sentences on anything that may mislead.
        return_gas_temperature: The suction's, in K. None where the superheat is fixed.
    """

    case: Case
    polynomials: dict[str, Polynomial]
    power_is_electric: bool
    evaporating: tuple[float, float]
    condensing: tuple[float, float]
    superheat: float | None
    subcooling: float
    points: tuple[RatedPoint, ...]
    checks: tuple[RatedPoint, ...]
    warnings: tuple[str, ...]
    return_gas_temperature: float | None = None

    def summary(self) -> dict[str, object]:
        """The polynomials and their conditions, as `scrollmesh rating --json` prints them."""
        operation = self.case.require_operation()
        names = "power_is_electric", "evaporating", "condensing", "superheat", "subcooling"
        return {
            **{name: asdict(polynomial) for name, polynomial in self.polynomials.items()},
            "fluid": operation.fluid,
            "speed": operation.speed,
            **{
                name: getattr(self, name) for name in (*names, "return_gas_temperature", "warnings")
            },
        }


def rate_compressor(
    case: Case,
    *,
    evaporating: tuple[float, float] | None = None,
    condensing: tuple[float, float] | None = None,
    subcooling: float = 0.0,
    cores: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    return_gas_temperature: float | None = None,
) -> Rating:
    """Fit the ten-coefficient polynomials of AHRI 540 and EN 12900 to the chamber model.

    The model is solved on a grid of 6 by 6 dew points, and at the 25 points between them as a
    check. Points with a lift under 10 K are left out.

    Args:
        case: A compressor on a refrigerant. It gives the speed, and `operation.superheat` the
            superheat, which is otherwise 10 K. Its vapour injection is fed by an economiser.
        evaporating: The lowest and the highest suction dew point, in K. By default 15 K either side
            of the case's own.
        condensing: The same for the discharge.
        subcooling: Of the liquid that leaves the condenser, in K.
        cores: The most processes to use. By default one for each core.
        scheduler: The address of a Dask cluster on which to solve instead.
        progress: Called with the points done and their total.
        return_gas_temperature: The suction's temperature at every point, in K, in place of a fixed
            superheat. The default suction dew points then end below it.

    Returns:
        The polynomials, their errors, and the model's own figures.

    Raises:
        InputError: The case is no such compressor, or a range is wrong.
        JobError: The model fails at too many points.
    """
    operation = case.require_operation()
    if operation.mode != "compressor" or not isinstance(operation.fluid, str):
        raise InputError('A rating is for operation.mode = "compressor", with a named refrigerant.')
    if not 0 <= subcooling < math.inf:
        raise InputError("--subcooling must be at least 0 K.")
    fluid = load_fluid(operation.fluid)
    gas = return_gas_temperature
    evaporating = _range(fluid, operation.inlet_pressure, evaporating, "--evaporating", gas)
    condensing = _range(fluid, operation.outlet_pressure, condensing, "--condensing")
    superheat = _SUPERHEAT if operation.superheat is None else operation.superheat
    if gas is not None:
        _check_return_gas(fluid, gas, evaporating)
    axes = [np.linspace(*ends, 2 * _COUNT - 1).tolist() for ends in (evaporating, condensing)]
    grid, between = (_pairs(axes, first) for first in (0, 1))
    if len(grid) < 2 * TERMS:
        raise InputError(
            f"--condensing must lie at least {_LEAST_LIFT:g} K above --evaporating over most of "
            "their ranges. Move them apart."
        )
    cases = [
        _at(case, low, high, superheat if gas is None else gas - low)
        for low, high in grid + between
    ]
    trials = WarningTally("trials of the injection pressure")
    with Workers(cores, scheduler) as workers:
        solved = solve_circuits(cases, subcooling, workers, progress, trials)
    points, checks = (
        tuple(each for each in part if isinstance(each, RatedPoint))
        for part in (solved[: len(grid)], solved[len(grid) :])
    )
    warnings = _point_warnings(cases, solved, trials)
    try:
        if len(points) < 1.5 * TERMS or not checks:
            raise ValueError
        polynomials = {name: _polynomial(name, points, checks) for name in UNITS}
    except ValueError:
        cause = " ".join(warnings[:1])
        raise JobError(f"Too few points are left to fit. Change the ranges. {cause}") from None
    warnings += (
        f"The polynomial misses the model's {name} by up to {found.largest_error:.1%}. Narrow the "
        "ranges."
        for name, found in polynomials.items()
        if found.largest_error > _POOR_FIT
    )
    if case.motor is None:
        warnings.append("The case has no [motor], so the power is the shaft's.")
    conditions = evaporating, condensing, superheat if gas is None else None, subcooling
    has_motor = case.motor is not None
    return Rating(case, polynomials, has_motor, *conditions, points, checks, tuple(warnings), gas)


def _range(
    fluid: Fluid,
    pressure: float,
    given: tuple[float, float] | None,
    option: str,
    below: float | None = None,
) -> tuple[float, float]:
    """Check the `given` range of dew points, in K, or else choose one round that of `pressure`.

    `option` is the command-line option that an error names. A chosen range ends at least 1 K under
    the temperature `below`, in K, if the dew point of `pressure` does.
    """
    low, high = boiling_range(fluid)
    coldest, hottest = dew_point(fluid, low), dew_point(fluid, high)
    if given is None:
        if not low <= pressure <= high:
            raise InputError(
                f"{fluid.name} has no dew point at the case's {pressure / 1e5:.4g} bar, and a "
                f"rating needs dew points. Change the duty, or give {option}."
            )
        top = min(dew_point(fluid, pressure) + _REACH, hottest - _BELOW_CRITICAL)
        top = round(top - ZERO_CELSIUS) + ZERO_CELSIUS
        if below is not None and dew_point(fluid, pressure) + 1 <= below < top + 1:
            top = math.floor(below - ZERO_CELSIUS + 1e-6) - 1 + ZERO_CELSIUS
        return max(top - 2 * _REACH, coldest), top
    first, last = sorted(given)
    if not (coldest <= first and first + 1 <= last <= hottest):
        raise InputError(
            f"{option} needs two dew points at least 1 K apart, and {fluid.name} has them from "
            f"{coldest - ZERO_CELSIUS:.1f} to {hottest - ZERO_CELSIUS:.1f} degC."
        )
    return first, last


def _check_return_gas(fluid: Fluid, temperature: float, evaporating: tuple[float, float]) -> None:
    """Raise InputError unless the return gas is a vapour at all these dew points, in K."""
    given, top = temperature - ZERO_CELSIUS, evaporating[1] - ZERO_CELSIUS
    if not given > top - SATURATED:
        raise InputError(
            f"--return-gas: {given:.4g} degC is below the highest suction dew point, {top:.4g} "
            "degC, so the gas would be liquid there. Raise it, or lower --evaporating."
        )
    pressures = (dew_pressure(fluid, end) for end in evaporating)
    if temperature > min(fluid.temperature_range(pressure)[1] for pressure in pressures):
        raise InputError(
            f"--return-gas: {given:.4g} degC is too hot for the tables of {fluid.name}. Check the "
            "value and its unit."
        )


def _pairs(axes: list[list[float]], first: int) -> list[tuple[float, float]]:
    """List the (evaporating, condensing) dew points of a grid, in K, leaving out lifts under 10 K.

    `axes` has the values of each, of which every second is taken, from index `first`. So 0 gives
    the points to fit, and 1 the points between them.
    """
    pairs = itertools.product(axes[0][first::2], axes[1][first::2])
    return [(low, high) for low, high in pairs if high - low > _LEAST_LIFT - 1e-6]


def _at(case: Case, evaporating: float, condensing: float, superheat: float) -> Case:
    """The case at these dew points and this superheat, all in K."""
    values = {
        "operation.evaporating_temperature": evaporating,
        "operation.condensing_temperature": condensing,
        "operation.superheat": max(superheat, 0.0),
    }
    # The case's own injection pressure may not lie between these.
    rated = with_values(replace(case, vapour_injection=None), values)
    return replace(rated, vapour_injection=case.vapour_injection)


def _polynomial(
    name: str, points: tuple[RatedPoint, ...], checks: tuple[RatedPoint, ...]
) -> Polynomial:
    """Fit the quantity `name` to the `points` in both systems of units, and test it on `checks`."""
    every, fitted = points + checks, slice(len(points))
    kelvins = np.array([(p.evaporating_temperature, p.condensing_temperature) for p in every])
    celsius, values = kelvins - ZERO_CELSIUS, np.array([getattr(point, name) for point in every])
    si = fit_cubic(celsius[fitted], values[fitted])
    inch_pound = fit_cubic(1.8 * celsius[fitted] + 32, UNITS[name][2] * values[fitted])
    errors = np.abs(terms(celsius) @ si / values - 1)
    mean, largest = float(errors[len(points) :].mean()), float(errors.max())
    return Polynomial(tuple(si.tolist()), tuple(inch_pound.tolist()), mean, largest)


def _point_warnings(
    cases: list[Case], solved: list[RatedPoint | str], trials: WarningTally
) -> list[str]:
    """Count the points with each kind of failure or warning, and quote the first of each kind.

    The kinds that only the economiser's `trials` gave come last.
    """
    tally = WarningTally("points")
    for case, each in zip(cases, solved, strict=True):
        if isinstance(each, str):
            verb = "failed, and the polynomials are not valid there"
            tally.add_failure(place_of(case), each, verb)
        else:
            tally.add(place_of(case), each.warnings)
    return [*tally.sentences(), *trials.sentences(tally, remark=", but no rated point does")]
