"""A case's dimensions, and its chambers against crank angle."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.geometry.chambers import ChamberTable, tabulate_chambers
from scrollmesh.geometry.checks import build_scroll
from scrollmesh.geometry.clearance import tip_clearance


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
    chambers: ChamberTable


def describe_geometry(case: Case, *, angles: Floats | None = None) -> GeometryReport:
    """Tabulate the chambers at `angles`, in radians: by default at each step of the mesh."""
    machine = case.machine
    scroll = build_scroll(machine, case.port)
    wrap = scroll.wrap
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
        chambers=tabulate_chambers(scroll, np.asarray(angles, dtype=float)),
    )
