"""Solves a coarse revolution of seeded random machines and duties, and reports any that falter.

Usage: python benchmarks/cfd_sweep.py [COUNT [FIRST_SEED]]

Exits with 1 if one diverges or reaches a limiter, although `run` would then shorten its step.
"""

import math
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

from scrollmesh import Case, InputError, JobError, compare_run, run_foam_case, write_foam_case
from scrollmesh.case.model.dimensions import Machine, Port, Tip
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.fluids.duty import Operation
from scrollmesh.geometry.checks.machine import build_scroll
from scrollmesh.solver_coupling.gas import solver_gas

# Each fluid with a range of low-side pressures, in bar.
FLUIDS = {"Air": (1, 2), "R134a": (2, 4), "R245fa": (1, 3), "R410A": (5, 9), "Nitrogen": (1, 5)}


def random_case(seed: int) -> Case:
    """Draws until the machine can be built and the duty is dry. Odd seeds compress."""
    pick = np.random.default_rng(seed)
    while True:
        try:
            case = _draw(pick, seed)
            solver_gas(case.require_operation())
        except InputError:
            continue
        return case


def _draw(pick: np.random.Generator, seed: int) -> Case:
    base, start = pick.uniform(2e-3, 4e-3), pick.uniform(0.8, 2)
    inner = start + math.pi - pick.uniform(0, 0.3)
    tip = (
        Tip(),
        Tip("two-arc", inner, base * pick.uniform(0.1, 0.4)),
        Tip("arc-line-arc", inner, *base * pick.uniform((0.2, 2), (0.6, 3))),
    )[seed % 3]
    size = base * pick.uniform(0.9, 1.8), base * pick.uniform(5, 11)
    end, gap = math.tau * pick.uniform(2.4, 3.3), pick.uniform(15e-6, 80e-6)
    machine = Machine(base, *size, start, end, gap, tip=tip)
    scroll = build_scroll(machine, Port(base * pick.uniform(2, 3.5), 0.02))

    fluid = list(FLUIDS)[seed % len(FLUIDS)]
    low = 1e5 * pick.uniform(*FLUIDS[fluid])
    high = low * np.clip(scroll.volume_ratio**1.15 * pick.uniform(0.8, 1.4), 1.5, 5)
    mode, inlet, outlet = ("compressor", low, high) if seed % 2 else ("expander", high, low)
    temperature = pick.uniform(290, 380)
    if fluid.startswith("R"):
        temperature = PropsSI("T", "P", inlet, "Q", 1, fluid) + pick.uniform(8, 35)
    operation = Operation(mode, fluid, pick.uniform(200, 600), inlet, float(outlet), temperature)
    mesh = MeshSettings(preset="coarse", step=math.radians(1))
    return replace(Case(machine, scroll.port, operation), mesh=mesh)


def main(count: int = 20, first: int = 0) -> int:
    failed = 0
    for seed in range(first, first + count):
        case, start = random_case(seed), time.perf_counter()
        duty = case.require_operation()
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "case")
            try:
                gas = write_foam_case(case, folder, revolutions=1).gas
                events, found = run_foam_case(folder).events, compare_run(folder)
            except JobError as error:
                print(f"seed {seed}: {error}", flush=True)
                failed += 1
                continue
        failed += bool(events or found.limited_steps)
        print(
            f"seed {seed}: {duty.fluid} {duty.mode}, {gas} gas, {found.cells} cells, "
            f"{time.perf_counter() - start:.0f} s. Mass closes to {found.cfd.mass_imbalance:.2%} "
            f"and energy to {found.cfd.energy_imbalance:.1%}. {found.limited_steps} limited steps.",
            *events,
            flush=True,
        )
    print(f"{failed} of {count} diverged or reached a limiter")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
