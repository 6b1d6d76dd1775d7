"""Gauss-Newton for a model that is slow, slightly noisy, and may fail at some values.

SciPy's solvers assume none of these. Residuals r are an array of (point, quantity), with NaN where
a quantity was not measured. The values x minimise

    χ² = Σ (r / σ)² + Σ ((x − start) / (2·scale))²,

whose second sum decides only what the data leave open. Each quantity's scatter is estimated along
with the values, from its own n residuals, where p parameters are fitted to N residuals in all:

    σ² = Σ r² / ν + least_scatter²,    ν = n·(1 − p / N).

A step δ minimises χ² with r + J·δ in place of r, within the bounds. The slopes J come from forward
differences, and a step that finds r′ corrects them by Broyden's update, in scaled values:

    J ← J + (r′ − r − J·δ)·δᵀ / (δᵀ·δ).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.optimize import lsq_linear

from scrollmesh._support.arrays import Bools, Floats, Ints
from scrollmesh.errors import JobError
from scrollmesh.studies.calibration.parameters import Parameter

# For each trial's values, the residuals at some points, or None if the model failed.
Evaluate = Callable[[Sequence[Floats], Ints], list[Floats | None]]

# The prior's width in a parameter's scales, and the step of a forward difference in its sizes.
# That step is far above the model's noise.
_PRIOR, _DIFFERENCE = 2.0, 0.04
# Gains in χ² that are not worth another step, and another round. An interval's end lies at 4.
_SETTLED_STEP, _SETTLED_ROUND = 0.3, 4.0
_MOST_STEPS = 8


@dataclass(frozen=True, eq=False)
class Linearised:
    """The model's linear approximation at the parameters' `values`.

    `residuals` is (point, quantity), and `slopes` is (point, quantity, parameter). `settled` says
    whether the fit converged there.
    """

    values: Floats
    residuals: Floats
    slopes: Floats
    settled: bool = False


class Fitter:
    """Fits parameters by bounded Gauss-Newton steps, and estimates their uncertainty.

    `least_scatter` is the lower bound of each quantity's scatter σ.
    """

    def __init__(
        self, parameters: Sequence[Parameter], evaluate: Evaluate, least_scatter: Floats
    ) -> None:
        self._parameters, self._evaluate, self._least_scatter = parameters, evaluate, least_scatter
        self.start, self._scales, self._least, self._most = np.transpose(
            [(p.start, p.scale, p.least, p.most) for p in parameters]
        )
        self._prior = _PRIOR * self._scales
        # The slope at a small gap says nothing, so a gap's difference reaches at least this value.
        self._least_secant = 0.6 * self._scales * [p.is_gap for p in parameters]
        too_narrow = self._least_secant > self.start
        self.first_trial: Floats = self.start + too_narrow * (self._scales - self.start)

    def fit(self, values: Floats, residuals: Floats, rows: Ints, rounds: int) -> Linearised:
        """Fit the parameters to the points with indices `rows`, starting from `values`.

        `residuals` has the errors at those values: (point, quantity). Each of at most `rounds`
        rounds finds new slopes, and takes as many steps as they are good for. The slopes that are
        returned are those from the start of the last round.
        """
        for _ in range(rounds):
            first = Linearised(values, residuals, self._slopes(values, residuals, rows))
            last, scatter = self._descend(first, rows), self.scatter(residuals)
            gain = self._cost(values, residuals, scatter) - self._cost(
                last.values, last.residuals, scatter
            )
            values, residuals = last.values, last.residuals
            if gain < _SETTLED_ROUND:
                break
        return Linearised(values, residuals, first.slopes, settled=gain < _SETTLED_ROUND)

    def _descend(self, state: Linearised, rows: Ints) -> Linearised:
        """Take steps that lower χ² until little is gained, without finding new slopes.

        Each trial corrects the slopes along its own direction, by Broyden's update.
        """
        reach = 1.0
        for _ in range(_MOST_STEPS):
            scatter, trial = self.scatter(state.residuals), self._step(state, reach=reach)
            move, cost = trial - state.values, self._cost(state.values, state.residuals, scatter)
            expected = state.residuals + state.slopes @ move
            if cost - self._cost(trial, expected, scatter) < _SETTLED_STEP:
                break
            (found,) = self._evaluate([trial], rows)
            sizes = self._sizes(state.values)
            length = float(np.abs(move / sizes).max())
            if found is not None and length > _DIFFERENCE:
                along = move / sizes**2 / np.sum((move / sizes) ** 2)
                state = replace(state, slopes=state.slopes + (found - expected)[..., None] * along)
            if found is not None and self._cost(trial, found, scatter) < cost:
                state, reach = replace(state, values=trial, residuals=found), min(1.5 * reach, 1.0)
            else:
                reach = length / 3
        return state

    def refit(self, state: Linearised, kept: Bools) -> Floats:
        """Fit the values to the `kept` points alone, on the linear model, for cross-validation.

        It returns the parameters' values, and does not solve the real model. The step is repeated,
        as the scatter changes too.
        """
        for _ in range(5):
            values = self._step(state, kept)
            residuals = state.residuals + state.slopes @ (values - state.values)
            state = replace(state, values=values, residuals=residuals)
        return state.values

    def _step(self, state: Linearised, kept: Bools | None = None, reach: float = 1.0) -> Floats:
        """The values that minimise χ² on the linear model, for the `kept` points or for all.

        Each stays within its bounds, and moves by at most `reach` times its size.
        """
        matrix, target = self._system(state, kept)
        values, room = state.values, reach * self._sizes(state.values)
        halfway = (values + self._least) / 2
        least = np.where([p.open_below for p in self._parameters], halfway, self._least)
        low, high = np.maximum(least, values - room), np.minimum(self._most, values + room)
        bounds = (low - values) / self._scales, (high - values) / self._scales
        move = lsq_linear(matrix, target, bounds, method="bvls").x * self._scales
        found = np.clip(values + move, low, high)
        return np.asarray(np.where(found - self._least < 1e-9 * self._scales, low, found))

    def covariance(self, state: Linearised) -> Floats:
        """The values' covariance, scaled so that the diagonal's roots are the 95 % half-widths.

        With A the slopes of all the terms of χ², and Aq the rows of quantity q,

            C = (AᵀA)⁻¹,    Sq = C·AqᵀAq·C.

        The roots of C's diagonal would be the standard errors if the scatters were known. As each
        is only an estimate, the variance grows (Kenward and Roger), and parameter k has its own
        degrees of freedom (Satterthwaite):

            C* = C + Σ 4·(Sq − Sq·C⁻¹·Sq) / νq,    1 / νk = Σ (Sq[k, k] / C[k, k])² / νq.

        The half-width is sqrt(C*[k, k]) times Student's t at 0.975, for νk.
        """
        matrix = self._system(state, None)[0]
        information = matrix.T @ matrix
        plain, quantities = np.linalg.inv(information), np.nonzero(np.isfinite(state.residuals))[1]
        widened, inverse_freedom = plain.copy(), np.zeros(len(plain))
        for quantity, freedom in enumerate(self._freedoms(state.residuals)):
            rows = matrix[np.flatnonzero(quantities == quantity)] @ plain
            share = rows.T @ rows
            widened += 4 / freedom * (share - share @ information @ share)
            inverse_freedom += (share.diagonal() / plain.diagonal()) ** 2 / freedom
        sizes = self._scales * stats.t.ppf(0.975, 1 / np.maximum(inverse_freedom, 1e-6))
        return np.asarray(widened * np.outer(sizes, sizes))

    def scatter(self, residuals: Floats) -> Floats:
        """Estimate each quantity's standard deviation σ from its residuals.

        `residuals` is (point, quantity), with NaN where nothing was measured. The result is never
        below the fitter's `least_scatter`.
        """
        found = np.sqrt(np.nansum(residuals**2, 0) / self._freedoms(residuals))
        return np.asarray(np.hypot(found, self._least_scatter))

    def _freedoms(self, residuals: Floats) -> Floats:
        """Each quantity's degrees of freedom ν: its residuals less its share of the parameters."""
        counts = np.isfinite(residuals).sum(axis=0)
        return np.asarray(np.maximum(counts * (1 - len(self.start) / counts.sum()), 1))

    def _sizes(self, values: Floats) -> Floats:
        """The size that each parameter's steps are measured by: usually that of its value."""
        is_offset = [p.is_offset for p in self._parameters]
        sizes = np.maximum(np.abs(values), self._scales / 2)
        return np.asarray(np.where(is_offset, self._scales, sizes))

    def _system(self, state: Linearised, kept: Bools | None) -> tuple[Floats, Floats]:
        """The matrix and right-hand side of the least-squares problem for the next step.

        The unknowns are the parameters' changes, each over its `scale`. There is a row for each
        measured residual of the `kept` points, or of all if that is None. Then comes a row for each
        parameter, which pulls it weakly towards its starting value.
        """
        residuals = (
            state.residuals if kept is None else np.where(kept[:, None], state.residuals, np.nan)
        )
        known, scatter = np.isfinite(residuals), self.scatter(residuals)
        matrix = (state.slopes * self._scales / scatter[:, None])[known]
        return (
            np.vstack([matrix, np.eye(len(self.start)) / _PRIOR]),
            np.append(-(residuals / scatter)[known], (self.start - state.values) / self._prior),
        )

    def _cost(self, values: Floats, residuals: Floats, scatter: Floats) -> float:
        """χ²: the squared residuals over their scatter, plus the prior's pull towards the start."""
        prior_cost = np.sum(((values - self.start) / self._prior) ** 2)
        return float(np.nansum((residuals / scatter) ** 2) + prior_cost)

    def _slopes(self, values: Floats, residuals: Floats, rows: Ints) -> Floats:
        """Differentiate the residuals by forward differences: (point, quantity, parameter).

        Where the model fails ahead of a value, the difference is taken backwards.
        """
        steps = np.diag(
            np.maximum(_DIFFERENCE * self._sizes(values), self._least_secant - np.abs(values))
        )
        slopes = []
        for k, found in enumerate(self._evaluate(list(values + steps), rows)):
            if found is None:
                steps[k] *= -1
                (found,) = self._evaluate([values + steps[k]], rows)
            if found is None:
                key = self._parameters[k].key
                raise JobError(f"The model fails on both sides of {key}'s value. Use --fix {key}.")
            slopes.append((found - residuals) / steps[k, k])
        return np.stack(slopes, axis=-1)
