import math
from functools import cache

import numpy as np
import pytest

from scrollmesh import load_case, load_example, solve_chamber, solve_point, write_foam_case
from scrollmesh.case.model.materials import MATERIALS
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.chamber.running.conduction import warm_metal
from scrollmesh.chamber.running.metal import HEIGHT_WEIGHTS, groove_radii, metal_temperatures
from scrollmesh.chamber.running.wall_gas import Moment, SideGas
from scrollmesh.chamber.solving import build_model, solve_model, with_wall_table
from scrollmesh.geometry.checks.machine import case_scroll

COOLED = {"chamber.ambient_conductance": "3 W/K"}
IRON = {"materials": {"fixed": "cast-iron", "orbiting": "cast-iron"}, "machine.tip_gap": "25 um"}


def conducting(conductivity, more=COOLED):
    walls = {"source": "conduction", "conductivity": conductivity}
    return load_example("sanden-compressor", more | {"walls": walls})


@cache
def iron():
    return solve_model(conducting(50))


def test_a_perfect_conductor_has_one_temperature():
    one, found = (
        solve_chamber(load_example("sanden-compressor", COOLED)),
        solve_point(conducting(1e7)),
    )
    assert found.least_wall_temperature == pytest.approx(one.wall_temperature, abs=0.01)
    assert found.greatest_wall_temperature == pytest.approx(one.wall_temperature, abs=0.01)
    assert found.mass_flow == pytest.approx(one.mass_flow, rel=2e-5)


def test_iron_is_hotter_at_the_centre_and_the_machines_heat_balance_closes():
    model, result = iron()
    walls = np.array(model.profile.table.fixed_inner)
    assert walls[0] > walls[-1] + 10
    assert (
        result.least_wall_temperature < result.wall_temperature < result.greatest_wall_temperature
    )
    friction = result.shaft_power - result.indicated_power
    to_ambient = 3 * (result.wall_temperature - model.settings.ambient_temperature)
    assert result.wall_heat + to_ambient == pytest.approx(friction, rel=2e-3)
    assert result.energy_imbalance < 1e-4


def test_the_settled_gas_gives_the_metal_the_walls_that_it_was_solved_with():
    model, result = iron()
    metal = warm_metal(model, model.scroll, None, rough=False).metals[0]
    used = np.interp(metal.wrap_angles, *model.profile.table.table("fixed_outer"))
    used += result.wall_temperature - model.profile.mean
    assert np.median(np.abs(used - metal.wall @ HEIGHT_WEIGHTS)) < 0.02


def test_one_wall_temperature_fixes_the_mean_of_conducting_walls():
    result = solve_model(conducting(50, {"chamber.wall_temperature": "310 K"}), rough=True)[1]
    assert result.wall_temperature == 310
    assert result.least_wall_temperature < 305 < 315 < result.greatest_wall_temperature


def test_the_table_that_conduction_gives_repeats_its_result_with_a_shell_and_hot_gaps():
    parts = IRON | {"motor.efficiency": 0.9, "walls.source": "conduction"}
    case = load_example("sanden-compressor", parts)
    found, again = solve_chamber(case), solve_chamber(with_wall_table(case))
    assert again.wall_temperature == pytest.approx(found.wall_temperature, abs=1e-3)
    assert again.heated_suction_temperature == pytest.approx(
        found.heated_suction_temperature, abs=1e-3
    )
    assert again.least_hot_tip_gap == pytest.approx(found.least_hot_tip_gap, abs=5e-8)
    assert again.mass_flow == pytest.approx(found.mass_flow, rel=5e-4)


def test_a_scroll_with_a_table_has_the_tables_temperatures():
    scroll = case_scroll(load_example("air-expander"))
    side = SideGas(np.array([99.0]), np.array([99.0]), np.array([[1e5, 350.0, 500.0]] * 2))
    table = WallTemperatures(
        (-5.0, 30.0), (410.0, 340.0), (400.0, 330.0), fixed_plate=(395.0, 290.0)
    )
    conductivity = MATERIALS["steel"].conductivity
    metal = metal_temperatures(
        scroll, 0, [Moment(0.0, (side, side))], conductivity, (0.07, 0.01), None, table
    )
    assert metal.wall @ HEIGHT_WEIGHTS == pytest.approx(395 - 2 * metal.wrap_angles)
    root = np.interp(metal.wall_radii, metal.radii, metal.floor)
    assert metal.wall[:, 0] == pytest.approx(root)
    # An involute's groove has its middle half a channel within the inner flank.
    machine, headings = scroll.machine, np.linspace(9, scroll.machine.end_angle + 6, 20)
    unwound = machine.base_radius * (headings - machine.inner_initial_angle)
    radii = np.hypot(
        unwound - (math.tau * machine.base_radius - machine.thickness) / 2, machine.base_radius
    )
    assert groove_radii(scroll, 0, headings) == pytest.approx(radii, abs=1e-9)
    assert np.interp(radii, metal.radii, metal.floor) == pytest.approx(380 - 3 * headings, abs=0.3)


def test_an_exported_run_keeps_the_temperatures_as_a_table(tmp_path):
    coarse = {"mesh.along": 120, "mesh.across": 3, "mesh.axial": 2, "mesh.step": "3 deg"}
    case = conducting(50, COOLED | coarse | {"machine.flank_gap": "100 um"})
    write_foam_case(case, tmp_path / "run", revolutions=0.1)
    stored = load_case(tmp_path / "run/case.toml")
    assert stored.walls.is_table
    expected = solve_chamber(case)
    assert build_model(stored).profile.mean == pytest.approx(expected.wall_temperature, abs=1e-3)
    values = np.array(
        (tmp_path / "run/constant/boundaryData/fixedPlate/0/T").read_text().split()[2:-1], float
    )
    assert expected.least_wall_temperature - 0.01 < values.min() < values.max() - 10
    assert values.max() < expected.greatest_wall_temperature + 0.01
