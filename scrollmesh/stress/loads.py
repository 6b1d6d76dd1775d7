"""The pressure and the heat transfer on both scrolls, from the chamber model or a solved run."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, dot
from scrollmesh._support.progress import Progress
from scrollmesh.case import Case, load_case
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.running.wall_gas import Moment, even_angles, moments
from scrollmesh.chamber.solving import solve_model
from scrollmesh.errors import InputError
from scrollmesh.exporters.solids.parts import plate_size
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.gas import like_the_cfd, solver_gas
from scrollmesh.solver_coupling.reduction.history import History
from scrollmesh.solver_coupling.solved_run import SolvedRun
from scrollmesh.solver_coupling.solver import open_run
from scrollmesh.stress.face_loads import FaceLoads, gather
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.model_gas import GasMapper
from scrollmesh.stress.recess_faces import cut_recess
from scrollmesh.stress.run_gas import Gases, map_run
from scrollmesh.stress.surfaces import draw_surface, thinnest

FORCES = ("axial", "radial", "tangential")
# The means take at least this many crank angles, and it is the default.
_STEPS = 36
# Cells times crank angles, on one plate: more would take gigabytes.
_MOST_VALUES = 2e7
_GOOD_SUM = 0.005


@dataclass(frozen=True, eq=False)
class Loads:
    """The gas's loads on both scrolls.

    Forces are those on the orbiting scroll beyond the low pressure's, with a row for each crank
    angle, and the axial, radial and tangential one in it, in N. Their signs are those of `Traces`.

    Attributes:
        case: The machine.
        source: "chamber" or "cfd".
        frame: "solids" or "drawing".
        angles: The crank angles, rising, in rad.
        fixed: Its faces by name: "outer", "inner", "end", "tip" and "plate".
        orbiting: Likewise. A recess adds "recess_floor" and "recess_wall".
        forces: The sums of these pressures.
        source_forces: Those that the model or the solver gave.
        unsolved_forces: The part of `forces` where a run's mesh has no gas: over tips with no
            gap, and between its chords and the true walls.
        warnings: Sentences on anything that may mislead.
    """

    case: Case
    source: str
    frame: str
    angles: Floats
    fixed: dict[str, FaceLoads]
    orbiting: dict[str, FaceLoads]
    forces: Floats
    source_forces: Floats
    unsolved_forces: Floats
    warnings: tuple[str, ...]

    @property
    def force_errors(self) -> dict[str, float]:
        """How far each sum of pressures is from the source's force at worst, over its peak."""
        misses = np.abs(self.forces - self.unsolved_forces - self.source_forces).max(axis=0)
        peaks = np.maximum(np.abs(self.source_forces).max(axis=0), 1e-30)
        return dict(zip(FORCES, (misses / peaks).tolist(), strict=True))

    def summary(self) -> dict[str, object]:
        """Give all figures but the faces' as plain values, for JSON."""
        scrolls = {"fixed": self.fixed, "orbiting": self.orbiting}
        return {
            "source": self.source,
            "frame": self.frame,
            "angles": self.angles.tolist(),
            "low_pressure": self.case.require_operation().low_pressure,
            "cells": {k: sum(len(f.areas) for f in faces.values()) for k, faces in scrolls.items()},
            **{
                name: dict(zip(FORCES, getattr(self, name).T.tolist(), strict=True))
                for name in ("forces", "source_forces", "unsolved_forces")
            },
            "force_errors": self.force_errors,
            "warnings": self.warnings,
        }


class _Cycle(NamedTuple):
    """Both scrolls' gas at each angle that is shown, and at those of the means."""

    angles: Floats
    shown: list[list[Gases]]
    whole: list[list[Gases]]
    whole_angles: Floats
    forces: Floats
    # The axial force on faces where the source has no gas.
    unsolved: Floats | float
    warnings: tuple[str, ...]


