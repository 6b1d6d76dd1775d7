"""Meshes seeded random machines at every step, and reports the worst cells of each kind of tip.

Usage: python benchmarks/mesh_sweep.py [--whole] [COUNT [FIRST_SEED]]

With --whole, each has a tip gap and a housing, and steps of 5°. A machine whose cells invert
between the steps is also exported, since `foam` must then find shorter ones.
"""

import math
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace

import numpy as np

from scrollmesh import Case, InputError, JobError, load_example, measure_quality, write_foam_case
from scrollmesh.case.model.dimensions import Housing, Machine, Port, Tip
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.geometry.checks.machine import build_scroll

SHAPES = ("perfect", "two-arc", "arc-line-arc")


def random_case(seed: int) -> Case:
    """Draws until the wraps are free. A third of the noses are corners, and a third are small."""
    rng = np.random.default_rng(seed)
    shape, nose = SHAPES[seed % 3], seed // 3 % 3
    base, ratio, turns = rng.uniform(2e-3, 8e-3), rng.uniform(0.3, 1.9), rng.uniform(2, 5)
    gap, width = 5e-6 * 60 ** rng.random(), (math.pi - ratio) * base
    while True:
        convex = (0.0, 10 ** rng.uniform(-3, -1), rng.uniform(0.1, 0.8))[nose] * width
        if shape == "perfect":
            arc = max(convex + width / 2, base)
            start, tip = (arc + math.sqrt(arc**2 - base**2) - width / 2) / base - ratio, Tip()
        else:
            start = rng.uniform(0.2 - ratio, 4)
            inner = start + math.pi + rng.choice([0, rng.uniform(-0.5, 0.5)])
            concave = convex + width * rng.uniform(0.9, 1.5) if shape == "arc-line-arc" else None
            tip = Tip(shape, float(inner), convex, concave)
        end = max(turns * math.tau, start + 3 * math.pi + 0.6)
        machine = Machine(base, ratio * base, 5 * base, start, end, gap, tip=tip)
        case = Case(machine, Port(width / 2, 5 * base), mesh=MeshSettings())
        try:
            build_scroll(machine, case.port)
        except InputError:
            ratio = rng.uniform(0.3, 1.9) if rng.random() < 0.1 else ratio
            width = (math.pi - ratio) * base
            continue
        return case


def made_whole(case: Case, seed: int) -> Case:
    """The housing clears the orbiting wrap by 0.26 to 10 orbit radii."""
    rng, scroll = np.random.default_rng(seed), build_scroll(case.machine, case.port)
    clearance = 0.26 * (10 / 0.26) ** rng.random()
    reach = np.abs(scroll.wrap.outline()).max() + (1 + clearance) * scroll.machine.orbit_radius
    return replace(
        case,
        machine=replace(case.machine, tip_gap=20e-6),
        housing=Housing(2 * float(reach), case.machine.height / 2),
        mesh=MeshSettings(step=math.radians(5)),
    )


def is_exported(case: Case) -> bool:
    case = replace(case, operation=load_example("air-expander").operation)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            steps = write_foam_case(case, f"{scratch}/case", revolutions=0.1).steps
        except JobError as error:
            print(error)
            return False
    print(f"`foam` takes {steps} frames for the next")
    return True


def main(count: int = 200, first: int = 0, *, whole: bool = False) -> int:
    found, failed = defaultdict(list), 0
    for seed in range(first, first + count):
        case = made_whole(random_case(seed), seed) if whole else random_case(seed)
        try:
            quality = measure_quality(case)
        except JobError as error:
            print(f"seed {seed}: {error}", flush=True)
            failed += 1
            continue
        worst = quality.scaled_jacobian, quality.scaled_jacobian_between_steps
        row = [each.value for each in (*worst, quality.non_orthogonality)]
        found[case.machine.tip.shape, ("corner", "small", "round")[seed // 3 % 3]].append(row)
        failed += not (row[0] > 0 and (row[1] > 0 or whole or is_exported(case)))
        print(
            f"seed {seed}:",
            *(f"{value:.2f}" for value in row),
            f"block {worst[0].block}",
            flush=True,
        )
    print("tip, nose, machines, Jacobian at and between steps, median and worst non-orthogonality")
    for kind, rows in sorted(found.items()):
        at, between, angle = np.transpose(rows)
        figures = at.min(), between.min(), np.median(angle), angle.max()
        print(*kind, len(rows), *(f"{value:.2f}" for value in figures))
    print(f"{failed} of {count} have an inverted cell at a step, or no grid, or are refused")
    return int(failed > 0)


if __name__ == "__main__":
    numbers = (int(word) for word in sys.argv[1:] if word != "--whole")
    sys.exit(main(*numbers, whole="--whole" in sys.argv))
