import pytest

from scrollmesh import InputError, load_case, load_example, save_case
from scrollmesh.case import example_text
from scrollmesh.case.dotted_keys import with_values

INLINE = {
    "wrap_angle": ["180 deg", "540 deg", "900 deg"],
    "fixed_inner": ["373.15 K", "333.15 K", "268.15 K"],
    "orbiting_plate": ["353.15 K", "323.15 K", "273.15 K"],
}
CONDUCTION = {"source": "conduction", "conductivity": "50 W/m/K"}
CELSIUS = "180,100,80\n540,60,50\n900,-5,0\n"
SAVED = {
    "celsius": "wrap_angle [deg],fixed_inner [degC],orbiting_plate [°C]\n" + CELSIUS,
    "words": "Wrap angle,T fixed inner flank,Orbiting plate temperature\n°,°C,°C\n" + CELSIUS,
    "mixed": "angle (deg);fixed_inner [degF];orbiting_plate_K;radius [mm]\n"
    "900;23;273,15;40\n180;212;353,15;8\n540;140;323,15;24\n",
    "units in cells": "wrap_angle,fixed_inner,orbiting_plate\n"
    "180°,100 °C,353.15 K\n540°,60 °C,50 °C\n900°,-5 °C,0 °C\n",
}


def walls_of(given):
    return load_example("air-expander", {"walls": given}).walls


def read(tmp_path, text, **keys):
    (tmp_path / "walls.csv").write_text(text, encoding="utf-8")
    return walls_of({"file": str(tmp_path / "walls.csv"), **keys})


@pytest.mark.parametrize("name", SAVED)
def test_a_file_in_any_scale_of_temperature_gives_the_inline_table(name, tmp_path):
    found, inline = read(tmp_path, SAVED[name]), walls_of(INLINE)
    for key in INLINE:
        assert getattr(found, key) == pytest.approx(getattr(inline, key), abs=1e-9)


def test_the_key_may_give_the_scale_but_not_contradict_the_file(tmp_path):
    bare = "wrap_angle,fixed_inner,orbiting_plate\n" + CELSIUS
    assert read(tmp_path, bare, unit="degC", angle_unit="deg") == walls_of(INLINE)
    with pytest.raises(InputError, match="has no unit"):
        read(tmp_path, bare, angle_unit="deg")
    with pytest.raises(InputError, match="Remove the one that is wrong"):
        read(tmp_path, SAVED["celsius"], unit="K")
    with pytest.raises(InputError, match="names no face"):
        read(tmp_path, "wrap_angle [deg],fixed_inner [K],floor [K]\n0,300,310\n90,300,310\n")


def test_a_file_beside_the_case_is_saved_whole(tmp_path):
    (tmp_path / "walls.csv").write_text(SAVED["celsius"], encoding="utf-8")
    text = 'walls = "walls.csv"\n' + example_text("air-expander")
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    case = load_case(tmp_path / "case.toml")
    (tmp_path / "walls.csv").unlink()
    assert load_case(save_case(case, tmp_path / "saved.toml")) == case
    assert case.walls == walls_of(INLINE)
    assert case.cfd_is_heated
    assert with_values(case, {"walls.fixed_outer": 300.0}).walls.table("fixed_outer")[1] == (300,)


def test_a_face_that_is_left_out_takes_its_own_scrolls_and_then_the_others():
    walls = walls_of({"fixed_outer": "310 K", "fixed_plate": "320 K"})
    found = {face: walls.table(f"orbiting_{face}")[1] for face in ("inner", "outer", "plate")}
    assert found == {"inner": (310,), "outer": (310,), "plate": (320,)}
    walls = walls_of({"fixed_inner": "310 K", "fixed_outer": "315 K", "orbiting_plate": "320 K"})
    assert walls.table("fixed_plate")[1] == (310,)
    assert walls.table("orbiting_inner")[1] == (320,)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"walls": {}}, "at least one face"),
        ({"walls": INLINE | {"fixed_outer": ["300 K", "310 K"]}}, "it has 2 values"),
        ({"walls.source": "conduction"}, "walls.conductivity: missing.*or add .materials"),
        ({"walls.conductivity": 50}, 'it needs source = "conduction"'),
        ({"walls": INLINE | CONDUCTION}, "finds the temperatures"),
        ({"walls": CONDUCTION, "cfd.wall_temperature": "320 K"}, "cfd.wall_temperature: "),
        ({"walls.fixed_inner": 80}, "walls.fixed_inner"),
        ({"walls.fixed_inner": "-300 degC"}, "walls.fixed_inner"),
        ({"walls": INLINE, "cfd.wall_temperature": "320 K"}, "cfd.wall_temperature: .*Keep one"),
        ({"walls": INLINE, "chamber.wall_temperature": "320 K"}, "chamber.wall_temperature: "),
    ],
)
def test_a_wrong_table_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load_example("air-expander", changes)


def test_a_whole_new_table_replaces_the_files_one_temperature(tmp_path):
    even = {"chamber.wall_temperature": "320 K", "cfd.wall_temperature": "320 K"}
    path = save_case(load_example("air-expander", even), tmp_path / "case.toml")
    case = load_case(path, {"walls": INLINE})
    assert (case.chamber.wall_temperature, case.cfd.wall_temperature) == (None, None)
    with pytest.raises(InputError, match="Keep one"):
        load_case(path, ["walls.fixed_plate=400 K"])


def test_a_new_source_replaces_the_files_own(tmp_path):
    path = save_case(load_example("air-expander", {"walls": INLINE}), tmp_path / "table.toml")
    case = load_case(path, ["walls.source=conduction", "walls.conductivity=50 W/m/K"])
    assert case.walls == walls_of(CONDUCTION)
    (tmp_path / "walls.csv").write_text(SAVED["celsius"], encoding="utf-8")
    path = save_case(case, tmp_path / "conduction.toml")
    assert load_case(path, ["walls.file=walls.csv"]).walls == walls_of(INLINE)
