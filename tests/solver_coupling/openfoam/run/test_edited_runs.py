"""Runs whose controlDict a user has edited give the figures of one that was left alone."""

import math
import shutil
from dataclasses import asdict

import numpy as np
import pytest

from scrollmesh import compare_run, run_foam_case
from scrollmesh.solver_coupling.solver import open_run

pytestmark = pytest.mark.openfoam
TEXT = "writeFormat ascii; writeCompression on;"
TURN = 1 / 20


def edited(export, entries=""):
    options = {"mesh.along": 120, "cfd.writes": 120, "cfd.wall_temperature": "400 K"}
    folder = export(options, angle=math.radians(320), revolutions=TURN)
    with (folder / "system/controlDict").open("a") as control:
        control.write(f"\n{entries}\n")
    return folder


@pytest.fixture(scope="module")
def binary(export):
    run_foam_case(folder := edited(export))
    return folder


@pytest.mark.parametrize(
    ("version", "cores"), [("v1912", 1), pytest.param("v2412", 2, marks=pytest.mark.two_ranks)]
)
def test_compressed_text_is_resumed_and_read(version, cores, export, installation):
    folder, binary, solver = edited(export, TEXT), edited(export), installation(version).solver
    for each, name in ((folder, "p.gz"), (binary, "p")):
        run_foam_case(each, cores=cores, openfoam=solver, revolutions=TURN * 2 / 3)
        # A kill has cut the last time short.
        last = max(each.glob(f"**/0.*/{name}"), key=lambda path: float(path.parent.name))
        last.write_bytes(last.read_bytes()[:-30])
        assert run_foam_case(each, openfoam=solver, revolutions=TURN).revolutions == TURN

    found, wanted = (compare_run(each).cfd for each in (folder, binary))
    for name in ("mass_flow", "indicated_power", "pdv_power", "axial_force", "flank_leakage"):
        assert getattr(found, name) == pytest.approx(getattr(wanted, name), rel=1e-4)
    ours, theirs = open_run(folder), open_run(binary)
    assert ours.turbulence_fields(6) == theirs.turbulence_fields(6) != []
    assert ours.on_walls(6, "heat_flux").sum() == pytest.approx(
        theirs.on_walls(6, "heat_flux").sum(), rel=1e-3
    )
    for name, faces in ours.wall_faces(6).items():
        assert np.allclose(faces.plan, theirs.wall_faces(6)[name].plan, atol=1e-9)


def test_purged_times_leave_flow_and_power_and_are_named(binary, export):
    folder = edited(export, "purgeWrite 1;")
    run_foam_case(folder)
    found, wanted = compare_run(folder), compare_run(binary)
    assert open_run(folder).writes() == [6]
    for name in ("mass_flow", "indicated_power", "axial_force", "outlet_temperature"):
        assert asdict(found.cfd)[name] == pytest.approx(asdict(wanted.cfd)[name], rel=1e-9)
    assert any(warning.startswith("5 written times") for warning in found.warnings)


def test_a_run_with_no_record_of_its_pipes_end_says_how_far_its_force_may_be_out(binary, tmp_path):
    older = shutil.copytree(binary, tmp_path / "case", symlinks=True)
    shutil.rmtree(older / "postProcessing/pipeEnds")
    found, wanted = compare_run(older), compare_run(binary)
    most = math.pi * 3.5e-3**2 * 4e5
    assert 0 < found.cfd.axial_force - wanted.cfd.axial_force < most
    (warning,) = set(found.warnings) - set(wanted.warnings)
    assert f"up to {most:.3g} N too high" in warning
