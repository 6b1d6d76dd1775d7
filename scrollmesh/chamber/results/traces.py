"""The periodic state against crank angle: chambers, flows, and the gas's forces."""

import math
from dataclasses import dataclass, field

import numpy as np

from scrollmesh._support.arrays import Floats, Points, dot
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.parts import reed_valves
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.solver.heat_record import HEATS
from scrollmesh.chamber.solver.integrator import Steps
from scrollmesh.chamber.solver.revolution import Revolution
from scrollmesh.geometry.chambers.cuts import Cuts

_STATE = {
    "pressure": col.PRESSURE,
    "temperature": col.TEMPERATURE,
    "enthalpy": col.ENTHALPY,
    "quality": col.QUALITY,
}


@dataclass(frozen=True, eq=False)
class Pocket:
    """One side's pocket over its life, from the wrap's end (angle 0) to the centre.

    It is sealed from the angle 2π on, until it meets the port or its inner contact opens.

    Attributes:
        angles: The crank angle turned since its birth, in radians.
        volume: In m³.
        mass: Of the working fluid, in kg.
        pressure: In Pa.
        temperature: In K.
        enthalpy: In J/kg.
        quality: The vapour's share by mass.
    """

    angles: Floats
    volume: Floats
    mass: Floats
    pressure: Floats
    temperature: Floats
    enthalpy: Floats
    quality: Floats


@dataclass(frozen=True, eq=False)
class Traces:
    """The chambers, flows and forces over a revolution, with a row for each of the solver's steps.

    The rows are in order of crank angle. The revolution starts a few degrees after 0, where the
    outer chambers become large enough to count. The angle of a merge or birth comes twice. Arrays
    of chambers have a column for each of `chambers`, with NaN while it does not exist. Each side
    counts its chambers and its contacts from its own mouth.

    `flank_leakage` is in the frame of the moving contact. It is the net mass of working fluid, in
    kg/s, that crosses a cut over the gap at the contact, while the cut travels with the contact:
    ∫ρ·(u − u_cut)·n dA, with n towards the wraps' outer ends. So it is what the chambers within
    lose through that gap. It includes the flow that pressure drives, the walls' drag (Couette
    flow) and the contact's sweep; the laws "nozzle" and "fanno" have the sweep but no drag. Where
    a contact has opened, only a strip as wide as the flank gap counts, with no drag or sweep.

    Forces are the gas's on the orbiting scroll, beyond those of the low pressure all round.

    Attributes:
        angles: Crank angles, in radians.
        chambers: Their names: the plenum, and then each pair from the outermost inwards.
        volume: Each chamber's, in m³.
        mass: Of the working fluid in each, in kg.
        pressure: In Pa.
        temperature: In K.
        enthalpy: In J/kg.
        quality: The vapour's share by mass.
        port_flow: In the direction of the machine's own flow, in kg/s.
        flank_leakage: Outwards through each contact, outermost first, for both sides together.
        tip_leakage: Over both tips, from all within those contacts to all beyond, in kg/s.
        axial_force: The force that pushes the plates apart, in N.
        radial_force: The force that pushes the flanks apart, in N.
        tangential_force: The force that resists compression, in N.
        torque: The tangential force's, in N m.
        tilting_moment: The size of the moment about the middle of the orbiting plate's face,
            in N m.
        pockets: Each side's pocket over its life.
        openings: The names of the holes in the fixed plate. The port comes first.
        opening_flows: Into the machine through each of those, in kg/s. Where one has a valve, this
            and `port_flow` are the flow through the valve.
        valve_lifts: Of the reed on each of those, in m. NaN where there is none.
        side_flank_leakage: `flank_leakage` for each side, as (row, side, contact).
        discharge_pressure: In the plenum of [discharge], in Pa. None if there is none.
        suction_pressure: The same for [suction].
        wall_heat: From the walls into each chamber's gas, in W. What a leak gains in its gap counts
            for the chamber that it enters.
        gap_conductance: The heat that the leaks out of each chamber gain in their gaps, for each
            kelvin by which the walls are warmer than that chamber, in W/K.
        compression_heat: The part of `wall_heat` that comes of the chamber's changing pressure,
            whatever the walls' temperature, in W.
        tip_heat: The part of `wall_heat` that leaks gain in the tip gaps, in W.
    """

    angles: Floats
    chambers: tuple[str, ...]
    volume: Floats
    mass: Floats
    pressure: Floats
    temperature: Floats
    enthalpy: Floats
    quality: Floats
    port_flow: Floats
    flank_leakage: Floats
    tip_leakage: Floats
    axial_force: Floats
    radial_force: Floats
    tangential_force: Floats
    torque: Floats
    tilting_moment: Floats
    pockets: tuple[Pocket, Pocket]
    openings: tuple[str, ...]
    opening_flows: Floats
    valve_lifts: Floats
    side_flank_leakage: Floats = field(default_factory=lambda: np.empty((0, 2, 0)))
    discharge_pressure: Floats | None = None
    suction_pressure: Floats | None = None
    wall_heat: Floats = field(default_factory=lambda: np.empty((0, 0)))
    gap_conductance: Floats = field(default_factory=lambda: np.empty((0, 0)))
    compression_heat: Floats = field(default_factory=lambda: np.empty((0, 0)))
    tip_heat: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def wrap(self, angle: float) -> float:
        """Shift a crank angle by whole turns, into the revolution that the traces cover.

        Args:
            angle: The crank angle, in radians.
        """
        return float(self.angles[0] + (angle - self.angles[0]) % math.tau)

    def at(self, angle: float, values: Floats) -> Floats:
        """Interpolate a trace to one crank angle.

        Args:
            angle: The crank angle, in radians.
            values: One of the arrays of these traces.
        """
        angle = self.wrap(angle)
        row = int(np.clip(np.searchsorted(self.angles, angle), 1, len(self.angles) - 1))
        before, after = self.angles[row - 1 : row + 1]
        share = (angle - before) / max(after - before, 1e-12)
        return np.asarray(values[row - 1] + share * (values[row] - values[row - 1]))

    def sample(self, angles: Floats, values: Floats) -> Floats:
        """Interpolate a trace to many crank angles.

        Args:
            angles: In radians.
            values: One of the arrays of these traces.
        """
        return np.array([self.at(angle, values) for angle in angles])


