"""The mesher's speed and memory, beside blockMesh's and gmsh's, on 225,300 cells and 720 steps.

Usage: python benchmarks/mesh_speed.py [points] [foam] [vtu] [scaling] [help] [motion]

Runs all six by default, and exits with 1 if one misses its target. It needs OpenFOAM, 4 GB of
memory and 20 GB of disk.
"""

import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from mesh_peers import foam_environment, time_block_mesh, time_gmsh

import scrollmesh
from scrollmesh._support.threads import in_threads

GRID = {"mesh.layout": "machine", "mesh.along": 330}
# A figure's name, its value, and the least and the most that it may be.
Figure = tuple[str, float, float, float]


def example(changes: dict | None = None) -> scrollmesh.Case:
    return scrollmesh.load_example("karagiorgis-expander", GRID | (changes or {}))


def seconds(job, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def command(folder: Path, name: str, case: scrollmesh.Case, *options: str) -> tuple[float, float]:
    """The seconds and the peak gigabytes of a whole process, which writes a new folder `out`."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    os.sync()
    file = scrollmesh.save_case(case, folder / "case.toml", force=True)
    words = [sys.executable, "-m", "scrollmesh", name, file, "-o", folder / "out", *options]
    # A child counts its parent's memory as its own, so a small process stands between.
    report = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", report, *words], capture_output=True, check=True)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) * 1024 / 1e9


@cache
def peers(folder: Path) -> dict[str, float]:
    """Seconds for one crank angle: the median of five. gmsh gets its better count of threads."""
    mesh, angles = scrollmesh.build_mesh(example()), [math.tau * k / 5 for k in range(5)]
    runs = {"blockMesh": [time_block_mesh(mesh, angle, folder / "peer") for angle in angles]}
    runs |= {n: [time_gmsh(mesh, angle, n) for angle in angles] for n in {1, os.cpu_count()}}
    # The peers make up for our pipe with whole rows.
    row = mesh.across * mesh.channel.layers
    assert all(abs(cells - mesh.cell_count) < row for each in runs.values() for _, cells in each)
    medians = {name: statistics.median(time for time, _ in each) for name, each in runs.items()}
    found = {"blockMesh": medians.pop("blockMesh"), "gmsh": min(medians.values())}
    print(", ".join(f"{name} {time:.2f} s an angle" for name, time in found.items()))
    return found


def all_points(case: scrollmesh.Case) -> None:
    """From the case to every point of every step, in three dimensions."""
    mesh = scrollmesh.build_mesh(case)
    with in_threads(mesh.points, mesh.angles) as steps:
        assert sum(len(points) for points in steps) == case.mesh.steps * mesh.point_count


def points(folder: Path) -> Iterator[Figure]:
    others, ours = peers(folder), seconds(lambda: all_points(example()), 5)
    print(f"All points: {ours:.2f} s")
    for name, each in others.items():
        yield f"Points in memory, times faster than {name}", 720 * each / ours, 500, math.inf


def foam(folder: Path) -> Iterator[Figure]:
    """Time `foam` beside blockMesh. Both are whole processes, which write a mesh for OpenFOAM."""
    ours = statistics.median([command(folder, "foam", example())[0] for _ in range(4)][1:])
    each, steps = peers(folder)["blockMesh"], example().mesh.steps
    print(f"foam: {ours:.2f} s, {steps * each / ours:.0f} times faster than {steps} blockMesh runs")
    yield "foam, in blockMesh runs", ours / each, 0, 6


def vtu(folder: Path) -> Iterator[Figure]:
    """The peer writes one of our files from memory, as many times."""
    data = scrollmesh.write_mesh(example(), folder / "one", angle=0.0).folder / "mesh_0000.vtu"
    data = data.read_bytes()

    def plain() -> None:
        (folder / "out").mkdir()
        for step in range(720):
            (folder / f"out/{step}").write_bytes(data)

    times = []
    for job in (plain, lambda: scrollmesh.write_mesh(example(), folder / "out")):
        shutil.rmtree(folder / "out", ignore_errors=True)
        os.sync()
        times.append(seconds(job, 1))
    print(f"{720 * len(data) / 1e9:.1f} GB: {times[0]:.1f} s plain, {times[1]:.1f} s as VTU")
    yield "The VTU series, in plain writes", times[1] / times[0], 0, 2


def scaling(folder: Path) -> Iterator[Figure]:
    tenfold = {"mesh.along": 716, "mesh.across": 65, "mesh.axial": 46}
    cases = example(), example(tenfold)
    assert (
        scrollmesh.build_mesh(cases[1]).cell_count
        > 9.9 * scrollmesh.build_mesh(cases[0]).cell_count
    )
    small, large = (seconds(lambda case=case: all_points(case)) for case in cases)
    yield "Ten times the cells: time for all points", large / small, 0, 12
    small, large = (command(folder, "foam", case)[0] for case in cases)
    yield "Ten times the cells: time for foam", large / small, 0, 12
    steps = [example({"mesh.step": f"{step} deg"}) for step in (10, 1)]
    few = command(folder, "mesh", steps[0])
    large = command(folder, "mesh", example(tenfold | {"mesh.step": "10 deg"}))
    yield "Ten times the cells: time for mesh", large[0] / few[0], 0, 12
    # The allowance is for the allocator's scatter.
    yield (
        "Ten times the steps: memory for mesh",
        command(folder, "mesh", steps[1])[1] / few[1],
        0,
        1.05,
    )
    few, many = (command(folder, "foam", example({"mesh.step": s})) for s in ("2 deg", "0.2 deg"))
    yield "Ten times the steps: memory for foam", many[1] / few[1], 0, 1.05

    huge = {"mesh.along": 1262, "mesh.across": 64, "mesh.axial": 60}
    assert scrollmesh.build_mesh(example(huge)).cell_count > 5e6
    peak = command(folder, "foam", example(huge | {"mesh.step": "2 deg"}))[1]
    yield "Five million cells: GB for foam", peak, 0, 4
    for name in ("vtu", "gmsh", "xdmf", "fluent", "cgns", "plot3d"):
        case = example(huge | {"mesh.step": "90 deg" if name == "vtu" else "180 deg"})
        yield (
            f"Five million cells: GB for {name}",
            command(folder, "mesh", case, "--format", name)[1],
            0,
            4,
        )


def help_time(_: Path) -> Iterator[Figure]:
    words = [sys.executable, "-m", "scrollmesh", "--help"]
    yield "--help, in seconds", seconds(lambda: subprocess.check_output(words), 9), 0, 0.3


def motion(folder: Path) -> Iterator[Figure]:
    """Report the share of the solver's time that goes into moving the mesh. It has no target."""
    for case, steps in ((example(), 8), (scrollmesh.load_example("air-expander"), 60)):
        shutil.rmtree(folder / "out", ignore_errors=True)
        written = scrollmesh.write_foam_case(case, folder / "out")
        lead, whole = _step_times(written.folder, steps)
        label = f"Moving {written.cells:,} cells, in % of the solver's time"
        yield label, 100 * lead / whole, 0, math.inf


def _step_times(case: Path, steps: int) -> tuple[float, float]:
    """Mean seconds to a step's first solve, and to its end, by the log. Not of the first step."""
    starts, moved = [], []
    options = {"cwd": case, "env": foam_environment(case), "stdout": subprocess.PIPE}
    with subprocess.Popen(["rhoPimpleFoam"], **options) as solver:
        for line in solver.stdout:
            if re.match(rb"Time = ", line):
                starts.append(time.perf_counter())
                if len(starts) > steps + 1:
                    solver.kill()
                    break
            elif b"Solving for" in line and len(moved) < len(starts):
                moved.append(time.perf_counter() - starts[-1])
    assert len(moved) == steps + 1
    return sum(moved[1:]) / steps, (starts[-1] - starts[1]) / steps


def main() -> int:
    parts = {"points": points, "foam": foam, "vtu": vtu, "scaling": scaling}
    parts |= {"help": help_time, "motion": motion}
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            for label, value, least, most in parts[name](Path(folder)):
                met = least <= value <= most
                target = "no target" if most == math.inf else f"at most {most}"
                target = f"at least {least}" if least else target
                print(f"{label}: {value:.4g} ({target}){'' if met else ' MISSED'}", flush=True)
                missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
