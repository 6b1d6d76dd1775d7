"""Any table of x and y gives its own points, or one line of our error."""

import cmath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, load_example

HEADERS = [[], ["x", "y"], ["x [mm]", "y [mm]"], ["#", "y", "x", "z"], ["x (µm)", "y [K]"]]
CELLS = ["1", "-2.5", "2,5", "1.000,5", "1e999", "1e-999", "9" * 400, "", "nan", "#N/A", '"', "mm"]
cells = st.sampled_from(CELLS[:2]) | st.sampled_from(CELLS) | st.text(max_size=3)
delimiters = st.sampled_from([",", ", ", ";", "\t", "|", " "])
numbers = st.decimals(-99, 99, places=2)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Gives the points, or None if they are refused as they should be."""
    path = tmp_path_factory.mktemp("points") / "p.csv"

    def read(data):
        path.write_bytes(data)
        try:
            case = load_example("air-expander", {"port.outline": {"file": path, "unit": "mm"}})
        except InputError as error:
            message = str(error)
        else:
            assert all(map(cmath.isfinite, case.port.outline))
            return case.port.outline
        assert "port.outline: " in message
        assert "\n" not in message
        # Python's own ValueErrors would give no remedy.
        assert message.endswith((".", "?"))
        return None

    return read


def table(rows, delimiter):
    return "\n".join(map(delimiter.join, rows)).encode()


@settings(max_examples=150)
@given(
    st.sampled_from(HEADERS),
    st.lists(st.lists(cells, min_size=2, max_size=4), min_size=3, max_size=6),
    delimiters,
)
def test_any_table(read, header, rows, delimiter):
    read(table([header, *rows], delimiter))


@given(st.sampled_from([b"", b"\xff\xfe", b"x,y\n1,2\n3,5\n4,1\n"]), st.binary())
def test_any_bytes(read, head, tail):
    read(head + tail)


@settings(max_examples=150)
@given(
    st.sampled_from(HEADERS[:3]),
    st.lists(st.tuples(numbers, numbers), min_size=3, max_size=6),
    delimiters,
    st.sampled_from(".,"),
)
def test_points_are_read_right_or_refused(read, header, points, delimiter, mark):
    rows = [[f"{n.normalize():f}".replace(".", mark) for n in point] for point in points]
    found = read(table([header, *rows], delimiter))
    if found is not None or mark == ".":
        assert found == tuple(complex(float(x / 1000), float(y / 1000)) for x, y in points)
