"""Predefined blends against CoolProp's own flashes, and in each model."""

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest
from scipy.optimize import brentq

from scrollmesh import InputError, load_example, load_expressor, solve_point, write_example
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.fluids import tabulation
from scrollmesh.fluids.coolprop_fluid import canonical_name
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.solver_coupling.gas import like_the_cfd, solver_gas
from scrollmesh.solver_coupling.openfoam.write.gas_properties import gas_properties
from scrollmesh.studies.expressor.cycle import build_chiller

BLENDS = ["R454B", "R454C", "R452B", "R513A", "R448A", "R449A", "R455A"]
# Evaporating and condensing dew points, and the superheat, in K.
RATINGS = [(280.37, 327.59, 11.1), (263.15, 318.15, 10.0), (238.15, 313.15, 10.0)]


def flash(name, inputs, first, second, phase=None):
    state = coolprop.AbstractState("HEOS", f"{name}.mix")
    if phase is not None:
        state.specify_phase(phase)
    state.update(inputs, first, second)
    return state


def vapour(name, pressure, temperature):
    return flash(name, coolprop.PT_INPUTS, pressure, temperature, coolprop.iphase_gas)


def rated(name, rating, example="sanden-compressor"):
    keys = ("fluid", "evaporating_temperature", "condensing_temperature", "superheat")
    values = zip(keys, (name, *rating), strict=True)
    return load_example(example, {f"operation.{key}": value for key, value in values})


def isentropic_work(name, evaporating, condensing, superheat):
    low, high = (flash(name, coolprop.QT_INPUTS, 1, t).p() for t in (evaporating, condensing))
    inlet = vapour(name, low, evaporating + superheat)
    end = brentq(lambda t: vapour(name, high, t).smass() - inlet.smass(), condensing, 450)
    return vapour(name, high, end).hmass() - inlet.hmass()


@pytest.mark.parametrize("name", BLENDS)
def test_a_blend_has_coolprops_isentropic_work_and_runs(name):
    for rating in RATINGS:
        ends = end_states(load_fluid(name), rated(name, rating).operation)
        work = ends.ideal_enthalpy - ends.inlet_enthalpy
        assert work == pytest.approx(isentropic_work(name, *rating), rel=1e-3)
    result = solve_point(load_example("sanden-compressor", {"operation.fluid": name}))
    swept = vapour(name, 3.5e5, 288.15).rhomass() * 104.9e-6 * 50
    assert result.mass_flow == pytest.approx(result.volumetric_efficiency * swept, rel=1e-3)
    assert 0.85 < result.volumetric_efficiency < 1.02


@pytest.mark.parametrize("pressure", [1e5, 6e5, 20e5])
@pytest.mark.parametrize("share", [0.01, 0.4, 0.95])
def test_the_glide_is_coolprops(pressure, share):
    true = flash("R455A", coolprop.PQ_INPUTS, pressure, share)
    state = load_fluid("R455A").state(pressure, true.hmass())
    masses = [coolprop.PropsSI("M", part) for part in true.fluid_names()]
    by_mass = share * np.dot(true.mole_fractions_vapor(), masses) / true.molar_mass()
    assert state.temperature == pytest.approx(true.T(), abs=2e-3)
    assert (state.density, state.quality) == pytest.approx((true.rhomass(), by_mass), rel=1e-4)
    assert state.entropy == pytest.approx(true.smass(), abs=0.01)


def test_viscosity_and_conductivity_of_a_blend():
    fluid, gas = load_fluid("R454B"), vapour("R454B", 10e5, 320)
    state = fluid.state(10e5, gas.hmass())
    assert state.viscosity == pytest.approx(gas.viscosity(), rel=0.03)
    assert state.conductivity == pytest.approx(gas.conductivity(), rel=0.03)
    # CoolProp has none for this liquid, but its parts have.
    liquid = fluid.state(20e5, fluid.enthalpy(20e5, "temperature", 280))
    least, most = (coolprop.PropsSI("V", "T", 280, "P", 20e5, n) for n in ("R32", "R1234yf"))
    assert least < liquid.viscosity < most


