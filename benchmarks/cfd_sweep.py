"""Solves two coarse revolutions of seeded random whole machines, and reports any that falter.

Usage: python benchmarks/cfd_sweep.py [COUNT [FIRST_SEED]]

All have tip gaps. By its seed, each also has some of: a tip seal, an uneven tip, a sharp nose,
unequal wraps, a housing, a discharge valve, bypass holes and injection.

Exits with 1 if one restarts or reaches a limiter, or if `foam`'s estimate of the solver's time is
over 40 % out. That estimate is for an AMD EPYC (Zen 5), so another computer may miss it.
"""

import math
import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI

from scrollmesh import Case, InputError, JobError, compare_run, run_foam_case, write_foam_case
from scrollmesh.case import case_from_toml, case_to_toml
from scrollmesh.case.model.dimensions import Machine, Port, Tip
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.fluids.duty import Operation
from scrollmesh.geometry.checks.machine import build_scroll, case_scroll
from scrollmesh.solver_coupling.gas import solver_gas

# Each fluid with a range of low-side pressures, in bar.
FLUIDS = {"Air": (1, 2), "R134a": (2, 4), "R245fa": (1, 3), "R410A": (5, 9), "Nitrogen": (1, 5)}
REVOLUTIONS, TIME_ERROR = 2, 0.4


def random_case(seed: int) -> Case:
    """Draws until the machine can be built and the duty is dry. Odd seeds compress."""
    pick = np.random.default_rng(seed)
    while True:
        try:
            case = _made_whole(_draw(pick, seed), pick, seed)
            case_scroll(case)
            solver_gas(case.require_operation())
        except InputError:
            continue
        return case


def _draw(pick: np.random.Generator, seed: int) -> Case:
    base, start = pick.uniform(2e-3, 4e-3), pick.uniform(0.8, 2)
    inner = start + math.pi - pick.uniform(0, 0.3)
    tip = (
        Tip(),
        Tip("two-arc", inner, base * pick.uniform(0.1, 0.4) * (seed % 6 != 1)),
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


def _made_whole(case: Case, pick: np.random.Generator, seed: int) -> Case:
    machine, duty, scroll = case.machine, case.require_operation(), case_scroll(case)
    assert isinstance(machine, Machine)
    end, wall, gap = machine.end_angle, machine.thickness, pick.uniform(5e-6, 30e-6)
    changes: dict[str, object] = {"machine.tip_gap": gap}
    if seed % 4 == 2 or seed % 7 == 0:
        changes["machine.fixed_end_angle"] = _rad(
            end + (math.pi if seed % 2 else pick.uniform(1, 3))
        )
    if seed % 5 == 3:
        changes["machine.tip_seal"] = {"width": wall / 2, "end_angle": _rad(end - 2), "gap": 3e-6}
    if seed % 5 == 1:
        tips = {"fixed_tip": [2 * gap, 0], "orbiting_tip": [0, gap]}
        changes["machine.offsets"] = {"wrap_angle": [_rad(3), _rad(end)], **tips}
    if seed % 3 == 0:
        reach = scroll.reach + 3 * machine.base_radius + pick.uniform(2, 3) * machine.orbit_radius
        changes["housing"] = {"diameter": 2 * float(reach), "pipe_diameter": 0.7 * machine.height}
    if duty.mode == "compressor" and seed % 4 == 1:
        # At a low pressure ratio, so that the holes open.
        bypass = {
            "wrap_angle": _rad(end - 2.7 * math.pi),
            "diameter": 0.8 * wall,
            "length": 1.5 * wall,
        }
        changes |= {"bypass": bypass, "operation.outlet_pressure": 1.4 * duty.inlet_pressure}
    if duty.mode == "compressor" and seed % 8 in (1, 3):
        changes |= {"port.valve.kind": "check", "port.length": 2 * machine.base_radius}
    if duty.mode == "compressor" and seed % 4 == 3:
        supply = {"pressure": 1.6 * duty.inlet_pressure, "temperature": duty.inlet_temperature + 20}
        changes["vapour_injection"] = {
            "wrap_angle": _rad(end - 6.5),
            "diameter": 0.7 * wall,
            **supply,
        }
    return case_from_toml(case_to_toml(case), changes)


def _rad(angle: float) -> str:
    return f"{angle} rad"


def parts_of(case: Case) -> list[str]:
    machine = case.machine
    assert isinstance(machine, Machine)
    parts = {
        "seal": machine.tip_seal,
        "uneven tip": machine.offsets,
        "sharp nose": machine.tip.convex_radius == 0,
        "unequal wraps": machine.fixed_end_angle,
        "housing": case.housing,
        "valve": case.port.valve,
        "bypass": case.bypass,
        "injection": case.vapour_injection,
    }
    return [name for name, part in parts.items() if part]


def solve(seed: int, folder: Path) -> bool:
    """Print one machine's result, and return whether it met the targets."""
    case = random_case(seed)
    duty, written = case.require_operation(), write_foam_case(case, folder, revolutions=REVOLUTIONS)
    events, found = run_foam_case(folder, revolutions=REVOLUTIONS).events, compare_run(folder)
    log = (folder / "log.rhoPimpleFoam").read_text()
    seconds = float(re.findall(r"ExecutionTime = (\S+)", log)[-1])
    error, cfd = REVOLUTIONS * written.revolution_seconds / seconds - 1, found.cfd
    bypassed = (
        "" if cfd.bypass_flow is None else f" {cfd.bypass_flow / cfd.mass_flow:.0%} bypassed."
    )
    print(
        f"seed {seed}: {', '.join([f'{duty.fluid} {duty.mode}', *parts_of(case)])}. "
        f"{found.cells} cells, {seconds:.0f} s, estimated {error:+.0%}. Mass closes to "
        f"{cfd.mass_imbalance:.2%} and energy to {cfd.energy_imbalance:.1%}. The chamber model is "
        f"{found.chamber.mass_flow / cfd.mass_flow - 1:+.1%} in flow. It "
        f"leaks {1e3 * found.chamber.tip_leakage:.3g} g/s over the tips, against "
        f"{1e3 * cfd.tip_leakage:.3g}.{bypassed} "
        f"{found.limited_steps} limited steps.",
        *events,
        flush=True,
    )
    return not (events or found.limited_steps) and abs(error) <= TIME_ERROR


def main(count: int = 20, first: int = 0) -> int:
    failed = 0
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                failed += not solve(seed, Path(scratch, "case"))
            except (InputError, JobError) as error:
                print(f"seed {seed}: {error}", flush=True)
                failed += 1
    print(f"{failed} of {count} missed a target")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
