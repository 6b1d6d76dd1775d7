import tracemalloc

import numpy as np
import pytest
import pyvista as pv

from scrollmesh import JobError, build_mesh, load_case, load_example, measure_quality, write_mesh
from scrollmesh.exporters.formats.vtu import VtuFile


def test_vtk_reads_the_series(tmp_path):
    case = load_example("air-expander", {"mesh.step": "90 deg"})
    series = write_mesh(case, tmp_path / "out")
    reader = pv.get_reader(tmp_path / "out/mesh.pvd")
    assert reader.time_values == [0, 90, 180, 270]
    reader.set_active_time_value(90)
    grid, mesh = reader.read()[0], build_mesh(case)
    assert grid.n_cells == series.cells
    assert np.array_equal(grid.points, mesh.points(np.pi / 2))
    assert set(grid["block"]) == {1, 2, 3, 4, 5}
    assert load_case(tmp_path / "out/case.toml") == case
    size = (tmp_path / "out/mesh_0001.vtu").stat().st_size
    assert size == pytest.approx(VtuFile(mesh).size(), rel=0.1)

    by_vtk = grid.cell_quality("scaled_jacobian")["scaled_jacobian"].min()
    assert measure_quality(case, angle=np.pi / 2).scaled_jacobian.value == pytest.approx(by_vtk)


def test_memory_does_not_grow_with_the_steps(tmp_path):
    peaks = []
    for run, step in enumerate(("60 deg", "60 deg", "6 deg")):
        case = load_example("air-expander", {"mesh.step": step, "mesh.axial": 1})
        tracemalloc.start()
        write_mesh(case, tmp_path / str(run))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_inverted_cells_are_not_exported(tmp_path):
    case = load_example("thin-wall-compressor", {"mesh.along": 16, "mesh.step": "10 deg"})
    assert not measure_quality(case).is_valid
    with pytest.raises(JobError, match=r"inverted at crank angle .* block .* Raise mesh\.along"):
        write_mesh(case, tmp_path / "out")
    assert not list(tmp_path.iterdir())
