"""The same wrap gives the same machine, in whatever way it is drawn."""

import math
from contextlib import suppress
from dataclasses import replace

import drawn_wraps
import numpy as np
import pytest
from drawn_wraps import drawing, xy
from spoilt_wraps import PLAIN_DISPLACEMENT, PORT, plain_wrap

from scrollmesh import InputError, load_example, solve_chamber
from scrollmesh.case.model.dimensions import PointMachine
from scrollmesh.case.schema.point_key import PointTable
from scrollmesh.geometry.chambers.segments import segment_cuts
from scrollmesh.geometry.checks.machine import build_scroll, case_scroll
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.wrap import mean_wrap


def redrawn(name, changes, **files):
    """The example's case, with files in place of its dimensions."""
    kept = {key: value for key, value in changes.items() if not key.startswith("machine.")}
    return load_example(name, kept | {f"machine.{key}": str(path) for key, path in files.items()})


def centre_of(scroll):
    return complex(scroll.placement.drawn(scroll.port_centre))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("orc-expander", {"port.diameter": "6 mm", "machine.end_angle": "900 deg"}),
        ("injection-compressor", {"machine.end_angle": "1000 deg"}),
    ],
)
def test_one_spline_keeps_the_default_port(name, changes, tmp_path):
    true = case_scroll(load_example(name, changes))
    drawn_wraps.one_spline(true, tmp_path / "a.dxf")
    found = case_scroll(redrawn(name, changes, points=tmp_path / "a.dxf"))
    assert centre_of(found) == pytest.approx(true.port_centre, abs=5e-5)
    assert found.wrap.concave_radius == pytest.approx(true.wrap.concave_radius, abs=5e-5)
    assert found.wrap.convex_radius == pytest.approx(true.wrap.convex_radius, abs=5e-5)
    assert not [each for each in found.warnings if "guess" in each]


def test_a_nose_with_no_arc_says_that_the_port_is_a_guess():
    wrap = case_scroll(load_example("air-expander", ["machine.end_angle=810 deg"])).wrap
    points = wrap.outline(0.05)
    start = np.abs(points - wrap.inner.origin).argmin()
    turn = 0.05 * np.maximum(np.arange(len(points)) - start, 0)
    # A hollow in the concave arc.
    cut = 4e-4 * np.sin(np.pi * np.minimum(turn / 2, 1)) ** 2
    points -= cut * 1j * np.exp(1j * (wrap.inner.start_heading + turn))
    machine = PointMachine(tuple(points), 0.02, 5e-5)
    assert any("port's centre is a guess" in each for each in build_scroll(machine, PORT).warnings)
    placed = build_scroll(machine, replace(PORT, centre=(-3e-3, -2e-3)))
    assert not any("guess" in each for each in placed.warnings)


def flat_nosed(chamfer=0.0):
    """In mm: a plain wrap that is cut off square, with no point on the cut."""
    outer, _, inner = plain_wrap(step=0.2)
    if chamfer:
        across = chamfer * (inner[0] - outer[-1]) / abs(inner[0] - outer[-1])
        ahead = 1j * across
        outer, inner = (
            np.append(outer, outer[-1] + across + ahead),
            np.append(inner[0] - across + ahead, inner),
        )
    return np.append(outer, inner)


def plain_area():
    """In m²: the wall's thickness times the length of its middle, an involute from π to 9π."""
    return 4e-3 * 3e-3 * 40 * math.pi**2


def test_a_polygon_keeps_its_flat_nose(tmp_path):
    assert_keeps_its_flats(0.0, tmp_path)


def test_a_polygon_keeps_the_chamfers_of_its_nose(tmp_path):
    assert_keeps_its_flats(0.6, tmp_path)


