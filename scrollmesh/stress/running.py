"""A machine's running clearances, and the cold relief that makes them even."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.case.model.materials import Materials
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.running.hot_gaps import (
    NAMES,
    Growth,
    gap_offsets,
    housing_temperature,
    table_headings,
    with_other_offsets,
)
from scrollmesh.chamber.running.least_gaps import LeastGap
from scrollmesh.chamber.running.metal import Metal
from scrollmesh.chamber.running.settling import HotMachine, settle
from scrollmesh.chamber.solving import build_model
from scrollmesh.errors import InputError, JobError
from scrollmesh.geometry.checks.gaps import check_gaps
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.stress.offset_tables import rounded

# In m: the least gap that a relief leaves, where the case's own is 0.
_LEAST = 1e-6
_FIGURES = ("mass_flow", "shaft_power", "isentropic_efficiency", "volumetric_efficiency")


@dataclass(frozen=True, eq=False)
class HotGaps:
    """One machine's cold and hot gaps. Arrays of gaps are (scroll, wrap angle), in m.

    The fixed scroll comes first. A flank gap is listed under the scroll and the angle of the inner
    flank that bounds it. NaN marks where there is no contact, or no tip.

    Attributes:
        least_flank_gap: The least hot one, over every contact and every height.
        least_tip_gap: The least hot one, over both tips.
        performance: The chamber model's, with these gaps. None where the wraps would touch.
        wrap_angles: In rad.
        cold_flank_gaps: As machined.
        hot_flank_gaps: The mean over the height, which is what the model takes.
        cold_tip_gaps: As machined.
        hot_tip_gaps: In the running machine.
        metals: The fixed and the orbiting scroll's temperatures.
        housing_temperature: In K.
        passes: How often the chamber model was solved.
    """

    least_flank_gap: LeastGap
    least_tip_gap: LeastGap
    performance: Performance | None
    wrap_angles: Floats
    cold_flank_gaps: Floats
    hot_flank_gaps: Floats
    cold_tip_gaps: Floats
    hot_tip_gaps: Floats
    metals: tuple[Metal, Metal]
    housing_temperature: float
    passes: int

    def summary(self) -> dict[str, object]:
        """The main numbers as a dictionary of plain values, without the arrays."""
        walls = np.concatenate([metal.wall for metal in self.metals])
        return {
            "touches": self.performance is None,
            "least_flank_gap": asdict(self.least_flank_gap),
            "least_tip_gap": asdict(self.least_tip_gap),
            "greatest_flank_gap": float(np.nanmax(self.hot_flank_gaps)),
            "greatest_tip_gap": float(np.nanmax(self.hot_tip_gaps)),
            "wall_temperatures": [float(walls.min()), float(walls.max())],
            "housing_temperature": self.housing_temperature,
            "passes": self.passes,
            **{name: getattr(self.performance, name, None) for name in _FIGURES},
        }


@dataclass(frozen=True, eq=False)
class RunningClearances:
    """The hot gaps of a machine as it is given, and with the relief that makes them even.

    Attributes:
        given: The machine of the case.
        relieved: The machine with the relief. None where the model cannot solve that one.
        relief: The offsets that take the place of `machine.offsets`.
        even_flank_gap: The hot flank gap that the relief is cut for, in m.
        even_tip_gap: The same for the tips, in m.
        case: The case with the relief.
        given_case: The case without it.
        warnings: Sentences on anything that may mislead.
    """

    given: HotGaps
    relieved: HotGaps | None
    relief: Offsets
    even_flank_gap: float
    even_tip_gap: float
    case: Case
    given_case: Case
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        """Both machines' main numbers and the relief, as a dictionary of plain values."""
        return self.given.summary() | {
            "even_flank_gap": self.even_flank_gap,
            "even_tip_gap": self.even_tip_gap,
            "relief": asdict(self.relief),
            "relieved": self.relieved and self.relieved.summary(),
            "warnings": self.warnings,
        }


def running_clearances(
    case: Case, *, flank_gap: float | None = None, tip_gap: float | None = None
) -> RunningClearances:
    """Estimate the hot gaps, and the cold relief that would make them even.

    By default the relief makes the least hot gaps the case's `flank_gap` and `tip_gap`. They are
    made wider where that would leave less than half of either when cold.

    Args:
        case: The machine, with [operation] and [materials]. Its gaps are the cold ones.
        flank_gap: The even hot flank gap to cut for instead, in m.
        tip_gap: The same for the tips, in m.

    Returns:
        Both machines' gaps and temperatures, and the relief. Wraps that would touch when hot are
        no error here, but have no performance.

    Raises:
        InputError: The case has no materials, or the gaps asked for would be closed when cold.
        JobError: The chamber model found no periodic state, or the gaps did not settle.
    """
    materials = require_materials(case)
    for option, gap in (("--flank-gap", flank_gap), ("--tip-gap", tip_gap)):
        if gap is not None and not 0 < gap < 1e-3:
            raise InputError(f'{option}: give a gap above 0 and below 1 mm, such as "15 um".')
    if tip_gap is not None and materials.axial == "compliant":
        raise InputError(
            "--tip-gap: compliant plates keep the tip gap at machine.tip_gap. Change that instead."
        )
    model = build_model(case)
    given, cutter = settle(model, materials), Cutter(model.scroll, materials, flank_gap, tip_gap)
    warnings = [given.rubbing] if given.rubbing else []
    try:
        relieved = settle(model, materials, recut=cutter.cut, start=given.growth)
    except JobError as error:
        relieved = None
        warnings.append(
            "The relief is for the temperatures of the machine as given, as one with even gaps "
            f"could not be solved. {error}"
        )
    made = relieved.cold if relieved else cutter.cut(given.growth)
    relief = made.machine.offsets
    assert relief is not None
    try:
        check_gaps(made)
    except InputError as error:
        cause = str(error).partition(". ")[0]
        raise InputError(f"With that relief, when cold: {cause}. Ask for wider hot gaps.") from None
    if relieved and relieved.rubbing:
        warnings.append(
            f"The relief is not enough. {relieved.rubbing} No offset reaches the very start of a "
            "nose, so ask for a wider gap, or raise machine.flank_gap."
        )
    return RunningClearances(
        _hot_gaps(given, materials),
        _hot_gaps(relieved, materials) if relieved else None,
        relief,
        *cutter.even,
        replace(case, machine=replace(case.machine, offsets=relief)),
        case,
        (*warnings, *_solve_warnings(given, relieved)),
    )


