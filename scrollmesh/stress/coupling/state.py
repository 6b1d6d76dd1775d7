"""What passes from the metal to the gas, and how its next guess is made."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.chamber.running.hot_gaps import Growth, hot_scroll
from scrollmesh.chamber.running.metal import HEIGHTS
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.stress.offset_tables import rounded

# In m and in K: how far another pass may still move any gap, and any wall's temperature.
SETTLED_GAP, SETTLED_TEMPERATURE = 0.2e-6, 0.2
# How many earlier passes count in the next guess.
_MEMORY = 3


@dataclass(frozen=True, eq=False)
class State:
    """The running gaps and the walls' temperatures.

    Attributes:
        headings: The wrap angles of both tables, in rad.
        growth: How much wider than cold the gaps are, in m: (gap, heading). The rows are both
            sides' flank gaps as means over the height, and then both wraps' tip gaps.
        walls: The temperatures of `WALL_FACES`, in K: (face, heading).
        level: Each scroll's mean temperature, weighted by its faces' heat transfer, in K.
    """

    headings: Floats
    growth: Floats
    walls: Floats
    level: float

    @classmethod
    def of(cls, growth: Growth, walls: Floats, level: float) -> "State":
        """Make the state that has this `growth`, with the flanks' averaged over the height."""
        return cls(growth.headings, np.vstack([growth.mean_flanks, growth.tips]), walls, level)

    def warmer(self, rise: float) -> "State":
        """Copy the state with all walls warmer by `rise`, in K."""
        return replace(self, walls=self.walls + rise, level=self.level + rise)

    def change_to(self, other: "State") -> tuple[float, float]:
        """The largest difference from another state in any gap, in m, and at any wall, in K."""
        gap, wall = np.abs(other.growth - self.growth), np.abs(other.walls - self.walls)
        return float(gap.max()), float(wall.max())

    def running_case(self, case: Case, cold: Scroll) -> Case:
        """Give the `case` of the `cold` machine these gaps and walls, in place of its materials.

        A gap that would close is left only just open.
        """
        flanks = self.growth[:2, :, None].repeat(len(HEIGHTS), axis=2)
        offsets = hot_scroll(cold, Growth(self.headings, flanks, self.growth[2:])).machine.offsets
        assert offsets is not None
        faces: dict[str, Any] = dict(
            zip(WALL_FACES, map(tuple, self.walls.round(4).tolist()), strict=True)
        )
        return replace(
            case,
            machine=replace(case.machine, offsets=rounded(offsets)),
            walls=WallTemperatures(tuple(self.headings.tolist()), **faces),
            chamber=replace(case.chamber, wall_temperature=None),
            cfd=replace(case.cfd, wall_temperature=None),
            materials=None,
        )


def is_settled(gap: float, temperature: float) -> bool:
    """Whether changes of a `gap` in m and of a `temperature` in K are small enough to stop at."""
    return gap < SETTLED_GAP and temperature < SETTLED_TEMPERATURE


class Mixer:
    """Guesses the state that a pass would give back unchanged, by the method of Anderson (1965).

    The guess is the blend of the last answers whose blended change is least, in the sense of least
    squares, and in units of the two tolerances.
    """

    def __init__(self) -> None:
        self._answers: list[Floats] = []
        self._changes: list[Floats] = []

    def guess(self, given: State, found: State) -> State:
        """Return the next guess, after a pass has `found` a state from the one `given`."""
        gaps, walls = found.growth - given.growth, found.walls - given.walls
        change = np.append(gaps / SETTLED_GAP, walls / SETTLED_TEMPERATURE)
        answer = np.concatenate([found.growth.ravel(), found.walls.ravel(), [found.level]])
        self._answers = [*self._answers[-_MEMORY:], answer]
        self._changes = [*self._changes[-_MEMORY:], change]
        weights = np.linalg.lstsq(np.diff(self._changes, axis=0).T, change, rcond=1e-4)[0]
        answer = answer - weights @ np.diff(self._answers, axis=0)
        growth, walls = np.split(answer[:-1].reshape(-1, len(found.headings)), [len(gaps)])
        return State(found.headings, growth, walls, float(answer[-1]))
