"""Finds the cell in which a run began to diverge."""

import re

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.meshgen.parts import BLOCK_NAMES, PIPE_BLOCK
from scrollmesh.solver_coupling.openfoam.node_files import read_nodes
from scrollmesh.solver_coupling.openfoam.run_folder import TIME_NAME, RunFolder
from scrollmesh.solver_coupling.openfoam.stored_grid import read_grid
from scrollmesh.solver_coupling.openfoam.write.motion import FRAMES, RESTART_POINTS, frame_name

# A row of the monitor: time, field, and then the least and the greatest value with their places.
_NUMBER = r"-?[\d.]+(?:e[+-]?\d+)?"
_EXTREME = rf"({_NUMBER})\s+\(([^()]*)\)"
_ROW = re.compile(rf"^({_NUMBER})\s+(\S+)\s+{_EXTREME}.*?\s{_EXTREME}", re.MULTILINE)
_LEAST, _GREATEST = 2, 4
_QUANTITIES = {
    "p": ("pressure", "bar", 1e5),
    "T": ("temperature", "K", 1),
    "mag(U)": ("speed", "m/s", 1),
}


def describe_trouble(run: RunFolder, time: float) -> str:
    """Say which cell was worst when the solver failed at this time, or return "" if unknown.

    It is the cell of the extreme value that had changed most since the solver last started.
    """
    attempts = [
        p for p in run.path.glob("postProcessing/extremes/*") if TIME_NAME.fullmatch(p.name)
    ]
    files = [file for attempt in attempts for file in attempt.glob("*.dat")]
    text = max(files, key=lambda file: file.stat().st_mtime).read_text() if files else ""
    rows = [row for row in _ROW.findall(text) if float(row[0]) <= time * (1 + 1e-7)]
    candidates = []
    for field, (name, unit, scale) in _QUANTITIES.items():
        own = [row for row in rows if row[1] == field]
        # The least speed is always near zero.
        columns = (_GREATEST,) if field == "mag(U)" else (_LEAST, _GREATEST)
        for column in columns if own else ():
            first, last = (max(float(row[column]), 1e-9) for row in (own[0], own[-1]))
            state = f"a {name} of {last / scale:.4g} {unit}"
            candidates.append((abs(np.log(last / first)), state, own[-1][column + 1], own[-1][0]))
    if not candidates:
        return ""
    _, state, place, when = max(candidates)
    point = run.axes.from_solver(np.array(place.split(), dtype=float))
    x, y, z = point / 1e-3
    return (
        f"The worst cell, with {state}, is in {part_at(run, point, float(when))}, at "
        f"x = {x:.1f}, y = {y:.1f}, z = {z:.1f} mm."
    )


def part_at(run: RunFolder, point: Floats, time: float) -> str:
    """Say in words which part of the mesh is nearest to a point, such as "the port's pipe".

    `point` is x, y and z in m, in the machine's axes. The mesh stands as at `time`, in s.
    """
    schedule = run.schedule
    frame = round(time / schedule.frame_time) % schedule.distinct_frames
    moved = run.path / FRAMES / frame_name(schedule, frame) / "pointDisplacement"
    nodes = read_nodes(run.path / RESTART_POINTS / "0", run.axes) + read_nodes(moved, run.axes)
    found = []
    for part in read_grid(run.path):
        centres = part.points(nodes)[part.prisms.hexahedra()].mean(axis=1)
        distances = np.linalg.norm(centres - point, axis=1)
        block = int(part.prisms.quad_blocks[distances.argmin() // part.prisms.layers])
        found.append((float(distances.min()), block, part.name))
    _, block, name = min(found)
    if block == PIPE_BLOCK:
        return f"the pipe of {name.removesuffix('Pipe')}" if name != "pipe" else "the port's pipe"
    if block < PIPE_BLOCK:
        return f"the channel's {BLOCK_NAMES[block]} on side {1 if block < 3 else 2}"
    return f"the {BLOCK_NAMES[block]}" + (" gap" if name.endswith("Gap") else "")
