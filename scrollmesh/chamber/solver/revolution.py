"""One revolution of the machine, from where the last one ended."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.signals import uninterrupted
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.model import TRACE, Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics import reed_valves as reed
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.integrator import (
    MOST_STEPS,
    Accuracy,
    Steps,
    initial_contents,
    integrate,
    settle,
)
from scrollmesh.errors import JobError


class StuckError(JobError):
    """A revolution could not be integrated."""


@dataclass(frozen=True, eq=False)
class Start:
    """All that a revolution needs from the one before.

    Attributes:
        nodes: The unknowns of each chamber, and then of each reservoir.
        lumps: By name, the unknowns that stay the same through a revolution.
        valves: Each reed valve's lift in m, and its rate per radian.
    """

    nodes: Floats
    lumps: dict[str, float]
    valves: Floats

    @property
    def mass_flow(self) -> float:
        return self.lumps["mass_flow"]

    @property
    def wall_temperature(self) -> float:
        return self.lumps["wall_temperature"]


@dataclass(frozen=True, eq=False)
class Revolution:
    """`totals` is the ledger, as rates: per second. `end` has the nodes' unknowns at the end."""

    physics: Physics
    solved: list[Steps]
    totals: Floats
    end: Floats
    reservoirs: int

    def net_inflow(self, reservoir: int) -> Floats:
        return self.totals[ledger.reservoir_entry(reservoir, ledger.NET_INFLOW) :][: col.CONSERVED]

    def outflow(self, reservoir: int) -> Floats:
        return self.totals[ledger.reservoir_entry(reservoir, ledger.OUTFLOW) :][: col.CONSERVED]

    def entropy_made(self, group: int) -> float:
        return float(self.totals[ledger.group_entry(self.reservoirs, group, ledger.ENTROPY_MADE)])

    def flow(self, group: int) -> float:
        return float(self.totals[ledger.group_entry(self.reservoirs, group, ledger.FLOW)])


def turn(model: Model, start: Start, tolerance: float, longest_step: float) -> Revolution:
    """`tolerance` and `longest_step` are those of `Accuracy`."""
    physics, injection = model.physics, model.settings.injection
    if model.settings.heat_transfer != "none":
        physics = physics._replace(wall_temperature=float(start.wall_temperature))
    if injection is not None and injection.wrap_angle is not None:
        flow = (1 - TRACE) * injection.mass_ratio * max(start.mass_flow, 0.0)
        physics = physics._replace(injection_flow=float(flow))
    accuracy = Accuracy(tolerance, longest_step, 0.02 * model.swept_volume)
    states = np.zeros((len(start.nodes), col.STATE_COLUMNS))
    states[:, : col.CONSERVED] = start.nodes
    volumes = model.segments[0].network.chambers[0, :, col.VOLUME].copy()
    held = initial_contents(model.fluid.table, physics, states, volumes)
    solved, motion = [], np.zeros((len(start.valves), reed.MOTION))
    motion[:, : reed.UNKNOWNS] = start.valves
    for index, segment in enumerate(model.segments):
        # Numba crashes if Ctrl-C is raised while it hands back a tuple of arrays.
        with uninterrupted():
            steps = integrate(
                model.fluid.table,
                physics,
                segment.network,
                states,
                held,
                model.scales,
                accuracy,
                motion,
            )
        if not steps.finished:
            raise StuckError(_explain(model, segment, steps))
        solved.append(steps)
        motion = steps.motion
        states, held = _regroup(model, index, steps.states[-1], steps.held)
    mixed = settle(
        model.fluid.table, physics, model.segments[0].network, states, held, model.scales
    )
    totals = model.frequency * (solved[0].totals + solved[1].totals)
    return Revolution(physics, solved, totals, mixed[:, : col.CONSERVED], len(model.reservoirs))


def _origins(model: Model, index: int) -> list[Ints]:
    """For each chamber after segment `index`, the chambers that it comes from."""
    before, after = model.segments[index].count, model.segments[1 - index].count
    most = max(before, after)
    # Map the longer list of chambers on to the shorter one.
    parents = np.arange(most)
    parents[most - 2 if index == 0 else 3 :] -= 2
    if after > before:
        return [parents[k : k + 1] for k in range(after)]
    return [np.flatnonzero(parents == k) for k in range(after)]


def _regroup(model: Model, index: int, states: Floats, held: Floats) -> tuple[Floats, Floats]:
    """Split a chamber by volume, or merge two, keeping all that they hold."""
    old = model.segments[index].network.chambers[-1, :, col.VOLUME]
    new = model.segments[1 - index].network.chambers[0, :, col.VOLUME]
    origins = _origins(model, index)
    shares = np.zeros((len(new), len(old)))
    for k, sources in enumerate(origins):
        shares[k, sources] = new[k]
    largest = [sources[old[sources].argmax()] for sources in origins]
    return states[[*largest, *range(len(old), len(states))]], shares / shares.sum(axis=0) @ held


def _explain(model: Model, segment: nw.Segment, steps: Steps) -> str:
    if not len(steps.angles):
        return f"a chamber left the range of {model.fluid.name}'s tables."
    if len(steps.angles) == MOST_STEPS and len(segment.network.valves):
        return (
            "a reed valve moves too fast to follow. Check its mass and stiffness, add damping, or "
            'take kind = "check" for an ideal valve.'
        )
    angle = segment.cuts.angles[0] + model.operation.direction * steps.angles[-1]
    states = steps.states[-1, : segment.count]
    middle = math.log(model.operation.inlet_pressure * model.operation.outlet_pressure) / 2
    odd = states[np.abs(states[:, col.LOG_PRESSURE] - middle).argmax()]
    place = (
        f"at crank angle {math.degrees(angle % math.tau):.0f}° a chamber reached "
        f"{odd[col.PRESSURE] / 1e5:.4g} bar and {odd[col.TEMPERATURE]:.0f} K"
    )
    if odd[col.PRESSURE] > 2 * model.operation.high_pressure:
        return (
            f"fluid is trapped: {place}, at the limit of {model.fluid.name}'s tables. "
            "Widen the port, or choose a tip that opens the centre sooner."
        )
    return f"{place}, where {model.fluid.name} freezes or leaves its tables."
