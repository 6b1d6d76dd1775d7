"""The chamber model's speed against PDSim's, on the example `sharp-tip-compressor`.

Usage: python benchmarks/chamber_speed.py [--pdsim-python PYTHON] [--repeats N]

Times are CPU seconds. Exits with 1 if a solve, geometry included, is less than 200 times faster
than PDSim's or the warm command takes 2 s or more, and with 2 if the comparison cannot be made, as
without PDSim.
"""

import argparse
import json
import os
import resource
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


def cpu_seconds() -> float:
    """Of this process and of the children that have ended, on all their threads."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(action: Callable[[], object]) -> float:
    start = cpu_seconds()
    action()
    return cpu_seconds() - start


def report(label: str, times: list[float]) -> float:
    """Print the median and the range, and return the median."""
    median = statistics.median(times)
    spread = f"  median of {len(times)}, {min(times):.3f} to {max(times):.3f}" if times[1:] else ""
    print(f"{label:24}{median:9.3f} s{spread}", flush=True)
    return median


def require_pdsim(python: str) -> None:
    try:
        run(python, "-c", "import PDSim.scroll.core")
    except BenchmarkError as error:
        advice = "Name an interpreter that has PDSim with --pdsim-python."
        raise BenchmarkError(f"{error}\nThere is nothing to compare with. {advice}") from error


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
    from scrollmesh.chamber.network import _build_segments
    from scrollmesh.geometry.checks.machine import _recent_scrolls

    def solve_again():
        return scrollmesh.solve_chamber(scrollmesh.load_example(EXAMPLE))

    def solve():
        """PDSim's time includes its geometry, so forget the wraps and the chambers' tables."""
        _recent_scrolls.cache_clear()
        _build_segments.cache_clear()
        return solve_again()

    results = solve().summary()
    solve_time = report("Solve", [timed(solve) for _ in range(repeats)])
    report("Solve, geometry kept", [timed(solve_again) for _ in range(repeats)])
    return command_time, solve_time, results


def time_pdsim(python: str) -> tuple[float, float, dict]:
    """The whole process's time, the solve's time and the results, all from one run."""
    start = cpu_seconds()
    printed = run(python, Path(__file__).with_name("pdsim_peer.py"))
    process_time = report("PDSim, whole process", [cpu_seconds() - start])
    peer = json.loads(printed.splitlines()[-1])
    report("PDSim, solve", [peer["seconds"]])
    print(f"  {peer['version']}, {peer['revolutions']} revolutions")
    return process_time, peer["seconds"], peer


def compare(pdsim_python: str, repeats: int) -> bool:
    """Print the comparison, and say whether both targets are met."""
    # A numerical library's idle threads spin, which would count as work on either side.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    require_pdsim(pdsim_python)
    with tempfile.TemporaryDirectory() as folder:
        command_time, solve_time, ours = time_scrollmesh(Path(folder), repeats)
    peer_process_time, peer_solve_time, peer = time_pdsim(pdsim_python)

    print(f"\n{'':24}{'scrollmesh':>11}{'PDSim':>11}{'Difference':>12}")
    for key, label, factor in RESULTS:
        mine, theirs = factor * ours[key], factor * peer[key]
        print(f"{label:24}{mine:11.2f}{theirs:11.2f}{mine / theirs - 1:+12.2%}")

    ratio, whole_ratio = peer_solve_time / solve_time, peer_process_time / command_time
    targets = {
        f"the solve is {ratio:.0f} times faster than PDSim's (at least {LEAST_RATIO})": (
            ratio >= LEAST_RATIO
        ),
        f"the warm command takes {command_time:.2f} s (under {COMMAND_LIMIT:g} s)": (
            command_time < COMMAND_LIMIT
        ),
    }
    print(f"\nThe warm command is {whole_ratio:.0f} times faster than PDSim's whole process.")
    for target, met in targets.items():
        print(f"{'Met' if met else 'MISSED'}: {target}")
    return all(targets.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--pdsim-python",
        metavar="PYTHON",
        default=sys.executable,
        help="an interpreter that has PDSim (default: this one)",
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
