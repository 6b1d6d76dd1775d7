"""The CFD's written fields, reduced to the chamber model's chambers."""

from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Floats, Points, cross, dot
from scrollmesh.chamber.traces import Traces
from scrollmesh.meshgen.faces import internal_faces
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.solver_coupling.pockets import row_chambers
from scrollmesh.solver_coupling.run_folder import RunFolder
from scrollmesh.solver_coupling.written_fields import FieldReader


@dataclass(frozen=True, eq=False)
class Snapshots:
    """One row for each written time. Columns are those of Traces, with NaN for the plenum."""

    times: Floats
    angles: Floats
    volume: Floats
    mass: Floats
    # Means by volume and by mass.
    pressure: Floats
    temperature: Floats
    flank_leakage: Floats
    # Each chamber's mean pressure times the volume that the walls displace, per radian.
    pdv_torque: Floats


@dataclass(frozen=True, eq=False)
class Picture:
    """The fields in the layer halfway up the wraps: (along, across)."""

    angle: float
    nodes: Points
    pressure: Floats
    temperature: Floats
    speed: Floats


class SnapshotReader:
    def __init__(self, run: RunFolder, mesh: MovingMesh) -> None:
        self._run, self._mesh = run, mesh
        faces, neighbours = internal_faces(mesh)
        self._fields = FieldReader(run.parts, mesh.cell_count, len(faces))
        self._shape = mesh.along, mesh.across, mesh.channel.layers
        per_row = mesh.across * mesh.channel.layers
        self._between_rows = np.flatnonzero(
            (neighbours - faces.owners == per_row) & (neighbours < mesh.channel.cell_count)
        )

    def reduce(self, writes: dict[int, str], traces: Traces) -> Snapshots:
        rows = [self._reduce(number, name, traces) for number, name in writes.items()]
        return Snapshots(*(np.array(column) for column in zip(*rows, strict=True)))

    def picture(self, number: int, name: str) -> Picture:
        angle = self._run.schedule.angle(number * self._run.schedule.write_time)
        p, t, u = (self._cells(name, field)[:, :, self._shape[2] // 2] for field in "pTU")
        return Picture(angle, self._mesh.plane(angle), p, t, np.linalg.norm(u, axis=-1))

    def _cells(self, time: str, name: str) -> Floats:
        values = self._fields.cells(time, name)[: self._mesh.channel.cell_count]
        return values.reshape(self._shape + values.shape[1:])

    def _reduce(self, number: int, name: str, traces: Traces) -> tuple[Floats | float, ...]:
        mesh, time = self._mesh, number * self._run.schedule.write_time
        angle = self._run.schedule.angle(time)
        plane = mesh.plane(angle)
        owners = row_chambers(mesh, plane, angle, traces)
        count = len(traces.chambers)
        exists = np.where(np.bincount(owners, minlength=count) > 0, 1.0, np.nan)

        def total(values: Floats) -> Floats:
            return np.asarray(np.bincount(owners, values.sum(axis=(1, 2)), count) * exists, float)

        areas = cross(plane[1:, 1:] - plane[:-1, :-1], plane[:-1, 1:] - plane[1:, :-1]) / 2
        volumes = areas[..., None] * np.diff(mesh.channel.levels)
        masses = volumes * self._cells(name, "rho")
        pressure = total(volumes * self._cells(name, "p")) / total(volumes)
        temperature = total(masses * self._cells(name, "T")) / total(masses)

        # Rows run outwards on side 1 and inwards on side 2. Faces come sorted by their owners.
        flows = self._fields.fluxes(name, "phi")[self._between_rows].reshape(mesh.along - 1, -1)
        cuts = np.flatnonzero(np.diff(owners))
        crossing, contacts = flows[cuts].sum(axis=1), len(cuts) // 2
        leakage = np.full(traces.flank_leakage.shape[1], np.nan)
        leakage[:contacts] = crossing[::-1][:contacts] - crossing[:contacts]

        excess = pressure[owners] - self._run.case.require_operation().ends_pressure
        force = 1j * mesh.scroll.machine.height * (excess * np.diff(plane[:, -1])).sum()
        torque = float(dot(force, 1j * mesh.scroll.offset(angle)))
        return time, angle, total(volumes), total(masses), pressure, temperature, leakage, torque
