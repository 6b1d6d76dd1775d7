"""Calibrates measured compressors with default options, and gives the errors on points left out.

Usage: python benchmarks/measured_compressors.py [NAME ...] [--tables DIR] [--cores N] [-o DIR]

Runs each machine whose table is in DIR, by default docs/data, and exits with 1 if one misses a
target. The tables of Cuevas and of Dardenne may not be passed on, so bring your own.
"""

import argparse
import resource
import sys
import time
from pathlib import Path

import scrollmesh
from scrollmesh.case.dotted_keys import shown_value, unit_label

MOST_SECONDS_FOR_50 = 300
# The largest mean errors: fractions, or kelvins.
TARGETS = {
    "winandy": {"mass_flow": 0.014, "electric_power": 0.015, "outlet_temperature": 2.0},
    "cuevas": {"mass_flow": 0.02, "electric_power": 0.03},
    "leclercq": {"mass_flow": 0.03, "shaft_power": 0.03},
    "dardenne": {"mass_flow": 0.03, "electric_power": 0.03, "injection_flow": 0.1},
}
# The displacement in m³, and all else that the source says.
KNOWN = {
    "winandy": (174e-6, {"operation.fluid": "R22", "chamber.ambient_temperature": "30 degC"}),
    "cuevas": (54.25e-6, {"operation.fluid": "R134a"}),
    "leclercq": (86e-6, {"operation.fluid": "R1233zd(E)"}),
}


def start(name: str) -> scrollmesh.Case:
    """No source gives its wraps, so all start alike: in one proportion, with a ratio of 2.5."""
    if name not in KNOWN:
        return scrollmesh.load_example("injection-compressor")
    displacement, known = KNOWN[name]
    duty = {"operation.inlet_pressure": "1 bar", "operation.inlet_temperature": "40 degC"}
    like = scrollmesh.load_example("sanden-compressor", known | duty)
    size = round(0.1 * displacement ** (1 / 3), 4)
    return scrollmesh.size_machine(displacement, 2.5, size, size, like=like)


def cpu_seconds() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def check(name: str, table: Path, cores: int, output: Path | None) -> bool:
    clock, cpu = time.perf_counter(), cpu_seconds()
    found = scrollmesh.calibrate(start(name), scrollmesh.load_points(table), cores=cores)
    clock, cpu, met = time.perf_counter() - clock, cpu_seconds() - cpu, True
    print(f"{name}: {len(found.points)} points in {clock:.0f} s, with {cpu:.0f} s of CPU time")
    for quantity, error in found.left_out_errors.items():
        form = "{:.2f} K" if quantity == "outlet_temperature" else "{:.2%}"
        passed = error <= TARGETS[name].get(quantity, error)
        before, after = form.format(found.start_errors[quantity]), form.format(error)
        print(f"  {quantity}: {before} before, {after} left out{'' if passed else ' MISSED'}")
        met &= passed
    for key, estimate in found.parameters.items():
        value = shown_value(key, estimate.value)
        mark = "" if estimate.plausible else ", implausible"
        print(f"  {unit_label(key, key)} = {value:.4g}{mark}")
    if output is not None:
        scrollmesh.write_calibration_report(found, output / name, force=True)
    return met and (cores < 2 or clock < MOST_SECONDS_FOR_50)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(TARGETS))
    parser.add_argument("--tables", type=Path, default=Path(__file__).parents[1] / "docs/data")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("-o", "--output", type=Path)
    options = parser.parse_args()
    tables = {name: next(options.tables.glob(f"{name}-*.csv"), None) for name in options.names}
    met = [check(name, at, options.cores, options.output) for name, at in tables.items() if at]
    return int(not met or not all(met))


if __name__ == "__main__":
    sys.exit(main())
