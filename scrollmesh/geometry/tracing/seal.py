"""Measures how a wrap's flanks seal against its half-turn image, and ties them together there."""

from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.tracing.curve import ARC, Curve, Knot
from scrollmesh.geometry.tracing.gaps import Gaps, measure_gaps
from scrollmesh.geometry.tracing.knots import least_gain, refit, try_kind
from scrollmesh.geometry.tracing.nose_end import DEEPEST_RELIEF, find_seal
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER, Deviation, Samples
from scrollmesh.geometry.tracing.solve import CurveFit, polish

# In radians: so near the seal, an opening may be the nose's own.
_MARGIN = 0.1
# Likewise: how far the free and the tied fit may differ on the seal's heading.
_SLIDE = 0.03


@dataclass(frozen=True, eq=False)
class Seal:
    """How well the flanks of a curve that was fitted freely would seal."""

    curve: Curve
    # The heading of the innermost contact.
    start: float
    gaps: Gaps
    # The part of each opening that is attributed to the outer flank.
    outer_share: float

    @property
    def width(self) -> float:
        """The channel's width that fits the flanks best, in m."""
        return self.gaps.width

    @property
    def form_error(self) -> Deviation:
        """The largest error of the flank gap outside the reliefs, with its place."""
        return self.largest(np.abs(self.gaps.openings) * self.gaps.sound)

    @property
    def mismatch(self) -> float:
        """The largest error of the flank gap, reliefs included, in m."""
        depths = (float(self.gaps.openings[run].max()) for run in self.gaps.reliefs)
        return max([self.gaps.form_error, *depths])

    def largest(self, sizes: Floats) -> Deviation:
        """The largest of `sizes`, the flank gap's errors in m, with its place on the wrap.

        `sizes` has one for each of `gaps.headings`. The place is on the flank that has the larger
        share of the error.
        """
        worst, side = int(sizes.argmax()), OUTER if self.outer_share > 0.5 else INNER
        place = self.curve.point(side, self.gaps.headings[[worst]])[0]
        return Deviation(float(sizes[worst]), complex(place))

    def relief_leeway(self, feet: Samples) -> Floats:
        """How much further a curve may miss each point, in m, because a relief is near.

        A relief is a part of a flank that is cut back, and a curve cannot follow its step. The
        outer flank's last half turn, which touches nothing, gets some leeway too. Other points get
        0.
        """
        gaps = self.gaps
        # The outer flank's last half turn touches nothing, and is often thinned.
        is_idle = (feet.sides == OUTER) & (feet.headings > gaps.headings[-1])
        leeway = DEEPEST_RELIEF * abs(self.width) * is_idle
        for run in gaps.reliefs:
            first, last = gaps.headings[run][[0, -1]]
            is_near = (feet.headings > first - 0.2) & (feet.headings < last + 0.2)
            leeway = np.maximum(leeway, is_near * gaps.openings[run].max())
        return np.asarray(leeway)

    def corrected(self, samples: Samples) -> Samples:
        """Return the points, each moved along its normal so that the gap has its nominal size.

        A fit to the points as they are would gain by starting the seal late, and so leaving more
        of the flanks free to follow their errors.
        """
        feet, gaps = self.curve.feet(samples), self.gaps
        at = np.maximum(feet.headings, self.start + _MARGIN)
        # The flanks must still meet at the inflection. A nose that does not seal stays there.
        reach = self.start - self.curve.start or 1.5
        blend = np.sin(np.pi / 2 * np.minimum((feet.headings - self.curve.start) / reach, 1)) ** 2
        shares = np.where(feet.sides == OUTER, self.outer_share, 1 - self.outer_share) * blend
        if self.start == self.curve.start:
            shares += (1 - blend) / 2
        moves = shares * np.interp(at, gaps.headings, gaps.openings)
        return replace(samples, points=samples.points + moves * 1j * np.exp(1j * feet.headings))


