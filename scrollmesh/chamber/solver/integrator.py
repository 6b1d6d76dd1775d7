"""Integrates one segment of a revolution, with error control.

Chambers that are born or vanish make the system stiff, so the method is implicit: Kværnø's
(2004) third-order L-stable ESDIRK. Its last two stages both end the step, at second and third
order, and their difference is the error. With y what the chambers hold, f its rate, and the
weights a of `_WEIGHTS`, stage i solves y_i = y + Δθ·Σ a_ij·f(y_j), summed over j ≤ i.

Python makes all the arrays, as Numba is slow to compile the code that would make or copy them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh._support.kernels import lean_kernel
from scrollmesh._support.signals import uninterrupted
from scrollmesh.chamber.network import Network
from scrollmesh.chamber.parts.kinds import (
    PartTable,
    advance_parts,
    apply_parts,
    part_table,
    start_parts,
)
from scrollmesh.chamber.parts.part import Surroundings
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.balances import complete_state, conserved
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.heat_record import HEATS, record_heats
from scrollmesh.chamber.solver.line_stages import (
    LineStages,
    LineTable,
    accept_lines,
    finish_lines,
    line_table,
    prepare_lines,
)
from scrollmesh.chamber.solver.newton import solve_stage
from scrollmesh.chamber.solver.workspace import Workspace, evaluate, move_to, new_workspace
from scrollmesh.fluids.table import FluidTable

_G = 0.435866521508459
_TIMES = np.array([0, 2 * _G, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0],
        [_G, _G, 0, 0],
        [(6 * _G - 4 * _G**2 - 1) / (4 * _G), (1 - 2 * _G) / (4 * _G), _G, 0],
        [
            (6 * _G - 1) / (12 * _G),
            -1 / ((24 * _G - 12) * _G),
            (6 * _G - 6 * _G**2 - 1) / (6 * _G - 3),
            _G,
        ],
    ]
)
_STAGES = len(_TIMES)
# The most steps in a segment. A moving part may swing hundreds of times in one.
_MOST_STEPS, MOST_STEPS_WITH_PARTS = 5000, 50_000
# The error that a step is given if Newton's method fails in it.
_FAILED = 50.0
# Newton's tolerance, over that of a step. The next segment finds its states from the contents, so
# in a last step it must be tighter if a small cavity's pressure is not to jump.
_NEWTON, _NEWTON_AT_END = 0.05, 1e-4
_NO_LINES, _NO_WAVES = line_table((), 1.0), np.zeros((0, 0), complex)


class Accuracy(NamedTuple):
    """How accurately a segment is integrated."""

    # The error allowed in a step, as a fraction of what a chamber holds.
    tolerance: float
    longest_step: float  # in radians
    # In m³. The error of a smaller chamber is judged as if it had this volume.
    least_volume: float


class Problem(NamedTuple):
    """What stays the same through one segment."""

    fluid: FluidTable
    physics: Physics
    network: Network
    parts: PartTable
    # The scale of each unknown of a chamber: two, or four with an injected liquid.
    scales: Floats
    lines: LineTable = _NO_LINES


class Steps(NamedTuple):
    """An integrated segment. If it was not `finished`, the steps end where the solver stopped."""

    finished: bool
    angles: Floats  # (step,): radians from the segment's start
    states: Floats  # (step, node, column)
    volumes: Floats  # (step, chamber)
    heats: Floats  # (step, chamber, one of `HEATS`)
    flows: Floats  # (step, path): gas, in kg/rad
    part_values: Floats  # (step, part, value)
    held: Floats  # (chamber, conserved quantity), at the end
    totals: Floats  # (entry of the ledger,)
    waves: Points  # (line, mode), at the end


class _Record(NamedTuple):
    """The arrays of `Steps` that have a row for each step, while they are being filled."""

    angles: Floats
    states: Floats
    volumes: Floats
    heats: Floats
    flows: Floats
    part_values: Floats


class _Stages(NamedTuple):
    """The Runge-Kutta method's arrays. The first four are (chamber, conserved quantity)."""

    held: Floats  # at the start of the step
    target: Floats  # the known part of a stage's equation
    coarse: Floats  # the second-order result
    trend: Floats  # the slope of the unknowns in the last step, for a first guess
    rates: Floats  # (stage, chamber, conserved quantity)
    entries: Floats  # (stage, entry of the ledger): their rates
    totals: Floats  # (entry of the ledger,)
    part_values: Floats  # (part, value), at the start of the step
    trial_values: Floats  # the same at its end, until the step is accepted


