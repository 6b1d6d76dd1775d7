"""Repeats the chamber model until its gaps and its temperatures agree."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.materials import Materials
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.running.conduction import warm_metal, with_pattern
from scrollmesh.chamber.running.hot_gaps import Growth, gap_growth, hot_scroll, seated
from scrollmesh.chamber.running.least_gaps import LeastGap, least_flank_gap, least_tip_gap
from scrollmesh.chamber.running.metal import Metal
from scrollmesh.chamber.solver.averaging import MEAN_ERROR
from scrollmesh.errors import InputError, JobError
from scrollmesh.geometry.scroll import Scroll

# In m: how far another pass may still move any gap, in a full solve and in a rough one.
_SETTLED, _ROUGHLY_SETTLED = 1e-8, 4e-8
_MOST_PASSES = 40
# In m/K: a wall's change of 0.01 K counts as much as a gap's of 0.01 µm.
_AS_GAP = 1e-6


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
    `start` is a first guess. Walls whose temperatures come from conduction settle with the gaps.
    """
    cold, growth, warned = model.scroll, start, []
    pattern, level = np.empty((0, 0)), math.nan
    if growth is None or (model.walls and not model.walls.is_table):
        warmed = warm_metal(model, cold, materials, rough=True)
        growth = growth or gap_growth(cold, materials, warmed.metals)
        pattern, level = warmed.pattern, warmed.level
        warned.append(warmed.performance.warnings)
    shares = _Shares()
    for count in range(len(warned) + 1, _MOST_PASSES + 1):
        made = cold if recut is None else recut(growth)
        taken = seated(made, growth, materials)
        parts = model.operation, model.settings, model.fluid, model.reservoirs, model.motor
        hot = Model(hot_scroll(made, taken), *parts, model.walls)
        hot = with_pattern(hot, cold, pattern, level)
        warmed = warm_metal(hot, cold, materials, rough=rough)
        performance, found = warmed.performance, gap_growth(cold, materials, warmed.metals)
        warned.append(performance.warnings)
        after = _flat(found, warmed.pattern)
        change = after - _flat(growth, pattern)
        if _is_settled(change, after, performance, rough=rough):
            return HotMachine(made, taken, warmed.metals, hot, performance, count, tuple(warned))
        weight, left = shares.of(change), np.abs(found.tips - growth.tips).max()
        left = max(left, np.abs(found.mean_flanks - growth.mean_flanks).max())
        growth = Growth(
            growth.headings,
            growth.flanks + weight * (found.flanks - growth.flanks),
            growth.tips + weight * (found.tips - growth.tips),
        )
        pattern, level = pattern + weight * (warmed.pattern - pattern), warmed.level
    raise JobError(
        f"The hot gaps did not settle: they still changed by {left / 1e-6:.2g} µm "
        f"after {_MOST_PASSES} passes. Leakage and heat may be feeding each other."
    )


def settle_walls(model: Model, *, rough: bool = False) -> tuple[Model, Performance]:
    """Solve the chamber model and the metal's conduction in turn, until the walls stop changing.

    The gaps stay as they are. It returns the model with those walls, and its performance.
    """
    warmed, shares = warm_metal(model, model.scroll, None, rough=True), _Shares()
    pattern = warmed.pattern
    for _ in range(1, _MOST_PASSES):
        varied = with_pattern(model, model.scroll, pattern, warmed.level)
        warmed = warm_metal(varied, model.scroll, None, rough=rough)
        change = warmed.pattern - pattern
        scaled = _AS_GAP * change.ravel()
        if _is_settled(scaled, _AS_GAP * warmed.pattern, warmed.performance, rough=rough):
            return varied, warmed.performance
        pattern = pattern + shares.of(scaled) * change
    raise JobError(
        f"The walls' temperatures did not settle: they still changed by {np.abs(change).max():.2g} "
        f"K after {_MOST_PASSES} passes. Check walls.conductivity."
    )


class _Shares:
    """Chooses the share of each pass's change that is taken, by Aitken's rule."""

    def __init__(self) -> None:
        self._share = 1.0
        self._last: Floats | None = None

    def of(self, change: Floats) -> float:
        """Return the share to take of this pass's `change`."""
        if (last := self._last) is not None:
            step = change - last
            share = -self._share * (last @ step) / (step @ step + 1e-40)
            self._share = float(np.clip(share, 0.1, 2))
        self._last = change
        return self._share


def _flat(growth: Growth, pattern: Floats) -> Floats:
    """The gaps' growths in one vector, with the flanks' as means, and then the walls' pattern."""
    return np.append(np.append(growth.mean_flanks, growth.tips), _AS_GAP * pattern)


def _is_settled(change: Floats, found: Floats, performance: Performance, *, rough: bool) -> bool:
    """Whether the `change` that a pass made to what it `found` is too small to matter, in m."""
    # Nothing is known more closely than a mean over revolutions is.
    noise = MEAN_ERROR * np.abs(found).max() if performance.averaged_revolutions > 1 else 0.0
    return bool(np.abs(change).max() < max(_ROUGHLY_SETTLED if rough else _SETTLED, noise))