def assert_keeps_its_flats(chamfer, tmp_path):
    with drawing(tmp_path / "a.dxf") as space:
        space.add_lwpolyline(xy(flat_nosed(chamfer)), close=True)
    points = PointTable().read({"file": tmp_path / "a.dxf"})
    found = build_scroll(PointMachine(points, 0.03, 30e-6), PORT)
    assert found.wrap.convex_radius == pytest.approx(0, abs=1e-6)
    assert found.displacement == pytest.approx(PLAIN_DISPLACEMENT, rel=5e-4)
    # A half round would add 6.3 mm².
    assert found.wrap.area == pytest.approx(plain_area() + chamfer * (4 - chamfer) * 1e-6, abs=2e-7)
    assert not found.warnings


def test_a_table_says_that_it_takes_a_flat():
    found = build_scroll(PointMachine(tuple(1e-3 * flat_nosed()), 0.03, 30e-6), PORT)
    assert found.wrap.area == pytest.approx(plain_area(), abs=2e-7)
    (warning,) = found.warnings
    assert "at (-3.000, 9.425) mm. That part is taken as flat" in warning


def test_a_table_says_that_it_rounds_a_coarse_nose():
    outer, nose, inner = plain_wrap()
    points = 1e-3 * np.concatenate([outer, nose[8:-1:8], inner])
    found = build_scroll(PointMachine(tuple(points), 0.03, 30e-6), PORT)
    assert found.wrap.convex_radius == pytest.approx(2e-3, rel=0.01)
    assert any("few points in the nose" in each for each in found.warnings)


LONG = {"machine.end_angle": "810 deg", "machine.fixed_end_angle": "990 deg"}


@pytest.fixture
def long_wrap(tmp_path):
    """A machine whose fixed wrap is half a turn longer. Its orbiting wrap is in mate.dxf."""
    true = case_scroll(load_example("air-expander", LONG))
    drawn_wraps.arcs(replace(true, wrap=true.mate), tmp_path / "mate.dxf")
    return true


@pytest.mark.parametrize("end", ["open", "cutter", "inlet"])
def test_a_groove_seals_on_the_orbiting_outer_flank(end, long_wrap, tmp_path):
    path = tmp_path / "a.dxf"
    if end in ("open", "cutter"):
        drawn_wraps.groove(long_wrap, path, is_closed=end == "cutter")
    else:
        points = drawn_wraps.groove_wall(long_wrap.wrap, 0.04)[0]
        # The groove leaves its block, whose rim is then a part of the outline.
        rim = 80 * np.exp(1j * (np.angle(points[-1]) + np.linspace(0.1, 0.5 - math.tau, 300)))
        with drawing(path) as space:
            space.add_lwpolyline(xy(np.append(points, rim)), close=True)
    found = case_scroll(
        redrawn("air-expander", {}, points=path, mating_points=tmp_path / "mate.dxf")
    )
    for side, true in zip(found.sides, long_wrap.sides, strict=True):
        assert side.displacement == pytest.approx(true.displacement, rel=5e-4)
    assert found.wrap.area == pytest.approx(long_wrap.wrap.area, rel=1e-3)
    assert found.warnings == long_wrap.warnings


def test_one_spline_round_a_groove_and_its_cutter(long_wrap, tmp_path):
    points, cutter = drawn_wraps.groove_wall(long_wrap.wrap, 0.06)
    drawn_wraps.spline_through(np.append(points, cutter[3::3]), tmp_path / "a.dxf")
    files = {"points": tmp_path / "a.dxf", "mating_points": tmp_path / "mate.dxf"}
    found = case_scroll(redrawn("air-expander", {}, **files))
    for side, true in zip(found.sides, long_wrap.sides, strict=True):
        assert side.displacement == pytest.approx(true.displacement, rel=5e-4)


def test_the_shorter_wrap_is_continued_for_the_mouth():
    true = case_scroll(load_example("air-expander", LONG | {"machine.profile": "square"}))
    fixed, orbiting = (tuple(wrap.outline(0.1)) for wrap in (true.wrap, true.mate))
    found = build_scroll(PointMachine(fixed, 0.02, 5e-5, mating_points=orbiting), PORT)
    angles = np.linspace(0, math.tau, 13)
    assert np.array(found.sides[0].mouth(angles)) == pytest.approx(
        np.array(true.sides[0].mouth(angles)), abs=0.01
    )


