"""A case's dimensions, and its chambers against crank angle."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.results.csv_table import write_columns
from scrollmesh._support.results.staging import staged_file
from scrollmesh.case import Case
from scrollmesh.case.model.dimensions import PointMachine
from scrollmesh.geometry.chambers.table import ChamberTable, tabulate_chambers
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.wraps.clearance import tip_clearance

if TYPE_CHECKING:
    from scrollmesh.geometry.tracing.machine import FitReport


@dataclass(frozen=True, eq=False)
class GeometryReport:
    """In metres and radians."""

    displacement: float
    volume_ratio: float
    orbit_radius: float
    convex_radius: float
    concave_radius: float
    # The least gap between the wraps over a revolution: the flank gap, unless a tip comes closer.
    least_clearance: float
    # The crank angle at which the innermost pockets open to each other.
    discharge_angle: float
    port_centre: tuple[float, float]
    port_area: float
    # Only for a machine that is given by points.
    fit: "FitReport | None"
    chambers: ChamberTable


def describe_geometry(case: Case, *, angles: Floats | None = None) -> GeometryReport:
    """Tabulate the chambers at `angles`, in radians: by default at each step of the mesh."""
    scroll = case_scroll(case)
    machine, wrap = scroll.machine, scroll.wrap
    if angles is None:
        angles = np.linspace(0, math.tau, case.mesh.steps, endpoint=False)
    return GeometryReport(
        displacement=scroll.displacement,
        volume_ratio=scroll.volume_ratio,
        orbit_radius=machine.orbit_radius,
        convex_radius=wrap.convex_radius,
        concave_radius=wrap.concave_radius,
        least_clearance=min(machine.flank_gap, tip_clearance(wrap, machine.orbit_radius)[0]),
        discharge_angle=(machine.end_angle - wrap.last_seal) % math.tau,
        port_centre=(scroll.port_centre.real, scroll.port_centre.imag),
        port_area=scroll.port_area,
        fit=_fit_report(case),
        chambers=tabulate_chambers(scroll, np.asarray(angles, dtype=float)),
    )


def write_points(case: Case, path: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Write the fixed wrap as a CSV table that `machine.points` reads, in the case's own frame."""
    scroll = case_scroll(case)
    outline = scroll.placement.drawn(scroll.wrap.outline()) / 1e-3
    with staged_file(Path(path), force=force) as draft:
        write_columns(draft, {"x [mm]": outline.real, "y [mm]": outline.imag})
    return Path(path)


def _fit_report(case: Case) -> "FitReport | None":
    if not isinstance(case.machine, PointMachine):
        return None
    from scrollmesh.geometry.tracing.machine import trace_machine

    return trace_machine(case.machine).report
