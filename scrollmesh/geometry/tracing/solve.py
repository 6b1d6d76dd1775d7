"""Least squares on the normal distances, for a curve with a given set of knots.

It minimises Σ (n(ψ) · (p − z(ψ)))² over the points p, where z(ψ) is a point's foot on the curve
and n the normal there. With the feet fixed, a distance is linear in the origin, lead, width and
radii. So those are solved for directly, with none negative, and Levenberg-Marquardt moves only the
knots: (JᵀJ + λ·I)·δ = Jᵀr, with the linear unknowns projected out of J and r.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from scrollmesh._support.arrays import Floats, dot
from scrollmesh.geometry.tracing.curve import ARC, CORNER, SPIRAL, Curve
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER, Feet, Samples

# In radians. The narrowest piece stands for a straight line, and sags by 1/40 000 of its length.
NARROWEST, _STRAIGHT, _LONGEST_MOVE = 2e-4, 0.03, 0.4
# In radians: how far the inflection may move from its rough heading.
_DRIFT = 0.3
# A small penalty, which keeps the length of a piece bounded when no point lies on it.
_RIDGE = 1e-6


@dataclass(frozen=True, eq=False)
class CurveFit:
    """A curve, the samples that it was fitted to, and their feet on it."""

    curve: Curve
    samples: Samples
    feet: Feet
    # Whether the feet kept the headings that they were given.
    fixed_feet: bool = False

    @property
    def cost(self) -> float:
        """The sum of the squared distances from the samples to the curve, in m²."""
        return self.feet.cost


def responses(feet: Samples, headings: Floats, sides: Floats) -> tuple[Floats, Floats, Floats]:
    """How far each point of the curve moves along its normal for three unit changes of shape.

    `feet` gives the points. A change starts at one of `headings`, and moves all that lies beyond.

    The changes are a straight line put in, a step in the radius of curvature ρ, and a ramp in ρ, on
    the flank in `sides`. By the curve's integral they give sin τ, 1 − cos τ and τ − sin τ, at a
    turn τ beyond the heading. Each of the three arrays is (foot, heading).
    """
    turn = np.maximum(feet.headings[:, None] - headings, 0.0)
    own = feet.sides[:, None].astype(float)
    sign = -own * ((own != -sides) & (turn > 0))
    # Far cheaper than a sine and a cosine of every difference.
    tangents = np.column_stack([np.cos(feet.headings), np.sin(feet.headings)])
    at = np.minimum(headings, 1e3)
    sine, cosine = tangents @ [-np.sin(at), np.cos(at)], tangents @ [np.cos(at), np.sin(at)]
    return sign * sine, sign * (1 - cosine), sign * (turn - sine)


def polish(
    curve: Curve,
    samples: Samples,
    feet: Samples,
    enough: float,
    steps: int,
    *,
    fixed_feet: bool = False,
) -> CurveFit:
    """Fit a curve's radii and its knots' headings to the samples, by Levenberg-Marquardt.

    `feet` has a first guess of the flank and heading of the curve's nearest point to each sample.
    It stops after `steps` steps, or when a step lowers the sum of squares by less than `enough`, in
    m². With `fixed_feet`, those guesses are kept. That is rougher, but smooth across a sharp
    corner.
    """

    def solve_linear(curve: Curve, feet: Samples) -> CurveFit:
        """Solve for the linear unknowns at these knots, and measure the distances again."""
        feet = Samples(feet.points, feet.sides, np.maximum(feet.headings, curve.start))
        curve = _solve_radii(curve, feet)
        return CurveFit(
            curve, samples, curve.feet_at(feet) if fixed_feet else curve.feet(samples), fixed_feet
        )

    best, damping = solve_linear(curve, feet), 0.0
    for _ in range(steps):
        moves, promised = _knot_moves(best, damping)
        if promised < enough:
            break
        # Beside a corner the points hardly fix the inflection, which could drift round its arc.
        start, rough = best.curve.start, samples.headings.min()
        moves[0] = np.clip(start + moves[0], rough - _DRIFT, rough + _DRIFT) - start
        trial = solve_linear(*_move_knots(best.curve, best.feet, moves))
        if trial.cost > best.cost and not fixed_feet:
            # A long move leaves the feet behind.
            trial = solve_linear(trial.curve, trial.feet)
        gain = best.cost - trial.cost
        if gain > 0:
            best, damping = trial, damping / 10
            if gain < max(enough, 1e-3 * best.cost):
                break
        else:
            damping = max(10 * damping, promised / max(float(moves @ moves), 1e-12) / 3)
    return best


def qr_factor(columns: Floats) -> Floats:
    """The R of a QR factorisation: the same least-squares problem, in as many rows as columns."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def jacobian(fit: CurveFit) -> tuple[Floats, Floats]:
    """How the curve moves along its normal with each unknown, as two arrays of (foot, unknown).

    A foot is the curve's nearest point to a sample. The first array is for the origin, and for the
    nose's straight length, the width and the radii where they are above 0. The second is for the
    knots' distinct headings.
    """
    curve, feet = fit.curve, fit.feet
    values = [1, 1, curve.lead, curve.width]
    values += [radius for knot in curve.knots for radius in knot.radii[: knot.kind]]
    headings = _distinct_headings(curve)
    jumps = np.zeros((2, len(headings)))
    for row, side in enumerate((INNER, OUTER)):
        at, bases, radii = curve.pieces(side).T
        before = np.append(0.0, radii[:-1] + bases[:-1] * np.diff(at))
        jumps[row, np.searchsorted(headings, at)] = before - radii
    lines = responses(feet, headings, np.zeros_like(headings))[0]
    inner_jumps, outer_jumps = jumps
    knots = lines * np.where((feet.sides == OUTER)[:, None], outer_jumps, inner_jumps)
    # The lead turns with the first knot.
    along = dot(np.exp(1j * curve.start), feet.points - curve.origin)
    turn = feet.headings - curve.start
    knots[:, 0] += np.where(turn > 0, feet.sides * curve.lead * np.cos(turn), along)
    return _design_matrix(curve, feet)[0][:, np.array(values) > 0], knots


