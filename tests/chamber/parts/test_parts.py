"""Parts that declare their own unknowns, with the reed valve as the example."""

import math
from pathlib import Path

import numpy as np
import pytest

from scrollmesh import load_example
from scrollmesh.chamber import solver
from scrollmesh.chamber.parts import kinds, reed_valves
from scrollmesh.chamber.parts.part import Surroundings
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.solver import periodic
from scrollmesh.chamber.solver.starts import first_guess
from scrollmesh.chamber.solving import build_model

MASS, STIFFNESS = 1.5e-3, 4e3
REED = {"kind": "reed", "mass": MASS, "stiffness": STIFFNESS, "stop": "3 mm", "damping": 0}


@pytest.fixture(scope="module")
def model():
    return build_model(load_example("sanden-compressor", {"port.valve": REED}))


def test_the_solver_names_no_kind_of_part():
    folder = Path(solver.__file__).parent
    for name in (
        "averaging",
        "integrator",
        "newton",
        "periodic",
        "revolution",
        "starts",
        "workspace",
    ):
        assert "reed" not in (folder / f"{name}.py").read_text(encoding="utf-8").lower()


def test_a_reed_under_a_steady_pressure_swings_as_a_mass_on_a_spring(model):
    [reed], speed, drop, step = model.parts, 300.0, 2e4, 1e-3
    states, links = np.zeros((2, col.STATE_COLUMNS)), np.array([[0, 1, 0, reed.group]])
    states[1, col.PRESSURE] = drop
    around = Surroundings(speed, links, np.ones((1, col.PATH_COLUMNS)), np.ones(1), states)
    table = kinds.part_table(model.parts)
    values = kinds.starting_values(model.parts, kinds.first_unknowns(model.parts))
    kinds.start_parts(table, around, values)
    for _ in range(400):
        kinds.advance_parts(table, around, values, step, 1e-5)
    phase = math.sqrt(STIFFNESS / MASS) * 400 * step / speed
    exact = reed.opening.area * drop / STIFFNESS * (1 - math.cos(phase))
    assert values[0, reed_valves.LIFT] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize(("is_smooth", "expected"), [(True, 1.0), (False, 0.0)])
def test_only_a_smooth_part_is_extrapolated(model, monkeypatch, is_smooth, expected):
    monkeypatch.setattr(reed_valves.ReedValve, "is_smooth", is_smooth)
    start = first_guess(model)
    moved = periodic._unpack(model, periodic._pack(start) + 1, start)
    assert moved.nodes == pytest.approx(start.nodes + 1)
    assert moved.mass_flow == pytest.approx(start.mass_flow + 1)
    assert moved.parts[model.parts[0].name].tolist() == [expected] * 2
