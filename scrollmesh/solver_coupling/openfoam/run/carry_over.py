"""Starts a new case from the last fields of a run on a like mesh, such as one with other gaps."""

import re
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.results.staging import staged_file
from scrollmesh.meshgen.parts import cell_range
from scrollmesh.solver_coupling.openfoam.read.foam_run import FoamRun
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.fields import listed
from scrollmesh.solver_coupling.solved_run import RunGrid

_FIELDS = ("p", "T", "U", "k", "omega", "epsilon", "nut", "alphat", "phi")
_INSIDE = re.compile(r"^internalField\s[^;]*;", re.MULTILINE)


def carry_over(solved: Path, fresh: Path) -> bool:
    """Give the unsolved case in `fresh` the last fields of the run in `solved`, if they fit it.

    They fit if both channels have the same cells, and `fresh` starts at that run's last crank
    angle. Any other part with other cells, such as a tip film, keeps its own start. So does a case
    with moving valves, whose state is not carried. It returns whether the fields were carried.
    """
    old, new = RunFolder.open(solved), RunFolder.open(fresh)
    turned = np.exp(1j * (old.schedule.angle(old.latest_time()) - new.schedule.start_angle))
    if abs(turned - 1) > 1e-6 or not old.writes() or new.writes() or new.layered_valves:
        return False
    cells = _same_cells(FoamRun(old).grid(), FoamRun(new).grid())
    if cells[0] < 0:
        return False
    source, target = (FieldReader(run.path, [*run.parts], run.axes) for run in (old, new))
    time = list(old.writes().values())[-1]
    for path in filter(Path.is_file, (fresh / "0" / name for name in _FIELDS)):
        text = path.read_text(encoding="utf-8")
        if path.name == "phi":
            values, edges = _fluxes(source, target, time, cells)
        else:
            values, edges = target.cells("0", path.name), {}
            values[cells >= 0] = source.cells(time, path.name)[cells[cells >= 0]]
            values = new.axes.to_solver(values) if values.ndim > 1 else values
        text = _INSIDE.sub(f"internalField {listed(values)};", text, count=1)
        for patch, fluxes in edges.items():
            own = rf"(\n    {patch}\s*\{{[^{{}}]*?\bvalue\s)[^;]*"
            text = re.sub(own, rf"\g<1>{listed(fluxes)}", text)
        with staged_file(path, force=True) as draft:
            draft.write_text(text, encoding="utf-8")
    return True


def _same_cells(old: RunGrid, new: RunGrid) -> Ints:
    """For each cell of the `new` grid, find that of the `old`, or −1 if its part differs."""
    found, before = np.full(new.cell_count, -1), {part.name: part for part in old.parts}
    for part in new.parts:
        own, other = part.prisms, before.get(part.name)
        if (
            other
            and other.prisms.layers == own.layers
            and np.array_equal(other.prisms.quads, own.quads)
        ):
            found[cell_range(new.parts, part)] = cell_range(old.parts, other)
    return found


def _fluxes(
    source: FieldReader, target: FieldReader, time: str, cells: Ints
) -> tuple[Floats, dict[str, Floats]]:
    """Carry the mass flux of each face whose cells are carried.

    `cells` is as `_same_cells` gives it. The results are for the internal faces, and by patch.
    """
    old, new = source.fluxes(time, "phi"), target.fluxes("0", "phi")
    inside = slice(len(source.neighbours)), slice(len(target.neighbours))
    known = dict(
        zip(
            zip(source.owners.tolist(), source.neighbours.tolist(), strict=False),
            old[inside[0]],
            strict=True,
        )
    )
    pairs = zip(cells[target.owners].tolist(), cells[target.neighbours].tolist(), strict=False)
    found = np.array(
        [known.get(pair, own) for pair, own in zip(pairs, new[inside[1]], strict=True)]
    )
    edges = {}
    for patch, faces in target.patches.items():
        before = source.patches.get(patch, slice(0))
        if faces.stop > faces.start and patch not in target.walls:
            behind = dict(zip(source.owners[before].tolist(), old[before], strict=True))
            owners = cells[target.owners[faces]].tolist()
            edges[patch] = np.array(
                [behind.get(*each) for each in zip(owners, new[faces], strict=True)]
            )
    return found, edges
