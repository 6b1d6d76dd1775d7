"""One revolution of the machine, as a map from its starting point to the next one's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.signals import uninterrupted
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.physics import balances as ba
from scrollmesh.chamber.physics.balances import Physics
from scrollmesh.chamber.physics.flow_laws import FANNO, FRICTION, NOZZLE, fanno_choking_drop
from scrollmesh.chamber.physics.wall_heat import shell_conductance
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.integrator import (
    Accuracy,
    Passage,
    initial_holdings,
    integrate,
    settle,
)
from scrollmesh.errors import JobError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import Fluid
from scrollmesh.fluids.table import fluid_states
from scrollmesh.geometry.scroll import Scroll

_LAWS = {"nozzle": NOZZLE, "fanno": FANNO, "friction": FRICTION}
_TRACE = 1e-3


class StuckError(JobError):
    """A revolution could not be integrated."""


@dataclass(frozen=True, eq=False)
class Start:
    """All that a revolution needs from the one before."""

    # The four unknowns of each chamber, and then of the two reservoirs.
    nodes: Floats
    wall_temperature: float
    mass_flow: float


@dataclass(frozen=True, eq=False)
class Revolution:
    """Totals are rates: per second."""

    physics: Physics
    passages: list[Passage]
    totals: Floats
    end: Floats

    def net_inflow(self, reservoir: int) -> Floats:
        return self.totals[ledger.NET_INFLOW + 4 * reservoir :][:4]

    def outflow(self, reservoir: int) -> Floats:
        return self.totals[ledger.OUTFLOW + 4 * reservoir :][:4]


class Model:
    """A machine at one duty."""

    def __init__(
        self, scroll: Scroll, operation: Operation, settings: ChamberSettings, fluid: Fluid
    ) -> None:
        self.scroll, self.operation, self.settings, self.fluid = scroll, operation, settings, fluid
        self.ends = end_states(fluid, operation)
        self.segments = nw.build_segments(scroll, settings, operation.direction)
        load = operation.port_pressure - operation.ends_pressure
        if growth := settings.flank_gap_growth * load:
            self.segments = [nw.widen_flanks(segment, growth) for segment in self.segments]
        self.frequency = operation.speed / math.tau
        is_compressor = operation.mode == "compressor"
        # Reservoir 0 is the low-pressure pipe, and 1 the port.
        self.inlet, self.outlet = (0, 1) if is_compressor else (1, 0)
        self.swept_volume = scroll.displacement
        if not is_compressor:
            self.swept_volume = nw.sealed_volume(self.segments)
        self.swept_flow = self.ends.inlet.density * self.swept_volume * self.frequency

        injection = settings.injection
        self.scales = np.array([1, 4 * fluid.table.enthalpy_scale])
        self._fresh = np.array([math.log(operation.inlet_pressure), self.ends.inlet_enthalpy, 0, 0])
        self._physics = Physics(
            speed=float(operation.speed),
            leakage_law=_LAWS[settings.leakage],
            leakage_coefficient=float(settings.leakage_coefficient),
            fanno_resistance=float(settings.fanno_resistance),
            fanno_choking=fanno_choking_drop(settings.fanno_resistance),
            wall_temperature=0.0,
            ends_pressure=float(operation.ends_pressure),
            balance_force=float(settings.balance_force),
        )
        if injection is not None:
            self.scales = np.append(self.scales, [injection.mass_ratio, injection.temperature])
            # A trace of liquid enters with the gas in any case, so that it has a temperature.
            share = 1 if injection.wrap_angle is None else _TRACE
            self._fresh[2:] = share * injection.mass_ratio, injection.temperature
            self._physics = self._physics._replace(
                liquid_density=float(injection.density),
                liquid_heat_capacity=float(injection.heat_capacity),
                droplet_diameter=float(injection.droplet_diameter),
                droplet_slip=operation.speed * scroll.machine.orbit_radius,
                injection_temperature=float(injection.temperature),
                injection_pressure=float(operation.port_pressure),
            )

    def first_guess(self) -> Start:
        """Every chamber on the isentrope, at the pressure that its volume implies."""
        operation, ends = self.operation, self.ends
        # Along the isentrope, dh = dp / ρ.
        log_pressures = np.log(
            np.geomspace(operation.inlet_pressure, operation.outlet_pressure, 200)
        )
        enthalpies = np.linspace(ends.inlet_enthalpy, ends.ideal_enthalpy, 200)
        for _ in range(3):
            densities = fluid_states(self.fluid.table, np.exp(log_pressures), enthalpies)[0]
            rise = np.cumsum(np.append(0, np.diff(np.exp(log_pressures)) / densities[1:]))
            enthalpies = enthalpies[0] + (enthalpies[-1] - enthalpies[0]) * rise / rise[-1]

        volumes = self.segments[0].network.chambers[0, :, nw.VOLUME]
        wanted = operation.direction * ends.inlet.density * self.swept_volume / (2 * volumes)
        rows = np.minimum(np.searchsorted(operation.direction * densities, wanted), 199)
        low, high = -self.inlet, -self.outlet
        rows = np.append(rows, [low, high])
        rows[0], rows[-4:-2] = low, high
        if operation.mode == "compressor":
            rows[1:3] = low
        nodes = np.tile(self._fresh, (len(rows), 1))
        nodes[:, :2] = np.column_stack([log_pressures, enthalpies])[rows]
        wall = (
            self.settings.wall_temperature or (ends.inlet.temperature + ends.ideal.temperature) / 2
        )
        return Start(nodes, wall, self.swept_flow)

    def turn(self, start: Start, tolerance: float, longest_step: float) -> Revolution:
        physics, injection = self._physics, self.settings.injection
        if self.settings.heat_transfer != "none":
            physics = physics._replace(wall_temperature=float(start.wall_temperature))
        if injection is not None and injection.wrap_angle is not None:
            flow = (1 - _TRACE) * injection.mass_ratio * max(start.mass_flow, 0.0)
            physics = physics._replace(injection_flow=float(flow))
        accuracy = Accuracy(tolerance, longest_step, 0.02 * self.swept_volume)
        states = np.zeros((len(start.nodes), ba.STATE_COLUMNS))
        states[:, :4] = start.nodes
        volumes = self.segments[0].network.chambers[0, :, nw.VOLUME].copy()
        held = initial_holdings(self.fluid.table, physics, states, volumes)
        passages = []
        for index, segment in enumerate(self.segments):
            # Numba crashes if Ctrl-C is raised while it hands back a tuple of arrays.
            with uninterrupted():
                passage = integrate(
                    self.fluid.table, physics, segment.network, states, held, self.scales, accuracy
                )
            if not passage.finished:
                raise StuckError(self._explain(segment, passage))
            passages.append(passage)
            states, held = self._regroup(index, passage.states[-1], passage.held)
        mixed = settle(
            self.fluid.table, physics, self.segments[0].network, states, held, self.scales
        )
        totals = self.frequency * (passages[0].totals + passages[1].totals)
        return Revolution(physics, passages, totals, mixed[:, :4])

    def next_start(self, start: Start, revolution: Revolution) -> Start:
        """Each reservoir mixes what flows back into it with what is fresh."""
        nodes, physics = revolution.end.copy(), revolution.physics
        mass_flow = float(revolution.net_inflow(self.inlet)[ba.MASS])
        for reservoir in (0, 1):
            gas, energy, liquid, heat = revolution.outflow(reservoir)
            node = nodes[reservoir - 2]
            supply = self._fresh if reservoir == self.inlet else node.copy()
            # A trace of the old outlet keeps its state while nothing flows out.
            fresh = max(mass_flow * (reservoir == self.inlet), 0) + 1e-12 * self.swept_flow
            if physics.liquid_density > 0:
                energy -= liquid * math.exp(node[ba.LOG_PRESSURE]) / physics.liquid_density
                added = fresh * supply[ba.RATIO]
                warmth = heat / physics.liquid_heat_capacity + added * supply[3]
                node[2:] = (liquid + added) / (gas + fresh), warmth / (liquid + added)
            node[ba.ENTHALPY] = (energy + fresh * supply[ba.ENTHALPY]) / (gas + fresh)
        return replace(
            start, nodes=nodes, mass_flow=mass_flow, wall_temperature=self._wall(start, revolution)
        )

    def friction_power(self, revolution: Revolution) -> float:
        rubbing = self.settings.thrust_friction * self.scroll.machine.orbit_radius
        thrust = float(revolution.totals[ledger.THRUST])
        return rubbing * thrust + self.settings.bearing_power(self.operation.speed)

    def _wall(self, start: Start, revolution: Revolution) -> float:
        """The temperature at which the walls pass on the gas's heat and the friction's."""
        settings, wall = self.settings, start.wall_temperature
        if settings.heat_transfer == "none" or settings.wall_temperature is not None:
            return wall
        outside = settings.ambient_conductance
        if outside is None:
            outside = shell_conductance(self.scroll)
        inside = revolution.totals[ledger.WALL_CONDUCTANCE] / self.operation.speed
        surplus = self.friction_power(revolution) - revolution.totals[ledger.WALL_HEAT]
        surplus -= outside * (wall - settings.ambient_temperature)
        return float(wall + surplus / (inside + outside))

    def successors(self, index: int) -> list[Ints]:
        """For each chamber after segment `index`, the chambers that it comes from."""
        before, after = self.segments[index].count, self.segments[1 - index].count
        most = max(before, after)
        # Map the longer list of chambers on to the shorter one.
        parents = np.arange(most)
        parents[most - 2 if index == 0 else 3 :] -= 2
        if after > before:
            return [parents[k : k + 1] for k in range(after)]
        return [np.flatnonzero(parents == k) for k in range(after)]

    def _regroup(self, index: int, states: Floats, held: Floats) -> tuple[Floats, Floats]:
        """Split a chamber by volume, or merge two, keeping all that they hold."""
        old = self.segments[index].network.chambers[-1, :, nw.VOLUME]
        new = self.segments[1 - index].network.chambers[0, :, nw.VOLUME]
        origins = self.successors(index)
        shares = np.zeros((len(new), len(old)))
        for k, sources in enumerate(origins):
            shares[k, sources] = new[k]
        largest = [sources[old[sources].argmax()] for sources in origins]
        return states[[*largest, -2, -1]], shares / shares.sum(axis=0) @ held

    def _explain(self, segment: nw.Segment, passage: Passage) -> str:
        if not len(passage.angles):
            return f"a chamber left the range of {self.fluid.name}'s tables."
        angle = segment.cuts.angles[0] + self.operation.direction * passage.angles[-1]
        states = passage.states[-1, : segment.count]
        middle = math.log(self.operation.inlet_pressure * self.operation.outlet_pressure) / 2
        odd = states[np.abs(states[:, ba.LOG_PRESSURE] - middle).argmax()]
        place = (
            f"at crank angle {math.degrees(angle % math.tau):.0f}° a chamber reached "
            f"{odd[ba.PRESSURE] / 1e5:.4g} bar and {odd[ba.TEMPERATURE]:.0f} K"
        )
        if odd[ba.PRESSURE] > 2 * self.operation.port_pressure:
            return (
                f"fluid is trapped: {place}, at the limit of {self.fluid.name}'s tables. "
                "Widen the port, or choose a tip that opens the centre sooner."
            )
        return f"{place}, where {self.fluid.name} freezes or leaves its tables."
