import math
import re

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, describe_geometry, load_example
from scrollmesh.case.model.dimensions import Machine, Port, Tip
from scrollmesh.geometry.checks.machine import build_scroll


def describe(name, overrides):
    return describe_geometry(load_example(name, overrides), angles=np.zeros(1))


@pytest.mark.parametrize(
    ("name", "key", "value", "cause"),
    [
        ("air-expander", "port.diameter", "12 mm", "cuts the fixed wrap"),
        ("sanden-compressor", "port.diameter", "14 mm", "cuts the fixed wrap"),
        ("air-expander", "machine.end_angle", "500 deg", "too short"),
        ("sharp-tip-compressor", "machine.tip.convex_radius", "4 mm", "collide"),
        ("sanden-compressor", "machine.tip.convex_radius", "5 mm", "collide"),
        ("thin-wall-compressor", "machine.outer_start_angle", "0.1 rad", "collide"),
    ],
)
def test_the_suggested_value_is_the_limit(name, key, value, cause):
    small_port = {} if key == "port.diameter" else {"port.diameter": "1 mm"}
    with pytest.raises(InputError, match=cause) as refusal:
        describe(name, {**small_port, key: value})
    assert key in str(refusal.value)
    side, number, unit = re.search(r"at (most|least) ([\d.]+) (\w+)", str(refusal.value)).groups()
    describe(name, {**small_port, key: f"{number} {unit}"})
    beyond = float(number) * (1.002 if side == "most" else 0.998)
    with pytest.raises(InputError):
        describe(name, {**small_port, key: f"{beyond} {unit}"})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("machine.thickness", "8 mm", "collide.*at most 7.3955 mm"),
        ("machine.flank_gap", "4 mm", "at most 3.3655 mm"),
        ("port.centre", ["2 mm", "3 mm"], "inside the fixed wrap"),
        ("port.centre", ["70 mm", "0 mm"], "never opens"),
    ],
)
def test_other_refusals(key, value, message):
    with pytest.raises(InputError, match=message):
        describe("air-expander", {key: value})


@settings(max_examples=15)
@given(
    thickness=st.floats(0.3, 1.9),
    start=st.floats(0.3, 2.5),
    early=st.floats(-0.5, 1.0),
    convex=st.floats(0, 1),
)
def test_accepted_wraps_never_overlap(thickness, start, early, convex):
    tip = Tip("two-arc", start + math.pi - early, convex * 3e-3)
    machine = Machine(3e-3, thickness * 3e-3, 0.02, start, 16.0, 20e-6, tip=tip)
    try:
        scroll, refusal = build_scroll(machine, Port(1e-3, 0.02)), ""
    except InputError as error:
        refusal = str(error)
    assert not refusal or "machine.tip" in refusal
    # Only accepted wraps count as examples, so the test fails if there are none.
    assume(not refusal)
    outline = scroll.wrap.outline(0.02)
    solids = [outline, *(scroll.offset(a) - outline for a in np.linspace(0, math.tau, 48))]
    fixed, *orbiting = (shapely.Polygon(np.column_stack([s.real, s.imag])) for s in solids)
    assert fixed.is_valid
    assert shapely.area(shapely.intersection(fixed, orbiting)).max() < 1e-10
