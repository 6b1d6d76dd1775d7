import math

import numpy as np
import pytest
import pyvista as pv
import shapely

from scrollmesh import InputError, build_mesh, load_example
from scrollmesh.meshgen.quality.hex_quality import hex_quality

NAME = "thin-wall-compressor"


def outline(*corners):
    centre = build_mesh(load_example(NAME)).scroll.port_centre
    points = centre + 1e-3 * np.array(corners)
    return {"port.diameter": None, "port.outline": [[z.real, z.imag] for z in points.tolist()]}


def kidney(span):
    shape = {"radius": "6 mm", "span": f"{span} deg", "direction": "100 deg"}
    return {"port.diameter": "5 mm", "port.kidney": shape}


def pipe_grid(mesh):
    return pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: mesh.pipe.hexahedra()}, mesh.pipe_points)


@pytest.mark.parametrize(
    "port",
    [
        lambda: kidney(20),
        lambda: kidney(120),
        lambda: kidney(260),
        lambda: outline(-6 - 3j, 6 - 3j, 6 + 3j, -6 + 3j),
        lambda: outline(-5 - 4j, 6 - 3j, 1 + 7j),
        lambda: outline(-6 - 6j, 6 - 6j, 6, 0, 6j, -6 + 6j),
        lambda: outline(*(7 * np.cos(t) + 3j * np.sin(t) for t in np.arange(80) * math.tau / 80)),
    ],
)
def test_the_pipe_fills_any_outline(port):
    mesh = build_mesh(load_example(NAME, port()))
    volumes = pipe_grid(mesh).compute_cell_sizes()["Volume"]
    assert volumes.sum() == pytest.approx(mesh.scroll.port_area * 0.04, rel=0.01)
    assert hex_quality(mesh.pipe_points, mesh.pipe.hexahedra())[0].min() > 0.1
    rim = mesh.pipe_nodes[mesh.pipe.quads[mesh.pipe.neighbours < 0]]
    ring = shapely.LinearRing(mesh.scroll.port_outline.view(float).reshape(-1, 2))
    assert shapely.distance(ring, shapely.points(rim.real, rim.imag)).max() < 1e-12


def test_a_tilted_pipe_leans_as_asked_and_ends_square():
    mesh = build_mesh(load_example(NAME, {"port.tilt": "30 deg", "port.tilt_direction": "90 deg"}))
    columns = mesh.pipe_points.reshape(len(mesh.pipe_nodes), -1, 3)
    axis, runs = np.array([0, 0.5, math.sqrt(0.75)]), columns[:, -1] - columns[:, 0]
    assert np.abs(np.cross(runs, axis)).max() < 1e-12
    assert np.ptp(columns[:, -1] @ axis) < 1e-12
    assert columns[:, 0, 2] == pytest.approx(mesh.scroll.machine.height)
    volume = pipe_grid(mesh).compute_cell_sizes()["Volume"].sum()
    assert volume == pytest.approx(mesh.scroll.port_area * axis[2] * 0.04, rel=0.01)
    with pytest.raises(InputError, match=r"port.length .* at least 9(\.1)? mm"):
        build_mesh(load_example(NAME, {"port.tilt": "30 deg", "port.length": "5 mm"}))


@pytest.mark.parametrize("rows", ["even", "contacts"])
def test_presets_follow_the_machine(rows):
    def counts(preset, **machine):
        options = {f"machine.{key}": value for key, value in machine.items()}
        mesh = build_mesh(
            load_example("orc-expander", options | {"mesh.preset": preset, "mesh.rows": rows})
        )
        return np.array([mesh.along, mesh.across, mesh.channel.layers])

    medium = counts("medium")
    assert (counts("coarse") < medium).all()
    assert (counts("fine") > medium).all()
    growth = 2 if rows == "even" else 1.1
    assert counts("medium", flank_gap="7.5 um")[0] == pytest.approx(growth * medium[0], rel=0.01)
    assert (counts("medium", height="90 mm")[2] > 1.8 * medium[2]) == (rows == "even")
    given = {"mesh.preset": "fine", "mesh.along": 576, "mesh.rows": rows}
    assert build_mesh(load_example("air-expander", given)).along == 576


@pytest.mark.parametrize("spacing", ["tanh", "sinh"])
def test_no_first_cell_is_higher_than_asked(spacing):
    options = {"mesh.first_cell": "20 um", "mesh.spacing": spacing}
    mesh = build_mesh(load_example("sanden-compressor", options))
    heights = np.abs(np.diff([mesh.plane(a) for a in np.linspace(0, math.tau, 31)], axis=2))
    assert heights[..., [0, -1]].max() == pytest.approx(20e-6, rel=0.02)
    layers = np.diff(mesh.channel.levels)
    assert layers[[0, -1]] == pytest.approx([20e-6] * 2, rel=1e-3)
    assert (layers[1:] / layers[:-1]).max() < 1.45
    radii = np.unique(np.abs(mesh.pipe_nodes - mesh.scroll.port_centre).round(9))
    assert 10e-6 < radii[-1] - radii[-2] < 20e-6
    with pytest.raises(InputError, match="8 cells cannot grow from 20 um"):
        build_mesh(load_example("sanden-compressor", options | {"mesh.across": 8}))


def test_y_plus_scales_as_blasius_says():
    def first(y_plus, rpm):
        options = {"mesh.y_plus": y_plus, "operation.speed": f"{rpm} rpm"}
        return build_mesh(load_example("sanden-compressor", options)).channel.levels[1]

    assert first(2, 3000) == pytest.approx(2 * first(1, 3000), rel=1e-3)
    assert first(1, 6000) == pytest.approx(2**-0.875 * first(1, 3000), rel=1e-3)