def measure_seal(curve: Curve, noise: float) -> Seal:
    """Find a free fit's innermost contact, and measure the flank gap's errors beyond it.

    In a free fit, `curve`, each flank follows its own points. `noise` is their scatter, in m.
    """
    start = find_seal(curve, noise)
    gaps = measure_gaps(curve, start + _MARGIN, noise)
    return Seal(curve, start, gaps, _outer_share(curve, gaps))


def tie_flanks(free: CurveFit, seal: Seal, noise: float) -> CurveFit:
    """Refit a wrap so that its flanks keep an even gap, from the innermost contact outwards.

    `free` fits each flank for itself, and `seal` has that fit's contact and gap errors. The points
    are first moved to remove those errors. `noise` is their scatter, in m.
    """
    samples = seal.corrected(free.samples)
    corrected = CurveFit(free.curve, samples, free.curve.feet(samples))
    return refit(corrected, _tied(free.curve, seal.start), noise)


def restore_seal(tied: CurveFit, seal: Seal, noise: float) -> CurveFit:
    """Move a fit's innermost contact back to the measured one, if it has drifted away in the fit.

    `tied` is the fit with conjugate flanks, and `seal` has the measured contact. `noise` is the
    points' scatter, in m. The contact drifts by leaving its jump in curvature to another knot.
    """
    curve = tied.curve
    low, high = sorted((curve.seal, seal.start))
    if high - low < _SLIDE or curve.seal == curve.start or seal.start == seal.curve.start:
        return tied
    kept = [
        knot
        for knot in curve.knots
        if knot.heading == curve.start or not low - _SLIDE < knot.heading < high + _SLIDE
    ]
    restored = curve.with_knots([*kept, Knot(seal.start, BOTH)])
    still, moved = (polish(restored, tied.samples, tied.feet, noise**2, steps) for steps in (0, 6))
    # It may slide off again, but only if errors of form cannot account for what that gains.
    is_called_for = still.cost - moved.cost > len(tied.feet.points) * seal.form_error.size**2
    return moved if is_called_for or abs(moved.curve.seal - seal.start) < _SLIDE else still


def seal_to_centre(tied: CurveFit, noise: float) -> CurveFit:
    """Refit so that the nose too seals, down to the centre, and keep that fit if it is as good.

    Otherwise it returns `tied`, whose flanks keep an even gap only outside the nose. `noise` is the
    points' scatter, in m. This may show only once the nose has few pieces.
    """
    curve = tied.curve
    first, second = curve.knots[:2]
    is_near = abs(second.radii[0] - first.radii[0] - curve.width) < 0.05 * curve.width
    if curve.seal == curve.start or not is_near:
        return tied
    trial = try_kind(refit(tied, _tied(curve, curve.start), noise), ARC, noise)
    return trial if trial.cost < tied.cost + least_gain(noise) else tied


def _outer_share(curve: Curve, gaps: Gaps) -> float:
    """The share of the gap's errors that is attributed to the outer flank: 0, 0.5 or 1.

    A relief is cut into the flank whose curvature it disturbs. Other errors are shared.
    """
    if not gaps.reliefs:
        return 0.5
    headings = gaps.headings[gaps.sound.argmax() :]
    inner, outer = (curve.flank(side).radius(headings) for side in (INNER, OUTER))
    roughness = {
        share: float(np.abs(np.diff(share * inner + (1 - share) * outer, 2)).sum())
        for share in (0.5, 0.0, 1.0)
    }
    best = min(roughness, key=roughness.__getitem__)
    return best if roughness[best] < 0.5 * roughness[0.5] else 0.5


def _tied(curve: Curve, seal: float) -> Curve:
    """Return the curve with knots that both flanks share, from the heading `seal` outwards.

    Shared knots make the flanks conjugate: they keep an even gap. The result is only the start for
    a new fit, as its radii are not yet fitted.
    """
    nose = [knot for knot in curve.knots if knot.heading < seal]
    shared = [
        knot._replace(side=BOTH)
        for knot in curve.knots
        if knot.heading > seal and (knot.side != INNER or knot.heading > curve.reach[1])
    ]
    return curve.with_knots([*nose, Knot(seal, BOTH), *shared])
