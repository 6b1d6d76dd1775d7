"""Valves, bypass holes, vapour injection and the hermetic shell, against closed forms."""

import math
import re
from dataclasses import asdict

import numpy as np
import pytest
import shapely
from scipy.integrate import solve_ivp

from scrollmesh import (
    InputError,
    JobError,
    describe_geometry,
    load_case,
    load_example,
    save_case,
    solve_chamber,
    solve_point,
)
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.polygons import to_shapely

GAS = {"molar_mass": 0.029, "heat_capacity": 1005, "viscosity": 1.8e-5, "conductivity": 0.026}
REED = {"kind": "reed", "mass": "1.5 g", "stiffness": "4 N/mm", "stop": "3 mm"}
FED = {"wrap_angle": "640 deg", "diameter": "3 mm", "pressure": "7 bar", "temperature": "35 degC"}


def solve(changes):
    result = solve_chamber(load_example("sanden-compressor", changes))
    assert max(result.mass_imbalance, result.energy_imbalance) < 1e-4
    return result


def ideal(ratio, **changes):
    """A sealed, slow machine on an ideal gas, whose perfect tip leaves no gas in the centre."""
    sealed = {
        "machine.flank_gap": 0,
        "operation.mode": "compressor",
        "operation.fluid": GAS,
        "operation.speed": "60 rpm",
        "operation.inlet_pressure": 1e5,
        "operation.outlet_pressure": 1e5 * ratio,
        "chamber.heat_transfer": "none",
        "chamber.fixed_port_area": "100 mm2",
    }
    result = solve_chamber(load_example("air-expander", sealed | changes))
    assert max(result.mass_imbalance, result.energy_imbalance) < 1e-4
    return result


def isentropic_power(result, ratio):
    exponent = 8.31446 / GAS["molar_mass"] / GAS["heat_capacity"]
    return 1e5 * result.swept_volume * (ratio**exponent - 1) / exponent


def test_a_check_valve_removes_the_loss_of_under_compression():
    plain, valved = ideal(16), ideal(16, **{"port.valve.kind": "check"})
    assert plain.indicated_power > 1.15 * isentropic_power(plain, 16)
    assert valved.indicated_power == pytest.approx(isentropic_power(plain, 16), rel=0.02)
    assert valved.traces.port_flow.min() >= 0
    assert valved.losses.volume_ratio < 0.02 * valved.indicated_power


def test_bypass_holes_remove_the_loss_of_over_compression():
    holes = {"wrap_angle": ["480 deg", "620 deg", "760 deg"], "diameter": "3 mm"}
    plain, vented = ideal(1.5), ideal(1.5, bypass=holes)
    assert plain.indicated_power > 1.3 * isentropic_power(plain, 1.5)
    assert vented.indicated_power == pytest.approx(isentropic_power(plain, 1.5), rel=0.02)
    assert 0.2 < vented.bypass_flow / vented.mass_flow < 1
    assert vented.traces.opening_flows[:, 1:].max() <= 0


def test_an_expanders_bypass_holes_remove_the_loss_of_over_expansion():
    duty = {
        "operation.inlet_pressure": "1.6 bar",
        "operation.speed": "300 rpm",
        "machine.flank_gap": 0,
        "chamber.heat_transfer": "none",
    }
    holes = {
        "bypass": {"wrap_angle": [f"{deg} deg" for deg in (450, 600, 750, 900)], "diameter": "3 mm"}
    }
    plain, vented = (solve_chamber(load_example("air-expander", duty | b)) for b in ({}, holes))
    assert plain.isentropic_efficiency < 0.6
    assert vented.isentropic_efficiency > 0.93
    assert vented.bypass_flow > 0


def test_both_sides_holes_meet_their_pockets_at_the_same_point_of_life():
    traces = solve({"vapour_injection": FED}).traces
    first, second = (np.trapezoid(traces.opening_flows[:, k], traces.angles) for k in (1, 2))
    assert first == pytest.approx(second, rel=0.05)  # One wall is concave, and the other convex.
    angles, middles = np.radians(np.arange(360.0)), []
    case = load_example("sanden-compressor", {"vapour_injection": FED})
    for side, hole in enumerate(describe_geometry(case, angles=angles).holes):
        areas = np.nan_to_num(hole.side_areas[side])
        ages = angles[:, None] + math.tau * np.arange(areas.shape[1])
        middles.append(np.average(ages, weights=areas))
    assert middles[0] == pytest.approx(middles[1], abs=0.03)


