"""Duties by dew points and superheat: in files, in overrides, and in copies."""

import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import InputError, grid_points, map_performance
from scrollmesh.case import case_from_toml, case_to_toml, example_text, load_example
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.fluids.ideal_gas import IdealGas

MACHINE = example_text("sanden-compressor").partition("inlet_pressure")[0]
RATING = (
    'evaporating_temperature = "45 degF"\ncondensing_temperature = "130 degF"\n'
    'superheat = "20 degF"\n'
)
EVAPORATING, CONDENSING, SUPERHEAT = 280.372222, 327.594444, 11.111111


def rated(*changes, keys=RATING):
    return case_from_toml(MACHINE + keys, [f"operation.{change}" for change in changes])


def states(duty):
    return duty.inlet_pressure, duty.outlet_pressure, duty.inlet_temperature


def expected(fluid, inlet=EVAPORATING, outlet=CONDENSING):
    pressures = (PropsSI("P", "T", t, "Q", 1, fluid) for t in (inlet, outlet))
    return pytest.approx((*pressures, inlet + SUPERHEAT), rel=1e-5)


def test_the_pressures_follow_the_fluid():
    case = rated()
    assert states(case.operation) == expected("R134a")
    for duty in (
        rated("fluid=R407C").operation,
        with_values(case, {"operation.fluid": "R407C"}).operation,
        replace(case.operation, fluid="R407C"),
        replace(pickle.loads(pickle.dumps(case.operation)), fluid="R407C"),
    ):
        assert states(duty) == expected("R407C")


def test_an_expanders_evaporator_is_at_its_inlet():
    swapped = "evaporating_temperature=130 degF", "condensing_temperature=45 degF"
    duty = rated("mode=expander", *swapped).operation
    assert states(duty) == expected("R134a", CONDENSING, EVAPORATING)


def test_setting_a_key_drops_the_one_that_it_replaces():
    changes = [f"operation.{line}" for line in RATING.splitlines()]
    plain = load_example("sanden-compressor")
    assert load_example("sanden-compressor", changes) == rated()
    back = "inlet_pressure=3.5 bar", "outlet_pressure=8.9 bar", "inlet_temperature=15 degC"
    assert rated(*back) == plain
    wet = rated("inlet_quality=0.9")
    assert (wet.operation.superheat, wet.operation.inlet_temperature) == (None, None)
    assert with_values(wet, {"operation.superheat": rated().operation.superheat}) == rated()


def test_the_superheat_follows_the_pressure():
    duty = rated("inlet_pressure=3 bar").operation
    assert duty == replace(rated().operation, inlet_pressure=3e5)
    assert duty.evaporating_temperature is None
    dew = PropsSI("T", "P", 3e5, "Q", 1, "R134a")
    assert duty.inlet_temperature == pytest.approx(dew + SUPERHEAT, abs=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"speed": 100.0},
        {"outlet_pressure": 12e5},
        {"inlet_temperature": 300.0},
        {"inlet_temperature": None, "inlet_quality": 0.9},
        {"evaporating_temperature": 270.0, "superheat": 0.0},
        {"condensing_temperature": None},
        {"fluid": IdealGas(0.1, 900.0, 1e-5, 0.01)},
    ],
)
def test_a_copy_has_its_changes_and_loads_as_it_was_saved(changes):
    case = rated()
    case = replace(case, operation=replace(case.operation, **changes))
    assert {name: getattr(case.operation, name) for name in changes} == changes
    assert case_from_toml(case_to_toml(case)) == case


@pytest.mark.parametrize(
    ("changes", "keys", "words"),
    [
        ([], RATING + 'inlet_pressure = "3 bar"', "evaporating_temperature: inlet_pressure is giv"),
        ([], RATING + "inlet_quality = 1", "superheat: inlet_quality is given too"),
        ([], RATING.partition("\n")[2], "inlet_pressure: missing.* or evaporating_temperature"),
        ([], RATING.replace("superheat", "superhet"), "superhet: unknown key"),
        (["superheat=-1 K"], RATING, "superheat: .*out of range"),
        (["condensing_temperature=0 degC"], RATING, "condensing_temperature: 273.15 K.*above evap"),
        (
            ["condensing_temperature=130 degC"],
            RATING,
            "condensing_temperature: R134a does not boil",
        ),
        (["inlet_pressure=50 bar", "outlet_pressure=60 bar"], RATING, "superheat: .*no dew point"),
        (["fluid=R999"], RATING, "fluid: 'R999' is not"),
        (
            ["fluid={molar_mass=0.029, heat_capacity=1005, viscosity=2e-5, conductivity=0.03}"],
            RATING,
            "evaporating_temperature: an ideal gas has no dew point",
        ),
    ],
)
def test_a_refusal_names_the_key_that_was_given(changes, keys, words):
    with pytest.raises(InputError, match=f"^case( with --set)?: operation.{words}"):
        rated(*changes, keys=keys)


def test_a_map_varies_the_dew_points():
    points = grid_points({"evaporating_temperature": "45 degF:50 degF:2", "superheat": "20 degF"})
    found = map_performance(load_example("sanden-compressor"), points, cores=1).summary()
    assert [row["inlet_pressure"] for row in found] == pytest.approx([3.775e5, 4.146e5], rel=1e-4)
    assert found[0]["inlet_temperature"] == pytest.approx(EVAPORATING + SUPERHEAT)
    with pytest.raises(InputError, match="inlet_pressure takes the place of"):
        grid_points({"inlet_pressure": "3 bar"}, points)


def test_a_duty_in_pressures_loads_no_tables():
    code = (
        "import sys, scrollmesh; scrollmesh.load_example('sanden-compressor'); "
        "assert not {'scrollmesh.fluids.fluid', 'CoolProp'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
