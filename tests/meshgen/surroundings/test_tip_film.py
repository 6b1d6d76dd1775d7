"""The grid of the tip films, with no solver."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, build_mesh, load_example, measure_quality
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.meshgen.surroundings.collar import collar_nodes

COARSE = {"machine.tip_gap": "20 um", "mesh.preset": "coarse", "mesh.step": "20 deg"}


@given(radius=st.floats(1e-4, 1e-2), depth=st.floats(1e-4, 1e-3), count=st.integers(12, 60))
@settings(max_examples=30)
def test_a_collar_in_a_circle_is_a_circle_and_never_folds(radius, depth, count):
    wall = radius * np.exp(-1j * np.linspace(0, 5, count) ** 1.1)
    inner = collar_nodes(wall, depth)[2:-2, 0]
    assert np.abs(inner) == pytest.approx(radius - min(depth, radius / 2), rel=0.05)


@pytest.mark.parametrize("name", ["air-expander", "asymmetric-compressor", "sharp-tip-compressor"])
def test_a_film_fills_its_wrap_and_has_no_inverted_cell(name):
    case = load_example(name, COARSE)
    mesh = build_mesh(case, cfd=True)
    wrap, part = to_shapely(mesh.scroll.fixed.outline(0.01)), mesh.tip_gaps[0]
    quads = part.plane(mesh.nodes(math.radians(70)))[part.prisms.quads]
    film = shapely.union_all(shapely.polygons(np.stack([quads.real, quads.imag], axis=-1)))
    assert film.symmetric_difference(wrap).area < 0.1 * wrap.area
    assert measure_quality(case, cfd=True).scaled_jacobian.value > 0


def test_only_the_solvers_grid_has_films():
    case = load_example("air-expander", COARSE)
    assert [part.prisms.layers for part in build_mesh(case, cfd=True).tip_gaps] == [1, 1]
    assert [part.prisms.layers for part in build_mesh(case).tip_gaps] == [7, 7]
    for keys in (
        {"cfd.tip_model": "resolved"},
        {"mesh.tip_layers": 7},
        {"cfd.turbulence": "k-epsilon"},
    ):
        resolved = build_mesh(load_example("air-expander", COARSE | keys), cfd=True)
        assert np.array_equal(resolved.points(1.0), build_mesh(case).points(1.0))


def test_a_gap_too_wide_for_a_film_is_refused():
    case = load_example("air-expander", COARSE | {"machine.tip_gap": "2 mm", "mesh.axial": 8})
    with pytest.raises(InputError, match="too wide for a film"):
        build_mesh(case, cfd=True)
