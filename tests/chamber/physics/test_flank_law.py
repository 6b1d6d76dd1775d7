"""The flank gaps' law against solutions of the flow in a gap, and against its limits."""

import math
from dataclasses import asdict

import numpy as np
import pytest

from scrollmesh import load_example, solve_chamber
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.flank_law import critical_reynolds, flank_flux, wall_drag
from scrollmesh.chamber.physics.flow_laws import SLIDING_GAP
from scrollmesh.chamber.physics.path_flows import path_flow
from scrollmesh.chamber.physics.rarefaction import rarefaction, slip_gain
from scrollmesh.fluids.duty import IdealGas
from scrollmesh.fluids.nozzle import choking_drop, nozzle_flux
from scrollmesh.geometry.checks.machine import build_scroll

RADIUS = 0.2727
PHYSICS = Physics(speed=1.0)


def gap_length(gap, radius=RADIUS):
    return 3 * math.pi / 8 * math.sqrt(2 * radius * gap)


def air(pressure, viscosity=1.69e-5):
    """At 240 K: pressure, density, 1/n at constant entropy and at constant enthalpy, viscosity."""
    return pressure, pressure / (287.05 * 240), 1 / 1.4, 1.0, viscosity


def choked(fluid):
    return nozzle_flux(*fluid[:3], choking_drop(fluid[2]))


def flow(fluid, gap, ratio, speed=0.0, radius=RADIUS):
    """In kg/s for each metre of height."""
    pressure, density, _, throttling, viscosity = fluid
    length = gap_length(gap, radius)
    upstream = pressure, density, throttling, viscosity, choked(fluid)
    drag = wall_drag(viscosity, gap, length, speed)
    return gap * flank_flux(*upstream, gap, length, math.log(ratio), drag)


# Air at 240 K through g + x²/(2·RADIUS), with adiabatic walls at rest, in g/s for each metre.
# `marching` solves the compressible thin-gap equations on 50 cells across half the gap, and
# `openfoam` is rhoPimpleFoam on 24 cells across. The law was not fitted to these.
@pytest.mark.parametrize(
    ("gap", "inlet", "outlet", "marching", "openfoam"),
    [
        (50e-6, 2.2e5, 1e5, 16.80, 16.97),
        (30e-6, 1.3e5, 1e5, 1.383, 1.389),
        (20e-6, 3e5, 1e5, 5.183, 5.217),
        (10e-6, 5e5, 2.5e5, 2.370, 2.384),
    ],
)
def test_laminar_gaps_match_two_solvers(gap, inlet, outlet, marching, openfoam):
    found = 1e3 * flow(air(inlet), gap, inlet / outlet)
    assert found == pytest.approx(marching, rel=0.035)
    assert found == pytest.approx(openfoam, rel=0.035)


def test_a_turbulent_gap_matches_two_solvers():
    """Marching with a mixing length gives 101.7 g/s/m, and OpenFOAM with k-ω SST 108.7."""
    assert 98 < 1e3 * flow(air(20e5), 30e-6, 2.0) < 112


# By benchmarks/thin_gap.py, in g/(s m): heavy gases, short and choked gaps, and moving walls.
@pytest.mark.parametrize(
    ("gap", "radius", "pressure", "density", "gamma", "viscosity", "ratio", "speed", "marching"),
    [
        (12e-6, 0.03, 6e5, 25.0, 1.1, 1.2e-5, 1.5, 0.0, 20.97),
        (30e-6, 0.02, 10e5, 45.0, 1.1, 1.2e-5, 2.5, 0.0, 115.2),
        (100e-6, 0.05, 1.5e5, 1.8, 1.4, 1.8e-5, 1.1, 0.0, 15.76),
        (50e-6, 0.27, 5e5, 7.0, 1.4, 1.7e-5, 5.0, 0.0, 46.37),
        (10e-6, 0.27, 5e5, 7.0, 1.4, 1.7e-5, 2.0, 10.0, 2.968),
        (10e-6, 0.27, 5e5, 7.0, 1.4, 1.7e-5, 2.0, -10.0, 1.61),
        (50e-6, 0.27, 2e5, 3.0, 1.4, 1.7e-5, 2.0, -10.0, 14.21),
        (40e-6, 0.4, 12e5, 55.0, 1.1, 1.2e-5, 1.6, 0.0, 145.8),  # turbulent
    ],
)
def test_other_gaps_match_marching(
    gap, radius, pressure, density, gamma, viscosity, ratio, speed, marching
):
    fluid = pressure, density, 1 / gamma, 1.0, viscosity
    assert 1e3 * flow(fluid, gap, ratio, speed, radius) == pytest.approx(marching, rel=0.04)