def find_loads(
    source: Case | str | os.PathLike[str],
    *,
    steps: int | None = None,
    size: float | None = None,
    frame: str = "solids",
    progress: Progress | None = None,
) -> Loads:
    """Find the pressure on each scroll at each crank angle, and the cycle's mean heat transfer.

    Args:
        source: A case or its file, for the chamber model, or the folder of a solved run.
        steps: How many crank angles, evenly from 0, for a case. By default 36. A run has its own.
        size: Of a cell, in m. By default a third of the wall's thickness or the channel's width.
        frame: "solids" puts each scroll where `write_solids` does at crank angle 0. "drawing" moves
            both into the frame of `machine.points`.
        progress: Called with the crank angles done, and their number.

    Returns:
        The loads on each face, and their sums beside the source's forces.

    Raises:
        InputError: An argument is wrong, or the run has no results or has layout "pocket".
        JobError: The chamber model found no periodic state, or the run's files are damaged.
    """
    run = None
    if isinstance(source, Case):
        case = source
    elif Path(source).is_dir():
        run = open_run(source)
        case = run.case
    else:
        case = load_case(source)
    if steps is not None and run is not None:
        raise InputError("--steps: a run has the crank angles that it wrote. Leave this out.")
    if steps is not None and not 1 <= steps <= 720:
        raise InputError(f"--steps: {steps} is out of range. Give from 1 to 720.")
    scroll, low = case_scroll(case), case.require_operation().low_pressure
    stands, report = Stand.both(scroll, frame), progress or (lambda done, total: None)
    radius = plate_size(scroll, None)[0]
    size = cell_size(scroll, radius, size, max(steps or 0, _STEPS))
    fixed, orbiting = (
        GasMapper(scroll, draw_surface(scroll, k, radius, size), low) for k in (0, 1)
    )
    mappers = fixed, orbiting
    if run is None:
        cycle = _from_model(case, mappers, steps or _STEPS, report)
    else:
        cycle = _from_run(run, mappers, report)
    meshes = [mapper.surface.faces for mapper in mappers]
    if (recessed := cut_recess(scroll, orbiting.surface, size)) is not None:
        meshes[1] = recessed.faces
        # `shown` holds some of the same lists, so it changes too.
        for angle, gases in zip(cycle.whole_angles, cycle.whole, strict=True):
            gases[1] = recessed.gases(angle, gases[1])
    faces = [
        {
            name: gather(
                stands[k],
                face,
                *([gases[k][name] for gases in each] for each in (cycle.shown, cycle.whole)),
            )
            for name, face in meshes[k].items()
        }
        for k in (0, 1)
    ]
    plan, rise = stands[1].own_vectors(
        np.sum([face.forces(low) for face in faces[1].values()], axis=0)
    )
    unsolved = np.zeros((len(cycle.angles), len(FORCES)))
    unsolved[:, 0] = cycle.unsolved
    loads = Loads(
        case,
        "chamber" if run is None else "cfd",
        frame,
        cycle.angles,
        faces[0],
        faces[1],
        _components(scroll, cycle.angles, np.column_stack([-plan.real, -plan.imag, rise])),
        cycle.forces,
        unsolved,
        cycle.warnings,
    )
    return replace(loads, warnings=(*loads.warnings, *_warnings(loads, scroll)))


def cell_size(scroll: Scroll, radius: float, size: float | None, steps: int) -> float:
    """Choose the size of a load cell in m, or refuse a given one that is out of range.

    `size` is the user's, or None. `radius` is the plate's, and `steps` counts the crank angles.
    Together they limit how small a cell may be.
    """
    least, most = radius * math.sqrt(7.3 * steps / _MOST_VALUES), thinnest(scroll)
    if size is None:
        return min(max(min(most, scroll.machine.channel_width) / 3, radius / 100, least), most)
    if size > most:
        raise InputError(
            f"--size is above the wall's thickness. Make it {bound(most, MM, upper=True)}."
        )
    if not size >= least:
        raise InputError(f"--size gives too many cells. Make it {bound(least, MM, upper=False)}.")
    return size


def _components(scroll: Scroll, angles: Floats, vectors: Floats) -> Floats:
    """Split a force (x, y, z) at each crank angle into axial, radial and tangential parts.

    The rows of the result are (axial, radial, tangential). Axial is along −z, radial is towards the
    shaft, and tangential is against the orbit's motion as the crank angle rises.
    """
    outwards, force = (
        scroll.offset(angles) / scroll.machine.orbit_radius,
        np.asarray(vectors @ [1, 1j, 0], dtype=complex),
    )
    return np.column_stack([-vectors[:, 2], -dot(force, outwards), dot(force, 1j * outwards)])


