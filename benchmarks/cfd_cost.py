"""The solver's CPU time at default settings, with tip gaps and without, beside version 0.2's.

Usage: python benchmarks/cfd_cost.py [tip] [periodic] [ranks] [path] [heat] [--degrees D] [...]

"path" sets `car-compressor` beside itself with no cover, no recess and ideal valves. "heat" sets
two examples beside themselves with adiabatic walls. The others use `sanden-compressor`. Each pair
is solved side by side, so that both see the same computer. `--openfoam PATH` chooses the solver.
Runs all five by default, and exits with 1 if one misses its target. Run it in a git clone.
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
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scrollmesh import Case, load_example, write_foam_case
from scrollmesh.solver_coupling.openfoam.run.installation import find_openfoam

ROOT, RELEASE = Path(__file__).resolve().parents[1], "0a9b77f"
TIP_GAP = "--set", "machine.tip_gap=12 um"
# The most that tip gaps may cost over none, and over the release's. Then a periodic state's.
OVER_NO_GAP, OVER_RELEASE, PERIODIC = 1.6, 1 / 8, 0.7
# The most that a cover, a recess and reeds may cost over none. Then the same for heated walls.
OVER_BARE = OVER_ADIABATIC = 2
# Steps that are not counted, as they take in the start-up.
SKIPPED = 2


def extract_release(folder: Path) -> Path:
    tree = subprocess.check_output(["git", "archive", RELEASE, "scrollmesh"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(tree)) as archive:
        # Python has had filters only since 3.11.4.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


def command(source: Path, *words: object) -> dict:
    """Run scrollmesh from the package in `source`."""
    line = [sys.executable, "-P", "-m", "scrollmesh", *map(str, words), "--json"]
    environment = os.environ | {"PYTHONPATH": str(source)}
    return json.loads(subprocess.run(line, env=environment, capture_output=True, check=True).stdout)


def export(source: Path, folder: Path, *changes: str) -> dict:
    """From the package's own example."""
    command(source, "init", "sanden-compressor", folder.with_suffix(".toml"))
    return command(source, "foam", folder.with_suffix(".toml"), "-o", folder, *changes)


def solver_seconds(folder: Path) -> list[float]:
    """The solver's CPU time at the end of each step."""
    log = (folder / "log.rhoPimpleFoam").read_text()
    return [float(seconds) for seconds in re.findall(r"ExecutionTime = (\S+)", log)]


def solve(folder: Path, case: dict, degrees: float, environment: dict, cores: int = 1) -> float:
    """The solver's CPU seconds for a revolution, at the pace of its first `degrees`."""
    per_revolution = case["end_time"] / case["revolutions"] / case["time_step"]
    steps = SKIPPED + max(round(per_revolution * degrees / 360), 1)
    control = folder / "system/controlDict"
    end = f"\nendTime {steps * case['time_step']!r};"
    control.write_text(re.sub(r"\nendTime .*;", end, control.read_text()))
    environment = environment | {"PWD": str(folder)}
    line = ["sh", "Allrun", str(cores)]
    subprocess.run(line, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    times = solver_seconds(folder)
    return (times[-1] - times[SKIPPED - 1]) / (len(times) - SKIPPED) * per_revolution


def two_ranks(scratch: Path, environment: dict, degrees: float) -> float:
    """By the clock, with the decomposition and the start-up."""
    seconds = []
    for cores in (1, 2):
        case = export(ROOT, folder := scratch / f"ranks{cores}")
        start = time.perf_counter()
        solve(folder, case, degrees, environment, cores)
        seconds.append(time.perf_counter() - start)
    return seconds[0] / seconds[1]


def tip_gaps(scratch: Path, release: Path, environment: dict, degrees: float) -> bool:
    """The release's resolved gaps are so slow that they are timed over a fifth of the angle."""
    runs = {"none": (ROOT, ()), "film": (ROOT, TIP_GAP), "resolved": (release, TIP_GAP)}
    cases = {name: export(source, scratch / name, *more) for name, (source, more) in runs.items()}

    def timed(name: str) -> float:
        angle = degrees / 5 if name == "resolved" else degrees
        return solve(scratch / name, cases[name], angle, environment)

    with ThreadPoolExecutor(2) as pool:
        film, none, resolved = pool.map(timed, ("film", "none", "resolved"))
    print(f"A revolution takes {none:.0f} s with no tip gap, and {film:.0f} s with one.")
    print(f"That is {film / none:.2f} times as much; the target is {OVER_NO_GAP}.")
    print(f"It is {film / resolved:.3f} of the release's {resolved:.0f} s; the target is 0.125.")
    return film / none <= OVER_NO_GAP and film / resolved <= OVER_RELEASE


def side_by_side(folder: Path, cases: list[Case], environment: dict, degrees: float) -> list[float]:
    """The CPU seconds for a revolution of each of two cases."""

    def timed(number: int) -> float:
        written = vars(write_foam_case(cases[number], folder / str(number), revolutions=1))
        return solve(folder / str(number), written, degrees, environment)

    folder.mkdir()
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(timed, (0, 1)))