def collect_traces(model: Model, revolution: Revolution) -> Traces:
    """Join the segments of a solved revolution into traces against crank angle."""
    direction = model.operation.direction
    contacts = max(cuts.count for segment in model.segments for cuts in segment.cuts.sides)
    levels_named = ["outer", *(f"pocket{k}" for k in range(1, contacts)), "centre"]
    names = ("plenum", *(f"{level}_side{side}" for level in levels_named for side in (1, 2)))
    pieces, stretches = [], (list[dict[str, Floats]](), list[dict[str, Floats]]())
    for segment, steps in list(zip(model.segments, revolution.solved, strict=True))[::direction]:
        angles = segment.cuts.angles[0] + direction * steps.angles
        states, volumes = steps.states[:, : segment.count], steps.volumes[:, : segment.count]
        columns = {name: states[..., column] for name, column in _STATE.items()}
        columns |= {"volume": volumes, "mass": volumes * states[..., col.BULK]}
        for k, (level, side) in enumerate(segment.cuts.chambers, start=1):
            life = {"angles": angles - segment.cuts.sides[side].closed + math.tau * level}
            life |= {name: values[:, k] for name, values in columns.items()}
            stretches[side].append({name: values[::direction] for name, values in life.items()})

        columns |= {name: steps.heats[:, : segment.count, k] for k, name in enumerate(HEATS)}
        levels, sides = segment.cuts.chambers[:-2].T
        places = [0, *(1 + 2 * levels + sides), -2, -1]
        piece = {name: np.full((len(angles), len(names)), np.nan) for name in columns}
        for name, values in columns.items():
            piece[name][:, places] = values
        piece |= {"angles": angles} | _flows(model, segment, steps, contacts)
        piece |= _forces(model, segment, steps, angles)
        for plenum in model.plenums:
            node = model.cavity_node(plenum.table)
            piece[f"{plenum.table}_pressure"] = steps.states[:, node, col.PRESSURE]
        pieces.append({name: values[::direction] for name, values in piece.items()})

    return Traces(
        chambers=names,
        openings=tuple(opening.name for opening in model.scroll.openings),
        pockets=(_pocket(stretches[0]), _pocket(stretches[1])),
        **{name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]},
    )


