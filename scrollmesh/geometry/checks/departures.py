"""Warns where the wrap that the models take is not quite the one that the case gives."""

import math
from typing import TYPE_CHECKING

from scrollmesh.case.model.dimensions import Machine
from scrollmesh.geometry.wraps.wrap import Wrap

if TYPE_CHECKING:
    from scrollmesh.geometry.tracing.machine import FitReport

# In channel widths: less may be the fit's own error.
_LEAST_FORM_ERROR = 1e-3


def nose_warnings(machine: Machine, wrap: Wrap) -> tuple[str, ...]:
    flat = 2 * float(wrap.inner.lengths[0])
    if machine.tip.shape != "round" or not flat:
        return ()
    return (
        "Noses as wide as the wall would strike each other, so their radius is cut to "
        f"{wrap.convex_radius / 1e-3:.3f} mm, with a flat of {flat / 1e-3:.3f} mm to the inner "
        "flank. For a full half round, raise machine.outer_start_angle.",
    )


def fit_warnings(fit: "FitReport", flank_gap: float) -> tuple[str, ...]:
    found = []
    if (unused := math.degrees(fit.unused_angle)) > 0.5:
        cause = "the outer flank's points end too soon to seal against it"
        found.append(f"The inner flank's last {unused:.1f}° is left out: {cause}.")
    if fit.form_error > max(flank_gap / 2, _LEAST_FORM_ERROR * fit.channel_width):
        found.append(
            f"Errors of form make the flank gap stray by {fit.form_error / 1e-6:.0f} µm, which is "
            "over half of machine.flank_gap. The fitted wrap keeps that gap all along."
        )
    found += [
        f"{relief.key} has a relief of {relief.depth / 1e-6:.0f} µm, from "
        f"{math.degrees(relief.start_angle):.0f}° to {math.degrees(relief.end_angle):.0f}°. The "
        "fitted wrap keeps machine.flank_gap there, so the results leave out the relief and its "
        "leak."
        for relief in fit.reliefs
        if relief.depth > flank_gap / 2
    ]
    return tuple(found)
