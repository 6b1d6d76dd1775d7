"""Against data that the model made, and against a measured machine."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from scrollmesh import (
    InputError,
    calibrate,
    grid_points,
    load_example,
    load_points,
    map_performance,
)
from scrollmesh.case.dotted_keys import with_values

OH = Path(__file__).parents[3] / "docs/data/oh-2021-expander.csv"
DUTIES = {"speed": "1500 rpm, 3600 rpm", "inlet_pressure": "4 bar:9 bar:5"}
LUMPED = {"study.model": "semi-empirical"}
TRUE = {"machine.height": 0.03, "semi_empirical.clearance": 5e-5, "chamber.friction_torque": 0.2}


def measured(case, truth, axes):
    """A function from a seed to the model's own points, with 1 % of noise."""
    points = grid_points(axes)
    exact = map_performance(with_values(case, truth), points, cores=1).points

    def noisy(seed):
        noise = np.random.default_rng(seed).normal(1, 0.01, (len(exact), 2))
        rows = (
            replace(p.point, measured={"mass_flow": a * q.mass_flow, "torque": b * q.torque})
            for p, q, (a, b) in zip(exact, (p.prediction for p in exact), noise, strict=True)
        )
        return replace(points, points=tuple(rows))

    return noisy


@pytest.fixture(scope="module")
def lumped():
    case = load_example("orc-expander", LUMPED | {"chamber.heat_transfer": "none"})
    return case, measured(case, TRUE, DUTIES)


def test_the_chamber_models_parameters_come_back():
    case = load_example("air-expander")
    truth = {"machine.flank_gap": 25e-6, "machine.tip_gap": 20e-6, "chamber.friction_torque": 0.1}
    table = measured(case, truth, DUTIES | {"inlet_pressure": "3 bar, 5 bar, 7 bar"})(0)
    found = calibrate(case, table, fit=truth, cores=1)
    for key, value in truth.items():
        assert found.parameters[key].low < value < found.parameters[key].high
    assert found.parameters["chamber.friction_torque"].uncertainty < 0.03
    assert max(found.left_out_errors.values()) < 0.02 < min(found.start_errors.values())


def test_the_intervals_are_as_wide_as_the_errors(lumped):
    case, noisy = lumped
    fits = [calibrate(case, noisy(seed), fit=TRUE).parameters for seed in range(12)]
    errors = np.array(
        [[(f[k].value - v) / f[k].uncertainty for k, v in TRUE.items()] for f in fits]
    )
    assert np.mean(np.abs(errors) < 1) > 0.85
    # A 95 % interval is about two standard deviations.
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(0.5, abs=0.15)


def test_a_point_left_out_has_no_say_in_its_own_prediction(lumped):
    case, noisy = lumped
    clean = noisy(1)
    wrong = replace(
        clean.points[3], measured={k: 1.1 * v for k, v in clean.points[3].measured.items()}
    )
    spoilt = replace(clean, points=(*clean.points[:3], wrong, *clean.points[4:]))
    before, after = (calibrate(case, table, fit=TRUE) for table in (clean, spoilt))
    assert np.abs(after.fitted[3] / before.fitted[3] - 1).max() > 0.005
    assert after.left_out[3] == pytest.approx(before.left_out[3], rel=5e-4)


def test_the_order_of_the_rows_has_no_effect(lumped):
    case, noisy = lumped
    table = noisy(2)
    one, other = (
        calibrate(case, replace(table, points=table.points[::way]), fit=TRUE) for way in (1, -1)
    )
    assert other.left_out[::-1] == pytest.approx(one.left_out, rel=1e-5)


def test_parameters_that_the_data_cannot_fix_are_named(lumped):
    case, _ = lumped
    table = measured(case, TRUE, {"inlet_pressure": "4 bar:9 bar:8"})(0)
    extra = ["chamber.viscous_friction", "chamber.ambient_conductance"]
    found = calibrate(case, table, fit=[*TRUE, *extra])
    loose = {key for key, estimate in found.parameters.items() if not estimate.determined}
    assert loose == {"chamber.friction_torque", *extra}
    text = " ".join(found.warnings)
    assert "determine chamber.friction_torque: chamber.viscous_friction has much the same" in text
    assert "determine chamber.ambient_conductance: it has too little effect" in text
    assert "machine.height went from 22.4" in text


def test_a_row_with_a_liquid_inlet_is_named(lumped):
    case, noisy = lumped
    table = noisy(0)
    cold = replace(table.points[4], values={"operation.inlet_temperature": 330.0})
    spoilt = replace(table, points=(*table.points[:4], cold, *table.points[5:]))
    text = " ".join(calibrate(case, spoilt, fit=TRUE).warnings)
    assert "1 of 10 points have a liquid inlet. Row 5: R123" in text
    assert "and most in row 5" in text


def test_the_height_stops_above_a_housings_pipe(lumped):
    case, _ = lumped
    table = measured(case, {"machine.height": 0.015}, DUTIES)(0)
    housed = with_values(case, {"housing.diameter": 0.16, "housing.pipe_diameter": 0.018})
    found = calibrate(housed, table, fit=["height", "friction_torque"])
    assert 0.018 < found.case.machine.height < 0.0185
    assert "Lower housing.pipe_diameter" in " ".join(found.warnings)


def test_the_semi_empirical_model_meets_a_measured_machine():
    case = load_example("orc-expander", LUMPED | {"operation.fluid": "R245fa"})
    errors = calibrate(case, load_points(OH)).left_out_errors
    assert errors["mass_flow"] < 0.03
    assert errors["shaft_power"] < 0.05


HEADER = "outlet_pressure [bar],mass_flow [g/s]"
ROWS = "1,20\n1.2,20\n1.4,19\n1.6,19\n"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("speed [rpm]\n1000\n2000\n", {}, "no measured column"),
        (f"{HEADER}\n1,20\n1.2,20\n", {}, "too few"),
        (f"{HEADER}\n{ROWS}8,19\n", {}, "row 6: operation.outlet_pressure"),
        (f"{HEADER}\n{ROWS}2,0\n", {}, "row 6: mass_flow must be above 0"),
        ("speed [rpm],torque [N m],shaft_power [kW]\n3000,1,314\n", {}, "row 2: .* torque times"),
        (f"{HEADER}\n{ROWS}", {"fit": ["speed"]}, "not a number that describes the machine"),
        (f"{HEADER}\n{ROWS}", {"fit": ["fixed_port_area"]}, "no chamber.fixed_port_area to start"),
        (f"{HEADER}\n{ROWS}", {"fit": ["height"], "fix": ["height"]}, "nothing to fit"),
    ],
)
def test_bad_input_is_refused(text, options, words, tmp_path):
    (tmp_path / "data.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        calibrate(load_example("orc-expander"), load_points(tmp_path / "data.csv"), **options)