def test_any_spelling_finds_the_tables_that_were_built(monkeypatch):
    built = load_fluid.__wrapped__("R454B")
    monkeypatch.delattr(tabulation, "_tabulate")
    for name in ("R-454B", "r454b", "R454B.mix", "R454B.MIX", "R\u2011454B", "R 454 B"):
        fluid = load_fluid(name)
        assert (fluid.name, fluid.molar_mass) == ("R454B", pytest.approx(0.0626, rel=1e-3))
        assert fluid.state(1e6, 5e5) == built.state(1e6, 5e5)


def test_a_pseudo_pure_fluid_keeps_its_name():
    names = ("R-407C", "r410a", "R410A.mix", "HFO-1234yf")
    assert list(map(canonical_name, names)) == ["R407C", "R410A", "R410A.mix", "R1234yf"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("R401A", "lists the blend R401A, but has no data on how its parts R124 and R22 mix"),
        ("Amarillo", "dew points of the blend Amarillo cannot be followed"),
        ("R454", "such as R454A or R454B or R454C,"),
        ("R1233zd", r"such as R1233zd\(E\),"),
        ("R32[0.7]&R1234yf[0.3]", "mixture of your own.*such as R454A or R454B or R454C,"),
        ("Amonia", "such as Ammonia,"),
        *[(name, "one that CoolProp lists") for name in ("R515B", "R774", "Pentene", "Propanol")],
    ],
)
def test_a_refusal_gives_the_cause_and_no_other_fluid(name, words):
    with pytest.raises(InputError, match=f"^operation.fluid: .*{words}"):
        load_fluid(name)


def test_both_models_expand_a_blend():
    case = rated("R454C", (338.15, 298.15, 10.0), "orc-expander")
    assert case.operation.inlet_pressure > 2 * case.operation.outlet_pressure
    for model in ("chamber", "semi-empirical"):
        result = solve_point(with_values(case, {"study.model": model}))
        assert 0.3 < result.isentropic_efficiency < 1
        assert 298.15 < result.outlet_temperature < 348.15


def test_the_gas_of_the_cfd_is_the_blend():
    case = rated("R454B", RATINGS[0])
    duty, gas = case.operation, solver_gas(case.operation)
    pressures = np.array([duty.inlet_pressure, duty.outlet_pressure])
    temperatures = np.array([duty.inlet_temperature, gas.ends.ideal.temperature])
    true = [
        vapour("R454B", *state).rhomass() for state in zip(pressures, temperatures, strict=True)
    ]
    assert gas.model.density(pressures, temperatures) == pytest.approx(true, rel=0.01)
    rise = np.ptp(gas.model.enthalpy(pressures, temperatures))
    assert rise == pytest.approx(isentropic_work("R454B", *RATINGS[0]), rel=0.03)
    weight = gas_properties(gas.model)["mixture"]["specie"]["molWeight"]
    assert weight == pytest.approx(1e3 * load_fluid("R454B").molar_mass, rel=1e-4)
    assert like_the_cfd(case, gas).operation == duty


def test_a_chiller_has_the_glide(tmp_path):
    file = write_example("thesis-chiller", tmp_path / "chiller.toml")
    cycle = load_expressor(file, {"cycle.fluid": "R455A", "cycle.subcooling": 0}).cycle
    chiller = build_chiller(cycle)
    high = flash("R455A", coolprop.QT_INPUTS, 1, cycle.condensing_temperature).p()
    liquid = flash("R455A", coolprop.PQ_INPUTS, high, 0)
    assert chiller.condensing_pressure == pytest.approx(high, rel=1e-5)
    assert chiller.liquid == pytest.approx(liquid.hmass(), abs=1)

    def wet(share):
        return flash("R455A", coolprop.PQ_INPUTS, chiller.evaporating_pressure, share)

    end = wet(brentq(lambda share: wet(share).smass() - liquid.smass(), 0, 1))
    assert chiller.ideal_drop == pytest.approx(liquid.hmass() - end.hmass(), rel=1e-3)
