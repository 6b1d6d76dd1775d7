"""Each command's folder says what made it, and outlives a full disk."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest

from scrollmesh import __version__, load_case

resource = pytest.importorskip("resource")

OUT = "mes résultats"
SETTINGS = ["mesh.along=96", "mesh.across=2", "mesh.axial=1", "mesh.step=30 deg"]
SETTINGS += ["generator={voltage_constant = 0.5, resistance = 1, load = 40}"]
LUMPED = ("--model", "semi-empirical")
COMMANDS = {
    "mesh": ("-o", OUT),
    "chamber": ("-o", OUT),
    "foam": ("-o", OUT),
    "map": ("-o", OUT, *LUMPED, "--points", "points.csv"),
    "calibrate": ("points.csv", "--report", OUT, *LUMPED, "--fit", "height"),
    "clearance": ("points.csv", "--report", OUT),
    "generator": ("-o", OUT, *LUMPED),
}
POINTS = "speed [rpm],inlet_pressure [bar],mass_flow [g/s]\n2000,3,5\n2500,4,7.5\n3000,5,10\n"


@contextmanager
def files_limited_to(size):
    soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, (soft, hard))


def all_files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_folder_is_recorded_and_outlives_a_full_disk(command, name):
    Path("points.csv").write_text(POINTS)
    arguments = (name, "case.toml", *COMMANDS[name], *(f"--set={text}" for text in SETTINGS))
    assert command(*arguments)[0] == 0
    record = json.loads(Path(OUT, "scrollmesh.json").read_bytes())
    assert (record["format"], record["version"]) == (3, __version__)
    assert load_case(Path(OUT, "case.toml")).mesh == load_case("case.toml", SETTINGS).mesh

    earlier = all_files()
    with files_limited_to(3000):
        status, _, error = command(*arguments, "--force", "--set=operation.inlet_temperature=310")
    assert status == 1
    assert error.endswith(f"{OUT}: File too large. Make room, or choose another disk.\n")
    assert all_files() == earlier
