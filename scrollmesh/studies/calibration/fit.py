"""Fits a model's parameters to measured points, and tests it on points left out of the fit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.progress import Progress
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.errors import InputError, JobError, ScrollmeshError
from scrollmesh.fluids.end_states import INLET_KINDS
from scrollmesh.studies.calibration.estimates import (
    Estimate,
    estimate_warnings,
    estimates,
    implausible,
)
from scrollmesh.studies.calibration.least_squares import Fitter, Linearised
from scrollmesh.studies.calibration.measurements import Measurements
from scrollmesh.studies.calibration.parameters import Parameter, choose_parameters, least_height
from scrollmesh.studies.workers import Workers

_FOLDS, _MOST_ROUNDS = 5, 10
# The search gets near on this many points, and only then takes all.
_FIRST_POINTS = 14
_POOR_FIT = 0.1


@dataclass(frozen=True, eq=False)
class Calibration:
    """A model fitted to measurements, and how well it predicts them.

    Attributes:
        case: The case with the fitted values.
        parameters: The estimate for each fitted key, by its dotted name.
        points: The points at which anything was measured.
        quantities: What was measured, out of "mass_flow" and "injection_flow" in kg/s,
            "shaft_power" and "electric_power" in W, and "outlet_temperature" in K. A torque counts
            as the shaft's power.
        measured: As (point, quantity), with NaN where there is no measurement.
        fitted: The fitted model's predictions, in the same form.
        left_out: The same, with each point predicted by a fit that did not see it.
        start_errors: Each quantity's mean absolute error before the fit: in K for the temperature,
            and otherwise as a fraction.
        fit_errors: The mean absolute errors of `fitted`.
        left_out_errors: Those of `left_out`, which say how well the model predicts.
        warnings: Sentences on anything that may mislead.
    """

    case: Case
    parameters: dict[str, Estimate]
    points: tuple[OperatingPoint, ...]
    quantities: tuple[str, ...]
    measured: Floats
    fitted: Floats
    left_out: Floats
    start_errors: dict[str, float]
    fit_errors: dict[str, float]
    left_out_errors: dict[str, float]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        """Return the parameters and the errors, as `scrollmesh calibrate --json` prints them."""
        return {
            "model": self.case.study.model,
            "points": len(self.points),
            "parameters": {key: asdict(value) for key, value in self.parameters.items()},
            "start_errors": self.start_errors,
            "fit_errors": self.fit_errors,
            "left_out_errors": self.left_out_errors,
            "warnings": self.warnings,
        }


class _Trials:
    """Solves the measured points with trial values of the parameters.

    `tally` counts the warnings of all these solves.
    """

    def __init__(
        self,
        data: Measurements,
        parameters: list[Parameter],
        workers: Workers,
        progress: Progress | None,
    ) -> None:
        self._data, self._parameters = data, parameters
        self._workers, self._progress = workers, progress
        self._done = 0
        self._failure: Exception = JobError()
        self.tally = WarningTally("trial solves", INLET_KINDS)

    def changed(self, case: Case, values: Floats) -> Case:
        """Return the case with these trial values of the parameters."""
        pairs = zip(self._parameters, values.tolist(), strict=True)
        return with_values(case, {one.key: one.value(value) for one, value in pairs})

    def predict(
        self, pairs: Sequence[tuple[Floats, int]], *, rough: bool, tally: WarningTally | None = None
    ) -> Floats:
        """Solve each pair of trial values and point, as (pair, quantity). A failure gives NaN.

        A pair has the parameters' values and a measured point's index. The result has the model's
        value of each measured quantity, in SI. `rough` takes coarser steps, for speed. A `tally`
        counts the warnings in place of the trials' own.
        """
        found, cases = np.full((len(pairs), len(self._data.quantities)), np.nan), {}
        for place, (values, row) in enumerate(pairs):
            try:
                cases[place] = self.changed(self._data.cases[row], values)
            except InputError as error:
                self._failure = error
        places, total = list(cases), self._done + len(cases)
        warned = {}
        for k, result in self._workers.solve(list(cases.values()), rough=rough):
            row = self._data.points[pairs[places[k]][1]].row
            if result.prediction is None:
                kind = InputError if result.is_bad_input else JobError
                self._failure = kind(f"At the point in row {row}: {result.error}")
            else:
                found[places[k]] = [getattr(result.prediction, q) for q in self._data.quantities]
                warned[k] = f"Row {row}", result.prediction.warnings
            self._done += 1
            if self._progress is not None:
                self._progress(self._done, total)
        # In order, so that the examples do not depend on which worker finishes first.
        for k in sorted(warned):
            (tally or self.tally).add(*warned[k])
        return found

    def require(
        self, values: Sequence[Floats], *, rough: bool, tally: WarningTally | None = None
    ) -> Floats:
        """Solve every point, each with its own trial values, and raise if one fails.

        `values` has one array of the parameters for each measured point. It returns the predictions
        as (point, quantity), in SI. `rough` and `tally` are as in `predict`.
        """
        found = self.predict([(v, row) for row, v in enumerate(values)], rough=rough, tally=tally)
        if np.isnan(found).any():
            raise self._failure
        return found

    def residuals(self, trials: Sequence[Floats], rows: Ints) -> list[Floats | None]:
        """Return each trial's residuals at these points, or None where the model fails.

        A trial is one array of the parameters' values, and `rows` has the points' indices. The
        model is solved roughly. Each result is (point, quantity): in K for a temperature, otherwise
        relative, and NaN where nothing was measured.
        """
        found = self.predict([(values, row) for values in trials for row in rows], rough=True)
        return [
            None if np.isnan(part).any() else self._data.residuals(part, rows)
            for part in np.split(found, len(trials))
        ]


def calibrate(
    case: Case,
    points: OperatingPoints,
    *,
    fit: Iterable[str] = (),
    fix: Iterable[str] = (),
    cores: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Fit a model's parameters to measured points, and test it on points left out of the fit.

    The search is bounded Gauss-Newton on the residuals, each divided by its quantity's scatter,
    with a weak pull towards the case's own values. The test is five-fold cross-validation.

    Args:
        case: The machine, the values to start from, and the model, in `study.model`.
        points: At least three, with measured flows, power or torque, or outlet temperature.
        fit: The keys to fit, such as "machine.flank_gap". By default the height, the gaps and the
            port's coefficient, with friction and heat loss where the measurements bear on them.
            Measured power also fits a compressor's end angle or the semi-empirical model's volume
            ratio. A motor and vapour injection add their own keys.
        fix: Keys to take off that list.
        cores: The most processes to use. By default one for each core.
        scheduler: The address of a Dask cluster on which to solve instead.
        progress: Called with the points solved and their total, which grows as the search goes on.

    Returns:
        The fitted case, each parameter's interval, and the errors.

    Raises:
        InputError: A key cannot be fitted, a row is wrong, or the measurements are too few.
        JobError: The model fails at the case's own values, or near the fitted ones.
    """
    data = Measurements(case, points)
    case = data.case
    parameters = choose_parameters(case, data.quantities, fit, fix)
    keys, count = [parameter.key for parameter in parameters], len(data.points)
    freedom = int(np.isfinite(data.values).sum()) - len(keys)
    _check_data(points, data, keys, freedom)

    tally = WarningTally("points", INLET_KINDS)
    with Workers(cores, scheduler) as workers:
        trials = _Trials(data, parameters, workers, progress)
        fitter = Fitter(parameters, trials.residuals, data.least_scatter)
        before = trials.require([fitter.start] * count, rough=True)
        order = data.spread_order()
        state = _search(fitter, trials, order)
        folds = np.argsort(order) % _FOLDS
        refits = [fitter.refit(state, folds != fold) for fold in range(min(_FOLDS, count))]
        try:
            fitted = trials.require([state.values] * count, rough=False, tally=tally)
            left_out = trials.require([refits[fold] for fold in folds], rough=False)
        except ScrollmeshError as error:
            reached = ", ".join(
                f"{p.key} = {p.value(v):.4g}" for p, v in zip(parameters, state.values, strict=True)
            )
            raise JobError(
                f"The fit reached {reached} in SI units, but the model fails at or near those "
                f"values. Use --fix on the key at fault, or change the case. {error}"
            ) from None

    result = trials.changed(case, state.values)
    covariance = fitter.covariance(state)
    found = estimates(parameters, state.values, covariance)
    warnings = [*data.warnings, *estimate_warnings(found, covariance), *_poor_fits(data, left_out)]
    warnings += implausible(parameters, found)
    if "machine.height" in found and result.machine.height < 1.001 * least_height(case):
        warnings.append(
            "machine.height can go no lower, as the housing's pipe must fit between the wraps' "
            "tips. Lower housing.pipe_diameter, and calibrate again."
        )
    if not state.settled:
        warnings.append("The fit has not converged. Calibrate the fitted case again.")
    warnings += tally.sentences(data.inlets)
    warnings += trials.tally.sentences(data.inlets, tally, remark=", but not the fitted case")
    return Calibration(
        case=result,
        parameters=found,
        points=tuple(data.points),
        quantities=tuple(data.quantities),
        measured=data.values,
        fitted=fitted,
        left_out=left_out,
        start_errors=data.mean_errors(before),
        fit_errors=data.mean_errors(fitted),
        left_out_errors=data.mean_errors(left_out),
        warnings=tuple(warnings),
    )


