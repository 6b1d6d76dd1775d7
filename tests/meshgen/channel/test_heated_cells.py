"""The cells of a machine whose walls pass heat."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import build_mesh, load_example, measure_quality
from scrollmesh.meshgen.resolution.heated_walls import growing_from_both

HEATED = {"cfd.wall_temperature": "320 K"}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(3, 40), st.floats(1.0, 4.0))
def test_cells_grow_by_one_ratio_from_both_walls(cells, ratio):
    sizes = np.array([ratio ** min(k, cells - 1 - k) for k in range(cells)])
    sizes /= sizes.sum()
    assert np.diff(growing_from_both(cells, sizes[0])) == pytest.approx(sizes, rel=1e-6, abs=1e-15)


def test_only_the_channel_of_the_solvers_grid_changes():
    options = {"recess.depth": "3 mm"}
    plain, heated = (
        build_mesh(load_example("sanden-compressor", options | more), cfd=True)
        for more in ({}, HEATED)
    )
    assert (heated.along, heated.across, heated.counts.axial) == (plain.along, 11, 8)
    assert np.diff(heated.channel.levels)[[0, -1]] == pytest.approx(32.89e-3 / 80)
    assert heated.pipe.levels == pytest.approx(plain.pipe.levels)
    assert heated.recess.prisms.levels == pytest.approx(plain.recess.prisms.levels)
    assert build_mesh(load_example("sanden-compressor", HEATED)).counts == plain.counts


@pytest.mark.parametrize("key", [{"mesh.clustering": 2}, {"mesh.first_cell": "0.2 mm"}], ids=str)
def test_a_case_that_spaces_its_own_cells_keeps_them(key):
    plain, heated = (
        build_mesh(load_example("air-expander", key | more), cfd=True) for more in ({}, HEATED)
    )
    assert np.array_equal(heated.points(1.0), plain.points(1.0))


@pytest.mark.parametrize("rpm", [750, 3000])
def test_laminar_cells_follow_the_depth_that_heat_reaches(rpm):
    """Air at 2.2 bar and 240 K, midway through the duty, has a diffusivity of 6.7 mm²/s."""
    options = {"cfd.turbulence": "laminar", "operation.speed": f"{rpm} rpm"}
    mesh = build_mesh(load_example("air-expander", HEATED | options), cfd=True)
    heights = np.diff(mesh.channel.levels)
    assert heights[0] == pytest.approx(
        0.3 * math.sqrt(2 * 6.7e-6 / (rpm * math.tau / 60)), rel=0.05
    )
    assert (heights[1:] / heights[:-1]).max() <= 1.85


def test_the_heated_grid_of_a_whole_machine_is_sound():
    case = load_example("asymmetric-compressor", HEATED | {"machine.tip_gap": "15 um"})
    assert measure_quality(case, angle=1.0, cfd=True).is_valid
