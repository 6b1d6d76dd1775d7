"""The polynomials as a reader of the standards would use them, against CoolProp and the model."""

import csv
import json
import math
from dataclasses import replace

import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import (
    InputError,
    load_example,
    rate_compressor,
    save_case,
    solve_point,
    write_rating_report,
)
from scrollmesh.cli import main
from scrollmesh.studies.rating.cycle import solve_circuits
from scrollmesh.studies.workers import Workers


def rated(name, evaporating, condensing, superheat=10):
    duty = {"evaporating_temperature": evaporating, "condensing_temperature": condensing}
    keys = {f"operation.{key}": f"{value} degC" for key, value in duty.items()}
    return load_example(name, keys | {"operation.superheat": superheat})


def enthalpy(fluid, pressure, quality, change):
    saturated = PropsSI("T", "P", pressure, "Q", quality, fluid)
    return PropsSI("H", "P", pressure, "T", saturated + change, fluid)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    ranges = {"evaporating": (263.15, 283.15), "condensing": (303.15, 323.15)}
    result = rate_compressor(rated("sanden-compressor", 0, 40, 8), **ranges, subcooling=4, cores=1)
    return write_rating_report(result, tmp_path_factory.mktemp("rating") / "out")


def by_the_standard(file, s, d):
    found = {}
    for row in csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()):
        c = [None, *(float(row[f"C{k}"]) for k in range(1, 11))]
        value = c[1] + c[2] * s + c[3] * d + c[4] * s**2 + c[5] * s * d + c[6] * d**2
        found[row["quantity"]] = (
            value + c[7] * s**3 + c[8] * d * s**2 + c[9] * s * d**2 + c[10] * d**3
        )
    return found


def test_both_files_give_the_models_figures_between_their_points(folder):
    case = rated("sanden-compressor", 5, 45, 8)
    model, duty = solve_point(case), case.operation
    effect = enthalpy("R134a", duty.inlet_pressure, 1, 8) - enthalpy(
        "R134a", duty.outlet_pressure, 0, -4
    )
    si = {"mass_flow": model.mass_flow, "shaft_power": model.shaft_power}
    si["capacity"] = model.mass_flow * effect
    assert by_the_standard(folder / "en12900.csv", 5, 45) == pytest.approx(si, rel=3e-3)
    inch_pound = si | {"mass_flow": 7936.64 * si["mass_flow"], "capacity": 3.41214 * si["capacity"]}
    assert by_the_standard(folder / "ahri540.csv", 41, 113) == pytest.approx(inch_pound, rel=3e-3)


def test_the_stated_error_is_that_of_the_points(folder):
    rows = list(
        csv.DictReader((folder / "points.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    errors = [
        abs(float(r["polynomial_shaft_power [W]"]) / float(r["shaft_power [W]"]) - 1) for r in rows
    ]
    stated = json.loads((folder / "result.json").read_text())
    assert len(rows) == 61
    assert stated["power"]["largest_error"] == pytest.approx(max(errors), rel=0.01)
    assert "the power is the shaft's" in stated["warnings"][-1]


def table(file):
    return list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("name", "conditions"),
    [
        ("en12900", {"superheat [K]": 8, "subcooling [K]": 4, "lowest_evaporating [degC]": -10}),
        ("points", {"superheat [K]": 8, "subcooling [K]": 4, "highest_condensing [degC]": 50}),
        ("ahri540", {"superheat [delta_degF]": 14.4, "lowest_evaporating [degF]": 14}),
    ],
)
def test_each_file_states_its_conditions(folder, name, conditions):
    rpm = load_example("sanden-compressor").operation.speed * 30 / math.pi
    expected = conditions | {"speed [rpm]": rpm}
    for row in table(folder / f"{name}.csv"):
        assert row["refrigerant"] == "R134a"
        assert {key: float(row[key]) for key in expected} == pytest.approx(expected)


def test_a_fixed_return_gas_temperature_is_rated(tmp_path, capsys):
    case = save_case(rated("sanden-compressor", 10, 50), tmp_path / "case.toml")
    out = tmp_path / "out"
    with pytest.raises(SystemExit):
        main(["rating", str(case), "--return-gas", "20 degC", "-o", str(out), "--cores", "1"])
    printed = capsys.readouterr().out
    assert "suction -11 to 19" in printed
    assert "Return gas 20 °C" in printed
    row = table(out / "ahri540.csv")[0]
    assert (row["return_gas_temperature [degF]"], row["superheat [delta_degF]"]) == ("68", "")
    cold = rated("sanden-compressor", -5, 45, 25)
    model, duty = solve_point(cold), cold.operation
    effect = PropsSI("H", "P", duty.inlet_pressure, "T", 293.15, "R134a")
    effect -= PropsSI("H", "P", duty.outlet_pressure, "Q", 0, "R134a")
    found = by_the_standard(out / "en12900.csv", -5, 45)
    assert found["mass_flow"] == pytest.approx(model.mass_flow, rel=3e-3)
    assert found["capacity"] == pytest.approx(model.mass_flow * effect, rel=3e-3)


def test_an_economiser_moves_heat_but_makes_none():
    """So the capacity is what the condenser takes, less what the compressor gives the gas."""
    case = rated("injection-compressor", -10, 50)
    with Workers(1) as workers:
        (point,) = solve_circuits([case], 3, workers, None)
    pressure, duty = point.injection_pressure, case.operation
    temperature = PropsSI("T", "P", pressure, "Q", 1, "R410A") + 5
    supply = {"pressure": pressure, "temperature": temperature}
    model = solve_point(replace(case, vapour_injection=replace(case.vapour_injection, **supply)))
    liquid = enthalpy("R410A", duty.outlet_pressure, 0, -3)
    taken = model.mass_flow * (enthalpy("R410A", duty.inlet_pressure, 1, 10) - liquid)
    taken += model.injection_flow * (enthalpy("R410A", pressure, 1, 5) - liquid)
    assert point.capacity == pytest.approx(taken, rel=1e-3)
    cooled = PropsSI("T", "P", pressure, "Q", 0, "R410A") + 5
    entering = PropsSI("H", "P", duty.outlet_pressure, "T", cooled, "R410A")
    effect = enthalpy("R410A", duty.inlet_pressure, 1, 10) - entering
    assert point.capacity == pytest.approx(model.mass_flow * effect, rel=2e-3)
    assert point.power == pytest.approx(model.electric_power, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("orc-expander", {}, 'mode = "compressor"'),
        ("sanden-compressor", {"condensing": (350, 400)}, "--condensing needs two dew points"),
        ("sanden-compressor", {"evaporating": (300, 330)}, "Move them apart"),
        ("sanden-compressor", {"subcooling": -1}, "--subcooling"),
        ("sanden-compressor", {"return_gas_temperature": 20}, "--return-gas: .* below the highest"),
        ("sanden-compressor", {"return_gas_temperature": 2000}, "--return-gas: .* too hot"),
    ],
)
def test_what_cannot_be_rated_is_refused_at_once(name, options, words):
    with pytest.raises(InputError, match=words):
        rate_compressor(load_example(name), **options)
