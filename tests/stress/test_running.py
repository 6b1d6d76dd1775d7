import json
import math
from dataclasses import replace

import numpy as np
import pytest

import scrollmesh
from scrollmesh import InputError, load_example, running_clearances, solve_chamber
from scrollmesh.case.model.materials import MATERIALS
from scrollmesh.chamber.running.growth import grow
from scrollmesh.chamber.running.hot_gaps import gap_growth
from scrollmesh.chamber.running.metal import HEIGHTS, Metal, metal_temperatures
from scrollmesh.chamber.running.settling import settle
from scrollmesh.chamber.running.wall_gas import Moment, SideGas
from scrollmesh.chamber.solving import build_model
from scrollmesh.cli import main
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.studies.prediction import attempt

MIXED = {"materials": {"fixed": "cast-iron", "orbiting": "aluminium"}, "machine.tip_gap": "20 um"}
SHORT = {"machine.end_angle": "12 rad"}
# These machines' gaps were chosen for this law. With the default one their noses are hotter.
OLDER_LAW = {"chamber.heat_transfer": "dittus-boelter"}
COLD = 293.15


def in_even_gas(scroll, temperature, mean=None, conductivity=50.0):
    gas = np.array([[1e5, temperature, 500.0]] * 2)
    side = SideGas(np.array([99.0]), np.array([99.0]), gas)
    moments = [Moment(0.0, (side, side))]
    return tuple(
        metal_temperatures(scroll, k, moments, conductivity, (0.07, 0.01), mean) for k in (0, 1)
    )


def test_an_even_temperature_scales_each_part_about_its_centre():
    case = load_example("air-expander", MIXED | {"machine.fixed_end_angle": "1170 deg"})
    scroll, machine = case_scroll(case), case.machine
    growth = gap_growth(scroll, case.materials, in_even_gas(scroll, COLD + 100))
    iron, aluminium, steel = (
        100 * MATERIALS[n].expansion for n in ("cast-iron", "aluminium", "steel")
    )
    rows = (growth.headings > 5) & (growth.headings < machine.end_angle)
    # An involute's tangent lies its unwound length from the centre.
    inner = machine.base_radius * (growth.headings[rows] - machine.inner_initial_angle)
    for side, (own, other) in enumerate([(iron, aluminium), (aluminium, iron)]):
        exact = own * inner - other * (inner - machine.channel_width) - steel * machine.orbit_radius
        assert growth.flanks[side, rows] == pytest.approx(np.outer(exact, HEIGHTS**0), abs=1e-10)
        assert growth.tips[side] == pytest.approx((iron - own) * machine.height, abs=1e-10)


def test_a_bare_plate_grows_and_bows_as_the_closed_forms_say():
    """Those of a disc with T = T₀·(1 − r²/R²), and with an even gradient through it."""
    wrap, steel = case_scroll(load_example("air-expander")).wrap, MATERIALS["steel"]
    radii, angles = np.linspace(0, 0.05, 61), np.array([5.0, 6.0])
    wall, share = np.full((2, len(HEIGHTS)), COLD), (radii / 0.05) ** 2

    def grown(plate, gradient):
        parts = radii, plate, gradient, 0.01, np.full(2, 0.02), np.zeros(2)
        return grow(wrap, 0.02, Metal(angles, wall[:, 0], wall, *parts, 0.0), steel, COLD)

    ratio, strain = steel.poisson_ratio, 80 * steel.expansion
    exact = strain * ((1 + ratio) * (1 - share / 2) + (1 - ratio) / 2) / 2
    assert grown(COLD + 80 * (1 - share), 0 * radii).hoop[:, 0] == pytest.approx(exact, rel=2e-3)
    dome = steel.expansion * 300 * (0.05**2 - radii**2) / 2
    assert grown(COLD + 0 * radii, 300 + 0 * radii).lift == pytest.approx(dome, abs=1e-11)


def test_a_scroll_that_conducts_perfectly_has_the_models_wall_temperature():
    scroll = case_scroll(load_example("air-expander"))
    good, poor = (in_even_gas(scroll, 300.0, 340.0, k)[0] for k in (1e8, 15.0))
    assert good.wall == pytest.approx(340, abs=0.01)
    assert poor.back_heat == pytest.approx(good.back_heat)
    assert (np.diff(poor.wall, axis=1) < 0).all()


