"""Solves the CFD for a running case, and finds how its loads differ from the chamber model's.

That difference changes far less with the gaps and the walls than either model's loads do. So it is
added to the model's loads, and gas and metal settle with the cheap model between two CFD runs.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.progress import Progress
from scrollmesh._support.results.staging import result_kind
from scrollmesh.case import Case
from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.chamber.running.wall_gas import PRESSURE, even_angles
from scrollmesh.chamber.solving import build_model
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.gas import like_the_cfd, solver_gas
from scrollmesh.solver_coupling.solved_run import HeatedFaces, SolvedRun
from scrollmesh.solver_coupling.solver import open_run, run_foam_case, write_foam_case
from scrollmesh.stress.coupling.cell_loads import WettedFaces
from scrollmesh.stress.coupling.gas_side import Correction, SolvedGas
from scrollmesh.stress.coupling.state import SETTLED_GAP, SETTLED_TEMPERATURE
from scrollmesh.stress.loads import last_revolution
from scrollmesh.stress.recess_faces import FLOOR
from scrollmesh.stress.run_gas import map_run
from scrollmesh.stress.surfaces import WALLS


@dataclass(frozen=True)
class CfdRunner:
    """Exports and solves CFD runs, with the arguments of `run_foam_case`."""

    cores: int | None
    openfoam: str | os.PathLike[str] | None
    progress: Progress | None
    notify: Callable[[str], None]

    def solve(self, case: Case, folder: Path, before: SolvedRun | None) -> SolvedRun:
        """Solve a running `case` in `folder` until it is periodic, or go on with the run there.

        It has the grid's counts of the run `before`, so that a change of grid does not pass for one
        of the gaps. It starts from the chamber model: the last run's fields do not fit its films.
        """
        if result_kind(folder) is None:
            if before is not None:
                grid = before.grid()
                case = replace(case, mesh=replace(case.mesh, along=grid.along, across=grid.across))
            for warning in write_foam_case(case, folder).warnings:
                self.notify(warning)
        run_foam_case(
            folder,
            cores=self.cores,
            openfoam=self.openfoam,
            progress=self.progress,
            notify=self.notify,
        )
        return open_run(folder)


def is_alike(first: Case, second: Case) -> bool:
    """Whether two running cases agree to a tenth of the tolerances, as after rounding elsewhere."""
    for tables, faces, tolerance in (
        (
            (first.machine.offsets, second.machine.offsets),
            (*FLANK_OFFSETS, *TIP_OFFSETS),
            SETTLED_GAP,
        ),
        ((first.walls, second.walls), WALL_FACES, SETTLED_TEMPERATURE),
    ):
        if tables[0] is None or tables[1] is None:
            return False
        for face in faces:
            angles, values = tables[0].table(face)
            if np.abs(np.interp(angles, *tables[1].table(face)) - values).max() > tolerance / 10:
                return False
    return True


def find_correction(run: SolvedRun, faces: WettedFaces, count: int) -> Correction:
    """Subtract the chamber model's loads from a run's, for the same gas, gaps and walls.

    The pressures are for `count` even crank angles. Each takes the nearest written time.
    """
    case, low = run.case, faces.mappers[0].low_pressure
    assert case.walls is not None
    gas = SolvedGas(build_model(like_the_cfd(case, solver_gas(case.require_operation()))))
    writes, angles = last_revolution(run)
    rows = np.abs(np.exp(1j * angles) - np.exp(1j * even_angles(count))[:, None]).argmin(axis=1)
    pressed = []
    for write, moment in zip(writes[rows], gas.moments(angles[rows])[-1], strict=True):
        walls = run.wall_faces(int(write))
        mapped = map_run(faces.mappers, moment, walls, has_gaps=case.cfd_has_tip_gaps)
        pressed.append(faces.joined(moment.angle, mapped.gases))
    pressures, fluxes, solved = [], [], mean_fluxes(run, faces, writes, angles)
    for k, (own, temperatures) in enumerate(
        zip(gas.loads(faces, angles[rows]), faces.temperatures(case.walls), strict=True)
    ):
        pressures.append(np.array([each[k][:, PRESSURE] for each in pressed]) - low - own.pressures)
        fluxes.append(own.into_gas(temperatures) - solved[k])
    return Correction(pressures, fluxes)


def mean_fluxes(run: SolvedRun, faces: WettedFaces, writes: Ints, angles: Floats) -> list[Floats]:
    """Find a run's mean heat flux from each cell of both scrolls into the gas, in W/m².

    The mean is over these `writes`, at their crank `angles`. No heat is lost in the mapping.
    """
    sums, count = [np.zeros(len(cells.areas)) for cells in faces.cells], 0
    for write, angle in zip(writes.tolist(), angles, strict=True):
        if (channel := run.heated_faces(write)) is None:
            continue
        count, offset = count + 1, faces.mappers[0].scroll.offset(angle)
        for found, others in ((channel, WALLS), (_shared(run.film_faces(write)), ("tip",))):
            if found is None:
                continue
            plan = np.where(found.is_orbiting, offset - found.middles, found.middles)
            for number, is_own in enumerate((~found.is_orbiting, found.is_orbiting)):
                for names, chosen in (
                    (("plate", FLOOR), found.is_plate),
                    (others, ~found.is_plate),
                ):
                    heats = (found.flux * found.areas)[is_own & chosen]
                    sums[number] += faces.spread(number, names, plan[is_own & chosen], heats)
    if count < 0.9 * len(writes):
        raise JobError(f"{run.path} lacks its walls' heat flux. Remove that folder, and run again.")
    return [total / count for total in sums]


def _shared(film: HeatedFaces | None) -> HeatedFaces | None:
    """Give both walls of each of a film's cells half of the heat that its gas takes.

    That leaves out what one scroll conducts to the other. Their backs keep them at one level, so
    they would only drive that heat round in a circle.
    """
    if film is None:
        return None
    cells = np.unique(film.cells, return_inverse=True)[1]
    heats, areas = np.bincount(cells, film.flux * film.areas), np.bincount(cells, film.areas)
    return replace(film, flux=(heats / areas)[cells])
