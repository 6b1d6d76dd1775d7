"""Finds the wrap's length that just meets the outlet's pressure, and the most efficient one."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.model.dimensions import Machine
from scrollmesh.chamber.network import inner_seal, sealed_volume
from scrollmesh.chamber.solving import build_model, solve_model
from scrollmesh.errors import InputError, JobError, ScrollmeshError
from scrollmesh.geometry.checks.machine import build_scroll, case_scroll

Goal = Literal["matched", "efficiency"]
_SCAN = 8
_MOST_TURNS = 30


@dataclass(frozen=True)
class WrapLength:
    """One length of wrap, and its performance at the case's duty.

    Attributes:
        end_angle: The involute angle at which the wrap ends, in rad.
        volume_ratio: The same as `true_volume_ratio`.
        nominal_volume_ratio: As `describe_geometry` gives it.
        displacement: The volume of both outermost pockets as they seal, in m³.
        opening_pressure: The two pockets' mean pressure as they open to the outlet, in Pa.
        mass_flow: In kg/s.
        shaft_power: Taken by a compressor or given by an expander, in W.
        isentropic_efficiency: On the indicated power, as a fraction.
        shaft_efficiency: On the shaft's power, as a fraction.
        warnings: The chamber model's warnings, as sentences.
    """

    end_angle: float
    volume_ratio: float
    nominal_volume_ratio: float
    displacement: float
    opening_pressure: float
    mass_flow: float
    shaft_power: float
    isentropic_efficiency: float
    shaft_efficiency: float
    warnings: tuple[str, ...]

    @property
    def true_volume_ratio(self) -> float:
        """The displacement over the pockets' volume where they are last sealed from the port."""
        return self.volume_ratio


@dataclass(frozen=True)
class WrapStudy:
    """The best lengths of wrap for one duty.

    Attributes:
        case: The case with the length that meets the goal.
        goal: "matched" or "efficiency".
        matched: The length whose pockets open at the outlet's pressure, or else the nearest.
        efficient: The length of best efficiency at the shaft.
        tried: All that were solved, shortest first.
        warnings: Sentences on anything that may mislead.
    """

    case: Case
    goal: Goal
    matched: WrapLength
    efficient: WrapLength
    tried: tuple[WrapLength, ...]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        """The goal's figures and both lengths, as `scrollmesh optimise --json` prints them."""
        return {
            **asdict(self.matched if self.goal == "matched" else self.efficient),
            "goal": self.goal,
            "matched": asdict(self.matched),
            "efficient": asdict(self.efficient),
            "warnings": self.warnings,
        }


def optimise_wrap(case: Case, goal: Goal = "matched") -> WrapStudy:
    """Find the wrap's length that just meets the outlet's pressure, and the most efficient one.

    Only `machine.end_angle` changes. `fixed_end_angle`, a tip seal and a housing grow with it.
    A scan by the chamber model brackets both. Brent's methods then find the root of
    ln(opening pressure / outlet pressure), and the peak of the efficiency at the shaft.

    Args:
        case: A machine from dimensions, with its duty and the model "chamber".
        goal: Which of the two lengths the result's case gets: "matched" or "efficiency".

    Returns:
        Both lengths, and all that were tried.

    Raises:
        InputError: The goal is unknown, the wrap is from points, or the case has the other model.
        JobError: Too few lengths work at this duty.
    """
    if goal not in ("matched", "efficiency"):
        raise InputError('--goal must be "matched" or "efficiency".')
    if not isinstance(case.machine, Machine):
        raise InputError(
            "machine.points: a wrap from points cannot be lengthened. Give its dimensions instead."
        )
    if case.study.model != "chamber":
        raise InputError('study.model: the best length needs the model "chamber". Set it to that.')
    operation = case.require_operation()
    tried: dict[float, WrapLength] = {}
    failed: dict[float, str] = {}

    @cache
    def wrap(angle: float) -> WrapLength:
        """Solve the machine with this end angle, and record it among those tried."""
        try:
            tried[angle] = _solve(_lengthened(case, angle))
        except ScrollmeshError as error:
            failed[angle] = str(error)
            raise
        return tried[angle]

    def overshoot(angle: float) -> float:
        """The log of the pockets' miss of the outlet's pressure: above 0 for too long a wrap."""
        ratio = wrap(angle).opening_pressure / operation.outlet_pressure
        return operation.direction * math.log(ratio)

    angles, warnings = _scan(case, wrap, overshoot), []
    crossed = next((k for k, angle in enumerate(angles) if overshoot(angle) >= 0), None)
    if crossed is not None and crossed > 0:
        matched = brentq(overshoot, angles[crossed - 1], angles[crossed], xtol=1e-4)
    else:
        matched = angles[0] if crossed == 0 else angles[-1]
        warnings.append(
            "No length meets the outlet's pressure: "
            + ("even the shortest is too long." if crossed == 0 else "the longest is too short.")
            + " The matched wrap is the nearest."
        )
    peak = max(range(len(angles)), key=lambda k: wrap(angles[k]).shaft_efficiency)
    near = angles[max(peak - 1, 0) : peak + 2]
    minimize_scalar(
        lambda angle: -wrap(float(angle)).shaft_efficiency,
        bounds=(near[0], near[-1]),
        method="bounded",
        options={"xatol": 0.02},
    )
    matched_wrap = wrap(matched)
    efficient = max(tried.values(), key=lambda found: found.shaft_efficiency)
    if not angles[0] + 0.03 < efficient.end_angle < angles[-1] - 0.03:
        warnings.append("The efficiency is best at an end of the lengths that work.")
    if case.machine.offsets is not None and case.machine.offsets.varies:
        warnings.append(
            "machine.offsets keeps its wrap angles at every length, and its last values beyond "
            "them. Check a relief that belongs at the wrap's end."
        )
    if case.walls is not None and case.walls.wrap_angle is not None:
        warnings.append("[walls] keeps its wrap angles and its temperatures at every length.")
    chosen = matched_wrap if goal == "matched" else efficient
    return WrapStudy(
        case=_lengthened(case, chosen.end_angle),
        goal=goal,
        matched=matched_wrap,
        efficient=efficient,
        tried=tuple(tried[angle] for angle in sorted(tried)),
        warnings=(*warnings, *_solve_warnings(tried, failed, matched_wrap, efficient)),
    )


