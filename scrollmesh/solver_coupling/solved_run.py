"""What a solver must give back: times, cells, fields, wall faces and monitors.

Nothing here knows a solver's files. All is in SI units, and in the machine's own frame. A *write*
is the number of a time at which the fields were saved: write n is at n·`schedule.write_time`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from scrollmesh._support.arrays import Bools, Floats, Ints, Points
from scrollmesh.case import Case
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.meshgen.parts import Part
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.schedule import Schedule
from scrollmesh.solver_coupling.series import Series

Monitor = Literal[
    "outflow",
    "carried",
    "mass",
    "energy",
    "force",
    "pipe_end_force",
    "wall_heat",
    "pocket_pressure",
    "plenum_pressure",
    "plenum_mass",
    "lift",
]
WallValue = Literal["velocity", "viscosity", "eddy_viscosity", "heat_flux"]


@dataclass(frozen=True, eq=False)
class RunGrid:
    """The grid that a run was solved on. Another release might mesh its case differently.

    Attributes:
        parts: The channel first. Cells are numbered part by part.
        along: The channel's rows of cells.
        across: Its cells from wall to wall.
        rows: Its rows of nodes.
        rows_per_throat: The rows from a contact to where its gap has doubled, if that was recorded.
    """

    parts: tuple[Part, ...]
    along: int
    across: int
    rows: int
    rows_per_throat: float | None

    @property
    def cell_count(self) -> int:
        return sum(part.prisms.cell_count for part in self.parts)


@dataclass(frozen=True, eq=False)
class RowFlows:
    """The flows through the faces of the channel's rows of cells, at one time.

    Attributes:
        to_next: From each row but the last into the next, relative to the moving faces, in kg/s.
        swept: The volume that those faces sweep in the same direction, in m³/s.
        into_tips: From each row into the tip gaps, and last from the plenum, in kg/s.
        vent: Out of the tip gaps, straight to the low pressure, in kg/s.
    """

    to_next: Floats
    swept: Floats
    into_tips: Floats
    vent: float


@dataclass(frozen=True, eq=False)
class WallFaces:
    """Some of the walls' faces at one time, with the gas beside them.

    Attributes:
        plan: The corners' x + iy, as (face, corner).
        heights: The corners' z, as (face, corner).
        gas: A row for each face: the pressure, the temperature of its cell, and the wall's heat
            flux over its difference from that. The last is NaN where the walls are adiabatic.
    """

    plan: Points
    heights: Floats
    gas: Floats


@dataclass(frozen=True, eq=False)
class WallLayout:
    """Where all of the walls' faces are in the grid. Each array has a row for each face.

    Attributes:
        cells: The cell behind it.
        first_middles: The mean of its corners at time 0, as x, y and z.
        patches: The number of the wall that it belongs to.
        may_open: Whether it is a wall only while no other part lies beyond it.
    """

    cells: Ints
    first_middles: Floats
    patches: Ints
    may_open: Bools


@dataclass(frozen=True, eq=False)
class HeatedFaces:
    """The faces of the flanks and the plates at one time. Each array has a value for each face.

    Attributes:
        cells: The cell behind it.
        is_orbiting: Whether it belongs to the orbiting scroll.
        is_plate: Whether it is on a plate, and not on a flank.
        middles: The mean of its corners, as x + iy.
        areas: Its area, less any part that is open to a hole.
        temperature: The wall's.
        flux: The heat into the gas, in W/m².
    """

    cells: Ints
    is_orbiting: Bools
    is_plate: Bools
    middles: Points
    areas: Floats
    temperature: Floats
    flux: Floats


class SolvedRun(ABC):
    """A CFD run, as far as it has been solved.

    Attributes:
        path: Where it is, for messages.
        case: What it solves.
        schedule: How its time follows the crank.
        openings: The names of the boundaries through which gas enters and leaves.
        events: Sentences on what the run had to do, such as shortening its step.
        warnings: Sentences on how it differs from what its case asked for.
        lead: The time scheme balances the flows against what is held so many steps later. It is
            0.5 for the backward scheme, and 0 for Euler's.
    """

    path: Path
    case: Case
    schedule: Schedule
    openings: tuple[str, ...]
    events: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    lead: float

    @abstractmethod
    def versions(self) -> tuple[str, ...]:
        """List the solver's versions that have solved a part of the run."""

    @abstractmethod
    def grid(self) -> RunGrid:
        """Return the part of the grid that never changes."""

    @abstractmethod
    def has_inner_contacts(self) -> bool:
        """Tell whether a run in layout "pocket" is closed at its inner contacts."""

    @abstractmethod
    def writes(self) -> list[int]:
        """List the numbers of the complete written times after time 0, in order."""

    @abstractmethod
    def nodes(self, write: int) -> Points:
        """Return the nodes of all moving parts at a written time, as x + iy in m: (node,)."""

    @abstractmethod
    def frames(self) -> Iterator[Points]:
        """Yield the moving nodes as x + iy, at time 0 and after each `schedule.frame_time`."""

    @abstractmethod
    def field(self, write: int, name: str) -> Floats:
        """Return a value for each cell, or a row of three for the velocity.

        `name` is "pressure", "temperature", "density", "velocity", "sound_speed", or one of
        `turbulence_fields`. Write 0 has only the first two.
        """

    @abstractmethod
    def turbulence_fields(self, write: int) -> list[str]:
        """List the names of the turbulence model's fields."""

    @abstractmethod
    def row_flows(self, write: int) -> RowFlows:
        """Return the flows along the channel and into the tip gaps."""

    @abstractmethod
    def wall_faces(self, write: int) -> dict[str, WallFaces]:
        """Return the faces that load the scrolls, by group.

        "fixed_wall" and "orbiting_wall" are the flanks. "fixed_flat" and "orbiting_flat" are each
        scroll's plate and tip. "holes" is the orbiting tip, as the pipes' ends see it.
        """

    @abstractmethod
    def wall_layout(self) -> WallLayout:
        """Return the faces that `on_walls` has values for."""

    @abstractmethod
    def on_walls(self, write: int, name: WallValue) -> Floats:
        """Return a value for each wall face. Viscosities are kinematic; heat flows into the gas."""

    @abstractmethod
    def heated_faces(self, write: int) -> HeatedFaces | None:
        """Return the faces of the flanks and the plates. None if this write has no heat flux."""

    @abstractmethod
    def monitor(self, name: Monitor, opening: str = "") -> Series:
        """Return what was recorded at every time step, as (step, column).

        | `name`          | Columns                                                            |
        | outflow         | ṁ, out through the `opening`                                       |
        | carried         | Σ ṁ·e, Σ ṁ·K and Σ ṁ·T over its faces, where K = |U|²/2            |
        | mass            | ∫ρ dV over all cells                                               |
        | energy          | ∫ρ·e dV and ∫ρ·K dV                                                |
        | force           | x, y and z on the orbiting scroll, of the pressure above the low   |
        | pipe_end_force  | The part of −z that the pipes' closed ends bear. Older runs lack it |
        | wall_heat       | What heated walls give the gas: all, or the part named `opening`   |
        | pocket_pressure | The channel's mean by volume, in layout "pocket"                   |
        | plenum_pressure | The mean by volume of the plenum whose table is `opening`          |
        | plenum_mass     | ∫ρ dV over that plenum and its line                                |
        | lift            | Of the `opening`'s reed during the step. Empty if it does not move |
        """

    @abstractmethod
    def limited_times(self, gas: SolverGas) -> Floats:
        """List the times of the steps in which the solver had to limit the gas's state."""

    def recorded_time(self) -> float:
        """Find the time that all monitors reach, in s, with a margin for rounding."""
        series = [self.monitor("force")]
        if len((ends := self.monitor("pipe_end_force")).times):
            series.append(ends)
        if self.case.cfd_is_heated:
            series.append(self.monitor("wall_heat"))
        # These are the last that a step records.
        lifts = (self.monitor("lift", hole.name) for hole in case_scroll(self.case).openings)
        series += [lift for lift in lifts if len(lift.times)]
        for table in {"suction", "discharge"}.intersection(self.openings):
            series.append(self.monitor("plenum_mass", table))
        return float(min(each.times.max(initial=0) for each in series)) * (1 + 1e-7)

    def film_faces(self, write: int) -> HeatedFaces | None:
        """Return the walls of the tip films, for a write that has `heated_faces`. None if no films.

        A face that is not on a plate is on a tip.
        """
        return None

    def recorded_writes(self) -> list[int]:
        """List the writes that the monitors reach too, and refuse a run that has none.

        A solver that is running, or was killed, may not have recorded its last write yet.
        """
        recorded = self.recorded_time()
        writes = [n for n in self.writes() if n * self.schedule.write_time <= recorded]
        if not writes:
            raise InputError(
                f"{self.path} has no results yet. Solve it with: scrollmesh run {self.path}"
            )
        return writes
