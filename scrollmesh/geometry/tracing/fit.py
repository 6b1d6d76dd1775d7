"""Fits a curve with conjugate flanks to the points of one wrap."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Points, cross, dot
from scrollmesh.geometry.tracing.curve import CORNER, Curve
from scrollmesh.geometry.tracing.groove import cutter_reach, is_beyond_groove, is_groove
from scrollmesh.geometry.tracing.knots import add_knots, drop_knots, simplify, try_kind
from scrollmesh.geometry.tracing.outline import Outline, find_flanks
from scrollmesh.geometry.tracing.samples import INNER, OUTER, Deviation, Samples
from scrollmesh.geometry.tracing.seal import (
    Seal,
    measure_seal,
    restore_seal,
    seal_to_centre,
    tie_flanks,
)
from scrollmesh.geometry.tracing.seeds import faceted_seed, plain_seed
from scrollmesh.geometry.tracing.solve import CurveFit, polish
from scrollmesh.geometry.tracing.spikes import flatten_spikes

# Enough to choose the knots by. The last fit takes more.
_WORKING_POINTS, _FINAL_POINTS = 1000, 10_000


@dataclass(frozen=True, eq=False)
class Trace:
    """The fits of one wrap's points, all in the outline's frame.

    Each fit is made only when it is asked for, so that bad points are refused early.
    """

    outline: Outline

    @cached_property
    def free(self) -> CurveFit:
        """The fit in which each flank follows its own points, with no tie to the other flank."""
        outline, noise, sag = self.outline, self.outline.noise, self.outline.sag
        samples = outline.flanks.thinned(_WORKING_POINTS)
        # Until the curve is near the points, the chords' headings are better than its own feet.
        fit = polish(plain_seed(outline), samples, samples, sag**2, 6, fixed_feet=True)
        fit = add_knots(fit, sag)
        fit = polish(fit.curve, samples, fit.feet, noise**2, 6)
        nose = fit.feet.headings < fit.curve.start + 1.5 * np.pi
        if np.abs(fit.feet.residuals[nose]).max() > sag:
            other = polish(faceted_seed(outline, fit.curve), samples, samples, noise**2, 20)
            fit = other if other.cost < fit.cost / 2 else fit
        fit = drop_knots(add_knots(fit, noise), noise)
        return try_kind(flatten_spikes(fit, noise), CORNER, noise)

    @cached_property
    def seal(self) -> Seal:
        """Where, and how well, the flanks of the free fit would seal against a copy of the wrap."""
        return measure_seal(self.free.curve, self.outline.noise)

    @cached_property
    def fit(self) -> CurveFit:
        """The final fit, whose flanks are conjugate: they keep an even gap all round the orbit.

        The points are first moved to remove the gap's errors. The curve's `reach` is where the
        points end.
        """
        seal = self.seal
        # Errors of form are not worth knots, so they count as noise.
        flanks = seal.corrected(self.outline.flanks)
        noise = max(self.outline.noise, seal.form_error.size / 6)
        tied = add_knots(tie_flanks(self.free, seal, noise), noise)
        tied = simplify(flatten_spikes(tied, noise), noise)
        tied = seal_to_centre(flatten_spikes(tied, noise), noise)
        tied = refine(tied.curve, flanks.thinned(_FINAL_POINTS), noise)
        curve = _extend_to_ends(restore_seal(tied, seal, noise).curve, self.outline)
        return CurveFit(curve, flanks, curve.feet(flanks))

    @cached_property
    def measured(self) -> CurveFit:
        """The fit that keeps each flank as it was measured, with its errors of form.

        It is `free`, refined on more points. The curve's `reach` is where the points end.
        """
        outline = self.outline
        fit = refine(self.free.curve, outline.flanks.thinned(_FINAL_POINTS), outline.noise)
        curve = _extend_to_ends(fit.curve, outline)
        return CurveFit(curve, outline.flanks, curve.feet(outline.flanks))

    def strays(self, curve: Curve, slack: float = 0.0) -> Points:
        """The points that are neither on a flank nor near the line that joins the two ends.

        `curve` is the fitted wrap. Near means within the wall's thickness, plus 5 % of the wrap's
        radius, plus `slack` in m. The points are x + iy in the outline's frame. A groove may end
        in any shape, and may open to the outside of its block.
        """
        rest = self.outline.rest
        if is_groove(curve):
            rest = rest[~is_beyond_groove(curve, rest)]
        first, last = curve.point(np.array([INNER, OUTER]), np.array(curve.reach))
        share = np.clip(dot(last - first, rest - first) / abs(last - first) ** 2, 0, 1)
        common = np.array([min(curve.reach[0], curve.reach[1] - np.pi)])
        wall = abs(curve.point(INNER, common) - curve.point(OUTER, common + np.pi))[0]
        apart = np.abs(rest - first - share * (last - first))
        return np.asarray(rest[apart > slack + wall + 0.05 * self.outline.radius])


@lru_cache(maxsize=8)
def trace_points(drawn: tuple[complex, ...]) -> Trace:
    """Sort a table's points into flanks, and return their `Trace`. Recent tables are cached."""
    return Trace(find_flanks(np.array(drawn)))


