"""A CFD run, reduced to the means and traces that the chamber model has too."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.fluids.duty import Operation
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_heat import SolvedHeat


@dataclass(frozen=True)
class Figures:
    """Means over the stretch that is compared, with the chamber model's signs.

    Attributes:
        mass_flow: The inlet's, in kg/s, as the flows through the fixed plate show it.
        indicated_power: From the pressure on the orbiting wrap, in W.
        pdv_power: From each chamber's p dV, in W.
        torque: That of the indicated power, in N m.
        axial_force: The gas's on the orbiting scroll, beyond the low pressure's, in N.
        flank_leakage: Through the outermost contacts, both sides together, in kg/s.
        tip_leakage: Over the tips, from within those contacts to beyond them, in kg/s.
        outlet_temperature: Brought to rest, in K.
        port_pressure_drop: In Pa: the inlet's pressure less the centre's mean in an expander, and
            the centre's less the outlet's in a compressor. A plenum's mean stands for the duty's.
        mass_imbalance: What the flows and the mass held leave unexplained, over the mass flow.
        energy_imbalance: The same for the energy, over the work.
        opening_flows: Into the machine through each hole in the fixed plate, by name, in kg/s.
        injection_flow: The sum of those of the injection holes, or None.
        bypass_flow: The same for the bypass holes, in the direction in which they open, or None.
        valve_lift: The highest lift of any reed, in m. None where none moves.
        highest_lifts: That of each reed, by its hole's name.
        mean_lifts: The mean lift of each, in m.
        discharge_pulsation: The pressure in the plenum of [discharge] from peak to peak, in Pa, or
            None.
        suction_pulsation: The same for [suction].
        discharge_harmonics: The amplitudes of that pressure at the shaft's frequency and at each
            multiple of it, in Pa. None with no plenum, and in a run of under one revolution.
        suction_harmonics: The same for [suction].
        wall_heat: What the walls that both models have give the gas, in W: the flanks, the plates,
            any housing, and the tip gaps if the model's law heats them. None if the walls are
            adiabatic.
        all_wall_heat: The same with the walls that only the CFD has, such as the pipes.
        wall_heat_parts: The CFD's `all_wall_heat`, by the part of the walls.
    """

    mass_flow: float
    indicated_power: float
    pdv_power: float
    torque: float
    axial_force: float
    flank_leakage: float
    tip_leakage: float
    outlet_temperature: float
    port_pressure_drop: float
    mass_imbalance: float
    energy_imbalance: float
    opening_flows: dict[str, float] = field(default_factory=dict, hash=False)
    injection_flow: float | None = None
    bypass_flow: float | None = None
    valve_lift: float | None = None
    highest_lifts: dict[str, float] = field(default_factory=dict, hash=False)
    mean_lifts: dict[str, float] = field(default_factory=dict, hash=False)
    discharge_pulsation: float | None = None
    suction_pulsation: float | None = None
    discharge_harmonics: tuple[float, ...] | None = None
    suction_harmonics: tuple[float, ...] | None = None
    wall_heat: float | None = None
    all_wall_heat: float | None = None
    wall_heat_parts: dict[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, eq=False)
class StepTraces:
    """The CFD's flows and forces at every time step, with the signs of the chamber model's traces.

    Attributes:
        times: In s.
        angles: Crank angles, in radians.
        port_flow: In the direction of the machine's own flow, in kg/s.
        axial_force: In N.
        radial_force: In N.
        tangential_force: In N.
        torque: In N m.
        opening_flows: Into the machine through each hole in the fixed plate, in kg/s.
        valve_lifts: Of the reed on each of those, in m. NaN where none moves.
        plenum_pressures: In each plenum, by the name of its table, in Pa.
        wall_heats: From each part of the walls into the gas, in W. Empty if they are adiabatic.
        compared_parts: The parts that the chamber model has too.
    """

    times: Floats
    angles: Floats
    port_flow: Floats
    axial_force: Floats
    radial_force: Floats
    tangential_force: Floats
    torque: Floats
    opening_flows: Floats
    valve_lifts: Floats = field(default_factory=lambda: np.empty((0, 0)))
    plenum_pressures: dict[str, Floats] = field(default_factory=dict)
    wall_heats: dict[str, Floats] = field(default_factory=dict)
    compared_parts: tuple[str, ...] = ()

    @property
    def wall_heat(self) -> Floats:
        """The sum of `wall_heats` over `compared_parts`, in W."""
        own = (heat for part, heat in self.wall_heats.items() if part in self.compared_parts)
        return sum(own, np.zeros(len(self.times)))


@dataclass(frozen=True, eq=False)
class Snapshots:
    """The CFD's fields, reduced to chambers: a row for each written time.

    Columns are those of the chamber model's traces, with NaN for the plenum.

    Attributes:
        times: In s.
        angles: Crank angles, in radians.
        volume: In m³.
        mass: In kg.
        pressure: The mean by volume, in Pa.
        temperature: The mean by mass, in K.
        flank_leakage: Outwards through each pair of contacts, in kg/s.
        tip_leakage: Over the tips, from within those contacts to beyond them, in kg/s.
        pdv_torque: The sum of each chamber's mean pressure times the volume that the walls
            displace per radian, in N m.
        side_flank_leakage: `flank_leakage` for each side, as (row, side, contact).
    """

    times: Floats
    angles: Floats
    volume: Floats
    mass: Floats
    pressure: Floats
    temperature: Floats
    flank_leakage: Floats
    tip_leakage: Floats
    pdv_torque: Floats
    side_flank_leakage: Floats = field(default_factory=lambda: np.empty((0, 2, 0)))


@dataclass(frozen=True, eq=False)
class Picture:
    """The fields in the layer of cells halfway up the wraps.

    Attributes:
        angle: The crank angle, in radians.
        quads: Each cell's four corners, as x + iy in m.
        pressure: In Pa.
        temperature: In K.
        speed: The gas's, in m/s.
    """

    angle: float
    quads: Points
    pressure: Floats
    temperature: Floats
    speed: Floats


@dataclass(frozen=True, eq=False)
class SolvedCycle:
    """The last written revolution of a run, or all of a run that is shorter.

    The fields mean what they do in `Comparison`. Beyond those, `missing_writes` counts the written
    times of that stretch which are gone. `across` and `rows_per_throat` are the grid's cells from
    wall to wall, and from a contact to where its gap has doubled. `axial_excess` is the most
    by which an older run's axial force may be too high, in N. `plenum_offsets` says how far each
    plenum's mean pressure is above the duty's, in Pa. `heat` is None with adiabatic walls.
    """

    figures: Figures
    cells: int
    across: int
    rows_per_throat: float
    revolutions: float
    periodicity: float | None
    flow_mismatch: float
    limited_steps: int
    missing_writes: int
    axial_excess: float
    events: tuple[str, ...]
    history: tuple[tuple[float, float], ...]
    steps: StepTraces
    snapshots: Snapshots
    picture: Picture
    openfoam: tuple[str, ...]
    plenum_offsets: dict[str, float] = field(default_factory=dict)
    heat: SolvedHeat | None = None


def with_opening_flows(figures: Figures, scroll: Scroll, inflows: Iterable[float]) -> Figures:
    """Add the holes' flows to `figures`, from the mean inflow through each of the openings."""
    flows = dict(zip(scroll.openings, map(float, inflows), strict=True))

    def total(table: str) -> float | None:
        own = [
            flow if o.hole.inwards else -flow for o, flow in flows.items() if o.hole.table == table
        ]
        return sum(own) if own else None

    return replace(
        figures,
        opening_flows={opening.name: flow for opening, flow in flows.items()},
        injection_flow=total("vapour_injection"),
        bypass_flow=total("bypass"),
    )


def with_wall_heat(figures: Figures, steps: StepTraces, start: float) -> Figures:
    """Add the CFD's mean heat to `figures`, from its `steps` after the time `start`, in s."""

    def mean(heat: Floats) -> float:
        return float(Series(steps.times, heat).mean(start, steps.times[-1]))

    if not (parts := {part: mean(heat) for part, heat in steps.wall_heats.items()}):
        return figures
    compared, whole = mean(steps.wall_heat), sum(parts.values())
    return replace(figures, wall_heat=compared, all_wall_heat=whole, wall_heat_parts=parts)


def port_pressure_drop(operation: Operation, pressure: Floats, volume: Floats) -> float:
    """Find the mean drop across the port in Pa, from the chambers' traces as (angle, chamber).

    The mean is by volume, so the centre counts little as it vanishes. A half of the centre that has
    no row of cells is NaN. Only the last two columns count, which are the centre's halves. The
    result is their pressure less the high one in a compressor, and the reverse in an expander.
    """
    centre = float(np.nansum((pressure * volume)[:, -2:]) / np.nansum(volume[:, -2:]))
    return operation.direction * (centre - operation.high_pressure)
