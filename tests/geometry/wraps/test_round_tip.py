"""The half-round nose, against the involute's equation and against polygons."""

import math

import numpy as np
import pytest
import shapely
from spoilt_wraps import PLAIN_DISPLACEMENT, plain_wrap

from scrollmesh import InputError, describe_geometry, load_example, measure_quality
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.polygons import to_shapely

# The inner involute starts on its base circle, where no concave arc can join it.
THICK = {
    "machine.base_radius": "2.1922 mm",
    "machine.thickness": "4.5 mm",
    "machine.height": "75.856432 mm",
    "machine.inner_initial_angle": "2 rad",
    "machine.outer_start_angle": "2 rad",
    "machine.end_angle": "21.008499 rad",
    "machine.flank_gap": "15 um",
    "port.diameter": "2 mm",
}


def rounded(changes):
    return load_example("air-expander", {"machine.tip.shape": "round", **changes})


def test_the_nose_is_a_half_circle_across_the_wall():
    sizes = {"base_radius": "3 mm", "thickness": "4 mm", "height": "30 mm", "flank_gap": "30 um"}
    angles = {"inner_initial_angle": 2 / 3, "outer_start_angle": math.pi, "end_angle": 9 * math.pi}
    keys = sizes | {key: f"{angle} rad" for key, angle in angles.items()}
    scroll = case_scroll(rounded({f"machine.{key}": value for key, value in keys.items()}))
    points = np.concatenate(plain_wrap()) * 1e-3
    boundary = to_shapely(scroll.wrap.outline(0.003)).exterior
    assert shapely.distance(shapely.points(points.real, points.imag), boundary).max() < 0.2e-6
    assert (scroll.displacement, scroll.volume_ratio) == pytest.approx((PLAIN_DISPLACEMENT, 3))
    assert not scroll.warnings


def test_two_arcs_that_cannot_join_point_to_the_round_tip():
    tip = {"shape": "two-arc", "inner_start_angle": "2 rad", "convex_radius": "0 mm"}
    with pytest.raises(InputError, match=r'no concave arc.*machine.tip.shape = "round"'):
        case_scroll(load_example("air-expander", THICK | {"machine.tip": tip}))
    report = describe_geometry(rounded(THICK), angles=np.zeros(1))
    assert report.displacement == pytest.approx(76.43e-6, abs=0.005e-6)
    assert report.volume_ratio == pytest.approx(2.670, abs=5e-4)
    # Full noses would have their centres 3.91 mm apart, in a wall of 4.5 mm.
    [warning] = report.warnings
    assert "would strike each other" in warning


@pytest.mark.parametrize(
    "changes",
    [
        THICK,
        {"machine.profile": "archimedes", "machine.outer_start_angle": "180 deg"},
        {"machine.profile": "square", "port.diameter": "2 mm"},
        {"machine.end_thickness": "3 mm", "machine.outer_start_angle": "180 deg"},
    ],
)
def test_the_noses_clear_each_other_and_are_meshed(changes):
    case = rounded(changes | {"mesh.step": "60 deg", "mesh.preset": "coarse"})
    scroll = case_scroll(case)
    outline = scroll.wrap.outline(0.02)
    centre = outline[np.abs(outline) < 0.018]
    gaps = [
        to_shapely(outline).distance(shapely.multipoints(np.column_stack([z.real, z.imag])))
        for z in scroll.offset(np.radians(np.arange(0, 360, 10)))[:, None] - centre
    ]
    assert min(gaps) > scroll.machine.flank_gap - 1e-6
    assert measure_quality(case).is_valid
