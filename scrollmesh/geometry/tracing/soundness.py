"""Refuses points that the fitted curve does not follow, or whose flanks cannot seal."""

from collections.abc import Iterator

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.errors import InputError
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.fit import (
    Trace,
    ambiguous_step,
    coarse_step,
    largest_residual,
    trace_points,
)
from scrollmesh.geometry.tracing.nose_end import DEEPEST_RELIEF
from scrollmesh.geometry.tracing.outline import ORDER, TraceError
from scrollmesh.geometry.tracing.samples import Deviation
from scrollmesh.geometry.tracing.solve import CurveFit

# The largest scatter of the points, in channel widths.
_MOST_NOISE = 0.01


def start_trace(points: tuple[complex, ...], key: str) -> Trace:
    """Return the `Trace` of a table's points, or raise an InputError that names its `key`."""
    try:
        return trace_points(points)
    except TraceError as error:
        raise InputError(f"{key}: {error}") from None


def check_self_sealing(trace: Trace, gap: float, key: str) -> None:
    """Refuse points that the fits do not follow, or whose wrap cannot seal on a copy of itself.

    `gap` is the flank gap, in m, and `key` names the table in messages.
    """
    allowed = allowance(trace, gap)

    def check_residual(fit: CurveFit) -> None:
        residual = largest_residual(fit, 2 * (allowed + trace.outline.noise))
        # A curve that is far from the points has no seal to measure.
        is_near = residual and residual.size < 0.01 * trace.outline.radius
        _check_residual(
            trace, fit, allowed, trace.seal.relief_leeway(fit.feet) if is_near else 0.0, key
        )

    check_residual(trace.free)
    _check_flanks_found(trace, key)
    _check_noise(trace, trace.seal.width, key)
    _check_seal(trace, allowed, key)
    _check_strays(trace, trace.fit.curve, key)
    check_residual(trace.fit)
    _check_steps(trace, trace.fit, allowed, trace.seal.width, key)


def check_followed(trace: Trace, gap: float, key: str) -> None:
    """Refuse a measured wrap if the curve fitted to its flanks misses its points.

    This comes before it is laid on its mate. `gap` is the flank gap, in m, and sets the tolerance.
    `key` names the table in messages.
    """
    # Until the reliefs are known, the curve may miss a step of any of them.
    _check_residual(trace, trace.free, allowance(trace, gap), 0.005 * trace.outline.radius, key)
    _check_flanks_found(trace, key)


def check_measured(trace: Trace, gap: float, width: float, relief: float, key: str) -> None:
    """Refuse a measured wrap with noisy, stray or too few points, after it is laid on its mate.

    `gap` is the flank gap and `width` the channel's. `relief` is the most by which the gap opens: a
    curve cannot follow such a step. All are in m. `key` names the table in messages.
    """
    allowed = allowance(trace, gap)
    _check_noise(trace, width, key)
    _check_strays(trace, trace.measured.curve, key)
    _check_residual(trace, trace.measured, allowed, relief, key)
    _check_steps(trace, trace.measured, allowed, width, key)


def guesses(trace: Trace, fit: CurveFit, width: float, key: str) -> Iterator[str]:
    """Yield a warning for each part of the nose whose shape the points leave open.

    `fit` is the fit that the models take, and `width` the channel's, in m. `key` names the table.
    """
    for middle in trace.outline.flats:
        yield (
            f"{key} has no point between two corners of the nose, at ({middle.real / 1e-3:.3f}, "
            f"{middle.imag / 1e-3:.3f}) mm. That part is taken as flat. Add points to confirm it."
        )
    if (bulge := coarse_step(fit)) and bulge.size > 0.01 * width:
        yield (
            f"{key} has few points in the nose. The fit rounds a step between two of them, by "
            f"{describe(bulge, trace)}. If it is straight, add points along it."
        )


def allowance(trace: Trace, gap: float) -> float:
    """The error of form that each flank may have, in m.

    It is half the flank gap, or the least error that the points can show, if that is more.
    """
    return max(gap / 2, 4 * trace.outline.noise + 2e-5 * trace.outline.radius)


def describe(deviation: Deviation, trace: Trace) -> str:
    """Format a deviation for a message, as "12.3 um at (x, y) mm" in the user's drawing."""
    return f"{deviation.size / 1e-6:.1f} um at {trace.outline.placement.name(deviation.place)}"


