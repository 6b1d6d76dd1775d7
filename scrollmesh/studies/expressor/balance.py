"""Solves the expressor of Karagiorgis (1998), section 3.4: both machines on one free shaft."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case.expressor_file import Expressor
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.solving import solve_chamber
from scrollmesh.errors import InputError, JobError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.studies.expressor.cycle import Chiller, build_chiller
from scrollmesh.studies.expressor.result import ExpressorResult, ShaftPoint, close_cycle
from scrollmesh.studies.expressor.speed import find_stable_speed

# The search starts where the expander orbits at this many m/s, which suits any size.
_FIRST_ORBIT_SPEED = 2.0
# In multiples of the balance's speed.
_CURVE_SPEEDS = (0.4, 0.55, 0.7, 0.85, 1.15, 1.3, 1.5, 1.75)


def solve_expressor(
    expressor: Expressor,
    *,
    curves: bool = False,
    on_point: Callable[[ShaftPoint], None] | None = None,
) -> ExpressorResult:
    """Find a chiller's COP when its expander drives a second compressor on a free shaft.

    The chamber model solves both machines at trial speeds, until their shaft powers agree to
    0.01 % at a speed that the shaft would return to (Karagiorgis, 1998, section 3.4).

    Args:
        expressor: The cycle and both machines, from `load_expressor`.
        curves: Also solve speeds on either side of the balance, for plots.
        on_point: Called with each speed's result as it is solved.

    Returns:
        The cycle at that speed, beside the same cycle with a throttle valve.

    Raises:
        InputError: A machine cannot be built, or the fluid cannot run this cycle.
        JobError: There is no stable speed, the flows do not fit the chiller, or its energy balance
            does not close. The message gives the reason.
    """
    with _keys_under("compressor"):
        case_scroll(expressor.compressor.case())
    with _keys_under("expander"):
        orbit_radius = case_scroll(expressor.expander.case()).machine.orbit_radius
    chiller = build_chiller(expressor.cycle)
    points: dict[float, ShaftPoint] = {}

    def surplus(speed: float) -> float | None:
        """Solve and record one speed. Return the expander's relative surplus of power."""
        points[speed] = _solve_point(expressor, chiller, speed)
        if on_point is not None:
            on_point(points[speed])
        return points[speed].surplus

    def in_order() -> tuple[ShaftPoint, ...]:
        return tuple(points[speed] for speed in sorted(points))

    speed = find_stable_speed(surplus, _FIRST_ORBIT_SPEED / orbit_radius)
    if speed is None:
        raise JobError(f"The expressor has no stable speed: {_why_no_balance(in_order())}")
    expander, compressor = points[speed].expander, points[speed].compressor
    assert expander is not None
    assert compressor is not None
    result = close_cycle(expressor, chiller, speed, expander, compressor)
    for factor in _CURVE_SPEEDS if curves else ():
        surplus(factor * speed)
    warnings = result.warnings + _starting_warnings(in_order(), speed)
    if curves:
        warnings += _other_speeds_warnings(in_order(), points[speed])
    return replace(result, points=in_order(), warnings=warnings)


def _solve_point(expressor: Expressor, chiller: Chiller, speed: float) -> ShaftPoint:
    """Solve both machines at one speed. A machine that fails gives None, with the reason."""
    results: list[Performance | None] = []
    failure = None
    for mode in ("expander", "compressor"):
        try:
            with _keys_under(mode):
                case = getattr(expressor, mode).case(chiller.operation(mode, speed))
                results.append(solve_chamber(case))
        except JobError as error:
            results.append(None)
            failure = f"At {_rpm(speed)} the {mode} fails. {error}"
    return ShaftPoint(speed, results[0], results[1], failure)


@contextmanager
def _keys_under(table: str) -> Iterator[None]:
    """Prefix `table` to the case keys in any InputError, as an expressor's file nests them."""
    try:
        yield
    except InputError as error:
        keys = r"(?<![\w.])(?=(machine|port|housing|chamber)\.[a-z])"
        message, count = re.subn(keys, f"{table}.", str(error))
        raise InputError(message if count else f"{table}: {message}") from None


def _why_no_balance(points: tuple[ShaftPoint, ...]) -> str:
    """Explain, from the speeds that were tried, why none balances the two machines."""
    solved = {point: point.surplus for point in points if point.surplus is not None}
    span = f"from {_rpm(points[0].speed)} to {_rpm(points[-1].speed)}"
    if not solved:
        return f"no speed {span} suits both machines. {points[len(points) // 2].failure}"
    driven = [point for point, surplus in solved.items() if surplus > 0]
    if not driven:
        best = max(solved, key=lambda point: solved[point])
        # The expander is strongest at low speeds, so a failure there may be the real cause.
        slower = [point for point in points if point.failure and point.speed < best.speed]
        failure = f" {slower[0].failure}" if slower else ""
        if solved[best] <= -1:
            return (
                f"{span}, the expander gives no power wherever both machines run."
                f"{failure or ' Shorten its wraps, widen its port or lower its friction.'}"
            )
        return (
            f"the expander is too weak at every speed tried, {span}. At best, at "
            f"{_rpm(best.speed)}, it gives {1 + solved[best]:.1%} of the compressor's power. "
            "Lower compressor.machine.height to less than that share, or enlarge the expander."
            f"{failure}"
        )
    last = driven[-1]
    above = [point for point in points if point.speed > last.speed]
    failure = next((f" {point.failure}" for point in above if point.failure), "")
    if any(point in solved for point in above):
        return (
            f"the powers cross just above {_rpm(last.speed)}, but no speed there makes them "
            f"equal. Change compressor.machine.height a little to move the balance.{failure}"
        )
    return (
        f"the shaft would run away. At {_rpm(last.speed)} the expander still gives "
        f"{solved[last]:.1%} more than the compressor takes. Enlarge the compressor.{failure}"
    )


def _starting_warnings(points: tuple[ShaftPoint, ...], speed: float) -> tuple[str, ...]:
    """Warn if the compressor takes more than the expander gives below the balance's `speed`."""
    stalled = [p.speed for p in points if p.speed < 0.99 * speed and (p.surplus or 0) < 0]
    if not stalled:
        return ()
    return (
        f"At {_rpm(stalled[-1])} the compressor takes more than the expander gives, so the shaft "
        "would not reach its balance from rest under these pressures.",
    )


def _other_speeds_warnings(points: tuple[ShaftPoint, ...], balance: ShaftPoint) -> tuple[str, ...]:
    """Count the speeds with each kind of warning that the balance does not have."""
    every, shown = WarningTally("speeds"), WarningTally("speeds")
    for point in points:
        machines = {"Expander": point.expander, "Second compressor": point.compressor}
        place = f"At {_rpm(point.speed)}"
        found = [
            f"{name}: {text}" for name, one in machines.items() if one for text in one.warnings
        ]
        every.add(place, found)
        if point is balance:
            shown.add(place, found)
    return every.sentences(shown, remark=", but not the balance")


def _rpm(speed: float) -> str:
    """Format a speed in rad/s as text in rpm, to four digits."""
    return f"{float(f'{speed * 30 / math.pi:.4g}'):g} rpm"
