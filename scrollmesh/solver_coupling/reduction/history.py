"""Means over a revolution of the CFD, and how far it is from repeating itself."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain

import numpy as np

from scrollmesh._support.arrays import Floats, Points, dot
from scrollmesh.case.model.openings import HIGH, LOW, inlet_flow
from scrollmesh.errors import JobError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.pipe_ends import joined_ends
from scrollmesh.meshgen.boundaries import boundary_reservoirs
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_run import Monitor, SolvedRun
from scrollmesh.solver_coupling.wall_parts import WALL_PARTS, compared_parts

# In revolutions: the shortest run that can be judged, and the part that can show that it repeats.
SHORTEST_PERIODIC_RUN, _PART = 1.5, 1 / 6
# So the default tolerance allows the pulsation to change by 4 %. One that is below this share of
# the pressure counts as that much.
_PULSATION_WEIGHT, _LEAST_PULSATION = 0.05, 0.01
# So the default tolerance allows the walls' heat to change by 1 %. A net heat that is below this
# share of the power counts as that much.
_HEAT_WEIGHT, _LEAST_HEAT = 0.2, 0.1


@dataclass(frozen=True)
class Means:
    """Means over a stretch of a run. The first four are as in `Figures` and `Comparison`."""

    mass_flow: float
    indicated_power: float
    flow_mismatch: float
    mass_imbalance: float
    # The gain in the mass that the machine holds, over the mass flow: zero once the run is
    # periodic.
    storage: float


class History:
    """The monitors of a run, as far as the time `end`."""

    def __init__(self, run: SolvedRun, end: float) -> None:
        self.run, self.end = run, end
        self.direction = run.case.require_operation().direction
        self.scroll = case_scroll(run.case)
        self.plenums = [each for each in self.scroll.plenums if each.table in run.openings]
        beyond = boundary_reservoirs(self.scroll)
        # The open patches of each reservoir.
        self.patches = {
            reservoir: [name for name in run.openings if beyond[name] == reservoir]
            for reservoir in self.scroll.reservoirs
        }
        # The same for the machine alone, which ends where its pipes meet a plenum.
        self.pipe_ends = self.patches | {
            each.reservoir: [end.name for end in joined_ends(self.scroll, each)]
            for each in self.plenums
        }
        names = dict.fromkeys(chain(run.openings, *self.pipe_ends.values()))
        self.flows = {name: self.read("outflow", name) for name in names}
        self.mass = self.read("mass")
        outside = sum(self.read("plenum_mass", each.table).values for each in self.plenums)
        self._machine_mass = replace(self.mass, values=self.mass.values - outside)
        self.forces = self.read("force")

    def read(self, name: Monitor, opening: str = "") -> Series:
        """Read a monitor up to `end`, and refuse one that stops sooner."""
        series = self.run.monitor(name, opening).within(0, self.end)
        if not len(series.times) or series.times[-1] < self.end * (1 - 1e-7):
            raise JobError(
                f"{series.source} stops short of the written fields. "
                "Restore it, or export and run the case again."
            )
        return series

    def angles(self, times: Floats) -> Floats:
        """Return the crank angle at each time."""
        return self.run.schedule.start_angle + self.run.schedule.speed * times

    def force(self) -> Points:
        """Return the gas's force on the orbiting scroll in the plane, as x + iy for each step."""
        x, y, _ = self.forces.values.T
        return np.asarray(x + 1j * y)

    @cached_property
    def knows_pipe_ends(self) -> bool:
        """Whether the run has recorded the force on the closed parts of its pipes' ends."""
        return bool(len(self.run.monitor("pipe_end_force").times))

    def axial_force(self) -> Floats:
        """Return the gas's force that parts the scrolls at each step, in N.

        The pipes' closed ends are left out. They stand for the orbiting tip, which a tip gap's own
        gas loads already, and which does not count at all where there is no gap.
        """
        whole = -self.forces.values[:, 2]
        if not self.knows_pipe_ends:
            return whole
        ends = self.read("pipe_end_force")
        return whole - np.interp(self.forces.times, ends.times, ends.values[:, 0])

    def uncounted_pipe_ends(self) -> float:
        """Find how far `axial_force` may be too high, in N, if the pipes' ends have no record."""
        if self.knows_pipe_ends or self.run.case.mesh.pipe == "conformal":
            return 0.0
        operation = self.run.case.require_operation()
        area = sum(each.area for each in self.scroll.openings)
        return float(area * (operation.high_pressure - operation.low_pressure))

    def torque(self) -> Series:
        """Find the shaft's torque against the gas's pressure at each time step, in N m."""
        offsets = self.scroll.offset(self.angles(self.forces.times))
        return Series(self.forces.times, dot(self.force(), 1j * offsets))

    def gain(self, held: Series, start: float, end: float) -> float:
        """Find the mean rate at which the mass or energy in the machine rises, in kg/s or W.

        `held` is its monitor, whose columns are summed. `start` and `end` are in s. The rise is as
        the time scheme counts it. Nothing is recorded at time 0, so that end is extrapolated.
        """
        first = held.values[0] - (1 - self.run.lead) * (held.values[1] - held.values[0])
        rise = self._ahead(held, end) - (self._ahead(held, start) if start > 0 else first)
        return float(rise.sum() / (end - start))

    def _ahead(self, held: Series, time: float) -> Floats:
        """Extrapolate a monitor's row from this time, half a step on for the backward scheme.

        That is the mass or energy against which the scheme balances the flows. With Euler's scheme
        the row is unchanged.
        """
        step = int(np.abs(held.times - time).argmin())
        now, before = held.values[step], held.values[max(step - 1, 0)]
        return np.asarray(now + self.run.lead * (now - before))

    def inflow(self, reservoir: str, start: float, end: float) -> float:
        """Find the mean flow into the machine from a reservoir or its plenum, in kg/s."""
        return -self.outflow(self.pipe_ends[reservoir], start, end)

    def outflow(self, patches: Iterable[str], start: float, end: float) -> float:
        """Find the mean flow out through these patches, in kg/s."""
        return sum(float(self.flows[name].mean(start, end)[0]) for name in patches)

    def plenum_pressures(self, start: float) -> dict[str, Floats]:
        """Give each plenum's pressure at every step after `start` in Pa, by its table's name."""
        found = {each.table: self.read("plenum_pressure", each.table) for each in self.plenums}
        return {table: each.within(start, self.end).values[:, 0] for table, each in found.items()}

    def wall_heats(self, start: float) -> dict[str, Floats]:
        """Give the heat into the gas at every step after `start` in W, by the part of the walls."""
        heats = self._wall_heats.items()
        return {part: each.within(start, self.end).values[:, 0] for part, each in heats}

    @cached_property
    def _wall_heats(self) -> dict[str, Series]:
        """The monitor of each part of the walls that the run has. Empty if they are adiabatic."""
        if not self.run.case.cfd_is_heated:
            return {}
        parts = [part for part in WALL_PARTS if len(self.run.monitor("wall_heat", part).times)]
        return {part: self.read("wall_heat", part) for part in parts}

    def plenum_offsets(self, start: float) -> dict[str, float]:
        """Find how far each plenum's mean pressure after `start` is above the duty's, in Pa."""
        operation = self.run.case.require_operation()
        return {
            each.table: float(self.read("plenum_pressure", each.table).mean(start, self.end)[0])
            - (operation.high_pressure if each.reservoir == HIGH else operation.low_pressure)
            for each in self.plenums
        }

    def lifts(self, times: Floats) -> Floats:
        """Give each hole's lift at these times, in m: (time, hole). NaN where no reed moves."""
        lifts = np.full((len(times), len(self.scroll.openings)), np.nan)
        for k, opening in enumerate(
            self.scroll.openings if self.run.case.cfd.reeds == "moving" else ()
        ):
            found, valve = self.run.monitor("lift", opening.name), opening.hole.shape.valve
            if len(found.times) and valve is not None and valve.kind == "reed":
                lifts[:, k] = np.interp(times, found.times, found.values[:, 0])
        return lifts

    def means(self, start: float, end: float) -> Means:
        """Find the mean flow, power and balances between two times."""
        inflows = {name: self.inflow(name, start, end) for name in self.patches}
        flow, net = inlet_flow(inflows, self.direction), -sum(inflows.values())
        gain = self.gain(self.mass, start, end)
        if start == 0:
            # The flows jump as the gas starts from rest, so the first step is taken as balanced.
            first = sum(self.flows[name].values[0, 0] for name in self.run.openings)
            first *= self.mass.times[0]
            before = self.mass.values[0, 0] + (1 - self.run.lead) * first
            gain = float(self._ahead(self.mass, end)[0] - before) / end
        own_gain = self.gain(self._machine_mass, start, end) if self.plenums else gain
        return Means(
            mass_flow=flow,
            indicated_power=float(self.torque().mean(start, end)) * abs(self.run.schedule.speed),
            flow_mismatch=abs(net / flow),
            storage=abs(own_gain / flow),
            mass_imbalance=abs((self.outflow(self.run.openings, start, end) + gain) / flow),
        )

    def periodicity(self) -> float | None:
        """Find how much the run still changes in a revolution, as a fraction. None if too short.

        That is the change over its last 60°. From two revolutions on, the change over the last
        whole one counts in its place if it is lower.
        """
        revolutions = self.end / self.run.schedule.period * (1 + 1e-7)
        if revolutions < SHORTEST_PERIODIC_RUN:
            return None
        found = self._change_in_last_part()
        if revolutions >= 2:
            found = min(found, self._change_in_last_revolution())
        return max(found, self._change_in_pulsation())

    def _change_in_pulsation(self) -> float:
        """Find the largest change of a plenum's pressure in a revolution, over its last 60°.

        It is a share of the pulsation from peak to peak, times `_PULSATION_WEIGHT`. A plenum's slow
        warming does not count, since the machine does not feel it.
        """
        period, changes = self.run.schedule.period, [0.0]
        for plenum in self.plenums:
            found = self.read("plenum_pressure", plenum.table)
            last = found.within(self.end - _PART * period, self.end)
            before = np.interp(last.times - period, found.times, found.values[:, 0])
            swing = np.ptp(found.within(self.end - period, self.end).values)
            swing = max(swing, _LEAST_PULSATION * last.values.mean())
            changes.append(float(np.abs(last.values[:, 0] - before).max() / swing))
        return _PULSATION_WEIGHT * max(changes)

    def _change_in_last_revolution(self) -> float:
        """Find how far the last revolution is from periodic, as a fraction.

        It is the largest of the changes in mass flow, power and heat since the revolution before,
        and the gain in the mass held over the mass flow.
        """
        period = self.run.schedule.period
        last = self.means(self.end - period, self.end)
        before = self.means(max(self.end - 2 * period, 0.0), self.end - period)
        changes = before.mass_flow / last.mass_flow, before.indicated_power / last.indicated_power
        heat = self._machine_heat
        warming = heat.mean(self.end - period, self.end)
        warming = warming - heat.mean(max(self.end - 2 * period, 0.0), self.end - period)
        heating = self._heat_share(float(warming), last)
        return max(last.storage, heating, *(abs(change - 1) for change in changes))

    @cached_property
    def _machine_heat(self) -> Series:
        """The heat that `compare` reports as `wall_heat`, at each step. 0 with adiabatic walls."""
        compared, times = compared_parts(self.run.case), self.mass.times
        own = [each for part, each in self._wall_heats.items() if part in compared]
        heats = (np.interp(times, each.times, each.values[:, 0]) for each in own)
        return Series(times, sum(heats, np.zeros(len(times))))

    def _heat_share(self, change: float, last: Means) -> float:
        """Turn a change in the walls' heat, in W, into a fraction to set beside the tolerance."""
        heat = float(self._machine_heat.mean(self.end - self.run.schedule.period, self.end))
        return _HEAT_WEIGHT * abs(change) / max(abs(heat), _LEAST_HEAT * abs(last.indicated_power))

    def _change_in_last_part(self) -> float:
        """Estimate how far the run is from periodic, as a fraction, from its last 60°.

        These are compared with the same angles a revolution earlier. The changes in inflow, power
        and heat count as if they went on for a whole revolution. The gain in the mass held must be
        small all through them, so that a swing through zero does not pass. For the same reason,
        the heat's change counts by its size at each step.
        """
        schedule = self.run.schedule
        period, frames = schedule.period, math.ceil(_PART * schedule.frames_per_revolution)
        ends = self.end - schedule.frame_time * np.arange(frames + 1)
        last, inlet = self.means(self.end - period, self.end), HIGH if self.direction < 0 else LOW
        storage = max(abs(self.gain(self._machine_mass, end - period, end)) for end in ends)

        def change(mean: Callable[[float, float], float]) -> float:
            return abs(mean(ends[-1], self.end) - mean(ends[-1] - period, self.end - period))

        torque = self.torque()
        power = change(lambda *span: float(torque.mean(*span))) * abs(schedule.speed)
        flow = max(storage, change(partial(self.inflow, inlet)))
        heat = self._machine_heat
        late = heat.within(ends[-1], self.end)
        moved = np.abs(late.values - np.interp(late.times - period, heat.times, heat.values))
        heating = self._heat_share(float(Series(late.times, moved).mean(ends[-1], self.end)), last)
        return max(flow / abs(last.mass_flow), power / abs(last.indicated_power), heating)
