"""The volume ratio that the gas undergoes, and the examples that promise one."""

import numpy as np
import pytest

from scrollmesh import describe_geometry, load_example, solve_chamber
from scrollmesh.chamber.network import build_segments, sealed_volume
from scrollmesh.geometry.checks.machine import case_scroll


def described(case):
    return describe_geometry(case, angles=np.zeros(1))


def test_the_orc_expander_has_kutlu_s_intake_and_ratio():
    report = described(load_example("orc-expander"))
    assert (report.volume_ratio, report.true_volume_ratio) == pytest.approx((3.5, 3.5), abs=2e-3)
    assert report.displacement / report.true_volume_ratio == pytest.approx(14.1e-6, abs=0.02e-6)


def test_a_perfect_tip_seals_on_past_the_nominal_ratio():
    report = described(load_example("orc-expander", {"machine.tip.shape": "perfect"}))
    assert (report.volume_ratio, report.true_volume_ratio) == pytest.approx((3.5, 4.89), abs=5e-3)


def test_the_thesis_s_expander_gives_power():
    power = solve_chamber(load_example("karagiorgis-expander")).indicated_power
    assert power == pytest.approx(5860, rel=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"port.diameter": "11 mm"},
        {"chamber.fixed_port_area": "30 mm2"},
        {"bypass.wrap_angle": "500 deg", "bypass.diameter": "2 mm"},
    ],
)
def test_it_is_that_of_the_chamber_model_s_paths(changes):
    case = load_example("thin-wall-compressor", changes)
    scroll = case_scroll(case)
    expected = scroll.displacement / sealed_volume(build_segments(scroll, case.chamber, 1))
    assert described(case).true_volume_ratio == pytest.approx(expected)
