import math

import numpy as np
import pytest
import pyvista as pv
import shapely

from scrollmesh import InputError, build_mesh, load_example, write_mesh
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.phases import phase_at
from scrollmesh.meshgen.survey import survey

THESIS = "karagiorgis-expander"


def grid(mesh, angle):
    return pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: mesh.hexahedra()}, mesh.points(angle))


@pytest.fixture(scope="module")
def conformal():
    options = {"mesh.pipe": "conformal", "mesh.along": 240, "mesh.across": 12, "mesh.axial": 2}
    return build_mesh(load_example(THESIS, options))


def test_the_thesis_grid_is_valid_over_the_pockets_life():
    phases = build_phases(load_example(THESIS))
    assert np.bincount(phases[0].blocks())[1:5].tolist() == [
        n * 30 * 20 for n in (150, 30, 150, 30)
    ]
    quality = survey(phases)
    # Born at −360° and gone at 887°, but for a throat of 9° at each end.
    assert quality.steps == pytest.approx(2 * (360 + 887 - 18), abs=2)
    assert quality.scaled_jacobian_between_steps.value > 0.5
    assert quality.scaled_jacobian.value > 0.5
    assert quality.non_orthogonality.value < 65


@pytest.mark.parametrize("name", ["air-expander", "sanden-compressor"])
def test_the_blocks_hold_the_pockets_volume(name):
    phases = build_phases(load_example(name, {"mesh.layout": "pocket", "mesh.axial": 1}))
    scroll, machine = phases[0].scroll, phases[0].scroll.machine
    for mesh, regions in zip(phases, (3, 3, 2), strict=True):
        for angle in np.linspace(*mesh.span, 6)[1:-1]:
            contact = machine.end_angle - angle
            expected = (
                scroll.fluid_volume(angle) if angle < 0 else scroll.enclosed_volume(angle, contact)
            )
            expected -= mesh.is_split * scroll.enclosed_volume(angle, contact - math.tau)
            cells = grid(mesh, angle).compute_cell_sizes()
            assert cells["Volume"][mesh.blocks() < 5].sum() == pytest.approx(expected, rel=2e-3)
        assert cells.connectivity()["RegionId"].max() + 1 == regions
    sealed = grid(phase_at(phases, 0.0), 0.0).compute_cell_sizes()["Volume"][mesh.blocks() < 5]
    assert sealed.sum() == pytest.approx(scroll.displacement, rel=1e-3)


def test_the_series_runs_through_the_whole_life(tmp_path):
    options = {"mesh.layout": "pocket", "mesh.step": "90 deg", "mesh.across": 2, "mesh.axial": 1}
    write_mesh(load_example("air-expander", options), tmp_path / "out")
    reader = pv.get_reader(tmp_path / "out/mesh.pvd")
    assert reader.time_values == list(range(-270, 900, 90))[: len(reader.time_values)]
    assert reader.time_values[-1] > 720


def test_the_conformal_pipe_stands_on_block_2_and_never_moves(conformal):
    assert survey([conformal]).is_valid
    scroll, first = conformal.scroll, conformal.span[0]
    under = np.isin(conformal.channel.quads, conformal.shared_nodes).all(axis=1)
    assert set(conformal.channel.quad_blocks[under]) == {2}
    for angle in np.linspace(*conformal.span, 5):
        assert np.array_equal(
            conformal.plane(angle).ravel()[conformal.shared_nodes], conformal.pipe_nodes
        )
    assert np.abs(conformal.pipe_nodes - scroll.port_centre).max() == pytest.approx(0.01)
    cells = grid(conformal, first).compute_cell_sizes()
    assert cells.connectivity()["RegionId"].max() == 0
    inside = scroll.enclosed_volume(first, scroll.machine.end_angle - first)
    assert cells["Volume"].sum() == pytest.approx(inside + scroll.port_area * 0.1, rel=5e-3)


def test_the_conformal_pipe_is_refused_where_the_port_is_not_open(conformal):
    scroll = conformal.scroll
    centre = shapely.Point(scroll.port_centre.real, scroll.port_centre.imag)

    def room(angle):
        wrap = scroll.offset(angle) - scroll.wrap.outline()
        return shapely.Polygon(np.column_stack([wrap.real, wrap.imag])).distance(centre)

    last = conformal.span[1]
    assert room(last) > 0.01 > room(last + math.radians(5))
    with pytest.raises(InputError, match="port fully open, which it is from 528 to 735 deg"):
        phase_at([conformal], math.radians(750))


@pytest.mark.parametrize(
    ("options", "angle", "message"),
    [
        ({}, 900, r"pockets live from -350\.9 to 878\.4 deg"),
        ({"mesh.pipe": "conformal", "port.diameter": "42 mm"}, 600, "never is"),
        ({"mesh.pipe": "conformal", "mesh.layout": "machine"}, 0, 'needs layout "pocket"'),
    ],
)
def test_refusals(options, angle, message):
    with pytest.raises(InputError, match=message):
        build_mesh(load_example(THESIS, options), angle=math.radians(angle))