def require_materials(case: Case) -> Materials:
    """Return a case's materials, or raise an InputError that says how to give them."""
    if case.materials is None:
        raise InputError(
            f"{case.name}: this needs the scrolls' materials. Add a [materials] table, such as "
            'fixed = "cast-iron" and orbiting = "aluminium".'
        )
    return case.materials


def _solve_warnings(given: HotMachine, relieved: HotMachine | None) -> tuple[str, ...]:
    """Count the passes with each kind of warning, and say if the two settled machines have it.

    Those of wraps that would touch count too, since their temperatures give the relief.
    """
    tally = WarningTally("passes")
    for name, hot in (("as given", given), ("with the relief", relieved)):
        if hot is not None:
            for count, warnings in enumerate(hot.warned[:-1], 1):
                tally.add(f"Pass {count}, {name}", warnings)
            tally.add(name.capitalize(), hot.warned[-1], [f"the machine {name}"])
    return tally.sentences()


class Cutter:
    """Designs the relief for a thermal growth.

    `even` is the hot flank gap and the hot tip gap that the last relief was cut for, in m.
    """

    def __init__(
        self, cold: Scroll, materials: Materials, flank_gap: float | None, tip_gap: float | None
    ) -> None:
        self._cold, self._materials, self._asked = cold, materials, (flank_gap, tip_gap)
        sides = with_other_offsets(cold, None).sides
        # Errors of form need a finer table than growth does.
        self._headings = table_headings(cold, 4 if all(s.has_even_gap for s in sides) else 2)
        self._drawn = np.array([side.gap(self._headings) for side in sides])
        self.even = math.nan, math.nan

    def cut(self, growth: Growth) -> Scroll:
        """Return the cold scrolls with the offsets that make their gaps even after `growth`.

        `growth` is how much wider the gaps are when hot. It also sets `even` to the gaps cut for.
        """
        machine, headings = self._cold.machine, self._headings
        flanks, tips = (
            np.array([growth.at(each, headings) for each in wider])
            for wider in (growth.mean_flanks, growth.tips)
        )
        # A flank that leans is narrower, somewhere in its height, than its mean by up to this.
        lean = float((growth.mean_flanks - growth.flanks.min(axis=-1)).max())
        flank, tip = (
            asked or max(max(own, _LEAST) + more, max(own / 2, _LEAST) + float(wider.max()))
            for asked, own, more, wider in zip(
                self._asked,
                (machine.flank_gap, machine.tip_gap),
                (lean, 0),
                (flanks, tips),
                strict=True,
            )
        )
        even_tip, flanks, tips = tip, flanks + self._drawn, tips + machine.tip_gap
        if self._materials.axial == "compliant":
            tip, even_tip = float(tips.max()), machine.tip_gap
        self.even = flank, even_tip
        relief = gap_offsets(machine.offsets, headings, flank - flanks, tip - tips)
        return with_other_offsets(self._cold, rounded(relief))


def cold_gaps(cold: Scroll, angles: Floats) -> tuple[Floats, Floats]:
    """The flank gaps and the tip gaps at wrap angles in rad: (scroll, angle), NaN where none."""
    flanks, tips = np.full((2, len(NAMES), len(angles)), np.nan)
    for k, side in enumerate(cold.sides):
        seals = (angles >= side.last_seal) & (angles <= side.end_angle)
        stands = (angles >= side.own.outer.start_heading) & (angles <= side.own.end_angle)
        flanks[k, seals], tips[k, stands] = side.gap(angles[seals]), side.tip_gap(angles[stands])
    return flanks, tips


def _hot_gaps(hot: HotMachine, materials: Materials) -> HotGaps:
    """Tabulate a solved machine's cold and hot gaps at each degree along the wraps."""
    angles, growth = table_headings(hot.cold, 1), hot.growth
    flanks, tips = cold_gaps(hot.cold, angles)
    return HotGaps(
        *hot.least,
        None if hot.rubbing else hot.checked(),
        angles,
        flanks,
        flanks + [growth.at(each, angles) for each in growth.mean_flanks],
        tips,
        tips + [growth.at(each, angles) for each in growth.tips],
        hot.metals,
        housing_temperature(materials, hot.metals),
        hot.passes,
    )
