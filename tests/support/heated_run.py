"""A made-up run whose walls pass a known heat."""

import math
from dataclasses import dataclass, field

import numpy as np
from made_up_run import CASE, FRAMES, MadeUpRun

from scrollmesh import load_example
from scrollmesh.meshgen.boundaries import boundaries
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_run import HeatedFaces

WALL = 300.0


@dataclass
class HeatedRun(MadeUpRun):
    """Each face passes its surface's `films` times its difference from the gas's mean.

    The gas is 10 K warmer by one plate than that mean, and 10 K colder by the other. The mean is
    `temperature`, plus `swing` times the sine of the crank angle.
    """

    # In W/(m² K): the fixed wrap's inner and outer flank, the orbiting wrap's, and the two plates.
    films: tuple = (100, 200, 300, 400, 50, 70)
    swing: float = 0.0
    # What the monitors have beyond the faces' sum: for each part, W as a function of revolutions.
    further: dict = field(default_factory=dict)
    # The writes that have no heat flux.
    lacking: tuple = ()

    def __post_init__(self):
        super().__post_init__()
        self.case = load_example("air-expander", CASE | {"cfd.wall_temperature": f"{WALL} K"})
        groups = boundaries(self.mesh)
        names = "fixedFlank", "orbitingFlank", "fixedPlate", "orbitingPlate"
        self.walls = np.repeat(range(4), [len(groups[name]) for name in names])
        self.owners, self.corners = (
            np.concatenate([getattr(groups[name], key) for name in names])
            for key in ("owners", "points")
        )
        # Side 2's rows come first. They have the fixed wrap's outer flank.
        first = self.owners < self.mesh.middle * self.mesh.across * self.mesh.channel.layers
        self.surfaces = np.choose(self.walls, [1 * first, 3 - first, 4, 5])
        # The heat of flanks and plates in each step of a revolution.
        frames = (self._faces(self._angle(frame + 1)) for frame in range(FRAMES))
        self.sums = np.array([np.bincount(f.is_plate, f.areas * f.flux) for f in frames])

    def _angle(self, frame):
        return self.schedule.angle(frame * self.schedule.frame_time)

    def _mean(self, angle):
        return self.temperature + self.swing * math.sin(angle)

    def _faces(self, angle):
        a, b, c, d = self.mesh.points(angle)[self.corners].transpose(1, 0, 2)
        halves = np.cross(b - a, c - a) + np.cross(c - a, d - a)
        return HeatedFaces(
            cells=self.owners,
            is_orbiting=self.walls % 2 == 1,
            is_plate=self.walls > 1,
            middles=(a + b + c + d) @ np.array([1, 1j, 0]) / 4,
            areas=np.linalg.norm(halves, axis=1) / 2,
            temperature=np.full(len(a), WALL),
            flux=np.take(self.films, self.surfaces) * (WALL - self._mean(angle)),
        )

    def heated_faces(self, write):
        angle = self._angle(write * self.schedule.frames_per_write)
        return None if write in self.lacking else self._faces(angle)

    def field(self, write, name):
        if name != "temperature":
            return super().field(write, name)
        mean = self._mean(self._angle(write * self.schedule.frames_per_write))
        levels = self.mesh.channel.levels / self.case.machine.height
        return mean + np.resize(10 * (levels[1:] + levels[:-1] - 1), self.mesh.cell_count)

    def monitor(self, name, opening=""):
        if name != "wall_heat":
            return super().monitor(name, opening)
        steps = np.arange(self.schedule.frames - dict(self.cut).get(name, 0))
        parts = dict(zip(("flanks", "plates"), self.sums[steps % FRAMES].T, strict=True))
        for part, heat in self.further.items():
            parts[part] = parts.get(part, 0.0 * steps) + heat((steps + 1) / FRAMES)
        if opening and opening not in parts:
            return Series(np.empty(0), np.empty((0, 1)), name)
        values = parts[opening] if opening else sum(parts.values())
        return Series(self.schedule.time_step * (steps + 1), values[:, None], name)
