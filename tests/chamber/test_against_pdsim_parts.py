"""The machines of PDSim's valve and injection examples, as benchmarks/pdsim_peer.py solves them."""

import math

import numpy as np
import pytest

from scrollmesh import JobError, load_example, solve_chamber
from scrollmesh.chamber.solver import ledger, periodic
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
    model, found = build_model(load_example("sharp-tip-compressor", VALVE)), []
    start = first_guess(model)
    for _ in range(30):
        revolution = turn(model, start, 3e-5, 0.06)
        start = next_start(model, start, revolution)
        found.append((start.mass_flow, revolution.totals[ledger.WORK]))
    print(np.mean(found[-10:], axis=0))
    assert np.mean(found[-10:], axis=0) == pytest.approx([0.0545613, 3876.94], rel=0.02)


def test_that_reed_gives_a_message_and_no_figure(monkeypatch):
    monkeypatch.setattr(periodic, "_MOST_REVOLUTIONS", 50)
    with pytest.raises(JobError, match="reed valve may flutter"):
        solve_chamber(load_example("sharp-tip-compressor", VALVE))
