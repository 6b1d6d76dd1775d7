"""Both scrolls' temperatures for a solved gas, and the walls that they give back to the gas.

The metal gives the pattern of the temperatures. Their mean by area stays the chamber model's own,
so its balance of friction, motor, ambient and gas holds as it does for walls of one temperature.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.materials import Materials
from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.results.performance import Performance, find_running_state, summarise
from scrollmesh.chamber.results.traces import collect_traces
from scrollmesh.chamber.running.hot_gaps import NAMES, table_headings
from scrollmesh.chamber.running.metal import HEIGHT_WEIGHTS, Metal, groove_radii, metal_temperatures
from scrollmesh.chamber.running.wall_gas import even_angles, moments
from scrollmesh.chamber.wall_means import WallProfile
from scrollmesh.geometry.scroll import Scroll

_ANGLES = 72
# Between the wrap angles of the walls' table.
_DEGREES = 4
# In K: a change of the metal's level, from which its effect on the mean is found.
_TRIAL = 10.0


@dataclass(frozen=True, eq=False)
class Warmed:
    """A solved model, and the temperatures that its gas gives the scrolls.

    Attributes:
        performance: The model's.
        metals: The fixed and the orbiting scroll's temperatures.
        pattern: How far each of `WALL_FACES` lies above the walls' mean, in K: (face, wrap angle).
            It has no faces unless the case asks for walls from conduction.
        level: That mean, in K.
    """

    performance: Performance
    metals: tuple[Metal, Metal]
    pattern: Floats
    level: float


def warm_metal(model: Model, cold: Scroll, materials: Materials | None, *, rough: bool) -> Warmed:
    """Solve a model, and find the temperatures of the `cold` machine's scrolls in its gas.

    Where the case has a table of the walls' temperatures, the scrolls take those. `rough` is
    quicker and less accurate.
    """
    turning, periodic = find_running_state(model, rough=rough)
    performance, walls = summarise(turning, periodic), model.walls
    # The metal is slow, so it feels the mean of revolutions that differ.
    traces = [collect_traces(turning, each) for each in periodic.averaged[:-1]]
    traces.append(performance.traces)
    gas = [moment for each in traces for moment in moments(turning, each, even_angles(_ANGLES))]
    drawn = cold.guide.wrap
    radius = cold.reach + cold.machine.orbit_radius + float(drawn.thickness(drawn.end_angle))
    own = walls or WallTemperatures()
    thickness = own.plate_thickness or (materials.plate_thickness if materials else None)
    plate, given = (radius, thickness or radius / 8), walls if walls and walls.is_table else None

    def solve(mean: float | None) -> tuple[Metal, Metal]:
        fixed, orbiting = (
            metal_temperatures(
                cold, k, gas, _conductivity(own, materials, name), plate, mean, given
            )
            for k, name in enumerate(NAMES)
        )
        return fixed, orbiting

    def mean_of(metals: tuple[Metal, Metal]) -> float:
        return WallProfile.of(_as_table(_headings(cold), _faces(cold, metals)), model.segments).mean

    level = performance.wall_temperature
    metals = solve(level)
    if own.is_table:
        return Warmed(performance, metals, np.empty((0, 0)), level or math.nan)
    if level is not None:
        # The metal's own mean is weighted by the heat transfer. The one by area is linear in it.
        first, second = mean_of(metals), mean_of(solve(level + _TRIAL))
        metals = solve(level + _TRIAL * (level - first) / (second - first))
    mean = mean_of(metals)
    return Warmed(performance, metals, _faces(cold, metals) - mean, mean)


def with_pattern(model: Model, cold: Scroll, pattern: Floats, level: float) -> Model:
    """Copy a model, with walls that vary by a `pattern` about a `level`, as `Warmed` has them."""
    return (
        model.with_profile(_as_table(_headings(cold), pattern + level)) if pattern.size else model
    )


def wall_table(model: Model, performance: Performance) -> WallTemperatures:
    """Give the walls with which a model was solved as a table, at the mean that it found."""
    assert model.profile is not None
    table, mean = model.profile.table, model.profile.mean
    rise = (performance.wall_temperature or mean) - mean
    faces = np.array([table.table(face)[1] for face in WALL_FACES])
    return _as_table(np.array(table.wrap_angle), (faces + rise).round(3))


def _conductivity(walls: WallTemperatures, materials: Materials | None, scroll: str) -> float:
    """The conductivity of the "fixed" or the "orbiting" scroll, in W/(m K)."""
    if walls.conductivity is not None:
        return walls.conductivity
    assert materials is not None
    return materials.of(scroll).conductivity


def _headings(scroll: Scroll) -> Floats:
    """The wrap angles of the walls' table, in rad. The plates go on for a turn beyond the wraps."""
    along = np.degrees(table_headings(scroll, _DEGREES)).round()
    return np.asarray(np.radians(np.arange(along[0], along[-1] + 361, _DEGREES)))


def _faces(scroll: Scroll, metals: tuple[Metal, Metal]) -> Floats:
    """Read each of `WALL_FACES` off the scrolls, in K: (face, wrap angle).

    A wall is one temperature through its thickness, so its two flanks are alike.
    """
    headings, found = _headings(scroll), dict[str, Floats]()
    for number, (name, metal) in enumerate(zip(NAMES, metals, strict=True)):
        flank = np.interp(headings, metal.wrap_angles, metal.wall @ HEIGHT_WEIGHTS)
        plate = np.interp(groove_radii(scroll, number, headings), metal.radii, metal.floor)
        found |= {f"{name}_inner": flank, f"{name}_outer": flank, f"{name}_plate": plate}
    return np.array([found[face] for face in WALL_FACES])


def _as_table(headings: Floats, faces: Floats) -> WallTemperatures:
    """Make a table of the walls' temperatures from (face, wrap angle), at these `headings`."""
    values: dict[str, Any] = dict(zip(WALL_FACES, map(tuple, faces.tolist()), strict=True))
    return WallTemperatures(tuple(headings.tolist()), **values)
