from contextlib import suppress
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh.case import case_from_toml, case_to_toml, example_text, load_case, load_example
from scrollmesh.case.schema.case_keys import CASE
from scrollmesh.errors import InputError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

TEXT = example_text("karagiorgis-expander")
KEYS = [".".join((*path, key)) for path, table in CASE.walk() for key in table.keys]
PIECES = "mm m k deg degC C F K ° µ rpm Hz s bar g Pa J nan inf e % / * ** ^ - ( ) . , 1 2 0"

numbers = st.floats() | st.integers()
units = st.lists(st.sampled_from([*PIECES.split(), " "]), max_size=5).map("".join)
quantities = st.builds("{} {}".format, numbers, units)
values = st.recursive(
    quantities | numbers | st.text() | st.booleans() | st.dates() | st.none(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=4,
)


def check(overrides=(), text=TEXT):
    """Either one line of error, or a case that survives being written."""
    try:
        case = case_from_toml(text, overrides)
    except InputError as error:
        message = str(error)
    else:
        message = ""
        assert case_from_toml(case_to_toml(case)) == case
    assert "\n" not in message
    assert len(message) < 400


@seeded
@given(st.sampled_from(KEYS) | st.text(), values)
def test_any_value(key, value):
    check({key: value})


@seeded
@given(st.sampled_from(KEYS), quantities | st.text())
def test_any_override(key, text):
    check([f"{key}={text}"])


@seeded
@given(st.integers(0, len(TEXT)), st.integers(0, 40), st.text(max_size=5) | units)
def test_any_edit(start, length, text):
    check(text=TEXT[:start] + text + TEXT[start + length :])


@seeded
@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", TEXT.encode()]), st.binary())
def test_any_bytes(tmp_path_factory, head, tail):
    path = tmp_path_factory.getbasetemp() / "any-bytes.toml"
    path.write_bytes(head + tail)
    with suppress(InputError):
        load_case(path)


@seeded
@given(st.floats(1e-9, 1), st.floats(1e-3, 1e3), st.floats(1, 2e3), st.floats(1, 4e5))
def test_any_floats_round_trip(length, angle, temperature, pressure):
    case = load_example("air-expander")
    case = replace(
        case,
        machine=replace(case.machine, height=length, flank_gap=length, end_angle=angle),
        port=replace(case.port, centre=(-length, 0.0)),
        operation=replace(
            case.operation, speed=angle, inlet_temperature=temperature, outlet_pressure=pressure
        ),
        chamber=replace(case.chamber, fixed_port_area=length, port_coefficient=length),
    )
    assert case_from_toml(case_to_toml(case)) == case