def relief_depths(trace: Trace) -> Iterator[Deviation]:
    """Yield the greatest depth of each relief, with its place.

    A relief is a part of a flank that is cut back. Its depth is the flank gap's growth, in m.
    """
    gaps = trace.seal.gaps
    for run in gaps.reliefs:
        depths = np.zeros_like(gaps.openings)
        depths[run] = gaps.openings[run]
        yield trace.seal.largest(depths)


def _check_residual(
    trace: Trace, fit: CurveFit, allowed: float, leeway: Floats | float, key: str
) -> None:
    """Refuse a fit that misses a point by over twice (`allowed` + noise), plus `leeway`."""
    if residual := largest_residual(fit, 2 * (allowed + trace.outline.noise) + leeway):
        raise InputError(
            f"{key}: the fitted wrap misses the points by {describe(residual, trace)}. "
            "Remove stray points there. Each flank must bend one way only, from the nose to "
            "its end."
        )


def _check_flanks_found(trace: Trace, key: str) -> None:
    """Refuse an outline with many points on neither flank of the free fit.

    The flanks' very ends are not yet placed, so a step or a few points beyond them prove nothing.
    """
    steps = np.abs(np.diff(trace.outline.flanks.points))
    _check_strays(trace, trace.free.curve, key, 10, float(steps[[0, -1]].max()))


def _check_strays(trace: Trace, curve: Curve, key: str, least: int = 1, slack: float = 0.0) -> None:
    """Refuse an outline with `least` or more points on neither a flank nor the end cap.

    `slack` is how much further than usual a point may lie from the end cap, in m. `key` names the
    table in the message.
    """
    if len(strays := trace.strays(curve, slack)) >= least:
        place = trace.outline.placement.name(strays[0])
        raise InputError(
            f"{key}: the outline breaks off at {place}, and {len(strays)} points lie on "
            f"neither flank nor the end cap. Remove all but the wrap. {ORDER}"
        )


def _check_noise(trace: Trace, width: float, key: str) -> None:
    """Refuse points that scatter by over 1 % of the channel's `width`."""
    if (noise := trace.outline.noise) > _MOST_NOISE * abs(width):
        raise InputError(
            f"{key}: the points scatter by {noise / 1e-6:.0f} um, which is over 1 % of the "
            "channel's width. Write them with more digits, or closer together."
        )


def _check_steps(trace: Trace, fit: CurveFit, allowed: float, width: float, key: str) -> None:
    """Refuse a nose with so long a step between two points that its shape there is unknown.

    The fitted curve may bulge from that step's chord by `allowed`, in m, or by 1 % of the channel's
    `width` if that is more. `key` names the table in the message.
    """
    if (bulge := ambiguous_step(fit)) and bulge.size > max(allowed, 0.01 * width):
        raise InputError(
            f"{key}: a long step in the nose may be straight or curved, and the two differ by "
            f"{describe(bulge, trace)}. Add points along it."
        )


def _check_seal(trace: Trace, allowed: float, key: str) -> None:
    """Refuse flanks that are not conjugate, or that have too deep a relief.

    Each of the two flanks at a contact may have an error of `allowed`, in m.
    """
    seal = trace.seal
    # The fitted curves overshoot the errors a little.
    if seal.gaps.least_form_error > 2.2 * allowed + trace.outline.noise:
        raise InputError(
            f"{key}: the wrap does not seal against its half-turn image: the flank gap is out by "
            f"{describe(seal.form_error, trace)}, and the limit is {2 * allowed / 1e-6:.1f} um. "
            "Its flanks are not conjugates to within machine.flank_gap. Check the points there, "
            "and that x and y have one scale. If the other wrap differs, give "
            "machine.mating_points."
        )
    deepest = max(DEEPEST_RELIEF * seal.width, 2 * allowed)
    for relief in relief_depths(trace):
        if relief.size > deepest:
            raise InputError(
                f"{key}: the wrap does not seal against its half-turn image: the flank gap is out "
                f"by {describe(relief, trace)}, and a relief may be at most "
                f"{deepest / 1e-6:.0f} um deep. If the wrap is meant to stop sealing there, end "
                "the inner flank's points at the last contact."
            )
