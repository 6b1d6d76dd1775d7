"""Refuses an export that the computer has no room for. It imports nothing slow."""

import math
import os
from dataclasses import asdict
from pathlib import Path

from scrollmesh._support.results.staging import check_folder
from scrollmesh.case import Case
from scrollmesh.errors import InputError
from scrollmesh.meshgen.resolution.count_limits import check_counts

# No format takes fewer bytes for a point on the disk, or for a cell in memory.
_LEAST_ON_DISK, _LEAST_IN_MEMORY = 24, 200
FOAM_MEMORY_PER_CELL = 480


def refuse_at_once(case: Case, folder: Path, kind: str, steps: int, *, force: bool) -> None:
    """Refuse an export that cannot fit the folder, the disk or the memory, before any meshing.

    It judges by the counts that the case gives, so the mesher need not be loaded. The export checks
    again, with the true sizes. `kind` is "mesh" or "foam", and `steps` counts the crank angles to
    write. With `force`, an earlier result in `folder` is no obstacle.
    """
    mesh, is_whole = case.mesh, case.mesh.layout == "machine"
    check_counts(asdict(mesh), has_tip_gap=case.machine.tip_gap > 0)
    plane = (mesh.along or 1) * (mesh.across or 1)
    cells = plane * (mesh.axial or 1)
    moving = (plane if kind == "foam" else cells) * (steps if is_whole else 1)
    check_folder(folder, kind=kind, force=force, least_size=_LEAST_ON_DISK * moving)
    require_memory(cells, FOAM_MEMORY_PER_CELL if kind == "foam" else _LEAST_IN_MEMORY)


def require_memory(cells: int, per_cell: int) -> None:
    """Raise InputError if the cells, at `per_cell` bytes each, exceed the computer's memory.

    The system would otherwise kill the export later.
    """
    needed, present = per_cell * cells, _memory()
    if needed > present:
        raise InputError(
            f"[mesh]: exporting {cells:,} cells needs at least {needed / 1e9:.1f} GB of "
            f"memory, and this computer has {present / 1e9:.1f} GB. Lower mesh.along, mesh.across "
            "or mesh.axial."
        )


def _memory() -> float:
    """The computer's physical memory, in bytes. It is infinite if the system does not say."""
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return math.inf
