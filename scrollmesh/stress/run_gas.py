"""A solved run's gas on each cell of a scroll's faces, laid over the chamber model's.

The run's faces slide along the walls, so they are placed by where they are, and not by number.
"""

from typing import NamedTuple

import numpy as np
import shapely

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, dot, nearest
from scrollmesh.chamber.running.wall_gas import PRESSURE, Moment
from scrollmesh.geometry.chambers.table import channel_outlines
from scrollmesh.solver_coupling.solved_run import WallFaces
from scrollmesh.stress.model_gas import GasMapper
from scrollmesh.stress.surfaces import SPOTS, WALLS, Surface, within

Gases = dict[str, Floats]


class RunGas(NamedTuple):
    """Each scroll's gas at one written time, and how its axial force differs from the solver's."""

    gases: list[Gases]
    # In N: that on the tips and the strips of plate where the mesh has no gas.
    unsolved: float
    # In N: under a hole, a mesh with tip gaps loads the orbiting tip from the gap and the pipe.
    twice: float


def map_run(
    mappers: tuple[GasMapper, GasMapper],
    moment: Moment,
    walls: dict[str, WallFaces],
    *,
    has_gaps: bool,
) -> RunGas:
    """Map a run's wall faces at one time onto the load cells of both scrolls.

    A mesh with no tip gaps has no gas over the tips, so those are filled as the model's are.
    `moment` is the chamber model's gas at that time, which gives the temperature and the heat
    transfer where the run has none. `has_gaps` says whether the run has tip gaps.
    """
    scroll, gases = mappers[0].scroll, [mapper.map_gas(moment) for mapper in mappers]
    for mapper, gas, name in zip(mappers, gases, ("fixed", "orbiting"), strict=True):
        for values in gas.values():
            values[:, PRESSURE] = mapper.low_pressure
        _map_walls(mapper.surface, gas, _own(mapper, moment.angle, walls[f"{name}_wall"]))

    def on_flank(number: int, face: str, headings: Floats) -> Floats:
        surface = mappers[number].surface
        wall, along = surface.walls[face], getattr(surface.wrap, face).length(headings)
        columns = np.searchsorted(wall.lengths[1:-1], along)
        return np.asarray(gases[number][face][(columns + 1) * (len(wall.levels) - 1) - 1])

    angles = np.array([moment.angle])
    channel = channel_outlines(scroll, angles, scroll.each_side(lambda s: s.mouth(angles)), 1000)[0]
    for mapper, gas, name in zip(mappers, gases, ("fixed", "orbiting"), strict=True):
        faces, flat = mapper.surface.faces, _own(mapper, moment.angle, walls[f"{name}_flat"])
        covered, under = mapper.under_tip(moment.angle, on_flank)
        gas["plate"][covered], gas["tip"] = under, mapper.tip(on_flank)
        is_tip = flat.heights[:, 0] > scroll.machine.height / 2
        centres = faces["plate"].centres
        placed = scroll.offset(moment.angle) - centres if mapper.surface.number else centres
        # A coarse mesh's chords leave a little of the channel out.
        wet = within(channel, placed) | covered | (scroll.housing is not None)
        is_open = ~covered | has_gaps
        _map_flat(gas["plate"], centres, flat, ~is_tip, is_open, wet & is_open)
        tips = np.full(len(gas["tip"]), has_gaps)
        _map_flat(gas["tip"], faces["tip"].centres, flat, is_tip, tips, tips)
    holes = _own(mappers[1], moment.angle, walls["holes"])
    return _with_holes(mappers[1], gases, flat, holes, has_gaps=has_gaps)


def _with_holes(
    mapper: GasMapper, gases: list[Gases], floor: WallFaces, holes: WallFaces, *, has_gaps: bool
) -> RunGas:
    """Give the orbiting tip a pipe's gas where it passes under a hole, and find the force errors.

    `mapper` is the orbiting scroll's, and `gases[1]` is changed in place. `floor` has the run's
    faces on that scroll's plate and tip, and `holes` those at the pipes' ends. The result adds the
    axial force that the run's mesh lacks, and that which it counts twice.
    """
    faces, gas, low = mapper.surface.faces, gases[1], mapper.low_pressure
    spots = {name: faces[name].spots for name in ("plate", "tip")}
    gases_at = {name: gas[name].repeat(SPOTS, axis=0) for name in spots}
    every = np.ones(spots["tip"].size, bool)
    under = _map_flat(
        gases_at["tip"], spots["tip"], holes, np.ones(len(holes.gas), bool), every, ~every
    )
    if has_gaps:
        forces = (gas["tip"][:, PRESSURE] - low) * faces["tip"].areas
        unsolved, twice = 0.0, float(forces.repeat(SPOTS)[under].sum() / SPOTS)
    else:
        unsolved = twice = 0.0
        meshed = shapely.union_all([*_quads(floor.plan), *_quads(holes.plan)])
        for name, at in spots.items():
            forces = (gases_at[name][:, PRESSURE] - low) * faces[name].areas.repeat(SPOTS) / SPOTS
            unsolved += float(forces[~shapely.contains_xy(meshed, at.real, at.imag)].sum())
    gas["tip"] = gases_at["tip"].reshape(-1, SPOTS, 3).mean(axis=1)
    return RunGas(gases, unsolved, twice)


