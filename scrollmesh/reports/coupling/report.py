"""Writes the running gaps, the temperatures, the relief and the bent scrolls of `couple`."""

from dataclasses import fields
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scrollmesh._support.results.csv_table import Columns, write_columns
from scrollmesh._support.results.json_text import json_text
from scrollmesh._support.results.staging import staged_file
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.reports import html_page
from scrollmesh.reports.coupling.pictures import gap_figure, relief_figure, scroll_figure
from scrollmesh.stress.coupling.result import BentScroll, Coupling
from scrollmesh.stress.coupling.work_folder import RUNNING_FILE
from scrollmesh.stress.offset_tables import offset_columns

_CAPTIONS = {
    "gaps": "Temperatures and gaps along the wraps. A band reaches from the mean gap to the least.",
    "scrolls": "The running scrolls at crank angle 0, each with its wrap upwards.",
    "relief": "The metal to take off each face, counted from the wrap as drawn.",
}


def write_coupling_report(result: Coupling) -> Path:
    """Write report.html, result.json, tables, pictures and the bent scrolls, beside running.toml.

    It needs no display and no graphics driver.

    Args:
        result: What `couple_scrolls` gave. The files go into its folder.

    Returns:
        The path of report.html.

    Raises:
        JobError: The writing failed.
    """
    figures = {
        "gaps": gap_figure(result),
        "scrolls": scroll_figure(result),
        "relief": relief_figure(result),
    }
    walls = {"wrap_angle [deg]": np.degrees(result.walls.table(WALL_FACES[0])[0])}
    walls |= {f"{face} [K]": np.array(result.walls.table(face)[1]) for face in WALL_FACES}
    tables = {"gaps": _gap_columns(result), "walls": walls, "relief": offset_columns(result.relief)}
    for name, columns in tables.items():
        with staged_file(result.folder / f"{name}.csv", force=True) as draft:
            write_columns(draft, columns)
    for name, figure in figures.items():
        with staged_file(result.folder / f"{name}.png", force=True) as draft:
            figure.savefig(draft)
    for name, scroll in zip(NAMES, result.scrolls, strict=True):
        with staged_file(result.folder / f"{name}.vtu", force=True) as draft:
            _write_surface(draft, scroll)
    texts = {"result.json": json_text(result.summary(), indent=2) + "\n"}
    for name, text in (texts | {"report.html": _page(result, figures)}).items():
        with staged_file(result.folder / name, force=True) as draft:
            draft.write_text(text, encoding="utf-8")
    return result.folder / "report.html"


def figure_rows(result: Coupling) -> list[tuple[str, str]]:
    """The main figures as labels and text. There is no flow where the wraps would touch."""
    walls = np.array([result.walls.table(face)[1] for face in WALL_FACES])
    gas = "the CFD" if result.gas == "cfd" else "the chamber model"
    rows = [
        (
            f"Passes with {gas}",
            f"{result.passes}, {'settled' if result.settled else 'not settled'}",
        ),
        ("Flank gaps", _span(result.least_flank_gap.gap, result.gaps.running_flank)),
        ("Tip gaps", _span(result.least_tip_gap.gap, result.gaps.running_tip)),
        ("Walls", f"{walls.min():.1f} to {walls.max():.1f} K"),
        ("Housing", f"{result.housing_temperature:.1f} K"),
        ("Heat from the scrolls into the gas", f"{result.wall_heat:z.1f} W"),
    ]
    if result.heat_imbalance is not None:
        rows.append(("Heat imbalance between metal and gas", f"{result.heat_imbalance:z.1%}"))
    if result.performance is None:
        return [*rows, ("Mass flow", "rubs")]
    source = result.cfd or result.performance
    rows.append(("Mass flow", f"{1e3 * source.mass_flow:.5g} g/s"))
    if result.cfd is not None:
        rows.append(("The chamber model's", f"{1e3 * result.performance.mass_flow:.5g} g/s"))
    return [*rows, ("Indicated power", f"{source.indicated_power:.5g} W")]


def sentences(result: Coupling) -> list[str]:
    """Say where the gaps are least, and what the relief and the running case are for."""
    return [
        f"The least flank gap is {result.least_flank_gap.describe()}.",
        f"The least tip gap is {result.least_tip_gap.describe()}.",
        f"The relief aims at running gaps of {1e6 * result.even_flank_gap:.1f} µm at the flanks "
        f"and {1e6 * result.even_tip_gap:.1f} µm at the tips. To check it, couple again with "
        f"machine.offsets set to {result.folder / 'relief.csv'}.",
        f"{result.folder / RUNNING_FILE} is the case with the running gaps and wall temperatures.",
    ]


def _span(least: float, gaps: np.ndarray) -> str:
    """Format the range from the `least` gap to the greatest of `gaps`, which are in m."""
    return f"{1e6 * least:z.1f} to {1e6 * np.nanmax(gaps):z.1f} µm"


def _gap_columns(result: Coupling) -> Columns:
    """The columns of gaps.csv: each wrap's cold, running and least gaps."""
    columns = {"wrap_angle [deg]": np.degrees(result.gaps.wrap_angles)}
    for k, name in enumerate(NAMES):
        for gap in fields(result.gaps)[1:]:
            columns[f"{name}_{gap.name}_gap [um]"] = 1e6 * getattr(result.gaps, gap.name)[k]
    return columns


def _write_surface(path: Path, scroll: BentScroll) -> None:
    """Write a scroll's surface for ParaView, with its temperatures and displacements, in SI."""
    import meshio

    used, triangles = np.unique(scroll.triangles, return_inverse=True)
    values = {
        "temperature": scroll.temperatures[used],
        "thermal_displacement": scroll.thermal_displacements[used],
    }
    for k, moves in enumerate(scroll.load_displacements):
        angle = round(360 * k / len(scroll.load_displacements))
        values[f"displacement_{angle:03d}_deg"] = (scroll.thermal_displacements + moves)[used]
    cells = [("triangle", triangles.reshape(-1, 3))]
    meshio.write(path, meshio.Mesh(scroll.points[used], cells, values), file_format="vtu")


def _page(result: Coupling, figures: dict[str, Figure]) -> str:
    """Build report.html."""
    passes = [("Pass", "Gas", "Mass flow [g/s]", "Gaps moved [µm]", "Walls moved [K]")]
    for number, each in enumerate(result.history, 1):
        flow = "rubs" if result.touches else f"{1e3 * each.mass_flow:.5g}"
        moved = f"{1e6 * each.gap_change:.2f}", f"{each.temperature_change:.2f}"
        passes.append((str(number), each.gas, flow, *moved))
    parts = [
        *(html_page.element("p", warning, "warning") for warning in result.warnings),
        html_page.columns(
            html_page.table(figure_rows(result)), html_page.table(passes, header=True)
        ),
        *(html_page.element("p", sentence) for sentence in sentences(result)),
        *(html_page.picture(figure, _CAPTIONS[name]) for name, figure in figures.items()),
    ]
    return html_page.page(f"{result.given_case.name}: running gaps and temperatures", parts)
