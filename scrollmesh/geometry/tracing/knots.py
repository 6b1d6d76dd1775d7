"""Chooses the knots: as few as the points call for, so that the curvature follows no noise."""

import math
from dataclasses import replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.tracing.curve import ARC, CORNER, SPIRAL, Curve, Knot
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER
from scrollmesh.geometry.tracing.solve import (
    NARROWEST,
    CurveFit,
    jacobian,
    polish,
    qr_factor,
    responses,
)

# In variances of the noise: what a knot must gain. Chance gives the best of hundreds about 15.
_LEAST_GAIN = 30.0


def least_gain(noise: float) -> float:
    """The least fall in the sum of squares, in m², that is more than chance at this noise.

    `noise` is the standard deviation of the points' scatter, in m.
    """
    return _LEAST_GAIN * noise**2


def refit(fit: CurveFit, curve: Curve, noise: float, steps: int = 25) -> CurveFit:
    """Fit `curve`, which may have other knots, to the points of an earlier `fit`.

    `noise` is the points' scatter, in m. A rough fit comes first, and then at most `steps`
    iterations of an exact one. If `fit` has `fixed_feet`, only the rough fit is made.
    """
    rough = polish(curve, fit.samples, fit.feet, noise**2, 6, fixed_feet=True)
    if fit.fixed_feet:
        return rough
    return polish(rough.curve, fit.samples, rough.feet, noise**2 / 2, steps)


def add_knots(fit: CurveFit, noise: float, rounds: int = 40) -> CurveFit:
    """Add knots and refit, for as long as that improves the fit by more than chance.

    A knot splits a piece of the curve in two. `noise` is the points' scatter, in m. Each of at most
    `rounds` rounds adds up to one knot on each flank, and one that they share.
    """
    for _ in range(rounds):
        knots = _best_knots(fit, least_gain(noise))
        if not knots or 6 * len(fit.curve.knots) > len(fit.samples.points):
            break
        richer = fit.curve.with_knots([*fit.curve.knots, *knots])
        trial = refit(fit, richer, noise, steps=0)
        if trial.cost > fit.cost - least_gain(noise):
            trial = polish(richer, fit.samples, fit.feet, noise**2, 3, fixed_feet=fit.fixed_feet)
        if trial.cost > fit.cost - least_gain(noise):
            break
        fit = trial
    return refit(fit, fit.curve, noise)


def simplify(fit: CurveFit, noise: float) -> CurveFit:
    """Return the fit with the simplest curve that follows the points about as well.

    It drops knots and the nose's straight part, and makes pieces into corners or circular arcs.
    `noise` is the points' scatter, in m.
    """
    fit = drop_knots(fit, noise)
    if fit.curve.has_lead:
        fit = _if_as_good(fit, replace(fit.curve, has_lead=False), noise)
    return drop_knots(try_kind(try_kind(fit, CORNER, noise), ARC, noise), noise)


def try_kind(fit: CurveFit, kind: int, noise: float) -> CurveFit:
    """Change each piece to `kind`, CORNER or ARC, wherever the curve then fits as well."""
    k = 0
    while k < len(fit.curve.knots):
        if _could_be(kind, fit.curve, k):
            knots = list(fit.curve.knots)
            knots[k] = knots[k]._replace(kind=kind)
            fit = _if_as_good(fit, fit.curve.with_knots(knots), noise)
        k += 1
    return fit


def drop_knots(fit: CurveFit, noise: float) -> CurveFit:
    """Remove knots one at a time, for as long as the curve fits about as well without them.

    A knot is the joint between two pieces of the curve. `noise` is the points' scatter, in m.
    """
    while True:
        for curve in _with_one_less(fit, 5 * least_gain(noise)):
            trial = _if_as_good(fit, curve, noise)
            if trial is not fit:
                fit = trial
                break
        else:
            return fit


def _if_as_good(fit: CurveFit, simpler: Curve, noise: float) -> CurveFit:
    """Return the fit of the `simpler` curve if it is about as good, and otherwise `fit`."""
    trial = refit(fit, simpler, noise, steps=8)
    return trial if trial.cost < fit.cost + 0.7 * least_gain(noise) else fit


