"""Ports of any outline, against GEOS's clipping."""

import cmath
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, load_example
from scrollmesh.geometry.chambers.table import tabulate_chambers
from scrollmesh.geometry.checks.machine import build_scroll
from scrollmesh.geometry.polygons import polygon_overlap, to_shapely

ANGLES = np.array([0.3, 1.7, 3.3, 4.4, 5.9])
KIDNEY = {
    "port.diameter": "4 mm",
    "port.centre": None,
    "port.kidney": {"radius": "6 mm", "span": "100 deg", "direction": "150 deg"},
}
# Clockwise, not convex, with upright edges and a repeated point.
NOTCHED = [[-12, -5], [-12, 1], [-9, 1], [-9, -3], [-7, -3], [-7, 1], [-4, 1], [-4, -5], [-12, -5]]


def outline(points):
    return {"port.outline": {"unit": "mm", "xy": points}}


def build(overrides):
    case = load_example("sanden-compressor", overrides)
    return build_scroll(case.machine, case.port)


@pytest.mark.parametrize("overrides", [KIDNEY, outline(NOTCHED)])
def test_each_chamber_gets_its_part_of_the_port(overrides):
    scroll = build(overrides)
    port, wrap = to_shapely(scroll.port_outline), scroll.wrap
    assert port.exterior.is_ccw
    assert scroll.port_centre == pytest.approx(complex(*port.centroid.coords[0]))
    table = tabulate_chambers(scroll, ANGLES)
    for row, angle in enumerate(ANGLES):
        offset, cut = scroll.offset(angle), scroll.contact_headings(angle)[-1]
        wall = np.append(
            wrap.outer.polyline(cut - math.pi, 2e-3)[::-1], wrap.inner.polyline(cut, 2e-3)
        )
        centre = port.intersection(to_shapely(np.append(wall, offset - wall))).area
        left = port.difference(to_shapely(offset - wrap.outline(2e-3))).area
        assert table.centre_port_area[row] == pytest.approx(centre, abs=1e-3 * port.area)
        assert table.port_area[row] == pytest.approx(left, abs=1e-3 * port.area)
    assert table.port_area.min() < 0.9 * port.area


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.booleans())
def test_overlap_of_any_stars(seed, on_grid):
    pick = np.random.default_rng(seed)
    stars = pick.uniform(4, 9, (40, 12)) * np.exp(1j * np.arange(12) * math.tau / 12)
    stars += pick.uniform(-9, 9, (40, 1))
    # Whole numbers give shared corners and edges.
    first, *others = np.round(stars) if on_grid else stars
    expected = [to_shapely(first).intersection(to_shapely(other)).area for other in others]
    assert polygon_overlap(first, np.array(others)) == pytest.approx(expected, abs=1e-9)


def test_a_kidney_has_the_area_of_a_band_and_a_circle():
    scroll = build(KIDNEY)
    assert not scroll.port_is_round
    assert scroll.port_area == pytest.approx(24e-6 * math.radians(100) + math.pi * 4e-6, rel=1e-4)
    middle = scroll.port_centre - scroll.wrap.concave_centre
    assert cmath.phase(middle) == pytest.approx(math.radians(150))


def test_a_round_port_and_its_tilt():
    scroll = build({"port.tilt": "45 deg", "port.tilt_direction": "90 deg"})
    assert scroll.port_is_round
    assert to_shapely(scroll.port_outline).area == pytest.approx(scroll.port_area, rel=1e-4)
    assert scroll.pipe_lean == pytest.approx(1j)


def test_an_outline_may_follow_the_wall():
    wrap = build({}).wrap
    edge = np.round(1e3 * wrap.inner.point(np.linspace(2.8, 4.6, 60)), 3)
    scroll = build(outline([[z.real, z.imag] for z in edge]))
    assert shapely.distance(to_shapely(scroll.port_outline), to_shapely(wrap.outline())) < 1e-6


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (outline([[-9, -4], [-5, 0], [-5, -4], [-9, 0]]), r"crosses itself at \(-7.000, -2.000\)"),
        (outline([[-9, 0], [-17, -3], [-9, -4]]), r"cuts .* 1.1\d* mm deep at \(-17.000, -3.000\)"),
        (outline([[-9, 0], [-8, 0], [-7, 0]]), "no area"),
        (outline([[90, 0], [91, 0], [90, 1]]), "port.outline: .*never opens"),
        ({**outline(NOTCHED), "port.centre": [0, 0]}, "port.centre: .*Keep one"),
        ({**KIDNEY, "port.kidney.radius": "8 mm"}, "port.kidney cuts the fixed wrap"),
        ({**KIDNEY, "port.kidney.radius": "2 mm"}, "radius: .*above 2 mm"),
        ({**KIDNEY, "port.kidney.span": "330 deg"}, "span: .*at most 321 deg"),
        ({"port.diameter": None}, "port.diameter: missing"),
        ({"port.tilt": "46 deg"}, "at most 45 deg"),
    ],
)
def test_refusals(overrides, words):
    with pytest.raises(InputError, match=words):
        build(overrides)