def _pocket(stretches: list[dict[str, Floats]]) -> Pocket:
    """Join the stretches of one side's chambers, in order of age, into the life of one pocket.

    A stretch is one chamber's traces over one segment, by the names of the fields of `Pocket`.
    """
    ordered = sorted(stretches, key=lambda stretch: stretch["angles"][0])
    return Pocket(**{name: np.concatenate([s[name] for s in ordered]) for name in ordered[0]})


def _flows(model: Model, segment: nw.Segment, steps: Steps, contacts: int) -> dict[str, Floats]:
    """The flows and valve lifts of `Traces` for one segment, with columns for so many contacts.

    The keys are the fields' names, and each array has a row for each of the solver's `steps`.
    `contacts` is the most that a side ever has. Those that this segment lacks are NaN.
    """
    first, second, group = segment.network.links[:, [col.FIRST, col.SECOND, col.GROUP]].T
    flows = steps.flows * model.operation.speed
    (inner, sides), beyond = segment.places[first].T, segment.places[second, 1]
    counts = [cuts.count for cuts in segment.cuts.sides]
    flanks = np.full((len(flows), 2, contacts), np.nan)
    for side, count in enumerate(counts):
        for k in range(count):
            crossing = (group == col.FLANK) & (sides == side) & (beyond == side) & (inner == k + 1)
            flanks[:, side, k] = flows[:, crossing].sum(axis=1)
    flank, tip = np.full((2, len(flows), contacts), np.nan)
    flank[:, : max(counts)] = np.nansum(flanks[..., : max(counts)], axis=1)
    for k in range(max(counts)):
        # The centre lies within every contact.
        within = [
            (segment.places[ends, 0] > k) | (ends >= segment.count - 2) for ends in (first, second)
        ]
        tip[:, k] = flows @ ((group == col.TIP) * np.subtract(*within, dtype=float))
    openings = range(col.PORT, col.PORT + len(model.scroll.openings))
    inflows = np.column_stack([flows[:, group == each].sum(axis=1) for each in openings])
    lifts = np.full_like(inflows, np.nan)
    for place, reed in reed_valves.reeds_among(model.parts).items():
        lifts[:, reed.group - col.PORT] = steps.part_values[:, place, reed_valves.LIFT]
    return {
        "valve_lifts": lifts,
        "port_flow": -model.operation.direction * inflows[:, 0],
        "opening_flows": inflows,
        "flank_leakage": flank,
        "tip_leakage": tip,
        "side_flank_leakage": flanks,
    }


def _forces(model: Model, segment: nw.Segment, steps: Steps, angles: Floats) -> dict[str, Floats]:
    """The forces, torque and tilting moment of `Traces` for one segment, by name.

    Each has a value for each of the solver's `steps`, whose crank angles are `angles`, in rad.
    """
    machine, cuts = model.scroll.machine, segment.cuts
    rows = np.linspace(0, segment.network.span, len(cuts.angles))

    def at_steps(table: Points) -> Points:
        """Interpolate a (row, chamber) table of the geometry to the solver's crank angles."""
        return np.column_stack([np.interp(steps.angles, rows, column) for column in table.T])

    excess = steps.states[:, : segment.count, col.PRESSURE] - model.operation.low_pressure
    force = (excess * at_steps(segment.wall_vectors)).sum(axis=1)
    footprints = segment.network.chambers[:, 1 : segment.count, col.FOOTPRINT].astype(complex)
    thrusts = excess[:, 1:] * at_steps(footprints).real
    levers = at_steps(cuts.gather(Cuts.levers))
    outwards = model.scroll.offset(angles) / machine.orbit_radius
    tangential = dot(force, 1j * outwards)
    return {
        "axial_force": thrusts.sum(axis=1),
        "radial_force": -dot(force, outwards),
        "tangential_force": tangential,
        "torque": tangential * machine.orbit_radius,
        "tilting_moment": np.abs(force * machine.height / 2 + (levers * thrusts).sum(axis=1)),
    }
