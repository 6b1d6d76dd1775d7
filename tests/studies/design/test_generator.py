"""With no leak and no throttling an expander's torque is constant, which has closed forms."""

import math

import numpy as np
import pytest

from scrollmesh import (
    InputError,
    JobError,
    couple_generator,
    load_case,
    load_example,
    save_case,
    solve_chamber,
    solve_point,
)

GENERATOR = {
    "generator.voltage_constant": "0.4 V s/rad",
    "generator.torque_constant": "0.42 N m/A",
    "generator.resistance": "2 Ω",
    "generator.load": "30 ohm",
    "generator.viscous_friction": "0.002 N m s",
}
STEADY_TORQUE = GENERATOR | {
    "study.model": "semi-empirical",
    "chamber.heat_transfer": "none",
    "chamber.fixed_port_area": "0.05 m2",
    "generator.inertia": "0.004 kg m2",
}
SLOPE = 0.002 + 0.4 * 0.42 / 32


def test_the_speed_rises_as_an_exponential():
    case = load_example("orc-expander", STEADY_TORQUE)
    found, speed, lag = couple_generator(case), solve_point(case).torque / SLOPE, 0.004 / SLOPE
    assert found.speed == pytest.approx(speed, rel=1e-5)
    assert found.electrical_power == pytest.approx((0.4 * speed / 32) ** 2 * 30, rel=1e-4)
    rise = -speed * np.expm1(-found.start_up.times / lag)
    assert found.start_up.speed == pytest.approx(rise, rel=1e-4)
    assert found.start_up.settling_time == pytest.approx(lag * math.log(50), rel=1e-3)


def test_an_inductance_makes_it_overshoot_as_the_linear_system_does():
    from scipy.linalg import expm

    found = couple_generator(
        load_example("orc-expander", STEADY_TORQUE | {"generator.inductance": 20})
    )
    rates = np.array([[-0.002 / 0.004, -0.42 / 0.004], [0.4 / 20, -32 / 20]])
    steady, start_up = np.array([found.speed, found.current]), found.start_up
    exact = np.array([steady - expm(rates * time) @ steady for time in start_up.times[::50]])
    assert start_up.speed.max() > 1.05 * found.speed
    assert np.c_[start_up.speed, start_up.current][::50] == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("inductance", [0, 0.5])
def test_a_flux_that_falls_with_the_current_meets_its_quadratic(inductance, tmp_path):
    changes = {
        "generator.flux": {"current": ["0 A", "20 A"], "values": [1, 0.6]},
        "generator.viscous_friction": 0,
        "generator.inductance": inductance,
    }
    case = load_example("orc-expander", STEADY_TORQUE | changes)
    found = couple_generator(load_case(save_case(case, tmp_path / "saved.toml")))
    # The torque is 0.42·(1 − 0.02·I)·I.
    current = (1 - math.sqrt(1 - 0.08 * solve_point(case).torque / 0.42)) / 0.04
    assert current > 2
    assert found.current == pytest.approx(current, rel=1e-4)
    assert found.speed == pytest.approx(32 * current / (0.4 * (1 - 0.02 * current)), rel=1e-4)
    assert found.start_up.current[-1] == pytest.approx(current, rel=0.005)


@pytest.mark.parametrize("load", [1e5, 1e7])
def test_an_open_circuit_settles_as_the_friction_says(load):
    friction = {"generator.viscous_friction": 0, "chamber.viscous_friction": 0.004}
    case = load_example("orc-expander", STEADY_TORQUE | friction | {"generator.load": load})
    start_up = couple_generator(case).start_up
    lag = 0.004 / (0.004 + 0.4 * 0.42 / load)
    assert start_up.settling_time == pytest.approx(lag * math.log(50), rel=1e-3)
    assert len(start_up.times) > 400


def test_a_guess_that_the_port_cannot_feed_gives_the_same_speed():
    narrow = GENERATOR | {"study.model": "semi-empirical", "port.diameter": "2 mm"}
    slow, fast = (
        load_example("orc-expander", narrow | {"operation.speed": guess})
        for guess in ("300 rpm", "30000 rpm")
    )
    with pytest.raises(JobError, match="no steady state"):
        solve_point(fast)
    assert couple_generator(fast).speed == pytest.approx(couple_generator(slow).speed, rel=1e-5)


@pytest.mark.parametrize("guess", ["500 rpm", "6000 rpm"])
def test_the_chamber_models_power_is_what_the_generator_takes(guess):
    found = couple_generator(load_example("air-expander", GENERATOR | {"operation.speed": guess}))
    alone = solve_chamber(load_example("air-expander", {"operation.speed": f"{found.speed} rad/s"}))
    taken = 0.42 * found.current * found.speed + 0.002 * found.speed**2
    assert alone.shaft_power == pytest.approx(taken, rel=1e-4)
    assert found.start_up is None


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({}, InputError, r"needs a \[generator\]"),
        (GENERATOR | {"generator.torque_constant": 0.3}, InputError, "would make energy"),
        (GENERATOR | {"generator.flux": 0.9}, InputError, "needs current and values"),
        (
            GENERATOR | {"generator.flux": {"current": [1, 2], "values": [1, 3]}},
            InputError,
            "no one current",
        ),
        (STEADY_TORQUE | {"chamber.friction_torque": 5}, JobError, "stalls"),
    ],
)
def test_what_has_no_balance_says_why(options, error, words):
    with pytest.raises(error, match=words):
        couple_generator(load_example("orc-expander", options))
