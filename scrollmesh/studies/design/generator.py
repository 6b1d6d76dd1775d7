"""An expander that drives a generator into a resistor (Kutlu et al., section 5).

    J dω/dt = T(ω) − f·ω − Kt·Φ(I)·I        L dI/dt = Ke·Φ(I)·ω − (R + load)·I

These are Kutlu's eqs. 26 to 29 and 32, with a constant inertia J. The flux Φ enters the voltage as
well as the torque, so that energy is conserved. T is the expander's mean torque in its periodic
state at the speed ω, I is the current, and the rest are the fields of `Generator`.
"""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from scrollmesh._support.arrays import Floats
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.model.study_settings import Generator
from scrollmesh.errors import InputError, JobError
from scrollmesh.studies.prediction import Attempt, Prediction, attempt, solve_point

# The speeds of the torque's table, over the steady speed. Below the first, the torque is constant.
_SPEEDS = (0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1, 1.15, 1.35, 1.6, 2)
_SLOWEST, _FASTEST = 1.0, 1e4
_SETTLED = 0.02
_MOST_HALVINGS = 6


@dataclass(frozen=True, eq=False)
class StartUp:
    """The start-up from rest, with the full pressures from the first instant.

    Attributes:
        times: From the start, in s.
        speed: At each time, in rad/s.
        current: At each time, in A.
        electrical_power: In the load at each time, in W.
        settling_time: After this the speed stays within 2 % of the steady one, in s.
    """

    times: Floats
    speed: Floats
    current: Floats
    electrical_power: Floats
    settling_time: float


@dataclass(frozen=True, eq=False)
class GeneratorBalance:
    """The steady state of an expander that drives a generator into a resistor.

    Attributes:
        case: The case, at the balance's speed.
        speed: In rad/s.
        current: In A.
        voltage: Across the load, in V.
        electrical_power: In the load, in W.
        generator_efficiency: That power over the expander's shaft power.
        expander: The expander's performance at that speed.
        speeds: Rising speeds about the balance at which the expander was solved, in rad/s.
        torques: Its torque at each of them, in N m.
        start_up: None if the case gives no inertia, or if a warning says why there is none.
        warnings: Sentences on anything that may mislead.
    """

    case: Case
    speed: float
    current: float
    voltage: float
    electrical_power: float
    generator_efficiency: float
    expander: Prediction
    speeds: Floats
    torques: Floats
    start_up: StartUp | None
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        """The steady figures and the settling time, as `scrollmesh generator --json` has them."""
        names = ("speed", "current", "voltage", "electrical_power", "generator_efficiency")
        return {
            **{name: getattr(self, name) for name in names},
            **asdict(self.expander),
            "settling_time": self.start_up and self.start_up.settling_time,
            "warnings": self.warnings,
        }


def steady_current(generator: Generator, speed: Floats | float) -> Floats:
    """The steady current, in A, at a speed in rad/s: the root of I = Ke·Φ(I)·ω / (R + load)."""
    plain = generator.voltage_constant * np.asarray(speed) / (generator.resistance + generator.load)
    if (curve := generator.flux) is None:
        return np.asarray(plain)
    # Where Φ is linear in I, 1/Φ is linear in I/Φ.
    inverse = np.interp(plain, np.divide(curve.current, curve.values), np.divide(1, curve.values))
    return np.asarray(plain / inverse)


def load_torque(generator: Generator, speed: Floats | float) -> Floats:
    """The generator's steady torque, f·ω + Kt·Φ·I, in N m, at a speed in rad/s."""
    current = steady_current(generator, speed)
    magnetic = generator.torque_per_current * _flux(generator, current) * current
    return np.asarray(magnetic + generator.viscous_friction * speed)


def _flux(generator: Generator, current: Floats) -> Floats | float:
    """The relative magnetic flux Φ at a current in A. It is 1 if there is no curve of flux."""
    curve = generator.flux
    return 1.0 if curve is None else np.interp(np.abs(current), curve.current, curve.values)


def couple_generator(case: Case) -> GeneratorBalance:
    """Find the speed and the output of an expander that drives a generator into a resistor.

    The speed ω is a stable root of T(ω) = (f + Kt·Ke·Φ² / (R + load))·ω, where T is the expander's
    torque and the rest are the generator's constants (Kutlu et al., eqs. 26 to 32). With an
    inertia, the start-up from rest is integrated too.

    Args:
        case: An expander with a generator. Its own speed is only a first guess, and `study.model`
            chooses the model.

    Returns:
        The steady state, the expander's torque curve and the start-up.

    Raises:
        InputError: The case is not an expander, or has no generator.
        JobError: The expander stalls or runs away, or its model fails.
    """
    operation, generator = case.require_operation(), case.generator
    if operation.mode != "expander":
        raise InputError('operation.mode: only an "expander" can drive a generator.')
    if generator is None:
        raise InputError(
            f"{case.name}: this needs a [generator] table with voltage_constant, resistance and "
            "load. Add inertia for the start-up."
        )

    def at(speed: float) -> Case:
        return replace(case, operation=replace(operation, speed=float(speed)), motor=None)

    solved: dict[float, Attempt] = {}

    def solve(speed: float) -> Prediction:
        """Solve the expander at a speed in rad/s, once, and record its result or its failure."""
        if speed in solved and (known := solved[speed].prediction):
            return known
        try:
            found = solve_point(at(speed))
        except JobError as error:
            solved[speed] = Attempt(None, str(error))
            raise
        solved[speed] = Attempt(found)
        return found

    speed = _balance(lambda w: solve(w).torque - float(load_torque(generator, w)), operation.speed)
    expander = solve(speed)
    table = {
        share * speed: attempt(at(share * speed), rough=True) for share in _SPEEDS if share != 1
    }
    table[speed] = solved[speed]
    curve = [(w, found.torque) for w in sorted(table) if (found := table[w].prediction)]
    speeds, torques = np.transpose(curve)

    warnings, start_up = list(_solve_warnings(solved | table, speed)), None
    if case.motor is not None:
        warnings.append("[generator] gives the electric power here, so [motor] is left out.")
    if generator.inertia is not None:
        try:
            start_up = run_up(generator, generator.inertia, speeds, torques, speed)
        except JobError as error:
            warnings.append(f"There is no start-up to show: {error}")
    current = float(steady_current(generator, speed))
    return GeneratorBalance(
        case=at(speed),
        speed=speed,
        current=current,
        voltage=current * generator.load,
        electrical_power=current**2 * generator.load,
        generator_efficiency=current**2 * generator.load / expander.shaft_power,
        expander=expander,
        speeds=speeds,
        torques=torques,
        start_up=start_up,
        warnings=tuple(warnings),
    )


