"""--column, `columns=` and a case file's `columns` settle what the reader cannot tell."""

import math

import pytest

from scrollmesh import InputError, load_example, load_points, read_displacements
from scrollmesh.stress.node_tables import read_nodes

PRESSURE = "operation.inlet_pressure"


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return file


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("p1 [bar]\n4", {"p1": "inlet_pressure"}),
        ("p1 [bar]\n4", {"p1 [bar]": "operation.inlet_pressure"}),
        ("p1\n4", {"p1": "inlet_pressure [bar]"}),
        ("p1_bar\n4", {"p1_bar": "p_in"}),
        ("p1\nkPa\n400", {"p1": "inlet_pressure"}),
        ("p1 (sensor 2)\n4", {"p1": "inlet_pressure [bar]"}),
        (
            "Rig 2\n\nDruck  ein;Druck aus\n4,0;1,0",
            {"Druck ein": "p_in_bar", "Druck aus": "ignore"},
        ),
        ("p_in [bar],p1 [bar]\n3,4", {"p1": "inlet_pressure", "p_in": "ignore"}),
        ("p,P\nbar,W\n4,900", {"p": "inlet_pressure", "P": "ignore"}),
    ],
)
def test_a_named_column_is_read_as_its_key(file, text, columns):
    table = load_points(file(text), columns=columns)
    assert [point.values for point in table.points] == [{PRESSURE: 4e5}]
    assert (table.warnings, table.doubts) == ((), {})


def test_labels_and_measurements_can_be_named(file):
    path = file("Versuch,n,temperature [K],power [kW]\nA,3000,350,2")
    columns = {"Versuch": "point", "n": "rpm", "temperature": "T_out", "power": "shaft_power"}
    (point,) = load_points(path, columns=columns).points
    assert (point.label, point.values) == ("A", {"operation.speed": 3000 * math.pi / 30})
    assert point.measured == {"outlet_temperature": 350, "shaft_power": 2000}


def test_one_letter_at_a_names_end_is_not_taken_for_its_unit(file):
    table = load_points(file("rpm,T_c\n3000,350"), columns={"T_c": "outlet_temperature"})
    assert table.points[0].measured == {"outlet_temperature": 350}
    assert "has no unit" in table.warnings[0]


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("rpm,p1 [bar]\n1,4", {"p2": "p_in"}, 'p2=p_in" names no column.*"rpm" or "p1 .bar."'),
        ("p1 [bar],a\n4,1", {"P1": "p_in"}, 'names no column.*"p1 .bar." or "a"'),
        ("p1 [bar]\n4", {"p1": "inlet_presure"}, "not a key. Did you mean inlet_pressure"),
        ("t\n300", {"t": "temperature"}, "could be .* Write one in full"),
        ("p1 [kPa]\n4", {"p1": "p_in [bar]"}, 'not in "bar"'),
        ("p1_kPa\n4", {"p1_kPa": "p_in [bar]"}, 'not in "bar"'),
        ("p1 [barg]\n4", {"p1": "p_in [bar]"}, 'not in "bar"'),
        ("p1\nkPa\n4", {"p1": "p_in [bar]"}, "row 2.*another unit"),
        ("p1\n4", {"p1": "p_in [kg]"}, "not a unit for a pressure"),
        ("p_in [bar],p1 [bar]\n3,4", {"p1": "p_in"}, "both give"),
        ("p1 [bar]\n4", ["p1=p_in"], "a key for each heading"),
    ],
)
def test_a_wrong_choice_is_refused(file, text, columns, words):
    with pytest.raises(InputError, match=words):
        load_points(file(text), columns=columns)


@pytest.mark.parametrize(
    ("header", "option"),
    [
        ("rpm,p1 [bar]", "p1 [bar]=KEY"),
        ("rpm,inlet_presure [bar]", f"inlet_presure [bar]={PRESSURE}"),
        ("rpm,temperature [K]", "temperature [K]=KEY"),
        ("rpm,speed [Hz]", "speed [Hz]=ignore"),
        ("a,b", "NAME=KEY"),
    ],
)
def test_an_unknown_or_ambiguous_column_names_the_option(file, header, option):
    with pytest.raises(InputError) as error:
        load_points(file(f"{header}\n1,2"))
    assert f'--column "{option}"' in str(error.value)


def test_a_case_file_names_the_columns_of_points(file):
    path = file("east [mm],north [mm],x [mm]\n1,2,0\n3,5,0\n4,1,0")
    given = {"file": path, "columns": {"east": "x", "north": "y", "x": "ignore"}}
    case = load_example("air-expander", {"port.outline": given})
    assert case.port.outline == (0.001 + 0.002j, 0.003 + 0.005j, 0.004 + 0.001j)
    for wrong, words in (
        (given | {"columns": {"east": "z"}}, 'columns = {"east" = "z"}.* Use x, y or ignore'),
        (given | {"columns": {"west": "x"}}, "names no column"),
        (given | {"columns": {"east": "x", "north": "y"}}, 'columns = {"x .mm." = "ignore"}'),
        ({"xy": [[1, 2]] * 3, "unit": "mm", "columns": {}}, "only a table in a file"),
    ):
        with pytest.raises(InputError, match=f"port.outline: .*{words}"):
            load_example("air-expander", {"port.outline": wrong})


def test_a_case_file_names_the_columns_of_offsets(file):
    path = file("angle [deg],fixed_tip [um],concave,wear [um]\n0,1,2,7\n90,3,4,7")
    with pytest.raises(InputError, match=r'names no face. Give columns = {"concave" = "KEY"}'):
        load_example("air-expander", {"machine.offsets": path})
    named = ("concave=fixed_inner [um]", "wear=ignore")
    overrides = [f"machine.offsets={path}", *(f"machine.offsets.columns.{each}" for each in named)]
    offsets = load_example("air-expander", overrides).machine.offsets
    assert (offsets.fixed_tip, offsets.fixed_inner) == ((1e-6, 3e-6), (2e-6, 4e-6))


def test_the_columns_of_nodes_can_be_named(file):
    path = file("set,x [m],y [m],z [m],A,uy [m],uz [m]\n1,1,2,3,4,0,0\n2,1,2,3,5,0,0")
    with pytest.raises(InputError, match=r'no column for ux.*--column "NAME=ux"'):
        read_nodes(path, None)
    cases = read_nodes(path, None, {"A": "ux [um]", "set": "step"})
    assert [case.moves[0, 0] for case in cases] == [4e-6, 5e-6]
    with pytest.raises(InputError, match="frd file has no columns"):
        read_displacements(load_example("air-expander"), fixed="a.frd", columns={"A": "ux"})
