"""Wraps and ports that are cut from STEP solids."""

import math
import re
from functools import cache

import numpy as np
import pytest
import shapely
from drawn_wraps import drill, occ, prism, scroll_part, solid

from scrollmesh import InputError, load_case, load_example
from scrollmesh.case import case_to_toml
from scrollmesh.geometry import polygons
from scrollmesh.geometry.checks.machine import case_scroll

GAPS = '[machine]\nflank_gap = "50 um"\ntip_gap = "10 um"\n'


@cache
def original():
    return case_scroll(load_example("air-expander", ["machine.end_angle=810 deg"]))


def load(path, port='diameter = "2 mm"', machine=""):
    text = f'{GAPS}points = "{path.name}"\n{machine}\n[port]\nlength = "9 mm"\n{port}\n'
    path.with_suffix(".toml").write_text(text)
    return load_case(path.with_suffix(".toml"))


def assert_on_the_wrap(points):
    line = polygons.to_shapely(original().wrap.outline(0.002)).exterior
    points = np.array(points)
    assert shapely.distance(shapely.points(points.real, points.imag), line).max() < 1e-6


def assert_is_the_port(outline):
    assert abs(polygons.area(np.array(outline))) == pytest.approx(original().port_area, rel=2e-4)
    assert polygons.centroid(np.array(outline)) == pytest.approx(original().port_centre, abs=1e-7)


def test_a_part_gives_the_wrap_its_height_and_the_port(tmp_path):
    centre = 1e3 * original().port_centre
    with solid(tmp_path / "a.step"):
        body = scroll_part(original())
        # A chamfer on the port, a counterbore behind it, a bypass hole, and a blind recess.
        chamfer = 3, occ.addCone(centre.real, centre.imag, -0.3, 0, 0, 0.3, 3.5, 3.8)
        more = [drill(centre, 12, -21, -6), drill(-12j, 1, -21, 0), drill(0.9 + 0j, 0.5, -1, 0)]
        body = occ.cut(body, [chamfer, *more])[0]
        # Many programs have y upwards. This turn takes x to z, y to x, and z to y.
        occ.rotate(body, 0, 0, 0, 1, 1, 1, -math.tau / 3)
    (tmp_path / "a.step").rename(tmp_path / "a.STP")
    case = load(tmp_path / "a.STP", 'outline = "a.STP"')
    assert_on_the_wrap(case.machine.points)
    assert_is_the_port(case.port.outline)
    assert case.machine.height == pytest.approx(22.41e-3, abs=1e-9)
    # The bolt holes and the blind recess are not among those that the case lacks.
    (warning,) = case_scroll(case).warnings
    assert re.search(r"does not have: 1 mm across at \(-?0.000, -12.000\) mm\. For", warning)
    other = load(tmp_path / "a.STP", machine='height = "20 mm"')
    assert other.machine.height == 0.02
    height, holes = case_scroll(other).warnings
    assert "machine.height is 20 mm, but the solid's wrap is 22.4 mm high" in height
    assert "7 mm across at (-3.346, -2.370) mm" in holes
    (tmp_path / "b.toml").write_text(case_to_toml(case))
    assert load_case(tmp_path / "b.toml").machine == case.machine


def test_root_fillets_are_left_out_and_the_unit_is_converted(tmp_path):
    with solid(tmp_path / "a.step"):
        body = occ.fuse([drill(0j, 100, -8, 0)], prism(original().wrap, 22.4))[0]
        occ.synchronize()
        roots = [tag for _, tag in occ.getEntitiesInBoundingBox(-45, -45, -0.1, 45, 45, 0.1, 1)]
        roots = [tag for tag in roots if occ.getMass(1, tag) > 4.2]
        occ.fillet([body[0][1]], roots, [0.4])
    assert_on_the_wrap((plain := load(tmp_path / "a.step").machine).points)
    assert plain.height == pytest.approx(22.41e-3, abs=1e-9)
    text = (tmp_path / "a.step").read_text()
    (tmp_path / "b.step").write_text(text.replace(".MILLI.", ".CENTI."))
    assert load(tmp_path / "b.step").machine.height == pytest.approx(224.01e-3, abs=1e-9)


def test_a_groove_in_a_block_with_its_mate(tmp_path):
    true = case_scroll(
        load_example(
            "air-expander", ["machine.end_angle=810 deg", "machine.fixed_end_angle=990 deg"]
        )
    )
    with solid(tmp_path / "a.step"):
        scroll_part(true, is_groove=True)
    with solid(tmp_path / "b.step"):
        prism(true.mate, 22.4)
    case = load(tmp_path / "a.step", 'outline = "a.step"', 'mating_points = "b.step"')
    assert case_scroll(case).displacement == pytest.approx(
        true.displacement * 22.41 / 22.4, rel=5e-4
    )
    assert_is_the_port(case.port.outline)
    with pytest.raises(InputError, match=r"port\.outline: b\.step: it has no hole through a plate"):
        load(tmp_path / "a.step", 'outline = "b.step"')


def test_a_solid_of_the_port_alone(tmp_path):
    with solid(tmp_path / "a.step"):
        drill(1e3 * original().port_centre, 7, -20, 0)
    assert_is_the_port(
        load_example("air-expander", {"port.outline": str(tmp_path / "a.step")}).port.outline
    )
    with pytest.raises(InputError, match=r"machine\.points: a\.step: it has no spiral"):
        load(tmp_path / "a.step")


def two_wraps():
    for way in (1, -1):
        occ.translate(prism(original().wrap, 20), 50 * way, 0, 0)


def stepped_wrap():
    occ.cut(prism(original().wrap, 20), [drill(0j, 30, 15, 21)])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (two_wraps, "2 spirals"),
        (stepped_wrap, "a step in its height"),
        (lambda: occ.addDisk(0, 0, 0, 9, 9), "holds no solid"),
    ],
)
def test_solids_that_are_not_one_scroll(build, words, tmp_path):
    with solid(tmp_path / "a.step"):
        build()
    with pytest.raises(InputError, match=words):
        load(tmp_path / "a.step")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.step", None, "no such file"),
        ("a.step", "x, y\n", "not a STEP file"),
        ("a.step", "ISO-10303-21;\nHEADER;\n", "cut short"),
        ("a.step", "ISO-10303-21;\nnonsense\nEND-ISO-10303-21;\n", "cannot be read as STEP"),
        ("a.igs", "", "Export the part as STEP"),
    ],
)
def test_files_that_are_not_step(name, text, words, tmp_path):
    if text is not None:
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=words):
        load(tmp_path / name)


def test_a_table_still_needs_its_height(tmp_path):
    (tmp_path / "a.csv").write_text("x [mm], y [mm]\n0, 0\n1, 0\n0, 1\n")
    with pytest.raises(InputError, match=r"machine\.height: missing\. Add it to \[machine\]"):
        load(tmp_path / "a.csv")
