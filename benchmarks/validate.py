"""Solves the case behind each headline figure, and checks the figure against its stored value.

Usage: python benchmarks/validate.py [NAME ...] [--folder DIR]      or: make validate [ONLY=NAME]

The cases and their figures are in figures.toml. An interrupted CFD run goes on where it stopped,
and a finished calibration is kept. What other code or another case made is replaced, so every
figure is that of the present code.
Exits with 1 if a figure is out.
"""

import argparse
import hashlib
import json
import shutil
import sys
import tomllib
from pathlib import Path

from measured_compressors import start

import scrollmesh
from scrollmesh.solver_coupling.comparison.compare import Comparison
from scrollmesh.studies.convergence.richardson import Convergence

ROOT, FIGURES = Path(__file__).parents[1], Path(__file__).with_name("figures.toml")


def fingerprint(entry: dict) -> str:
    """Of the package's files and of the case, but not of the stored figures."""
    digest = hashlib.sha256(repr({**entry, "figures": None}).encode())
    for file in sorted(Path(scrollmesh.__file__).parent.rglob("*")):
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(file.read_bytes())
    return digest.hexdigest()


def solve(entry: dict, folder: Path) -> dict[str, float]:
    """Solve a case, or go on with it, and return all that may be checked."""
    stamp = folder / "fingerprint"
    if stamp.is_file() and stamp.read_text() != fingerprint(entry):
        shutil.rmtree(folder)
    folder.mkdir(parents=True, exist_ok=True)
    stamp.write_text(fingerprint(entry))
    return calibrate(entry, folder / "errors.json") if "table" in entry else run_cfd(entry, folder)


def calibrate(entry: dict, kept: Path) -> dict[str, float]:
    """Fit a measured machine, and return the mean errors on points that were left out."""
    if not kept.is_file():
        if "example" in entry:
            case = scrollmesh.load_example(entry["example"], entry.get("set", {}))
        else:
            case = start(entry["machine"])
        found = scrollmesh.calibrate(case, scrollmesh.load_points(ROOT / entry["table"]))
        for key, estimate in found.parameters.items():
            print(f"{key} = {estimate.value:.4g}{'' if estimate.plausible else ', implausible'}")
        print("Errors before the fit:", found.start_errors)
        kept.write_text(json.dumps(dict(found.left_out_errors)))
    return json.loads(kept.read_text())


def run_cfd(entry: dict, folder: Path) -> dict[str, float]:
    """Solve a case to its periodic state, with a grid study if the entry asks for one."""
    run = folder / "run"
    case, found = scrollmesh.load_example(entry["example"], entry.get("set", {})), {}
    if "grid_ratio" in entry:
        study = scrollmesh.study_grid(case, run, ratio=entry["grid_ratio"], notify=print)
        for name in ("mass_flow", "indicated_power", "tip_leakage"):
            if (result := getattr(study, name)) is not None:
                print(f"{name}: {result}")
                found[f"{name}_grid_error"] = grid_error(result)
        run /= "fine"
    elif not run.exists():
        scrollmesh.write_foam_case(case, run)
    result, compared = scrollmesh.run_foam_case(run, notify=print), scrollmesh.compare_run(run)
    found |= {name: value for name, value in vars(compared.cfd).items() if type(value) is float}
    found |= model_errors(compared)
    found |= {"revolutions": result.revolutions, "periodicity": result.periodicity}
    return found | {"restarts": len(result.events), "limited_steps": compared.limited_steps}


def model_errors(compared: Comparison) -> dict[str, float]:
    """How far the chamber model is from the CFD, as fractions, but in K for a temperature."""
    names = "mass_flow", "indicated_power", "port_pressure_drop", "valve_lift", "wall_heat"
    both = compared.cfd, compared.chamber
    pairs = {name: [getattr(each, name) for each in both] for name in names}
    if compared.cfd.discharge_harmonics:
        pairs["first_harmonic"] = [each.discharge_harmonics[0] for each in both]
    errors = {name: b / a - 1 for name, (a, b) in pairs.items() if a}
    errors["outlet_temperature"] = both[1].outlet_temperature - both[0].outlet_temperature
    return {f"{name}_model_error": abs(error) for name, error in errors.items()}


def grid_error(result: Convergence) -> float:
    """From the extrapolated value. With none, it is the spread of the three grids."""
    if result.extrapolated is None:
        return result.spread
    return abs(result.values[0] / result.extrapolated - 1)


def check(figures: dict[str, dict], found: dict[str, float]) -> bool:
    """Print each figure, and return whether all of them hold."""
    verdicts = []
    for name, wanted in figures.items():
        if "most" in wanted:
            holds, target = found[name] <= wanted["most"], f"at most {wanted['most']:g}"
        else:
            holds = abs(found[name] / wanted["value"] - 1) <= wanted["within"]
            target = f"{wanted['value']:g} within {wanted['within']:.1%}"
        print(f"{'ok ' if holds else 'OUT'} {name} = {found[name]:.5g}, {target}", flush=True)
        verdicts.append(holds)
    return all(verdicts)


def main(arguments: list[str]) -> int:
    entries = tomllib.loads(FIGURES.read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(entries))
    parser.add_argument("--folder", type=Path, default=Path("build/validate"))
    options, failed = parser.parse_args(arguments), []
    if unknown := set(options.names) - set(entries):
        parser.error(f"{min(unknown)} is unknown. The cases are {', '.join(entries)}.")
    for name in options.names or entries:
        print(f"\n{name}", flush=True)
        try:
            holds = check(entries[name]["figures"], solve(entries[name], options.folder / name))
        except scrollmesh.ScrollmeshError as error:
            print(error)
            holds = False
        failed += [] if holds else [name]
    print(f"\nOut: {', '.join(failed)}" if failed else "\nAll figures hold.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
