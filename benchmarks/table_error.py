"""The fluid tables against CoolProp's own flash, at seeded random states.

Usage: python benchmarks/table_error.py [FLUID ... | all]
       python benchmarks/table_error.py blends [BLEND ... | all]
"""

import sys
import time

import CoolProp.CoolProp as coolprop
import numpy as np
from scipy.optimize import brentq

from scrollmesh.fluids.coolprop_fluid import blend_files, new_state
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.fluids.tabulation import tabulate

FLUIDS = ["Air", "CO2", "R123", "R134a", "R245fa", "R410A", "Water"]
BLENDS = ["R448A", "R449A", "R452B", "R454B", "R454C", "R455A", "R513A"]
# Evaporating and condensing dew points, and the superheat, in K.
RATINGS = [(280.37, 327.59, 11.1), (263.15, 318.15, 10.0), (238.15, 313.15, 10.0)]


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


def work_error(name: str, evaporating: float, condensing: float, superheat: float) -> float:
    """In the isentropic work at a rating point, as a fraction."""
    duty = Operation("compressor", name, 1, 0, 0, None, None, evaporating, condensing, superheat)
    ends, state, pressures = end_states(load_fluid(name), duty), new_state(name), []
    for dew_point in (evaporating, condensing):
        state.update(coolprop.QT_INPUTS, 1, dew_point)
        pressures.append(state.p())
    state.specify_phase(coolprop.iphase_gas)
    state.update(coolprop.PT_INPUTS, pressures[0], evaporating + superheat)
    enthalpy, entropy = state.hmass(), state.smass()

    def excess(temperature: float) -> float:
        state.update(coolprop.PT_INPUTS, pressures[1], temperature)
        return float(state.smass() - entropy)

    excess(brentq(excess, condensing - 2, condensing + 150))
    return float(abs((ends.ideal_enthalpy - ends.inlet_enthalpy) / (state.hmass() - enthalpy) - 1))


def wet_errors(name: str, count: int = 300) -> np.ndarray:
    """The largest in density and in temperature, from 1 to 25 bar, where CoolProp's flash works."""
    fluid, state, random, rows = load_fluid(name), new_state(name), np.random.default_rng(0), []
    for pressure, share in random.uniform((1e5, 0), (25e5, 1), (count, 2)):
        try:
            state.update(coolprop.PQ_INPUTS, pressure, share)
        except ValueError:
            continue
        ours = fluid.state(pressure, state.hmass())
        rows.append((ours.density / state.rhomass() - 1, ours.temperature - state.T()))
    return np.asarray(np.abs(rows).max(axis=0))


def blends(names: list[str]) -> None:
    print(
        "blend, CPU time to build, isentropic work at each rating, wet density and temperature [K]"
    )
    load_fluid("Air").state(1e5, 4e5)  # So that compiling is not timed.
    for name in blend_files() if names == ["all"] else names or BLENDS:
        start = time.process_time()
        try:
            tabulate(name)
            seconds = time.process_time() - start
            figures = [*(work_error(name, *rating) for rating in RATINGS), *wet_errors(name)]
        except ValueError as error:
            print(f"{name:20} {error}", flush=True)
            continue
        shown = "  ".join(f"{value:7.0e}" for value in figures)
        print(f"{name:20} {seconds:5.1f} s  {shown}", flush=True)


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
    if sys.argv[1:2] == ["blends"]:
        blends(sys.argv[2:])
    else:
        main(sys.argv[1:])
