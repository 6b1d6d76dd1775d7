import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import pyvista as pv

FORMATS = ("vtu", "gmsh", "xdmf", "fluent", "cgns", "plot3d")
COARSE = ("--set", "mesh.across=3", "--set", "mesh.axial=1", "--set", "mesh.step=180 deg")
AWKWARD = "ZQX'\"(a)]\n$EndNodes <b>&amp;;#1=é渦 " + "long" * 45


def test_a_compact_series(command):
    arguments = ("mesh", "case.toml", "-o", "m", "--format", "CGNS", "--compact", *COARSE)
    status, out, _ = command(*arguments, "--json")
    result = json.loads(out)
    assert (status, result["mesh_format"], result["compact"]) == (0, "cgns", True)
    assert Path(result["file"]).read_text().splitlines() == [
        "step,angle [deg],mesh,points",
        "0,0,mesh_0000.cgns,points_0000.csv",
        "1,180,mesh_0000.cgns,points_0001.csv",
    ]
    header, *rows = Path("m/points_0001.csv").read_text().splitlines()
    assert (header, len(rows)) == ("X,Y,Z", result["points"])
    assert command(*arguments, "--binary-points")[0] == 2
    assert "steps.csv" in command(*arguments, "--binary-points", "--force")[1]
    assert Path("m/points_0001.bin").stat().st_size == 24 * result["points"]


def test_solids_print_only_their_json(command):
    options = ("--angle", "90 deg", "--plate-thickness", "0.25 in", "--json")
    done = subprocess.run(
        [sys.executable, "-m", "scrollmesh", "solids", "case.toml", "-o", "s", *options],
        capture_output=True,
        text=True,
        check=True,
    )
    result = json.loads(done.stdout)
    assert (result["step_unit"], result["stl_unit"], done.stderr) == ("mm", "m", "")
    assert result["angle"] == pytest.approx(1.5707963)
    assert pv.read("s/orbiting_plate.stl").bounds[4:] == pytest.approx((-0.00635, 0))


@pytest.mark.parametrize(
    "job",
    [*(("mesh", "--format", name, *COARSE) for name in FORMATS), ("solids",)],
    ids=[*FORMATS, "solids"],
)
def test_no_name_of_the_users_reaches_a_file(command, job):
    shutil.copy("case.toml", f"{AWKWARD}.toml")
    assert command(*job, "case.toml", "-o", "plain")[0] == 0
    assert command(*job, f"{AWKWARD}.toml", "-o", AWKWARD)[0] == 0

    def contents(folder):
        stamp = rb"\d{4}-\d\d-\d\dT[\d:]+"
        return {path.name: re.sub(stamp, b"", path.read_bytes()) for path in Path(folder).iterdir()}

    assert contents(AWKWARD) == contents("plain")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("mesh", "--format", "su2"), "vtu, gmsh, xdmf, fluent, cgns, plot3d"),
        (("mesh", "--binary-points"), "--compact"),
        (("solids", "--plate-thickness", "8"), "--plate-thickness: a bare number"),
        (("solids", "--plate-thickness", "-1 mm"), "--plate-thickness"),
        (("solids", "--plate-thickness", "3 bar"), "--plate-thickness"),
        (("solids", "--angle", "90"), "--angle"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(command, arguments, message):
    status, out, err = command(*arguments, "case.toml", "-o", "out")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["case.toml"]