def test_a_new_chamber_forms_only_once_the_mouth_lies_beyond_its_contact(long_wrap):
    # The fixed wrap's end waves, as a spline's does.
    inner, end = long_wrap.wrap.inner, long_wrap.wrap.end_angle - 0.045
    radius = float(inner.radius(end))
    pieces = [*inner.pieces_from(inner.start_heading), (end - 0.07, 0.0, radius + 0.03)]
    wavy = replace(long_wrap.wrap, inner=Flank.from_pieces(inner.origin, 0, pieces), end_angle=end)
    scroll = replace(long_wrap, wrap=wavy, guide_wrap=mean_wrap(wavy, long_wrap.mate))
    for segment in segment_cuts(scroll):
        assert all((np.diff(cuts.inner) < 0).all() for cuts in segment.sides)


def test_a_groove_alone_asks_for_its_mate(long_wrap, tmp_path):
    drawn_wraps.groove(long_wrap, tmp_path / "a.dxf")
    found = case_scroll(redrawn("air-expander", {}, points=tmp_path / "a.dxf"))
    assert found.displacement == pytest.approx(2 * long_wrap.sides[1].displacement, rel=5e-4)
    assert "milled groove" in found.warnings[0]
    assert "machine.mating_points" in found.warnings[0]


def test_a_wrap_with_a_damaged_outer_flank_is_no_groove(long_wrap):
    points = long_wrap.wrap.outline(0.03)
    points[210] *= 1.05
    with pytest.raises(InputError, match="breaks off"):
        build_scroll(PointMachine(tuple(points), 0.02, 5e-5), PORT)


def random_wrap(seed):
    """Changes to air-expander that give a working machine: another pitch, wall, length and nose."""
    pick = np.random.default_rng(seed)
    shape = ("perfect", "two-arc", "arc-line-arc", "round")[seed % 4]
    while True:
        base, start, end = pick.uniform(2, 3.2), pick.uniform(70, 110), pick.uniform(760, 900)
        changes = {
            "machine.base_radius": f"{base} mm",
            "machine.thickness": f"{base * pick.uniform(1.0, 1.7)} mm",
            "machine.outer_start_angle": f"{start} deg",
            "machine.end_angle": f"{end} deg",
            "machine.tip.shape": shape,
            "port.diameter": f"{base * (1 if shape == 'round' else 2)} mm",
        }
        if "arc" in shape:
            changes["machine.tip.inner_start_angle"] = f"{start + 180} deg"
            changes["machine.tip.convex_radius"] = f"{base * pick.uniform(0.2, 0.5)} mm"
        if shape == "arc-line-arc":
            changes["machine.tip.concave_radius"] = f"{base * pick.uniform(1.7, 2.4)} mm"
        with suppress(InputError):
            case_scroll(load_example("air-expander", changes))
            return changes, end


@pytest.mark.parametrize(
    "way", ["arcs", "polygon", "one_spline", "spline_chain", "groove", "step_solid"]
)
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_random_wraps_give_the_same_machine(seed, way, tmp_path):
    changes, end = random_wrap(seed)
    files = {"points": tmp_path / ("a.step" if way == "step_solid" else "a.dxf")}
    if way == "groove":
        files["mating_points"] = tmp_path / "mate.dxf"
        drawn_wraps.arcs(case_scroll(load_example("air-expander", changes)), tmp_path / "mate.dxf")
        changes["machine.fixed_end_angle"] = f"{end + 180} deg"
    built_in = load_example("air-expander", changes)
    true = case_scroll(built_in)
    getattr(drawn_wraps, way)(true, files["points"])
    case = redrawn("air-expander", changes, **files)
    found = case_scroll(case)
    assert found.displacement == pytest.approx(true.displacement, rel=5e-4)
    assert centre_of(found) == pytest.approx(true.port_centre, abs=1e-4)
    assert solve_chamber(case).mass_flow == pytest.approx(
        solve_chamber(built_in).mass_flow, rel=3e-3
    )
