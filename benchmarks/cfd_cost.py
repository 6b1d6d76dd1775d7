"""The solver's CPU time for a revolution at default settings, beside the first release's.

Usage: python benchmarks/cfd_cost.py [air] [sanden] [tip] [ranks] [--degrees D] [--openfoam PATH]

Runs all four by default, and exits with 1 if one misses its target. Run it in a git clone, on an
idle computer. The first release needs OpenFOAM v1912, so both versions are timed on that.
"""

import argparse
import io
import json
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from scrollmesh.solver_coupling.openfoam.run.installation import find_openfoam

ROOT, RELEASE = Path(__file__).resolve().parents[1], "46be548"
# The example, its changes, and the largest share of the release's time.
CASES = {
    "air": ("air-expander", [], 1 / 4),
    "sanden": ("sanden-compressor", [], 1 / 10),
    "tip": ("sanden-compressor", ["--set", "machine.tip_gap=12 um"], 1 / 5),
}
TWO_RANKS = 1.6
# Steps that are not counted, as they take in the start-up.
SKIPPED = 2


def extract_release(folder: Path) -> Path:
    tree = subprocess.check_output(["git", "archive", RELEASE, "scrollmesh"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(tree)) as archive:
        # Python has had filters only since 3.11.4.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


def export(source: Path, name: str, folder: Path) -> dict:
    """With the package in `source`, from that package's own example."""
    example, changes, _ = CASES[name]
    file, environment = folder.with_suffix(".toml"), os.environ | {"PYTHONPATH": str(source)}
    for words in (["init", example, file], ["foam", file, "-o", folder, *changes]):
        command = [sys.executable, "-P", "-m", "scrollmesh", *words, "--json"]
        done = subprocess.run(command, env=environment, capture_output=True, check=True)
    return json.loads(done.stdout)


def solve(folder: Path, case: dict, degrees: float, environment: dict, cores: int = 1) -> float:
    """The solver's CPU seconds for a revolution, at the pace of its first `degrees`."""
    per_revolution = case["end_time"] / case["revolutions"] / case["time_step"]
    steps = SKIPPED + max(round(per_revolution * degrees / 360), 1)
    control = folder / "system/controlDict"
    end = f"\nendTime {steps * case['time_step']!r};"
    control.write_text(re.sub(r"\nendTime .*;", end, control.read_text()))
    environment = environment | {"PWD": str(folder)}
    command = ["sh", "Allrun", str(cores)]
    subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    log = (folder / "log.rhoPimpleFoam").read_text()
    times = [float(seconds) for seconds in re.findall(r"ExecutionTime = (\S+)", log)]
    return (times[-1] - times[SKIPPED - 1]) / (len(times) - SKIPPED) * per_revolution


def two_ranks(scratch: Path, environment: dict, degrees: float) -> float:
    """By the clock, with the decomposition and the start-up."""
    seconds = []
    for cores in (1, 2):
        case = export(ROOT, "sanden", folder := scratch / f"ranks{cores}")
        start = time.perf_counter()
        solve(folder, case, degrees, environment, cores)
        seconds.append(time.perf_counter() - start)
    return seconds[0] / seconds[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*CASES, "ranks"])
    parser.add_argument("--degrees", type=float, default=10)
    parser.add_argument("--openfoam", default="/usr")
    options = parser.parse_args()
    environment, missed = find_openfoam(2, options.openfoam).environment, False
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        release = extract_release(scratch / "release")
        for key in (key for key in CASES if key in options.names):
            seconds = []
            for source in (release, ROOT):
                case = export(source, key, folder := scratch / f"{key}_{len(seconds)}")
                seconds.append(solve(folder, case, options.degrees, environment))
                print(f"{key}: {case['cells']:,} cells, {seconds[-1]:.0f} s a revolution")
            share, target = seconds[1] / seconds[0], CASES[key][2]
            print(f"{key}: {share:.3f} of the release's time; the target is {target}", flush=True)
            missed |= share > target
        if "ranks" in options.names:
            gain = two_ranks(scratch, environment, 9 * options.degrees)
            print(f"Two ranks are {gain:.2f} times as fast as one; the target is {TWO_RANKS}")
            missed |= gain < TWO_RANKS
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