def _solve_warnings(solved: dict[float, Attempt], balance: float) -> tuple[str, ...]:
    """Count the speeds with each kind of failure or warning, and say if the balance has it.

    The keys of `solved` and `balance` are speeds, in rad/s.
    """
    tally = WarningTally("speeds")
    for speed in sorted(solved):
        place, result = f"At {30 * speed / math.pi:.5g} rpm", solved[speed]
        if result.prediction is None:
            tally.add_failure(place, result.error or "")
        else:
            roles = ["the balance"] if speed == balance else []
            tally.add(place, result.prediction.warnings, roles)
    return tally.sentences()


def _balance(surplus: Callable[[float], float], speed: float) -> float:
    """Find the speed, in rad/s, at which the torques balance, from the first guess `speed`.

    `surplus` gives the expander's torque less the load's at a speed. The search moves the way that
    the shaft would, so the balance is a stable one. A stall or a runaway raises JobError.
    """
    speed = _first_solvable(surplus, speed)
    factor = 1.4 if surplus(speed) > 0 else 1 / 1.4
    while True:
        try:
            if (surplus(speed * factor) > 0) != (factor > 1):
                return brentq(surplus, speed, speed * factor, xtol=1e-6 * speed)
        except JobError:
            # The balance may lie short of the speed at which the model fails.
            if abs(factor - 1) < 0.02:
                raise
            factor **= 0.5
            continue
        speed *= factor
        if speed < _SLOWEST:
            raise JobError(
                "The expander stalls: it cannot turn this load at any speed. Raise generator.load "
                "or the pressure ratio, or check the friction."
            )
        if speed > _FASTEST:
            raise JobError("The expander runs away. Lower generator.load.")


def _first_solvable(surplus: Callable[[float], float], guess: float) -> float:
    """Halve the guessed speed until the model can be solved, and return that speed.

    At too high a speed, the pockets may need more flow than the port can pass.
    """
    failures = []
    for halvings in range(_MOST_HALVINGS + 1):
        try:
            surplus(guess * 0.5**halvings)
        except JobError as error:
            failures.append(error)
        else:
            return guess * 0.5**halvings
    raise failures[0]


def run_up(
    generator: Generator, inertia: float, speeds: Floats, torques: Floats, steady: float
) -> StartUp:
    """Integrate the speed and the current from rest until they settle, or raise JobError.

    `inertia` is the shaft's, in kg m². The expander's torque is interpolated in `torques`, in N m,
    against rising `speeds`, in rad/s. `steady` is the final speed.
    """
    if speeds[0] > 0.25 * steady:
        raise JobError("the model has no periodic state at low speeds.")
    slower = speeds < steady
    if np.any(torques[slower] <= load_torque(generator, speeds[slower])):
        raise JobError("the expander cannot reach its steady speed from rest under this load.")
    curve = PchipInterpolator(speeds, torques)
    circuit, inductance = generator.resistance + generator.load, generator.inductance

    def current(state: Floats) -> Floats:
        return np.asarray(state[1] if inductance else steady_current(generator, state[0]))

    def rates(_: float, state: Floats) -> Floats:
        speed, amps = state[0], current(state)
        torque = curve(np.clip(speed, speeds[0], speeds[-1])) - generator.viscous_friction * speed
        flux = _flux(generator, amps)
        found = [(torque - generator.torque_per_current * flux * amps) / inertia]
        if inductance:
            found.append((generator.voltage_constant * flux * speed - circuit * amps) / inductance)
        return np.array(found)

    # With no inductance, the current follows the speed and is no unknown.
    rest = np.zeros(2 if inductance else 1)
    span = 8 * (inertia * steady / float(load_torque(generator, steady)) + inductance / circuit)
    for _ in range(20):
        times = np.linspace(0, span, 2001)
        states = solve_ivp(rates, (0, span), rest, "Radau", times, rtol=1e-8, atol=1e-9).y
        away = np.abs(states[0] / steady - 1)
        last = int(np.flatnonzero(away > _SETTLED)[-1])
        if 0.1 < last / len(times) < 0.7:
            break
        # Under a light load, the fall of the expander's own torque settles the speed far sooner.
        span = 2 * times[min(last + 1, len(times) - 1)]
    else:
        raise JobError("the speed does not settle.")
    if states[0].max() > 1.001 * speeds[-1]:
        raise JobError(
            f"the speed overshoots to over {speeds[-1] / steady:.3g} times the steady one, where "
            "the table of the expander's torque ends. Check the inductance and the inertia."
        )
    settling = np.interp(_SETTLED, away[[last + 1, last]], times[[last + 1, last]])
    shown = slice(2 * last + 2)
    amps = current(states)[shown]
    return StartUp(times[shown], states[0, shown], amps, amps**2 * generator.load, float(settling))