def _could_be(kind: int, curve: Curve, k: int) -> bool:
    """Whether piece `k` is worth trying as a CORNER or an ARC.

    Only the nose and short pieces are: elsewhere the points fix both radii.
    """
    knot = curve.knots[k]
    if kind == ARC and curve.spans[k] < 0.7:
        return knot.kind == SPIRAL
    if knot.heading > curve.start + math.pi or curve.ends[k] > curve.start + math.tau:
        return False
    if kind == ARC:
        return knot.kind == SPIRAL
    return knot.kind != CORNER and sum(knot.radii) < 0.02 * max(curve.knots[-1].radii)


def _best_knots(fit: CurveFit, least: float) -> list[Knot]:
    """For each flank, the new knot that would lower the cost most, if by more than `least`.

    The cost is the sum of squared distances, in m². The part that both flanks share counts as a
    third flank. The gains are estimated to first order, and those under a tenth of the best are
    dropped.
    """
    curve, feet, found = fit.curve, fit.feet, []
    basis = np.linalg.qr(np.hstack(jacobian(fit)))[0]
    residuals = feet.residuals - basis @ (basis.T @ feet.residuals)
    for side in (INNER, OUTER, BOTH):
        trials = _trial_headings(curve, side)
        if not len(trials):
            continue
        _, step, ramp = responses(feet, trials, np.full_like(trials, side))
        step, ramp = (column - basis @ (basis.T @ column) for column in (step, ramp))
        step /= np.linalg.norm(step, axis=0) + 1e-7
        ramp -= step * (step * ramp).sum(axis=0)
        ramp /= np.linalg.norm(ramp, axis=0) + 1e-7
        gains = (residuals @ step) ** 2 + (residuals @ ramp) ** 2
        found.append((float(gains.max()), Knot(float(trials[gains.argmax()]), side)))
    least = max(least, max((gain for gain, _ in found), default=0) / 10)
    return [knot for gain, knot in found if gain > least]


def _trial_headings(curve: Curve, side: int) -> Floats:
    """The headings at which a new knot is tried, on the pieces of one flank or of BOTH.

    A knot would split a piece there. The headings are tangent directions in rad, and are not
    sorted. There are none if the curve has no piece of this `side`.
    """
    trials = [np.zeros(0)]
    for knot, span in zip(curve.knots, curve.spans, strict=True):
        if knot.side == side and span > 20 * NARROWEST:
            shares = np.linspace(0, 1, math.ceil(span / 0.15) + 2)[1:-1]
            # Close to a knot too, for a straight part or a short blend.
            near = [0.01, 0.04, span - 0.04, span - 0.01] if span > 0.1 else []
            trials += [knot.heading + span * shares, knot.heading + np.array(near)]
    # The two flanks' knots are told apart by their headings.
    return np.concatenate(trials) + 1e-7 * side


def _with_one_less(fit: CurveFit, most: float) -> list[Curve]:
    """The curves with one knot removed whose cost would rise by under `most`, best first.

    The cost is the sum of squared distances, in m², and its rise is only estimated. The curves are
    not refitted. The knots at the nose and at the innermost contact always stay.
    """
    curve = fit.curve
    at, sides = np.array([knot[:2] for knot in curve.knots]).T
    fixed = np.column_stack([np.cos(fit.feet.headings), np.sin(fit.feet.headings)])
    seal = responses(fit.feet, np.array([curve.seal]), np.array([INNER]))
    own = np.stack(responses(fit.feet, at, sides), axis=2).reshape(len(fixed), -1)
    normals = 1j * np.exp(1j * fit.feet.headings)
    supports = (fit.feet.points * np.conj(normals)).real
    factor = qr_factor(np.column_stack([own, fixed, *seal, supports]))
    found = []
    for k, knot in enumerate(curve.knots):
        if knot.heading in (curve.start, curve.seal):
            continue
        before = max(j for j in range(k) if curve.knots[j].side == knot.side)
        others = np.delete(factor[:, :-1], np.s_[3 * k : 3 * k + 3], axis=1)
        ridged = np.vstack([others, 1e-8 * np.eye(others.shape[1])])
        target = np.append(factor[:, -1], np.zeros(others.shape[1]))
        loss = qr_factor(np.column_stack([ridged, target]))[-1, -1] ** 2 - fit.cost
        if loss < most:
            knots = list(curve.knots)
            knots[before] = knots[before]._replace(kind=SPIRAL)
            del knots[k]
            found.append((loss, k, curve.with_knots(knots)))
    return [simpler for *_, simpler in sorted(found)]