def _distinct_headings(curve: Curve) -> Floats:
    """The headings at which the curve's pieces start, in rad, sorted and without repeats."""
    return np.unique([knot.heading for knot in curve.knots])


def _design_matrix(curve: Curve, feet: Samples) -> tuple[Floats, Floats]:
    """The linear fit's matrix, (foot, unknown), and the turn that each unknown acts over.

    A foot is the curve's nearest point to a sample, and a row gives its position along the normal.
    The unknowns are the origin's x and y, the nose's straight length, the channel's width and each
    radius. The turns weight a small penalty: they are at most 1 rad, and 0 for the origin.
    """
    at, sides = np.array([knot[:2] for knot in curve.knots]).T
    _, step, ramp = responses(feet, at, sides)
    _, step_off, ramp_off = responses(feet, curve.ends, sides)
    slope = (ramp - ramp_off) / curve.spans
    line, seal, _ = responses(feet, np.array([curve.start, curve.seal]), np.array([BOTH, INNER]))
    lead_weight = 1.0 if curve.has_lead else 0.0
    columns = [
        -np.sin(feet.headings),
        np.cos(feet.headings),
        line[:, 0] * lead_weight,
        seal[:, 1],
    ]
    turns = [0.0, 0.0, 1.0, 1.0]
    for k, knot in enumerate(curve.knots):
        if knot.kind == ARC:
            columns.append(step[:, k] - step_off[:, k])
        elif knot.kind == SPIRAL:
            columns += [step[:, k] - slope[:, k], slope[:, k] - step_off[:, k]]
        turns += [min(curve.spans[k], 1.0)] * knot.kind
    return np.array(columns).T, np.array(turns)


