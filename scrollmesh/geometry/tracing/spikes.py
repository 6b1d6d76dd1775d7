"""Removes spikes of curvature radius: nearly straight pieces left by a lead or a misplaced knot."""

from collections.abc import Iterator
from dataclasses import replace

from scrollmesh.geometry.tracing.curve import SPIRAL, Curve
from scrollmesh.geometry.tracing.knots import add_knots, least_gain
from scrollmesh.geometry.tracing.samples import BOTH
from scrollmesh.geometry.tracing.solve import CurveFit, polish

# A spike turns by less than this, in radians, and its ρ is this many times the next piece's.
_WIDEST, _TALLEST = 0.3, 2.0


def flatten_spikes(fit: CurveFit, noise: float) -> CurveFit:
    """Refit without each spike, where that fits as well. A straight part that is real stays.

    A spike is a piece that hardly turns, with a far larger radius of curvature than the next.
    `noise` is the points' scatter, in m.
    """
    candidates = list(_without_a_spike(fit.curve))
    for curve in candidates:
        trial = polish(curve, fit.samples, fit.feet, 0.0, 0)
        trial = polish(trial.curve, fit.samples, trial.feet, noise**2 / 10, 20)
        if trial.cost > fit.cost + least_gain(noise):
            trial = add_knots(trial, noise, rounds=1)
        is_smoother = len(list(_without_a_spike(trial.curve))) < len(candidates)
        if is_smoother and trial.cost < fit.cost + least_gain(noise):
            return flatten_spikes(trial, noise)
    return fit


def _without_a_spike(curve: Curve) -> Iterator[Curve]:
    """Yield, for each spike, the curve with that one spike removed.

    A spike is a piece that hardly turns, with a far larger radius of curvature than the next. The
    curves are not refitted.
    """
    for knot, end, span in zip(curve.knots, curve.ends, curve.spans, strict=True):
        after = [k for k in curve.knots if k.heading == end and k.side in (knot.side, BOTH)]
        radius = sum(knot.radii) / 2
        if not after or span > _WIDEST or radius <= _TALLEST * (after[0].radii[0] + curve.width):
            continue
        if after[0].side != knot.side:
            if knot.heading > curve.start:
                yield curve.with_knots([k for k in curve.knots if k is not knot])
            continue
        rest = [k for k in curve.knots if k is not knot and k is not after[0]]
        if knot.heading == curve.start:
            # As a lead. The other flank's first knot goes with it.
            others = [k._replace(heading=max(k.heading, end)) for k in rest]
            if sum(k.heading == end for k in others) <= 1:
                yield replace(curve, has_lead=True).with_knots([*others, after[0]])
        else:
            yield curve.with_knots([*rest, knot._replace(kind=SPIRAL)])
