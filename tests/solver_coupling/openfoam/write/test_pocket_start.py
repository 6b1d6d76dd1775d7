"""The potential flow that a run in layout "pocket" starts from."""

import math

import numpy as np
import pytest

from scrollmesh import load_example
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.phases import phase_at
from scrollmesh.solver_coupling.openfoam.write.pocket_start import pocket_flow
from scrollmesh.solver_coupling.schedule import Schedule

SPEED = 300.0


@pytest.fixture(scope="module")
def phases():
    keys = {"mesh.along": 160, "mesh.across": 8, "mesh.axial": 5}
    return build_phases(load_example("karagiorgis-expander", keys))


def start(phases, degrees, sound=1e4):
    mesh = phase_at(phases, angle := math.radians(degrees))
    return mesh, angle, pocket_flow(mesh, Schedule(angle, SPEED, 720, 20, 1), sound)


def measure(mesh, angle):
    """Each cell's area and centre in the plane."""
    corners = mesh.nodes(angle)[mesh.channel.quads]
    areas = ((corners[:, 2] - corners[:, 0]).conj() * (corners[:, 3] - corners[:, 1])).imag / 2
    return areas, corners.mean(axis=1)


def test_a_sealed_pockets_gas_moves_with_its_centroid(phases):
    mesh, angle, flow = start(phases, 200)
    side = slice(len(mesh.channel.quads) // 2)
    cells = [measure(mesh, angle + turn) for turn in (-1e-4, 0, 1e-4)]
    before, _, after = (np.average(at[side], weights=areas[side]) for areas, at in cells)
    columns = flow.velocity[: mesh.channel.cell_count : mesh.channel.layers] @ [1, 1j, 0]
    mean = np.average(columns[side], weights=cells[1][0][side])
    assert mean == pytest.approx(SPEED * (after - before) / 2e-4, rel=0.01)
    assert flow.pipe_speed == 0


def test_the_pipe_takes_what_the_centre_displaces_and_it_rises_evenly(phases):
    mesh, angle, flow = start(phases, 600)
    scroll, angles = mesh.scroll, angle + np.array([-1e-4, 1e-4])
    before, after = scroll.enclosed_volume(angles, scroll.machine.end_angle - angles)
    displaced = SPEED * (before - after) / 2e-4
    assert -flow.pipe_speed * scroll.port_area == pytest.approx(displaced, rel=0.015)
    # The walls are upright, so they give each layer a share by its height.
    rising = flow.velocity[: mesh.channel.cell_count, 2].reshape(-1, mesh.channel.layers)
    levels = mesh.channel.levels / scroll.machine.height
    shares = (levels[1:] + levels[:-1]) / 2
    assert measure(mesh, angle)[0] @ rising == pytest.approx(displaced * shares, rel=0.01)


@pytest.mark.parametrize("degrees", [-1, 528])
def test_a_mouth_or_a_passage_that_is_nearly_shut_starts_below_the_speed_of_sound(degrees, phases):
    *_, flow = start(phases, degrees, sound=166.0)
    assert np.linalg.norm(flow.velocity, axis=1).max() < 166
