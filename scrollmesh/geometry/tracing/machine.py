"""Fits a machine's wraps to its tables of points, and refuses those that would not work."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.dimensions import FittedMachine, PointMachine
from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.polygons import self_crossing
from scrollmesh.geometry.side import Side
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.fit import Trace
from scrollmesh.geometry.tracing.mate import pair_up
from scrollmesh.geometry.tracing.nose_end import DEEPEST_RELIEF
from scrollmesh.geometry.tracing.outline import ORDER
from scrollmesh.geometry.tracing.pair import SAME_LENGTH, MeasuredPair, measure_pair
from scrollmesh.geometry.tracing.report import FitReport, Relief
from scrollmesh.geometry.tracing.soundness import (
    allowance,
    check_followed,
    check_measured,
    check_self_sealing,
    guesses,
    relief_depths,
    start_trace,
)
from scrollmesh.geometry.tracing.to_wrap import to_wrap
from scrollmesh.geometry.wraps.clearance import nose_clearance
from scrollmesh.geometry.wraps.wrap import Wrap, mean_wrap

_POINTS, _MATE = "machine.points", "machine.mating_points"


@dataclass(frozen=True, eq=False)
class Traced:
    """A machine that was fitted to points: its dimensions, its wraps, their frame and a report."""

    machine: FittedMachine
    wrap: Wrap
    placement: Placement
    report: FitReport
    # The orbiting wrap, where it is not taken as the fixed one.
    mate: Wrap | None = None
    # A sentence for each part of a nose whose shape had to be guessed.
    warnings: tuple[str, ...] = ()


def trace_machine(machine: PointMachine) -> Traced:
    """Fit the wraps to a machine's points. Raises InputError if they make no working machine.

    One wrap with conjugate flanks serves for both, unless the case asks for the measured form, or
    its two tables differ.
    """
    given = {_POINTS: machine.points, _MATE: machine.mating_points}
    traces = {key: start_trace(points, key) for key, points in given.items() if points is not None}
    if machine.form == "nominal" and (curve := _common_curve(traces, machine.flank_gap)):
        return _trace_nominal(machine, traces, *curve)
    return _trace_measured(machine, traces)


def _common_curve(traces: dict[str, Trace], gap: float) -> tuple[Curve, float | None] | None:
    """Fit one curve that serves both wraps, or return None if the wraps differ too much.

    `traces` has the fits of one or two tables of points, by case key. `gap` is the flank gap, in m.
    With the curve comes the largest distance between the two wraps, in m, which is None for one
    table.
    """
    trace, mate = traces[_POINTS], traces.get(_MATE)
    if mate is None:
        check_self_sealing(trace, gap, _POINTS)
        return trace.fit.curve, None
    try:
        for key, each in traces.items():
            check_self_sealing(each, gap, key)
    except InputError:
        return None
    pair = pair_up(trace, mate)
    allowed = allowance(trace, gap) + allowance(mate, gap)
    is_congruent = pair.difference.size <= allowed and abs(pair.longer) <= SAME_LENGTH
    return (pair.curve, pair.difference.size) if is_congruent else None


def _trace_nominal(
    machine: PointMachine, traces: dict[str, Trace], curve: Curve, difference: float | None
) -> Traced:
    """Build and check the machine whose wraps are both `curve`, with an even flank gap.

    `traces` has the fits of the tables of points, by case key. `difference` is only reported: the
    largest distance between two tables' wraps, in m, or None for one table.
    """
    trace, wrap = traces[_POINTS], to_wrap(curve)
    fitted, placement = _fitted_machine(machine, wrap, curve.width), _placement(trace, curve.centre)
    _check_wrap(wrap, fitted, placement, _POINTS)
    _check_noses(wrap, fitted, placement)
    report = _report(
        machine,
        wrap,
        placement,
        curve.feet(trace.outline.flanks).residuals,
        seal_mismatch=max(each.seal.mismatch for each in traces.values()),
        mate_difference=difference,
        channel_width=curve.width,
        unused_angle=curve.reach[0] - min(curve.reach),
        form_error=max(each.seal.form_error.size for each in traces.values()),
        reliefs=tuple(
            relief for key, each in traces.items() for relief in _reliefs(each, key, wrap.end_angle)
        ),
    )
    found = (guesses(each, each.fit, curve.width, key) for key, each in traces.items())
    return Traced(fitted, wrap, placement, report, warnings=tuple(chain(*found)))


def _trace_measured(machine: PointMachine, traces: dict[str, Trace]) -> Traced:
    """Build and check the machine whose flanks are as the points have them, errors included."""
    trace, gap = traces[_POINTS], machine.flank_gap
    for key, each in traces.items():
        check_followed(each, gap, key)
    pair = measure_pair(trace, traces.get(_MATE, trace))
    fitted, placement = (
        _fitted_machine(machine, pair.orbiting, pair.width),
        _placement(trace, pair.centre),
    )
    mismatch = _mismatch(pair, fitted, placement, [*traces][-1])
    for (key, each), wrap in zip(traces.items(), (pair.fixed, pair.orbiting), strict=False):
        check_measured(each, gap, pair.width, mismatch, key)
        _check_wrap(wrap, fitted, placement, key)
    report = _report(
        machine,
        pair.fixed,
        placement,
        trace.measured.feet.residuals,
        seal_mismatch=mismatch,
        mate_difference=pair.difference if _MATE in traces else None,
        channel_width=pair.width,
        unused_angle=pair.unused,
        form_error=mismatch,
        is_measured=True,
    )
    found = (guesses(each, each.measured, pair.width, key) for key, each in traces.items())
    return Traced(fitted, pair.fixed, placement, report, pair.orbiting, tuple(chain(*found)))


def _mismatch(pair: MeasuredPair, machine: FittedMachine, placement: Placement, key: str) -> float:
    """The largest error of the flank gap, in m. Refuses one that is too large for a clearance.

    `key` names the table of points in the message, and `placement` gives the place in its frame.
    """
    largest, guide = 0.0, mean_wrap(pair.fixed, pair.orbiting)
    for own, other in ((pair.fixed, pair.orbiting), (pair.orbiting, pair.fixed)):
        side = Side(machine, own, other, guide)
        headings = side.sealing_headings()
        strays = np.abs(side.gap(headings) - machine.flank_gap)
        largest, at = max(largest, float(strays.max())), headings[strays.argmax()]
        if largest > DEEPEST_RELIEF * abs(pair.width):
            on_fixed = own.inner.point(at) if own is pair.fixed else other.outer.point(at - math.pi)
            raise InputError(
                f"{key}: the wraps do not seal against each other: the flank gap is out by "
                f"{largest / 1e-6:.0f} um at {placement.name(complex(on_fixed))} on the fixed "
                "wrap. Their flanks are not conjugates. Check the points there, and that both "
                "tables have one scale in x and y."
            )
    return largest


def _fitted_machine(machine: PointMachine, orbiting: Wrap, width: float) -> FittedMachine:
    """The case's height and gaps, with the end angle and the channel's `width` from the fit."""
    gaps = machine.flank_gap, machine.tip_gap
    return FittedMachine(
        machine.height, *gaps, orbiting.end_angle, width, machine.offsets, machine.tip_seal
    )


def _placement(trace: Trace, centre: complex) -> Placement:
    """The placement whose origin is `centre`, a point in the frame of the trace's outline."""
    frame = trace.outline.placement
    return Placement(complex(frame.drawn(centre)), frame.mirrored)