def _quads(plan: Points) -> list[shapely.Polygon]:
    """Make a polygon of each face, from its corners as x + iy: (face, corner)."""
    return list(np.asarray(shapely.polygons(np.stack([plan.real, plan.imag], axis=-1))))


def _own(mapper: GasMapper, angle: float, faces: WallFaces) -> WallFaces:
    """Move faces from the machine's frame into the frame of this scroll's own drawing."""
    scroll = mapper.scroll
    if mapper.surface.number:
        return WallFaces(scroll.offset(angle) - faces.plan, faces.heights, faces.gas)
    return WallFaces(faces.plan, scroll.machine.height - faces.heights, faces.gas)


def _map_walls(surface: Surface, gas: Gases, faces: WallFaces) -> None:
    """Map a flank's faces onto its load cells, by overlapping area so that no force is lost.

    `faces` are the run's, in this scroll's own frame. `gas` is changed in place, and keeps its
    values where no face lies.
    """
    outer, inner, end = (surface.walls[name] for name in WALLS)
    loop = np.concatenate([outer.plan[:0:-1], inner.plan, end.plan[1:]])
    marks = np.append(0, np.cumsum(np.abs(np.diff(loop))))
    along = _along(loop, marks, faces.plan.ravel()).reshape(faces.plan.shape)
    # A face may span the seam of the loop.
    along += marks[-1] * (along.max(axis=1, keepdims=True) - along > marks[-1] / 2)
    spans, columns = np.unique(_ranges(along), axis=0, return_inverse=True)
    bands, layers = np.unique(_ranges(faces.heights), axis=0, return_inverse=True)
    table, present = np.zeros((len(spans), len(bands), 3)), np.zeros((len(spans), len(bands), 3))
    table[columns, layers], present[columns, layers] = (
        np.nan_to_num(faces.gas),
        ~np.isnan(faces.gas),
    )
    wide = _overlaps(marks, spans) + _overlaps(marks + marks[-1], spans)
    high = _overlaps(outer.levels, bands)
    given, share = (
        np.einsum("as,sbk,lb->alk", wide, t, high, optimize=True) for t in (table, present)
    )
    first, second = len(outer.plan) - 1, len(outer.plan) + len(inner.plan) - 2
    for name, rows in zip(
        WALLS, (np.s_[first - 1 :: -1], np.s_[first:second], np.s_[second:]), strict=True
    ):
        gas[name] += given[rows].reshape(-1, 3) - share[rows].reshape(-1, 3) * gas[name]


def _along(loop: Points, marks: Floats, points: Points) -> Floats:
    """Find the length along the polyline `loop` to its nearest point to each of `points`, in m.

    `marks` is the length to each of its corners. All points are x + iy.
    """
    steps, fine = np.diff(loop), np.linspace(0, 1, 9)[1::2]
    edge: Ints = nearest((loop[:-1, None] + steps[:, None] * fine).ravel(), points) // len(fine)
    return np.asarray(marks[edge] + dot(steps[edge], points - loop[edge]) / np.abs(steps[edge]))


def _ranges(corners: Floats) -> Floats:
    """Return the least and the greatest value in each row, rounded so that like rows match."""
    return np.column_stack([corners.min(axis=1), corners.max(axis=1)]).round(10)


def _overlaps(marks: Floats, spans: Floats) -> Floats:
    """Find the share of each cell between two marks that each span covers, as (cell, span).

    `marks` are the cells' rising edges along a line, and `spans` has rows of start and end.
    """
    shared = np.minimum(marks[1:, None], spans[:, 1]) - np.maximum(marks[:-1, None], spans[:, 0])
    return np.asarray(np.maximum(shared, 0) / np.diff(marks)[:, None])


def _map_flat(
    gas: Floats, centres: Points, faces: WallFaces, chosen: Bools, allowed: Bools, required: Bools
) -> Bools:
    """Copy the gas of a run's faces on a plate or a tip into `gas`. Mark the cells that took any.

    `gas` is (cell, 3), for the load cells at `centres`. `chosen` is a mask of the faces to use. An
    `allowed` cell takes the face that contains it, and if it is also `required` and has none, the
    nearest. A face's NaN leaves the cell's value as it is.
    """
    plan, values = faces.plan[chosen], faces.gas[chosen]
    found = np.full(len(centres), -1)
    if len(plan):
        middle = plan.mean()
        near = np.flatnonzero(np.abs(centres - middle) <= np.abs(plan - middle).max())
        spots = shapely.points(np.column_stack([centres.real, centres.imag])[near])
        quad, cell = shapely.STRtree(np.asarray(spots)).query(_quads(plan), "intersects")
        found[near[cell]] = quad
        left = required & (found < 0)
        found[left] = nearest(plan.mean(axis=1), centres[left])
    taken = allowed & (found >= 0)
    gas[taken] = np.where(np.isnan(values[found[taken]]), gas[taken], values[found[taken]])
    return np.asarray(taken)
