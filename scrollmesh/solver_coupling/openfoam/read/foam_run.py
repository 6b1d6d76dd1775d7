"""A folder that OpenFOAM has solved, in one piece or decomposed, as a `SolvedRun`."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh._support.results.staging import read_record
from scrollmesh.meshgen.boundaries import TIP_JOINTS
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.node_files import read_nodes
from scrollmesh.solver_coupling.openfoam.read.heated_faces import HeatedFaceReader
from scrollmesh.solver_coupling.openfoam.read.limiters import limited_times
from scrollmesh.solver_coupling.openfoam.read.monitors import named_monitor
from scrollmesh.solver_coupling.openfoam.read.solved_gas import SolvedGas
from scrollmesh.solver_coupling.openfoam.read.walls import WallReader
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.stored_grid import read_grid
from scrollmesh.solver_coupling.openfoam.write.motion import RESTART_POINTS, read_frames
from scrollmesh.solver_coupling.openfoam.written_files import is_whole, stored_path
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_run import (
    HeatedFaces,
    Monitor,
    RowFlows,
    RunGrid,
    SolvedRun,
    WallFaces,
    WallLayout,
    WallValue,
)

_FIELD_FILES = {"pressure": "p", "temperature": "T", "velocity": "U", "density": "rho"}
_TURBULENCE = ("k", "omega", "epsilon", "nut")


class FoamRun(SolvedRun):
    """Reads each file only when it is needed. `SolvedRun` says what the methods give."""

    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        self.path, self.case, self.schedule = folder.path, folder.case, folder.schedule
        self.openings, self.events = (
            tuple(folder.openings),
            tuple(folder.events),
        )
        self.warnings = folder.version_warnings
        self.lead = 0.5 if folder.is_backward else 0.0

    def versions(self) -> tuple[str, ...]:
        """List the versions of OpenFOAM that have solved a part of the run, such as "v2412"."""
        return self._folder.solved_by()

    def grid(self) -> RunGrid:
        return self._grid

    def has_inner_contacts(self) -> bool:
        """Tell whether walls close the inner contacts of a run in layout "pocket"."""
        return "innerContacts" in self._fields.patches

    def writes(self) -> list[int]:
        """List the numbers of the complete written times after time 0, in order."""
        return list(self._times)

    def nodes(self, write: int) -> Points:
        """Read the moving nodes at the written time of this number, as x + iy in m: (node,)."""
        stored = write % self.schedule.distinct_writes
        return read_nodes(self.path / RESTART_POINTS / str(stored), self._folder.axes)

    def frames(self) -> Iterator[Points]:
        """Yield the moving nodes as x + iy, at time 0 and then at each stored frame of the mesh."""
        # The first that is read lies before time 0.
        return islice(read_frames(self.schedule, self.path, self._folder.axes), 1, None)

    def field(self, write: int, name: str) -> Floats:
        """Read a field such as "pressure" in each cell, at the written time of this number."""
        if name == "sound_speed":
            state = self.field(write, "density"), self.field(write, "temperature")
            return SolvedGas(self.path).sound_speed(*state)
        file = _FIELD_FILES.get(name, name)
        return self._fields.cells(self._times[write], file) if write else self._fields.first(file)

    def turbulence_fields(self, write: int) -> list[str]:
        """Name the turbulence model's fields, such as "k", that this written time has."""
        time = self._folder.parts[0] / self._times[write]
        return [name for name in _TURBULENCE if stored_path(time / name).is_file()]

    def row_flows(self, write: int) -> RowFlows:
        """Sum the flows between the channel's rows, and into the tip gaps, at a written time."""
        fields, along = self._fields, self._grid.along
        mass, volume = (fields.fluxes(self._times[write], name) for name in ("phi", "meshPhi"))
        between_rows, into_tips = self._row_faces
        # The plenum's cells come after the channel's.
        rows = np.minimum(fields.owners[into_tips] // self._cells_in_a_row, along)
        return RowFlows(
            to_next=mass[between_rows].sum(axis=1),
            swept=volume[between_rows].sum(axis=1),
            into_tips=np.asarray(np.bincount(rows, mass[into_tips], along + 1), dtype=float),
            vent=float(mass[fields.faces_of(["tipVent"])].sum()),
        )

    def wall_faces(self, write: int) -> dict[str, WallFaces]:
        """Read the walls' faces and the gas beside them, by group, such as "fixed_wall"."""
        return self._walls.faces(self._times[write])

    def wall_layout(self) -> WallLayout:
        """Find the cell, the place and the patch of each face that `on_walls` has values for."""
        return self._walls.layout()

    def on_walls(self, write: int, name: WallValue) -> Floats:
        """Read a quantity on each face of `wall_layout`, at the written time of this number."""
        return self._walls.values(self._times[write], name)

    def heated_faces(self, write: int) -> HeatedFaces | None:
        """Read the heat through each face of the flanks and the plates, at a written time."""
        time = self._times[write]
        # It is written after the other fields, so a run may have been killed and resumed without.
        if not all(is_whole(part / time / "wallHeatFlux") for part in self._folder.parts):
            return None
        return self._heated_faces.read(time)

    def film_faces(self, write: int) -> HeatedFaces | None:
        """Read the heat through each face of the tip films' walls, at a written time."""
        if not self._folder.has_film:
            return None
        return HeatedFaceReader(self._fields, films=True).read(self._times[write])

    def monitor(self, name: Monitor, opening: str = "") -> Series:
        """Read a quantity that was recorded at every time step. A flow needs its `opening`."""
        return named_monitor(self._folder, name, opening)

    def limited_times(self, gas: SolverGas) -> Floats:
        """List the times, in s, of the steps in which the solver had to limit the gas's state."""
        return limited_times(self._folder, gas)

    @cached_property
    def _times(self) -> dict[int, str]:
        """The name of each write's folder."""
        return self._folder.writes()

    @cached_property
    def _grid(self) -> RunGrid:
        record = read_record(self.path)["grid"]
        counts = record["along"], record["across"], record["rows"]
        return RunGrid(read_grid(self.path), *counts, record.get("rows_per_throat"))

    @cached_property
    def _fields(self) -> FieldReader:
        return FieldReader(self.path, self._folder.parts, self._folder.axes)

    @cached_property
    def _walls(self) -> WallReader:
        return WallReader(self._folder, self._fields, self._grid.parts[0].prisms.levels)

    @cached_property
    def _heated_faces(self) -> HeatedFaceReader:
        return HeatedFaceReader(self._fields)

    @property
    def _cells_in_a_row(self) -> int:
        """The cells in one cross-section of the channel: from wall to wall, in all layers."""
        return self._grid.across * self._grid.parts[0].prisms.layers

    @cached_property
    def _row_faces(self) -> tuple[Ints, Ints]:
        """The faces between the channel's rows, as (row, face), and those into the tip gaps."""
        fields, shape = self._fields, (self._grid.along, self._cells_in_a_row)
        owners, neighbours = fields.owners[: len(fields.neighbours)], fields.neighbours
        # Faces come sorted by their owners, and so by row.
        is_between = (neighbours - owners == shape[1]) & (neighbours < math.prod(shape))
        into_tips = fields.faces_of(TIP_JOINTS.values())
        if self._folder.has_film:
            count = self._grid.parts[0].prisms.cell_count
            into_tips = np.flatnonzero((owners < count) & (neighbours >= count))
        return np.flatnonzero(is_between).reshape(shape[0] - 1, -1), into_tips