def initial_contents(problem: Problem, states: Floats) -> Floats:
    """What each chamber holds in these `states` at the segment's start. NaN outside the tables.

    The result is (chamber, 4): the gas's mass and energy, and the liquid's mass and heat, in kg and
    J. `states` is (node, column), and the chambers' properties are filled in there too.
    """
    volumes = problem.network.chambers[0, :, col.VOLUME].copy()
    held = np.full((len(volumes), col.CONSERVED), np.nan)
    _fill_contents(tuple(problem.fluid), tuple(problem.physics), states, volumes, held)
    return held


def states_holding(problem: Problem, guess: Floats, held: Floats) -> Floats:
    """Find the states in which the chambers hold `held` at the segment's start. NaN if none do.

    `held` is each chamber's masses and energies, as from `initial_contents`. `guess` and the result
    are (node, column): the chambers, and then the reservoirs.
    """
    problem, unused = (
        problem._replace(parts=part_table(()), lines=_NO_LINES),
        Accuracy(0.0, 0.0, 0.0),
    )
    states, _, _, is_solved = _run(problem, unused, guess, held, np.zeros((0, 0)), _NO_WAVES, 0)
    return states if is_solved else np.full_like(guess, np.nan)


def integrate(
    problem: Problem,
    accuracy: Accuracy,
    states: Floats,
    held: Floats,
    part_values: Floats,
    waves: Points = _NO_WAVES,
) -> Steps:
    """Integrate a segment, from what the chambers hold and the parts' values at its start.

    In `states`, the chambers' rows are only a guess, and the reservoirs' rows are given.

    A segment is a range of crank angle with a fixed set of chambers. `held` is their masses and
    energies, and `part_values` the state of any moving parts. `waves` has the modes of any lines. A
    failure raises nothing: see `Steps.finished`.
    """
    most = MOST_STEPS_WITH_PARTS if len(part_values) or waves.size else _MOST_STEPS
    waves = waves.copy()
    _, stages, record, is_solved = _run(problem, accuracy, states, held, part_values, waves, most)
    finished = is_solved and bool(record.angles[-1] >= problem.network.span)
    return Steps(finished, *record, stages.held, stages.totals, waves)


def _run(
    problem: Problem,
    accuracy: Accuracy,
    states: Floats,
    held: Floats,
    part_values: Floats,
    waves: Points,
    most_steps: int,
) -> tuple[Floats, _Stages, _Record, bool]:
    """Make the work arrays, and integrate a segment for at most `most_steps` recorded steps.

    The other arguments are those of `integrate`. With 0 steps it only finds the first states.
    `waves` changes in place.

    Returns the last states, the stages' arrays, the steps' record, and whether no solve failed.
    """
    network, count = problem.network, len(held)
    work = new_workspace(network, states.copy(), problem.scales)
    entries = ledger.size(len(states) - count, network.groups)
    stages = _Stages(
        held=held.copy(),
        target=held.copy(),
        coarse=held.copy(),
        trend=np.zeros(held.shape),
        rates=np.zeros((_STAGES, *held.shape)),
        entries=np.zeros((_STAGES, entries)),
        totals=np.zeros(entries),
        part_values=part_values.copy(),
        trial_values=part_values.copy(),
    )
    shapes = (
        (),
        states.shape,
        (count,),
        (count, len(HEATS)),
        (len(network.links),),
        part_values.shape,
    )
    record = [np.empty((most_steps, *shape)) for shape in shapes]
    modes = LineStages(waves, waves.copy(), np.zeros((_STAGES, *waves.shape), complex))
    # Numba takes long to tell the type of a named tuple, but not of a plain one.
    arguments = problem.fluid, problem.physics, network, problem.parts, accuracy, work, stages
    # Ctrl-C is lost, or breaks the compiler, if it is raised while LLVM calls back into Python.
    with uninterrupted():
        is_solved, taken = _take_steps(*map(tuple, (*arguments, record, problem.lines, modes)))
    return work.states, stages, _Record(*(rows[:taken].copy() for rows in record)), is_solved


