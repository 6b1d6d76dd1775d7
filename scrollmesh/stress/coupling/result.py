"""What `couple_scrolls` returns."""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case import Case
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.running.least_gaps import LeastGap
from scrollmesh.solver_coupling.solved_cycle import Figures


@dataclass(frozen=True)
class CouplingPass:
    """One solve of the gas and of the metal.

    Attributes:
        gas: "chamber" or "cfd".
        mass_flow: That gas's, in kg/s.
        gap_change: How far the metal's answer moved any gap, in m.
        temperature_change: How far it moved any wall's temperature, in K.
    """

    gas: str
    mass_flow: float
    gap_change: float
    temperature_change: float


@dataclass(frozen=True, eq=False)
class BentScroll:
    """A running scroll's surface, in its own frame: the plate's face is at z = 0, under the wrap.

    Attributes:
        points: Where the nodes are when cold, in m: (node, axis).
        triangles: The nodes of the surface, anticlockwise from outside: (triangle, 3).
        temperatures: Of each node, in K.
        thermal_displacements: What heat moves each by, in m: (node, axis).
        load_displacements: What pressure and inertia add at even crank angles from 0, in m:
            (crank angle, node, axis).
        back_heat: What enters through the plate's back, in W.
    """

    points: Floats
    triangles: Ints
    temperatures: Floats
    thermal_displacements: Floats
    load_displacements: Floats
    back_heat: float


@dataclass(frozen=True, eq=False)
class GapTable:
    """The gaps along both wraps. Each array of gaps is (scroll, wrap angle), in m.

    The fixed scroll comes first. A flank gap is listed under the scroll and the angle of the inner
    flank that bounds it. NaN marks where there is no contact, or no tip.

    Attributes:
        wrap_angles: In rad.
        cold_flank: As machined.
        running_flank: The mean over the height, as the contact passes.
        least_flank: The least over the height.
        cold_tip: As machined.
        running_tip: The mean round the orbit.
        least_tip: The least round the orbit.
    """

    wrap_angles: Floats
    cold_flank: Floats
    running_flank: Floats
    least_flank: Floats
    cold_tip: Floats
    running_tip: Floats
    least_tip: Floats


@dataclass(frozen=True, eq=False)
class Coupling:
    """A machine whose gas and metal agree.

    Attributes:
        folder: Where the job worked. It holds running.toml.
        given_case: The cold machine.
        case: The running one: with the gaps and the walls that were found, and no materials.
        settled: Whether the last pass moved no gap by 0.2 µm, and no wall by 0.2 K.
        history: Each pass. Those with the CFD follow those with the chamber model.
        performance: The chamber model's for `case`. None where the wraps would touch.
        cfd: The means of the last CFD run, or None.
        cfd_run: That run's folder, or None.
        least_flank_gap: Over every contact and every height.
        least_tip_gap: Over both tips and the whole orbit.
        gaps: The cold and the running gaps along the wraps.
        walls: The running temperatures along the wraps.
        shell_temperature: The walls' mean, which the bearings, the motor and the shell share, in K.
            None where the gas takes no heat.
        housing_temperature: In K.
        wall_heat: From both scrolls into the gas, by their solved temperatures, in W.
        heat_imbalance: That heat less the gas's own figure for it, over the heat that the faces
            pass in either direction. None where the gas takes no heat.
        relief: The offsets that make the running gaps even. They replace `machine.offsets`.
        even_flank_gap: The mean running flank gap that the relief is cut for, in m.
        even_tip_gap: The least running tip gap that it is cut for, in m.
        scrolls: The fixed and the orbiting scroll's temperatures and displacements.
        element_size: In m.
        warnings: Sentences on anything that may mislead.
    """

    folder: Path
    given_case: Case
    case: Case
    settled: bool
    history: tuple[CouplingPass, ...]
    performance: Performance | None
    cfd: Figures | None
    cfd_run: Path | None
    least_flank_gap: LeastGap
    least_tip_gap: LeastGap
    gaps: GapTable
    walls: WallTemperatures
    shell_temperature: float | None
    housing_temperature: float
    wall_heat: float
    heat_imbalance: float | None
    relief: Offsets
    even_flank_gap: float
    even_tip_gap: float
    scrolls: tuple[BentScroll, BentScroll]
    element_size: float
    warnings: tuple[str, ...]

    @property
    def gas(self) -> str:
        """The model that gave the last pass its gas: "chamber" or "cfd"."""
        return self.history[-1].gas

    @property
    def passes(self) -> int:
        """How many passes that model took."""
        return sum(each.gas == self.gas for each in self.history)

    @property
    def touches(self) -> bool:
        """Whether the running wraps would touch."""
        return self.performance is None

    @property
    def mass_flow(self) -> float | None:
        """The running flow in kg/s, by the CFD if that ran. None where the wraps would touch."""
        return None if self.performance is None else (self.cfd or self.performance).mass_flow

    def summary(self) -> dict[str, object]:
        """The main numbers as a dictionary of plain values, without the arrays."""
        walls = np.array([self.walls.table(face)[1] for face in WALL_FACES])
        plain = ("settled", "passes", "gas", "touches", "mass_flow")
        others = ("shell_temperature", "housing_temperature", "wall_heat", "heat_imbalance")
        last = ("even_flank_gap", "even_tip_gap", "element_size", "cfd_run", "warnings")
        source = self.performance and (self.cfd or self.performance)
        return {
            **{name: getattr(self, name) for name in plain},
            "indicated_power": source and source.indicated_power,
            "outlet_temperature": source and source.outlet_temperature,
            "chamber_mass_flow": self.performance and self.performance.mass_flow,
            "least_flank_gap": asdict(self.least_flank_gap),
            "least_tip_gap": asdict(self.least_tip_gap),
            "greatest_flank_gap": float(np.nanmax(self.gaps.running_flank)),
            "greatest_tip_gap": float(np.nanmax(self.gaps.running_tip)),
            "wall_temperatures": [float(walls.min()), float(walls.max())],
            "back_heats": [each.back_heat for each in self.scrolls],
            "nodes": [len(each.points) for each in self.scrolls],
            "history": [asdict(each) for each in self.history],
            **{name: getattr(self, name) for name in (*others, *last)},
        }
