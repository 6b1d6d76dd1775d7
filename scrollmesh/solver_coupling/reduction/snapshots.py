"""The CFD's written fields, reduced to the chamber model's chambers."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.pockets import (
    contact_velocities,
    quad_areas,
    row_chambers,
    side_chambers,
)
from scrollmesh.solver_coupling.solved_cycle import Picture, Snapshots
from scrollmesh.solver_coupling.solved_run import RowFlows, SolvedRun


class SnapshotReader:
    """Sums the channel's cells into chambers, at a run's written times."""

    def __init__(self, run: SolvedRun, scroll: Scroll) -> None:
        self._run, self._scroll, self._grid = run, scroll, run.grid()
        self._channel, across = self._grid.parts[0].prisms, self._grid.across
        self._heights = np.diff(self._channel.levels)
        self._shape = self._grid.along, across, len(self._heights)
        # Side 2's rows are those of blocks 3 and 4.
        self._middle = int(np.isin(self._channel.quad_blocks, (3, 4)).sum()) // across

    def reduce(self, writes: list[int], traces: Traces) -> Snapshots:
        """Find each chamber's mean state and leaks in the CFD, at the written times of `writes`.

        The chamber model's `traces` only say which chambers exist at each crank angle.
        """
        rows = [self._reduce(write, traces) for write in writes]
        return Snapshots(*(np.array(column) for column in zip(*rows, strict=True)))

    def picture(self, write: int) -> Picture:
        """Take the pressure, temperature and speed halfway up the wraps, at a written time."""
        run, channel = self._run, self._channel
        angle = run.schedule.angle(write * run.schedule.write_time)
        middle = slice(channel.layers // 2, channel.cell_count, channel.layers)
        p, t, u = (run.field(write, n)[middle] for n in ("pressure", "temperature", "velocity"))
        return Picture(angle, run.nodes(write)[channel.quads], p, t, np.linalg.norm(u, axis=-1))

    def plane(self, write: int) -> Points:
        """Return the channel's nodes at a written time, as x + iy: (row + 1, node across).

        Two pockets that lie apart have one row more.
        """
        across = self._shape[1]
        rows = self._shape[0] + 1
        if not self._run.schedule.periodic:
            rows = self._channel.node_count // (across + 1)
        return self._run.nodes(write)[: rows * (across + 1)].reshape(rows, -1)

    def volumes(self, plane: Points) -> Floats:
        """Find the volumes of the channel's cells, as (row, across, layer)."""
        areas = quad_areas(plane)
        if len(areas) > self._shape[0]:
            areas = np.delete(areas, self._middle, axis=0)
        return areas[..., None] * self._heights

    def _cells(self, write: int, name: str) -> Floats:
        """Return a scalar field in the channel, as (row, across, layer)."""
        return self._run.field(write, name)[: math.prod(self._shape)].reshape(self._shape)

    def _through_contacts(
        self, flows: RowFlows, density: Floats, plane: Points, cuts: Ints, moves: Points
    ) -> Floats:
        """Find the leak through each contact towards the next row, in kg/s, as the contact sees it.

        `cuts` has the row of cells just before each contact. `moves` are the contacts'
        displacements per radian of crank angle, as x + iy. `density` is each row's mean.

        The solver's flux is through a row of faces, which has a speed of its own: ṁ = φ + ρ·(the
        volume that the row sweeps − that which it would at the contact's speed).
        """
        scroll, velocities = self._scroll, self._run.schedule.speed * moves
        spans = plane[cuts + 1, -1] - plane[cuts + 1, 0]
        normals = 1j * spans * np.sign(dot(1j * spans, plane[cuts + 1, 0] - plane[cuts, 0]))
        swept = flows.swept[cuts] - scroll.machine.height * dot(velocities, normals)
        return np.asarray(flows.to_next[cuts] + swept * (density[cuts] + density[cuts + 1]) / 2)

    def _reduce(self, write: int, traces: Traces) -> tuple[Floats | float, ...]:
        """Find each chamber's state and leaks at one write, in the order of `Snapshots`' fields."""
        scroll, time = self._scroll, write * self._run.schedule.write_time
        angle = self._run.schedule.angle(time)
        along, plane = self._shape[0], self.plane(write)
        owners = row_chambers(scroll, plane, angle, traces, self._middle)
        count = len(traces.chambers)
        exists = np.where(np.bincount(owners, minlength=count) > 0, 1.0, np.nan)

        def total(values: Floats) -> Floats:
            return np.asarray(np.bincount(owners, values.sum(axis=(1, 2)), count) * exists, float)

        volumes, density = self.volumes(plane), self._cells(write, "density")
        masses = volumes * density
        pressure = total(volumes * self._cells(write, "pressure")) / total(volumes)
        temperature = total(masses * self._cells(write, "temperature")) / total(masses)

        # Rows run outwards on side 1 and inwards on side 2.
        flows, row_density = self._run.row_flows(write), density.mean(axis=(1, 2))
        flanks = np.full(traces.side_flank_leakage.shape[1:], np.nan)
        for side, sign in enumerate((1, -1)):
            columns, _, headings = side_chambers(scroll, side, angle, traces)
            # A chamber with no row of its own has its contact at the next row of faces.
            within = [np.isin(owners, columns[k + 1 :]).sum() for k in range(len(headings))]
            cuts = np.clip(self._middle - 1 + sign * np.array(within, dtype=int), 0, along - 2)
            moves = contact_velocities(scroll, side, headings, angle)
            leaks = self._through_contacts(flows, row_density, plane, cuts, moves)
            flanks[side, : len(cuts)] = sign * leaks
        contacts = int(np.isfinite(flanks).any(axis=0).sum())
        flank, tip = np.full_like(flanks, np.nan)
        flank[:contacts] = np.nansum(flanks[:, :contacts], axis=0)
        # What the tip gaps give to all that lies beyond each contact. The plenum follows the rows.
        levels = np.append((owners - 1) // 2, 0)
        taken = np.cumsum(np.bincount(levels, flows.into_tips, contacts))
        tip[:contacts] = flows.vent - taken[:contacts]

        excess = pressure[owners] - self._run.case.require_operation().low_pressure
        force = 1j * scroll.machine.height * (excess * np.diff(plane[:, -1])).sum()
        torque = float(dot(force, 1j * scroll.offset(angle)))
        chambers = total(volumes), total(masses), pressure, temperature
        return time, angle, *chambers, flank, tip, torque, flanks
