"""The finite-element model, from gmsh through CalculiX and back, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrollmesh import InputError, JobError
from scrollmesh.case.model.materials import Material
from scrollmesh.exporters.solids.outlines import circle
from scrollmesh.exporters.solids.parts import CadPart, Prism
from scrollmesh.stress.elements.body import Body, LoadCells, in_space
from scrollmesh.stress.elements.calculix import VARIABLE, Calculix, LoadStep, find_calculix
from scrollmesh.stress.elements.meshing import MeshJob, mesh_solid

# A round wall on a round plate, in m.
RIM, PLATE, INNER, OUTER, HEIGHT = 0.03, 0.004, 0.012, 0.015, 0.036
METAL, COLD = Material(12e-6, 40.0, 0.3, 200e9, 8000.0), 300.0
TURN = np.exp(1j * math.tau * (np.arange(90) + 0.5) / 90)


@pytest.fixture(scope="module")
def cup():
    hole = Prism(circle(0j, INNER), 0.0, 2 * HEIGHT)
    wall = CadPart(Prism(circle(0j, OUTER), 0.0, HEIGHT), 0.0, (hole,))
    plate = CadPart(Prism(circle(0j, RIM), -PLATE, 0.0), 0.0)
    return mesh_solid(MeshJob(0.006, (wall, plate)), "a cup")


def wall_cells(radius, sign):
    """Cells on one side of the wall. `sign` is 1 if the gas is outside it."""
    rises = HEIGHT * (np.arange(40) + 0.5) / 40
    area = math.tau * radius * HEIGHT / len(TURN) / len(rises)
    vectors = in_space(sign * area * TURN[:, None], 0 * rises)
    return in_space(radius * TURN[:, None], rises), vectors


def body_of(mesh, folder, *cells, support=None):
    centres, vectors = map(np.vstack, zip(*cells, strict=True))
    solver = Calculix(mesh, METAL, COLD, folder, "fixed")
    return Body(solver, LoadCells(centres, vectors), support)


def test_a_wall_that_is_heated_at_its_root_is_a_fin(calculix, cup, tmp_path):
    body = body_of(cup, tmp_path, wall_cells(INNER, -1), wall_cells(OUTER, 1))
    film, gas, heat, ones = 100.0, 320.0, 10.0, np.ones(len(body.cells.areas))
    found = body.temperatures(film * ones, gas * ones, 0 * ones, heat)
    # With an adiabatic tip, T − T_gas = Q·cosh(m·(H − z))/(λ·A·m·sinh(m·H)), and m² = h·P/(λ·A).
    section, rises = math.pi * (OUTER**2 - INNER**2), HEIGHT * np.linspace(0.1, 1, 7)
    m = math.sqrt(film * math.tau * (INNER + OUTER) / (METAL.conductivity * section))
    exact = heat * np.cosh(m * (HEIGHT - rises)) / (METAL.conductivity * section * m)
    exact /= math.sinh(m * HEIGHT)
    along = cup.sampler(in_space((INNER + OUTER) / 2 * TURN[:, None], rises)) @ found
    assert along.reshape(len(TURN), -1).mean(axis=0) - gas == pytest.approx(exact, rel=0.01)
    assert film * body.cells.areas @ (body.on_cells(found) - gas) == pytest.approx(heat, rel=3e-3)


def test_a_pressed_wall_swells_as_lame_says_and_free_growth_is_even(calculix, cup, tmp_path):
    body, pressure = body_of(cup, tmp_path, wall_cells(INNER, -1)), 2e6
    pressed = LoadStep(forces=body.gas_forces(np.full(len(body.cells.areas), pressure)))
    warm = LoadStep(np.full(len(cup.nodes), COLD + 100))
    # The second step must not keep the first one's load, nor the third the second's.
    swollen, grown, again = body.displacements([pressed, warm, pressed], "both")
    moves = cup.sampler(in_space(INNER * TURN, 0.7 * HEIGHT)) @ swollen
    ratio = (OUTER**2 + INNER**2) / (OUTER**2 - INNER**2) + METAL.poisson_ratio
    outwards = ((moves[:, 0] + 1j * moves[:, 1]) / TURN).real
    assert outwards.mean() == pytest.approx(pressure * INNER / METAL.modulus * ratio, rel=0.01)
    assert grown == pytest.approx(100 * METAL.expansion * cup.nodes, abs=2e-9)
    assert again == pytest.approx(swollen, abs=1e-12)


def test_a_plate_bends_as_a_simply_supported_disc(calculix, tmp_path):
    radius, thickness, pressure = 0.05, 0.003, 1e5
    disc = CadPart(Prism(circle(0j, radius), -thickness, 0.0), 0.0)
    mesh = mesh_solid(MeshJob(0.008, (disc,)), "a disc")
    cell = in_space(np.array([0j]), 0.0), np.array([[0, 0, 1e-6]])
    rigidity, nu = METAL.modulus * thickness**3 / 12 / (1 - 0.3**2), 0.3
    even = pressure * radius**4 / (64 * rigidity) * (5 + nu) / (1 + nu)

    body = body_of(mesh, tmp_path, cell)
    weight = np.array([0, 0, pressure / (METAL.density * thickness)])
    loads = [LoadStep(forces=body.back_forces(pressure, d)) for d in (math.inf, radius)]
    lifts = body.displacements([*loads, LoadStep(acceleration=weight)], "rim")[..., 2]
    # Kirchhoff's plate, with the load on a central disc.
    inner = radius / 2
    part = (3 + nu) / (1 + nu) * radius**2 - inner**2 * (math.log(2) + (7 + 3 * nu) / 4 / (1 + nu))
    part *= pressure * inner**2 / (16 * rigidity)
    assert (mesh.sampler(cell[0]) @ lifts.T)[0] == pytest.approx([even, part, even], rel=0.02)

    # On a smaller circle of radius b, the overhang's moment lifts the middle against the load.
    body = body_of(mesh, tmp_path, cell, support=2 * inner)
    lift = body.displacements([LoadStep(forces=body.back_forces(pressure))], "ring")[0, :, 2]
    ring = pressure * radius**2 / (8 * rigidity)
    spare = radius**2 - inner**2
    by_ring = -ring * inner**2 * math.log(2) + ring * spare * (3 + nu) / (2 * (1 + nu))
    at_ring = -2 * ring * inner**2 * math.log(2)
    at_ring += ring * spare * ((3 + nu) - (1 - nu) / 4) / (2 * (1 + nu))
    by_load = pressure * spare * ((5 + nu) / (1 + nu) * radius**2 - inner**2) / (64 * rigidity)
    exact = even - by_load - (by_ring - at_ring)
    assert (mesh.sampler(cell[0]) @ lift)[0] == pytest.approx(exact, rel=0.05)


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.booleans())
def test_the_sampler_finds_any_point_and_keeps_forces_and_moments(cup, seed, is_mirrored):
    random = np.random.default_rng(seed)
    mesh = cup.moved(np.diag([1, -1 if is_mirrored else 1, 1]), np.zeros(3))
    radii = random.uniform(INNER + 1e-4, OUTER - 1e-4, 50)
    plan, rises = radii * np.exp(1j * random.uniform(0, 7, 50)), random.uniform(0, HEIGHT, 50)
    sampler = mesh.sampler(points := in_space(plan, rises))
    assert sampler @ mesh.nodes == pytest.approx(points, abs=2e-7)
    assert sampler.sum(axis=1) == pytest.approx(1)
    assert mesh.contains(points).all()
    assert not mesh.contains(in_space(plan / radii * (INNER - 1e-4), rises + 1e-4)).any()
    volume = math.pi * (RIM**2 * PLATE + (OUTER**2 - INNER**2) * HEIGHT)
    assert (mesh.skin.vectors * mesh.skin.centres).sum() / 3 == pytest.approx(volume, rel=0.01)


@pytest.mark.parametrize(
    ("support", "message"), [(0.07, "beyond the plate's rim"), (1e-3, "too few")]
)
def test_a_support_that_cannot_hold_the_plate_is_refused(cup, tmp_path, support, message):
    with pytest.raises(InputError, match=f"materials.fixed_support_diameter: .*{message}"):
        body_of(cup, tmp_path, wall_cells(INNER, -1), support=support)


def test_a_missing_or_failing_calculix_is_named(cup, tmp_path, monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(JobError, match=r"apt install calculix-ccx.*conda-forge calculix"):
        find_calculix()
    (tmp_path / "mine").write_text("#!/bin/sh\necho ' *ERROR in e_c3d: nonpositive jacobian'\n")
    (tmp_path / "mine").chmod(0o755)
    monkeypatch.setenv(VARIABLE, "mine")
    with pytest.raises(JobError, match=r"failed on .*fixed_a.inp: \*ERROR in e_c3d: nonpositive"):
        body_of(cup, tmp_path, wall_cells(INNER, -1)).displacements([LoadStep()], "a")
