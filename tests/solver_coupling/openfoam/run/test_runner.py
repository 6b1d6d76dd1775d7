"""Running, resuming and recovering, with the real solver."""

import fcntl
import os
import re
import shutil
import subprocess
import sys

import pytest
from slots import AIR
from waiting import is_idle, wait_for

from scrollmesh import (
    InputError,
    JobError,
    compare_run,
    run_foam_case,
    write_comparison_report,
    write_foam_case,
)
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder

pytestmark = pytest.mark.openfoam


def assert_same_result(folder, reference):
    ours, theirs = compare_run(folder), compare_run(reference)
    for key in ("mass_flow", "indicated_power", "pdv_power", "flank_leakage"):
        assert getattr(ours.cfd, key) == pytest.approx(getattr(theirs.cfd, key), rel=1e-3)
    assert ours.steps.times == pytest.approx(theirs.steps.times)
    assert ours.snapshots.pressure == pytest.approx(
        theirs.snapshots.pressure, rel=5e-3, nan_ok=True
    )


@pytest.mark.parametrize("cores", [1, pytest.param(2, marks=pytest.mark.two_ranks)])
def test_a_killed_run_resumes_to_the_same_result(cores, export, unbroken):
    folder = export(revolutions=1)
    command = [sys.executable, "-m", "scrollmesh", "run", folder, "--cores", str(cores)]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: len(RunFolder.open(folder).writes()) >= 4)
        with pytest.raises(InputError, match="already running"):
            run_foam_case(folder)
    finally:
        process.kill()
        process.wait()
    wait_for(lambda: is_idle(folder))

    run = RunFolder.open(folder)
    number, name = max(run.writes().items())
    assert number < 24
    # The kill may itself have cut the next write short.
    for begun in (each for part in run.parts for each in part.glob("0.*")):
        if float(begun.name) > float(name):
            shutil.rmtree(begun)
    os.truncate(run.parts[-1] / name / "U", 2000)  # as if killed while writing
    unfinished = compare_run(folder)
    assert unfinished.revolutions == pytest.approx((number - 1) / 24)
    assert "shorter than a revolution" in unfinished.warnings[0]

    result = run_foam_case(folder)
    assert (result.revolutions, result.cores) == (1, cores)
    assert_same_result(folder, unbroken)


@pytest.mark.two_ranks
def test_the_cluster_script_runs_and_resumes_without_python(export, unbroken):
    folder = export(revolutions=1)
    control = folder / "system/controlDict"
    whole = control.read_text()
    environment = os.environ | {"SLURM_NTASKS": "2"}
    for text in (re.sub(r"\nendTime .*;", "\nendTime 0.0025;", whole), whole):
        control.write_text(text)
        subprocess.run(["./Allrun.slurm"], cwd=folder, env=environment, check=True)
    assert len(list((folder / "postProcessing/mass").iterdir())) == 2
    assert_same_result(folder, unbroken)


def test_extending_keeps_the_users_edits_and_the_mesh_moving(finished):
    control = finished / "system/controlDict"
    control.write_text(re.sub(r"\nendTime .*;", "\nendTime 9; // mine\n", control.read_text()))
    assert run_foam_case(finished).revolutions == 1
    reports = []
    result = run_foam_case(finished, extend=0.25, progress=lambda *done: reports.append(done))
    assert result.revolutions == 1.25
    assert reports[-1] == (450, 450)
    assert "// mine" in control.read_text()
    writes = RunFolder.open(finished).writes()
    first, again, before = (
        (finished / writes[n] / "polyMesh/points").read_bytes() for n in (6, 30, 29)
    )
    assert points(first) == pytest.approx(points(again), abs=1e-11)
    assert points(first) != pytest.approx(points(before), abs=1e-5)


def points(data):
    start = re.search(rb"\n(\d+)\n\(", data)
    return list(memoryview(data[start.end() :][: 24 * int(start[1])]).cast("d"))


def test_a_run_stops_when_its_cycle_repeats(export):
    folder = export({"cfd.tolerance": 0.01}, revolutions=20)
    result = run_foam_case(folder)
    assert result.periodic
    assert 2 <= result.revolutions < 7
    log = (folder / "log.rhoPimpleFoam").stat().st_size
    assert run_foam_case(folder) == result
    assert (folder / "log.rhoPimpleFoam").stat().st_size == log
    assert compare_run(folder).flow_mismatch < 0.01