@pytest.mark.parametrize(
    "state",
    [{}, {"vapour_injection.quality": 0.7, "vapour_injection.temperature": None}],
    ids=["dry", "wet"],
)
def test_the_electric_power_leaves_as_enthalpy_and_heat(state):
    parts = {f"vapour_injection.{key}": value for key, value in FED.items()}
    parts |= {"motor.efficiency": 0.85, "chamber.ambient_conductance": 4}
    result, fluid = solve(parts | state), load_fluid("R134a")
    fed = fluid.enthalpy(7e5, *(("quality", 0.7) if state else ("temperature", 308.15)))
    gain = result.mass_flow * (
        result.outlet_enthalpy - fluid.enthalpy(3.5e5, "temperature", 288.15)
    )
    gain += result.injection_flow * (result.outlet_enthalpy - fed)
    assert result.injection_flow > 0.03 * result.mass_flow
    assert result.electric_power == pytest.approx(result.shaft_power / 0.85)
    assert gain + 4 * (result.wall_temperature - 298.15) == pytest.approx(
        result.electric_power, rel=5e-4
    )
    heating = (result.heated_suction_temperature - 288.15) / (result.wall_temperature - 288.15)
    assert heating == pytest.approx(0.3, rel=0.02)
    lost = result.shaft_power - result.isentropic_power
    assert sum(asdict(result.losses).values()) == pytest.approx(lost)


def test_gas_flows_back_into_a_weak_supply_unless_a_valve_stops_it():
    weak = {"vapour_injection": FED | {"pressure": "3.6 bar"}}
    plain, hot = solve(weak), solve(weak | {"vapour_injection.temperature": "400 K"})
    assert plain.injection_flow < 0
    assert any("More gas leaves" in warning for warning in plain.warnings)
    assert hot.isentropic_efficiency == pytest.approx(plain.isentropic_efficiency, rel=1e-4)
    assert solve(weak | {"vapour_injection.valve.kind": "check"}).injection_flow >= 0


def test_a_reed_moves_as_its_own_equation_says():
    """SciPy integrates the reed's first opening, under the pressure that the model found."""
    case = load_example(
        "sanden-compressor", {"port.valve": REED, "operation.outlet_pressure": "14 bar"}
    )
    case = with_values(case, {"chamber.fixed_port_area": 1.2e-4})
    result = solve_chamber(case)
    traces, speed = result.traces, case.operation.speed
    lifts, area = traces.valve_lifts[:, 0], math.pi * case.port.diameter**2 / 4
    start = np.flatnonzero((lifts[:-1] == 0) & (lifts[1:] > 0))[0]
    angles = np.append(traces.angles[start:], traces.angles[:start] + math.tau)
    lifts, centre = np.roll(lifts, -start), np.roll(traces.pressure[:, -2:].mean(axis=1), -start)
    damping = 0.4 * math.sqrt(1.5e-3 * 4e3)

    def motion(angle, state):
        push = area * (np.interp(angle, angles, centre) - 14e5) / 1.0095
        return state[1], (max(push, 0) - damping * speed * state[1] - 4e3 * state[0]) / (
            1.5e-3 * speed**2
        )

    hit = np.argmax(lifts >= 3e-3)
    found = solve_ivp(motion, angles[[0, hit]], [0, 0], rtol=1e-8, atol=1e-12, dense_output=True)
    assert lifts[:hit] == pytest.approx(found.sol(angles[:hit])[0], abs=3e-5)
    assert result.valve_lift == 3e-3
    assert result.valve_impact_speed >= 0.97 * speed * found.y[1, -1]


def test_a_light_reed_with_a_wide_curtain_is_a_check_valve():
    duty = {"operation.outlet_pressure": "14 bar"}
    light = {
        "kind": "reed",
        "mass": "0.002 g",
        "stiffness": "5 N/m",
        "stop": "30 mm",
        "damping": 0.0005,
    }
    check, usual = (solve(duty | {"port.valve": valve}) for valve in ({"kind": "check"}, REED))
    assert solve(duty | {"port.valve": light}).indicated_power == pytest.approx(
        check.indicated_power, rel=0.01
    )
    assert usual.losses.valve == pytest.approx(
        usual.indicated_power - check.indicated_power, rel=0.15
    )
    assert usual.losses.valve > 0.01 * usual.indicated_power


