import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, load_case, load_example, save_case
from scrollmesh.case import example_text
from scrollmesh.case.dotted_keys import resolve_key, with_values

INLINE = {
    "wrap_angle": ["180 deg", "540 deg", "900 deg"],
    "fixed_inner": ["0.5 um", "-2.25 um", "12 um"],
    "orbiting_tip": ["8 um", "4.5 um", "0 um"],
}
HEADER = "wrap_angle [deg],fixed_inner [um],orbiting_tip [um]\n"
ROWS = "180,0.5,8\n540,-2.25,4.5\n900,12,0\n"
SAVED = {
    "clean": HEADER + ROWS,
    "german": "Entlastung Nr. 7\n\n" + (HEADER + ROWS).replace(",", ";").replace(".", ","),
    "units below": "Wrap angle,Fixed inner flank,Tip (orbiting) relief,Note\n°,µm,µm,\n" + ROWS,
    "falling, in mm": "angle (deg)\tfixed_inner_mm\torbiting_tip [um]\r\n"
    "900\t0.012\t0\r\n540\t−0.00225\t4.5\r\n180\t5E-4\t8\r\n",
    "numpy": "# " + (HEADER + ROWS).replace(",", " "),
    "units in cells": "wrap_angle,fixed_inner,orbiting_tip\n"
    "180°,0.5 um,8 um\n540°,-2.25 um,4.5 um\n900°,12 um,0 um\n",
    "with other columns": ",radius [mm],T [K],"
    + HEADER
    + "".join(f"{k},1{k},300,{row}\n" for k, row in enumerate(ROWS.split())),
    "with a mean": HEADER + ROWS + "Mean,3.4,4.2\n",
}


def read(tmp_path, text, **keys):
    (tmp_path / "offsets.csv").write_text(text, encoding="utf-8", newline="")
    given = {"file": str(tmp_path / "offsets.csv"), **keys}
    return load_example("air-expander", {"machine.offsets": given}).machine.offsets


@pytest.fixture(scope="module")
def inline():
    return load_example("air-expander", {"machine.offsets": INLINE}).machine.offsets


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_gives_the_inline_table(name, tmp_path, inline):
    assert read(tmp_path, SAVED[name]) == inline


def test_the_key_may_give_the_units(tmp_path, inline):
    bare = "wrap_angle,fixed_inner,orbiting_tip\n" + ROWS
    assert read(tmp_path, bare, unit="um", angle_unit="deg") == inline


def test_a_workbook_is_read(tmp_path, inline):
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    for row in ROWS.split():
        book.active.append([float(cell) for cell in row.split(",")])
    book.save(tmp_path / "o.xlsx")
    case = load_example("air-expander", {"machine.offsets": str(tmp_path / "o.xlsx")})
    assert case.machine.offsets == inline


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (HEADER.replace(" [um]", "") + ROWS, {}, "fixed_inner.* has no unit"),
        (HEADER + ROWS, {"unit": "mm"}, "Remove the one that is wrong"),
        (HEADER + "deg,mm,um\n" + ROWS, {}, "another unit"),
        (HEADER.replace("fixed_inner", "fixd_iner") + ROWS, {}, "names no face"),
        (HEADER.replace("orbiting_tip", "orb_in") + ROWS, {}, "orb_in.* names no face"),
        (HEADER.replace("orbiting_tip [um]", "concave") + ROWS, {}, "names no face"),
        (HEADER.replace("orbiting_tip [um]", "z (orbiting tip)") + ROWS, {}, "names no face"),
        (HEADER.replace("orbiting_tip [um]", "concave [µ]") + ROWS, {}, "names no face"),
        (HEADER + ROWS.replace("4.5", ""), {}, "row 3: column 3 is empty"),
        (HEADER + ROWS.replace("900,12,0", "900,#REF!"), {}, "row 4"),
        (HEADER + ROWS.replace("900", "180"), {}, "rows 2 and 4 have the same wrap angle"),
        (HEADER + ROWS.replace(".", ","), {}, "separate the columns by semicolons"),
        (ROWS, {}, "no header"),
        (HEADER + ROWS, {"wrap_angle": "1 deg"}, "the file gives the angles"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(text, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **keys)


@settings(max_examples=30)
@given(st.integers(0, len(HEADER + ROWS)), st.integers(0, 9), st.text(',;.\n" e-#1[]', max_size=4))
def test_any_edit_gives_offsets_or_one_line_of_error(tmp_path_factory, start, length, new):
    text = (HEADER + ROWS)[:start] + new + (HEADER + ROWS)[start + length :]
    try:
        found = read(tmp_path_factory.getbasetemp(), text)
    except InputError as error:
        found, message = None, str(error)
    assert all(map(math.isfinite, found.wrap_angle)) if found else "\n" not in message


def test_the_file_lies_beside_its_case_and_a_saved_case_stands_alone(tmp_path, inline):
    text = example_text("air-expander").replace("[machine]\n", '[machine]\noffsets = "o.csv"\n')
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    (tmp_path / "o.csv").write_text(HEADER + ROWS)
    case = load_case(tmp_path / "case.toml")
    changed = load_case(tmp_path / "case.toml", ["machine.offsets.orbiting_tip=3 um"])
    (tmp_path / "o.csv").unlink()
    assert load_case(save_case(case, tmp_path / "saved.toml")).machine.offsets == inline
    assert changed.machine.offsets.orbiting_tip == 3e-6
    assert changed.machine.offsets.fixed_inner == inline.fixed_inner


def test_the_new_keys_leave_the_short_names_of_the_old_alone():
    assert resolve_key("end_angle", "--vary") == "machine.end_angle"
    assert resolve_key("conductivity", "--vary") == "operation.fluid.conductivity"
    assert resolve_key("tip_seal.gap", "--vary") == "machine.tip_seal.gap"


def test_materials_are_names_or_numbers():
    own = {"expansion": "6.5e-6 1/degF", "conductivity": "40 W/m/K"}
    case = load_example("air-expander", {"materials": {"fixed": "Gray Iron", "orbiting": own}})
    assert case.materials.of("housing") == case.materials.of("fixed")
    assert case.materials.of("orbiting").expansion == pytest.approx(11.7e-6)
    assert with_values(case, {"materials.fixed": "aluminum"}).materials.fixed == "aluminium"
    for given_, message in (("brass", "not a material"), (own | {"expansion": 11}, "unlikely")):
        with pytest.raises(InputError, match=message):
            load_example("air-expander", {"materials": {"fixed": "steel", "orbiting": given_}})
