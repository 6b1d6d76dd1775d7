"""Upgrades a case of format 1, which was written for v1912 alone, so that later versions run it.

Its results, its grid and its settings stay, so that a run goes on as it began.
"""

import re
import shutil
from collections.abc import Callable
from pathlib import Path

from scrollmesh._support.results.staging import staged_file
from scrollmesh.exporters.foam_file import format_entries
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.control import VERSION_SWITCHES
from scrollmesh.solver_coupling.openfoam.write.scripts import template

UPGRADED = (
    "This case was written by scrollmesh 0.1. It has been upgraded to run on current versions of "
    "OpenFOAM too, and its old script is now Allrun.old. It keeps its results, and the grid, walls "
    "and schemes of that release: export it again for today's."
)


def upgrade(case: Path) -> bool:
    """Upgrade a case's files, and tell whether any changed. This may safely be interrupted."""
    zones = [case / "constant/polyMesh/faceZones"]
    zones += case.glob("processor*/constant/polyMesh/faceZones")
    changes = [_rewrite(path, _bare_empty_lists) for path in zones]
    changes.append(_rewrite(case / "system/controlDict", _with_switches))
    changes.append(_rewrite(case / "constant/thermophysicalProperties", _with_zero_of_energy))
    script, old = case / "Allrun", case / "Allrun.old"
    if script.is_file() and not old.exists():
        with staged_file(old) as draft:
            shutil.copy(script, draft)
    # Later edits to the script are the user's.
    changes.append(_rewrite(script, lambda text: template() if text == old.read_bytes() else text))
    return any(changes)


def shear_warning(run: RunFolder, version: str) -> str | None:
    """Warn if this OpenFOAM may get the shear in an old run's tip gaps wrong. See `axes.py`."""
    has_tip_gap = run.case.machine.tip_gap > 0 and run.schedule.periodic
    if run.format > 1 or not has_tip_gap or version == "v1912":
        return None
    return (
        f"On {version}, this case's tip leakage may come out up to 30% low: some builds "
        "get the shear in a gap of this orientation wrong. Export it again, or solve it on v1912."
    )


def _rewrite(path: Path, change: Callable[[bytes], bytes]) -> bool:
    """Apply a change to a file, and tell whether it differs. A missing file is left alone."""
    if not path.is_file() or (new := change(text := path.read_bytes())) == text:
        return False
    with staged_file(path, force=True) as draft:
        draft.write_bytes(new)
        shutil.copymode(path, draft)
    return True


def _bare_empty_lists(text: bytes) -> bytes:
    """Take the brackets off empty binary lists, which later versions cannot read."""
    return re.sub(rb"(List<(?:label|bool)>\s+0)\s*\(\)", rb"\1", text)


def _with_switches(text: bytes) -> bytes:
    """Append our switches to a controlDict. OpenFOAM merges them with the user's own."""
    if b"useCombinedWallPatch" in text:
        return text
    return text + b"\n" + format_entries(VERSION_SWITCHES).encode()


def _with_zero_of_energy(text: bytes) -> bytes:
    """Make later versions count an ideal gas's enthalpy from 0 K, as v1912 does."""
    return text if b"Tref" in text else re.sub(rb"(\bHf\s+0;)", rb"\1 Tref 0; Href 0;", text)
