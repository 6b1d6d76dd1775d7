"""Made-up displacements and temperatures, whose gaps and tables are known in closed form."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_scrolls import CASE, small_mesh

from scrollmesh.chamber.running.least_gaps import least_tip_gap
from scrollmesh.chamber.running.wall_gas import even_angles
from scrollmesh.exporters.solids.parts import plate_size
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.coupling.cell_loads import WettedFaces
from scrollmesh.stress.coupling.metal_side import MetalSide
from scrollmesh.stress.coupling.readings import Reader, Solved
from scrollmesh.stress.coupling.state import Mixer, State

SCROLL, COLD, COUNT = case_scroll(CASE), CASE.materials.cold_temperature, 24
STEEL = replace(CASE.materials, fixed="steel", orbiting="steel")


@pytest.fixture(scope="module")
def faces():
    return WettedFaces(SCROLL, plate_size(SCROLL, 0.006)[0], 1e5)


@pytest.fixture(scope="module")
def bodies(faces):
    return MetalSide(CASE, SCROLL, faces, [small_mesh(0), small_mesh(1)], Path("unused")).bodies


def solved(number, rise=0.0, strain=0.0, pressed=0.0):
    nodes = small_mesh(number).nodes
    return Solved(
        COLD + rise + 0 * nodes[:, 0], strain * nodes, pressed + np.zeros((COUNT, *nodes.shape))
    )


def test_a_machine_of_one_metal_keeps_its_gaps_when_evenly_warm(bodies):
    reader, strain = Reader(SCROLL, STEEL, bodies, COUNT), 100 * STEEL.of("fixed").expansion
    growth, _ = reader.growth((solved(0, 100, strain), solved(1, 100, strain)))
    # Each flank moves by up to 40 µm.
    assert growth.flanks == pytest.approx(strain * CASE.machine.flank_gap, abs=2e-9)
    assert growth.tips == pytest.approx(strain * CASE.machine.tip_gap, abs=2e-9)


def test_only_the_wrap_that_grows_closes_its_tip_gap_and_compliant_plates_give_way(bodies):
    pair, height = (solved(0), solved(1, strain=2e-3)), CASE.machine.height - CASE.machine.tip_gap
    growth, _ = Reader(SCROLL, STEEL, bodies, COUNT).growth(pair)
    assert growth.tips[0] == pytest.approx(0, abs=1e-9)
    assert growth.tips[1] == pytest.approx(-2e-3 * height, abs=1e-9)
    assert least_tip_gap(SCROLL, growth).scroll == "orbiting"
    seated, _ = Reader(SCROLL, replace(STEEL, axial="compliant"), bodies, COUNT).growth(pair)
    assert seated.tips == pytest.approx(growth.tips + 2e-3 * height, abs=1e-9)


def test_a_load_that_turns_with_the_crank_is_read_as_each_contact_passes(bodies):
    # The orbiting scroll is thrown 3 µm outwards. Its own frame is turned by half a turn.
    thrown = -3e-6 * SCROLL.offset(even_angles(COUNT)) / CASE.machine.orbit_radius
    shifts = np.column_stack([thrown.real, thrown.imag, np.zeros(COUNT)])[:, None]
    reader = Reader(SCROLL, STEEL, bodies, COUNT)
    growth, _ = reader.growth((solved(0), solved(1, pressed=shifts)))
    assert growth.flanks == pytest.approx(-3e-6, rel=0.03)


def test_the_table_of_temperatures_gives_back_the_metal_s(bodies, faces):
    def field(points):
        return 400 - 2e3 * np.hypot(points[:, 0], points[:, 1])

    pair = [replace(solved(k), temperatures=field(small_mesh(k).nodes)) for k in (0, 1)]
    reader = Reader(SCROLL, STEEL, bodies, COUNT)
    state = State.of(reader.growth(pair)[0], reader.wall_temperatures(pair), 0.0)
    walls = state.running_case(CASE, SCROLL).walls
    for found, cells in zip(faces.temperatures(walls), faces.cells, strict=True):
        is_flank = (cells.vectors[:, 2] == 0) & (np.hypot(*cells.centres[:, :2].T) > 0.008)
        assert np.median(np.abs(found - field(cells.centres))[is_flank]) < 0.05
    # The middle of the groove lies one orbit radius within the inner flank.
    middle = SCROLL.fixed.inner.point(9.0) + 1j * CASE.machine.orbit_radius * np.exp(9j)
    plate = np.interp(9.0, *walls.table("fixed_plate"))
    assert plate == pytest.approx(400 - 2e3 * abs(middle), abs=0.1)
    assert reader.housing_temperature(pair) == pytest.approx(400 - 2e3 * bodies[0].rim, abs=0.05)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.floats(-3, 0.95), st.floats(-0.6, 0.6))
def test_the_mixer_finds_the_fixed_point_of_a_slow_or_a_swinging_loop(seed, first, second):
    random, headings = np.random.default_rng(seed), np.linspace(0, math.tau, 9)
    growth, walls = 1e-5 * random.normal(size=(4, 9)), 300 + 10 * random.normal(size=(6, 9))
    state, mixer = State(headings, 0 * growth, np.full((6, 9), 300.0), 300.0), Mixer()
    for _ in range(4):
        answer = growth + first * (state.growth - growth), walls + second * (state.walls - walls)
        state = mixer.guess(state, State(headings, *answer, 300.0))
    assert state.growth == pytest.approx(growth, abs=2e-8)
    assert state.walls == pytest.approx(walls, abs=0.02)
