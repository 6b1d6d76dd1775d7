"""Any table of operating points gives a result, or one line of our error."""

import math
import re

from hypothesis import given, settings
from hypothesis import strategies as st
from two_points import CSV, GERMAN, HEADER, ROWS

from scrollmesh import InputError


def result_or_refusal(load, data):
    try:
        table = load(data)
    except InputError as error:
        message = str(error)
    else:
        assert table.points
        for point in table.points:
            assert point.values
            assert all(map(math.isfinite, point.measured.values()))
        return
    # Python's own ValueErrors would give no remedy.
    assert message.endswith((".", "?"))


NAMES = [*HEADER.split(","), "fluid", "along", "inlet_quality", "mode", "#", "x", ""]
CELLS = ["1", "2.5", "2,5", "3,000", "1.000", "1e999", "-0", "4 bar", "5%", "", "-", "n/a", "Mean"]
CELLS += ["#1", '"', "rpm", "[K]", ".", "1e-999", "9" * 70, "max", "a note"]
cells = st.sampled_from(CELLS) | st.sampled_from(CELLS[:2]) | st.text(max_size=4)


@settings(max_examples=300)
@given(st.data(), st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
def test_any_table_gives_a_result_or_our_error(load, data, names):
    row = st.lists(cells, min_size=len(names), max_size=len(names)) | st.lists(cells, max_size=5)
    rows = [names, *data.draw(st.lists(row, max_size=5))]
    result_or_refusal(load, "\n".join(map(data.draw(st.sampled_from(",;\t| ")).join, rows)))


@settings(max_examples=150)
@given(st.integers(0, 2), st.integers(0, 9999), st.integers(0, 9), st.binary(max_size=6))
def test_any_damage_gives_a_result_or_our_error(load, workbook, which, place, cut, patch):
    data = workbook(ROWS) if which == 2 else (CSV, GERMAN)[which].encode()
    place %= len(data)
    result_or_refusal(load, data[:place] + patch + data[place + cut :])


@given(
    st.lists(st.decimals("0.001", "99999", places=3), min_size=1, max_size=4),
    st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
    st.sampled_from(";\t"),
)
def test_a_number_is_read_right_or_refused(load, numbers, marks, delimiter):
    local = str.maketrans({".": marks[0], ",": marks[1:]})
    lines = [f"a{delimiter}" + f"{number.normalize():,f}".translate(local) for number in numbers]
    try:
        table = load("\n".join([f"id{delimiter}speed [rad/s]", *lines]))
    except InputError as error:
        message = str(error)
    else:
        assert [p.values["operation.speed"] for p in table.points] == list(map(float, numbers))
        return
    assert "could be" in message
    # Only a number such as 3.000 or 3,000 leaves any doubt.
    assert any(re.fullmatch(r"a.[1-9]\d{0,2}[.,]\d{3}", line) for line in lines)
