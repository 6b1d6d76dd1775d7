"""Starts a new case from the last fields of a run on a like mesh, such as one with other gaps."""

import re
from pathlib import Path

import numpy as np

from scrollmesh._support.results.staging import staged_file
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.fields import listed

_FIELDS = ("p", "T", "U", "k", "omega", "epsilon", "nut", "alphat")
_INSIDE = re.compile(r"^internalField\s[^;]*;", re.MULTILINE)


def carry_over(solved: Path, fresh: Path) -> bool:
    """Give the unsolved case in `fresh` the last fields of the run in `solved`, if they fit it.

    They fit if both meshes have the same cells, and `fresh` starts at that run's last crank angle.
    Moving valves have a state that is not carried, so such cases keep their own start. The
    boundary conditions stay those of `fresh`. It returns whether the fields were carried.
    """
    old, new = RunFolder.open(solved), RunFolder.open(fresh)
    source, target = (FieldReader(run.path, run.parts, run.axes) for run in (old, new))
    turned = np.exp(1j * (old.schedule.angle(old.latest_time()) - new.schedule.start_angle))
    fits = np.array_equal(source.owners, target.owners) and source.patches == target.patches
    fits = fits and np.array_equal(source.neighbours, target.neighbours) and abs(turned - 1) < 1e-6
    if not fits or not old.writes() or new.writes() or new.layered_valves:
        return False
    time, start = list(old.writes().values())[-1], fresh / "0"
    for name in (*_FIELDS, "phi"):
        if not (start / name).is_file():
            continue
        text = (start / name).read_text(encoding="utf-8")
        if name == "phi":
            fluxes = source.fluxes(time, name)
            values = fluxes[: len(source.neighbours)]
            for patch, faces in source.patches.items():
                if faces.stop > faces.start:
                    own = rf"(\n    {patch}\s*\{{[^{{}}]*?\bvalue\s)[^;]*"
                    text = re.sub(own, rf"\g<1>{listed(fluxes[faces])}", text)
        else:
            values = source.cells(time, name)
            values = new.axes.to_solver(values) if values.ndim > 1 else values
        with staged_file(start / name, force=True) as draft:
            text = _INSIDE.sub(f"internalField {listed(values)};", text, count=1)
            draft.write_text(text, encoding="utf-8")
    return True
