"""The fluid tables against CoolProp's own flash, at seeded random states.

Usage: python benchmarks/table_error.py [FLUID ... | all]
"""

import sys
import time

import CoolProp.CoolProp as coolprop
import numpy as np

from scrollmesh.fluids.coolprop_fluid import new_state
from scrollmesh.fluids.fluid import load_fluid

FLUIDS = ["Air", "CO2", "R123", "R134a", "R245fa", "R410A", "Water"]


def errors(name: str, count: int = 4000) -> np.ndarray:
    """Rows of pressure over the critical, density error and temperature error."""
    fluid, state, random = load_fluid(name), new_state(name), np.random.default_rng(0)
    critical, rows = state.p_critical(), []
    for _ in range(count):
        pressure = np.exp(random.uniform(np.log(1e4), np.log(min(4 * critical, state.pmax()))))
        try:
            if random.random() < 0.3 and 1.05 * state.p_triple() < pressure < critical:
                state.update(coolprop.PQ_INPUTS, pressure, random.random() ** 2)
            else:
                hottest = min(state.Tmax(), state.T_critical() + 400)
                state.update(
                    coolprop.PT_INPUTS, pressure, random.uniform(state.Tmin() + 30, hottest)
                )
        except ValueError:
            continue
        ours = fluid.state(pressure, state.hmass())
        misses = abs(ours.density / state.rhomass() - 1), abs(ours.temperature - state.T())
        rows.append((pressure / critical, *misses))
    return np.array(rows)


def main(names: list[str]) -> None:
    if names == ["all"]:
        names = coolprop.get_global_param_string("FluidsList").split(",")
    print("fluid, states outside, then density and temperature [K]: median, largest, largest")
    print("within 1 % of the critical pressure")
    for name in names or FLUIDS:
        start = time.perf_counter()
        rows = errors(name)
        outside = np.isnan(rows[:, 1])
        near = np.abs(rows[:, 0] - 1) < 0.01
        figures = np.stack(
            [
                np.median(rows[~outside, 1:], axis=0),
                rows[~outside & ~near, 1:].max(axis=0),
                rows[~outside & near, 1:].max(axis=0, initial=0),
            ]
        )
        shown = "  ".join(f"{value:7.0e}" for value in figures.T.ravel())
        print(
            f"{name:20} {outside.sum():4}  {shown}  {time.perf_counter() - start:5.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
