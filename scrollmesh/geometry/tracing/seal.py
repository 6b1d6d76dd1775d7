"""Finds where a wrap's flanks seal against its half-turn image, and ties them together there."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, dot
from scrollmesh.geometry.tracing.curve import ARC, Curve, Knot
from scrollmesh.geometry.tracing.knots import refit, try_kind, worth
from scrollmesh.geometry.tracing.samples import BOTH, INNER, OUTER, Deviation
from scrollmesh.geometry.tracing.solve import CurveFit


@dataclass(frozen=True, eq=False)
class Seal:
    """How well the flanks of a curve that was fitted freely would seal."""

    width: float
    # How far the flank gap strays where the flanks must seal.
    mismatch: Deviation
    # The headings at which the seal might start, and how far the gap strays beyond each.
    starts: Floats
    strays: Floats


def measure_seal(curve: Curve) -> Seal:
    end = min(curve.reach)
    # A tip takes less than a turn, and a pocket needs a turn beyond it.
    latest = max(min(curve.start + math.tau, end - math.tau), curve.start)
    headings = np.linspace(curve.start, end, 2000)
    errors, width = _gap_errors(curve, headings, headings >= latest)
    beyond = np.maximum.accumulate(np.abs(errors)[::-1])[::-1]
    worst = int(np.where(headings >= latest, np.abs(errors), -1).argmax())
    mismatch = Deviation(float(abs(errors[worst])), complex(curve.point(INNER, headings)[worst]))
    starts = np.unique([min(knot.heading, latest) for knot in curve.knots] + [latest])
    return Seal(width, mismatch, starts, np.interp(starts, headings, beyond))


def tie_flanks(free: CurveFit, seal: Seal, noise: float) -> CurveFit:
    """The fit whose flanks are conjugates from as far in as the points allow."""
    is_sealed = seal.strays <= 2.5 * seal.mismatch.size + 2 * noise
    first = int(np.argmax(is_sealed | (seal.starts == seal.starts[-1])))
    best = refit(free, _tied(free.curve, float(seal.starts[first])), noise)
    # The free fit is unsure of the tip, where points are few. Let them judge a seal further in.
    for start, stray in zip(seal.starts[:first].tolist(), seal.strays, strict=False):
        if stray < 0.02 * seal.width + 20 * noise:
            trial = refit(free, _tied(free.curve, start), noise)
            if trial.cost < max(best.cost, free.cost) + 2 * worth(noise):
                return trial
    return best


def seal_to_centre(tied: CurveFit, noise: float) -> CurveFit:
    """Once its pieces are few, a tip may prove to be conjugate all through."""
    curve = tied.curve
    first, second = curve.knots[:2]
    is_near = abs(second.radii[0] - first.radii[0] - curve.width) < 0.05 * curve.width
    if curve.seal == curve.start or not is_near:
        return tied
    trial = try_kind(refit(tied, _tied(curve, curve.start), noise), ARC, noise)
    return trial if trial.cost < tied.cost + worth(noise) else tied


def _gap_errors(curve: Curve, headings: Floats, sealed: Bools) -> tuple[Floats, float]:
    """Conjugates have inner + outer = 2·centre − width·normal. Fit those two where `sealed`."""
    normals = 1j * np.exp(1j * headings)
    sums = dot(normals, curve.point(INNER, headings) + curve.point(OUTER, headings))
    columns = np.column_stack([normals.real, normals.imag, -np.ones(len(headings))])
    found = np.linalg.lstsq(columns[sealed], sums[sealed])[0]
    return sums - columns @ found, float(found[2])


def _tied(curve: Curve, seal: float) -> Curve:
    tips = [knot for knot in curve.knots if knot.heading < seal]
    shared = [
        knot._replace(side=BOTH)
        for knot in curve.knots
        if knot.heading > seal and (knot.side != INNER or knot.heading > curve.reach[1])
    ]
    return curve.with_knots([*tips, Knot(seal, BOTH), *shared])
