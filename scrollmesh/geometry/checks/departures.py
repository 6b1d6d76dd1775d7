"""Warns where the wrap that the models take is not quite the one that the case gives."""

import math
from typing import TYPE_CHECKING

import numpy as np

from scrollmesh.case.model.clearances import TipSeal
from scrollmesh.case.model.dimensions import Machine, Port
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.offsets import applied_offsets, offset_at
from scrollmesh.geometry.wraps.wrap import Wrap

if TYPE_CHECKING:
    from scrollmesh.geometry.tracing.report import FitReport

# In channel widths: a smaller error of form may be the fit's own error.
_LEAST_FORM_ERROR = 1e-3
# No warning is given if blending changes an offset by under this share of the gap, or this in m.
_BLEND_SHARE, _LEAST_BLEND = 0.1, 1e-6
# In radians: no wrap's angles reach this far if their radians are read as degrees.
_RADIANS_AS_DEGREES = 0.7
_MEASURED = 'Set machine.form = "measured" to take the flanks as the points have them.'


def nose_warnings(machine: Machine, wrap: Wrap) -> tuple[str, ...]:
    """Warn if a round nose had to be made smaller, with a flat, to clear the other nose."""
    flat = 2 * wrap.inner.lead
    if machine.tip.shape != "round" or not flat:
        return ()
    return (
        "Noses as wide as the wall would strike each other, so their radius is cut to "
        f"{wrap.convex_radius / 1e-3:.3f} mm, with a flat of {flat / 1e-3:.3f} mm to the inner "
        "flank. For a full half round, raise machine.outer_start_angle.",
    )


def default_port_warnings(port: Port, wrap: Wrap, placement: Placement) -> tuple[str, ...]:
    """Warn if the port is given no place, and the fitted nose has no arc to centre it on."""
    is_placed = port.centre is not None or port.outline is not None
    if is_placed or wrap.nose is None or wrap.nose.is_clear:
        return ()
    return (
        "The nose has no clear concave arc, so the port's centre is a guess: "
        f"{placement.name(wrap.concave_centre)}. Give port.centre.",
    )


def length_warnings(scroll: Scroll) -> tuple[str, ...]:
    """Warn of a wrap whose outer end seals nothing, because the other wrap is much shorter."""
    return tuple(
        f"The {side.owner} wrap's last {idle:.1f}° seal nothing, as the other wrap ends over half "
        "a turn sooner. The models leave that part out, and a housing's mesh has gas there."
        for side in scroll.sides
        if (idle := math.degrees(side.own.end_angle - side.end_angle)) > 0.5
    )


def offset_warnings(scroll: Scroll) -> tuple[str, ...]:
    """Warn of each flank whose offsets, the metal taken off it, changed noticeably in smoothing."""
    found = []
    for side, facing in zip(scroll.sides, scroll.sides[::-1], strict=True):
        if side.own.as_drawn is None:
            continue
        contacts = np.linspace(side.own.involute_seal, side.end_angle, 2000)
        allowed = np.maximum(_BLEND_SHARE * side.gap(contacts), _LEAST_BLEND)
        for wrap, owner, face, headings in (
            (side.own, side.owner, "inner", contacts),
            (side.other, facing.owner, "outer", contacts - math.pi),
        ):
            given = offset_at(scroll.machine.offsets, f"{owner}_{face}", headings)
            misses = np.abs(applied_offsets(wrap, face, headings) - given)
            if (misses > allowed).any():
                worst = (misses / allowed).argmax()
                found.append(
                    f"machine.offsets.{owner}_{face} is blended, so that the flank bends one way "
                    f"only. That changes it by {misses[worst] / 1e-6:.1f} µm at "
                    f"{math.degrees(headings[worst]):.0f}°."
                )
    return tuple(found)


def clearance_warnings(scroll: Scroll) -> tuple[str, ...]:
    """Warn of offsets' angles or a tip seal's gap that are allowed, but suggest a wrong unit."""
    found, offsets, seal = [], scroll.machine.offsets, scroll.machine.tip_seal
    if offsets is not None and offsets.varies and isinstance(offsets.wrap_angle, tuple):
        first, last = offsets.wrap_angle[0], offsets.wrap_angle[-1]
        start = scroll.guide.wrap.involute_seal - math.pi
        end = max(scroll.fixed.end_angle, scroll.orbiting.end_angle)
        if last <= max(start, _RADIANS_AS_DEGREES) or first >= end:
            given, sealing = (
                f"{math.degrees(a):.0f}° to {math.degrees(b):.0f}°"
                for a, b in ((first, last), (start, end))
            )
            found.append(
                f"machine.offsets.wrap_angle runs from {given}, but the spirals seal from "
                f"{sealing}. Check the unit."
            )
    if seal is not None:
        widest = max(side.tip_gap(np.linspace(*side.seal_span, 200)).max() for side in scroll.sides)
        if seal.gap > max(widest, TipSeal.gap):
            found.append(
                f"machine.tip_seal.gap is above the tip gap of {widest / 1e-6:.3g} µm, so the seal "
                "leaks more than a bare tip. Check the unit."
            )
    return tuple(found)


def fit_warnings(fit: "FitReport", flank_gap: float) -> tuple[str, ...]:
    """Warn of what a fitted wrap leaves out: an unused end, errors of form, and reliefs."""
    found = []
    if (unused := math.degrees(fit.unused_angle)) > 0.5:
        cause = "the other wrap's outer flank ends too soon to seal against it"
        if fit.mate_difference is None:
            cause = (
                "the orbiting wrap is taken to be a copy of this one, whose outer flank ends too "
                "soon to seal against it. If this is a milled groove, the real orbiting wrap may "
                "seal there. Give that as machine.mating_points"
            )
        found.append(f"The inner flank's last {unused:.1f}° is left out: {cause}.")
    least = max(flank_gap / 2, _LEAST_FORM_ERROR * fit.channel_width)
    if fit.form_error > least and not fit.is_measured:
        found.append(
            f"Errors of form make the flank gap stray by {fit.form_error / 1e-6:.0f} µm, which is "
            "over half of machine.flank_gap. The fitted wrap keeps that gap all along. " + _MEASURED
        )
    found += [
        f"{relief.key} has a relief of {relief.depth / 1e-6:.0f} µm, from "
        f"{math.degrees(relief.start_angle):.0f}° to {math.degrees(relief.end_angle):.0f}°. The "
        "fitted wrap keeps machine.flank_gap there, so the results leave out the relief and its "
        f"leak. {_MEASURED}"
        for relief in fit.reliefs
        if relief.depth > flank_gap / 2
    ]
    return tuple(found)