def gas_path(scratch: Path, environment: dict, degrees: float) -> bool:
    bare = {"discharge": None, "recess": None, "cfd.reeds": "check"}
    cases = [load_example("car-compressor", changes) for changes in ({}, bare)]
    whole, plain = side_by_side(scratch / "path", cases, environment, degrees)
    print(f"A revolution takes {whole:.0f} s with the gas's whole path, and {plain:.0f} s without.")
    print(f"That is {whole / plain:.2f} times as much; the target is {OVER_BARE}.")
    return whole / plain <= OVER_BARE


def heated_walls(scratch: Path, environment: dict, degrees: float) -> bool:
    ratios = []
    for name, wall in (("air-expander", 300), ("sanden-compressor", 320)):
        cases = [load_example(name, changes) for changes in ({"cfd.wall_temperature": wall}, {})]
        heated, plain = side_by_side(scratch / name, cases, environment, degrees)
        ratios.append(heated / plain)
        print(f"A revolution of {name} takes {heated:.0f} s heated, and {plain:.0f} s adiabatic.")
        print(f"That is {ratios[-1]:.2f} times as much; the target is {OVER_ADIABATIC}.")
    return max(ratios) <= OVER_ADIABATIC


def periodic_state(scratch: Path, release: Path, solver: Path) -> bool:
    def timed(source: Path) -> float:
        export(source, folder := scratch / f"periodic_{source == ROOT}")
        result = command(source, "run", folder, "--openfoam", solver)
        print(f"Periodic after {result['revolutions']:.3g} revolutions: {result['periodic']}")
        return solver_seconds(folder)[-1] if result["periodic"] else float("nan")

    with ThreadPoolExecutor(2) as pool:
        before, now = pool.map(timed, (release, ROOT))
    print(f"A periodic state takes {now:.0f} s, and the release's {before:.0f} s.")
    print(f"That is {now / before:.2f} of it; the target is {PERIODIC}.")
    return now / before <= PERIODIC


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["tip", "periodic", "ranks", "path", "heat"])
    parser.add_argument("--degrees", type=float, default=90)
    parser.add_argument("--openfoam")
    options, met = parser.parse_args(), True
    found = find_openfoam(2, options.openfoam)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        release = extract_release(scratch / "release")
        if "tip" in options.names:
            met &= tip_gaps(scratch, release, found.environment, options.degrees)
        if "periodic" in options.names:
            met &= periodic_state(scratch, release, found.solver)
        if "path" in options.names:
            met &= gas_path(scratch, found.environment, options.degrees)
        if "heat" in options.names:
            met &= heated_walls(scratch, found.environment, options.degrees)
        if "ranks" in options.names:
            gain = two_ranks(scratch, found.environment, options.degrees)
            print(f"Two ranks are {gain:.2f} times as fast as one.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
