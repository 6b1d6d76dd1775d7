"""Machines that nobody tuned the mesher for."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from scrollmesh import (
    Case,
    InputError,
    describe_geometry,
    load_example,
    measure_quality,
    write_points,
)
from scrollmesh.case.model.dimensions import Housing, Machine, Port, Tip
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.geometry.checks.machine import build_scroll

QUICK = {"mesh.across": 4, "mesh.axial": 1, "mesh.step": "4 deg"}


@pytest.mark.parametrize("shape", ["perfect", "two-arc", "arc-line-arc"])
@settings(max_examples=5, suppress_health_check=[HealthCheck.filter_too_much])
@given(seed=st.integers(0, 2**32))
def test_random_machines_have_valid_cells(shape, seed):
    rng, base = np.random.default_rng(seed), 3e-3
    thickness, gap = rng.uniform(0.3, 1.9) * base, 5e-6 * 60 ** rng.random()
    width, start = math.pi * base - thickness, rng.uniform(0, 3)
    convex = rng.choice([0, 10 ** rng.uniform(-3, 0)]) * width
    concave = convex + width * rng.uniform(1, 1.4) if shape == "arc-line-arc" else None
    tip = Tip() if shape == "perfect" else Tip(shape, start + math.pi, convex, concave)
    machine = Machine(base, thickness, 0.02, start, rng.uniform(2, 5) * math.tau, gap, tip=tip)
    case = Case(machine, Port(3e-3, 0.02), mesh=MeshSettings(across=4, axial=1, step=math.tau / 90))
    try:
        scroll = build_scroll(machine, case.port)
    except InputError:
        assume(False)
    assert measure_quality(case).scaled_jacobian.value > 0.3

    reach = np.abs(scroll.wrap.outline()).max() + width * rng.uniform(1.3, 6)
    whole = replace(
        case,
        machine=replace(machine, tip_gap=2e-5),
        housing=Housing(2 * reach, 0.008),
        mesh=replace(case.mesh, step=math.tau / 12, tip_layers=1),
    )
    assert measure_quality(whole).scaled_jacobian.value > 0.05


@pytest.mark.parametrize(
    "options",
    [
        {"machine.profile": "square"},
        {"machine.profile": "triangle"},
        {"machine.profile": "archimedes"},
        {"machine.end_thickness": "2.5 mm"},
    ],
)
def test_other_profiles_have_valid_cells(options):
    quality = measure_quality(
        load_example("air-expander", QUICK | options | {"port.diameter": "4 mm"})
    )
    assert quality.scaled_jacobian.value > 0.5
    assert quality.non_orthogonality.value < 45


@pytest.mark.parametrize("name", ["air-expander", "sanden-compressor", "sharp-tip-compressor"])
def test_a_wrap_read_back_from_points_has_valid_cells(name, tmp_path):
    case = load_example(name)
    table = write_points(case, tmp_path / "wrap.csv")
    millimetres = np.loadtxt(table, delimiter=",", skiprows=1)
    np.savetxt(table, millimetres, "%.3f", ",", header="x [mm],y [mm]", comments="")
    machine = {
        "points": str(table),
        "height": case.machine.height,
        "flank_gap": case.machine.flank_gap,
    }
    traced = load_example(name, QUICK | {"machine": machine, "port.diameter": "5 mm"})
    displacement = describe_geometry(case).displacement
    assert describe_geometry(traced).displacement == pytest.approx(displacement, rel=5e-4)
    assert measure_quality(traced).scaled_jacobian.value > 0.5
