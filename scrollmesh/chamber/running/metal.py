"""A scroll's steady temperatures: a round plate that conducts radially, with the wall as a fin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.chamber.running.wall_gas import COEFFICIENT, TEMPERATURE, Moment
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wall_temperatures import face_temperature

_RINGS = 60
# In radians, along the wall.
_STEP = math.radians(5)
# From the wall's root to its tip, and Simpson's weights for a mean over them.
HEIGHTS = np.linspace(0, 1, 11)
HEIGHT_WEIGHTS = np.array([1, 4, 2, 4, 2, 4, 2, 4, 2, 4, 1]) / 30


@dataclass(frozen=True, eq=False)
class Metal:
    """One scroll's temperatures, as means over a revolution.

    Attributes:
        wrap_angles: Along its wall, in rad.
        gas: The gas beside the wall at each, weighted by its heat transfer, in K.
        wall: In K: a row for each of those angles, in even steps from the root to the tip.
        radii: In even steps from the plate's centre to its rim, in m.
        plate: At each of those, the mean through its thickness, in K.
        gradient: There, how fast it rises towards the gas, in K/m.
        plate_thickness: In m.
        wall_radii: From the centre to the wall at each wrap angle, in m.
        wall_areas: Of the slice of wall at each, in plan, in m².
        back_heat: What enters through the plate's back, spread evenly, in W.
        floor: The plate's face towards the gas at each of `radii`, in K.
    """

    wrap_angles: Floats
    gas: Floats
    wall: Floats
    radii: Floats
    plate: Floats
    gradient: Floats
    plate_thickness: float
    wall_radii: Floats
    wall_areas: Floats
    back_heat: float
    floor: Floats = field(default_factory=lambda: np.empty(0))


def metal_temperatures(
    scroll: Scroll,
    number: int,
    moments: Sequence[Moment],
    conductivity: float,
    plate: tuple[float, float],
    mean: float | None,
    given: WallTemperatures | None = None,
) -> Metal:
    """Find the steady temperatures of one scroll, from the gas at its walls over a revolution.

    `number` is 0 for the fixed scroll and 1 for the orbiting one. `plate` is the plate's radius and
    its thickness b, in m.

    A slice of wall with the film conductance hP per unit height and the section A is a fin with an
    adiabatic tip: T − T_gas ∝ cosh(m·(H − z)), m² = hP/(λ·A). Through its root and the floor beside
    it, it gives the plate the heat q, and λ·b·(r·T′)′/r + q + q_back = 0. Through the plate, T is a
    parabola, so its face is warmer than its mean by b·(q/3 − q_back/6)/λ.

    q_back stands for the bearings, the motor and the ambient. It makes the wetted faces' mean
    temperature, weighted by h, the chamber model's `mean`. With None it is 0.

    With a `given` table, the floor and the wall's mean over its height are the table's. Only the
    changes up the wall and through the plate are then found, and q_back balances the gas's heat.
    """
    wrap, machine = (scroll.fixed, scroll.orbiting)[number], scroll.machine
    start = wrap.outer.start_heading
    edges = np.linspace(start, wrap.end_angle, math.ceil((wrap.end_angle - start) / _STEP) + 1)
    angles = (edges[1:] + edges[:-1]) / 2
    film, heat, length, radius = np.zeros((4, len(angles)))
    for name, flank in (("inner", wrap.inner), ("outer", wrap.outer)):
        gas = np.array([moment.on_flank(number, name, angles) for moment in moments])
        steps = np.diff(flank.length(np.maximum(edges, flank.start_heading))) + 1e-12
        film += gas[..., COEFFICIENT].mean(axis=0) * steps
        heat += (gas[..., COEFFICIENT] * gas[..., TEMPERATURE]).mean(axis=0) * steps
        radius += np.abs(flank.point(np.maximum(angles, flank.start_heading))) * steps
        length += steps
    sink, radius = heat / film, radius / length
    section = wrap.thickness(angles) * length / 2
    fin = machine.height * np.sqrt(film / (conductivity * section))
    # On average, a flank has one orbit radius of open floor beside it.
    conductance = film * (machine.height * np.tanh(fin) / fin + machine.orbit_radius)

    radii = np.linspace(0, plate[0], _RINGS + 1)
    bounds = np.concatenate([[0], (radii[1:] + radii[:-1]) / 2, radii[-1:]])
    shares = np.maximum(1 - np.abs(radii[:, None] - radius) / radii[1], 0)
    # The plate beyond the channel sees the plenum.
    plenum = np.array([moment.sides[0].gas[0] for moment in moments]).mean(axis=0)
    channel = float(radius[angles > wrap.end_angle - math.pi].mean())
    outside = plenum[COEFFICIENT] * math.pi * np.diff(np.maximum(bounds, channel) ** 2)
    to_gas = shares @ conductance + outside
    from_gas = shares @ (conductance * sink) + outside * plenum[TEMPERATURE]

    between = conductivity * plate[1] * math.tau * bounds[1:-1] / radii[1]
    slopes = np.diff(np.eye(len(radii)), axis=0)
    spreading, rings = slopes.T @ (between[:, None] * slopes), math.pi * np.diff(bounds**2)
    through = plate[1] / (3 * conductivity * rings)
    # A face's film sees the heat that the plate passes it, so the mean fixes the sum of that heat.
    wetted = film * (machine.height + machine.orbit_radius)
    if given is None:
        back = 0.0
        if mean is not None:
            back = float(wetted @ (mean - sink) + outside.sum() * (mean - plenum[TEMPERATURE]))
        face = np.linalg.solve(
            spreading * (1 + through * to_gas) + np.diag(to_gas),
            from_gas + back * rings / rings.sum() + spreading @ (through * from_gas),
        )
    else:
        face, flanks = _from_table(scroll, number, given, radii, angles)
    from_face = from_gas - to_gas * face
    # This is cosh(m·(H − z))/cosh(m·H), which cannot overflow.
    decay = np.exp(-fin[:, None] * HEIGHTS) + np.exp(-fin[:, None] * (2 - HEIGHTS))
    wall = sink[:, None] + (face @ shares - sink)[:, None] * decay / decay[:, :1]
    if given is not None:
        # The wall keeps a fin's shape, from its root at the floor's temperature.
        shape, root = 1 - decay / decay[:, :1], wall[:, :1]
        wall = root + (flanks[:, None] - root) * shape / (shape @ HEIGHT_WEIGHTS)[:, None]
        back = -float(from_face.sum())
    from_back = back * rings / rings.sum()
    means = face - through * (from_face - from_back / 2)
    gradient = (from_face - from_back) / (2 * conductivity * rings)
    return Metal(angles, sink, wall, radii, means, gradient, plate[1], radius, section, back, face)


def groove_radii(scroll: Scroll, number: int, headings: Floats) -> Floats:
    """Find how far the middle of a scroll's groove lies from its centre, in m.

    `number` is 0 for the fixed scroll and 1 for the orbiting one. `headings` are the wrap angles of
    the inner flank beside the groove, in rad. They count on for a turn beyond the wrap's end.
    """
    wrap = (scroll.fixed, scroll.orbiting)[number]
    headings = np.clip(headings, wrap.inner.start_heading, wrap.end_angle + math.tau)
    # The groove holds the other wrap, the orbit and both gaps.
    width = wrap.thickness(headings) + 2 * (scroll.machine.orbit_radius + scroll.machine.flank_gap)
    half = 0.5j * np.exp(1j * headings) * width
    within, beyond = wrap.inner.point(headings) + half, wrap.outer.point(headings - math.tau) - half
    return np.asarray(np.abs(np.where(headings <= wrap.end_angle, within, beyond)))


def _from_table(
    scroll: Scroll, number: int, table: WallTemperatures, radii: Floats, angles: Floats
) -> tuple[Floats, Floats]:
    """Read one scroll's floor at these `radii`, and its wall at these wrap `angles`, in K."""
    name = ("fixed", "orbiting")[number]
    headings = np.arange(angles[0], angles[-1] + math.tau, _STEP)
    # The groove may first run towards the centre.
    outwards = np.minimum.accumulate(groove_radii(scroll, number, headings)[::-1])[::-1]
    floor = np.interp(radii, outwards, face_temperature(table, f"{name}_plate", headings))
    inner, outer = (face_temperature(table, f"{name}_{f}", angles) for f in ("inner", "outer"))
    return floor, (inner + outer) / 2
