import numpy as np
import pytest
import shapely

from scrollmesh.geometry.polygons import circle_overlap, to_shapely


@pytest.mark.parametrize("seed", range(10))
def test_a_circles_overlap_is_shapelys(seed):
    """On a lattice, so that corners and edges fall on the circle's axes and on its centre."""
    random = np.random.default_rng(seed)
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    polygons = ((2 + random.random((200, 12))) * turns + random.normal(size=(200, 1))).round(1)
    polygons = polygons.conj()[:, ::-1]
    centre, radius = complex(round(random.normal(0, 2), 1)), random.uniform(0.05, 3)
    disc = shapely.Point(centre.real, centre.imag).buffer(radius, 256)
    expected = [to_shapely(polygon).intersection(disc).area for polygon in polygons]
    assert circle_overlap(centre, radius, polygons) == pytest.approx(expected, abs=2e-5 * disc.area)
