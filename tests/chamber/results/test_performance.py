"""Against PDSim, the trends in the literature, and the effect of every input."""

from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from scrollmesh import InputError, load_example, solve_chamber

SEALED = {"machine.flank_gap": 0, "machine.tip_gap": 0}
# Flow, power and outlet temperature from PDSim 2.15 (I. Bell), with CoolProp 7.1.0.
PDSIM_SEALED, PDSIM_LEAKING = (0.0595820, 1842.10, 333.570), (0.0538316, 1931.79, 338.074)


def solve(name, options):
    return solve_chamber(load_example(name, options))


@pytest.mark.parametrize(
    ("options", "pdsim", "differences"),
    [
        (SEALED, PDSIM_SEALED, (-0.0020, -0.0038, -0.05)),
        ({}, PDSIM_LEAKING, (-0.0070, 0.0053, 0.41)),
        ({"chamber.leakage_coefficient": 0.93}, PDSIM_LEAKING, (0.0014, 0.0014, 0)),
    ],
)
def test_agrees_with_pdsim(options, pdsim, differences):
    """The differences are those that docs/validation.md gives."""
    result, (flow, power, temperature) = solve("sharp-tip-compressor", options), pdsim
    assert result.mass_flow / flow - 1 == pytest.approx(differences[0], abs=5e-4)
    assert result.indicated_power / power - 1 == pytest.approx(differences[1], abs=5e-4)
    assert result.outlet_temperature - temperature == pytest.approx(differences[2], abs=0.05)


def test_efficiency_peaks_near_the_built_in_ratio():
    ratios = np.array([2, 2.6, 3.2, 3.7, 4.3, 5.2, 7])  # the built-in one is about 3.6
    results = [
        solve("sharp-tip-compressor", SEALED | {"operation.outlet_pressure": 3e5 * ratio})
        for ratio in ratios
    ]
    efficiencies = np.array([result.isentropic_efficiency for result in results])
    assert ratios[efficiencies.argmax()] in (3.7, 4.3)
    assert np.all(np.diff(efficiencies[:4]) > 0)
    assert np.all(np.diff(efficiencies[4:]) < 0)
    over, under = results[0], results[-1]
    assert over.peak_pressure > 1.6 * 6e5
    assert under.traces.port_flow.min() < -under.mass_flow < 0 < over.traces.port_flow.min()
    # Even at the best ratio some is left, as the sharp tips part slowly.
    mismatch = np.array(
        [result.losses.volume_ratio / result.isentropic_power for result in results]
    )
    assert mismatch.argmin() in (3, 4)
    assert mismatch.min() < 0.02 < 0.08 < min(mismatch[0], mismatch[-1])


def test_speed_trades_leakage_for_filling():
    results = [solve("orc-expander", {"operation.speed": f"{n} rpm"}) for n in (1000, 3000, 6000)]
    assert np.all(np.diff([r.losses.flank / r.isentropic_power for r in results]) < 0)
    assert np.all(np.diff([r.losses.port / r.isentropic_power for r in results]) > 0)
    assert np.all(np.diff([r.filling_factor for r in results]) < 0)


def test_the_port_uncovers_the_sides_differently():
    one, two = solve("air-expander", {}).traces.pockets
    assert np.abs(one.pressure - two.pressure).max() > 0.3e5


def test_a_gap_that_grows_under_load_leaks_as_a_wider_one_does():
    grown = solve(
        "air-expander", {"machine.flank_gap": "10 um", "chamber.flank_gap_growth": "5 um/bar"}
    )
    wide = solve("air-expander", {"machine.flank_gap": "30 um"})
    assert grown.losses.flank == pytest.approx(wide.losses.flank, rel=0.03)


def test_friction_lessens_leakage():
    laws = ("friction", "nozzle")
    friction, nozzle = (solve("sharp-tip-compressor", {"chamber.leakage": law}) for law in laws)
    assert friction.losses.tip < 0.5 * nozzle.losses.tip