def _moments(model: Model, result: Performance, angles: Floats) -> list[Moment]:
    """Sample the chamber model's `result` for each chamber's gas and extent at these crank angles.

    The heat transfer is for the speed that it solved for.
    """
    turning = model.changed(operation=replace(model.operation, speed=result.speed))
    return moments(turning, result.traces, angles)


def _from_model(
    case: Case, mappers: tuple[GasMapper, GasMapper], steps: int, progress: Progress
) -> _Cycle:
    """Solve the chamber model, and map its gas onto both scrolls.

    The pressures are kept at `steps` even crank angles. The means use at least 36.
    """
    (model, result), every, whole = solve_model(case), math.ceil(_STEPS / steps), []
    whole_angles = even_angles(steps * every)
    for moment in _moments(model, result, whole_angles):
        whole.append([mapper.map_gas(moment) for mapper in mappers])
        progress(len(whole), steps * every)
    angles, traces = even_angles(steps), result.traces
    forces = [traces.sample(angles, getattr(traces, f"{name}_force")) for name in FORCES]
    return _Cycle(
        angles, whole[::every], whole, whole_angles, np.column_stack(forces), 0.0, result.warnings
    )


def last_revolution(run: SolvedRun) -> tuple[Ints, Floats]:
    """List the writes of a run's last revolution, and their crank angles in rad, which rise."""
    schedule, writes = run.schedule, run.recorded_writes()
    numbers = np.array([n for n in writes if n > max(writes) - schedule.distinct_writes])
    turned = np.degrees([schedule.angle(n * schedule.write_time) for n in numbers]).round(9) % 360
    return numbers[turned.argsort()], np.radians(np.sort(turned))


def _from_run(run: SolvedRun, mappers: tuple[GasMapper, GasMapper], progress: Progress) -> _Cycle:
    """Map the gas of a run's last revolution onto both scrolls."""
    schedule, case = run.schedule, run.case
    if not schedule.periodic:
        raise InputError(f'{run.path} has layout "pocket", and loads need a whole machine.')
    numbers, angles = last_revolution(run)
    history = History(run, numbers.max() * schedule.write_time)
    model, result = solve_model(like_the_cfd(case, solver_gas(case.require_operation())))
    found = []
    for number, moment in zip(numbers, _moments(model, result, angles), strict=True):
        walls = run.wall_faces(int(number))
        found.append(map_run(mappers, moment, walls, has_gaps=case.cfd_has_tip_gaps))
        progress(len(found), len(numbers))
    whole, unsolved = [each.gases for each in found], np.array([each.unsolved for each in found])
    steps = np.abs(history.forces.times - numbers[:, None] * schedule.write_time).argmin(axis=1)
    forces = _components(history.scroll, angles, history.forces.values[steps])
    forces[:, 0] -= [each.twice for each in found]
    warnings, change = [], history.periodicity()
    if len(numbers) < schedule.distinct_writes:
        warnings.append("The run lacks a part of a revolution, so its means are over the rest.")
    elif change is None or change > case.cfd.tolerance:
        warnings.append("The run is not yet periodic, so its loads may still change.")
    if case.recess is not None:
        warnings.append(
            "The floor and the wall of the recess have the mean of the gas over its opening, and "
            "not the run's own values in the recess."
        )
    if not case.cfd_is_heated:
        warnings.append(
            "The run's walls are adiabatic, so the heat-transfer coefficients are the chamber "
            "model's. Set cfd.wall_temperature for the solver's own."
        )
    return _Cycle(angles, whole, whole, angles, forces, unsolved, tuple(warnings))


def _warnings(loads: Loads, scroll: Scroll) -> list[str]:
    """Warn of pressures that do not sum to the forces, and of a mirrored frame."""
    found = [
        f"The pressures sum to the {name} force only within {error:.1%}."
        for name, error in loads.force_errors.items()
        if error > _GOOD_SUM
    ]
    if scroll.placement.mirrored and loads.frame == "solids":
        found.append(
            "The loads fit the solids, which are the mirror image of machine.points. "
            "For wraps that wind as they were drawn, use --frame drawing."
        )
    return found
