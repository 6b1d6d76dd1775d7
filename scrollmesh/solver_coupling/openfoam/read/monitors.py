"""Reads what the solver recorded at every time step, across restarts."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.solver_coupling.openfoam.run_folder import TIME_NAME, RunFolder
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_run import Monitor
from scrollmesh.solver_coupling.wall_parts import wall_part

_BRACKETS = str.maketrans("()", "  ")
# The folders in postProcessing. Those of an opening begin with its name.
_FOLDERS = {
    "outflow": "Flow",
    "carried": "Carried",
    "pocket_pressure": "pockets",
    "plenum_pressure": "Pressure",
    "plenum_mass": "Mass",
}


def named_monitor(run: RunFolder, name: Monitor, opening: str = "") -> Series:
    """Read a quantity that the solver recorded at every time step: see `SolvedRun.monitor`.

    `opening` names the patch, the hole, the plenum or the part of the walls. With no record, the
    series is empty.
    """
    if name == "force":
        found = read_monitor(run.path, "forces", "force*.dat")
        # The total comes first, and then the pressure's part.
        force = run.axes.from_solver(found.values[:, 3:6].reshape(-1, 3))
        return replace(found, values=force * [run.flank_scale, run.flank_scale, 1])
    if name == "pipe_end_force":
        # Its columns are the closed area, and the pressure's integral over that.
        found, low = read_monitor(run.path, "pipeEnds"), run.case.require_operation().low_pressure
        return replace(found, values=found.values.reshape(-1, 2) @ np.array([[-low], [1]]))
    if name == "lift":
        # Each row has the lift for the step that follows it.
        found = read_monitor(run.path, f"{opening}Valve")
        return replace(found, values=np.concatenate([found.values[:1, :1], found.values[:-1, :1]]))
    if name == "wall_heat":
        folders = sorted((run.path / "postProcessing").glob("*Heating"))
        walls = [
            read_monitor(run.path, each.name)
            for each in folders
            if opening in ("", wall_part(each.name.removesuffix("Heating")))
        ]
        if not walls:
            return Series(np.empty(0), np.empty((0, 1)), str(run.path / "postProcessing"))
        # A kill may leave some a step longer than others.
        shortest = min(walls, key=lambda wall: len(wall.times))
        rows = [wall.values[: len(shortest.times), :1].reshape(-1, 1) for wall in walls]
        return replace(shortest, values=np.sum(rows, axis=0))
    return read_monitor(run.path, opening + _FOLDERS.get(name, name))


def read_monitor(folder: Path, name: str, file: str = "*.dat") -> Series:
    """Read the table in a run's folder postProcessing/`name`, over all starts of the solver.

    Each start has a folder named for its time, and replaces the earlier rows from then on. `file`
    is a pattern for the file's name. With no such file, the series is empty.
    """
    source, rows = folder / "postProcessing" / name, np.empty((0, 1))
    attempts = (path for path in source.glob("*") if TIME_NAME.fullmatch(path.name))
    for attempt in sorted(attempts, key=lambda p: float(p.name)):
        for path in sorted(attempt.glob(file))[-1:]:
            # A kill may leave the last line unfinished.
            lines = path.read_text().translate(_BRACKETS).split("\n")[:-1]
            table = [line.split() for line in lines if line and line[0] != "#"]
            if table:
                new = np.array([[_number(word) for word in row] for row in table])
                rows = _join(rows if rows.size else new[:0], new, float(attempt.name))
    return Series(rows[:, 0], rows[:, 1:], str(source))


def _join(earlier: Floats, later: Floats, start: float) -> Floats:
    """Join the rows of two starts of the solver at the time `start`. Column 0 holds the time.

    The solver writes a step's fields before its monitors. A kill between the two loses the row at
    `start`, so that row is then interpolated.
    """
    earlier, later = (
        earlier[earlier[:, 0] < start * (1 + 1e-9)],
        later[later[:, 0] > start * (1 + 1e-9)],
    )
    if not (len(earlier) and len(later)) or earlier[-1, 0] > start * (1 - 1e-8):
        return np.vstack([earlier, later])
    before, after = earlier[-1], later[0]
    share = (start - before[0]) / (after[0] - before[0])
    return np.vstack([earlier, before + share * (after - before), later])


def _number(word: str) -> float:
    """Read a word of a table as a number. A patch's name becomes NaN."""
    return np.nan if word[0].isalpha() else float(word)
