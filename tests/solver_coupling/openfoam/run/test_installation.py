"""Finding an OpenFOAM among stand-ins that answer -help as the real ones do."""

import os
import subprocess

import pytest

from scrollmesh import InputError, JobError, run_foam_case
from scrollmesh.solver_coupling.openfoam.run import installation
from scrollmesh.solver_coupling.openfoam.run.installation import find_openfoam

COM = "echo 'Using: OpenFOAM-v{0} ({0}) - visit www.openfoam.com'"
ORG = {
    "stub": 'echo "superseded"; foamRun -solver fluid "$@"',
    "program": "echo 'Using: OpenFOAM-10 (see https://openfoam.org)'",
}


def program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def conda(root, release):
    program(root / "bin/rhoPimpleFoam", COM.format(release))
    program(root / "etc/controlDict", "")
    program(root / "etc/bashrc", "export PATH=/where/it/was/built")
    return root


def built(root, release):
    programs = root / "platforms/linux64/bin"
    program(programs / "rhoPimpleFoam", COM.format(release))
    program(root / "etc/bashrc", f"export PATH={programs}:$PATH WM_PROJECT_DIR={root}")
    return root


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    """A computer with a shell and no OpenFOAM."""
    (tmp_path / "bin").mkdir()
    for name in ("sh", "bash", "env", "dirname", "head", "grep"):
        (tmp_path / "bin" / name).symlink_to(f"/bin/{name}")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in (installation.CHOICE, "WM_PROJECT_DIR", "MPIRUN"):
        monkeypatch.delenv(name, raising=False)
    folders = [pair for pair in installation._FOLDERS if pair[0].startswith("~")]
    monkeypatch.setattr(installation, "_FOLDERS", folders)
    return tmp_path


def test_a_missing_openfoam_is_explained(home):
    with pytest.raises(JobError, match=r"not found.*conda-forge"):
        find_openfoam()
    with pytest.raises(InputError, match="no rhoPimpleFoam in"):
        find_openfoam(path=home)


def test_the_newest_is_found_wherever_it_lies(home):
    built(home / "OpenFOAM/OpenFOAM-v2206", 2206)
    assert find_openfoam().version == "v2206"
    root = conda(home / "miniforge3/envs/foam", 2406)
    assert find_openfoam().environment["WM_PROJECT_DIR"] == str(root)
    (home / ".conda").mkdir()
    (home / ".conda/environments.txt").write_text(f"/gone\n{conda(home / 'elsewhere', 2412)}\n")
    assert find_openfoam().version == "v2412"


def test_the_users_choice_comes_before_path_and_path_before_the_rest(home, monkeypatch):
    conda(home / "micromamba/envs/foam", 2506)
    active, other = built(home / "a", 2012), built(home / "b", 2312)
    monkeypatch.setenv("PATH", f"{active}/platforms/linux64/bin:{home}/bin")
    monkeypatch.setenv("WM_PROJECT_DIR", str(active))
    assert find_openfoam().version == "v2012"
    for path in (other, other / "etc/bashrc", other / "platforms/linux64/bin/rhoPimpleFoam"):
        found = find_openfoam(path=path)
        assert found.version == "v2312"
        assert f"{active}/" not in found.environment["PATH"]
    monkeypatch.setenv(installation.CHOICE, str(conda(home / "c", 2412)))
    assert find_openfoam().environment["WM_PROJECT_DIR"] == str(home / "c")


@pytest.mark.parametrize(
    ("text", "cores", "message"),
    [
        (COM.format(1806), 1, "older than v1912"),
        ("exit 127", 1, "does not start"),
        (COM.format(2412), 2, "needs mpirun"),
    ],
)
def test_one_that_will_not_do_is_refused(text, cores, message, home):
    program(home / "bin/rhoPimpleFoam", text)
    with pytest.raises(JobError, match=message):
        find_openfoam(cores)


@pytest.mark.parametrize("kind", ORG)
def test_openfoam_org_is_refused_at_once(kind, home, export):
    program(home / "bin/rhoPimpleFoam", ORG[kind])
    folder = export(revolutions=0.05)
    with pytest.raises(JobError, match=r"OpenFOAM\.org, which is not supported.*conda-forge"):
        run_foam_case(folder)
    done = subprocess.run(["sh", "Allrun"], cwd=folder, env=os.environ, capture_output=True)
    assert b"OpenFOAM.org, which is not supported" in done.stderr
    assert not (folder / "log.rhoPimpleFoam").exists()
