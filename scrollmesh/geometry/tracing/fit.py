"""From the points of one wrap to a curve with conjugate flanks."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from scrollmesh.arrays import Points, dot
from scrollmesh.geometry.tracing.curve import CORNER, Curve, Knot
from scrollmesh.geometry.tracing.knots import add_knots, drop_knots, simplify, try_kind
from scrollmesh.geometry.tracing.outline import Outline, find_flanks
from scrollmesh.geometry.tracing.samples import INNER, OUTER, Deviation, Samples
from scrollmesh.geometry.tracing.seal import Seal, measure_seal, tie_flanks
from scrollmesh.geometry.tracing.solve import Fit, polish

# Enough to choose the knots by. The last fit takes more.
_WORKING_POINTS, _FINAL_POINTS = 1000, 10_000


@dataclass(frozen=True, eq=False)
class Trace:
    """All in the outline's frame. Each stage is made when asked for, so a refusal comes early."""

    outline: Outline

    @cached_property
    def free(self) -> Fit:
        """With each flank fitted for itself."""
        samples, noise = self.outline.flanks.thinned(_WORKING_POINTS), self.outline.noise
        start, (inner, outer) = float(samples.headings.min()), samples.headings[[-1, 0]].tolist()
        curve = Curve((Knot(start, OUTER), Knot(start, INNER)), (inner, outer))
        fit = add_knots(polish(curve, samples, samples, noise**2, 6), noise)
        return try_kind(drop_knots(fit, noise), CORNER, noise)

    @cached_property
    def seal(self) -> Seal:
        return measure_seal(self.free.curve)

    @cached_property
    def fit(self) -> Fit:
        """With conjugate flanks. The curve's `reach` is where they end."""
        flanks, noise = self.outline.flanks, self.outline.noise
        tied = simplify(add_knots(tie_flanks(self.free, self.seal, noise), noise), noise)
        curve = _to_ends(
            refine(tied.curve, flanks.thinned(_FINAL_POINTS), noise).curve, self.outline
        )
        return Fit(curve, flanks, curve.feet(flanks))

    @property
    def strays(self) -> Points:
        """The points that are neither on a flank nor near the line that joins the two ends."""
        curve, rest = self.fit.curve, self.outline.rest
        first, last = curve.point(np.array([INNER, OUTER]), np.array(curve.reach))
        share = np.clip(dot(last - first, rest - first) / abs(last - first) ** 2, 0, 1)
        common = np.array([min(curve.reach[0], curve.reach[1] - np.pi)])
        wall = abs(curve.point(INNER, common) - curve.point(OUTER, common + np.pi))[0]
        apart = np.abs(rest - first - share * (last - first))
        return np.asarray(rest[apart > wall + 0.05 * self.outline.radius])


@lru_cache(maxsize=8)
def trace_points(drawn: tuple[complex, ...]) -> Trace:
    return Trace(find_flanks(np.array(drawn)))


def refine(curve: Curve, samples: Samples, noise: float) -> Fit:
    return polish(curve, samples, curve.feet(samples), noise**2 / 10, 10)


def largest_miss(fit: Fit) -> Deviation:
    worst = np.abs(fit.feet.misses).argmax()
    return Deviation(float(abs(fit.feet.misses[worst])), complex(fit.feet.points[worst]))


def _to_ends(curve: Curve, outline: Outline) -> Curve:
    """Each flank goes on as far as points lie on it."""
    rest, known = outline.rest, curve.feet(outline.flanks[np.array([-1, 0])])
    ends = []
    for side, end, miss in zip((INNER, OUTER), known.headings, known.misses, strict=True):
        feet = curve.feet(Samples(rest, np.full(len(rest), side), np.full(len(rest), end)))
        apart = np.abs(rest - curve.point(feet.sides, feet.headings))
        # The further ahead, the less sure the curve.
        least = 4 * outline.noise + 1e-4 * outline.radius
        slack = least + abs(miss) + 0.02 * outline.radius * (feet.headings - end) ** 2
        last = float(feet.headings[apart < slack].max(initial=end))
        # A round cap leaves the flank unseen. Its depth grows as the square of the way along it.
        cap = (apart > 2 * least) & (apart < 20 * least) & (np.abs(feet.headings - last) < 0.05)
        if cap.sum() > 2 and np.ptp(apart[cap]) > 4 * least:
            tangent = np.polyfit(np.sqrt(apart[cap] / least), feet.headings[cap], 1)[1]
            last = float(np.clip(tangent, last - 0.01, last))
        ends.append(last)
    return _reaching(curve, (ends[0], ends[1]))


def _reaching(curve: Curve, reach: tuple[float, float]) -> Curve:
    """The same shape. Only the last piece's second radius depends on the reach."""
    longer = replace(curve, reach=reach)
    *knots, last = curve.knots
    first, second = last.radii
    second = first + (second - first) * longer.spans[-1] / curve.spans[-1]
    return longer.with_knots([*knots, last._replace(radii=(first, second))])
