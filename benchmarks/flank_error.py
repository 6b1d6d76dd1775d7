"""The flank law's error against marching solutions of the thin-gap equations, on random gaps.

Usage: python benchmarks/flank_error.py [--fit]

Exits with 1 if a laminar gap at rest is out by more than 5 %. `--fit` instead finds the law's six
constants, on other gaps than those that measure its error.
"""

import argparse
import math
import sys
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares
from thin_gap import Gap, marched_flow

from scrollmesh.chamber.physics import flank_law
from scrollmesh.fluids.nozzle import choking_drop, nozzle_flux

CONSTANTS = ("_JET_LOSS", "_SEPARATION", "_ATTACHED", "_SEPARATED", "_BLOCKAGE", "_FILLED")
LIMIT = 0.05


def gap_length(case: Gap) -> float:
    return 3 * math.pi / 8 * math.sqrt(2 * case.radius * case.gap)


def law_flow(case: Gap, flux: Callable[..., float] = flank_law.flank_flux) -> float:
    length, exponent = gap_length(case), 1 / case.gamma
    choked = nozzle_flux(case.pressure, case.density, exponent, choking_drop(exponent))
    drop = math.log(case.pressure / case.outlet_pressure)
    drag = flank_law.wall_drag(case.viscosity, case.gap, length, case.wall_speed)
    upstream = case.pressure, case.density, 1.0, case.viscosity, choked
    return case.gap * flux(*upstream, case.gap, length, drop, drag)


def random_gaps(seed: int, count: int, turbulent: bool = False, sliding: bool = False) -> list[Gap]:
    """Gases with γ from 1.08 to 1.67, in gaps that are clear of the transition."""
    rng, found = np.random.default_rng(seed), []

    def draw(low: float, high: float) -> float:
        return low * (high / low) ** rng.random()

    while len(found) < count:
        pressure, speed = draw(1e5, 3e6), rng.uniform(-10, 10) * sliding
        gas = pressure, pressure / draw(1.5e4, 1.2e5), draw(1.08, 1.67), draw(1e-5, 2.5e-5)
        outlet = pressure * math.exp(-draw(0.03, 2.0))
        case = Gap(draw(5e-6, 1.5e-4), draw(0.01, 0.5), *gas, outlet, speed, turbulent)
        length = gap_length(case)
        excess = law_flow(case) / case.viscosity / flank_law.critical_reynolds(case.gap, length)
        drag = flank_law.wall_drag(case.viscosity, case.gap, length, speed)
        # Where drag and drop nearly cancel, a relative error means nothing.
        if (excess > 1.5 if turbulent else excess < 0.9) and abs(drag) < (pressure - outlet) / 2:
            found.append(case)
    return found


def fit() -> None:
    cases = random_gaps(0, 400)
    marched = np.array([marched_flow(case) for case in cases])

    def errors(values: np.ndarray) -> np.ndarray:
        # The compiled law has its constants built in.
        vars(flank_law).update(zip(CONSTANTS, values, strict=True))
        return np.log([law_flow(case, flank_law.flank_flux.py_func) for case in cases] / marched)

    best = least_squares(errors, [1.0, 10.0, 1.5, 1.0, 2.0, 10.0], bounds=(0, np.inf))
    for name, value in zip(CONSTANTS, best.x, strict=True):
        print(f"{name} = {value:.3g}")


def measure() -> bool:
    groups = {
        "Laminar, walls at rest": random_gaps(1, 300),
        "Laminar, walls sliding": random_gaps(2, 100, sliding=True),
        "Turbulent, walls at rest": random_gaps(3, 100, turbulent=True),
    }
    print(f"{'':26}{'Gaps':>5}{'RMS':>8}{'Least':>8}{'Most':>8}")
    worst = []
    for name, cases in groups.items():
        errors = np.array([law_flow(case) / marched_flow(case) - 1 for case in cases])
        rms = math.sqrt(np.mean(errors**2))
        print(f"{name:26}{len(cases):5}{rms:8.1%}{errors.min():+8.1%}{errors.max():+8.1%}")
        worst.append(np.abs(errors).max())
    return bool(worst[0] <= LIMIT)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fit", action="store_true", help="find the law's constants")
    if parser.parse_args().fit:
        fit()
        return 0
    return 0 if measure() else 1


if __name__ == "__main__":
    sys.exit(main())
