"""Writes a comparison as a folder: an HTML report, JSON and CSV."""

import json
import math
import os
import shutil
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.results.csv_table import write_columns
from scrollmesh._support.results.staging import result_kind, staged_folder
from scrollmesh._version import __version__
from scrollmesh.case import case_to_toml
from scrollmesh.reports import html_page as html
from scrollmesh.reports.chamber.report import MACHINE_UNITS, STATE_UNITS
from scrollmesh.reports.comparison.plots import comparison_figures
from scrollmesh.reports.comparison.tables import check_rows, figure_rows
from scrollmesh.solver_coupling.comparison.compare import Comparison, plate_force


def write_comparison_report(
    comparison: Comparison, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a comparison as report.html, comparison.json, chambers.csv and steps.csv.

    Args:
        comparison: What `compare_run` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result. In an earlier comparison's folder, other files are kept.

    Returns:
        The path of report.html.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    case_toml = case_to_toml(comparison.case)
    with staged_folder(
        Path(folder), kind="comparison", record={}, case_toml=case_toml, force=force
    ) as root:
        if result_kind(Path(folder)) == "comparison":
            # The report follows a run as it goes on, and the user's own files stay with it.
            shutil.copytree(folder, root, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*"))
        (root / "report.html").write_text(_report(comparison, case_toml), encoding="utf-8")
        (root / "comparison.json").write_text(json.dumps(comparison.summary(), indent=2) + "\n")
        write_columns(root / "chambers.csv", _chamber_columns(comparison))
        write_columns(root / "steps.csv", _step_columns(comparison))
    return Path(folder) / "report.html"


def _report(found: Comparison, case_toml: str) -> str:
    operation, figures = found.case.require_operation(), comparison_figures(found)
    fluid = operation.fluid if isinstance(operation.fluid, str) else "An ideal gas"
    duty = (
        f"{fluid} from {operation.inlet_pressure / 1e5:.4g} to "
        f"{operation.outlet_pressure / 1e5:.4g} bar at {operation.speed * 30 / math.pi:.5g} rpm. "
        "Figures are means over the last written revolution. "
        "Both models have the same gas, gaps and walls."
    )
    angle = round(math.degrees(found.picture.angle), 3) % 360
    captions = {
        "pressure": "Each side's pocket, from the wrap's end (0°) to the centre.",
        "pv": "The indicator diagram of each side's pocket.",
        "temperature": "The pockets' mean temperature, by mass.",
        "mass": "The mass in each pocket.",
        "flows": "Gap 1 is the outermost contact. Leakage is for both sides together, from all "
        "that lies within a contact to all that lies beyond.",
        "forces": "On the orbiting scroll."
        + " The axial force leaves out the wraps' tips." * (found.case.machine.tip_gap == 0),
        "history": "Means over each whole revolution.",
        "fields": f"Halfway up the wraps, at crank angle {angle:.4g}°. The holes are in red.",
    }
    pictures = {name: html.picture(figures[name], caption) for name, caption in captions.items()}
    return html.page(
        f"CFD and chamber model: {operation.mode}",
        [
            html.element("p", duty),
            *(html.element("p", text, "warning") for text in (*found.warnings, *found.events)),
            html.element("h2", "Performance"),
            html.table(figure_rows(found.cfd, {"Chamber model": found.chamber}), header=True),
            html.element("h2", "Pockets"),
            html.columns(*(pictures[name] for name in ("pressure", "pv", "temperature", "mass"))),
            html.element("h2", "Flows and forces"),
            html.columns(pictures["flows"], pictures["forces"]),
            html.element("h2", "Fields"),
            pictures["fields"],
            html.element("h2", "Closure and periodicity of the CFD"),
            html.columns(
                html.table(check_rows(found)), *([pictures["history"]] * bool(found.history))
            ),
            html.element("h2", "Case"),
            html.element("pre", case_toml),
            html.element("p", f"Written by scrollmesh {__version__}."),
        ],
    )


def _chamber_columns(found: Comparison) -> dict[str, Floats]:
    snapshots, traces = found.snapshots, found.prediction.traces
    columns = {"time [s]": snapshots.times, "angle [deg]": np.degrees(snapshots.angles) % 360}
    for name in ("volume", "pressure", "temperature", "mass", "flank_leakage", "tip_leakage"):
        model = traces.sample(snapshots.angles, getattr(traces, name))
        for k in range(name in STATE_UNITS, model.shape[1]):
            label = f"{name}{k + 1} [kg/s]"
            if name in STATE_UNITS:
                label = f"{traces.chambers[k]}_{name} [{STATE_UNITS[name]}]"
            columns |= {
                f"cfd_{label}": getattr(snapshots, name)[:, k],
                f"chamber_{label}": model[:, k],
            }
    return columns


def _step_columns(found: Comparison) -> dict[str, Floats]:
    steps, traces = found.steps, found.prediction.traces
    columns = {"time [s]": steps.times, "angle [deg]": np.degrees(steps.angles) % 360}
    for name in ("port_flow", "axial_force", "radial_force", "tangential_force", "torque"):
        is_axial = name == "axial_force"
        model = plate_force(found.case, found.prediction) if is_axial else getattr(traces, name)
        columns[f"cfd_{name} [{MACHINE_UNITS[name]}]"] = getattr(steps, name)
        columns[f"chamber_{name} [{MACHINE_UNITS[name]}]"] = traces.sample(steps.angles, model)
    inflows = traces.sample(steps.angles, traces.opening_flows)
    for k, name in enumerate(traces.openings[1:], 1):
        columns[f"cfd_{name}_inflow [kg/s]"] = steps.opening_flows[:, k]
        columns[f"chamber_{name}_inflow [kg/s]"] = inflows[:, k]
    return columns