def test_transition_waits_for_the_reynolds_number_and_for_the_acceleration():
    assert critical_reynolds(2e-6, gap_length(2e-6)) == 1300
    slope = math.sqrt(2 * RADIUS * 30e-6) / RADIUS  # where the gap has doubled
    assert critical_reynolds(30e-6, gap_length(30e-6)) == pytest.approx(slope / 3e-6)


@pytest.mark.parametrize("ratio", [1.001, 1.5, 5.0, 100.0])
@pytest.mark.parametrize("throttling", [0.01, 1.0, 3.0])
def test_a_narrow_gap_follows_reynolds_equation(ratio, throttling):
    fluid, gap = (2e5, 3.0, 0.9 * throttling, throttling, 2e-5), 1e-6
    x = np.linspace(-0.02, 0.02, 20001)
    resistance = np.trapezoid(12 * 2e-5 / (gap + x**2 / (2 * RADIUS)) ** 3, x)
    drive = 2e5 * 3.0 * (1 - ratio ** -(1 + throttling)) / (1 + throttling)
    assert flow(fluid, gap, ratio) == pytest.approx(drive / resistance, rel=1e-4)


def test_sliding_walls_carry_four_thirds_of_the_gap():
    """Reynolds's equation with equal pressures: q = ρ·U·∫h⁻² dx / ∫h⁻³ dx."""
    fluid, gap = air(1e5), 10e-6
    assert flow(fluid, gap, 1.0, 2.0) == pytest.approx(4 / 3 * fluid[1] * 2.0 * gap, rel=1e-4)


@pytest.mark.parametrize("exponent", [1 / 1.4, 1.0, 4.0])
@pytest.mark.parametrize("ratio", [2.0, 10.0])
def test_a_gap_without_friction_is_a_choked_nozzle(exponent, ratio):
    fluid = 5e5, 6.0, exponent, max(exponent, 1.0), 1e-18
    assert flow(fluid, 1e-4, ratio) == pytest.approx(1e-4 * choked(fluid), rel=5e-3)


def test_a_long_fast_gap_follows_blasius():
    fluid, gap, radius = (1e8, 1e3, 1e-4, 1e-4, 1e-3), 1e-3, 1e3
    flux = flow(fluid, gap, 1.5, radius=radius) / gap
    factor = 0.3164 * (2 * flux * gap / 1e-3) ** -0.25
    dynamic = (1e8 - 1e8 / 1.5) * 2 * gap / (factor * gap_length(gap, radius))
    assert flux == pytest.approx(math.sqrt(2 * 1e3 * dynamic), rel=0.02)


