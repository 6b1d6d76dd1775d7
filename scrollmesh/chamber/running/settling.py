"""Repeats the chamber model until its gaps and its temperatures agree."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.materials import Materials
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.results.performance import Performance, find_running_state, summarise
from scrollmesh.chamber.results.traces import collect_traces
from scrollmesh.chamber.running.hot_gaps import NAMES, Growth, gap_growth, hot_scroll, seated
from scrollmesh.chamber.running.least_gaps import LeastGap, least_flank_gap, least_tip_gap
from scrollmesh.chamber.running.metal import Metal, metal_temperatures
from scrollmesh.chamber.running.wall_gas import even_angles, moments
from scrollmesh.chamber.solver.averaging import MEAN_ERROR
from scrollmesh.errors import InputError, JobError
from scrollmesh.geometry.scroll import Scroll

# In m: how far another pass may still move any gap, in a full solve and in a rough one.
_SETTLED, _ROUGHLY_SETTLED = 1e-8, 4e-8
_MOST_PASSES = 40
_ANGLES = 72


@dataclass(frozen=True, eq=False)
class HotMachine:
    """A machine whose gaps and temperatures agree with each other.

    `model` and `performance` are for the hot gaps, which are those of `cold` with the `growth`.
    Where the wraps would touch, they are for gaps that are only just open there. They then give the
    temperatures, and must not be shown. `warned` has the warnings of each pass, in order.
    """

    cold: Scroll
    growth: Growth
    metals: tuple[Metal, Metal]
    model: Model
    performance: Performance
    passes: int
    warned: tuple[tuple[str, ...], ...]

    @cached_property
    def least(self) -> tuple[LeastGap, LeastGap]:
        """The narrowest hot flank gap, and the narrowest hot tip gap."""
        return least_flank_gap(self.cold, self.growth), least_tip_gap(self.cold, self.growth)

    @property
    def rubbing(self) -> str:
        """A sentence that says where the wraps would touch when hot. Empty if they would not."""
        gaps = [f"the gap is {least.describe()}" for least in self.least if least.touches]
        return f"The wraps would touch when hot: {', and '.join(gaps)}." if gaps else ""

    def checked(self) -> Performance:
        """Return the performance with its least hot gaps, or raise InputError if the wraps rub."""
        if self.rubbing:
            floating = 'If the plates are pressed together, set materials.axial = "compliant". '
            advice = floating if self.least[1].touches else ""
            raise InputError(
                f"{self.rubbing} {advice}`scrollmesh running` gives the relief that they need."
            )
        flank, tip = (least.gap for least in self.least)
        # `replace` would work out the losses, which wait until they are read.
        result = copy.copy(self.performance)
        vars(result).update(least_hot_flank_gap=max(flank, 0.0), least_hot_tip_gap=max(tip, 0.0))
        return result


def settle(
    model: Model,
    materials: Materials,
    *,
    rough: bool = False,
    recut: Callable[[Growth], Scroll] | None = None,
    start: Growth | None = None,
) -> HotMachine:
    """Solve the chamber model and the thermal growth in turn, until the hot gaps stop changing.

    `model` is that of the cold machine. `recut` gives other cold wraps to suit each growth, and
    `start` is a first guess. Each pass takes a share of its change, by Aitken's rule.
    """
    cold, growth, warned = model.scroll, start, []
    if growth is None:
        performance, _, growth = _one_pass(model, materials, cold, rough=True)
        warned.append(performance.warnings)
    weight, last = 1.0, None
    for count in range(1 if start else 2, _MOST_PASSES + 1):
        made = cold if recut is None else recut(growth)
        taken = seated(made, growth, materials)
        parts = model.operation, model.settings, model.fluid, model.reservoirs, model.motor
        hot = Model(hot_scroll(made, taken), *parts, model.walls)
        performance, metals, found = _one_pass(hot, materials, cold, rough=rough)
        warned.append(performance.warnings)
        change = _flat(found) - _flat(growth)
        # The growth is known no more closely than a mean over revolutions is.
        is_mean = performance.averaged_revolutions > 1
        noise = MEAN_ERROR * np.abs(_flat(found)).max() if is_mean else 0.0
        if np.abs(change).max() < max(_ROUGHLY_SETTLED if rough else _SETTLED, noise):
            return HotMachine(made, taken, metals, hot, performance, count, tuple(warned))
        if last is not None:
            step = change - last
            weight = float(np.clip(-weight * (last @ step) / (step @ step + 1e-40), 0.1, 2))
        last = change
        growth = Growth(
            growth.headings,
            growth.flanks + weight * (found.flanks - growth.flanks),
            growth.tips + weight * (found.tips - growth.tips),
        )
    raise JobError(
        f"The hot gaps did not settle: they still changed by {np.abs(change).max() / 1e-6:.2g} µm "
        f"after {_MOST_PASSES} passes. Leakage and heat may be feeding each other."
    )


def _flat(growth: Growth) -> Floats:
    """All the gaps' growths in one vector, with the flanks' averaged over the height."""
    return np.append(growth.mean_flanks, growth.tips)


def _one_pass(
    model: Model, materials: Materials, cold: Scroll, *, rough: bool
) -> tuple[Performance, tuple[Metal, Metal], Growth]:
    """Solve a model, and return its performance, the scrolls' temperatures and the gaps' growth.

    `model` has the present guess of the hot gaps. The growth counts from the `cold` scroll. The
    temperatures are the fixed scroll's, and then the orbiting one's.
    """
    turning, periodic = find_running_state(model, rough=rough)
    performance = summarise(turning, periodic)
    # The metal is slow, so it feels the mean of revolutions that differ.
    traces = [collect_traces(turning, each) for each in periodic.averaged[:-1]]
    traces.append(performance.traces)
    gas = [moment for each in traces for moment in moments(turning, each, even_angles(_ANGLES))]
    drawn = cold.guide.wrap
    radius = cold.reach + cold.machine.orbit_radius + float(drawn.thickness(drawn.end_angle))
    plate, mean = (radius, materials.plate_thickness or radius / 8), performance.wall_temperature
    fixed, orbiting = (
        metal_temperatures(cold, k, gas, materials.of(name).conductivity, plate, mean)
        for k, name in enumerate(NAMES)
    )
    return performance, (fixed, orbiting), gap_growth(cold, materials, (fixed, orbiting))
