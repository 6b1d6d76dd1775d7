"""Builds a Scroll only from dimensions that can work, and says what value would."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from scrollmesh.errors import InputError
from scrollmesh.geometry.chambers import centre_port_area
from scrollmesh.geometry.dimensions import Machine, Port
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wrap import TipError, Wrap, involute_wrap

_MM = ("mm", 1e-3)
_DEG = ("deg", math.pi / 180)


def build_scroll(machine: Machine, port: Port) -> Scroll:
    """Raise InputError where the wraps collide, seal no pocket or are cut by the port."""
    _check_orbit(machine)
    try:
        wrap = _free_wrap(machine)
    except TipError as error:
        remedies = ", or ".join(_tip_remedies(machine))
        remedy = f"Make {remedies}." if remedies else 'Try machine.tip.shape = "perfect".'
        raise InputError(f"machine.tip: {error}. {remedy}") from None
    shortest = wrap.involute_seal + math.tau
    if machine.end_angle < shortest:
        raise InputError(
            "machine.end_angle: the wraps are too short to seal a pocket. "
            f"Make it {_bound(shortest, _DEG, upper=False)}."
        )
    scroll = Scroll(machine, port, wrap)
    _check_port(scroll)
    return scroll


def tip_clearance(wrap: Wrap, orbit_radius: float) -> float:
    """The least gap, over a revolution, between a tip's arcs and the other wrap.

    The orbit takes every direction, so this is the distance between the concentric wraps less
    the orbit radius. Sampling the tip can only overstate it, by less than a micrometre.
    """
    arcs = np.concatenate(
        [flank.polyline(float(flank.headings[-1]), 0.01) for flank in (wrap.inner, wrap.outer)]
    )
    line = np.linspace(wrap.inner.point(wrap.inner.start_heading), arcs[0], 50)
    tip = np.concatenate([arcs, line, 2 * arcs[0] - line]).astype(complex)
    distances = [f.distance(-tip, wrap.involute_seal + math.pi) for f in (wrap.inner, wrap.outer)]
    return float(np.min(distances)) - orbit_radius


def _free_wrap(machine: Machine) -> Wrap:
    wrap = involute_wrap(machine)
    if machine.tip.shape == "perfect":
        return wrap  # Its walls are offsets of one curve, so they keep the gap everywhere.
    if not _solid(replace(wrap, end_angle=wrap.involute_seal + math.tau)).is_valid:
        raise TipError("the tip's arcs cut through their own wrap")
    overlap = -tip_clearance(wrap, machine.orbit_radius)
    if overlap > 1e-9 * machine.base_radius:
        raise TipError("the wraps collide at their tips")
    return wrap


def _solid(wrap: Wrap, step: float = 0.01) -> shapely.Polygon:
    outline = wrap.outline(step)
    return shapely.Polygon(np.column_stack([outline.real, outline.imag]))


def _check_orbit(machine: Machine) -> None:
    if machine.channel_width <= 0:
        thickest = math.pi * machine.base_radius - machine.flank_gap
        raise InputError(
            "machine.thickness: the wraps collide, as they leave no room to orbit. "
            f"Make it {_bound(thickest * (1 - 1e-9), _MM, upper=True)} "
            "(π·base_radius − flank_gap), or enlarge machine.base_radius."
        )
    if machine.orbit_radius <= 0:
        raise InputError(
            "machine.flank_gap leaves no orbit radius. "
            f"Make it {_bound(machine.channel_width * (1 - 1e-9), _MM, upper=True)}."
        )


def _check_port(scroll: Scroll) -> None:
    centre = shapely.Point(scroll.port_centre.real, scroll.port_centre.imag)
    solid = _solid(scroll.wrap, step=0.001)
    arc = scroll.wrap.concave_centre / 1e-3
    default = f'["{arc.real:.3f} mm", "{arc.imag:.3f} mm"]'
    room = float(solid.distance(centre))
    if room == 0:
        raise InputError(
            f"port.centre lies inside the fixed wrap. Move it into the groove, as at {default}."
        )
    if scroll.port.diameter > 2 * room * (1 + 1e-6):
        raise InputError(
            f"port.diameter: a port of {scroll.port.diameter / 1e-3:.6g} mm cuts the fixed wrap. "
            f"Make it {_bound(2 * room * (1 + 1e-6), _MM, upper=True)}, or move port.centre."
        )
    angles = np.linspace(0, math.tau, 36, endpoint=False)
    cuts = np.full_like(angles, min(scroll.wrap.last_seal + math.tau, scroll.machine.end_angle))
    if not centre_port_area(scroll, angles, cuts).any():
        raise InputError(
            f"port.centre: the port never opens to the centre chamber. Move it towards {default}."
        )


def _tip_remedies(machine: Machine) -> Iterator[str]:
    """For each key that can mend the tip on its own, the nearest value that does."""
    for key in ("convex_radius", "concave_radius", "inner_start_angle"):
        given = getattr(machine.tip, key)
        if given is not None:
            is_angle = key.endswith("angle")
            span = math.tau if is_angle else max(given, math.tau * machine.base_radius)

            def with_tip(value: float, key: str = key) -> Machine:
                return replace(machine, tip=replace(machine.tip, **{key: value}))  # type: ignore[arg-type]

            found = _nearest_free(with_tip, given, span, -math.inf if is_angle else 0.0)
            if found is not None:
                bound = _bound(found, _DEG if is_angle else _MM, upper=found < given)
                yield f"machine.tip.{key} {bound}"
    given = machine.outer_start_angle
    span = math.tau + abs(given - machine.outer_initial_angle)
    found = _nearest_free(lambda v: replace(machine, outer_start_angle=v), given, span, -math.inf)
    if found is not None:
        yield f"machine.outer_start_angle {_bound(found, _DEG, upper=found < given)}"


def _nearest_free(
    vary: Callable[[float], Machine], given: float, span: float, lowest: float
) -> float | None:
    def is_free(value: float) -> bool:
        try:
            _free_wrap(vary(value))
        except TipError:
            return False
        return True

    for distance in span * np.linspace(0, 1, 17)[1:] ** 2:
        for good in (max(given - distance, lowest), given + distance):
            if is_free(good):
                bad = given
                for _ in range(20):
                    middle = (good + bad) / 2
                    good, bad = (middle, bad) if is_free(middle) else (good, middle)
                return float(good)
    return None


def _bound(value: float, unit: tuple[str, float], *, upper: bool) -> str:
    """Five digits, rounded to the safe side, so that the printed value itself will do."""
    name, size = unit
    shown = value / size
    digit = 10.0 ** (math.floor(math.log10(abs(shown))) - 4) if shown else 1.0
    rounded = (math.floor if upper else math.ceil)(shown / digit) * digit
    return f"at {'most' if upper else 'least'} {rounded:.5g} {name}"
