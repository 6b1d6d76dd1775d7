"""The heat through the CFD's flanks and plates, sorted by chamber and by place along the wraps."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, cross
from scrollmesh.geometry.wall_temperatures import nearest_flank
from scrollmesh.solver_coupling.reduction.snapshots import SnapshotReader
from scrollmesh.solver_coupling.solved_cycle import Snapshots, StepTraces
from scrollmesh.solver_coupling.solved_heat import SolvedHeat, WallSample
from scrollmesh.solver_coupling.solved_run import HeatedFaces

# In the order of `WALL_FACES`, the first of each scroll's two flanks, and the first of the plates.
_FLANKS_EACH, _FIRST_PLATE = 2, 4


class HeatReader(SnapshotReader):
    """Also gives each face of the flanks and the plates to its chamber."""

    def heat(
        self, writes: list[int], snapshots: Snapshots, columns: Callable[[Points, float], Ints]
    ) -> SolvedHeat | None:
        """Read the walls' heat at each of `writes`, whose chambers are in `snapshots`.

        `columns` takes the channel's nodes and the crank angle. It returns the chamber of each row
        of cells, as a column of `snapshots`. With a housing, column 0 is the gas round the wraps.
        The result is None if the walls are adiabatic, or if no written time has their flux.
        """
        run, times = self._run, snapshots.times
        if not run.case.cfd_is_heated:
            return None
        monitored = self._monitored("flanks", times) + self._monitored("plates", times)
        housing = self._monitored("housing", times)
        kept, samples, chambers, tip_gaps, errors = [], [], [], [], []
        for row, write in enumerate(writes):
            if (faces := run.heated_faces(write)) is None:
                continue
            angle, temperatures = float(snapshots.angles[row]), snapshots.temperature[row].copy()
            if self._channel.cell_count > math.prod(self._shape):
                temperatures[0] = self._temperature_in_housing(write)
            owners = self._cell_chambers(columns(self.plane(write), angle))[faces.cells]
            sample = self._sample(faces, owners, temperatures, angle)
            heats = np.bincount(sample.chambers, sample.areas * sample.flux, len(temperatures))
            heats[0] += housing[row]
            each = faces.areas * faces.flux
            kept.append(row)
            samples.append(sample)
            chambers.append(np.where(np.isnan(temperatures), np.nan, heats))
            tip_gaps.append(each[owners < 0].sum())
            errors.append(abs(each.sum() - monitored[row]) / (np.abs(each).sum() or 1.0))
        if not kept:
            return None
        return SolvedHeat(
            times=times[kept],
            angles=snapshots.angles[kept],
            samples=tuple(samples),
            chambers=np.array(chambers),
            tip_gaps=np.array(tip_gaps),
            face_error=float(max(errors)),
        )

    def _cell_chambers(self, rows: Ints) -> Ints:
        """Give each cell the chamber of its row. A housing's cells get 0, and other parts' −1."""
        owners = np.full(self._grid.cell_count, -1)
        owners[: self._channel.cell_count] = 0
        owners[: math.prod(self._shape)] = np.repeat(rows, math.prod(self._shape[1:]))
        return owners

    def _monitored(self, part: str, times: Floats) -> Floats:
        """Give one part's monitored heat at these times, in W. It is 0 if the run has none."""
        series = self._run.monitor("wall_heat", part)
        if not len(series.times):
            return np.zeros(len(times))
        return np.array([series.at(time)[0] for time in times])

    def _sample(
        self, faces: HeatedFaces, owners: Ints, temperatures: Floats, angle: float
    ) -> WallSample:
        """Place the faces on the wraps, and keep those that bound a chamber.

        `owners` has each face's chamber or −1, and `temperatures` each chamber's mean.
        """
        scroll, kept = self._scroll, owners >= 0
        headings, is_outer = np.empty(len(owners)), np.empty(len(owners), dtype=bool)
        for own, wrap, drawn in (
            (~faces.is_orbiting, scroll.fixed, faces.middles),
            (faces.is_orbiting, scroll.orbiting, scroll.offset(angle) - faces.middles),
        ):
            headings[own], is_outer[own] = nearest_flank(wrap, drawn[own])
        # A groove's floor has the wrap angle of its inner flank.
        headings[faces.is_plate & is_outer] += math.tau
        scrolls = faces.is_orbiting.astype(int)
        surfaces = np.where(
            faces.is_plate, _FIRST_PLATE + scrolls, _FLANKS_EACH * scrolls + is_outer.astype(int)
        )
        return WallSample(
            chambers=owners[kept],
            surfaces=surfaces[kept],
            headings=headings[kept],
            areas=faces.areas[kept],
            wall_temperature=faces.temperature[kept],
            gas_temperature=temperatures[owners[kept]],
            flux=faces.flux[kept],
        )

    def _temperature_in_housing(self, write: int) -> float:
        """Find the mean temperature by mass of the gas between the wraps and a housing, in K."""
        cells = slice(math.prod(self._shape), self._channel.cell_count)
        quads = self._run.nodes(write)[self._channel.quads[math.prod(self._shape[:2]) :]]
        areas = cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]) / 2
        masses = np.outer(areas, self._heights).ravel() * self._run.field(write, "density")[cells]
        return float(np.average(self._run.field(write, "temperature")[cells], weights=masses))


def with_tips_apart(steps: StepTraces, heat: SolvedHeat | None) -> StepTraces:
    """Move the heat of resolved tip gaps from the plates' monitors to the tips'.

    The plates' patches reach into those gaps. That share is known only at the written times, and
    is interpolated between them.
    """
    if heat is None or not heat.tip_gaps.any():
        return steps
    moved, parts = np.interp(steps.times, heat.times, heat.tip_gaps), steps.wall_heats
    apart = {"plates": parts["plates"] - moved, "tips": parts["tips"] + moved}
    return replace(steps, wall_heats=parts | apart)