def test_divergence_is_met_with_a_shorter_step(export):
    harsh = {"mesh.step": "15 deg", "operation.inlet_pressure": "30 bar", "cfd.start": "uniform"}
    harsh |= {"cfd.order": "second", "cfd.turbulence": "laminar", "cfd.writes": 12}
    # So cold a jet of real air would rest on the floor of its energy, whatever the step.
    harsh |= {"operation.fluid": AIR}
    folder, notes = export(harsh, revolutions=0.25), []
    result = run_foam_case(folder, notify=notes.append)
    assert notes.pop(0).startswith("Using OpenFOAM")
    assert result.revolutions == 0.25
    assert "diverged" in notes[0]
    # A note on first order takes the halving before it back.
    halvings = len(notes) - 2 * sum("first order" in note for note in notes)
    assert result.time_step == pytest.approx(0.01 / 24 / 2**halvings)
    assert compare_run(folder).limited_steps == 0
    assert compare_run(folder).events == tuple(notes)


def test_a_broken_case_is_not_taken_for_divergence(export):
    folder = export(revolutions=0.05)
    (folder / "system/fvSchemes").unlink()
    with pytest.raises(JobError, match=r"(?s)solver stopped.*fvSchemes"):
        run_foam_case(folder)
    assert RunFolder.open(folder).schedule.substeps == 1


def test_bad_requests(export, tmp_path):
    folder = export(revolutions=0.05)
    for arguments, message in (({"cores": 0}, "--cores"), ({"extend": -1}, "--extend")):
        with pytest.raises(InputError, match=message):
            run_foam_case(folder, **arguments)
    with pytest.raises(InputError, match="no results yet"):
        compare_run(folder)
    with pytest.raises(InputError, match="not a scrollmesh result"):
        run_foam_case(tmp_path)
    with pytest.raises(InputError, match="spaces"):
        run_foam_case(folder.rename(folder.with_name("my case")))


def test_results_that_cannot_be_resumed_are_left_alone(finished):
    for field in finished.glob("0.*/U"):
        field.rename(field.with_suffix(".gz"))
    with pytest.raises(InputError, match="U is missing"):
        run_foam_case(finished)
    done = subprocess.run([finished / "Allrun"], capture_output=True, text=True)
    assert "U is missing" in done.stderr
    assert len(list(finished.glob("0.*/U.gz"))) == 24


def test_the_users_own_files_survive(finished):
    mine = [finished / name for name in ("2026-12-21", "postProcessing/mass/notes")]
    for folder in mine:
        folder.mkdir()
    write_comparison_report(compare_run(finished), finished / "comparison")
    mine.append(finished / "comparison/notes.txt")
    mine[-1].touch()
    run_foam_case(finished, extend=0.01)
    found = compare_run(finished)
    write_comparison_report(found, finished / "comparison", force=True)
    assert all(path.exists() for path in mine)
    with pytest.raises(InputError, match="even --force"):
        write_comparison_report(found, finished, force=True)
    with (finished / ".running").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(InputError, match="solver is running"):
            write_foam_case(found.case, finished, force=True)


def test_allrun_refuses_to_run_past_the_frames(export):
    folder = export(revolutions=2)
    for frame in (folder / "constant/boundaryData/orbitingPlate").iterdir():
        if frame.is_symlink():
            frame.unlink()
    done = subprocess.run([folder / "Allrun"], capture_output=True, text=True)
    assert (done.returncode, "lacks frames" in done.stderr) == (1, True)


def test_edits_to_a_run_are_refused_or_reported(finished):
    case = finished / "case.toml"
    text, usual = case.read_text(), compare_run(finished)
    case.write_text(text.replace("leakage_coefficient = 1.0", "leakage_coefficient = 1.2"))
    shutil.rmtree(finished / RunFolder.open(finished).writes()[3])
    found = compare_run(finished)
    assert found.chamber.mass_flow > usual.chamber.mass_flow
    assert any("1 written times" in warning for warning in found.warnings)
    case.write_text(text.replace("6000 rpm", "5000 rpm"))
    with pytest.raises(InputError, match="no longer describes"):
        compare_run(finished)
