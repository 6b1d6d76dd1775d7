"""Finds the narrowest places of the hot gaps."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.chamber.running.hot_gaps import NAMES, Growth, tip_headings
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.clearance import nose_clearance

# In m: rounding, where a gap is meant to be 0.
_TOUCH = -1e-9


@dataclass(frozen=True)
class LeastGap:
    """The narrowest place of the flank gaps, or of the tip gaps.

    Attributes:
        gap: In m. It is negative where the scrolls would rub.
        scroll: "fixed" or "orbiting": the one whose inner flank, or whose tip, it lies at.
        wrap_angle: That wrap's, in rad.
        crank_angle: At which the flanks meet there, in rad. None for a tip.
        place: x and y in m, in the frame of the wrap's drawing. A flank's is on the fixed wrap. The
            orbiting tip's is where it stands at crank angle 0.
        height: Above the orbiting plate, in m.
    """

    gap: float
    scroll: str
    wrap_angle: float
    crank_angle: float | None
    place: tuple[float, float]
    height: float

    @property
    def touches(self) -> bool:
        """Whether the scrolls would rub there."""
        return self.gap < _TOUCH

    def describe(self) -> str:
        """Describe the gap and its place, as part of a sentence."""
        face, when = "tip", ""
        if self.crank_angle is not None:
            face, when = "inner flank", f" and crank angle {math.degrees(self.crank_angle):.0f}°"
        x, y = (value / 1e-3 for value in self.place)
        return (
            f"{self.gap / 1e-6:.1f} µm at the {self.scroll} wrap's {face}, at wrap angle "
            f"{math.degrees(self.wrap_angle):.0f}°{when}, near "
            f"({x:.1f}, {y:.1f}, {self.height / 1e-3:.1f}) mm"
        )


def least_flank_gap(scroll: Scroll, growth: Growth) -> LeastGap:
    """Find the narrowest hot flank gap, over every contact and every height."""
    machine, found = scroll.machine, []
    for k, side in enumerate(scroll.sides):
        headings = side.sealing_headings()
        cold = side.gap(headings)
        if side.last_seal > side.start_heading + 1e-6:
            # A nose that does not seal may still come nearer than the innermost contact.
            cold[0] = min(cold[0], nose_clearance(side.own, machine.orbit_radius, side.other)[0])
        gaps = cold + np.array([growth.at(level, headings) for level in growth.flanks[k].T])
        level, row = np.unravel_index(gaps.argmin(), gaps.shape)
        heading, share = float(headings[row]), float(level / (len(gaps) - 1))
        point = side.outer.point(heading - math.pi) if k else side.inner.point(heading)
        crank, height = (machine.end_angle - heading) % math.tau, share if k else 1 - share
        place = _drawn(scroll, complex(point))
        found.append(
            LeastGap(float(gaps.min()), NAMES[k], heading, crank, place, height * machine.height)
        )
    return min(found, key=lambda least: least.gap)


def least_tip_gap(scroll: Scroll, growth: Growth) -> LeastGap:
    """Find the narrowest hot tip gap, along both wraps."""
    found = []
    for k, side in enumerate(scroll.sides):
        headings = tip_headings(scroll, k)
        gaps: Floats = side.tip_gap(headings) + growth.at(growth.tips[k], headings)
        heading = float(headings[gaps.argmin()])
        point = complex(side.own.outer.point(heading))
        place = _drawn(scroll, complex(scroll.offset(0.0)) - point if k else point)
        found.append(
            LeastGap(float(gaps.min()), NAMES[k], heading, None, place, k * scroll.machine.height)
        )
    return min(found, key=lambda least: least.gap)


def _drawn(scroll: Scroll, point: complex) -> tuple[float, float]:
    """Turn a point x + iy of the model's frame into x and y in the wrap's drawing, in m."""
    drawn = complex(scroll.placement.drawn(point))
    return drawn.real, drawn.imag
