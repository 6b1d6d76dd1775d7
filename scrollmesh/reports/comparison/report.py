"""Writes a comparison as a folder: an HTML report, JSON and CSV."""

import math
import os
import shutil
from pathlib import Path

from scrollmesh._support.results.csv_table import write_columns
from scrollmesh._support.results.json_text import json_text
from scrollmesh._support.results.staging import result_kind, staged_folder
from scrollmesh._version import __version__
from scrollmesh.case import case_to_toml
from scrollmesh.reports import html_page as html
from scrollmesh.reports.comparison.columns import chamber_columns, step_columns, wall_columns
from scrollmesh.reports.comparison.heat_plots import heat_figures
from scrollmesh.reports.comparison.plots import comparison_figures
from scrollmesh.reports.comparison.pocket_plots import pocket_figures
from scrollmesh.reports.comparison.tables import (
    chamber_heat_rows,
    check_rows,
    contact_rows,
    end_rows,
    figure_rows,
    film_rows,
    spread_rows,
    wall_part_rows,
)
from scrollmesh.solver_coupling.comparison.compare import Comparison

_HEAT = (
    "The heat that is compared is that of the walls which both models have. The totals are from "
    "every time step. The chambers' heat and the film coefficients are from the written times."
)


def write_comparison_report(
    comparison: Comparison, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a comparison as report.html, comparison.json, chambers.csv and steps.csv.

    A run whose walls pass heat also gets walls.csv.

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
        (root / "comparison.json").write_text(json_text(comparison.summary(), indent=2) + "\n")
        write_columns(root / "chambers.csv", chamber_columns(comparison))
        write_columns(root / "steps.csv", step_columns(comparison))
        # It may be left from an earlier comparison.
        (root / "walls.csv").unlink(missing_ok=True)
        if comparison.heat is not None:
            write_columns(root / "walls.csv", wall_columns(comparison.heat))
    return Path(folder) / "report.html"


def _report(found: Comparison, case_toml: str) -> str:
    """Build the text of report.html, with its tables and its embedded plots."""
    operation, pockets = found.case.require_operation(), found.pockets
    fluid = operation.fluid if isinstance(operation.fluid, str) else "An ideal gas"
    duty = (
        f"{fluid} from {operation.inlet_pressure / 1e5:.4g} to "
        f"{operation.outlet_pressure / 1e5:.4g} bar at {operation.speed * 30 / math.pi:.5g} rpm. "
    )
    if pockets is None:
        figures = comparison_figures(found)
        span = "the last written revolution"
        if found.revolutions < 1:
            span = f"the run's {360 * found.revolutions:.0f}°"
        duty += f"Figures are means over {span}. Both models have the same gas, gaps and walls."
    else:
        figures = pocket_figures(found, pockets)
        duty += (
            f"Figures are means over the run, for one pair of pockets in its {pockets.phase} "
            "phase. Both models have the same gas and walls, the same first state, and no leak."
        )
    figures |= heat_figures(found)
    captions = _captions(found)
    pictures = {name: html.picture(figure, captions[name]) for name, figure in figures.items()}
    if not found.history:
        pictures.pop("history", None)

    def beside(*names: str, rows: list[list[str]] | None = None, header: bool = True) -> str:
        table = [html.table(rows, header=header)] if rows else []
        return html.columns(*table, *(pictures[name] for name in names if name in pictures))

    gas_path = [name for name in pictures if name == "lifts" or name.endswith("_pulsation")]
    heat = [
        html.element("h2", "Heat"),
        html.element("p", _HEAT),
        beside("heat", rows=wall_part_rows(found)),
        beside("chamber_heat", rows=chamber_heat_rows(found)),
        beside("film_coefficient", "heat_flux", rows=film_rows(found)),
    ]
    means = figure_rows(found.cfd, {"Chamber model": found.chamber}, leaks=pockets is None)
    tables = (html.table(rows, header=True) for rows in (means, end_rows(found)) if rows)
    return html.page(
        f"CFD and chamber model: {operation.mode}",
        [
            html.element("p", duty),
            *(html.element("p", text, "warning") for text in (*found.warnings, *found.events)),
            html.element("h2", "Performance"),
            html.columns(*tables),
            html.element("h2", "Pockets"),
            beside("pressure", "pv", "temperature", "mass"),
            html.element("h2", "Spread of pressure"),
            beside("spread", rows=spread_rows(found)),
            html.element("h2", "Flows and forces"),
            beside("flows", "forces", rows=contact_rows(found)),
            *([html.element("h2", "Reeds and pulsation"), beside(*gas_path)] if gas_path else []),
            *(heat if "heat" in pictures else []),
            html.element("h2", "Fields"),
            pictures["fields"],
            html.element("h2", f"Balances{'' if pockets else ' and periodicity'} of the CFD"),
            beside("history", rows=check_rows(found), header=False),
            html.element("h2", "Case"),
            html.element("pre", case_toml),
            html.element("p", f"Written by scrollmesh {__version__}."),
        ],
    )


def _captions(found: Comparison) -> dict[str, str]:
    """The caption of each plot, keyed by the plot's name."""
    angle = round(math.degrees(found.picture.angle), 3)
    angle = angle if found.pockets else angle % 360
    forces = "The gas's forces on the orbiting scroll."
    if not found.case.cfd_has_tip_gaps:
        forces += " The axial force leaves out the wraps' tips."
    captions = {
        "pressure": "Each side's pocket, from the wrap's end (0°) to the centre.",
        "pv": "The indicator diagram of each side's pocket.",
        "temperature": "The pockets' mean temperature, by mass.",
        "mass": "The mass in each pocket.",
        "flows": "Contact 1 is the outermost. Leakage is for both sides together, from all "
        "chambers inside a contact to all chambers outside it.",
        "forces": forces,
        "spread": "The range of pressure over 98 % of each chamber's volume. The chamber model has "
        "one pressure in each.",
        "lifts": "Each reed's lift from its seat.",
        "discharge_pulsation": "The mean pressure by volume in the discharge plenum.",
        "suction_pulsation": "The mean pressure by volume in the suction plenum.",
        "heat": "The heat from the walls that both models have, and the CFD's by part.",
        "chamber_heat": "The heat into each chamber.",
        "film_coefficient": "The film coefficient that fits each stretch of wall best, against "
        "its chambers' mean temperatures. It is left out where they stay too near to the wall's.",
        "heat_flux": "The mean heat flux into the gas. A plate has the wrap angle of its own "
        "wrap's inner flank.",
        "history": "Means over each whole revolution.",
        "fields": f"Halfway up the wraps, at crank angle {angle:.4g}°. The holes are in red.",
    }
    if found.pockets is not None:
        captions |= {
            "pressure": "Each pocket's mean pressure. The bars span the CFD's pressures over 98 % "
            "of its volume.",
            "flows": "The port's flow is positive in the machine's normal direction of flow.",
            "forces": "The forces of this pair of pockets alone, on the orbiting scroll.",
        }
    return captions
