"""What is too large is refused before any work, and what is stopped ends cleanly."""

import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from scrollmesh import load_example, solve_chamber
from scrollmesh.exporters import room
from scrollmesh.meshgen.centre.key_angles import Centre


@pytest.mark.parametrize("job", ["mesh", "foam"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["along=100000000", "across=6", "axial=4"], "limit of 100,000,000. Lower mesh.along"),
        (["along=2000000", "axial=1"], "limit of 4,000,000"),
        (["across=20000", "along=16"], "limit of 300. Lower mesh.across"),
        (["axial=100000", "along=16"], "limit of 5,000. Lower mesh.axial"),
        (["step=0.001 deg"], "mesh.step: .* at least 0.005 deg"),
        (["step=0.005 deg", "along=130000", "across=30", "axial=1"], "but its disk has"),
        (["along=10000", "across=50", "axial=40", "step=360 deg"], "GB of memory"),
        (["along=10000", "across=50", "axial=18", "step=360 deg"], "GB of memory"),
    ],
)
def test_too_much_is_refused_before_any_smoothing(job, options, words, command, monkeypatch):
    monkeypatch.delattr(Centre, "motion")
    monkeypatch.setattr(room, "_memory", lambda: 2e9)
    status, _, error = command(job, "case.toml", "-o", "out", *(f"--set=mesh.{o}" for o in options))
    assert (status, Path("out").exists()) == (2, False)
    assert re.search(words, error)


@pytest.mark.parametrize("job", ["mesh", "foam"])
def test_the_size_is_said_beforehand(job, command):
    error = command(job, "case.toml", "-o", "out", "--set", "mesh.step=4 deg")[2]
    files = [path for path in Path("out").rglob("*") if path.is_file()]
    said = float(re.match(r"Writing about (\d+) MB", error)[1])
    assert 1e6 * said == pytest.approx(sum(path.stat().st_size for path in files), rel=0.25)


@pytest.mark.parametrize("mesh_format", ["vtu", "xdmf", "cgns"])
def test_a_full_disk_leaves_the_earlier_result(mesh_format, command):
    words = ["mesh", "case.toml", "-o", "out", "--format", mesh_format, "--force"]
    assert command(*words, "--angle", "0")[0] == 0
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    limited = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000,) * 2);"
        "from scrollmesh.cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", limited, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr.splitlines()[-1][:23]) == (1, "Error: Cannot write out")
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_ctrl_c_stops_the_chamber_model_without_a_crash(request):
    # A shell starts a background job with this signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    case = load_example("orc-expander")
    solve_chamber(case)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))

    def interrupted():
        timer.start()
        try:
            list(map(solve_chamber, [case] * 50))
        finally:
            timer.cancel()

    with pytest.raises((KeyboardInterrupt, SystemError)):
        interrupted()
