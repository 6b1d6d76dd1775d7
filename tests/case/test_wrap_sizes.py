"""A wrap by its pitch, crank throw or initial angles, and hints that keep to one quantity."""

import itertools
import math

import pytest

from scrollmesh import (
    InputError,
    calibrate,
    grid_points,
    load_case,
    load_example,
    load_points,
    map_performance,
    save_case,
)
from scrollmesh.case.dotted_keys import resolve_key, single_keys, with_values
from scrollmesh.case.text.key_hints import meant_keys

# One wrap, with a gap of 0.03 mm and an inner initial angle of 0.5 rad.
SIZES = {
    "base_radius": "3 mm",
    "pitch": f"{6 * math.pi} mm",
    "thickness": "4.5 mm",
    "orbit_radius": f"{3 * math.pi - 4.53} mm",
    "outer_initial_angle": "-1 rad",
}
REST = {"height": "30 mm", "flank_gap": "30 um", "outer_start_angle": "2 rad", "end_angle": "3 rev"}
SETS = [keys for count in (2, 3, 5) for keys in itertools.combinations(SIZES, count)][1:]


def sized(*keys, **more):
    machine = REST | {"inner_initial_angle": "0.5 rad"} | {key: SIZES[key] for key in keys} | more
    kept = {key: value for key, value in machine.items() if value}
    return load_example("air-expander", {"machine": kept})


def test_any_set_that_fixes_the_wrap_will_do(tmp_path):
    for keys in SETS:
        case = sized(*keys)
        assert (case.machine.base_radius, case.machine.thickness) == pytest.approx((3e-3, 4.5e-3))
        save_case(case, tmp_path / "case.toml", force=True)
        assert load_case(tmp_path / "case.toml").machine == case.machine
    turned = sized("pitch", "thickness", "outer_initial_angle", inner_initial_angle=None)
    assert turned.machine.inner_initial_angle == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("keys", "more", "words"),
    [
        (("base_radius", "pitch"), {}, "thickness: missing.*orbit_radius or outer_initial_angle"),
        (("thickness",), {}, "base_radius: missing.*pitch"),
        (("base_radius", "thickness"), {"pitch": "19 mm"}, "pitch: 19 mm does not agree.*18.8496"),
        # The throw without the gap taken off.
        (("pitch", "thickness"), {"orbit_radius": "4.925 mm"}, "flank_gap, by which it is 4.89478"),
        (("pitch",), {"orbit_radius": "10 mm"}, "orbit_radius: it leaves no wall"),
        (("pitch",), {"outer_initial_angle": "1 rad"}, "must lie below inner_initial_angle"),
    ],
)
def test_too_few_or_disagreeing_keys(keys, more, words):
    with pytest.raises(InputError, match=words):
        sized(*keys, **more)


def test_setting_one_size_holds_the_pitch_or_else_the_wall():
    given = load_example("sanden-compressor").machine
    machine = load_example("sanden-compressor", ["machine.orbit_radius=5 mm"]).machine
    assert (machine.orbit_radius, machine.base_radius) == pytest.approx((5e-3, given.base_radius))
    machine = load_example("sanden-compressor", ["machine.pitch=20 mm"]).machine
    assert (machine.base_radius, machine.thickness) == pytest.approx(
        (0.02 / math.tau, given.thickness)
    )


def test_a_study_holds_the_sizes_that_the_file_states():
    case = sized("thickness", "orbit_radius")
    machine = with_values(case, {"machine.flank_gap": 1e-4, "machine.thickness": 4e-3}).machine
    assert machine.orbit_radius == pytest.approx(case.machine.orbit_radius)
    assert machine.base_radius == pytest.approx(3e-3 - 0.43e-3 / math.pi)


@pytest.mark.parametrize(
    ("key", "value", "unit"),
    [("pitch", 15.2, "mm"), ("orbit_radius", 3.5, "mm"), ("outer_initial_angle", -45, "deg")],
)
def test_each_size_is_varied_and_fitted(tmp_path, key, value, unit):
    case = load_example("air-expander", {"study.model": "semi-empirical"})
    [varied] = map_performance(case, grid_points({key: f"{value} {unit}"}), cores=1).points
    path = tmp_path / "points.csv"
    path.write_text(f"{key} [{unit}],speed [rpm]\n{value},2000\n{value},3000\n{value},4000\n")
    points = map_performance(case, load_points(path), cores=1).points
    flows = [point.prediction.mass_flow for point in points]
    assert flows[1] == pytest.approx(varied.prediction.mass_flow)
    rows = "".join(f"{n},{flow}\n" for n, flow in zip((2000, 3000, 4000), flows, strict=True))
    path.write_text("speed [rpm],mass_flow [kg/s]\n" + rows)
    found = calibrate(case, load_points(path), fit=[key], cores=1).case.machine
    expected = math.radians(value) if unit == "deg" else value * 1e-3
    assert getattr(found, key) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "key",
    [
        "machine.tip_radius",
        "machine.outer_radius",
        "machine.weight",
        "machine.start_angle",
        "machine.diameter",
        "machine.outer_end_angle",
        "operation.outlet_temperature",
        "operation.outlet_quality",
        "operation.pressure_ratio",
        "chamber.oil_temperature",
        "port.radius",
        "port.height",
    ],
)
def test_no_hint_names_another_quantity(key):
    with pytest.raises(InputError, match="unknown key") as error:
        load_example("air-expander", {key: "1 mm"})
    assert "Did you mean" not in str(error.value)
    assert "belongs in" not in str(error.value)


def test_no_key_is_offered_for_another():
    names = {key.split(".")[-1] for key in single_keys()}
    assert {name: meant_keys(name, names - {name}) for name in names} == {n: [] for n in names}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("orbit_raduis", "orbit_radius"),
        ("crank_throw", "orbit_radius"),
        ("baseRadius", "base_radius"),
        ("wall_thickness", "thickness"),
        ("inlet_temp", "inlet_temperature"),
    ],
)
def test_a_slip_or_another_name_is_recognised(typed, meant):
    table = resolve_key(meant, "--vary").rpartition(".")[0]
    with pytest.raises(InputError, match=rf"Did you mean {meant}\?"):
        load_example("air-expander", {f"{table}.{typed}": "1 mm"})


def test_a_column_of_weights_is_no_slip_for_the_height(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("speed [rpm],weight [kg]\n3000,2\n")
    assert [list(point.values) for point in load_points(path).points] == [["operation.speed"]]