def refine(curve: Curve, samples: Samples, noise: float) -> CurveFit:
    """Fit a curve that is already close to these samples, without adding knots.

    Its radii and its knots' positions change. `noise` is the points' scatter, in m, and sets when
    the search stops.
    """
    return polish(curve, samples, curve.feet(samples), noise**2 / 10, 10)


def largest_residual(fit: CurveFit, most: Floats | float) -> Deviation | None:
    """The fit's largest distance from a point, among those above `most`, with that point.

    `most` is in m: one limit for all points, or one for each. Returns None if none is above it.
    """
    sizes = np.abs(fit.feet.residuals)
    sizes = np.where(sizes > most, sizes, 0.0)
    worst = sizes.argmax()
    return Deviation(float(sizes[worst]), complex(fit.feet.points[worst])) if sizes.any() else None


def ambiguous_step(fit: CurveFit) -> Deviation | None:
    """How far the curve bulges from the worst of the unusually long steps in the nose.

    A step between two points that is far longer than those round it may be a flat, or a lack of
    points. Returns None if there is no such step.
    """
    steps = np.abs(np.diff(fit.feet.points))
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 8, mode="edge"), 17)
    is_long = steps > 8 * np.sort(around, axis=1)[:, -3]
    return _largest_bulge(fit, is_long)


def coarse_step(fit: CurveFit) -> Deviation | None:
    """How far the curve bulges from the worst of the steps in the nose that turn by over 45°.

    Returns None if there is no such step.
    """
    signed = fit.feet.sides * (fit.feet.headings - fit.curve.start)
    turns, steps = (signed[1:] + signed[:-1]) / 2, np.diff(fit.feet.points)
    halfway = fit.curve.point(np.where(turns < 0, OUTER, INNER), fit.curve.start + np.abs(turns))
    # At a corner, the whole turn is at one end of the step.
    is_round = np.abs(halfway - fit.feet.points[:-1] - steps / 2) < 0.35 * np.abs(steps)
    return _largest_bulge(fit, is_round & (np.abs(np.diff(signed)) > np.pi / 4))


def _largest_bulge(fit: CurveFit, chosen: Bools) -> Deviation | None:
    """The curve's largest distance from a step in the nose, in m, with the middle of that step.

    `chosen` marks the steps to look at, from each point to the next. Returns None if it marks none.
    """
    feet, worst = fit.feet, None
    signed = feet.sides * (feet.headings - fit.curve.start)
    steps = np.abs(np.diff(feet.points))
    for k in np.flatnonzero(chosen & (feet.headings[1:] < fit.curve.start + 1.5 * np.pi)):
        turns = np.linspace(signed[k], signed[k + 1], 20)
        between = fit.curve.point(np.where(turns < 0, OUTER, INNER), fit.curve.start + abs(turns))
        first, last = feet.points[k : k + 2]
        bulge = float(np.abs(cross(last - first, between - first)).max() / steps[k])
        if worst is None or bulge > worst.size:
            worst = Deviation(bulge, complex(first + last) / 2)
    return worst


def _extend_to_ends(curve: Curve, outline: Outline) -> Curve:
    """Return the curve with each flank's end moved outwards, as far as points lie on it.

    It tries the points in `outline.rest`, which the fit left out. The ends are the headings in the
    curve's `reach`, and the shape stays the same.
    """
    if reach := cutter_reach(curve, outline.rest):
        return _with_reach(curve, reach)
    rest, known = outline.rest, curve.feet(outline.flanks[np.array([-1, 0])])
    ends = []
    for side, end, residual in zip((INNER, OUTER), known.headings, known.residuals, strict=True):
        feet = curve.feet(Samples(rest, np.full(len(rest), side), np.full(len(rest), end)))
        is_beside = np.abs(feet.headings - end) < 1
        apart = np.where(is_beside, np.abs(feet.residuals), np.inf)
        # The further ahead, the less sure the curve.
        least = 4 * outline.noise + 1e-4 * outline.radius
        slack = least + abs(residual) + 0.02 * outline.radius * (feet.headings - end) ** 2
        last = float(feet.headings[apart < slack].max(initial=end))
        # A round cap leaves the flank at a tangent, so its depth grows as the distance squared.
        cap = (apart > 2 * least) & (apart < 20 * least) & (np.abs(feet.headings - last) < 0.05)
        if cap.sum() > 2 and np.ptp(apart[cap]) > 4 * least:
            tangent = np.polyfit(np.sqrt(apart[cap] / least), feet.headings[cap], 1)[1]
            last = float(np.clip(tangent, last - 0.01, last))
        ends.append(last)
    return _with_reach(curve, (ends[0], ends[1]))


def _with_reach(curve: Curve, reach: tuple[float, float]) -> Curve:
    """Return a copy of the curve whose flanks end elsewhere, with the shape unchanged.

    `reach` has the headings (tangent directions) at which the inner and the outer flank end, in
    rad. A piece stores its radius of curvature at both ends, so each last piece gets a new radius
    for its new end.
    """
    longer, knots = replace(curve, reach=reach), []
    for knot, before, after in zip(curve.knots, curve.spans, longer.spans, strict=True):
        first, second = knot.radii
        stretched = knot._replace(radii=(first, first + (second - first) * after / before))
        knots.append(knot if after == before else stretched)
    return longer.with_knots(knots)