def test_a_motor_slips_with_its_load_and_follows_its_map():
    values = {
        "load": ["1 kW", "3 kW"],
        "speed": ["2000 rpm", "4000 rpm"],
        "values": [[0.7, 0.8], [0.8, 0.9]],
    }
    motor = {"efficiency": values, "slip": 0.04, "rated_power": "4 kW", "inverter_efficiency": 0.95}
    result = solve({"motor": motor})
    rpm = result.speed * 30 / math.pi
    assert rpm == pytest.approx(3000 * (1 - 0.04 * result.shaft_power / 4e3), rel=3e-5)
    efficiency = 0.7 + 0.1 * (result.shaft_power - 1e3) / 2e3 + 0.1 * (rpm - 2000) / 2000
    assert result.electric_power == pytest.approx(result.shaft_power / efficiency / 0.95)
    assert "beyond the map" in solve({"motor": motor, "operation.speed": "1000 rpm"}).warnings[0]


def test_an_expanders_generator_takes_its_share():
    plain, driven = (
        solve_chamber(load_example("air-expander", m)) for m in ({}, {"motor.efficiency": 0.8})
    )
    assert plain.electric_power is None
    assert driven.electric_power == pytest.approx(0.8 * plain.shaft_power)


def test_the_journals_and_the_oldham_ring_rub_under_the_gas_forces():
    bare = {"chamber.thrust_friction": 0, "chamber.journal_diameter": "30 mm"}
    result = solve(bare | {"chamber.journal_friction": 0.01})
    traces = result.traces
    load = (
        np.trapezoid(np.hypot(traces.radial_force, traces.tangential_force), traces.angles)
        / math.tau
    )
    assert result.losses.friction == pytest.approx(2 * 0.01 * load * 0.015 * result.speed, rel=2e-3)
    ring = solve(bare | {"chamber.oldham_friction": 0.1})
    orbit, radius = 6.385e-3, 3.522e-3 * math.hypot(1, 15.5 + 1.125)
    keys = 2 * (ring.indicated_power / ring.speed / 2) / radius
    assert ring.losses.friction == pytest.approx(
        0.1 * keys * 2 / math.pi * orbit * ring.speed, rel=0.01
    )


def test_flank_and_tip_gaps_may_follow_different_laws():
    gaps = {"machine.tip_gap": "10 um"}
    both, mixed = solve(gaps), solve(gaps | {"chamber.tip_leakage": "nozzle"})
    assert mixed.losses.tip > 2 * both.losses.tip
    assert mixed.losses.flank == pytest.approx(both.losses.flank, rel=0.25)


def test_the_geometry_lists_each_holes_open_area():
    case = load_example("sanden-compressor", {"vapour_injection": FED})
    angles = np.radians(np.arange(0, 360, 15))
    scroll, holes = case_scroll(case), describe_geometry(case, angles=angles).holes
    assert [hole.name for hole in holes] == ["injectionSide1", "injectionSide2"]
    for hole in holes:
        disc = shapely.Point(hole.centre).buffer(0.0015, 64)
        wraps = [to_shapely(scroll.offset(angle) - scroll.wrap.outline()) for angle in angles]
        found = np.nansum(hole.side_areas, axis=(0, 2)) + hole.centre_area
        assert found == pytest.approx(shapely.area(shapely.difference(disc, wraps)), abs=3e-8)
        assert found.min() < 0.01 * hole.area < 0.99 * hole.area < found.max()


def test_a_hole_wider_than_the_wrap_is_warned_of():
    wide = solve({"vapour_injection": FED | {"diameter": "7 mm"}})
    assert any("joins two pockets" in warning for warning in wide.warnings)
    assert not solve({"vapour_injection": FED | {"diameter": "4.5 mm"}}).warnings


@pytest.mark.parametrize(
    ("angle", "millimetres", "joins"),
    [(600, 0.02, False), (600, 0.2, False), (430, 0.2, False), (900, 0.4, False), (600, 4, True)],
)
def test_a_small_hole_that_the_flank_gap_passes_joins_no_pockets(angle, millimetres, joins):
    """The wrap is 3.6 mm thick."""
    bypass = {"wrap_angle": f"{angle} deg", "diameter": f"{millimetres} mm"}
    found = describe_geometry(load_example("asymmetric-compressor", {"bypass": bypass})).warnings
    assert ["joins two pockets" in warning for warning in found] == [True] * joins


