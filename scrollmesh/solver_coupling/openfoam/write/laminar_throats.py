"""Keeps the flow laminar in the flank gaps that have no turbulence.

k-ω SST turns a channel turbulent at a third of the true Reynolds number, and knows nothing of
acceleration, so alone it takes a tenth off a laminar leak. Where the chamber model's leak is
laminar, the turbulent energy is therefore fixed near zero in the gap's throat. The throats travel,
and a stock solver's cell zones do not, so each short stretch of a revolution has its own zone.
"""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Bools, Ints, Points
from scrollmesh._support.results.staging import staged_file
from scrollmesh.chamber.physics.flank_law import critical_reynolds
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.exporters.foam_file import Entries, format_entries
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.solver_coupling.openfoam.write import tuning
from scrollmesh.solver_coupling.pockets import row_chambers, side_chambers
from scrollmesh.solver_coupling.schedule import Schedule

CONSTRAINTS = "laminarThroats"


def laminar_rows(plane: Points, contact: int, gap: float, reynolds: float) -> Bools:
    """Mark the rows of cells in one flank gap's throat, or none if its flow is turbulent.

    `contact` is the row of nodes in `plane` that is nearest the contact, and `reynolds` the mass
    flow for each metre of height over the viscosity. The throat is where the channel is at most
    `tuning.THROAT_WIDTH` times the `gap`, in m. `plane` has one side's nodes as x + iy: (row + 1,
    node across).
    """
    widths = np.abs(plane[:, -1] - plane[:, 0])
    wide = (widths[1:] + widths[:-1]) / 2 > tuning.THROAT_WIDTH * gap
    runs = np.cumsum(wide)
    throat = ~wide & (runs == runs[min(contact, len(runs) - 1)])
    # On a parabola the throat is 2·sqrt(2·R·g·(widest − 1)) long, and L = (3π/8)·sqrt(2·R·g).
    reach = np.abs(np.diff(plane[:, 0]))[throat].sum() / (2 * math.sqrt(tuning.THROAT_WIDTH - 1))
    critical = critical_reynolds(gap, max(3 * math.pi / 8 * float(reach), gap))
    return np.asarray(throat & (reynolds < critical))


def laminar_zones(
    mesh: MovingMesh, schedule: Schedule, traces: Traces, viscosity: float
) -> dict[int, Ints]:
    """Find the cells in the flank gaps whose leak is laminar, for each stretch of a revolution.

    A revolution has `tuning.THROAT_STRETCHES` equal stretches. The keys are their numbers, and
    those with no such cells are left out. The leaks are the chamber model's, from `traces`.
    `viscosity` is in Pa s.
    """
    intervals = tuning.THROAT_SAMPLES - 1
    # A stretch's last sample is the next one's first.
    shares = (
        np.arange(tuning.THROAT_STRETCHES * intervals + 1) / intervals / tuning.THROAT_STRETCHES
    )
    laminar = [
        _laminar_at(mesh, schedule.angle(share * schedule.period), traces, viscosity)
        for share in shares
    ]
    zones = {}
    for stretch in range(tuning.THROAT_STRETCHES):
        rows = np.any(laminar[stretch * intervals : (stretch + 1) * intervals + 1], axis=0)
        if rows.any():
            zones[stretch] = np.flatnonzero(rows.repeat(mesh.across * mesh.channel.layers))
    return zones


def _laminar_at(mesh: MovingMesh, angle: float, traces: Traces, viscosity: float) -> Bools:
    """Mark the channel's rows of cells that lie in a laminar throat at one crank angle."""
    scroll, middle, plane = mesh.scroll, mesh.middle, mesh.plane(angle)
    chambers = row_chambers(scroll, plane, angle, traces, middle)
    flows = np.abs(traces.at(angle, traces.side_flank_leakage)) / scroll.machine.height
    rows = np.zeros(mesh.along, dtype=bool)
    # Each side from the centre outwards, along its inner flank.
    halves = (np.s_[middle:], plane[middle:]), (np.s_[middle - 1 :: -1], plane[middle::-1, ::-1])
    for side, (own, nodes) in enumerate(halves):
        gaps = scroll.sides[side].gap(side_chambers(scroll, side, angle, traces).headings)
        # The outermost contact lies at the mouth before its chamber has a row.
        for level, (gap, flow) in enumerate(zip(gaps.tolist(), flows[side], strict=False)):
            contact = int((chambers[own] > 2 + 2 * level).sum())
            rows[own] |= laminar_rows(nodes, contact, gap, flow / viscosity)
    return rows


def zone_name(stretch: int) -> str:
    """Name the cell zone of the laminar throats in one stretch of a revolution."""
    return f"{CONSTRAINTS}{stretch}"


def laminar_constraint(zone: str | None) -> Entries:
    """Build the constraint that keeps k near zero in a zone of cells, or with None in all cells."""
    selection = (
        {"selectionMode": "cellZone", "cellZone": zone} if zone else {"selectionMode": "all"}
    )
    return {
        "type": "scalarFixedValueConstraint",
        **selection,
        "fieldValues": {"k": tuning.LAMINAR_K},
    }


def write_constraints(case: Path, schedule: Schedule, stretches: Iterable[int]) -> None:
    """Write the part of constant/fvOptions that switches each stretch's zone on in its turn.

    A zone keeps the flank gaps' throats laminar. `stretches` numbers the equal parts of a
    revolution that have one.
    """
    duration = schedule.period / tuning.THROAT_STRETCHES
    entries = {
        f"{zone_name(stretch)}_{turn}": {
            **laminar_constraint(zone_name(stretch)),
            # A little late, so that rounding cannot move a step from one stretch to the next.
            "timeStart": (turn * tuning.THROAT_STRETCHES + stretch + 1e-4) * duration,
            "duration": duration,
        }
        for stretch in stretches
        for turn in range(math.ceil(schedule.revolutions))
    }
    with staged_file(case / "constant" / CONSTRAINTS, force=True) as draft:
        draft.write_text(format_entries(entries))
