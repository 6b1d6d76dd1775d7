"""Builds a Scroll from a table of points, and only if the points make a machine that works."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.case.model.dimensions import FittedMachine, PointMachine
from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.polygons import self_crossing
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.fit import Trace, largest_residual, trace_points, unsure_step
from scrollmesh.geometry.tracing.mate import pair_up
from scrollmesh.geometry.tracing.outline import ORDER, TraceError
from scrollmesh.geometry.tracing.samples import Deviation
from scrollmesh.geometry.tracing.to_wrap import to_wrap
from scrollmesh.geometry.wraps.clearance import tip_clearance
from scrollmesh.geometry.wraps.wrap import Wrap

# In radians: wraps that differ in length by this differ in displacement by about 0.1 %.
_SAME_LENGTH = 0.01
# In channel widths.
_MOST_NOISE = 0.01
_CONGRUENT = "The models need two congruent wraps."


@dataclass(frozen=True)
class FitReport:
    """How a table of points became a wrap.

    Attributes:
        shift: x and y of the centre of the half turn in the table's frame, in m. Every result is
            measured from it.
        mirrored: Whether y then changes sign, so that the wrap unwinds anticlockwise.
        points: How many the table has.
        rms_residual: The root mean square distance from the flanks' points to the curve, in m.
        max_residual: The largest such distance, in m.
        seal_mismatch: How far the flank gap would stray if the flanks were left as the points have
            them, in m.
        mate_difference: The largest distance between the two wraps' curves, in m. None unless
            `machine.mating_points` is given.
        channel_width: The distance between facing walls when the wraps are concentric, in m.
        least_thickness: Of the wall, clear of the tip, in m.
        greatest_thickness: Likewise, in m.
        end_angle: The heading at which the wrap ends, in rad.
        unused_angle: The turn of the inner flank that is left out, as the outer flank is too short
            to seal on it, in rad.
    """

    shift: tuple[float, float]
    mirrored: bool
    points: int
    rms_residual: float
    max_residual: float
    seal_mismatch: float
    mate_difference: float | None
    channel_width: float
    least_thickness: float
    greatest_thickness: float
    end_angle: float
    unused_angle: float


@dataclass(frozen=True, eq=False)
class Traced:
    machine: FittedMachine
    wrap: Wrap
    placement: Placement
    report: FitReport


def trace_machine(machine: PointMachine) -> Traced:
    gap = machine.flank_gap
    trace = _sound_trace(machine.points, gap, "machine.points")
    curve, difference = trace.fit.curve, None
    if machine.mating_points is not None:
        curve, difference = _with_mate(trace, machine.mating_points, gap)
    frame = trace.outline.placement
    placement = Placement(complex(frame.drawn(curve.centre)), frame.mirrored)
    wrap = to_wrap(curve)
    fitted = FittedMachine(machine.height, gap, machine.tip_gap, wrap.end_angle, curve.width)
    _check_wrap(wrap, fitted, placement)
    residuals = curve.feet(trace.outline.flanks).residuals
    walls = wrap.thickness(np.linspace(wrap.involute_seal, wrap.end_angle, 500))
    report = FitReport(
        shift=(placement.centre.real, placement.centre.imag),
        mirrored=placement.mirrored,
        points=len(machine.points),
        rms_residual=float(np.sqrt(np.mean(residuals**2))),
        max_residual=float(np.abs(residuals).max()),
        seal_mismatch=trace.seal.mismatch.size,
        mate_difference=difference,
        channel_width=curve.width,
        least_thickness=float(walls.min()),
        greatest_thickness=float(walls.max()),
        end_angle=wrap.end_angle,
        unused_angle=curve.reach[0] - min(curve.reach),
    )
    return Traced(fitted, wrap, placement, report)


def _sound_trace(points: tuple[complex, ...], gap: float, key: str) -> Trace:
    try:
        trace = trace_points(points)
    except TraceError as error:
        raise InputError(f"{key}: {error}") from None
    noise, allowed = trace.outline.noise, _allowed(trace, gap)

    def check_residual(residual: Deviation) -> None:
        if residual.size > allowed + 2 * noise:
            raise InputError(
                f"{key}: the fitted wrap misses the points by {_describe(residual, trace)}. "
                "Remove stray points there. Each flank must bend one way only, from the tip to "
                "its end."
            )

    def check_strays(curve: Curve, least: int) -> None:
        if len(strays := trace.strays(curve)) >= least:
            place = trace.outline.placement.name(strays[0])
            raise InputError(
                f"{key}: the outline breaks off at {place}, and {len(strays)} points lie on "
                f"neither flank nor the end cap. Remove all but the wrap. {ORDER}"
            )

    check_residual(largest_residual(trace.free))
    # The very ends are not yet placed, so a point or two there proves nothing.
    check_strays(trace.free.curve, 10)
    if noise > _MOST_NOISE * abs(trace.seal.width):
        raise InputError(
            f"{key}: the points scatter by {noise / 1e-6:.0f} um, which is over 1 % of the "
            "channel's width. Write them with more digits, or closer together."
        )
    if trace.seal.mismatch.size > allowed:
        raise InputError(
            f"{key}: the wrap does not seal against its half-turn image: the flank gap is out by "
            f"{_describe(trace.seal.mismatch, trace)}, and may be by {allowed / 1e-6:.1f} um. "
            f"{_CONGRUENT} Check the points there, and that x and y have one scale."
        )
    check_strays(trace.fit.curve, 1)
    check_residual(largest_residual(trace.fit))
    if (bulge := unsure_step(trace.fit)) and bulge.size > max(allowed, 0.01 * trace.seal.width):
        raise InputError(
            f"{key}: a long step in the tip may be straight or curved, and the two differ by "
            f"{_describe(bulge, trace)}. Add points along it."
        )
    return trace


def _allowed(trace: Trace, gap: float) -> float:
    """The error of form that is let pass: half the flank gap, or what the points cannot show."""
    return max(gap / 2, 4 * trace.outline.noise + 2e-5 * trace.outline.radius)


def _describe(deviation: Deviation, trace: Trace) -> str:
    return f"{deviation.size / 1e-6:.1f} um at {trace.outline.placement.name(deviation.place)}"


def _with_mate(trace: Trace, points: tuple[complex, ...], gap: float) -> tuple[Curve, float]:
    key = "machine.mating_points"
    mate = _sound_trace(points, gap, key)
    pair, remedy = pair_up(trace, mate), f"{_CONGRUENT} Check both tables, or remove this key."
    if pair.difference.size > max(_allowed(trace, gap), _allowed(mate, gap)):
        raise InputError(
            f"{key}: the mate differs from machine.points by "
            f"{_describe(pair.difference, mate)}. {remedy}"
        )
    if abs(pair.longer) > _SAME_LENGTH:
        raise InputError(
            f"{key}: the mate is {abs(math.degrees(pair.longer)):.1f} deg "
            f"{'longer' if pair.longer > 0 else 'shorter'} than machine.points. {remedy}"
        )
    return pair.curve, pair.difference.size


def _check_wrap(wrap: Wrap, machine: FittedMachine, placement: Placement) -> None:
    if machine.orbit_radius <= 0:
        raise InputError(
            "machine.flank_gap leaves no orbit radius in the channel that machine.points gives. "
            f"Make it {bound(machine.channel_width * (1 - 1e-9), MM, upper=True)}, "
            "or check the points' unit."
        )
    if (lack := wrap.involute_seal + math.tau - wrap.end_angle) > 0:
        raise InputError(
            "machine.points: the wraps are too short to seal a pocket. "
            f"Both flanks must go on for {math.ceil(math.degrees(lack))} deg more."
        )
    if (place := self_crossing(wrap.outline())) is not None:
        raise InputError(f"machine.points: the flanks cross at {placement.name(place)}. {ORDER}")
    clearance, place = tip_clearance(wrap, machine.orbit_radius)
    if clearance < -1e-9:
        raise InputError(
            f"machine.points: the wraps collide at their tips, by {-clearance / 1e-6:.1f} um at "
            f"{placement.name(place)}. Add points there if they are few, or cut the tip back, "
            "or make machine.flank_gap "
            f"{bound(machine.flank_gap - clearance, MM, upper=False)}."
        )
