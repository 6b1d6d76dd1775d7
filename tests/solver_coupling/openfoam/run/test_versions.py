"""Each kind of case gives one answer: on v1912 and v2412, on one rank and two, broken or not."""

import math
import os
import subprocess
import sys

import pytest
from waiting import is_idle, wait_for

from scrollmesh import compare_run, run_foam_case
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.reduction.history import History
from scrollmesh.solver_coupling.solver import open_run

pytestmark = pytest.mark.openfoam
SMALL = {"mesh.along": 120, "cfd.writes": 120}
KINDS = {
    "tip gap": {
        "machine.tip_gap": "40 um",
        "mesh.tip_layers": 3,
        "mesh.tip_across": 4,
        "cfd.substeps": 2,
    },
    "film": {
        "machine.tip_gap": "20 um",
        "machine.offsets": {
            "wrap_angle": ["200 deg", "900 deg"],
            "orbiting_tip": ["20 um", "0 um"],
        },
        "machine.tip_seal": {"width": "1.5 mm", "end_angle": "600 deg", "gap": "5 um"},
    },
    "housing": {"housing.diameter": "100 mm", "housing.pipe_diameter": "14 mm"},
    "real gas": {
        "operation.fluid": "R245fa",
        "operation.inlet_pressure": "8 bar",
        "operation.inlet_temperature": "110 degC",
        "operation.outlet_pressure": "3 bar",
        "operation.speed": "3000 rpm",
    },
    "heated walls": {"cfd.wall_temperature": "400 K"},
    "pocket": {"mesh.layout": "pocket"},
}
TURN = 1 / 6
# The whole set takes some minutes more. Ask for it with ALL_VERSIONS=1.
RUNS = [("v1912", 1), ("v2412", 2)]
if os.environ.get("ALL_VERSIONS"):
    RUNS += [("v1912", 2), ("v2412", 1)]


def write(export, kind):
    angle = math.radians(640 if kind == "pocket" else 320)
    return export(SMALL | KINDS[kind], angle=angle, revolutions=TURN)


def flow_and_power(folder):
    end = RunFolder.open(folder).latest_time()
    cycle = History(open_run(folder), end).means(0, end)
    return cycle.mass_flow, cycle.indicated_power


def kill_part_way(folder, solver, cores):
    command = [sys.executable, "-m", "scrollmesh", "run", folder, "--cores", str(cores)]
    process = subprocess.Popen([*command, "--openfoam", solver], stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: len(RunFolder.open(folder).writes()) >= 4)
    finally:
        process.kill()
        process.wait()
    wait_for(lambda: is_idle(folder))
    assert RunFolder.open(folder).latest_time() < RunFolder.open(folder).schedule.end_time


@pytest.fixture(scope="module", params=KINDS)
def unbroken_kind(request, export):
    """On the current version and one rank."""
    folder = write(export, request.param)
    assert not run_foam_case(folder).events
    return request.param, flow_and_power(folder)


@pytest.mark.parametrize(
    ("version", "cores"),
    [pytest.param(*run, marks=[pytest.mark.two_ranks] * (run[1] > 1)) for run in RUNS],
)
def test_a_killed_run_ends_as_the_unbroken_one(version, cores, unbroken_kind, export, installation):
    (kind, expected), found = unbroken_kind, installation(version)
    folder = write(export, kind)
    kill_part_way(folder, found.solver, cores)
    result = run_foam_case(folder, openfoam=found.solver)
    assert (result.openfoam, result.cores, result.events) == ((found.version,), cores, ())
    figures = flow_and_power(folder)
    print(
        kind, version, cores, *(f"{a / b - 1:+.3%}" for a, b in zip(figures, expected, strict=True))
    )
    assert figures == pytest.approx(expected, rel=0.002)


@pytest.mark.two_ranks
def test_allrun_alone_finds_its_parallel_library_and_is_recorded(export, openfoam, installation):
    for version in ("v1912", "v2412"):
        folder = export(revolutions=0.04)
        openfoam(folder, "./Allrun", "2", version=version)
        assert compare_run(folder).openfoam == (installation(version).version,)