def _report(
    machine: PointMachine, wrap: Wrap, placement: Placement, residuals: Floats, **rest: Any
) -> FitReport:
    """Build the fit's report. `rest` has the fields that the caller works out.

    `residuals` has the distance from each of the flanks' points to the fitted curve, in m.
    """
    walls = wrap.thickness(np.linspace(wrap.involute_seal, wrap.end_angle, 500))
    return FitReport(
        shift=(placement.centre.real, placement.centre.imag),
        mirrored=placement.mirrored,
        points=len(machine.points),
        rms_residual=float(np.sqrt(np.mean(residuals**2))),
        max_residual=float(np.abs(residuals).max()),
        least_thickness=float(walls.min()),
        greatest_thickness=float(walls.max()),
        end_angle=wrap.end_angle,
        **rest,
    )


def _reliefs(trace: Trace, key: str, end_angle: float) -> Iterator[Relief]:
    """Yield the reliefs of one table of points: the parts where a flank is cut back.

    `key` is the table's case key. Their angles are shifted to count as those of the finished wrap,
    which ends at `end_angle`, in rad.
    """
    gaps = trace.seal.gaps
    angles = np.minimum(gaps.headings + end_angle - min(trace.fit.curve.reach), end_angle)
    # The last points of a flank are not among those measured.
    angles[-1] = end_angle
    for run, deepest in zip(gaps.reliefs, relief_depths(trace), strict=True):
        place = complex(trace.outline.placement.drawn(deepest.place))
        first, last = angles[run][[0, -1]].tolist()
        yield Relief(deepest.size, first, last, (place.real, place.imag), key)


def _check_wrap(wrap: Wrap, machine: FittedMachine, placement: Placement, key: str) -> None:
    """Refuse a fitted wrap that leaves no orbit, seals no pocket, or crosses itself."""
    if machine.orbit_radius <= 0:
        raise InputError(
            "machine.flank_gap leaves no orbit radius in the channel that machine.points gives. "
            f"Make it {bound(machine.channel_width * (1 - 1e-9), MM, upper=True)}, "
            "or check the points' unit."
        )
    if (lack := wrap.involute_seal + math.tau - wrap.end_angle) > 0:
        raise InputError(
            f"{key}: the wraps are too short to seal a pocket. "
            f"Both flanks must go on for {math.ceil(math.degrees(lack))} deg more."
        )
    if (place := self_crossing(wrap.outline())) is not None:
        raise InputError(f"{key}: the flanks cross at {placement.name(place)}. {ORDER}")


def _check_noses(wrap: Wrap, machine: FittedMachine, placement: Placement) -> None:
    """Refuse a fitted wrap whose nose would strike a copy of the wrap."""
    clearance, place = nose_clearance(wrap, machine.orbit_radius)
    if clearance < -1e-9:
        raise InputError(
            f"machine.points: the wraps collide at their noses, by {-clearance / 1e-6:.1f} um at "
            f"{placement.name(place)}. Add points there if they are few, or cut the nose back, "
            "or make machine.flank_gap "
            f"{bound(machine.flank_gap - clearance, MM, upper=False)}."
        )
