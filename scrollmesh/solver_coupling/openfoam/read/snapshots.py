"""The CFD's written fields, reduced to the chamber model's chambers."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh._support.results.staging import read_record
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.boundaries import TIP_JOINTS
from scrollmesh.solver_coupling.openfoam.node_files import read_nodes
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.stored_grid import read_grid
from scrollmesh.solver_coupling.openfoam.write.motion import RESTART_POINTS
from scrollmesh.solver_coupling.pockets import (
    contact_velocities,
    quad_areas,
    row_chambers,
    side_chambers,
)
from scrollmesh.solver_coupling.solved_cycle import Picture, Snapshots


class SnapshotReader:
    """Takes the grid from the run's own files, since another release may mesh differently."""

    def __init__(self, run: RunFolder, scroll: Scroll) -> None:
        self._run, self._scroll = run, scroll
        self._fields = fields = FieldReader(run.path, run.parts, run.axes)
        self.cell_count = fields.cell_count
        grid = read_record(run.path)["grid"]
        self._channel = read_grid(run.path)[0].prisms
        self._heights = np.diff(self._channel.levels)
        self._shape: tuple[int, int, int] = grid["along"], grid["across"], len(self._heights)
        # Side 2's rows are those of blocks 3 and 4.
        self._middle = int(np.isin(self._channel.quad_blocks, (3, 4)).sum()) // grid["across"]
        self._between_rows = np.flatnonzero(
            (
                fields.neighbours - fields.owners[: len(fields.neighbours)]
                == math.prod(self._shape[1:])
            )
            & (fields.neighbours < math.prod(self._shape))
        )
        faces = np.arange(len(fields.owners))
        self._into_tips, self._vent = (
            np.concatenate([faces[fields.patches.get(name, slice(0))] for name in names])
            for names in (TIP_JOINTS.values(), ["tipVent"])
        )
        if run.has_film:
            count, inside = self._channel.cell_count, faces[: len(fields.neighbours)]
            self._into_tips = inside[(fields.owners[inside] < count) & (fields.neighbours >= count)]

    def reduce(self, writes: dict[int, str], traces: Traces) -> Snapshots:
        rows = [self._reduce(number, name, traces) for number, name in writes.items()]
        return Snapshots(*(np.array(column) for column in zip(*rows, strict=True)))

    def picture(self, number: int, name: str) -> Picture:
        angle = self._run.schedule.angle(number * self._run.schedule.write_time)
        channel = self._channel
        middle = slice(channel.layers // 2, channel.cell_count, channel.layers)
        p, t, u = (self._fields.cells(name, field)[middle] for field in "pTU")
        return Picture(angle, self._nodes(number)[channel.quads], p, t, np.linalg.norm(u, axis=-1))

    def plane(self, number: int) -> Points:
        """The channel's nodes at a written time. Two sides that lie apart have a row more."""
        across = self._shape[1]
        rows = self._shape[0] + 1
        if not self._run.schedule.periodic:
            rows = self._channel.node_count // (across + 1)
        return self._nodes(number)[: rows * (across + 1)].reshape(rows, -1)

    def volumes(self, plane: Points) -> Floats:
        """Of the channel's cells, as (row, across, layer)."""
        areas = quad_areas(plane)
        if len(areas) > self._shape[0]:
            areas = np.delete(areas, self._middle, axis=0)
        return areas[..., None] * self._heights

    def _nodes(self, number: int) -> Points:
        write = number % self._run.schedule.distinct_writes
        return read_nodes(self._run.path / RESTART_POINTS / str(write), self._run.axes)

    def _cells(self, time: str, name: str) -> Floats:
        values = self._fields.cells(time, name)[: math.prod(self._shape)]
        return values.reshape(self._shape + values.shape[1:])

    def _through_contacts(
        self, time: str, fluxes: Floats, plane: Points, cuts: Ints, moves: Points
    ) -> Floats:
        """The flow along the rows at each cut, as seen from its moving contact.

        The solver's flux is through a row of faces, which has a speed of its own:
        ṁ = φ + ρ·(the volume that the row sweeps − that which it would at the contact's speed).
        `moves` are the contacts', per radian.
        """
        scroll, velocities = self._scroll, self._run.schedule.speed * moves
        spans = plane[cuts + 1, -1] - plane[cuts + 1, 0]
        normals = 1j * spans * np.sign(dot(1j * spans, plane[cuts + 1, 0] - plane[cuts, 0]))
        density = self._cells(time, "rho").mean(axis=(1, 2))
        flow, swept = (
            values[self._between_rows].reshape(len(density) - 1, -1)[cuts].sum(axis=1)
            for values in (fluxes, self._fields.fluxes(time, "meshPhi"))
        )
        swept -= scroll.machine.height * dot(velocities, normals)
        return np.asarray(flow + swept * (density[cuts] + density[cuts + 1]) / 2)

    def _reduce(self, number: int, name: str, traces: Traces) -> tuple[Floats | float, ...]:
        scroll, time = self._scroll, number * self._run.schedule.write_time
        angle = self._run.schedule.angle(time)
        along, plane = self._shape[0], self.plane(number)
        owners = row_chambers(scroll, plane, angle, traces, self._middle)
        count = len(traces.chambers)
        exists = np.where(np.bincount(owners, minlength=count) > 0, 1.0, np.nan)

        def total(values: Floats) -> Floats:
            return np.asarray(np.bincount(owners, values.sum(axis=(1, 2)), count) * exists, float)

        volumes = self.volumes(plane)
        masses = volumes * self._cells(name, "rho")
        pressure = total(volumes * self._cells(name, "p")) / total(volumes)
        temperature = total(masses * self._cells(name, "T")) / total(masses)

        # Rows run outwards on side 1 and inwards on side 2. Faces come sorted by their owners.
        fluxes = self._fields.fluxes(name, "phi")
        flanks = np.full(traces.side_flank_leakage.shape[1:], np.nan)
        for side, sign in enumerate((1, -1)):
            columns, _, headings = side_chambers(scroll, side, angle, traces)
            # A chamber with no row of its own has its contact at the next row of faces.
            within = [np.isin(owners, columns[k + 1 :]).sum() for k in range(len(headings))]
            cuts = np.clip(self._middle - 1 + sign * np.array(within, dtype=int), 0, along - 2)
            moves = contact_velocities(scroll, side, headings, angle)
            flows = self._through_contacts(name, fluxes, plane, cuts, moves)
            flanks[side, : len(cuts)] = sign * flows
        contacts = int(np.isfinite(flanks).any(axis=0).sum())
        flank, tip = np.full_like(flanks, np.nan)
        flank[:contacts] = np.nansum(flanks[:, :contacts], axis=0)
        # What the tip gaps give to all that lies beyond each contact. The plenum follows the rows.
        rows = self._fields.owners[self._into_tips] // math.prod(self._shape[1:])
        levels = np.append((owners - 1) // 2, 0)[np.minimum(rows, len(owners))]
        taken = np.cumsum(np.bincount(levels, fluxes[self._into_tips], contacts))
        tip[:contacts] = fluxes[self._vent].sum() - taken[:contacts]

        excess = pressure[owners] - self._run.case.require_operation().low_pressure
        force = 1j * scroll.machine.height * (excess * np.diff(plane[:, -1])).sum()
        torque = float(dot(force, 1j * scroll.offset(angle)))
        chambers = total(volumes), total(masses), pressure, temperature
        return time, angle, *chambers, flank, tip, torque, flanks
