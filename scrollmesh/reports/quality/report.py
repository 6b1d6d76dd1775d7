"""The mesh's quality as one self-contained HTML page."""

import math
import os
from pathlib import Path

from scrollmesh._support.progress import Progress
from scrollmesh._support.results.staging import staged_file
from scrollmesh._version import __version__
from scrollmesh.case import Case, case_to_toml
from scrollmesh.errors import InputError
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.parts import BLOCK_NAMES
from scrollmesh.meshgen.phases import phase_at
from scrollmesh.meshgen.quality.limits import QualityLimits, check_limits, is_beyond, limit_on
from scrollmesh.meshgen.quality.measures import Measure
from scrollmesh.meshgen.survey import Quality, Worst, survey
from scrollmesh.reports import html_page as html
from scrollmesh.reports.quality.history import CHARTED, QualityHistory
from scrollmesh.reports.quality.plots import history_figure, place_figure

_DEFINITIONS = {
    "scaled_jacobian": "The least sine of a cell's corner angles. At 0 or below it is inverted.",
    "non_orthogonality": "The angle between a face's normal and the line that joins its cells' "
    "centres, as in OpenFOAM's checkMesh. Each cell takes its worst face's value.",
    "skewness": "How far the line between two cells' centres misses the centre of their face, "
    "scaled as in checkMesh. This is not the equiangle skewness, from 0 to 1, of other solvers.",
    "aspect_ratio": "It is found from the cell's projected areas, as in checkMesh. It is high in "
    "the flank gaps, whose cells are thin but as tall as the others.",
    "min_angle": "The least angle between two edges of a cell.",
    "volume_ratio": "Of two cells that share a face, the larger volume over the smaller.",
    "volume_change": "How much a cell grows or shrinks in a step, over the smaller volume.",
}


def write_quality_report(
    case: Case,
    path: str | os.PathLike[str],
    *,
    angle: float | None = None,
    limits: QualityLimits | None = None,
    force: bool = False,
    progress: Progress | None = None,
    cfd: bool = False,
) -> Quality:
    """Measure the mesh, and write one HTML page with plots, even if a cell is inverted.

    Args:
        case: The machine and its mesh settings.
        path: The file to write, which ends in .html.
        angle: One crank angle, in rad. By default every step, and halfway between the steps.
        limits: As for `Quality.problems`. The page marks them, and a broken one raises no error.
        force: Replace the file if it exists.
        progress: Called with the steps done and their total.
        cfd: Whether to measure the grid that `write_foam_case` solves, as in `build_mesh`.

    Returns:
        What `measure_quality` gives.

    Raises:
        InputError: The case cannot be meshed, a limit is wrong, or the path is taken.
        JobError: No grid was found, or the writing failed.
    """
    path, limits = Path(path), limits or {}
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report: {path} must end in .html.")
    check_limits(limits)
    phases = build_phases(case, cfd=cfd)
    with staged_file(path, force=force) as draft:
        history = QualityHistory(phases[0])
        quality = survey(phases, angle, progress, history)
        parts = [
            *_summary(phases[0], quality, history, limits),
            *(
                part
                for measure, worst in quality.findings()
                if measure in CHARTED
                for part in _section(phase_at(phases, worst.angle), history, measure, worst, limits)
            ),
            html.element("h2", "Case"),
            html.element("pre", case_to_toml(case)),
            html.element("p", f"Written by scrollmesh {__version__}."),
        ]
        page = html.page(f"Mesh quality: {case.name}", parts)
        draft.write_text(page, encoding="utf-8", errors="replace")
    return quality


def _summary(
    mesh: MovingMesh, quality: Quality, history: QualityHistory, limits: QualityLimits
) -> list[str]:
    """Build the HTML at the top of the page: the mesh's size, any problems, and a table."""
    first, last = (math.degrees(history.rows["skewness"][k][0]) for k in (0, -1))
    steps = f"{quality.steps:,} steps from {first:.6g}° to {last:.6g}°"
    beyond = quality.cells - mesh.along * mesh.across * mesh.channel.layers
    scope = (
        f"{quality.cells:,} cells: {mesh.along} along the channel, {mesh.across} across it and "
        f"{mesh.channel.layers} high, and {beyond:,} in the other blocks. Measured at "
        f"{steps if quality.steps > 1 else f'crank angle {first:.6g}°'}. The blocks are "
        f"{', '.join(f'{n} ({BLOCK_NAMES[n]})' for n in sorted(set(mesh.blocks().tolist())))}."
    )
    problems = quality.problems(limits)
    verdict = "No cell is inverted" + (", and all limits are met." if limits else ".")
    rows = [["Measure", "Worst", "Limit", "Mean", "Angle [deg]", "Block", "x [mm]", "y [mm]"]]
    for measure, worst in quality.findings():
        limit, is_broken = limit_on(measure, limits), is_beyond(measure, worst.value, limits)
        rows.append(
            [
                measure.title,
                f"{worst.value:.5g}",
                "" if limit is None else f"{limit:g}, {'broken' if is_broken else 'met'}",
                f"{history.mean(measure):.4g}" if measure in CHARTED else "",
                *worst.place_in_words(),
            ]
        )
    return [
        html.element("p", scope),
        *(html.element("p", text, "warning") for text in (*problems, *quality.warnings)),
        *([] if problems else [html.element("p", verdict)]),
        html.table(rows, header=True),
    ]


def _section(
    mesh: MovingMesh, history: QualityHistory, measure: Measure, worst: Worst, limits: QualityLimits
) -> list[str]:
    """Build the HTML for one measure: its definition, its plots and its worst cell's place."""
    angle, block, x, y = worst.place_in_words()
    curves = history_figure(history, measure, limit_on(measure, limits))
    return [
        html.element("h2", measure.label),
        html.element("p", _DEFINITIONS[measure.name]),
        html.picture(curves, f"{measure.label} against crank angle, and its histogram."),
        html.picture(
            place_figure(mesh, measure, worst),
            f"The worst cell: {worst.value:.5g} at crank angle {angle}°, in block {block} at "
            f"x = {x} mm, y = {y} mm. Each column of cells has the colour of its worst cell.",
        ),
    ]
