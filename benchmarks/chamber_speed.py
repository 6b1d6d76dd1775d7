"""The chamber model's speed against PDSim's, on the example `sharp-tip-compressor`.

Usage: python benchmarks/chamber_speed.py [--pdsim-python PYTHON] [--repeats N]

Exits with 1 if a warm solve is less than 200 times faster than PDSim or the warm command takes
2 s or more, and with 2 if the comparison cannot be made.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

EXAMPLE = "sharp-tip-compressor"
LEAST_RATIO = 200
COMMAND_LIMIT = 2.0  # s

# Quoted where PDSim cannot be imported. The time is at the loose tolerance, on one core of an
# AMD EPYC; the results are from a run at a tight one.
BASELINE = {
    "seconds": 80.0,
    "mass_flow": 0.05383157,
    "indicated_power": 1931.79,
    "outlet_temperature": 338.074,
}
# Key, label, factor from SI.
RESULTS = [
    ("mass_flow", "Mass flow, g/s", 1e3),
    ("indicated_power", "Indicated power, W", 1),
    ("outlet_temperature", "Outlet temperature, K", 1),
]


class BenchmarkError(Exception):
    """A measurement could not be made."""


def run(*command: str | Path) -> str:
    """What the command prints."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        raise BenchmarkError(f"Cannot run {command[0]}: {error.strerror}") from error
    if done.returncode:
        raise BenchmarkError(f"{' '.join(map(str, command))} failed:\n{done.stderr.strip()}")
    return done.stdout


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def report(label: str, times: list[float]) -> float:
    """Print the median and the range, and return the median."""
    median = statistics.median(times)
    spread = f"  median of {len(times)}, {min(times):.3f} to {max(times):.3f}" if times[1:] else ""
    print(f"{label:24}{median:9.3f} s{spread}", flush=True)
    return median


def find_pdsim(named: str | None) -> str | None:
    """The interpreter that has PDSim. One that was named must have it."""
    python = named or sys.executable
    try:
        run(python, "-c", "import PDSim.scroll.core")
    except BenchmarkError:
        if named:
            raise
        return None
    return python


def time_scrollmesh(folder: Path, repeats: int) -> tuple[float, float, dict]:
    """The warm command's time, the warm solve's time and the results, with caches in `folder`."""
    program = shutil.which("scrollmesh", path=sysconfig.get_path("scripts"))
    if program is None:
        raise BenchmarkError(f"The command scrollmesh is not installed for {sys.executable}.")
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "numba")
    os.environ["SCROLLMESH_CACHE"] = str(folder / "tables")
    case_file = folder / "case.toml"
    run(program, "init", EXAMPLE, case_file)

    def command() -> str:
        return run(program, "chamber", case_file, "--json")

    report("Command, cold", [timed(command)])
    command_time = report("Command, warm", [timed(command) for _ in range(repeats)])

    # Numba reads its cache folder's name when it is imported.
    import scrollmesh

    def solve():
        return scrollmesh.solve_chamber(scrollmesh.load_example(EXAMPLE))

    results = solve().summary()
    return command_time, report("Solve, warm", [timed(solve) for _ in range(repeats)]), results


def time_pdsim(python: str | None) -> dict:
    if python is None:
        report("PDSim, stated baseline", [BASELINE["seconds"]])
        print("  PDSim cannot be imported, so its time and results are quoted, not measured here.")
        print("  To time it, name an interpreter that has it with --pdsim-python.")
        return BASELINE
    peer = json.loads(run(python, Path(__file__).with_name("pdsim_peer.py")).splitlines()[-1])
    report("PDSim, measured", [peer["seconds"]])
    print(f"  {peer['version']}, {peer['revolutions']} revolutions")
    return peer


def compare(pdsim_python: str | None, repeats: int) -> bool:
    """Print the comparison, and say whether both targets are met."""
    python = find_pdsim(pdsim_python)
    with tempfile.TemporaryDirectory() as folder:
        command_time, solve_time, ours = time_scrollmesh(Path(folder), repeats)
    peer = time_pdsim(python)

    print(f"\n{'':24}{'scrollmesh':>11}{'PDSim':>11}{'Difference':>12}")
    for key, label, factor in RESULTS:
        mine, theirs = factor * ours[key], factor * peer[key]
        print(f"{label:24}{mine:11.2f}{theirs:11.2f}{mine / theirs - 1:+12.2%}")

    ratio, against = peer["seconds"] / solve_time, "PDSim" if python else "the stated baseline"
    targets = {
        f"the solve is {ratio:.0f} times faster than {against} (at least {LEAST_RATIO})": (
            ratio >= LEAST_RATIO
        ),
        f"the warm command takes {command_time:.2f} s (under {COMMAND_LIMIT:g} s)": (
            command_time < COMMAND_LIMIT
        ),
    }
    print()
    for target, met in targets.items():
        print(f"{'Met' if met else 'MISSED'}: {target}")
    return all(targets.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--pdsim-python", metavar="PYTHON", help="an interpreter that has PDSim (default: this one)"
    )
    parser.add_argument(
        "--repeats", metavar="N", type=int, default=7, help="warm runs in each median (default: 7)"
    )
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    try:
        return 0 if compare(options.pdsim_python, options.repeats) else 1
    except BenchmarkError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
