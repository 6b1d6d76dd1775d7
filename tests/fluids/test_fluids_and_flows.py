"""The fluid tables against CoolProp, and the flow laws against closed forms."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import load_example, solve_chamber
from scrollmesh.chamber.physics import flow_laws
from scrollmesh.fluids import fluid as fluids
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.fluids.nozzle import choking_drop, nozzle_flux

# Lowest and highest temperature.
RANGES = {"R134a": (230, 450), "Water": (290, 900), "CO2": (225, 600), "Air": (150, 900)}


@pytest.mark.parametrize("name", RANGES)
@settings(max_examples=60)
@given(height=st.floats(0, 1), warmth=st.floats(0, 1), wet=st.booleans())
def test_tables_match_coolprop(name, height, warmth, wet):
    critical = PropsSI("pcrit", name)
    pressure = 2e4 * (3 * critical / 2e4) ** height
    second = ("T", np.interp(warmth, (0, 1), RANGES[name]))
    if wet and name != "Air" and 1.1 * PropsSI("ptriple", name) < pressure < 0.98 * critical:
        second = ("Q", warmth)
    enthalpy, density, temperature, entropy = PropsSI(list("HDTS"), "P", pressure, *second, name)
    state = load_fluid(name).state(pressure, enthalpy)
    near_critical = abs(pressure / critical - 1) < 0.01
    assert state.density == pytest.approx(density, rel=5e-3 if near_critical else 1e-4)
    assert state.temperature == pytest.approx(temperature, abs=0.05 if near_critical else 3e-3)
    assert state.entropy == pytest.approx(entropy, abs=0.02)


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b[:9000] + b"?" * 64 + b[9064:]]
)
def test_the_cache_is_used_and_rebuilt(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("SCROLLMESH_CACHE", str(tmp_path))
    load = load_fluid.__wrapped__
    built = load("r32")
    (path,) = tmp_path.iterdir()
    stamp = path.stat().st_mtime_ns
    assert load("R32").state(1e6, 6e5) == built.state(1e6, 6e5)
    assert path.stat().st_mtime_ns == stamp
    path.write_bytes(damage(path.read_bytes()))
    assert load("R32").state(1e6, 6e5) == built.state(1e6, 6e5)
    assert fluids._read(path).name == "R32"


def test_a_missing_viscosity_is_estimated_with_a_warning():
    options = {"operation.fluid": "MM", "operation.inlet_temperature": "220 degC"}
    assert "estimated" in solve_chamber(load_example("orc-expander", options)).warnings[0]


@pytest.mark.parametrize(
    ("name", "pressure", "second", "error"),
    [
        ("Air", 5e5, ("T", 300), 0.002),
        ("R134a", 12e5, ("T", 340), 0.002),
        ("CO2", 200e5, ("T", 400), 0.002),
        ("Water", 10e5, ("Q", 0.9), 0.002),
        ("R134a", 8.9e5, ("Q", 0), 0.005),
    ],
)
def test_choked_flux_is_the_peak_along_the_isentrope(name, pressure, second, error):
    enthalpy, entropy = PropsSI(["H", "S"], "P", pressure, *second, name)
    throats = pressure * np.linspace(0.35, 0.95, 60)
    h, density = np.transpose([PropsSI(["H", "D"], "P", p, "S", entropy, name) for p in throats])
    state = load_fluid(name).state(pressure, enthalpy)
    drop = choking_drop(state.expansion)
    flux = nozzle_flux(pressure, state.density, state.expansion, drop)
    assert flux == pytest.approx((density * np.sqrt(2 * (enthalpy - h))).max(), rel=error)


def test_nozzle_of_an_ideal_gas():
    drop = choking_drop(1 / 1.4)
    assert math.exp(-drop) == pytest.approx(0.528282)
    assert nozzle_flux(1.0, 1.0, 1 / 1.4, drop) == pytest.approx(0.684731)
    assert nozzle_flux(1.0, 1.0, 1.0, 0.3) == pytest.approx(math.exp(-0.3) * 0.6**0.5)


def test_fanno_law_chokes_at_its_peak():
    drops = np.linspace(0.01, 2, 2000)
    fluxes = [flow_laws.fanno_flux(4e5, 4.0, 0.6, drop) for drop in drops]
    assert flow_laws.fanno_choking_drop(0.6) == pytest.approx(drops[np.argmax(fluxes)], abs=1e-3)
    printed = math.sqrt((4e5**2 - 3e5**2) / (1e5 * (0.6 + 2 * math.log(4 / 3))))
    assert flow_laws.fanno_flux(4e5, 4.0, 0.6, math.log(4 / 3)) == pytest.approx(printed)


def test_slot_tends_to_poiseuille_and_to_blasius():
    drive, viscosity = 4e4, 2e-5
    laminar = flow_laws.slot_flux(280.0, drive, viscosity, 2e-6, 5e-3)
    assert laminar == pytest.approx((2e-6) ** 2 * drive / (12 * viscosity * 5e-3), rel=1e-3)
    flux = flow_laws.slot_flux(9e3, 4e7, viscosity, 1e-3, 20.0)
    factor = 0.3164 * (flux * 2e-3 / viscosity) ** -0.25
    assert flux == pytest.approx(math.sqrt(2 * 2e-3 * 4e7 / (factor * 20.0)), rel=0.01)