@lean_kernel
def _fill_contents(fluid: Any, physics: Any, states: Floats, volumes: Floats, held: Floats) -> None:
    """Fill the row of `held` for each chamber whose state lies within the fluid's tables.

    A row is the gas's mass and energy, and the liquid's mass and heat. `fluid` and `physics` are a
    `FluidTable` and a `Physics` as plain tuples.
    """
    table, constants = FluidTable(*fluid), Physics(*physics)
    for k in range(len(volumes)):
        if complete_state(table, constants, states, k):
            amounts = conserved(constants, states, k, volumes[k])
            for v in range(col.CONSERVED):
                held[k, v] = amounts[v]


@lean_kernel
def _take_steps(*plain: Any) -> tuple[bool, int]:
    """Solve the first states, and then step until the segment ends or the record is full.

    It takes the plain tuples of `_run`. Returns whether all was solved, and the rows recorded.
    """
    fluid, physics, network = FluidTable(*plain[0]), Physics(*plain[1]), Network(*plain[2])
    parts, accuracy, work = PartTable(*plain[3]), Accuracy(*plain[4]), Workspace(*plain[5])
    stages, record, links = _Stages(*plain[6]), _Record(*plain[7]), network.links
    around = Surroundings(physics.speed, links, work.paths, work.open_areas, work.states)
    values, trial, tolerance = stages.part_values, stages.trial_values, accuracy.tolerance
    lines, modes = LineTable(*plain[8]), LineStages(*plain[9])
    has_lines, has_cavities = len(lines.drives) > 0, network.chambers[0, -1, col.IS_CAVITY] > 0

    move_to(network, 0.0, work)
    for reservoir in range(len(stages.held), len(work.states)):
        if not complete_state(fluid, physics, work.states, reservoir):
            return False, 0
    if not solve_stage(fluid, physics, links, work, stages.held, 0.0, 1e-8, True):
        return False, 0
    if len(values):
        apply_parts(parts, around, values, 0.0)
        start_parts(parts, around, values)
    if has_lines:
        prepare_lines(lines, modes, _WEIGHTS[0], 0, 0.0, work.paths)
        finish_lines(lines, modes, 0, 0.0, links, work.states)
    if (len(values) or has_lines) and not evaluate(fluid, physics, links, work):
        return False, 0

    angle, step = 0.0, 1e-3
    for row in range(len(record.angles)):
        _keep_rates(physics, links, work, stages.rates[0], stages.entries[0])
        _record_step(physics, links, record, row, angle, work, values)
        if angle >= network.span:
            return True, row + 1
        start, remaining, length, error = record.states[row], network.span - angle, 0.0, math.inf
        while error > 1:
            length, error = remaining if remaining < 1.1 * step else step, 0.0
            newton = _NEWTON_AT_END if has_cavities and length == remaining else _NEWTON
            for i in range(1, _STAGES):
                move_to(network, angle + _TIMES[i] * length, work)
                apply_parts(parts, around, values, _TIMES[i] * length)
                if has_lines:
                    prepare_lines(lines, modes, _WEIGHTS[i], i, length, work.paths)
                _prepare_stage(stages, i, length, start, work.states, work.held)
                if not solve_stage(
                    fluid,
                    physics,
                    links,
                    work,
                    stages.target,
                    _G * length,
                    newton * tolerance,
                    i == 1,
                ):
                    error = _FAILED
                    stages.trend[:] = 0.0
                    break
                _keep_rates(physics, links, work, stages.rates[i], stages.entries[i])
                if has_lines:
                    finish_lines(lines, modes, i, _G * length, links, work.states)
            if error == 0:
                _copy(values, trial)
                error = max(
                    _step_error(physics, work, stages.coarse, accuracy),
                    advance_parts(parts, around, trial, length, tolerance),
                )
            step = length * min(max(0.85 / max(error, 1e-9) ** (1 / 3), 0.2), 3.0)
            step = min(step, accuracy.longest_step)
            if not step > 1e-11:
                return False, row + 1
        angle = network.span if length == remaining else angle + length
        _accept_step(stages, length, start, work.states)
        if has_lines:
            accept_lines(modes)
    return True, len(record.angles)


