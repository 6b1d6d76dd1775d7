"""What is said of an inlet that is wet, of a state outside the tables, and of an estimate."""

import math

import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import (
    InputError,
    grid_points,
    load_example,
    map_performance,
    solve_chamber,
)
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.fluids.end_states import end_states, inlet_warnings, within_tables
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.fluids.ideal_gas import IdealGas
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.studies.calibration.measurements import Measurements

GLIDE = {"fluid": "R407C", "inlet_pressure": "4.607 bar", "outlet_pressure": "17 bar"}


def case(**keys):
    return load_example("sanden-compressor", {f"operation.{k}": v for k, v in keys.items()})


def ends_of(duty):
    return end_states(load_fluid(duty.fluid), duty)


def test_an_inlet_within_the_glide_is_said_to_be_wet():
    wet, dry = (solve_chamber(case(**GLIDE, inlet_temperature=f"{t} degC")) for t in (-1, 0.1))
    assert (wet.mass_flow, dry.mass_flow) == pytest.approx((0.1208, 0.1017), rel=0.01)
    (warning,) = wet.warnings
    assert "The inlet is wet: 15.9 %" in warning
    assert "273.15 K (0.0 °C)" in warning
    assert dry.warnings == ()


def test_each_study_says_so():
    base = case(**GLIDE)
    result = map_performance(base, grid_points({"inlet_temperature": "280 K, 272 K"}), cores=1)
    assert "1 of 2 points have a wet inlet. Row 2: The inlet is wet" in result.warnings[0]
    point = OperatingPoint(7, "", {"operation.inlet_temperature": 272.0}, {"mass_flow": 0.1})
    (warning,) = Measurements(base, OperatingPoints("rig", (point,), ())).warnings
    assert "1 of 1 points have a wet inlet. Row 7" in warning
    with pytest.raises(InputError, match="wet at the inlet"):
        solver_gas(case(**GLIDE, inlet_temperature="272 K").operation)


@pytest.mark.parametrize(
    ("keys", "is_wet"),
    [
        ({"inlet_quality": 0.9}, True),
        ({"inlet_quality": 1}, False),
        ({"superheat": 0}, False),
        ({"mode": "expander", "outlet_pressure": "2 bar", "inlet_temperature": "272 K"}, True),
        ({"mode": "expander", "outlet_pressure": "2 bar", "inlet_quality": 0.5}, False),
    ],
)
def test_other_ways_to_a_wet_inlet(keys, is_wet):
    duty = case(**GLIDE | keys).operation
    found = inlet_warnings(load_fluid("R407C"), duty, ends_of(duty).inlet)
    assert ["inlet is wet" in warning for warning in found] == [True] * is_wet


@pytest.mark.parametrize("pressure", [10, 1, 0.01])
def test_a_vacuum_is_within_the_tables(pressure):
    duty = case(fluid="Air", inlet_pressure=f"{pressure} Pa", outlet_pressure="1 bar").operation
    air, ends = load_fluid("Air"), ends_of(duty)
    for name, letter in (("density", "D"), ("viscosity", "V"), ("conductivity", "L")):
        true = PropsSI(letter, "P", pressure, "T", 288.15, "Air")
        assert getattr(ends.inlet, name) == pytest.approx(true, rel=2e-3)
    # The heat capacity grows from 3.5 R to a little over 4.5 R.
    coldest, hottest = (288.15 * (1e5 / pressure) ** (1 / n) for n in (4.6, 3.5))
    assert coldest < ends.ideal.temperature < hottest
    assert air.why_outside(1e5, within_tables(air, ends, 1e5).ideal_enthalpy) is None


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"outlet_pressure": "900 bar"}, "outlet_pressure: .*too high a pressure.* 700 bar"),
        ({"inlet_temperature": "900 K"}, "inlet_temperature: .*too hot.* 729 K"),
        ({"inlet_temperature": "100 K"}, "inlet_temperature: .*freezes.* 170 K"),
        ({"superheat": "600 K"}, "superheat: .*too hot"),
        ({"inlet_temperature": "715 K"}, "outlet_pressure: after an isentropic.*too hot"),
        ({"inlet_pressure": "800 bar", "outlet_pressure": "900 bar"}, "inlet_pressure: .*too high"),
    ],
)
def test_a_state_outside_the_tables_names_its_key(keys, words):
    with pytest.raises(InputError, match=f"^operation.{words}"):
        ends_of(case(**keys).operation)


def test_why_a_state_is_outside():
    air, ideal = load_fluid("Air"), load_fluid(IdealGas(0.029, 1005, 2e-5, 0.03))
    assert air.why_outside(1e5, PropsSI("H", "P", 1e5, "T", 1233, "Air")) is None
    assert air.why_outside(1e5, 1e7) == "is too hot for its tables, which end near 2538 K"
    assert [math.isnan(air.enthalpy(1e5, "temperature", t)) for t in (2510, 2540)] == [False, True]
    assert air.why_outside(1e5, -1e6).startswith("freezes")
    assert air.why_outside(1.0, 0.0).startswith("freezes")
    assert air.why_outside(1e-4, 4e5).endswith(
        "low a pressure for its tables, which end at 0.001 Pa"
    )
    assert "too high a pressure" in air.why_outside(1e9, 4e5)
    assert "not a number" in air.why_outside(1e5, math.nan)
    assert (ideal.why_outside(1e-9, 3e5), ideal.molar_mass) == (None, 0.029)
    assert "too cold" in ideal.why_outside(1e5, -1.0)
    assert air.molar_mass == PropsSI("M", "Air")


def test_only_the_missing_property_is_estimated():
    fluid, state = load_fluid("DimethylEther"), ("P", 3e5, "T", 320, "DimethylEther")
    found = fluid.state(3e5, PropsSI("H", *state))
    assert found.viscosity == pytest.approx(PropsSI("V", *state), rel=1e-3)
    (warning,) = solve_chamber(case(fluid="DimethylEther")).warnings
    assert "no conductivity for DimethylEther" in warning
    assert "viscosity" not in warning
