"""Builds a Scroll only from dimensions that can work, and says what value would."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import DEG, MM, bound
from scrollmesh.geometry.dimensions import Machine, Port
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.port_checks import check_port
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wrap import TipError, Wrap, involute_wrap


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
            f"Make it {bound(shortest, DEG, upper=False)}."
        )
    scroll = Scroll(machine, port, wrap)
    check_port(scroll)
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
    if not to_shapely(replace(wrap, end_angle=wrap.involute_seal + math.tau).outline()).is_valid:
        raise TipError("the tip's arcs cut through their own wrap")
    overlap = -tip_clearance(wrap, machine.orbit_radius)
    if overlap > 1e-9 * machine.base_radius:
        raise TipError("the wraps collide at their tips")
    return wrap


def _check_orbit(machine: Machine) -> None:
    if machine.channel_width <= 0:
        thickest = math.pi * machine.base_radius - machine.flank_gap
        raise InputError(
            "machine.thickness: the wraps collide, as they leave no room to orbit. "
            f"Make it {bound(thickest * (1 - 1e-9), MM, upper=True)} "
            "(π·base_radius − flank_gap), or enlarge machine.base_radius."
        )
    if machine.orbit_radius <= 0:
        raise InputError(
            "machine.flank_gap leaves no orbit radius. "
            f"Make it {bound(machine.channel_width * (1 - 1e-9), MM, upper=True)}."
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
                limit = bound(found, DEG if is_angle else MM, upper=found < given)
                yield f"machine.tip.{key} {limit}"
    given = machine.outer_start_angle
    span = math.tau + abs(given - machine.outer_initial_angle)
    found = _nearest_free(lambda v: replace(machine, outer_start_angle=v), given, span, -math.inf)
    if found is not None:
        yield f"machine.outer_start_angle {bound(found, DEG, upper=found < given)}"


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
