"""Errors of form and reliefs are reported, and change no volume beyond their own size."""

import math
import re

import numpy as np
import pytest
import shapely
from spoilt_wraps import PLAIN_DISPLACEMENT, PORT, drawn, measured, plain_wrap, ramp, smooth_error

from scrollmesh import InputError, build_mesh, describe_geometry, load_example, solve_chamber
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.geometry.checks.machine import build_scroll, case_scroll
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.tracing.machine import trace_machine
from scrollmesh.studies.prediction import solve_point

PROFILES = ("involute", "square", "triangle", "archimedes")
TIPS = {
    "perfect": ("air-expander",),
    "two-arc": ("orc-expander", "machine.end_angle=900 deg"),
    "arc-line-arc": ("sanden-compressor", "machine.tip.convex_radius=3 mm"),
    "round": ("air-expander", "machine.tip.shape=round", "machine.outer_start_angle=180 deg"),
}


def case_of(parts, gap="30 um"):
    points = np.round(np.concatenate(parts), 3)
    table = {"unit": "mm", "xy": np.column_stack([points.real, points.imag]).tolist()}
    machine = {"points": table, "height": "30 mm", "flank_gap": gap}
    port = {"diameter": "9 mm", "length": "20 mm", "centre": ["0 mm", "0 mm"]}
    return load_example("air-expander", {"machine": machine, "port": port})


def thinned(angles):
    """The wall is 10 µm thinner at the centre."""
    return 0.005 * (9 * math.pi - angles) / (8 * math.pi)


def end_relief(depth):
    return lambda angles: depth * np.clip((angles - 9 * math.pi) / 0.7 + 1, 0, 1) ** 2


@pytest.mark.parametrize("noise", [0.0, 2e-6])
@pytest.mark.parametrize("profile", PROFILES)
def test_smooth_errors_up_to_the_allowance_leave_the_volume_ratio(profile, noise):
    # Each tip comes once with noise and once without, on different profiles.
    seed = PROFILES.index(profile) + 5 * bool(noise)
    scroll = drawn(*list(TIPS.values())[seed % 4], f"machine.profile={profile}")
    size = scroll.machine.flank_gap / 2
    machine = measured(scroll, smooth_error(scroll, seed, size), noise, seed)
    found = build_scroll(machine, PORT)
    assert found.volume_ratio == pytest.approx(scroll.volume_ratio, rel=0.01)
    # Both walls of the channel may move by the error's size.
    own_size = 2 * size / scroll.machine.orbit_radius
    assert found.displacement == pytest.approx(scroll.displacement, rel=own_size)
    assert size / 10 < trace_machine(machine).report.seal_mismatch < 4 * size


def test_a_wall_that_thins_to_the_centre_performs_as_the_true_one():
    true, thin = case_of(plain_wrap()), case_of(plain_wrap(thinned))
    report = describe_geometry(thin, angles=np.zeros(1))
    assert (report.volume_ratio, report.true_volume_ratio) == pytest.approx((3, 3), abs=2e-3)
    # The channel is wider by 5 µm on average, and is 5.4 mm wide.
    assert report.displacement == pytest.approx(PLAIN_DISPLACEMENT * (1 + 5 / 5425), rel=2e-4)
    assert 3e-6 < report.fit.seal_mismatch < 10e-6
    assert not report.warnings
    efficiencies = [solve_chamber(case).volumetric_efficiency for case in (true, thin)]
    assert efficiencies[1] == pytest.approx(efficiencies[0], rel=2e-3)
    lumped = {"study.model": "semi-empirical"}
    flows = [solve_point(with_values(case, lumped)).mass_flow for case in (true, thin)]
    assert flows[1] == pytest.approx(flows[0], rel=2e-3)


