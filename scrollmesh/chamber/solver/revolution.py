"""One revolution of the machine, from where the last one ended."""

import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.lines import line_gas
from scrollmesh.chamber.model import TRACE, Model
from scrollmesh.chamber.parts.kinds import part_table, starting_values
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.line_acoustics import Line, tune_line
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.integrator import (
    MOST_STEPS_WITH_PARTS,
    Accuracy,
    Problem,
    Steps,
    initial_contents,
    integrate,
    states_holding,
)
from scrollmesh.chamber.solver.line_stages import line_table, padded_modes
from scrollmesh.errors import JobError
from scrollmesh.fluids.fluid import show_pressure

# With a plenum, the steps are at most this share of their usual length, to follow its harmonics.
_FOR_HARMONICS = 0.6


class StuckError(JobError):
    """A revolution could not be integrated."""


class LineStart(NamedTuple):
    """A line's mean flow from its plenum to its reservoir, and its modes' unknowns, in kg/s."""

    mean_flow: float
    waves: Points


@dataclass(frozen=True, eq=False)
class Start:
    """All that a revolution needs from the one before.

    Attributes:
        nodes: The unknowns of each chamber, cavity and reservoir: (node, unknown).
        lumps: By name, the unknowns that stay the same through a revolution.
        parts: The unknowns of each part, by its name.
        lines: The unknowns of each line, by its plenum's table.
    """

    nodes: Floats
    lumps: dict[str, float]
    parts: dict[str, Floats]
    lines: dict[str, LineStart] = field(default_factory=dict)

    @property
    def mass_flow(self) -> float:
        """The net flow in through the inlet, in kg/s: the last revolution's, or a first guess."""
        return self.lumps["mass_flow"]

    @property
    def wall_temperature(self) -> float:
        """The walls' temperature during the revolution, in K: their mean, where it varies."""
        return self.lumps["wall_temperature"]


@dataclass(frozen=True, eq=False)
class Revolution:
    """One integrated revolution.

    Attributes:
        physics: The constants that it was integrated with.
        solved: The steps of each segment.
        totals: The ledger, as mean rates per second.
        end: The nodes' unknowns at its end, as (node, unknown).
        reservoirs: How many there are.
        gained: What each chamber and cavity holds at the end, less what it held at the start.
        lines: The equations of each plenum's line.
        waves: The lines' modes at the start and at the end, each as (line, mode).
    """

    physics: Physics
    solved: list[Steps]
    totals: Floats
    end: Floats
    reservoirs: int
    gained: Floats
    lines: tuple[Line, ...]
    waves: tuple[Points, Points]

    @property
    def last_part_values(self) -> Floats:
        """The parts' values at the end, as (part, value).

        A part is a device such as a moving valve, whose values include its lift and its velocity.
        """
        return np.asarray(self.solved[-1].part_values[-1])

    def net_inflow(self, reservoir: int) -> Floats:
        """Each conserved quantity that enters from a reservoir, less what returns, per second.

        They are the gas's mass and energy, and the injected liquid's mass and heat, in kg/s and W.
        `reservoir` is a place in `Model.reservoirs`.
        """
        return self.totals[ledger.reservoir_entry(reservoir, ledger.NET_INFLOW) :][: col.CONSERVED]

    def outflow(self, reservoir: int) -> Floats:
        """Each conserved quantity that leaves the machine into a reservoir, per second.

        They are the gas's mass and energy, and the injected liquid's mass and heat, in kg/s and W.
        Flow the other way is not subtracted.
        """
        return self.totals[ledger.reservoir_entry(reservoir, ledger.OUTFLOW) :][: col.CONSERVED]

    def entropy_made(self, group: int) -> float:
        """The entropy that the flow through a group of paths makes, in W/K."""
        return float(self.totals[ledger.group_entry(self.reservoirs, group, ledger.ENTROPY_MADE)])

    def flow(self, group: int) -> float:
        """The net flow of gas through a group of paths, from first end to second, in kg/s."""
        return float(self.totals[ledger.group_entry(self.reservoirs, group, ledger.FLOW)])


def turn(model: Model, start: Start, tolerance: float, longest_step: float) -> Revolution:
    """Integrate one revolution from a `start`, or raise StuckError with the reason.

    `tolerance` is the error allowed in a step, as a fraction of what a chamber holds.
    `longest_step` is in radians of crank angle.
    """
    physics, injection = model.physics, model.settings.injection
    if model.settings.heat_transfer != "none":
        physics = physics._replace(wall_temperature=float(start.wall_temperature))
    if injection is not None and injection.wrap_angle is not None:
        flow = (1 - TRACE) * injection.mass_ratio * max(start.mass_flow, 0.0)
        physics = physics._replace(injection_flow=float(flow))
    lines, waves = _lines(model, start)
    longest_step *= _FOR_HARMONICS if lines else 1
    accuracy = Accuracy(tolerance, longest_step, 0.02 * model.swept_volume)
    states = np.zeros((len(start.nodes), col.STATE_COLUMNS))
    states[:, : col.CONSERVED] = start.nodes
    parts, values = part_table(model.parts), starting_values(model.parts, start.parts)
    table = line_table(lines, physics.speed)
    problems = [
        Problem(model.fluid.table, physics, segment.network, parts, model.scales, table)
        for segment in model.segments
    ]
    solved, held = [], initial_contents(problems[0], states)
    first_held, first_waves = held, waves
    for index, problem in enumerate(problems):
        steps = integrate(problem, accuracy, states, held, values, waves)
        if not steps.finished:
            raise StuckError(_why_stuck(model, model.segments[index], steps))
        solved.append(steps)
        values, waves = steps.part_values[-1], steps.waves
        states, held = _regroup(model, index, steps.states[-1], steps.held)
    mixed = states_holding(problems[0], states, held)
    totals = model.frequency * np.sum([steps.totals for steps in solved], axis=0)
    end, gained = mixed[:, : col.CONSERVED], held - first_held
    reservoirs = len(model.reservoirs)
    return Revolution(physics, solved, totals, end, reservoirs, gained, lines, (first_waves, waves))