def _solve_radii(curve: Curve, feet: Samples) -> Curve:
    """Return the curve with the origin, lead, width and radii that best fit these feet.

    The knots stay where they are, and no length or radius may be negative.
    """
    columns, turns = _design_matrix(curve, feet)
    supports = dot(1j * np.exp(1j * feet.headings), feet.points)
    ridge = np.column_stack([np.diag(_RIDGE * turns), np.zeros_like(turns)])
    factor = qr_factor(np.vstack([np.column_stack([columns, supports]), ridge]))
    # The origin is free, so it drops out of the rows below it.
    matrix, target = factor[2:-1, 2:-1], factor[2:-1, -1]
    scales = np.linalg.norm(matrix, axis=0)
    values = nnls(matrix / scales, target, maxiter=100 * len(target))[0] / scales
    x, y = np.linalg.solve(factor[:2, :2], factor[:2, -1] - factor[:2, 2:-1] @ values)
    lead, width, *radii = values.tolist()
    knots = []
    for knot in curve.knots:
        own, radii = radii[: knot.kind], radii[knot.kind :]
        knots.append(knot._replace(radii=(0.0, 0.0) if knot.kind == CORNER else (own[0], own[-1])))
    return replace(curve, knots=tuple(knots), origin=complex(x, y), lead=lead, width=width)


def _knot_moves(fit: CurveFit, damping: float) -> tuple[Floats, float]:
    """A damped Gauss-Newton step for the knots' headings, and the fall in cost that it predicts."""
    linear, knots = jacobian(fit)
    count = linear.shape[1]
    factor = qr_factor(np.column_stack([linear, knots, fit.feet.residuals]))
    matrix, target = factor[count:, count:-1], factor[count:, -1]
    damping = max(damping, 1e-3 * fit.cost / len(linear))
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    while True:
        moves = right.T @ (values / (values**2 + damping + 1e-40) * (left.T @ target))
        if np.abs(moves).max() <= _LONGEST_MOVE:
            return moves, fit.cost - float(np.sum((target - matrix @ moves) ** 2))
        damping = 4 * damping + 1e-40


def _move_knots(curve: Curve, feet: Feet, moves: Floats) -> tuple[Curve, Samples]:
    """Move the knots, keeping their order, and return the new curve and the samples' feet on it.

    `moves` has a change in rad for each distinct heading of a knot. A foot is the curve's nearest
    point to a sample: those on a nearly straight piece turn with it, and the rest are not updated.
    A piece that the move closes up is removed.
    """
    old = _distinct_headings(curve)
    new = dict(zip(old.tolist(), (old + moves).tolist(), strict=True))
    last = {INNER: -math.inf, OUTER: -math.inf}
    knots = []
    for knot in curve.knots:
        sides = [INNER, OUTER] if knot.side == BOTH else [knot.side]
        heading = max(new[knot.heading], *(last[side] + NARROWEST for side in sides))
        last |= dict.fromkeys(sides, heading)
        knots.append(knot._replace(heading=heading))
    moved, span = curve.with_knots(knots), dict(zip(knots, curve.spans, strict=True))
    headings = np.where(feet.headings == curve.start, moved.start, feet.headings)
    for side in (INNER, OUTER):
        before, after = curve.pieces(side)[:, 0], moved.pieces(side)[:, 0]
        for k in np.flatnonzero(np.diff(before) < _STRAIGHT):
            on = (
                (feet.sides == side) & (feet.headings > before[k]) & (feet.headings < before[k + 1])
            )
            headings[on] = np.interp(feet.headings[on], before, after)
    # A piece that one step closes up was not a straight line, but a knot too many.
    is_gone = (moved.spans < 2 * NARROWEST) & (
        np.array([span[knot] for knot in moved.knots]) > _STRAIGHT
    )
    fixed = (moved.start, moved.seal)
    kept = [
        k for k, gone in zip(moved.knots, is_gone, strict=True) if k.heading in fixed or not gone
    ]
    return moved.with_knots(kept), Samples(feet.points, feet.sides, headings)
