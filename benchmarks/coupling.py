"""Times `couple` on two examples, and measures the errors of its finite elements.

    python benchmarks/coupling.py              # two examples: passes, and seconds from nothing
    python benchmarks/coupling.py errors       # finer elements, and more crank angles
    python benchmarks/coupling.py relief       # how even the gaps are, once it is cut
    python benchmarks/coupling.py estimate     # `running` beside `couple` with no bending by load
    python benchmarks/coupling.py cfd -o DIR   # air-expander with the CFD's gas; it resumes

It needs CalculiX, and the last needs OpenFOAM. It exits with 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import numpy as np
from scipy.interpolate import RBFInterpolator

import scrollmesh

EXAMPLES = {
    "sanden-compressor": {
        "fixed": "cast-iron",
        "orbiting": "cast-iron",
        "plate_thickness": "12 mm",
    },
    "air-expander": {"fixed": "cast-iron", "orbiting": "aluminium", "plate_thickness": "8 mm"},
}
# In m: the default elements of each.
SIZES = {"sanden-compressor": 0.0084, "air-expander": 0.0062}
MOST_PASSES, MOST_SECONDS, FLOW_TOLERANCE = 8, 300, 0.03


def example(name):
    return scrollmesh.load_example(name, {"materials": EXAMPLES[name], "machine.tip_gap": "20 um"})


def command(name, folder, *options):
    """Run the command as a user does. Return its JSON, and its seconds by the clock and of CPU."""
    file = scrollmesh.save_case(example(name), folder / f"{name}.toml", force=True)
    words = [sys.executable, "-m", "scrollmesh", "couple", file, "-o", folder / name, "--json"]
    start, used = time.monotonic(), sum(os.times()[2:4])
    done = subprocess.run([*words, *options], stdout=subprocess.PIPE, check=True)
    found = json.loads(done.stdout)
    seconds, cpu = time.monotonic() - start, sum(os.times()[2:4]) - used
    last = found["history"][-1]
    print(
        f"{name}: {'settled' if found['settled'] else 'NOT settled'} in {found['passes']} passes, "
        f"to {1e6 * last['gap_change']:.2f} µm and {last['temperature_change']:.2f} K. "
        f"{seconds:.0f} s, and {cpu:.0f} s of CPU. Heat imbalance {found['heat_imbalance']:.1%}."
    )
    return found, seconds


def speed(folder, names):
    results = [command(name, folder, "--force") for name in names]
    return all(
        found["settled"] and found["passes"] <= MOST_PASSES and seconds < MOST_SECONDS
        for found, seconds in results
    )


def cfd(folder, _):
    found, _ = command("air-expander", folder, "--cfd")
    flow, model = found["mass_flow"], found["chamber_mass_flow"]
    alone = [each for each in found["history"] if each["gas"] == "chamber"][-1]["mass_flow"]
    print(
        f"Flow {1e3 * flow:.4f} g/s. The chamber model has {1e3 * model:.4f} g/s for these gaps "
        f"({flow / model - 1:+.2%}), and {1e3 * alone:.4f} g/s by itself ({flow / alone - 1:+.2%})."
    )
    is_close = max(abs(flow / model - 1), abs(flow / alone - 1)) < FLOW_TOLERANCE
    return found["settled"] and found["passes"] <= MOST_PASSES and is_close


def largest(first, second):
    return 1e6 * np.nanmax(np.abs(first - second))


def errors(folder, names):
    """Only the first pass is solved, so that both members of a pair have the same loads."""
    for name in names:
        case, size = example(name), SIZES[name]
        for label, pair in (
            ("elements half as large", [(size, 4), (size / 2, 4)]),
            ("36 crank angles for 12", [(2 * size, 12), (2 * size, 36)]),
        ):
            with mock.patch("scrollmesh.stress.coupling.couple._MOST_PASSES", 1):
                usual, finer = (
                    scrollmesh.couple_scrolls(case, folder / f"{name}-{s}-{n}", size=s, angles=n)
                    for s, n in pair
                )
            moves = {
                gap: round(float(largest(getattr(usual.gaps, gap), getattr(finer.gaps, gap))), 2)
                for gap in ("running_flank", "least_flank", "running_tip", "least_tip")
            }
            walls = 0.0
            for coarse, fine in zip(usual.scrolls, finer.scrolls, strict=True):
                # The wrap's tip and flanks, between the fine mesh's nodes.
                on_wrap = np.intersect1d(coarse.triangles, np.flatnonzero(coarse.points[:, 2] > 0))
                near = RBFInterpolator(fine.points, fine.temperatures, neighbors=20)
                misses = near(coarse.points[on_wrap]) - coarse.temperatures[on_wrap]
                walls = max(walls, np.abs(misses).max())
            print(f"{name}, {label}: gaps move by {moves} µm, and the wraps by {walls:.2f} K")
    return True


def relief(folder, names):
    for name in names:
        case, quick = example(name), {"size": 2 * SIZES[name], "angles": 6}
        first = scrollmesh.couple_scrolls(case, folder / f"{name}-uncut", **quick)
        cut = replace(case, machine=replace(case.machine, offsets=first.relief))
        gaps = scrollmesh.couple_scrolls(cut, folder / f"{name}-cut", **quick).gaps
        print(
            f"{name}, with the relief: off its aim by up to "
            f"{largest(gaps.running_flank, first.even_flank_gap):.2f} µm at the flanks, and "
            f"{largest(gaps.least_tip, first.even_tip_gap):.2f} µm at the tips"
        )
    return True


def estimate(folder, names):
    for name in names:
        case = example(name)
        stiff = {k: replace(case.materials.of(k), modulus=1e15) for k in ("fixed", "orbiting")}
        rigid = replace(case, materials=replace(case.materials, **stiff))
        found = scrollmesh.couple_scrolls(rigid, folder / f"{name}-stiff", angles=4)
        guess = scrollmesh.running_clearances(case).given
        for gap in ("flank", "tip"):
            solved = getattr(found.gaps, f"running_{gap}")
            misses = getattr(guess, f"hot_{gap}_gaps") - solved
            least = (1e6 * getattr(each, f"least_{gap}_gap").gap for each in (guess, found))
            print(
                f"{name}, {gap}s: heat moves them by up to "
                f"{largest(solved, getattr(found.gaps, f'cold_{gap}')):.1f} µm. The estimate is "
                f"off by up to {largest(misses, 0):.1f}, and "
                f"{1e6 * np.nanmean(np.abs(misses)):.1f} µm "
                "on average. Least gaps: {:.1f} and {:.1f} µm".format(*least)
            )
        cold = scrollmesh.solve_chamber(replace(case, materials=None))
        flows = (f"{1e3 * each.mass_flow:.4g}" for each in (cold, guess.performance, found))
        print(f"{name}: cold, estimated and solved flow {', '.join(flows)} g/s")
    return True


def main():
    jobs = {job.__name__: job for job in (speed, errors, relief, estimate, cfd)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("job", nargs="?", choices=jobs, default="speed")
    parser.add_argument("-o", "--output", type=Path, help="keep the work here")
    parser.add_argument("--only", choices=EXAMPLES, help="one example")
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = given.output or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        sys.exit(not jobs[given.job](folder, [given.only] if given.only else EXAMPLES))


if __name__ == "__main__":
    main()
