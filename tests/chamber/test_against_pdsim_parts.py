"""The machines of PDSim's valve and injection examples, as benchmarks/pdsim_peer.py solves them."""

import math

import numpy as np
import pytest

from scrollmesh import load_example, solve_chamber
from scrollmesh.chamber.parts.reed_valves import LIFT
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.revolution import turn
from scrollmesh.chamber.solver.starts import first_guess, next_start
from scrollmesh.chamber.solving import build_model

VALVE = {
    "operation.fluid": "R410A",
    "operation.inlet_temperature": "264.1 K",
    "operation.inlet_pressure": "397 kPa",
    "operation.outlet_pressure": "2239 kPa",
    "machine.height": "24.955758 mm",
    "machine.end_angle": "16.5964427 rad",
    "chamber.fixed_port_area": "265.9 mm2",
    "port.valve": {"kind": "reed", "mass": "4.06 g", "stiffness": 712, "stop": 0.006, "damping": 0},
}
INJECTION = {
    "operation.fluid": "R410A",
    "operation.inlet_temperature": "264.25 K",
    "operation.inlet_pressure": "399 kPa",
    "operation.outlet_pressure": "1443 kPa",
    "vapour_injection.wrap_angle": f"{22.8954688 - math.tau - 0.3} rad",
    "vapour_injection.diameter": "5 mm",
    "vapour_injection.pressure": "798 kPa",
    "vapour_injection.temperature": "283.15 K",
    "vapour_injection.valve.kind": "check",
}


def test_injection_agrees_once_both_have_the_same_passage_to_the_centre():
    result = solve_chamber(load_example("sharp-tip-compressor", INJECTION))
    assert result.mass_flow == pytest.approx(0.0502011, rel=0.02)
    assert result.indicated_power == pytest.approx(3632.14, rel=0.02)
    assert result.injection_flow == pytest.approx(0.0261749, rel=0.05)


def test_the_undamped_reed_agrees_over_its_cycle_of_two_revolutions():
    result = solve_chamber(load_example("sharp-tip-compressor", VALVE))
    assert result.mass_flow == pytest.approx(0.0545613, rel=0.02)
    assert result.indicated_power == pytest.approx(3876.94, rel=0.02)
    assert result.averaged_revolutions % 2 == 0
    [warning] = result.warnings
    assert f"means over {result.averaged_revolutions} revolutions" in warning
    assert f"{result.power_scatter:.3%} in power" in warning


def test_its_figures_are_those_of_a_long_plain_run():
    case = load_example("sharp-tip-compressor", VALVE)
    model, result, found, lifts = build_model(case), solve_chamber(case), [], []
    start = first_guess(model)
    for _ in range(70):
        revolution = turn(model, start, 4e-6, 0.03)
        start = next_start(model, start, revolution)
        found.append((start.mass_flow, revolution.totals[ledger.WORK]))
        lifts.append(max(steps.part_values[:, 0, LIFT].max() for steps in revolution.solved))
    mean, spread = np.mean(found[-20:], axis=0), np.std(found[-20:], axis=0)
    assert [result.mass_flow, result.indicated_power] == pytest.approx(mean, rel=1e-3)
    assert [result.flow_scatter, result.power_scatter] == pytest.approx(spread / mean, rel=0.1)
    assert result.valve_lift == pytest.approx(max(lifts[-20:]), rel=0.01)


HEATED = {
    "chamber.heat_transfer": "dittus-boelter",
    "chamber.ambient_conductance": "30 W/K",
    "machine.tip_gap": "4 um",
    "machine.flank_gap": "15 um",
}


@pytest.mark.parametrize(
    "part",
    [
        {"motor": {"efficiency": 0.9, "slip": 0.03, "rated_power": "4 kW"}},
        {"chamber.injection": {"mass_ratio": 0.05, "temperature": 320, "wrap_angle": "600 deg"}},
        HEATED
        | {"materials": {"fixed": "cast-iron", "orbiting": "cast-iron", "axial": "compliant"}},
    ],
    ids=["slip", "oil", "hot gaps"],
)
def test_that_reed_gives_a_mean_with_other_parts_too(part):
    result = solve_chamber(load_example("sharp-tip-compressor", VALVE | part))
    assert result.averaged_revolutions > 1
    assert max(result.mass_imbalance, result.energy_imbalance) <= 1e-4
    lost = sum(result.losses.present().values())
    assert lost == pytest.approx(result.shaft_power - result.isentropic_power)
    if "motor" in part:
        given = load_example("sharp-tip-compressor").operation.speed
        assert result.speed / given == pytest.approx(1 - 0.03 * result.shaft_power / 4e3, rel=5e-5)
