"""The semi-empirical expander against closed forms, CoolProp and Kutlu's figures."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import (
    InputError,
    JobError,
    describe_geometry,
    load_example,
    load_points,
    recover_clearance,
    solve_chamber,
    solve_point,
)
from scrollmesh.case.model.study_settings import SemiEmpiricalSettings
from scrollmesh.semi_empirical.expander import LumpedExpander, clearance_at

GAS = {"molar_mass": 0.029, "heat_capacity": 1005, "viscosity": 2e-5, "conductivity": 0.03}
IDEAL = {"chamber.heat_transfer": "none", "chamber.fixed_port_area": "0.05 m2"}


def expander(options=()):
    return load_example("orc-expander", {"study.model": "semi-empirical", **dict(options)})


@pytest.mark.parametrize(("ratio", "microns"), [(2, 19.8), (4, 29.5), (5.5, 30.9), (1.2, 19.8)])
def test_the_clearance_follows_equation_30_and_is_bounded(ratio, microns):
    assert 1e6 * clearance_at(SemiEmpiricalSettings(), ratio) == pytest.approx(microns, abs=0.05)


@pytest.mark.parametrize("outlet", [1e5, 1.6e5, 3e5])
def test_an_ideal_gas_has_the_closed_form(outlet):
    duty = {"operation.fluid": GAS, "operation.outlet_pressure": outlet}
    case = expander(IDEAL | duty | {"semi_empirical.volume_ratio": 3.5})
    sizes, gas, inlet = describe_geometry(case), case.operation.fluid, 7e5
    gamma, ratio = gas.gamma, 3.5
    volume, density = sizes.displacement / ratio, inlet / gas.gas_constant / 383.15
    area = clearance_at(case.semi_empirical, inlet / outlet) * LumpedExpander(case).leak_length
    choked = math.sqrt(gamma * inlet * density * (2 / (gamma + 1)) ** ((gamma + 1) / (gamma - 1)))
    work = inlet * (gamma - ratio ** (1 - gamma)) / (gamma - 1) - outlet * ratio
    found = solve_point(case)
    assert found.mass_flow == pytest.approx(50 * density * volume + area * choked, rel=1e-6)
    assert found.shaft_power == pytest.approx(50 * volume * work, rel=1e-6)


@pytest.mark.parametrize("name", ["orc-expander", "air-expander"])
def test_with_no_losses_it_takes_in_what_the_chamber_model_does(name):
    slow = {"chamber.leakage_coefficient": 0, "operation.speed": "100 rpm"}
    # Two arcs that nearly seal throttle the last of the intake, even at this speed.
    slow |= {"machine.tip.shape": "perfect"}
    lumped, chamber = (
        solve_point(
            load_example(
                name, IDEAL | slow | {"chamber.fixed_port_area": "300 mm2", "study.model": model}
            )
        )
        for model in ("semi-empirical", "chamber")
    )
    assert lumped.mass_flow == pytest.approx(chamber.mass_flow, rel=0.01)
    assert lumped.indicated_power == pytest.approx(chamber.indicated_power, rel=0.02)


def test_the_leak_runs_along_two_flanks_and_two_half_turns_of_tip():
    length = 2 * 22.4e-3 + 4 * math.pi**2 * 2.37e-3
    assert LumpedExpander(expander()).leak_length == pytest.approx(length, rel=1e-4)


@pytest.mark.parametrize("state", [("T", 383.15), ("Q", 0.6)])
def test_a_real_fluid_expands_as_in_coolprop(state):
    key = {"T": "operation.inlet_temperature", "Q": "operation.inlet_quality"}[state[0]]
    model = LumpedExpander(expander(IDEAL | {key: state[1], "chamber.leakage_coefficient": 0}))
    processes = model.solve()
    density, entropy, enthalpy = PropsSI(["D", "S", "H"], "P", 7e5, *state, "R123")
    pressure, after = PropsSI(["P", "H"], "D", density / model.volume_ratio, "S", entropy, "R123")
    work = enthalpy - after + (pressure - 1.6e5) * model.volume_ratio / density
    assert processes.opening_pressure == pytest.approx(pressure, rel=1e-4)
    assert processes.indicated_power / processes.mass_flow == pytest.approx(work, rel=1e-4)


def test_the_shaft_and_the_ambient_get_what_the_fluid_loses():
    case = expander({"chamber.ambient_conductance": "3 W/K", "chamber.friction_torque": "0.2 N m"})
    found, wall = solve_point(case), LumpedExpander(case).solve().wall_temperature
    drop = PropsSI("H", "P", 7e5, "T", 383.15, "R123")
    drop -= PropsSI("H", "P", 1.6e5, "T", found.outlet_temperature, "R123")
    assert 3 * (wall - 298.15) > 0.1 * found.shaft_power
    assert found.mass_flow * drop == pytest.approx(found.shaft_power + 3 * (wall - 298.15), 1e-3)


def test_what_it_cannot_model_is_refused():
    with pytest.raises(InputError, match="for expanders"):
        solve_point(load_example("sanden-compressor", {"study.model": "semi-empirical"}))
    with pytest.raises(JobError, match="Widen the port"):
        solve_point(expander({"chamber.fixed_port_area": "0.5 mm2"}))
    assert "set up for the semi-empirical" in solve_chamber(expander()).warnings[-1]


def test_the_clearance_comes_back_from_the_flow(tmp_path):
    law = {"semi_empirical.clearance": 50e-6, "semi_empirical.clearance_relief": 12e-6}
    inlets = np.array([3.5e5, 5e5, 7e5, 9e5])
    flows = [solve_point(expander(law | {"operation.inlet_pressure": p})).mass_flow for p in inlets]
    rows = "".join(f"{p},{flow!r}\n" for p, flow in zip(inlets, flows, strict=True))
    table = tmp_path / "flows.csv"
    table.write_text(f"inlet_pressure [Pa],mass_flow [kg/s]\n{rows}700000,0.001\n")
    found = recover_clearance(load_example("orc-expander"), load_points(table))
    gaps = 50e-6 - 12e-6 / np.log(inlets / 1.6e5) ** 1.5
    assert found.clearances == pytest.approx([*gaps, np.nan], rel=1e-5, nan_ok=True)
    assert found.case == expander(law)
    assert "1 of 5 points, first in row 6" in found.warnings[0]
