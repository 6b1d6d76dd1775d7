"""Tables of operating points as text, as people and spreadsheets save them."""

import pytest
from two_points import BODY, CSV, EXPECTED, GERMAN, HEADER, content

from scrollmesh import InputError
from scrollmesh.case.dotted_keys import single_keys
from scrollmesh.case.operating_points.layout import LAYOUT
from scrollmesh.case.operating_points.table import load_points
from scrollmesh.case.spreadsheets.layout import read_heading
from scrollmesh.case.spreadsheets.sheets import MAX_ROWS

SAME = {
    "plain": CSV,
    "mark": CSV.encode("utf-8-sig"),
    "utf-16 tabs": CSV.replace(",", "\t").encode("utf-16"),
    "windows": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "sep": "sep=;\n" + GERMAN,
    "tabs and commas": GERMAN.replace(";", "\t"),
    "quoted commas": "\n".join('"' + '","'.join(r.split(";")) + '"' for r in GERMAN.split("\n")),
    "spaces": CSV.replace(",,", ",n/a,").replace(",", "  "),
    "bars": "".join(f"|{r}|\n" for r in f"{HEADER}\n---,---\n{BODY}".replace(",", "|").split("\n")),
    "upper": CSV.upper(),
    "title case": CSV.replace("°C", "deg c").title(),
    "full width": CSV.replace("2998.9", "２９９８．９"),
    "17 digits": CSV.replace("400.13", f"{400.13:.19g}").replace("19.564", f"{19.564:.19g}"),
    "lower": CSV.lower(),
    "titles": 'Speed, torque; and more\n"Rig 2, 2021\n\n' + CSV,
    "empty": ",,,\n" + "".join(f",{line},,\n\n" for line in CSV.splitlines()),
    "trailing commas": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "comments": f"# speed, torque\n{HEADER}\n# speed in rpm\n{BODY}# end",
    "numpy": "# " + CSV,
    "hash": CSV.replace("point", "#"),
    "joined": f"Rig\n{HEADER}\n" + BODY.replace("\n2", f"\nRig\n{HEADER}\n2"),
    "notes": CSV + "\nNote: measured in 2021, 5 runs each\nSource: our rig",
    "grouped": CSV.replace("2998.9", '"2,998.9"').replace("1601.0", '"1,601"'),
    "grouped by points": GERMAN.replace("2998", "2.998").replace("1601,0", "1.601"),
    "grouped by spaces": GERMAN.replace("2998", "2\u202f998"),
    "wrapped header": CSV.replace("speed [rpm]", '"speed\n[rpm]"'),
    "units row": "No.,Speed,p_in,T_in,m_dot,Torque\n-,rpm,(kPa),[degC],g/s,N·m\n" + BODY,
    "unit forms": "id,rpm,Suction Pressure / kPa,T_su in °C,MassFlowRate_g_s,torque (N m)\n" + BODY,
    "cell units": "run;speed;p_in;T_in;mass flow;torque\n"
    "1;2998,9 rpm;4,0013 bar;336,05 K;19,564g/s;0,5473 Nm\n"
    "2;1601 rpm;1,0325 MPa;72,85°C;#N/A;1,3327 Nm",
}


@pytest.mark.parametrize("name", SAME)
def test_every_way_of_saving_gives_the_same_bits(load, name):
    table = load(SAME[name])
    assert content(table) == EXPECTED
    assert table.warnings == ()


def test_no_way_of_saving_is_another_one_again():
    """A replacement that found nothing to replace would leave the plain table."""
    assert len(set(SAME.values())) == len(SAME)


def test_rows_count_the_lines_of_the_file(load):
    table = load('sep=,\nRig\n\nspeed [rpm],name\n1,"a\nb"\n\n2,c')
    assert [(point.row, point.label) for point in table.points] == [(5, "a b"), (8, "c")]


def test_every_key_can_be_a_column():
    for key in single_keys():
        assert read_heading(key, LAYOUT).meanings == (key,)
        assert read_heading(key.upper().replace("_", " ") + " [-]", LAYOUT).meanings == (key,)


def test_settings_of_each_type_and_out_of_range(load):
    (point,) = load(
        "fluid,Mode,mesh.along,wall temperature [K],tip_gap_um,speed [rpm]\n"
        "R245fa,Expander,3,300,-5,0"
    ).points
    assert point.values == {
        "operation.fluid": "R245fa",
        "operation.mode": "expander",
        "mesh.along": 3,
        "chamber.wall_temperature": 300,
        "machine.tip_gap": -5e-6,
        "operation.speed": 0,
    }


def test_each_row_has_a_temperature_or_a_quality(load):
    table = load("T_in [K],inlet_quality [%]\n300,\n,95")
    assert [point.values for point in table.points] == [
        {"operation.inlet_temperature": 300},
        {"operation.inlet_quality": 0.95},
    ]


