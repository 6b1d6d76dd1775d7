"""The law "pocket-and-gap", against closed forms and the CFD."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from scrollmesh import load_example, solve_chamber
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.path_heats import path_heats
from scrollmesh.chamber.physics.wall_heat import wetted
from scrollmesh.chamber.running.wall_gas import COEFFICIENT, TEMPERATURE, even_angles, moments
from scrollmesh.chamber.solving import build_model
from scrollmesh.geometry.chambers.cuts import Cuts

SPEED, WALL, GAS, HEIGHT = 300.0, 350.0, 290.0, 0.03
VISCOSITY, CONDUCTIVITY, HEAT_CAPACITY = 1.8e-5, 0.026, 1005.0
PHYSICS = Physics(speed=SPEED, wall_temperature=WALL, is_pocket_and_gap=True)


def two_nodes():
    states = np.zeros((2, col.STATE_COLUMNS))
    states[:, col.TEMPERATURE] = GAS, 500.0
    states[:, [col.VISCOSITY, col.CONDUCTIVITY, col.QUALITY]] = VISCOSITY, CONDUCTIVITY, 1
    states[:, col.PRANDTL] = VISCOSITY * HEAT_CAPACITY / CONDUCTIVITY
    return states, np.zeros((2, col.CHAMBER_COLUMNS))


def leak_heat(group, gap, length, flow, physics=PHYSICS):
    """In W, for a flow in kg/s that leaves node 0, which is the path's second end."""
    paths, links = np.zeros((1, col.PATH_COLUMNS)), np.array([[1, 0, 0, group]])
    paths[0, [col.AREA, col.GAP, col.LENGTH]] = gap * HEIGHT, gap, length
    heat, upstream, _ = path_heats(physics, *two_nodes(), paths, links, 0, -flow / SPEED)
    assert upstream == 0
    return heat * SPEED


def marched(width, span, flow):
    """Follow the gas's temperature along a channel of this width at each place."""
    reynolds, prandtl = 2 * flow / HEIGHT / VISCOSITY, VISCOSITY * HEAT_CAPACITY / CONDUCTIVITY
    nusselt = max(7.54, 0.023 * reynolds**0.8 * prandtl**0.4)

    def warming(x, temperature):
        film = nusselt * CONDUCTIVITY / (2 * width(x))
        return 2 * HEIGHT * film * (WALL - temperature) / (flow * HEAT_CAPACITY)

    end = solve_ivp(warming, span, [GAS], "LSODA", rtol=1e-8, max_step=np.ptp(span) / 800).y[0, -1]
    return flow * HEAT_CAPACITY * (end - GAS)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(5e-6, 1e-4), st.floats(-5, -2))
def test_a_leak_gains_the_heat_of_a_marched_channel(gap, power):
    flow, radius = 10**power, 0.2
    assert leak_heat(col.TIP, gap, 4e-3, flow) == pytest.approx(
        marched(lambda x: gap, (0, 4e-3), flow), rel=1e-4
    )
    half = math.sqrt(2 * radius * gap)
    expected = marched(lambda x: gap + x**2 / (2 * radius), (-400 * half, 400 * half), flow)
    assert leak_heat(col.FLANK, gap, 3 * math.pi / 8 * half, flow) == pytest.approx(
        expected, rel=3e-3
    )


def test_only_leaks_past_heated_walls_gain_heat():
    assert leak_heat(col.TIP, 1e-5, 4e-3, 1e-6) == pytest.approx(
        1e-6 * HEAT_CAPACITY * (WALL - GAS)
    )
    assert leak_heat(col.PASSAGE, 1e-5, 4e-3, 1e-4) == 0
    for change in ({"wall_temperature": 0.0}, {"is_pocket_and_gap": False}):
        assert leak_heat(col.TIP, 1e-5, 4e-3, 1e-4, PHYSICS._replace(**change)) == 0


@pytest.mark.parametrize("chamber", ["pocket1_side1", "outer_side2"])
def test_the_pressures_heat_follows_the_pressure(chamber):
    """Thin gas is laminar, so it is −0.3·V·dp/dt, in sealed pockets and in open ones."""
    duty = {"operation.inlet_pressure": "5 kPa", "operation.outlet_pressure": "1 kPa"}
    case = load_example("air-expander", duty | {"chamber.wall_temperature": 330})
    traces = solve_chamber(case).traces
    k = traces.chambers.index(chamber)
    volume, heat = ((v[1:, k] + v[:-1, k]) / 2 for v in (traces.volume, traces.compression_heat))
    steps = np.diff(traces.angles) / case.operation.speed
    # The crank angle falls as time goes on. Rows at one angle are a birth or a merge.
    expected = np.where(steps > 1e-9, 0.3 * volume * np.diff(traces.pressure[:, k]), np.nan)
    assert np.nansum(np.abs(heat * steps - expected)) < 0.03 * np.nansum(np.abs(expected))


@pytest.mark.parametrize("name", ["air-expander", "asymmetric-compressor"])
def test_the_metal_gives_the_heat_that_the_gas_gets(name):
    """The coefficients and temperatures for the metal hold the gaps' heat, and the pressure's."""
    case = load_example(name, {"chamber.wall_temperature": 310, "machine.tip_gap": "15 um"})
    model, result = build_model(case), solve_chamber(case)
    angles, given_off = even_angles(360), []
    for moment in moments(model, result.traces, angles):
        angle = np.array([result.traces.wrap(moment.angle)])
        cuts = next(
            s.cuts
            for s in model.segments
            if np.ptp([*s.cuts.angles, *angle]) == np.ptp(s.cuts.angles)
        )
        for own, side in zip(cuts.sides, moment.sides, strict=True):
            areas, gas = wetted(Cuts(own.side, angle, own.count, own.closed))[0][0], side.gas[1:]
            given_off.append(areas @ (gas[:, COEFFICIENT] * (310 - gas[:, TEMPERATURE])))
    # Heat that comes and goes may leave little in all.
    scale = 2 * np.abs(given_off).mean()
    assert 2 * np.mean(given_off) == pytest.approx(result.wall_heat, abs=0.01 * scale)
