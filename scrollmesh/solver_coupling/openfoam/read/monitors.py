"""Reads what the solver recorded at every time step, across restarts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.solver_coupling.openfoam.run_folder import TIME_NAME

_BRACKETS = str.maketrans("()", "  ")


@dataclass(frozen=True, eq=False)
class Series:
    """Row k holds the values at the end of the step from times[k − 1] to times[k]."""

    times: Floats
    values: Floats

    def within(self, start: float, end: float) -> "Series":
        slack = 1e-7 * (end - start)
        inside = (self.times > start + slack) & (self.times < end + slack)
        return Series(self.times[inside], self.values[inside])

    def mean(self, start: float, end: float) -> Floats:
        """Each step counts with its last value, as in the solver's own implicit balance."""
        steps = self.within(start, end)
        return np.asarray(np.diff(steps.times, prepend=start) @ steps.values / (end - start))

    def at(self, time: float) -> Floats:
        return np.asarray(self.values[np.abs(self.times - time).argmin()])


def read_monitor(folder: Path, name: str, file: str = "*.dat") -> Series:
    """Each attempt has a folder named for its start, and overrules the earlier ones from then."""
    rows = np.empty((0, 0))
    attempts = (
        p for p in (folder / "postProcessing" / name).glob("*") if TIME_NAME.fullmatch(p.name)
    )
    for attempt in sorted(attempts, key=lambda p: float(p.name)):
        for path in sorted(attempt.glob(file))[-1:]:
            # A kill may leave the last line unfinished.
            lines = path.read_text().translate(_BRACKETS).split("\n")[:-1]
            table = [line.split() for line in lines if line and line[0] != "#"]
            if table:
                new = np.array([[_number(word) for word in row] for row in table])
                kept = rows[rows[:, 0] < float(attempt.name) * (1 + 1e-9)] if rows.size else new[:0]
                rows = np.vstack([kept, new[new[:, 0] > float(attempt.name) * (1 + 1e-9)]])
    return Series(rows[:, 0], rows[:, 1:]) if rows.size else Series(np.empty(0), np.empty((0, 0)))


def _number(word: str) -> float:
    """NaN for a patch's name."""
    return np.nan if word[0].isalpha() else float(word)