@lean_kernel
def _prepare_stage(
    stages: _Stages, i: int, length: float, start: Floats, states: Floats, last_held: Floats
) -> None:
    """Guess the `states` of stage i of a step from `start`, and sum the known part of its equation.

    `last_held` is the result of the stage before, which is kept to estimate the error.

    This is a Runge-Kutta stage, and the step is `length` radians long. `start` has the states at
    its start. `states` changes in place, and the sum goes into `stages.target`.
    """
    target = stages.target
    for k in range(len(target)):
        for v in range(col.CONSERVED):
            if i == 1:
                states[k, v] = start[k, v] + _TIMES[1] * length * stages.trend[k, v]
            elif i == 2:
                states[k, v] += (states[k, v] - start[k, v]) * (1 / _TIMES[1] - 1)
            target[k, v], stages.coarse[k, v] = stages.held[k, v], last_held[k, v]
            for j in range(i):
                target[k, v] += length * _WEIGHTS[i, j] * stages.rates[j, k, v]


@lean_kernel
def _accept_step(stages: _Stages, length: float, start: Floats, end: Floats) -> None:
    """Accept a Runge-Kutta step of `length` radians, from the states `start` to the states `end`.

    It updates `stages` in place: the chambers' masses and energies, the running totals, the parts'
    values, and the slope for the next step's first guess.
    """
    for k in range(len(stages.held)):
        for v in range(col.CONSERVED):
            stages.held[k, v] = stages.target[k, v] + _G * length * stages.rates[3, k, v]
            stages.trend[k, v] = (end[k, v] - start[k, v]) / length
    for j in range(_STAGES):
        for e in range(len(stages.totals)):
            stages.totals[e] += length * _WEIGHTS[3, j] * stages.entries[j, e]
    _copy(stages.trial_values, stages.part_values)


@lean_kernel
def _record_step(
    physics: Physics,
    links: Ints,
    record: _Record,
    row: int,
    angle: float,
    work: Workspace,
    values: Floats,
) -> None:
    """Write the present state of the chambers, the paths and the parts into a row of the record."""
    record.angles[row] = angle
    _copy(work.states, record.states[row])
    _copy(values, record.part_values[row])
    for k in range(len(work.chambers)):
        record.volumes[row, k] = work.chambers[k, col.VOLUME]
    for j in range(len(work.flows)):
        record.flows[row, j] = work.flows[j, col.MASS]
    record_heats(physics, links, work, record.heats[row])


@lean_kernel
def _keep_rates(
    physics: Physics, links: Ints, work: Workspace, rates: Floats, entries: Floats
) -> None:
    """Store a solved stage's rates: the chambers' in `rates`, and the ledger's in `entries`.

    Both are outputs, per radian. The ledger is the running totals of work, heat, flows and entropy.
    """
    _copy(work.rates, rates)
    states, chambers, paths, growth, flows = work[:5]
    ledger.record_rates(
        physics, links, states, chambers, paths, growth, flows, work.path_heats, entries
    )


@lean_kernel
def _copy(source: Floats, destination: Floats) -> None:
    """Copy one two-dimensional array into another."""
    for r in range(source.shape[0]):
        for c in range(source.shape[1]):
            destination[r, c] = source[r, c]


@lean_kernel
def _step_error(physics: Physics, work: Workspace, coarse: Floats, accuracy: Accuracy) -> float:
    """The largest error of a step in any chamber's contents, over the error that is allowed.

    The error is the third-order masses and energies in `work`, less the second-order ones in
    `coarse`. Above 1, the step is rejected.
    """
    worst, states, held, scales = 0.0, work.states, work.held, work.scales
    for k in range(len(coarse)):
        mass = states[k, col.BULK] * (work.chambers[k, col.VOLUME] + accuracy.least_volume)
        gas = held[k, col.MASS] - coarse[k, col.MASS]
        # Less what the mass itself carries, since the zero of energy is arbitrary.
        energy = held[k, col.ENERGY] - coarse[k, col.ENERGY] - gas * states[k, col.ENTHALPY]
        worst = max(worst, abs(gas) / mass, abs(energy) / (mass * scales[col.ENTHALPY]))
        if len(scales) > col.RATIO:
            liquid = held[k, col.LIQUID_MASS] - coarse[k, col.LIQUID_MASS]
            heat = (
                held[k, col.LIQUID_HEAT] - coarse[k, col.LIQUID_HEAT]
            ) / physics.liquid_heat_capacity
            share = mass * (scales[col.RATIO] + states[k, col.RATIO])
            worst = max(
                worst, abs(liquid) / share, abs(heat) / (share * scales[col.LIQUID_TEMPERATURE])
            )
    return max(worst / accuracy.tolerance, 1e-9)
