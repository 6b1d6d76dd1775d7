"""The text beside each mark: a key of [machine], and its value in this machine."""

import math

import numpy as np

from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS, Along
from scrollmesh.case.model.dimensions import Machine
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.wrap import Wrap

_SIZES = ("base_radius", "thickness", "pitch", "orbit_radius", "outer_initial_angle")


def machine_labels(scroll: Scroll) -> dict[str, str]:
    """The label of each key of [machine]: the key, and below it the value with its unit.

    A value that only follows from other keys is in brackets.
    """
    machine = scroll.machine
    given = {key: getattr(machine, key) for key in ("height", "flank_gap", "tip_gap")}
    derived = {
        "orbit_radius": machine.orbit_radius,
        "end_angle": machine.end_angle,
        "fixed_end_angle": scroll.fixed.end_angle,
    }
    if isinstance(machine, Machine):
        derived |= {key: getattr(machine, key) for key in _SIZES} | _nose_sizes(scroll)
        derived["end_thickness"] = machine.thickness
        stated = [key for key, _ in machine.stated] or ["base_radius", "thickness"]
        stated += ["outer_start_angle", "end_angle", "fixed_end_angle", "end_thickness"]
        if "outer_initial_angle" in stated and "inner_initial_angle" not in stated:
            derived["inner_initial_angle"] = machine.inner_initial_angle
        else:
            stated.append("inner_initial_angle")
        given |= {key: getattr(machine, key) for key in stated}
        given |= {f"tip.{key}": value for key, value in vars(machine.tip).items() if key != "shape"}
    if machine.offsets is not None:
        derived |= {f"offsets.{face}": 0.0 for face in (*FLANK_OFFSETS, *TIP_OFFSETS)}
        given |= {f"offsets.{key}": value for key, value in vars(machine.offsets).items()}
    if machine.tip_seal is not None:
        derived["tip_seal.start_angle"], derived["tip_seal.end_angle"] = seal_ends(scroll)
        given |= {f"tip_seal.{key}": value for key, value in vars(machine.tip_seal).items()}
    texts = {key: f"({_with_unit(key, value)})" for key, value in derived.items()}
    texts |= {key: _with_unit(key, value) for key, value in given.items() if value is not None}
    return {key: f"{key}\n{text}" for key, text in texts.items()}


def nominal(wrap: Wrap) -> Wrap:
    """The wrap without its offsets, as the dimensions describe it."""
    return wrap.as_drawn or wrap


def inner_start(wrap: Wrap) -> float:
    """The heading, in rad, at which a built-in wrap's inner spiral meets its nose."""
    return float(wrap.inner.headings[1 if wrap.has_concave_arc else 0])


def seal_ends(scroll: Scroll) -> tuple[float, float]:
    """The headings, in rad, at which the fixed wrap's tip seal starts and ends."""
    wrap = nominal(scroll.fixed)
    first, last = np.clip(scroll.sides[0].seal_span, wrap.inner.start_heading, wrap.end_angle)
    return float(first), float(last)


def _nose_sizes(scroll: Scroll) -> dict[str, float]:
    """The values of the keys in [machine.tip], which shape the nose, as the fixed wrap has them."""
    wrap = nominal(scroll.fixed)
    sizes = {"tip.convex_radius": wrap.convex_radius}
    if wrap.has_concave_arc:
        sizes["tip.concave_radius"] = wrap.concave_radius
    return sizes | {"tip.inner_start_angle": inner_start(wrap)}


def _with_unit(key: str, value: Along) -> str:
    """Format an SI value in the unit that suits its key. A list is shown as its range."""
    if isinstance(value, tuple):
        return " to ".join(_with_unit(key, end) for end in sorted({min(value), max(value)}))
    if key.endswith("_angle"):
        return f"{round(math.degrees(value), 3) + 0.0:.7g}°".replace("-", "−")
    if key.endswith("gap") or key.startswith("offsets."):
        return f"{1e6 * value:.5g} µm".replace("-", "−")
    if key.endswith("_area"):
        return f"{1e6 * value:.5g} mm²"
    return f"{round(1e3 * value, 4):.6g} mm"
