"""Gives the wraps their offsets, and refuses those that would then touch."""

import math
from dataclasses import replace

import numpy as np

from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS, TipSeal
from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.side import Side
from scrollmesh.geometry.wraps.clearance import nose_clearance
from scrollmesh.geometry.wraps.offsets import offset_wrap

# The largest offset of a flank, in channel widths, and of a tip, in heights.
_LARGEST_OFFSET, _LARGEST_TIP_OFFSET = 0.05, 0.1
# In m: a smaller gap counts as touching. It allows for rounding where the gap is meant to be 0.
_TOUCH = -1e-9


def with_offsets(scroll: Scroll) -> Scroll:
    """Return the scroll with `machine.offsets` applied to both wraps. Refuse very large ones.

    An offset takes metal off a flank or a tip, or adds it. Only the flanks' shapes change here.
    """
    machine = scroll.machine
    if (offsets := machine.offsets) is None or not offsets.has(*FLANK_OFFSETS, *TIP_OFFSETS):
        return scroll
    limits = dict.fromkeys(FLANK_OFFSETS, _LARGEST_OFFSET * machine.channel_width)
    limits |= dict.fromkeys(TIP_OFFSETS, _LARGEST_TIP_OFFSET * machine.height)
    for face, limit in limits.items():
        if (size := max(map(abs, offsets.table(face)[1]))) > limit:
            raise InputError(
                f"machine.offsets.{face}: {size / 1e-3:.4g} mm is no longer a clearance. Check "
                f"the unit, and make it {bound(limit, MM, upper=True)} either way."
            )
    return replace(
        scroll,
        wrap=offset_wrap(scroll.fixed, offsets, "fixed"),
        mate=offset_wrap(scroll.orbiting, offsets, "orbiting"),
        guide_wrap=scroll.guide.wrap,
    )


def check_gaps(scroll: Scroll) -> None:
    """Raise InputError if flanks, noses or tips would touch, or a tip seal does not fit."""
    for number, side in enumerate(scroll.sides):
        if scroll.machine.tip_seal is not None:
            _check_tip_seal(side, scroll.machine.tip_seal)
        if scroll.mate is not None:
            _check_flanks(scroll, number)
            _check_tip_gap(side)
    if not all(side.has_even_gap for side in scroll.sides):
        for side in scroll.sides:
            _check_nose(scroll, side)


def _check_flanks(scroll: Scroll, number: int) -> None:
    """Refuse a negative flank gap at any contact of side 1 (`number` = 0) or side 2 (1)."""
    side = scroll.sides[number]
    headings = side.sealing_headings()
    gaps = side.gap(headings)
    if gaps.min() < _TOUCH:
        heading = float(headings[gaps.argmin()])
        on_fixed = side.inner.point(heading) if number == 0 else side.outer.point(heading - math.pi)
        crank = math.degrees(scroll.machine.end_angle - heading) % 360
        raise InputError(
            f"The wraps would touch: the flank gap is {gaps.min() / 1e-6:.1f} µm at the "
            f"{side.owner} wrap's inner flank, at wrap angle {math.degrees(heading):.0f}° and "
            f"crank angle {crank:.0f}°, near {scroll.placement.name(complex(on_fixed))}. "
            f"{_remedy(scroll, gaps.min())}"
        )


def _check_nose(scroll: Scroll, side: Side) -> None:
    """Refuse a nose of `side.own` that cuts into the other wrap at any crank angle."""
    clearance, place = nose_clearance(side.own, scroll.machine.orbit_radius, side.other)
    if clearance < _TOUCH:
        # The wraps are concentric there, so the orbiting one's point lies at its opposite.
        near = scroll.placement.name(place if side.owner == "fixed" else -place)
        raise InputError(
            f"The wraps would touch: the {side.owner} wrap's nose cuts {-clearance / 1e-6:.1f} µm "
            f"into the other wrap, near {near}. {_remedy(scroll, clearance)}"
        )


def _remedy(scroll: Scroll, gap: float) -> str:
    """The sentence that tells the user how to open a negative flank `gap`, given in m."""
    wider = bound(scroll.machine.flank_gap - gap, MM, upper=False)
    return f"Take more metal off there with machine.offsets, or make machine.flank_gap {wider}."


def _check_tip_gap(side: Side) -> None:
    """Refuse offsets with which the tip of `side.own` would touch the other plate."""
    headings = np.linspace(side.own.outer.start_heading, side.own.end_angle, 2000)
    gaps = side.tip_gap(headings)
    if gaps.min() < _TOUCH:
        wider = bound(side.machine.tip_gap - gaps.min(), MM, upper=False)
        raise InputError(
            f"The {side.owner} wrap's tip would touch the plate: the tip gap is "
            f"{gaps.min() / 1e-6:.1f} µm at wrap angle "
            f"{math.degrees(headings[gaps.argmin()]):.0f}°. Raise machine.offsets.{side.owner}_tip "
            f"there, or make machine.tip_gap {wider}."
        )


def _check_tip_seal(side: Side, seal: TipSeal) -> None:
    """Refuse a tip seal that lies off the wrap `side.own`, or is wider than its wall."""
    first, last = side.seal_span
    if first >= last:
        nose, end = map(math.degrees, (side.own.outer.start_heading, side.own.end_angle))
        raise InputError(
            f"machine.tip_seal lies off the {side.owner} wrap, which runs from {nose:.0f} to "
            f"{end:.0f} deg. Change its start_angle or end_angle."
        )
    thinnest = float(side.own.thickness(np.linspace(first, last, 500)).min())
    if seal.width > thinnest:
        raise InputError(
            f"machine.tip_seal.width: the seal is wider than the {side.owner} wrap. "
            f"Make it {bound(thinnest, MM, upper=True)}."
        )
