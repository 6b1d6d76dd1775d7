import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import load_example
from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.wall_temperatures import wall_temperature

# Each face falls by 2 K for each radian, from a level of its own.
LEVELS = {face: 400.0 + 20 * k for k, face in enumerate(WALL_FACES)}
WALLS = WallTemperatures((-10.0, 50.0), **{f: (t + 20, t - 100) for f, t in LEVELS.items()})


@pytest.fixture(scope="module", params=["air-expander", "asymmetric-compressor"])
def scroll(request):
    return case_scroll(load_example(request.param))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from(["fixed", "orbiting"]), st.floats(0, math.tau), st.floats(0, 1))
def test_a_point_takes_the_table_at_its_own_wrap_angle(scroll, owner, angle, share):
    wrap = getattr(scroll, owner)

    def found(surface, drawn):
        points = drawn if owner == "fixed" else scroll.offset(angle) - drawn
        return wall_temperature(scroll, WALLS, owner, surface, points, angle)

    def table(face, headings):
        return pytest.approx(LEVELS[f"{owner}_{face}"] - 2 * headings, abs=2e-3)

    for face in ("inner", "outer"):
        flank = getattr(wrap, face)
        headings = np.linspace(flank.start_heading + 0.05, wrap.end_angle, 97)
        assert found("flank", flank.point(headings)) == table(face, headings)
    headings = np.linspace(wrap.involute_seal + 1.5 * math.pi, wrap.end_angle, 97)
    inner = wrap.inner.point(headings)
    across_groove = inner + share * (wrap.outer.point(headings - math.tau) - inner)
    assert found("plate", across_groove) == table("plate", headings)
    across_tip = inner + share * (wrap.outer.point(headings) - inner)
    assert found("tip", across_tip) - 10 == table("inner", headings)