BASE = {
    "machine.tip_gap": "10 um",
    "operation.fluid": {
        "molar_mass": 0.1,
        "heat_capacity": 900,
        "viscosity": 1e-5,
        "conductivity": 0.015,
    },
    "chamber.injection.mass_ratio": 0.3,
    "chamber.injection.temperature": "330 K",
}
KIDNEY = {"radius": "3 mm", "span": "150 deg", "direction": "90 deg"}
FED = {"wrap_angle": "640 deg", "diameter": "3 mm", "pressure": "7 bar", "temperature": "35 degC"}
# Each key's new value, and any other key that it needs in order to matter.
CHANGES = {
    "machine.base_radius": ("3.55 mm", {}),
    "machine.thickness": ("4.7 mm", {}),
    "machine.end_thickness": ("5.5 mm", {}),
    "machine.profile": ("archimedes", {}),
    "machine.height": ("30 mm", {}),
    "machine.inner_initial_angle": ("0.15 rad", {}),
    "machine.outer_start_angle": ("1.9 rad", {}),
    "machine.end_angle": ("16 rad", {}),
    "machine.flank_gap": ("30 um", {}),
    "machine.tip_gap": ("20 um", {}),
    "machine.fixed_end_angle": ("17 rad", {}),
    "walls": ({"fixed_plate": "400 K"}, {}),
    "machine.offsets": ({"fixed_outer": "10 um"}, {}),
    "machine.tip_seal": ({"width": "3 mm"}, {"machine.tip_gap": "20 um"}),
    "chamber.flank_gap_growth": ("2 um/bar", {}),
    "chamber.viscous_friction": ("0.001 N m s", {}),
    "machine.tip.shape": ("perfect", {}),
    "machine.tip.inner_start_angle": ("4.5 rad", {}),
    "machine.tip.convex_radius": ("2 mm", {}),
    "machine.tip.concave_radius": ("8.5 mm", {}),
    "port.diameter": ("10 mm", {}),
    "port.centre": (["-7 mm", "-3 mm"], {}),
    "port.kidney": (KIDNEY, {"port.diameter": "3 mm"}),
    "housing": ({"diameter": "160 mm", "pipe_diameter": "15 mm"}, {}),
    "operation.fluid": ("R134a", {}),
    "operation.fluid.molar_mass": (0.09, {}),
    "operation.fluid.heat_capacity": (800, {}),
    "operation.fluid.viscosity": (2e-5, {}),
    "operation.fluid.conductivity": (0.03, {}),
    "operation.speed": ("2500 rpm", {}),
    "operation.inlet_pressure": ("3 bar", {}),
    "operation.outlet_pressure": ("10 bar", {}),
    "operation.inlet_temperature": ("300 K", {}),
    "operation.inlet_quality": (0.9, {"operation.fluid": "R134a", "operation.inlet_quality": 1}),
    "chamber.leakage": ("fanno", {}),
    "chamber.leakage_coefficient": (0.5, {}),
    "chamber.fanno_resistance": (2, {"chamber.leakage": "fanno"}),
    "chamber.port_coefficient": (0.5, {}),
    "chamber.port_law": ("shape", {}),
    "chamber.fixed_port_area": ("300 mm2", {}),
    "chamber.heat_transfer": ("none", {}),
    "chamber.wall_temperature": ("350 K", {}),
    "chamber.ambient_temperature": ("250 K", {}),
    "chamber.ambient_conductance": ("20 W/K", {}),
    "chamber.thrust_friction": (0.1, {}),
    "chamber.balance_force": ("500 N", {}),
    "chamber.friction_torque": ("0.2 N m", {}),
    "chamber.tip_leakage": ("nozzle", {}),
    "chamber.journal_friction": (0.01, {}),
    "chamber.journal_diameter": ("50 mm", {"chamber.journal_friction": 0.01}),
    "chamber.oldham_friction": (0.1, {}),
    "chamber.valve_gas": ("pipe", {"port.valve": {"kind": "check"}}),
    "discharge": ({"volume": "20 cm3"}, {}),
    "suction": ({"volume": "200 cm3"}, {}),
    "recess": ({"depth": "3 mm"}, {}),
    "port.valve": ({"kind": "check"}, {}),
    "bypass": ({"wrap_angle": "400 deg", "diameter": "3 mm"}, {"operation.outlet_pressure": 4.5e5}),
    "vapour_injection": (FED, {}),
    "motor": ({"efficiency": 0.85}, {}),
    "materials": ({"fixed": "steel", "orbiting": "steel", "axial": "compliant"}, {}),
    "operation.evaporating_temperature": ("0 degC", {"operation.fluid": "R134a"}),
    "operation.condensing_temperature": ("45 degC", {"operation.fluid": "R134a"}),
    "operation.superheat": ("20 K", {"operation.fluid": "R134a"}),
    "chamber.injection.mass_ratio": (1, {}),
    "chamber.injection.temperature": ("300 K", {}),
    "chamber.injection.wrap_angle": ("500 deg", {}),
    "chamber.injection.droplet_diameter": ("10 um", {}),
    "chamber.injection.density": (400, {}),
    "chamber.injection.heat_capacity": (4000, {}),
}


@pytest.mark.parametrize("key", CHANGES)
def test_every_input_changes_the_result(key):
    value, needs = CHANGES[key]
    before, after = (solve("sanden-compressor", BASE | needs | new) for new in ({}, {key: value}))
    ratios = after.shaft_power / before.shaft_power, after.mass_flow / before.mass_flow
    assert np.abs(np.log(ratios)).max() > 1e-4


def test_the_list_of_inputs_is_whole():
    def keys(value, prefix):
        for field in filter(lambda field: field.compare, fields(value)):
            item = getattr(value, field.name)
            name = prefix + field.name
            yield from keys(item, name + ".") if is_dataclass(item) else [name]

    every = {
        k
        for k in keys(load_example("sanden-compressor", BASE), "")
        if k.split(".")[0] not in ("mesh", "cfd", "study", "semi_empirical", "generator")
    }
    # The mode cannot change alone, only a valve's pipe counts, and an outline has the next test.
    pipe = {"port.length", "port.tilt", "port.tilt_direction"}
    assert every - set(CHANGES) == {"operation.mode", "port.outline", *pipe}


def test_an_outline_changes_the_result_as_a_round_port_of_its_size_does(tmp_path):
    circle = -7 - 1.1j + 4 * np.exp(1j * np.radians(np.arange(360)))
    table = tmp_path / "port.csv"
    table.write_text("x [mm],y [mm]\n" + "".join(f"{z.real},{z.imag}\n" for z in circle))
    usual, small, drawn = (
        solve("sanden-compressor", port).indicated_power
        for port in ({}, {"port.diameter": "8 mm"}, {"port.outline": str(table)})
    )
    assert drawn == pytest.approx(small, rel=1e-3)
    assert drawn > 1.02 * usual


def test_holes_must_lie_along_the_wrap():
    with pytest.raises(InputError, match=r"wrap_angle must lie along .* from 284 to 859 deg"):
        solve("sanden-compressor", BASE | {"chamber.injection.wrap_angle": "900 deg"})