def _poor_fits(data: Measurements, predicted: Floats) -> Iterator[str]:
    """Warn of each flow or power that is predicted over 10 % wrong on average."""
    for name, error in data.mean_errors(predicted).items():
        if name != "outlet_temperature" and error > _POOR_FIT:
            yield (
                f"The fitted model misses {name} by {error:.0%} on average, and most in row "
                f"{data.worst_row(predicted, name)}. Check that row, the fluid, the wrap's "
                "dimensions and the table's units."
            )


def _check_data(points: OperatingPoints, data: Measurements, keys: list[str], freedom: int) -> None:
    """Refuse to fit a key that the table sets, or more parameters than the data can test.

    `keys` are the case keys to fit. `freedom` is the number of measured values less that of the
    keys. It must be at least 2, and there must be at least 3 points.
    """
    for key in keys:
        if any(key in point.values for point in data.points):
            raise InputError(f"{points.source} gives {key}, so it cannot be fitted. Use --fix.")
    if freedom < 2 or len(data.points) < 3:
        raise InputError(
            f"{points.source} has {freedom + len(keys)} measured values at {len(data.points)} "
            f"points, too few to fit {len(keys)} parameters and test them. Add points, or name "
            "fewer parameters with --fit."
        )


def _search(fitter: Fitter, trials: _Trials, order: Ints) -> Linearised:
    """Fit the parameters to all points, and return their values with the residuals and slopes.

    `order` has the points' indices, the most different duties first. A long table starts with a
    quick fit to the first few of them.
    """
    origins: list[Floats] = [fitter.first_trial, fitter.start]
    if len(order) > 1.5 * _FIRST_POINTS:
        origins.insert(0, _fit(fitter, trials, origins, order[:_FIRST_POINTS], 2).values)
    return _fit(fitter, trials, origins, np.arange(len(order)), _MOST_ROUNDS)


def _fit(
    fitter: Fitter, trials: _Trials, origins: list[Floats], rows: Ints, rounds: int
) -> Linearised:
    """Fit to the points `rows`, starting from the first of `origins` at which the model works.

    An origin is one array of the parameters' values. The last is the case's own, at which the model
    is known to work. `rounds` is the most times that the slopes are found anew.
    """
    tried = ((values, trials.residuals([values], rows)[0]) for values in origins)
    values, residuals = next(
        (values, residuals) for values, residuals in tried if residuals is not None
    )
    return fitter.fit(values, residuals, rows, rounds)
