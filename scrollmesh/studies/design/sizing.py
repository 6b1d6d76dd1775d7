"""Designs a whole case from its displacement, volume ratio, wall thickness and orbit radius."""

import math
from dataclasses import replace

from scipy.optimize import brentq

from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.model.dimensions import Machine, Port, Tip
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.geometry.chambers.sealing import true_volume_ratio
from scrollmesh.geometry.checks.machine import build_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.tips import TipError, draw_wrap

# In wall thicknesses: the convex radius that would seal to the centre, and the one that is used.
# With the smaller one, contact ends where the involutes do, so the volume ratio is the true one.
_SEALING_RADIUS, _NOSE_RADIUS = 0.45, 0.3
_MOST_RATIO = 50


def size_machine(
    displacement: float,
    volume_ratio: float,
    thickness: float,
    orbit_radius: float,
    *,
    like: Case | None = None,
) -> Case:
    """Design a whole case from four main sizes.

    It has involute wraps with a two-arc nose, and about the largest round port that keeps the
    ratio. With t the thickness, r the orbit radius and g the flank gap, the base radius is
    rb = (r + g + t) / π. The area between two involutes gives the pair of pockets within the
    contact at involute angle φ the volume

        V(φ) = 2π·height·r·rb·(2φ − 3π + t / rb).

    The volume ratio then sets the end angle, and the displacement the height.

    Args:
        displacement: The volume of both outermost pockets as they seal, in m³.
        volume_ratio: The displacement over that of the innermost sealed pockets, from 1.01 to 50.
        thickness: Of a wrap's wall, in m.
        orbit_radius: The crank's throw, in m.
        like: The case whose gaps, duty and settings to take, but not its housing, plenums,
            recess, or bypass or injection holes. With None, the machine compresses air from 1 bar
            at 3000 rpm, by its own pressure ratio.

    Returns:
        The case.

    Raises:
        InputError: A size is out of range, or the wraps would be too low or too high.
    """
    sizes = {"displacement": displacement, "thickness": thickness, "orbit-radius": orbit_radius}
    for name, value in sizes.items():
        if not 0 < value < math.inf:
            raise InputError(f"--{name} must be above 0.")
    if not 1.01 <= volume_ratio <= _MOST_RATIO:
        raise InputError(f"--volume-ratio must be from 1.01 to {_MOST_RATIO}.")
    if not 0.01 <= thickness / orbit_radius <= 3:
        raise InputError(
            "--thickness must be from 0.01 to 3 times --orbit-radius. Check the units."
        )
    if like is not None and like.operation is not None:
        end_states(load_fluid(like.operation.fluid), like.operation)
    gap = like.machine.flank_gap if like else _rounded(orbit_radius / 250, 2)
    machine = _machine(displacement, volume_ratio, thickness, orbit_radius, gap)
    if not 0.3 * orbit_radius < machine.height < 100 * orbit_radius:
        raise InputError(
            f"The wraps would be {1e3 * machine.height:.3g} mm high on an orbit radius of "
            f"{1e3 * orbit_radius:.3g} mm. Make --orbit-radius and --thickness "
            f"{'larger' if machine.height > orbit_radius else 'smaller'}, or check --displacement."
        )
    machine = replace(machine, tip_gap=like.machine.tip_gap if like else 0.0)
    port = _port(machine)
    if like is None:
        outlet = _rounded(1e5 * volume_ratio**1.4, 3)
        like = Case(
            machine, port, Operation("compressor", "Air", 100 * math.pi, 1e5, outlet, 293.15)
        )
    # What is set to None describes the other machine, and would override this one's sizes.
    sized = replace(
        like,
        machine=machine,
        port=replace(port, valve=like.port.valve),
        housing=None,
        bypass=None,
        vapour_injection=None,
        recess=None,
        discharge=None,
        suction=None,
        walls=None if "[walls]" in left_out(like) else like.walls,
        mesh=replace(like.mesh, along=None),
        chamber=replace(like.chamber, fixed_port_area=None),
        semi_empirical=replace(like.semi_empirical, volume_ratio=None),
    )
    return with_values(sized, {})


def left_out(like: Case) -> list[str]:
    """Name the parts of the case `like` that `size_machine` drops, as they suit only its wraps."""
    machine = like.machine
    parts = {
        "machine.fixed_end_angle": isinstance(machine, Machine) and machine.fixed_end_angle,
        "[machine.offsets]": machine.offsets,
        "[machine.tip_seal]": machine.tip_seal,
        "[housing]": like.housing,
        "[bypass]": like.bypass,
        "[vapour_injection]": like.vapour_injection,
        "[recess]": like.recess,
        "[discharge]": like.discharge,
        "[suction]": like.suction,
        "[walls]": like.walls and like.walls.is_table,
    }
    return [name for name, part in parts.items() if part]


def _machine(
    displacement: float, ratio: float, thickness: float, orbit: float, gap: float
) -> Machine:
    """Design involute wraps with this displacement, volume ratio, wall, orbit and flank gap."""
    base = _rounded((orbit + gap + thickness) / math.pi, 9)
    trial = Machine(base, thickness, 1.0, 0.0, 100.0, gap)

    def excess_radius(start: float) -> float:
        try:
            radius = draw_wrap(replace(trial, outer_start_angle=start)).convex_radius
        except TipError:
            radius = 0.0
        return radius - _SEALING_RADIUS * thickness

    # A thick wall's nose is round enough where its involute leaves the base circle.
    start = 0.01 - thickness / base
    start = brentq(excess_radius, start, 30) if excess_radius(start) < 0 else start
    start = math.radians(round(math.degrees(start), 2))
    tip = Tip("two-arc", start + math.pi, _rounded(_NOSE_RADIUS * thickness, 4))
    # A pair of pockets holds 2π·height·orbit·base·(2φ − 3π + thickness / base) behind contact φ.
    inner = 2 * (start + 3 * math.pi) - 3 * math.pi + thickness / base
    end = math.radians(round(math.degrees((ratio * inner + 3 * math.pi - thickness / base) / 2), 4))
    trial = replace(trial, outer_start_angle=start, end_angle=end, tip=tip)
    per_height = Scroll(trial, Port(thickness, thickness), draw_wrap(trial)).displacement
    return replace(trial, height=_rounded(displacement / per_height, 6))


def _port(machine: Machine) -> Port:
    """Choose about the widest round port that does not uncover pockets that are still sealed."""
    widest = 2 * draw_wrap(machine).concave_radius
    for share in (0.9, 0.8, 0.7, 0.6, 0.5, 0.4):
        diameter = _rounded(share * widest, 3)
        port = Port(diameter, _rounded(3 * diameter, 2))
        scroll = build_scroll(machine, port)
        if true_volume_ratio(scroll) > 0.99 * scroll.volume_ratio:
            break
    return port


def _rounded(value: float, digits: int) -> float:
    """Round to a number of significant digits."""
    return float(f"{value:.{digits}g}")