def _solve_warnings(
    tried: dict[float, WrapLength],
    failed: dict[float, str],
    matched: WrapLength,
    efficient: WrapLength,
) -> tuple[str, ...]:
    """Count the lengths with each kind of failure or warning, and say if the two best have it.

    `tried` has the results and `failed` the errors, each by its end angle in rad.
    """
    tally = WarningTally("lengths")
    best = {"the matched wrap": matched, "the most efficient wrap": efficient}
    for angle in sorted(tried | failed):
        place = f"At {math.degrees(angle):.0f}°"
        if angle in failed:
            tally.add_failure(place, failed[angle])
        else:
            roles = [name for name, wrap in best.items() if wrap is tried[angle]]
            tally.add(place, tried[angle].warnings, roles)
    return tally.sentences()


def _scan(
    case: Case, wrap: Callable[[float], WrapLength], overshoot: Callable[[float], float]
) -> list[float]:
    """Solve ever longer wraps, and return the end angles that work, in rad.

    `wrap` solves one end angle. `overshoot` is above 0 for an end angle whose pockets pass the
    outlet's pressure. The steps are even, from the shortest wrap until well past both that length
    and the best efficiency.
    """
    model = build_model(case)
    scroll, ends = model.scroll, model.ends
    shortest = scroll.wrap.involute_seal + math.tau + 0.01
    shortest += max(scroll.orbiting.end_angle - scroll.fixed.end_angle, 0.0)
    ideal = (ends.ideal.density / ends.inlet.density) ** model.operation.direction
    # The displacement grows by this for each radian of an involute.
    machine = case.machine
    assert isinstance(machine, Machine)
    growth = 4 * math.pi * machine.height * machine.orbit_radius * machine.base_radius
    guess = (
        machine.end_angle + (ideal * sealed_volume(model.segments) - scroll.displacement) / growth
    )
    longest = shortest + _MOST_TURNS * math.tau
    step = min(max(guess - shortest, math.tau), longest - shortest) * 1.4 / _SCAN
    angles: list[float] = []
    reason = None
    for count, angle in enumerate(np.arange(shortest, longest, step).tolist()):
        try:
            found = wrap(angle)
        except ScrollmeshError as error:
            reason = error
            if angles or count > _SCAN:
                break
            continue
        falling = bool(angles) and found.shaft_efficiency < wrap(angles[-1]).shaft_efficiency
        angles.append(angle)
        if count >= _SCAN and falling and (overshoot(angle) > 0 or count >= 3 * _SCAN):
            break
    if len(angles) < 2:
        raise JobError(f"Too few lengths of wrap work at this duty. {reason}")
    return angles


def _lengthened(case: Case, angle: float) -> Case:
    """The case with the end angle `angle`. The fixed wrap, a tip seal and a housing follow it."""
    assert isinstance(case.machine, Machine)
    machine = replace(case.machine, end_angle=math.radians(round(math.degrees(angle), 3)))
    longer, seal = machine.end_angle - case.machine.end_angle, machine.tip_seal
    if machine.fixed_end_angle is not None:
        machine = replace(machine, fixed_end_angle=machine.fixed_end_angle + longer)
    # A shorter wrap cuts its seal short by itself.
    if seal is not None and seal.end_angle is not None and longer > 0:
        machine = replace(machine, tip_seal=replace(seal, end_angle=seal.end_angle + longer))
    housing = case.housing
    if housing is not None:
        before, after = case_scroll(case).reach, build_scroll(machine, case.port).reach
        diameter = math.ceil(1e4 * (housing.diameter + 2 * max(after - before, 0)) - 1e-6) / 1e4
        housing = replace(housing, diameter=diameter)
    return replace(case, machine=machine, housing=housing)


def _solve(case: Case) -> WrapLength:
    """Solve the chamber model for one length of wrap, and collect its results."""
    model, result = solve_model(case)
    scroll = model.scroll
    is_expander, pressures = model.operation.mode == "expander", []
    for side, pocket in enumerate(result.traces.pockets):
        opening = math.tau if is_expander else inner_seal(model.segments, side)[0]
        pressures.append(np.interp(opening, pocket.angles, pocket.pressure))
    return WrapLength(
        end_angle=scroll.machine.end_angle,
        volume_ratio=scroll.displacement / sealed_volume(model.segments),
        nominal_volume_ratio=scroll.volume_ratio,
        displacement=scroll.displacement,
        opening_pressure=float(np.mean(pressures)),
        mass_flow=result.mass_flow,
        shaft_power=result.shaft_power,
        isentropic_efficiency=result.isentropic_efficiency,
        shaft_efficiency=result.shaft_efficiency,
        warnings=result.warnings,
    )