def _lines(model: Model, start: Start) -> tuple[tuple[Line, ...], Points]:
    """Each line's equations for a revolution from this `start`, and its modes: (line, mode)."""
    starts = [start.lines[plenum.table] for plenum in model.plenums]
    lines = tuple(
        tune_line(plenum, line_gas(model, plenum, start.nodes), own.mean_flow, len(own.waves))
        for plenum, own in zip(model.plenums, starts, strict=True)
    )
    return lines, padded_modes([own.waves for own in starts])


def imbalances(model: Model, revolution: Revolution) -> tuple[float, float]:
    """The errors in a revolution's balances of mass and energy, over its flow and over its work."""
    physics, totals = revolution.physics, revolution.totals
    gas, energy, liquid, heat = np.sum(
        [revolution.net_inflow(k) for k in range(len(model.reservoirs))], axis=0
    )
    energy += totals[ledger.WORK] + totals[ledger.WALL_HEAT] - gas * model.ends.inlet_enthalpy
    flow = max(abs(revolution.net_inflow(model.inlet)[col.MASS]), 1e-9 * model.swept_flow)
    if physics.liquid_density > 0:
        energy += physics.injection_flow * physics.injection_pressure / physics.liquid_density
        energy += heat - liquid * physics.liquid_heat_capacity * physics.injection_temperature
    ideal = flow * abs(model.ends.ideal_enthalpy - model.ends.inlet_enthalpy)
    return float(abs(gas) / flow), float(abs(energy) / max(abs(totals[ledger.WORK]), ideal))


def _regroup(model: Model, index: int, states: Floats, held: Floats) -> tuple[Floats, Floats]:
    """Carry the states and contents at the end of segment `index` over to the next one's chambers.

    A chamber is split by volume, or two are merged. The states are only a guess for those contents.

    `held` is each chamber's masses and energies. Returns the new states, and the new `held`.
    """
    before, after = model.segments[index], model.segments[(index + 1) % len(model.segments)]
    old = before.network.chambers[-1, :, col.VOLUME]
    new = after.network.chambers[0, :, col.VOLUME]
    shared = before.cuts.shared_with(after.cuts)
    origins = [np.array([0]), *(1 + np.flatnonzero(row) for row in shared)]
    origins += [np.array([k]) for k in range(before.count, len(old))]
    shares = np.zeros((len(new), len(old)))
    for k, sources in enumerate(origins):
        shares[k, sources] = new[k]
    largest = [sources[old[sources].argmax()] for sources in origins]
    return states[[*largest, *range(len(old), len(states))]], shares / shares.sum(axis=0) @ held


def _why_stuck(model: Model, segment: nw.Segment, steps: Steps) -> str:
    """Explain why a segment could not be finished, as the end of a sentence."""
    if not len(steps.angles):
        return f"a chamber left the range of {model.fluid.name}'s tables."
    too_fast = [part.if_too_fast for part in model.parts if part.if_too_fast]
    if len(steps.angles) == MOST_STEPS_WITH_PARTS and too_fast:
        return too_fast[0]
    angle = segment.cuts.angles[0] + model.operation.direction * steps.angles[-1]
    states, place = steps.states[-1, : len(steps.held)], f"{math.degrees(angle % math.tau):.0f}°"
    state, reason = _nearest_to_edge(model, states)
    pressure = state[col.PRESSURE]
    found = (
        f"at crank angle {place} a chamber reached {show_pressure(pressure)} and "
        f"{state[col.TEMPERATURE]:.0f} K"
    )
    if pressure > 2 * model.operation.high_pressure:
        return (
            f"fluid is trapped: {found}, at the limit of {model.fluid.name}'s tables. "
            "Widen the port, or choose a tip that opens the centre sooner."
        )
    if reason is None:
        return f"{found}, and the integrator could take no further step."
    found += f", where {model.fluid.name} {reason}."
    if state[col.TEMPERATURE] > max(model.ends.inlet.temperature, model.ends.ideal.temperature):
        found += (
            " Gas that leaks or flows back is compressed again and again, and too little passes "
            "through to carry off the heat. Lower the pressure ratio, narrow the gaps or raise the "
            "speed. If the machine is cooled, give chamber.ambient_conductance or "
            "chamber.wall_temperature."
        )
    return found


def _nearest_to_edge(model: Model, states: Floats) -> tuple[Floats, str | None]:
    """The state that is nearest to the edge of the fluid's tables, and what lies beyond that edge.

    If none is near, it is the state with the highest pressure, and None.

    `states` has a row for each chamber. The text is a clause such as "is too hot for its tables".
    """
    scale = model.scales[col.ENTHALPY]
    for change in (0.002, 0.01, 0.05, 0.25):
        for state, sign in itertools.product(states, (1, -1)):
            pressure, enthalpy = state[col.PRESSURE], state[col.ENTHALPY]
            for moved in (
                (pressure, enthalpy + sign * change * scale),
                (pressure * (1 + sign * change), enthalpy),
            ):
                if reason := model.fluid.why_outside(*moved):
                    return state, reason
    return states[states[:, col.PRESSURE].argmax()], None
