"""Reads a run in layout "pocket", from its start to its last written time."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.case.model.openings import HIGH, LOW
from scrollmesh.chamber.solver.pocket_pair import LEAST_OUTFLOW
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.reduction.balances import energy_balance, pocket_mass_imbalance
from scrollmesh.solver_coupling.reduction.cycle import step_traces
from scrollmesh.solver_coupling.reduction.heat import HeatReader
from scrollmesh.solver_coupling.reduction.history import History
from scrollmesh.solver_coupling.reduction.spread import PressureSpread, SpreadReader
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_cycle import (
    Figures,
    Snapshots,
    SolvedCycle,
    port_pressure_drop,
    with_opening_flows,
    with_wall_heat,
)
from scrollmesh.solver_coupling.solved_run import SolvedRun

SIDES = ("side1", "side2")


class PocketReader(SpreadReader, HeatReader):
    """Reads a run in layout "pocket". Making one is quick, and refuses a run with no results.

    Attributes:
        phase: That of the pair's life: "suction", "sealed" or "centre".
        span: The crank angles of its start and of its last written time.
    """

    def __init__(self, run: SolvedRun) -> None:
        self._writes, schedule = run.recorded_writes(), run.schedule
        self._history = History(run, max(self._writes) * schedule.write_time)
        super().__init__(run, self._history.scroll)
        self.span = schedule.start_angle, schedule.angle(self._history.end)
        self.phase = "sealed" if run.has_inner_contacts() else "centre"
        self.phase = "suction" if self._history.patches[LOW] else self.phase
        # Rows run inwards on side 2, and then outwards on side 1.
        self._sides: Ints = np.repeat([1, 0], self._shape[0] // 2)

    def start(self) -> Floats:
        """Find the mean pressure and temperature at time 0, as a row for each side."""
        volumes = self.volumes(self.plane(0))
        totals = [self._total(volumes * self._cells(0, n)) for n in ("pressure", "temperature")]
        return np.column_stack(totals) / self._total(volumes)[:, None]

    def mean_pressure(self) -> Floats:
        """Return both pockets' mean pressure by volume, at every time step."""
        return self._history.read("pocket_pressure").values[:, 0]

    def mouth_flow(self) -> Floats:
        """Return the flow in through both mouths at every time step, in kg/s. 0 with no mouths."""
        flows = (self._history.flows[name].values[:, 0] for name in self._history.patches[LOW])
        return sum((-flow for flow in flows), np.zeros(len(self._history.mass.times)))

    def pressure_spread(self) -> PressureSpread:
        """Find the spread of pressure in each side's pocket."""
        return self.spread(self._writes, SIDES, lambda *_: self._sides)

    def read(self, gas: SolverGas, least_work: float) -> SolvedCycle:
        """Reduce the whole run to means and traces. Both leakages are 0, and periodicity is None.

        The energy's error is divided by at least `least_work`, in W. The port's pressure drop is
        NaN unless the phase is "centre". The outlet temperature is NaN if hardly any gas leaves.
        """
        run, history, schedule = self._run, self._history, self._run.schedule
        operation, end, steps = run.case.require_operation(), history.end, step_traces(history, 0)
        rows = [self._reduce_sides(write) for write in self._writes]
        snapshots = Snapshots(*(np.array(column) for column in zip(*rows, strict=True)))

        def mean(values: Floats) -> Floats:
            return Series(steps.times, values).mean(0, end)

        torque = float(mean(steps.torque))
        energy_imbalance, outlet_temperature = energy_balance(
            history, 0, gas, least_work, self._further_work()
        )
        outflow = -history.inflow(HIGH if operation.direction > 0 else LOW, 0, end)
        if outflow * end <= LEAST_OUTFLOW * snapshots.mass.sum(axis=1).max():
            outlet_temperature = math.nan
        flow, drop = mean(steps.port_flow), math.nan
        if self.phase == "suction":
            flow = operation.direction * mean(self.mouth_flow())
        elif self.phase == "centre":
            drop = port_pressure_drop(operation, snapshots.pressure, snapshots.volume)
        figures = Figures(
            mass_flow=float(flow),
            indicated_power=torque * operation.speed,
            pdv_power=float(snapshots.pdv_torque.mean()) * operation.speed,
            torque=torque,
            axial_force=float(mean(steps.axial_force)),
            flank_leakage=0.0,
            tip_leakage=0.0,
            outlet_temperature=outlet_temperature,
            port_pressure_drop=drop,
            mass_imbalance=pocket_mass_imbalance(run, end),
            energy_imbalance=energy_imbalance,
        )
        figures, limited = with_wall_heat(figures, steps, 0), run.limited_times(gas)
        return SolvedCycle(
            figures=with_opening_flows(figures, history.scroll, mean(steps.opening_flows)),
            cells=self._grid.cell_count,
            across=self._shape[1],
            rows_per_throat=self._grid.rows_per_throat or math.inf,
            revolutions=round(end / schedule.period, 9),
            periodicity=None,
            flow_mismatch=math.nan,
            limited_steps=len(Series(limited, limited).within(0, end).times),
            missing_writes=max(self._writes) - len(self._writes),
            axial_excess=history.uncounted_pipe_ends(),
            events=run.events,
            history=(),
            steps=steps,
            snapshots=snapshots,
            picture=self.picture(max(self._writes)),
            openfoam=run.versions(),
            heat=self.heat(self._writes, snapshots, lambda *_: self._sides),
        )

    def _total(self, values: Floats) -> Floats:
        """Sum values, as (row, across, layer), over each pocket: side 1's, and then side 2's."""
        return np.asarray(np.bincount(self._sides, values.sum(axis=(1, 2))), dtype=float)

    def _torque_arms(self, plane: Points, angle: float) -> Floats:
        """Find each side's torque for a unit of pressure: the volume that its flank displaces."""
        half, wall = self._shape[0] // 2, plane[:, -1]
        chords = np.array([wall[-1] - wall[-half - 1], wall[half] - wall[0]])
        return dot(1j * self._scroll.machine.height * chords, 1j * self._scroll.offset(angle))

    def _reduce_sides(self, write: int) -> tuple[Floats | float, ...]:
        """Find one write's row of each field of `Snapshots`, with a column for each side.

        The tuple is in the order of those fields. Its two leakages are empty.
        """
        time, plane = write * self._run.schedule.write_time, self.plane(write)
        angle, volumes = self._run.schedule.angle(time), self.volumes(plane)
        masses = volumes * self._cells(write, "density")
        volume, mass = self._total(volumes), self._total(masses)
        pressure = self._total(volumes * self._cells(write, "pressure")) / volume
        temperature = self._total(masses * self._cells(write, "temperature")) / mass
        excess = pressure - self._run.case.require_operation().low_pressure
        torque, no_leaks = float(excess @ self._torque_arms(plane, angle)), np.empty(0)
        return time, angle, volume, mass, pressure, temperature, no_leaks, no_leaks, torque

    def _further_work(self) -> float:
        """Find the power of the low pressure and of the pockets' ends on the gas, in W.

        The ends displace what the flank does not, and are taken to feel the mean pressure.
        """
        schedule, history = self._run.schedule, self._history
        times = schedule.frame_time * np.arange(round(history.end / schedule.frame_time) + 1)
        shape, volumes, arms = self.plane(0).shape, [], []
        for time, nodes in zip(times, self._run.frames(), strict=False):
            volumes.append(self.volumes(nodes.reshape(shape)).sum())
            arms.append(self._torque_arms(nodes.reshape(shape), schedule.angle(time)).sum())
        squeezed = -np.diff(volumes) / schedule.frame_time
        by_flank = schedule.speed * np.add(arms[1:], arms[:-1]) / 2
        low = self._run.case.require_operation().low_pressure
        excess = np.interp(times[1:], history.mass.times, self.mean_pressure()) - low
        return float((low * squeezed + excess * (squeezed - by_flank)).mean())
