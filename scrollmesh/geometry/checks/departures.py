"""Warns where the wrap that the models take is not quite the one that the case gives."""

import math

from scrollmesh.case.model.case import Case
from scrollmesh.case.model.dimensions import Machine, PointMachine
from scrollmesh.geometry.wraps.tips import draw_wrap


def wrap_warnings(case: Case) -> tuple[str, ...]:
    """A sentence for each departure. The machine must be one that can be built."""
    machine = case.machine
    return tuple(_of_fit(machine) if isinstance(machine, PointMachine) else _of_nose(machine))


def _of_nose(machine: Machine) -> list[str]:
    if machine.tip.shape != "round" or not (wrap := draw_wrap(machine)).inner.lengths[0]:
        return []
    return [
        "Noses as wide as the wall would strike each other, so their radius is cut to "
        f"{wrap.convex_radius / 1e-3:.3f} mm, with a flat of {2 * wrap.inner.lengths[0] / 1e-3:.3f} "
        "mm to the inner flank. For a full half round, raise machine.outer_start_angle."
    ]


def _of_fit(machine: PointMachine) -> list[str]:
    # SciPy is slow to import, and only the fit needs it.
    from scrollmesh.geometry.tracing.machine import trace_machine

    fit, found = trace_machine(machine).report, []
    if (unused := math.degrees(fit.unused_angle)) > 0.5:
        cause = "the outer flank's points end too soon to seal against it"
        found.append(f"The inner flank's last {unused:.1f}° is left out: {cause}.")
    found += [
        f"{relief.key} has a relief of {relief.depth / 1e-6:.0f} µm, from "
        f"{math.degrees(relief.start_angle):.0f}° to {math.degrees(relief.end_angle):.0f}°. The "
        "models keep machine.flank_gap there, so they leave out what leaks through it."
        for relief in fit.reliefs
        if relief.depth > machine.flank_gap / 2
    ]
    return found