def test_a_relief_at_the_outer_contact_is_reported_with_every_result():
    case = case_of(plain_wrap(end_relief(0.05)))
    report = describe_geometry(case, angles=np.zeros(1))
    assert report.volume_ratio == pytest.approx(3, abs=2e-3)
    assert report.displacement == pytest.approx(PLAIN_DISPLACEMENT, rel=2e-4)
    [relief] = report.fit.reliefs
    assert relief.depth == pytest.approx(50e-6, rel=0.15)
    assert (relief.start_angle, relief.end_angle) == pytest.approx(
        (9 * math.pi - 0.7, 9 * math.pi), abs=0.15
    )
    assert report.fit.form_error < 2e-6
    [warning] = report.warnings
    assert "machine.points has a relief" in warning
    lumped = solve_point(with_values(case, {"study.model": "semi-empirical"}))
    for result in (solve_chamber(case), lumped, build_mesh(case)):
        assert warning in result.warnings


@pytest.mark.parametrize("sides", [(1,), (-1,), (1, -1)])
def test_a_relief_beside_the_tip_does_not_move_the_seal(sides):
    scroll = drawn("sanden-compressor")
    start, seal = scroll.wrap.inner.start_heading, scroll.wrap.involute_seal
    fading, rising = ramp(seal + 1.5, seal, 80e-6 / len(sides), sides), ramp(start, start + 1, 1)
    machine = measured(scroll, lambda *at: fading(*at) * rising(*at), 1e-6)
    assert build_scroll(machine, PORT).volume_ratio == pytest.approx(scroll.volume_ratio, rel=3e-3)
    [relief] = trace_machine(machine).report.reliefs
    assert relief.depth == pytest.approx(80e-6, rel=0.1)
    assert relief.start_angle == pytest.approx(seal, abs=0.15)


def test_a_relief_so_deep_that_the_wraps_part_is_refused():
    with pytest.raises(
        InputError, match=r"out by [45]\d\d.\d um .* a relief may be at most 271 um deep"
    ):
        case_scroll(case_of(plain_wrap(end_relief(0.5))))


def test_a_gap_that_strays_by_over_half_its_size_gets_a_warning():
    wavy = case_of(plain_wrap(lambda angles: 0.011 * np.sin(2 * angles)))
    [warning] = case_scroll(wavy).warnings
    assert float(re.search(r"stray by (\d+) µm", warning)[1]) == pytest.approx(22, rel=0.15)


def test_sparse_flanks_may_have_a_dense_end_cap():
    outer, nose, inner = plain_wrap(step=0.25)
    scroll = case_scroll(case_of((outer, nose, inner, np.linspace(inner[-1], outer[0], 20))))
    assert scroll.displacement == pytest.approx(PLAIN_DISPLACEMENT, rel=2e-4)


def archimedean_rib():
    """Three turns of r = 3θ mm, offset by 2 mm each way. Its flanks are not conjugates."""
    angles = np.linspace(math.pi, 7 * math.pi, 300)
    middle = 3 * angles * np.exp(1j * angles)
    half = -2j * np.exp(1j * (angles + np.arctan(angles)))
    nose = middle[0] + half[0] * np.exp(-1j * np.linspace(0, math.pi, 25))
    return (middle + half)[::-1], nose, middle - half


def test_an_archimedean_rib_has_the_pockets_of_its_own_outline():
    parts = archimedean_rib()
    scroll, outline = case_scroll(case_of(parts, "0.5 mm")), np.concatenate(parts) * 1e-3

    def pockets(angle):
        """The volumes that the two outlines enclose, once they are grown to touch."""
        wraps = [to_shapely(points) for points in (outline, scroll.offset(angle) - outline)]
        solid = shapely.union_all(wraps).buffer(0.34e-3)
        voids = [shapely.Polygon(ring).buffer(0.34e-3) for ring in solid.interiors]
        return sorted(0.03 * void.area for void in voids)

    outermost = sum(pockets(0.0)[-2:])
    innermost = sum(pockets(scroll.wrap.end_angle - scroll.wrap.last_seal)[1:3])
    assert scroll.displacement == pytest.approx(outermost, rel=0.01)
    assert scroll.volume_ratio == pytest.approx(outermost / innermost, rel=0.02)


def test_an_archimedean_rib_in_a_tight_gap_is_refused_for_its_flanks():
    with pytest.raises(InputError, match="flanks are not conjugates"):
        case_scroll(case_of(archimedean_rib()))
