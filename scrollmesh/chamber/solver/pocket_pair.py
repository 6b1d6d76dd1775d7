"""One pair of pockets over a part of its life, from a given state and with no leak.

It has the boundaries of the mesh in layout "pocket": the contacts are walls, which do work and pass
nothing. Angles count from the pair's sealing, so its life starts at −2π.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.case.model.openings import LOW
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.parts.kinds import first_unknowns, part_table, starting_values
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.solver import heat_record, ledger
from scrollmesh.chamber.solver.integrator import (
    Accuracy,
    Problem,
    Steps,
    initial_contents,
    integrate,
)
from scrollmesh.errors import JobError
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.chambers.segments import SegmentCuts

_ROW_ANGLE, _TOLERANCE = math.radians(0.5), 1e-5
# A share of the mass in the pockets. A smaller outflow has no meaningful mean temperature.
LEAST_OUTFLOW = 0.01


@dataclass(frozen=True, eq=False)
class PairTraces:
    """The chamber model's pair of pockets: a row for each of its steps, in order of time.

    Arrays of pockets have a column for each side. Forces are those of the pair alone on the
    orbiting scroll, beyond the low pressure's, with the signs of the whole machine's traces.

    Attributes:
        angles: Crank angles over the pair's life, in radians.
        volume: Each pocket's, in m³.
        mass: In kg.
        pressure: In Pa.
        temperature: In K.
        wall_heat: From the walls into each pocket's gas, in W.
        mouth_flow: Into the pockets through both mouths, in kg/s.
        port_flow: In the direction of the machine's own flow, in kg/s.
        openings: The names of the holes in the fixed plate. The port comes first.
        opening_flows: Into the pockets through each of those, in kg/s.
        axial_force: On the plate, in N.
        radial_force: In N.
        tangential_force: In N.
        torque: In N m.
        outlet_temperature: Of the net flow to the outlet, in K. NaN where there is next to none.
        mass_imbalance: What the flows leave unexplained, over the most that the pockets hold.
        energy_imbalance: The same for the energy, over the work or the heat.
    """

    angles: Floats
    volume: Floats
    mass: Floats
    pressure: Floats
    temperature: Floats
    wall_heat: Floats
    mouth_flow: Floats
    port_flow: Floats
    openings: tuple[str, ...]
    opening_flows: Floats
    axial_force: Floats
    radial_force: Floats
    tangential_force: Floats
    torque: Floats
    outlet_temperature: float
    mass_imbalance: float
    energy_imbalance: float

    def sample(self, angles: Floats, values: Floats) -> Floats:
        """Interpolate a trace to many crank angles.

        Args:
            angles: Over the pair's life, in radians.
            values: One of the arrays of these traces.
        """
        sign = np.sign(self.angles[-1] - self.angles[0])
        columns = values.reshape(len(values), -1).T
        found = [np.interp(sign * angles, sign * self.angles, column) for column in columns]
        return np.column_stack(found).reshape(len(angles), *values.shape[1:])


def follow_pair(
    model: Model, phase: str, span: tuple[float, float], start: Floats, outlet_temperature: float
) -> PairTraces:
    """Integrate the chamber model's balances for one pair of pockets.

    Args:
        model: The machine. It has no liquid. Any reed valve starts shut. Its plenums, its recess
            and the gas beneath its valves are left out.
        phase: "suction", "sealed" or "centre".
        span: The first and the last crank angle, in radians.
        start: Each side's pressure in Pa and temperature in K, as a row.
        outlet_temperature: That of any gas which flows back from the outlet, in K.
    """
    physics, table = model.physics, model.fluid.table
    if model.settings.heat_transfer != "none":
        physics = physics._replace(wall_temperature=float(model.settings.wall_temperature or 0))
    accuracy = Accuracy(_TOLERANCE, _ROW_ANGLE, 1e-4 * model.swept_volume)
    beyond = [
        model.fresh(k) if k in model.supplies else _node(model, each.pressure, outlet_temperature)
        for k, each in enumerate(model.reservoirs)
    ]
    guess, contents = np.array([_node(model, *state) for state in start]), None
    values = starting_values(model.parts, first_unknowns(model.parts))
    pieces, totals, firsts = [], [], []
    for segment in _segments(model, phase, span):
        kept = _own_chambers(segment, phase)
        network, sides = _cut_out(model, segment, kept), segment.places[kept, 1]
        states = np.zeros((len(kept) + len(beyond), col.STATE_COLUMNS))
        states[:, : col.CONSERVED] = [*guess[sides], *beyond]
        volumes, members = network.chambers[0, :, col.VOLUME].copy(), np.eye(2)[sides]
        problem = Problem(table, physics, network, part_table(model.parts), model.scales)
        held = initial_contents(problem, states)
        if contents is not None:
            # Each side's chambers merge, or its one is split by volume.
            held = contents[sides] * (volumes / (volumes @ members)[sides])[:, None]
        steps = integrate(problem, accuracy, states, held, values)
        if not steps.finished:
            reached = segment.cuts.angles[0] + model.operation.direction * steps.angles[-1:].sum()
            raise JobError(
                "The chamber model cannot follow these pockets beyond "
                f"{math.degrees(reached):.1f}°: with no leak, their gas leaves the fluid's range."
            )
        guess, contents = steps.states[-1, :2, : col.CONSERVED], members.T @ steps.held
        values = steps.part_values[-1]
        pieces.append(_traces(model, segment, network, kept, steps))
        totals.append(steps.totals)
        firsts.append(held.sum(axis=0))
    traces = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    gained, most = steps.held.sum(axis=0) - firsts[0], float(traces["mass"].sum(axis=1).max())
    outlet, mass_error, energy_error = _balances(model, np.sum(totals, axis=0), gained, most)
    return PairTraces(
        openings=tuple(opening.name for opening in model.scroll.openings),
        outlet_temperature=outlet,
        mass_imbalance=mass_error,
        energy_imbalance=energy_error,
        **traces,
    )


def _balances(model: Model, totals: Floats, gained: Floats, most: float) -> list[float]:
    """The outlet's temperature, and the imbalances of mass and of energy.

    `totals` is the ledger, `gained` the change in the pair's contents, and `most` its largest mass.

    The temperature is in K, and is NaN if next to nothing flows out. The imbalances are fractions.
    The ledger is the totals of work, heat and flows, and the contents are masses and energies.
    """
    entries = [ledger.reservoir_entry(k, ledger.NET_INFLOW) for k in range(len(model.reservoirs))]
    inflows = np.array([totals[entry:][: col.CONSERVED] for entry in entries])
    errors, added = inflows.sum(axis=0) - gained, totals[[ledger.WORK, ledger.WALL_HEAT]]
    outflow, temperature = -inflows[model.outlet], math.nan
    if outflow[col.MASS] > LEAST_OUTFLOW * most:
        enthalpy = outflow[col.ENERGY] / outflow[col.MASS]
        temperature = model.fluid.state(model.operation.outlet_pressure, enthalpy).temperature
    energy_error = abs(errors[col.ENERGY] + added.sum()) / np.abs(added).max()
    return [temperature, float(abs(errors[col.MASS]) / most), float(energy_error)]


def _node(model: Model, pressure: float, temperature: float) -> Floats:
    """The state of a gas at a pressure in Pa and a temperature in K, as (ln p, enthalpy, 0, 0).

    The zeros stand for no injected liquid. A gas below its dew point is taken as saturated.
    """
    enthalpy = model.fluid.enthalpy(pressure, "temperature", temperature)
    if model.fluid.state(pressure, enthalpy).quality < 1:
        enthalpy = model.fluid.enthalpy(pressure, "quality", 1 - 1e-9)
    node = np.zeros(col.CONSERVED)
    node[[col.LOG_PRESSURE, col.ENTHALPY]] = math.log(pressure), enthalpy
    return node


def _segments(model: Model, phase: str, span: tuple[float, float]) -> list[nw.Segment]:
    """Tabulate the geometry over a `span` of crank angle, as one segment or two.

    Behind noses that separate early, the old centre stays a chamber of its own for a while. The
    span is then split where it merges.

    `phase` is "suction", "sealed" or "centre", and `span` is the first and last angle, in rad.
    """
    scroll, direction = model.scroll, model.operation.direction
    last = min(float(each.cuts.sides[0].contacts.min()) for each in model.segments)
    merge = scroll.machine.end_angle - last - math.tau
    inside = phase == "centre" and min(span) + 1e-3 < merge < max(span) - 1e-3
    found = []
    for first, final in pairwise((span[0], merge, span[1]) if inside else span):
        angles = np.linspace(first, final, max(math.ceil(abs(final - first) / _ROW_ANGLE), 3) + 1)
        count = 2 if phase == "sealed" or (phase == "centre" and angles.mean() < merge) else 1
        early = math.tau if phase == "suction" else 0.0
        one, other = (
            Cuts(side, angles, count, side.closing_angle - early) for side in scroll.sides
        )
        # The chambers that are left out may have less than no volume.
        with np.errstate(invalid="ignore", divide="ignore"):
            segment = nw.build_segment(SegmentCuts(scroll, (one, other)), model.settings, direction)
            found.append(segment if model.profile is None else model.profile.applied(segment))
    return found


def _own_chambers(segment: nw.Segment, phase: str) -> Ints:
    """The numbers of the chambers that make up the pair in this phase of its life.

    `phase` is "suction", "sealed" or "centre". Chamber 0 is the plenum, and is never among them.
    """
    levels = segment.places[:, 0]
    if phase == "centre":
        return np.flatnonzero(levels > 0)
    level = 1 if phase == "sealed" else 0
    return np.flatnonzero(levels == level)


def _cut_out(model: Model, segment: nw.Segment, kept: Ints) -> nw.Network:
    """The network of the `kept` chambers, with their passages and holes but no leaks.

    The low-pressure reservoir takes the place of the plenum.
    """
    network, numbers = segment.network, np.full(len(segment.places), -1)
    numbers[kept] = np.arange(len(kept))
    numbers[segment.count :] = len(kept) + np.arange(len(model.reservoirs))
    numbers[0] = len(kept) + model.scroll.reservoirs.index(LOW)
    links = network.links.copy()
    links[:, [col.FIRST, col.SECOND]] = ends = numbers[links[:, [col.FIRST, col.SECOND]]]
    is_leak = np.isin(links[:, col.GROUP], (col.FLANK, col.TIP))
    # The flank path between two of its own chambers is the rest of a passage.
    between = (ends < len(kept)).all(axis=1) & (links[:, col.GROUP] == col.FLANK)
    used = (ends >= 0).all(axis=1) & (ends < len(kept)).any(axis=1) & (~is_leak | between)
    return network._replace(
        chambers=np.ascontiguousarray(network.chambers[:, kept]),
        paths=np.ascontiguousarray(network.paths[:, used]),
        links=links[used],
    )


def _traces(
    model: Model, segment: nw.Segment, network: nw.Network, kept: Ints, steps: Steps
) -> dict[str, Floats]:
    """The arrays of `PairTraces` for one integrated segment, by name.

    `kept` has the numbers of the pair's chambers in `segment`, and `network` has only those.
    """
    operation, machine = model.operation, model.scroll.machine
    angles = segment.cuts.angles[0] + operation.direction * steps.angles
    states, members = steps.states[:, : len(kept)], np.eye(2)[segment.places[kept, 1]]
    volumes, masses = steps.volumes, steps.volumes * states[..., col.BULK]
    excess = states[..., col.PRESSURE] - operation.low_pressure
    rows = np.linspace(0, network.span, len(network.chambers))
    vectors: Points = np.column_stack(
        [np.interp(steps.angles, rows, column) for column in segment.wall_vectors[:, kept].T]
    )
    force = (excess * vectors).sum(axis=1)
    outwards = model.scroll.offset(angles) / machine.orbit_radius
    flows, groups = steps.flows * operation.speed, network.links[:, col.GROUP]
    inflows = flows @ (groups[:, None] == np.arange(col.PORT, network.groups))
    return {
        "angles": angles,
        "volume": volumes @ members,
        "mass": masses @ members,
        "pressure": (volumes * states[..., col.PRESSURE]) @ members / (volumes @ members),
        "temperature": (masses * states[..., col.TEMPERATURE]) @ members / (masses @ members),
        "wall_heat": steps.heats[..., heat_record.WALL] @ members,
        # Of all its paths, only a mouth ends in a reservoir.
        "mouth_flow": flows @ np.where(network.links[:, col.SECOND] >= len(kept), -1.0, 0.0),
        "port_flow": -operation.direction * inflows[:, 0],
        "opening_flows": inflows,
        "axial_force": (excess * volumes).sum(axis=1) / machine.height,
        "radial_force": -dot(force, outwards),
        "tangential_force": dot(force, 1j * outwards),
        "torque": dot(force, 1j * outwards) * machine.orbit_radius,
    }