@pytest.fixture(scope="module")
def rubbing():
    case = load_example("sanden-compressor", MIXED | OLDER_LAW | {"machine.flank_gap": "12 um"})
    return case, running_clearances(case)


def test_wraps_that_rub_get_their_relief_and_no_flow(rubbing):
    case, found = rubbing
    assert found.given.least_flank_gap.gap < 0
    assert found.given.performance is None
    assert found.summary()["mass_flow"] is None
    assert "would touch when hot" in found.warnings[0]
    with pytest.raises(InputError, match=r"touch when hot.*wrap angle \d+°.*scrollmesh running"):
        solve_chamber(case)


def test_the_relief_goes_back_into_the_case_and_makes_the_gaps_even(rubbing, tmp_path):
    case, found = rubbing
    scrollmesh.write_running_report(found, tmp_path / "out")
    assert np.nanmin(found.relieved.cold_flank_gaps) > 0.49 * case.machine.flank_gap
    again = scrollmesh.load_case(
        tmp_path / "out/case.toml", {"machine.offsets": str(tmp_path / "out/relief.csv")}
    )
    hot = settle(build_model(again), again.materials)
    assert hot.model.scroll.flank_gaps == pytest.approx([found.even_flank_gap] * 2, abs=3e-7)
    for side in hot.model.scroll.sides:
        assert side.tip_gap(np.linspace(0, 15.5)) == pytest.approx(found.even_tip_gap, abs=1e-7)
    assert hot.least[0].gap > 0.98 * case.machine.flank_gap
    gaps = {"machine.flank_gap": found.even_flank_gap, "machine.tip_gap": found.even_tip_gap}
    even = solve_chamber(load_example("sanden-compressor", gaps | OLDER_LAW))
    # A wider flank gap also shortens the orbit, by 0.3 %.
    assert hot.checked().mass_flow == pytest.approx(even.mass_flow, rel=0.006)


def test_a_gap_that_would_be_closed_when_cold_is_refused():
    hot = {"materials": {"fixed": "aluminium", "orbiting": "aluminium"}, "machine.tip_gap": "9 um"}
    case = load_example("sanden-compressor", hot | SHORT | {"materials.housing_temperature": COLD})
    with pytest.raises(InputError, match="when cold: The wraps would touch"):
        running_clearances(case, flank_gap=1e-6)


def test_compliant_plates_keep_the_least_tip_gap_of_a_wrap_from_points(drawn):
    materials = load_example("air-expander", MIXED | {"materials.axial": "compliant"}).materials
    found = running_clearances(replace(drawn, materials=materials))
    assert found.given.least_tip_gap.gap == pytest.approx(0, abs=1e-12)
    assert np.nanmax(found.given.hot_tip_gaps) > 2e-6
    assert np.nanmax(found.relieved.hot_tip_gaps) < 2e-7
    assert math.dist(found.given.least_flank_gap.place, (0.1, 0.05)) < 0.045


def test_the_commands_give_the_hot_gaps(tmp_path, capsys):
    keys = SHORT | OLDER_LAW
    case = scrollmesh.save_case(
        load_example("sanden-compressor", MIXED | keys), tmp_path / "case.toml"
    )

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([*arguments, str(case), "--json"])
        assert stop.value.code == 0
        return json.loads(capsys.readouterr().out)

    running, chamber = run("running"), run("chamber")
    assert chamber["least_hot_flank_gap"] == running["least_flank_gap"]["gap"]
    assert chamber["mass_flow"] == running["mass_flow"]
    point = attempt(scrollmesh.load_case(case), rough=True).prediction
    assert point.least_hot_tip_gap == pytest.approx(chamber["least_hot_tip_gap"], abs=1e-7)
    cold = solve_chamber(load_example("sanden-compressor", keys | {"machine.tip_gap": "20 um"}))
    assert abs(chamber["mass_flow"] / cold.mass_flow - 1) > 0.005


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_hot_gap_that_rounds_below_zero_counts_as_closed():
    materials = {"fixed": "aluminium", "orbiting": "aluminium", "axial": "compliant"}
    case = load_example("air-expander", {"machine.flank_gap": 0, "materials": materials})
    assert "would touch" in running_clearances(case).warnings[0]
