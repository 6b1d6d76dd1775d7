"""Mends a case of format 1, which was written for v1912 alone, so that later versions run it.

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

MENDED = (
    "This case was written by scrollmesh 0.1. It has been mended to run on current versions of "
    "OpenFOAM too, and its old script is now Allrun.old. It keeps its results, and the grid, walls "
    "and schemes of that release: export it again for today's."
)


def mend(case: Path) -> bool:
    """Whether anything needed mending. Each file changes whole, so this may be interrupted."""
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


def doubt(run: RunFolder, version: str) -> str | None:
    """What mending cannot cure, if this OpenFOAM is to solve the run. `axes.py` has the cause."""
    has_tip_gap = run.case.machine.tip_gap > 0 and run.schedule.periodic
    if run.format > 1 or not has_tip_gap or version == "v1912":
        return None
    return (
        f"On {version}, this case's tip leakage may come out up to 30% low: conda-forge's build "
        "gets the shear in a gap of this orientation wrong. Export it again, or solve it on v1912."
    )


def _rewrite(path: Path, change: Callable[[bytes], bytes]) -> bool:
    """A missing file is left for the solver to report."""
    if not path.is_file() or (new := change(text := path.read_bytes())) == text:
        return False
    with staged_file(path, force=True) as draft:
        draft.write_bytes(new)
        shutil.copymode(path, draft)
    return True


def _bare_empty_lists(text: bytes) -> bytes:
    return re.sub(rb"(List<(?:label|bool)>\s+0)\s*\(\)", rb"\1", text)


def _with_switches(text: bytes) -> bytes:
    """OpenFOAM merges two dictionaries of one name, so the user's own switches stay."""
    if b"useCombinedWallPatch" in text:
        return text
    return text + b"\n" + format_entries(VERSION_SWITCHES).encode()


def _with_zero_of_energy(text: bytes) -> bytes:
    return text if b"Tref" in text else re.sub(rb"(\bHf\s+0;)", rb"\1 Tref 0; Href 0;", text)
