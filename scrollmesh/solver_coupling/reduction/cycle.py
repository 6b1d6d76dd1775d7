"""Reduces the last revolution of a whole machine's run to a `SolvedCycle`."""

import math
from collections.abc import Callable

import numpy as np

from scrollmesh._support.arrays import Ints, Points, dot
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.meshgen.meshing import build_mesh
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.pockets import row_chambers
from scrollmesh.solver_coupling.reduction.balances import energy_balance
from scrollmesh.solver_coupling.reduction.heat import HeatReader, with_tips_apart
from scrollmesh.solver_coupling.reduction.history import History
from scrollmesh.solver_coupling.reduction.pulsation import with_gas_path
from scrollmesh.solver_coupling.reduction.spread import PressureSpread, SpreadReader
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_cycle import (
    Figures,
    SolvedCycle,
    StepTraces,
    port_pressure_drop,
    with_opening_flows,
    with_wall_heat,
)
from scrollmesh.solver_coupling.solved_run import SolvedRun
from scrollmesh.solver_coupling.wall_parts import compared_parts


class CycleReader(SpreadReader, HeatReader):
    """Reads a run in layout "machine". Making one is quick, and refuses a run with no results."""

    def __init__(self, run: SolvedRun) -> None:
        writes, schedule = run.recorded_writes(), run.schedule
        super().__init__(run, case_scroll(run.case))
        self._end = max(writes) * schedule.write_time
        self._start = max(self._end - schedule.period, 0.0)
        self._writes = [n for n in writes if (n - 0.5) * schedule.write_time > self._start]

    def pressure_spread(self, traces: Traces) -> PressureSpread:
        """Find the spread of pressure in each chamber that the chamber model's `traces` have."""
        return self.spread(self._writes, traces.chambers, self._columns(traces))

    def _columns(self, traces: Traces) -> Callable[[Points, float], Ints]:
        """Make the function that finds each row's chamber, from the nodes and the crank angle."""
        return lambda plane, angle: row_chambers(self._scroll, plane, angle, traces, self._middle)

    def read(self, gas: SolverGas, prediction: Performance) -> SolvedCycle:
        """Reduce the run's last revolution, or all of a shorter run, to means and traces.

        `prediction` is the chamber model's result. It says which chambers exist at each angle, and
        its isentropic power is the least that the energy's error is divided by.
        """
        run, schedule = self._run, self._run.schedule
        start, end, writes = self._start, self._end, self._writes
        history = History(run, end)
        snapshots = self.reduce(writes, prediction.traces)
        heat = self.heat(writes, snapshots, self._columns(prediction.traces))
        steps = with_tips_apart(step_traces(history, start), heat)
        means = history.means(start, end)
        energy_imbalance, outlet_temperature = energy_balance(
            history, start, gas, prediction.isentropic_power
        )
        operation = run.case.require_operation()
        offsets = history.plenum_offsets(start)
        drop = port_pressure_drop(operation, snapshots.pressure, snapshots.volume)
        figures = Figures(
            mass_flow=means.mass_flow,
            indicated_power=means.indicated_power,
            pdv_power=float(snapshots.pdv_torque.mean()) * operation.speed,
            torque=means.indicated_power / operation.speed,
            axial_force=float(Series(steps.times, steps.axial_force).mean(start, end)),
            flank_leakage=float(snapshots.flank_leakage[:, 0].mean()),
            tip_leakage=float(snapshots.tip_leakage[:, 0].mean()),
            outlet_temperature=outlet_temperature,
            port_pressure_drop=drop - operation.direction * offsets.get("discharge", 0.0),
            mass_imbalance=means.mass_imbalance,
            energy_imbalance=energy_imbalance,
        )
        figures = with_gas_path(
            figures, history.scroll, steps.angles, steps.plenum_pressures, steps.valve_lifts
        )
        figures = with_wall_heat(figures, steps, start)
        inflows = Series(steps.times, steps.opening_flows).mean(start, end)
        limited, grid = run.limited_times(gas), self._grid
        whole = range(math.floor(end / schedule.period + 1e-9))
        turns = [history.means(k * schedule.period, (k + 1) * schedule.period) for k in whole]
        return SolvedCycle(
            figures=with_opening_flows(figures, history.scroll, inflows),
            cells=grid.cell_count,
            across=grid.across,
            # Older records lack it.
            rows_per_throat=grid.rows_per_throat or build_mesh(run.case).rows_per_throat,
            revolutions=round(end / schedule.period, 9),
            periodicity=history.periodicity(),
            flow_mismatch=means.flow_mismatch,
            limited_steps=len(Series(limited, limited).within(start, end).times),
            missing_writes=round((end - start) / schedule.write_time) - len(writes),
            axial_excess=history.uncounted_pipe_ends(),
            events=run.events,
            history=tuple((each.mass_flow, each.indicated_power) for each in turns),
            steps=steps,
            snapshots=snapshots,
            picture=self.picture(max(writes)),
            openfoam=run.versions(),
            plenum_offsets=offsets,
            heat=heat,
        )


def step_traces(history: History, start: float) -> StepTraces:
    """Collect the flows through the holes and the forces, at every time step after `start`."""
    holes = [
        history.flows[each.name].within(start, history.end) for each in history.scroll.openings
    ]
    times, inflows = holes[0].times, -np.column_stack([hole.values[:, 0] for hole in holes])
    last = slice(-len(times), None)
    angles, radius = history.angles(times), history.scroll.machine.orbit_radius
    torque = history.torque().values[last]
    return StepTraces(
        times=times,
        angles=angles,
        port_flow=-history.direction * inflows[:, 0],
        axial_force=history.axial_force()[last],
        radial_force=-dot(history.force()[last], history.scroll.offset(angles)) / radius,
        tangential_force=torque / radius,
        torque=torque,
        opening_flows=inflows,
        valve_lifts=history.lifts(times),
        plenum_pressures=history.plenum_pressures(start),
        wall_heats=history.wall_heats(start),
        compared_parts=compared_parts(history.run.case),
    )
