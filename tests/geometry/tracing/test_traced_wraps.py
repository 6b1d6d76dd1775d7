"""Wraps that are written as points and read back, against the wraps that they came from."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, example_names, load_example
from scrollmesh.case.model.dimensions import Kidney, PointMachine, Port
from scrollmesh.geometry.checks.machine import build_scroll
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.tracing.machine import trace_machine
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.tips import draw_wrap

PORT = Port(1e-3, 0.02)


@cache
def original(name="air-expander", *overrides):
    case = load_example(name, [*overrides, "port.diameter=1 mm"])
    return build_scroll(case.machine, case.port)


def table(points, noise=0.0, seed=0):
    scatter = np.random.default_rng(seed).normal(0, noise, (len(points), 2)) @ [1, 1j]
    return tuple(np.round(points + scatter, 6).tolist())


def machine(scroll, points, mate=None):
    return PointMachine(points, scroll.machine.height, scroll.machine.flank_gap, 0.0, mate)


def assert_same(found, scroll, curvature=0.01):
    assert found.displacement == pytest.approx(scroll.displacement, rel=5e-4)
    assert found.volume_ratio == pytest.approx(scroll.volume_ratio, rel=5e-3)
    assert found.machine.orbit_radius == pytest.approx(scroll.machine.orbit_radius, abs=1e-6)
    wrap, true = found.wrap, scroll.wrap
    turn = wrap.end_angle - true.end_angle
    assert wrap.last_seal - turn == pytest.approx(true.last_seal, abs=0.01)
    headings = np.linspace(wrap.last_seal, wrap.end_angle, 300)
    sums = wrap.inner.point(headings) + wrap.outer.point(headings - math.pi)
    assert np.abs(sums + 1j * found.machine.channel_width * np.exp(1j * headings)).max() < (
        1e-11 if found.mate is None else 1e-6
    )
    # No spikes: every piece's radii are ones that the true flank has nearby.
    for flank, exact in ((wrap.inner, true.inner), (wrap.outer, true.outer)):
        for at in (flank.headings, flank.headings[1:] - 1e-9):
            near = exact.radius(
                np.maximum(at - turn + np.array([[-0.1], [0], [0.1]]), exact.start_heading)
            )
            slack = curvature * exact.radius(true.end_angle)
            assert np.all(flank.radius(at) > near.min(axis=0) - slack)
            assert np.all(flank.radius(at) < near.max(axis=0) + slack)


@pytest.mark.parametrize("name", example_names())
def test_examples_at_a_micrometre(name):
    scroll = original(name)
    mate = scroll.mate and table(scroll.mate.outline(0.03))
    found = build_scroll(machine(scroll, table(scroll.wrap.outline(0.03)), mate), PORT)
    assert_same(found, scroll)
    assert found.wrap.end_angle == pytest.approx(scroll.wrap.end_angle, abs=1e-3)
    assert found.wrap.inner.lengths[0] == pytest.approx(scroll.wrap.inner.lengths[0], abs=1e-5)
    assert found.port_centre == pytest.approx(scroll.wrap.concave_centre, abs=5e-6)


@pytest.mark.parametrize("change", ["machine.profile=triangle", "machine.end_thickness=3 mm"])
def test_other_profiles(change):
    scroll = original("air-expander", change, "machine.end_angle=680 deg")
    assert_same(build_scroll(machine(scroll, table(scroll.wrap.outline(0.04))), PORT), scroll)


@settings(max_examples=3, phases=[Phase.generate])
@given(st.integers(1, 10**6), st.sampled_from(["sanden-compressor", "karagiorgis-expander"]))
def test_as_a_measuring_machine_writes_it(seed, name):
    scroll, pick = original(name), np.random.default_rng(seed)
    wrap = scroll.wrap
    outer = wrap.outer.polyline(wrap.end_angle - pick.choice([0, pick.uniform(0, 3)]), 0.004)
    points = np.append(outer[::-1], wrap.inner.polyline(wrap.end_angle, 0.004))
    # Uneven, and with repeats.
    points = points[np.r_[0, np.sort(pick.integers(len(points), size=900)), -1]]
    points = np.append(points, np.linspace(points[-1], points[0], pick.choice([0, 9])))
    shift, is_mirrored = complex(*pick.uniform(-0.5, 0.5, 2)), bool(pick.integers(2))
    points = points * np.exp(1j * pick.uniform(0, 7))
    points = shift + (np.conj(points) if is_mirrored else points)
    points = np.roll(points, pick.integers(len(points)))[:: pick.choice([1, -1])]
    drawn = machine(scroll, table(points, 3e-6, seed))
    assert_same(build_scroll(drawn, PORT), scroll)
    report = trace_machine(drawn).report
    assert complex(*report.shift) == pytest.approx(shift, abs=2e-6)
    assert report.mirrored == is_mirrored
    assert report.rms_residual == pytest.approx(3e-6, rel=0.15)


def test_a_round_end_cap_is_not_flank():
    scroll = original()
    points = scroll.wrap.outline(0.03)
    middle = (points[0] + points[-1]) / 2
    cap = middle + (points[-1] - middle) * np.exp(-1j * np.linspace(0, math.pi, 80))
    assert_same(build_scroll(machine(scroll, table(np.append(points, cap))), PORT), scroll)


def test_a_flat_between_two_corners_of_the_nose():
    scroll = original("sanden-compressor")
    heading = scroll.wrap.outer.start_heading + 1
    cutter = np.array([-3 + 0.8j, 3 + 0.8j, 3 - 1j, -3 - 1j]) * 1e-3 * np.exp(1j * heading)
    solid = to_shapely(scroll.wrap.outline(0.03))
    solid = solid.difference(to_shapely(scroll.wrap.outer.point(heading) + cutter))
    corners = shapely.get_coordinates(solid.exterior) @ [1, 1j]
    with pytest.raises(InputError, match=r"straight or curved.* [78]\d\d.\d um"):
        build_scroll(machine(scroll, table(corners)), PORT)
    middles = (corners[1:] + corners[:-1]) / 2
    flat = int(np.abs(middles - scroll.wrap.outer.point(heading)).argmin())
    points = np.insert(corners, flat + 1, np.linspace(*corners[flat : flat + 2], 15))
    cut = build_scroll(machine(scroll, table(points)), PORT)
    assert cut.volume_ratio == pytest.approx(scroll.volume_ratio, rel=5e-3)
    found = cut.wrap.outline(0.01)
    tip = found[np.abs(found) < 0.012]
    assert shapely.distance(shapely.points(tip.real, tip.imag), solid.exterior).max() < 5e-6


def test_a_short_outer_flank_shortens_the_wrap():
    scroll = original()
    wrap = scroll.wrap
    outer = wrap.outer.polyline(wrap.end_angle - math.pi - 0.5, 0.03)
    points = table(np.append(outer[::-1], wrap.inner.polyline(wrap.end_angle, 0.03)))
    report = trace_machine(machine(scroll, points)).report
    assert (report.end_angle, report.unused_angle) == pytest.approx(
        (wrap.end_angle - 0.5, 0.5), abs=1e-3
    )


def test_the_port_is_in_the_frame_of_the_table():
    scroll = original()
    drawn = machine(scroll, table(0.1 + 0.2j + np.conj(scroll.wrap.outline(0.03))))
    centre, kidney = scroll.wrap.concave_centre, Kidney(2e-3, 2.0, 2.5)
    ours = replace(scroll, port=Port(2e-3, 0.02, kidney=kidney, tilt=0.3, tilt_direction=1.0))
    theirs = replace(ours.port, kidney=replace(kidney, direction=-2.5), tilt_direction=-1.0)
    outline = tuple(0.1 + 0.2j + np.conj(ours.port_outline))
    for port in (
        replace(theirs, centre=(0.1 + centre.real, 0.2 - centre.imag)),
        replace(theirs, diameter=None, kidney=None, outline=outline),
    ):
        found = build_scroll(drawn, port)
        assert found.port_centre == pytest.approx(ours.port_centre, abs=1e-6)
        assert found.port_area == pytest.approx(ours.port_area)
        assert found.pipe_lean == pytest.approx(ours.pipe_lean)


def test_a_mate_in_a_frame_of_its_own_is_used():
    scroll = original()
    points = table(scroll.wrap.outline(0.03))
    # Thicker by 4 µm, so the pair's channel is narrower by half of that.
    thicker = original("air-expander", "machine.thickness=4.084 mm").wrap.outline(0.04)
    pair = machine(scroll, points, table(0.05 + np.conj(thicker * np.exp(2j))))
    report = trace_machine(pair).report
    assert 1e-6 < report.mate_difference < 6e-6
    assert scroll.machine.channel_width - report.channel_width == pytest.approx(1.7e-6, abs=5e-7)


def with_mate(change):
    scroll, mate = original(), original("air-expander", change)
    return machine(scroll, table(scroll.wrap.outline(0.03)), table(mate.wrap.outline(0.05)))


def test_a_shorter_mate():
    found = build_scroll(with_mate("machine.end_angle=980 deg"), PORT)
    lengths = math.degrees(found.fixed.end_angle - found.orbiting.end_angle)
    assert lengths == pytest.approx(10, abs=0.05)
    assert found.machine.orbit_radius == pytest.approx(original().machine.orbit_radius, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("machine.thickness=4.3 mm", r"would touch: the \w+ wrap's nose cuts .* near \("),
        ("machine.base_radius=3.3 mm", r"mating_points: the wraps do not seal .* at \("),
    ],
)
def test_a_mate_that_is_no_conjugate(change, words):
    with pytest.raises(InputError, match=words):
        build_scroll(with_mate(change), PORT)


def with_stray(points):
    points = points.copy()
    points[len(points) * 9 // 10] *= 1.01
    return points


def with_own_pitch(wrap):
    """The outer flank opens 1 % faster than the inner one."""
    pieces = np.column_stack([wrap.outer.headings, 1.01 * wrap.outer.bases, wrap.outer.radii])
    return replace(wrap, outer=Flank.from_pieces(wrap.outer.origin, 0.0, pieces)).outline(0.05)


def with_fat_tip(_):
    case = load_example("sharp-tip-compressor", ["machine.tip.convex_radius=4 mm"])
    return draw_wrap(case.machine).outline(0.05)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (with_own_pitch, r"does not seal .* out by \d+.\d um at \("),
        (with_fat_tip, r"collide at their noses, by \d+.\d um at \("),
        (lambda wrap: with_stray(wrap.outline(0.05)), r"misses the points|neither flank"),
        (lambda wrap: wrap.inner.polyline(wrap.end_angle, 0.05), "not two flanks"),
        (lambda wrap: replace(wrap, end_angle=9.5).outline(0.05), "too short.* 86 deg more"),
        (lambda wrap: np.random.default_rng(0).permutation(wrap.outline(0.05)), "in order"),
        (lambda wrap: 0.03 * np.exp(1j * np.linspace(0, 6.2, 200)), "not a wrap"),
        (lambda wrap: np.linspace(0, 0.1 + 0.1j, 200), "in order"),
        (lambda wrap: wrap.outline(1.0), "too few"),
    ],
)
def test_refusals(spoil, words):
    scroll = original()
    with pytest.raises(InputError, match=f"^machine.points: .*({words})"):
        build_scroll(machine(scroll, table(spoil(scroll.wrap))), PORT)