def test_a_map_reads_back(load):
    table = load(
        "row,speed [rpm],torque [N m],pressure_ratio [-],indicated_power [W],error,warnings\n"
        '2,3000,1.5,2.5,400,,\n3,0,,,,"speed: 0, out of range",total loss'
    )
    assert [point.measured for point in table.points] == [{"torque": 1.5}, {}]
    assert table.warnings == ()


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("point,speed [rpm]\n#1,10\n#2,20", ["#1", "#2"]),
        ("point,speed [rpm]\nmin,10\nrated,20\nmax,30", ["min", "rated", "max"]),
        ('id,speed [rpm],note\na,10,"\nb,20,"\nc,30,x', ["a", "b", "c"]),
        ("speed [rpm],p_in [bar]\n10,1\n30,3\n20,2\n20,2", [""] * 4),
        ("fluid,torque [Nm]\nR134a,-\nAir,1", [""] * 2),
        ("id,rpm\nSD-1,10\nSD-2,20", ["SD-1", "SD-2"]),
        ("Air\nfluid\nR134a\nAir", [""] * 2),
    ],
)
def test_no_point_is_lost(load, text, labels):
    assert [point.label for point in load(text).points] == labels


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CSV + "Mean,2300,716,67,19,0.9\nMax,2998,1032,72,19,1", "rows 4 (Mean) and 5 (Max)"),
        (CSV + "#3,2300,716,67,19,0.9", "row 4 (#3): commented out"),
        (CSV + "P3,,,,,", "row 4 (P3)"),
        ("Fluid: R245fa\n" + CSV, "row 1 is above the header"),
        ("rpm,rpm_std,oil pressure [bar]\n1,2,3\n4,5,6", '"rpm_std" and "oil pressure [bar]"'),
        ("rpm,shaft_power\n1,2\n3,4", "read in W"),
        ("rpm;torque [Nm]\n3.000;0,5\n2.000;1", '"3.000" in row 2 is read as 3000'),
    ],
)
def test_what_is_left_out_or_assumed_is_told(load, text, words):
    table = load(text)
    assert len(table.points) == 2
    (warning,) = table.warnings
    assert words in warning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no header"),
        (HEADER, "row 1: no points"),
        ("torque [Nm]\n1", "no column sets"),
        ("sped [rpm]\n1", "row 1.*Did you mean operation.speed"),
        (CSV.replace("pressure", "presure"), "row 1.*Did you mean operation.inlet_pressure"),
        ("rpm,p1 [bar]\n1,2", "p1.*looks like a duty"),
        ("rpm,p1\n-,bar\n1,2", "p1.*looks like a duty"),
        ("rpm,pressure in kPa\n1,2", "looks like a duty"),
        ("rpm,pressure_ratio\n1,2", "looks like a duty"),
        ("rpm,subcooling [K]\n1,2", "looks like a duty"),
        ("rpm,tip_gap_tenths\n1,2", "looks like a duty"),
        ("Drehzahl [1/min],p_in [bar]\n1,2", "looks like a duty"),
        ("rpm,temperature [K]\n1,300", "could be"),
        ("rpm,diameter [mm]\n1,3", "port.diameter or housing.diameter"),
        ("rpm,speed [Hz]\n1,2", "both give operation.speed"),
        ("speed\n3000", "row 2.*without a unit"),
        ("p_in\n400", "row 2.*unlikely"),
        ("p_in [barg]\n4", "row 2.*gauge"),
        ("p_in [barg]\n4 bar", "row 2.*not in the column's unit"),
        ("p_in [bar]\nkPa\n4", "row 2.*another unit"),
        ("rpm,T_out [C]\n1,-999", "row 2.*0 K"),
        ("rpm,torque [Nm]\n-,m\n1,2", "row 2.*another unit"),
        ("along\n1.5", "row 2.*whole number"),
        (CSV.replace("1601.0", ""), "row 3.*speed.*no value"),
        (CSV + "3,,,,,", "row 4.*no value"),
        (CSV.replace("1.3327", "#DIV/0!"), "row 3.*not a number"),
        ("rpm\n3000\n3OOO", "row 3"),
        ("rpm,point\n3000,a\n#REF!,b", "row 3"),
        ("T_in [K],inlet_quality\n300,1", "row 2 gives both"),
        ("T_in [K],inlet_quality,rpm\n,,1", "row 2 gives neither"),
        ("rpm;p_in [bar]\n3,000;4", "row 2.*3 or 3000"),
        ("rpm\tp_in [bar]\n3.000\t4", "row 2.*3 or 3000"),
        ('rpm,p_in [bar]\n"3,000",4', "row 2.*3 or 3000"),
        ("rpm;p_in [bar]\n1,5;4\n2.5;4", "row 3.*point.*row 2.*comma"),
        ("rpm;p_in [bar]\n10;4,5\n10;4.125", "row 3.*4.125 or 4125"),
        (GERMAN.replace(";", ","), "row 2 has 11 cells.*semicolons"),
        ("rpm,p_in [bar],torque [Nm]\n10,4,\n10,4,5,", "row 3 has 4 cells"),
        (CSV.replace(",,", ","), "row 3 has only 5"),
        (CSV.replace("\n2", "\nMean,1,2,3,4,5\n2"), "row 3.*summary"),
        ("rpm,torque [Nm]\n10,1\n20,2\n40,2\n23.3,1.67", "row 5 is the mean"),
        ("id,rpm,p_in [bar]\na,10,1\nb,20,2\nc,40,2\n,70,5", "row 5 is the total"),
        (CSV + "rpm,p_in [bar]\n1,2", "row 4 starts a second table"),
        ("# rpm,p_in [bar]\n1,2\n# speed [Hz],p_in [bar]\n1,2", "row 3 starts a second table"),
        (CSV + "run 3 failed,n/a,n/a,n/a,,", "row 4.*no value"),
        (BODY + CSV, "row 1.*above the header"),
        (b"\xd0\xcf\x11\xe0....", r"\.xls workbook.*save it as \.xlsx"),
        (b"PK\x03\x04....", "damaged"),
    ],
)
def test_doubt_is_an_error_that_names_the_cause(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_paths_that_hold_no_table(folder):
    for path in (folder, folder / "absent.xlsx", "a\0b"):
        with pytest.raises(InputError):
            load_points(path)


def test_too_many_rows(load):
    with pytest.raises(InputError, match="100,000 rows"):
        load("rpm\n" + "1\n" * 2 * MAX_ROWS)
