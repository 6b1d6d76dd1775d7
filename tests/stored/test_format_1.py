"""Files as the first release wrote them. Later ones must open them, so never write them again."""

from math import pi, radians
from pathlib import Path

import pytest

from scrollmesh import describe_geometry, load_case, load_expressor
from scrollmesh._support.results.staging import read_record
from scrollmesh.case import case_from_toml
from scrollmesh.case.dotted_keys import value_of

STORED = Path(__file__).with_name("format-1")

# In SI, by table. Only cfd.order has its key's default, so a key that is no longer read would show.
CASE = {
    "machine": {
        "base_radius": 2.37e-3,
        "thickness": 4.08e-3,
        "height": 22.4e-3,
        "inner_initial_angle": radians(49.318),
        "outer_start_angle": pi / 2,
        "end_angle": 5.5 * pi,
        "flank_gap": 50e-6,
        "tip_gap": 30e-6,
    },
    "machine.tip": {
        "shape": "arc-line-arc",
        "inner_start_angle": 1.5 * pi,
        "convex_radius": 1e-3,
        "concave_radius": 4.4e-3,
    },
    "port": {
        "diameter": 2e-3,
        "length": 20e-3,
        "centre": (-3e-3, -2e-3),
        "tilt": radians(10),
        "tilt_direction": radians(30),
    },
    "port.kidney": {"radius": 1.5e-3, "span": radians(60), "direction": radians(200)},
    "housing": {
        "diameter": 0.12,
        "pipe_diameter": 0.01,
        "pipe_length": 0.025,
        "pipe_direction": pi / 4,
    },
    "operation": {
        "mode": "expander",
        "speed": 100 * pi,
        "inlet_pressure": 5e5,
        "outlet_pressure": 1.2e5,
        "inlet_temperature": 320,
    },
    "operation.fluid": {
        "molar_mass": 0.02897,
        "heat_capacity": 1005,
        "viscosity": 1.8e-5,
        "conductivity": 0.026,
    },
    "mesh": {
        "preset": "coarse",
        "along": 240,
        "across": 6,
        "axial": 4,
        "tip_across": 8,
        "tip_layers": 3,
        "step": radians(2),
        "cross_lines": "straight",
        "spacing": "sinh",
        "clustering": 2,
        "first_cell": 20e-6,
    },
    "chamber": {
        "leakage": "fanno",
        "leakage_coefficient": 0.9,
        "flank_gap_growth": 2e-11,
        "fanno_resistance": 0.5,
        "port_coefficient": 0.8,
        "fixed_port_area": 30e-6,
        "heat_transfer": "none",
        "wall_temperature": 310,
        "ambient_temperature": 290,
        "ambient_conductance": 2,
        "thrust_friction": 0.01,
        "balance_force": 40,
        "friction_torque": 0.05,
        "viscous_friction": 1e-4,
    },
    "chamber.injection": {
        "mass_ratio": 0.5,
        "temperature": 330,
        "wrap_angle": 4 * pi,
        "droplet_diameter": 80e-6,
        "density": 950,
        "heat_capacity": 2000,
    },
    "cfd": {
        "order": "second",
        "turbulence": "laminar",
        "wall_temperature": 305,
        "start": "uniform",
        "substeps": 3,
        "writes": 12,
        "tolerance": 0.005,
    },
    "study": {"model": "semi-empirical"},
    "semi_empirical": {
        "clearance": 40e-6,
        "clearance_relief": 5e-6,
        "volume_ratio": 2.5,
        "heat_coefficient": 0.7,
    },
    "generator": {
        "voltage_constant": 0.12,
        "torque_constant": 0.13,
        "resistance": 0.8,
        "load": 12,
        "inductance": 3e-3,
        "inertia": 2e-3,
        "viscous_friction": 2e-4,
    },
}


@pytest.mark.parametrize("table", CASE)
def test_every_table_keeps_its_values(table):
    case = load_case(STORED / "case.toml")
    for key, value in CASE[table].items():
        expected = value if isinstance(value, str) else pytest.approx(value, rel=1e-12, abs=0)
        assert value_of(case, f"{table}.{key}") == expected, key


def test_the_order_is_read_though_the_stored_one_is_now_the_default():
    text = (STORED / "case.toml").read_text(encoding="utf-8")
    assert case_from_toml(text.replace('order = "second"', 'order = "first"')).cfd.order == "first"


def test_the_values_mean_the_same_machine():
    report = describe_geometry(load_case(STORED / "case.toml"))
    orbit = pi * 2.37e-3 - 4.08e-3 - 50e-6
    turn = 2 * (5.5 * pi - radians(49.318)) - 3 * pi + 4.08 / 2.37
    assert report.orbit_radius == pytest.approx(orbit, rel=1e-12)
    assert report.displacement == pytest.approx(2 * pi * 22.4e-3 * 2.37e-3 * orbit * turn, rel=0.02)


def test_tables_of_points_and_a_wet_inlet():
    case = load_case(STORED / "points.toml")
    assert case.machine.points == (0.0015 - 0.002j, 0.00325 + 0.004j, -0.005 + 0.0005j)
    assert case.machine.mating_points == tuple(-z for z in case.machine.points)
    assert case.port.outline == (0, 0.002, 0.001j)
    assert (case.operation.fluid, case.operation.inlet_quality) == ("R134a", 0.9)


def test_an_expressor():
    unit = load_expressor(STORED / "expressor.toml")
    assert (unit.cycle.evaporating_temperature, unit.cycle.superheat) == (278.15, 10)
    assert (unit.expander.machine.height, unit.compressor.machine.height) == (0.2, 0.15)


def test_the_record():
    assert read_record(STORED) == {"format": 1, "version": "0.1.0", "kind": "chamber"}