def random_gap(seed):
    """From a thin gas to a flashing liquid, with walls at rest or sliding either way."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return low * (high / low) ** rng.random()

    pressure, throttling = draw(1e4, 1e7), draw(0.3, 5)
    density = min(pressure / draw(1e3, 4e5), 1200.0)
    fluid = pressure, density, throttling * draw(0.7, 1.2), throttling, draw(8e-6, 2e-4)
    return fluid, draw(2e-6, 3e-4), (seed % 3 - 1) * draw(1, 20), draw(0.005, 0.5)


@pytest.mark.parametrize("seed", range(90))
def test_the_flow_grows_smoothly_with_the_drop(seed):
    fluid, gap, speed, radius = random_gap(seed)
    drops = np.geomspace(1e-5, 4, 2000)
    flows = np.array([flow(fluid, gap, math.exp(drop), speed, radius) for drop in drops])
    assert np.all(flows >= (1 - 1e-3 * (speed > 0)) * np.maximum.accumulate(flows))
    if speed == 0:
        assert 0 < flows.min() <= flows.max() < gap * choked(fluid)
        # Doubling the step makes a smooth curve's second difference 4 times as big, a kink's 2.
        fine, coarse = (np.abs(np.diff(np.log(flows[::step]), 2)).max() for step in (1, 2))
        assert coarse > 3.5 * fine


def random_ratio(seed):
    return math.exp(10 ** np.random.default_rng([seed, 1]).uniform(-2, 0.4))


def scan(function, values):
    """The function at each value. Its largest step must shrink when it is looked at closely."""
    found = np.array([function(value) for value in values])
    steps = np.abs(np.diff(found)) / (found[1:] + found[:-1] + 1e-9)
    k = steps.argmax()
    close = [function(value) for value in np.linspace(values[k], values[k + 1], 21)]
    assert np.abs(np.diff(close)).max() <= 0.2 * np.abs(np.diff(found[k : k + 3])).max()
    return found


@pytest.mark.parametrize("seed", range(60))
def test_the_flow_grows_with_the_gap_without_a_jump(seed):
    fluid, _, speed, radius = random_gap(seed)
    gaps, ratio = np.geomspace(1e-6, 1e-3, 1000), random_ratio(seed)
    flows = scan(lambda gap: flow(fluid, gap, ratio, speed, radius), gaps)
    assert np.all(np.diff(flows) >= 0)


@pytest.mark.parametrize("seed", range(60))
def test_viscosity_lessens_the_flow_except_in_the_transition(seed):
    """There it holds turbulence off, and q/μ stays near its critical value."""
    (*gas, _), gap, _, radius = random_gap(seed)
    viscosities, ratio = np.geomspace(1e-7, 1e-2, 1000), random_ratio(seed)
    flows = scan(lambda value: flow((*gas, value), gap, ratio, 0.0, radius), viscosities)
    slopes = np.diff(np.log(flows)) / np.diff(np.log(viscosities))
    excess = flows / viscosities / critical_reynolds(gap, gap_length(gap, radius))
    laminar = excess[:-1] < 1
    assert np.all(slopes[laminar | (excess[1:] > 2.5)] < 0)
    assert np.all(slopes[laminar] > -1.1)
    assert np.all(slopes < 1)


@pytest.mark.parametrize("seed", range(30))
def test_the_flow_reverses_without_a_jump(seed):
    """Between two unlike fluids, where the pressure just balances the walls' drag."""
    (_, density, *exponents, viscosity), gap, speed, radius = random_gap(seed)
    length, states = gap_length(gap, radius), np.zeros((2, col.STATE_COLUMNS))
    states[:, [col.EXPANSION, col.THROTTLING]] = exponents
    states[:, col.CHOKING] = choking_drop(exponents[0])
    states[:, col.DENSITY] = states[:, col.BULK] = density, density / 5
    states[:, col.VISCOSITY] = viscosity, viscosity / 2
    paths = np.array([[gap, gap * speed, length, gap, speed]])
    side, drag = int(speed < 0), 0.0
    # The walls slip a little, by an amount that depends on the pressures.
    for _ in range(20):
        pressures, own = 1e5 + abs(drag) + np.array([0, drag]), states[side, col.VISCOSITY]
        delta = rarefaction(pressures[side], states[side, col.DENSITY], own, gap)
        thinning = 1 + slip_gain(delta * pressures.mean() / pressures[side], gap, length, True)
        drag = wall_drag(own / thinning, gap, length, speed)

    def passed(excess):
        states[:, col.PRESSURE] = 1e5 + abs(drag) + np.array([excess, drag])
        states[:, col.LOG_PRESSURE] = np.log(states[:, col.PRESSURE])
        return path_flow(PHYSICS, states, paths, 0, 0, 1, SLIDING_GAP)[col.MASS]

    assert passed(-1e-4) < 0 < passed(1e-4)
    assert passed(1e-4) - passed(-1e-4) < 2e-4 * density * gap**3 / (12 * viscosity * length)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_walls_slide_at_the_mean_speed_of_the_two_sides_cuts(direction):
    """A cut on one side outruns the film by half the orbit's speed, and its image lags as much."""
    case = load_example("air-expander")
    scroll, machine = build_scroll(case.machine, case.port), case.machine
    for segment in nw.build_segments(scroll, case.chamber, direction):
        first, kind = segment.network.links[:, [col.FIRST, col.GROUP]].T
        outermost = segment.network.paths[:, (kind == col.FLANK) & np.isin(first, (3, 4))]
        swept = outermost[..., col.SWEEP].mean(axis=1) / (machine.flank_gap * machine.height)
        for side in (0, 1):
            assert outermost[:, side, col.SLIDE] == pytest.approx(swept, rel=5e-3)


def test_the_traces_hold_all_that_passes_the_contacts():
    gas = IdealGas(0.029, 1005.0, 1.8e-5, 0.026)
    case = load_example("air-expander", {"operation.fluid": asdict(gas)})
    traces, machine = solve_chamber(case).traces, case.machine
    row, wrap = len(traces.angles) // 2, build_scroll(machine, case.port).wrap
    heading = machine.end_angle - traces.angles[[row]]
    inner, outer = wrap.inner.radius(heading)[0], wrap.outer.radius(heading - math.pi)[0]
    speed, radius = -case.operation.speed * (inner + outer) / 2, inner * outer / (inner - outer)
    expected = 0.0
    for pocket in (3, 4):
        pressure = traces.pressure[row, pocket]
        density = traces.mass[row, pocket] / traces.volume[row, pocket]
        fluid = pressure, density, 1 / gas.gamma, 1.0, gas.viscosity
        ratio = pressure / traces.pressure[row, pocket - 2]
        expected += machine.height * flow(fluid, machine.flank_gap, ratio, speed, radius)
    assert traces.flank_leakage[row, 0] == pytest.approx(expected, rel=5e-3)
