"""Tables of points, as people save them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, load_case, load_example
from scrollmesh.case import case_from_toml, case_to_toml
from scrollmesh.case.point_tables.xy_table import read_xy
from scrollmesh.case.schema.point_key import MAX_POINTS
from scrollmesh.case.text.decoding import MAX_BYTES

POINTS = (0.0015 - 0.002j, 0.00325 + 0.004j, -0.005 + 0.0005j)
CSV = "x [mm],y [mm]\n1.5,-2\n3.25,4\n-5,0.5\n"
BARE = CSV.partition("\n")[2]
IN_MM = '{file = "p.csv", unit = "mm"}'
CASE = """
[machine]
points = {}
height = "20 mm"
flank_gap = "20 um"
[port]
diameter = "5 mm"
length = "20 mm"
"""


@pytest.fixture
def load(tmp_path):
    def load(text, key='"p.csv"', encoding="utf-8", overrides=()):
        (tmp_path / "p.csv").write_bytes(text.encode(encoding))
        (tmp_path / "case.toml").write_text(CASE.format(key))
        return load_case(tmp_path / "case.toml", overrides)

    return load


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace(",", "   ").replace(".", ","),
        CSV.replace(",", ", ").replace("\n", ",\r\n"),
        '"X (mm)","Y (mm)"\n"1,5","-2"\n"3,25","4"\n"-5","0,5"',
        "Wrap 12, x and y\n2024,3\n\n# x_mm y_mm\n1.5 \u22122\n// a remark\n3.25 4\n\n-5 .5\nEnd\n",
        "#,Y [µm],X [µm],Z [µm]\n1,-2000,1500,7\n2,4000,3250,8\n3,500,-5e3,7\n",
        "point;x;y\n;mm;mm\nP1;1.5;-2\nP2;3.25;4\nP3;-5;0.5\n",
        "x [mm]\ty [mm]\n1,500\t-2,000\n3,250\t4,000\n-5,000\t0,500\n",
        "#\tx_mm\ty_mm\tz_mm\n1.5\t-2\t7\n3.25\t4\t8\n-5\t0.5\t9\n",
        "x y points\n% x_mm y_mm of the wrap\n1.5 -2\n3.25 4\n-5 .5\n3\n",
        "##;x [mm];y [mm]\n1;1.5;-2\n2;3.25;4\n3;-5;0.5\n",
        "X position in mm,Y position in mm\nOuter flank\n" + BARE,
        "name,x [mm],y [mm]\na,1.5,-2\nb,3.25,4\nc,-5,0.5\nMean,-0.08,0.83\n",
    ],
)
def test_layouts(load, text):
    assert load(text).machine.points == POINTS


@pytest.mark.parametrize("text", ["1.500\t-2.250\n" * 3, "1,500;-2,250\n" * 3])
def test_three_decimals_are_never_grouped_digits(load, text):
    assert load(text, IN_MM).machine.points == (0.0015 - 0.00225j,) * 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(load, encoding):
    text = "x [µm];y [µm]\r\n1500;-2000\r\n3250;4000\r\n-5000;500\r\n"
    assert load(text, encoding=encoding).machine.points == POINTS


@pytest.mark.parametrize("text", [BARE, CSV, "3\n1 1.5 -2 9\n2 3.25 4 9\n3 -5 0.5 9"])
def test_the_unit_from_the_key(load, text):
    assert load(text, IN_MM).machine.points == POINTS
    assert load(text, overrides=["machine.points.unit=mm"]).machine.points == POINTS


def test_inches_and_inline_points(load):
    assert load(CSV.replace("mm", "in")).machine.points == pytest.approx([25.4 * z for z in POINTS])
    inline = '[["1.5 mm", "-2 mm"], ["3.25 mm", "4 mm"], [-0.005, "500 um"]]'
    assert load("", inline).machine.points == POINTS


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (BARE, '"p.csv"', "no unit"),
        (CSV.replace("mm", "in"), IN_MM, 'is in "in", but the unit is given as "mm"'),
        (CSV.replace("mm", "kg"), '"p.csv"', "not a unit for a length"),
        (CSV.replace(".", ","), IN_MM, "row 2 has 3 cells.*decimal commas"),
        ("1,5,2,5\n3,25,4,1\n5,1,0,5", IN_MM, "4 columns.*decimal commas"),
        ("1,5;2\n3.25;4\n5;0", IN_MM, "row 2 .* decimal point, and row 1 .* decimal comma"),
        (CSV.replace("3.25", "3.2S"), IN_MM, 'row 3: column 1 holds "3.2S"'),
        (CSV.replace("3.25", "#DIV/0!"), IN_MM, 'row 3: column 1 holds "#DIV/0!"'),
        (CSV + "7.5,\n", IN_MM, "row 5: column 2 is empty"),
        ("7.5,oops\n" + BARE, IN_MM, 'row 1: column 2 holds "oops"'),
        (CSV + CSV.replace("mm", "in"), IN_MM, "row 5 starts a second table"),
        (CSV.replace("3.25", "1e9"), IN_MM, "over 100 m"),
        (CSV.replace("3.25", "1e999"), IN_MM, "row 3.*too large"),
        (CSV + "# x [in],y [in]\n" + BARE, IN_MM, "row 5 starts a second table"),
        (CSV.replace("\n", "\nin,in\n", 1), IN_MM, "row 2.*another unit"),
        (BARE + CSV, IN_MM, "row 1.*above the header"),
        ("x [mm],y [mm]\n1,2\n3,5", IN_MM, "no table of points"),
        ("", IN_MM, "no header"),
        (CSV, '"q.csv"', "q.csv: no such file"),
        (CSV, '{file = "p.csv", units = "mm"}', "Did you mean unit"),
        (CSV, '{unit = "mm", xy = [[1, 2], [3], [4, 5]]}', "point 2"),
        (CSV, "3", "not a table of points"),
    ],
)
def test_refusals(load, text, key, words):
    with pytest.raises(InputError, match=f"machine.points: .*{words}"):
        load(text, key)


def test_keys_of_the_other_kind_of_machine(load):
    with pytest.raises(InputError, match=r"machine\.thickness: `points` takes its place"):
        load(CSV, overrides=["machine.thickness=3 mm"])
    with pytest.raises(InputError, match="mating_points: it needs `points`"):
        load_example("air-expander", ["machine.mating_points=p.csv"])
    with pytest.raises(InputError, match="Did you mean points"):
        load_example("air-expander", ["machine.point=p.csv"])


def test_a_written_case_stands_alone_and_fits_the_limit(load):
    case = load(CSV, overrides=["machine.mating_points=p.csv", "port.outline=p.csv"])
    text = case_to_toml(case)
    assert "p.csv" not in text
    assert case_from_toml(text) == case
    longest = len(f"[{-1.2345678901234567e-05!r}, {-1.2345678901234567e-05!r}],\r\n")
    assert 3 * MAX_POINTS * longest + len(text) < MAX_BYTES


@settings(max_examples=150)
@given(st.integers(0, len(CSV)), st.integers(0, 9), st.text('xy,;\t\n "#[].-e1\0', max_size=6))
def test_any_edit_is_read_or_refused(tmp_path_factory, start, length, text):
    path = tmp_path_factory.getbasetemp() / "edited.csv"
    path.write_text(CSV[:start] + text + CSV[start + length :])
    try:
        points = read_xy(path, "mm")
    except ValueError as error:
        message = str(error)
    else:
        assert len(points) >= 3
        return
    # Python's own ValueErrors would give no remedy.
    assert message.endswith(".")
