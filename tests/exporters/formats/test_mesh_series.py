"""Many steps in every format: in full, in the compact form, and through the phases."""

import csv
import re

import meshio
import numpy as np
import pytest
import pyvista as pv
from mesh_readers import COARSE, POCKET, SUFFIXES, read_cgns, read_plot3d

from scrollmesh import build_mesh, load_example, write_mesh
from scrollmesh.meshgen.boundaries import boundaries

pytestmark = pytest.mark.usefixtures("mesh_each_case_once")
every_format = pytest.mark.parametrize("name", SUFFIXES)


def read_points(path, name):
    """In the file's own order."""
    if name == "plot3d":
        return np.vstack([block.points for block in read_plot3d(path)])
    if name == "fluent":
        # VTK's reader keeps only single precision.
        return np.loadtxt(re.search(r"\(10 \(1 .*\n([^)]*)", path.read_text())[1].splitlines())
    if name == "cgns":
        return np.asarray(read_cgns(path)["Internal"].points)
    return meshio.read(path, name).points if name == "gmsh" else np.asarray(pv.read(path).points)


def test_xdmf_moves_through_a_pockets_phases(tmp_path):
    case = load_example("air-expander", POCKET | {"mesh.step": "180 deg"})
    series = write_mesh(case, tmp_path / "out", mesh_format="xdmf")
    cells, surfaces = (
        pv.XdmfReader(tmp_path / "out" / n) for n in ("mesh.xdmf", "mesh_boundaries.xmf")
    )
    assert cells.time_values == list(range(-180, 180 * series.steps - 180, 180))
    kinds = set()
    for degrees in cells.time_values:
        mesh = build_mesh(case, angle=np.radians(degrees))
        cells.set_active_time_value(degrees)
        surfaces.set_active_time_value(degrees)
        grid, named = cells.read(), surfaces.read()
        names = {name for name, _ in named.recursive_iterator("items", skip_none=True)}
        np.testing.assert_allclose(grid.points, mesh.points(np.radians(degrees)), atol=1e-12)
        assert np.array_equal(grid.cell_connectivity, mesh.hexahedra().ravel())
        assert names == set(boundaries(mesh))
        assert np.array_equal(named["orbitingFlank"].points, grid.points)
        kinds.add(frozenset(names))
    assert len(kinds) == 3


def read_index(folder):
    with (folder / "steps.csv").open() as file:
        return list(csv.DictReader(file))


@every_format
def test_the_compact_mesh_with_a_steps_points_is_that_steps_mesh(name, tmp_path):
    case = load_example("air-expander", POCKET | {"mesh.step": "120 deg"})
    text, binary = tmp_path / "text", tmp_path / "binary"
    series = write_mesh(case, text, mesh_format=name, compact=True)
    write_mesh(case, binary, mesh_format=name, compact=True, binary_points=True)
    index = read_index(text)
    assert [int(row["step"]) for row in index] == list(range(series.steps))
    assert len(list(text.glob(f"*{SUFFIXES[name]}"))) == 3 < series.steps
    for row, twin in zip(index, read_index(binary), strict=True):
        angle, full = np.radians(float(row["angle [deg]"])), tmp_path / row["step"]
        write_mesh(case, full, mesh_format=name, angle=angle)
        [path] = full.glob(f"*{SUFFIXES[name]}")
        points = read_points(path, name)
        table = np.loadtxt(text / row["points"], delimiter=",", skiprows=1)
        np.testing.assert_allclose(table, points, atol=5.1e-13, rtol=0)
        raw = np.fromfile(binary / twin["points"], "<f8").reshape(-1, 3)
        np.testing.assert_allclose(raw, points, atol=1e-15, rtol=0)
        assert connectivity(text / row["mesh"], name) == connectivity(path, name)


def connectivity(path, name):
    if name in ("gmsh", "fluent"):
        return re.split(r"\$EndNodes|\(12 \(2 ", path.read_text())[1]
    if name == "plot3d":
        return path.with_suffix(".nmf").read_text()
    grid = read_cgns(path)["Internal"] if name == "cgns" else pv.read(path)
    return grid.cell_connectivity.tobytes()


@pytest.mark.parametrize("name", ["gmsh", "fluent", "cgns", "plot3d"])
def test_a_series_has_a_file_for_each_step(name, tmp_path):
    case = load_example("air-expander", COARSE | {"mesh.step": "120 deg"})
    series = write_mesh(case, tmp_path / "out", mesh_format=name)
    index = read_index(series.folder)
    assert [row["angle [deg]"] for row in index] == ["0", "120", "240"]
    for step, row in enumerate(index):
        found = np.unique(read_points(series.folder / row["mesh"], name), axis=0)
        true = np.unique(build_mesh(case).points(step * np.radians(120)), axis=0)
        assert np.array_equal(found, true)


@pytest.mark.parametrize("name", ["vtu", "xdmf"])
def test_a_step_that_two_phases_share_is_shown_once(name, tmp_path):
    options = {"machine.end_angle": "1080 deg", "machine.tip.inner_start_angle": "200 deg"}
    coarse = POCKET | {"mesh.along": 200, "mesh.step": "40 deg", "port.diameter": "4 mm"}
    case = load_example("sharp-tip-compressor", options | coarse)
    series = write_mesh(case, tmp_path / "out", mesh_format=name)
    reader = pv.get_reader(series.file)
    assert len(reader.time_values) == series.steps - 1
    reader.set_active_time_value(520)
    [grid] = pv.MultiBlock([reader.read()]).recursive_iterator()
    assert grid.n_points == build_mesh(case).point_count