def test_too_many_bypass_holes_are_refused_as_the_case_is_read():
    def bypass(count):
        angles = [f"{angle} deg" for angle in np.linspace(450, 800, count)]
        return {"bypass": {"wrap_angle": angles, "diameter": "0.05 mm"}}

    assert len(load_example("asymmetric-compressor", bypass(50)).bypass.wrap_angle) == 50
    with pytest.raises(InputError, match=r"bypass\.wrap_angle: it lists 2,000 .* at most 50"):
        load_example("asymmetric-compressor", bypass(2000))


def blend(key, value):
    """R407C boils from 14.9 to 20.7 °C at this injection pressure, by CoolProp."""
    duty = {"fluid": "R407C", "inlet_pressure": "4 bar", "outlet_pressure": "18 bar"}
    keys = {f"operation.{name}": given for name, given in duty.items()}
    keys |= {"vapour_injection.pressure": "9 bar", f"vapour_injection.{key}": value}
    return load_example("injection-compressor", keys)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("temperature", "21 degC", None),
        ("quality", 1, None),
        ("temperature", "19 degC", r"is wet: .* dew point at 9 bar is .*\(20\.7 °C\)"),
        ("quality", 0.8, "is wet: 20 %"),
        ("temperature", "14 degC", "is liquid R407C"),
    ],
)
def test_a_supply_that_is_wet_or_liquid_is_named(key, value, words):
    found = solve_chamber(blend(key, value)).warnings
    pattern = rf"vapour_injection\.{key}: the supply {words}"
    assert [bool(re.match(pattern, warning)) for warning in found] == [True] * bool(words)


def test_a_failure_names_a_liquid_supply(monkeypatch):
    def fail(*_, **__):
        raise JobError("There is no periodic state.")

    monkeypatch.setattr("scrollmesh.chamber.solving.predict", fail)
    with pytest.raises(JobError, match=r"state\. vapour_injection\.temperature: .* is liquid"):
        solve_chamber(blend("temperature", "0 degC"))


def test_an_overloaded_motor_is_warned_of():
    def warnings(name, rated, changes=()):
        keys = {"motor.efficiency": 0.9, "motor.slip": 0.03, "motor.rated_power": rated}
        keys["chamber.heat_transfer"] = "dittus-boelter"
        return " ".join(solve_point(load_example(name, keys | dict(changes))).warnings)

    found = warnings("injection-compressor", "200 W")
    assert "8.91 times motor.rated_power. Its slip is extrapolated to 26.7%" in found
    assert warnings("injection-compressor", "2.5 kW") == ""
    assert "overloaded" in warnings("orc-expander", "50 W", {"study.model": "semi-empirical"})


def test_a_case_with_every_part_is_saved_whole(tmp_path):
    parts = {
        "port.valve": REED,
        "vapour_injection": FED,
        "bypass": {"wrap_angle": ["500 deg", "560 deg"], "diameter": "3 mm", "valve": REED},
        "motor.efficiency": {"load": ["1 kW", "3 kW"], "values": [0.8, "90 %"]},
    }
    case = load_example("sanden-compressor", parts)
    assert load_case(save_case(case, tmp_path / "all.toml")) == case
    assert with_values(case, {"port.valve.kind": "check"}).port.valve.mass is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vapour_injection": FED | {"diameter": "19 mm"}}, "diameter: .* cuts the fixed wrap"),
        ({"vapour_injection": FED | {"wrap_angle": "100 deg"}}, "wrap_angle must lie"),
        ({"vapour_injection": FED | {"pressure": "12 bar"}}, "pressure: 12 bar must lie between"),
        ({"vapour_injection": FED | {"temperature": "5000 K"}}, "vapour_injection.temperature"),
        ({"bypass": {"wrap_angle": ["500 deg", "502 deg"], "diameter": "3 mm"}}, "runs into"),
        ({"port.valve": {"kind": "reed", "mass": "1 g"}}, "port.valve.stiffness: missing"),
        ({"motor.efficiency": 85}, "at most 1"),
        ({"motor.efficiency": {"load": ["1 kW", "2 kW"], "values": [0.8]}}, "each of the 2 loads"),
    ],
)
def test_parts_that_cannot_work_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        solve(changes)
