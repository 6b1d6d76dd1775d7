"""The shell scripts that run a case where there is no Python."""

from importlib import resources
from pathlib import Path

import numpy as np

from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.solver_coupling.openfoam.write.decomposition import cell_order
from scrollmesh.solver_coupling.openfoam.write.gas_path.ideal_fallback import FOLDER
from scrollmesh.solver_coupling.openfoam.write.gas_path.moving_valves import (
    RELEASE,
    RESISTANCE,
    STATE_FILE,
)
from scrollmesh.solver_coupling.openfoam.write.motion import FRAMES
from scrollmesh.solver_coupling.openfoam.write.setup import Setup
from scrollmesh.solver_coupling.openfoam.write.turbulence import field_names


def written_files(settings: CfdSettings, *, film: bool = False, valves: bool = False) -> list[str]:
    """List the files that a written time must have for the solver to resume from it.

    `film` and `valves` say whether the run has tip films, and valves that move.
    """
    files = ["p", "T", "U", "rho", "phi", "rhoUf", "meshPhi", "polyMesh/points", "uniform/time"]
    if valves:
        files += [RESISTANCE, STATE_FILE]
    return files + field_names(settings, film=film)


def template(name: str = "Allrun") -> bytes:
    """Read one of the shell scripts that are shipped with the package."""
    return (resources.files(__package__) / "templates" / name).read_bytes()


def write_scripts(folder: Path, setup: Setup) -> None:
    """Write Allrun and Allrun.slurm into a case, with the two files that describe it to them."""
    for name in ("Allrun", "Allrun.slurm"):
        script = folder / name
        script.write_bytes(template(name))
        mode = script.stat().st_mode
        script.chmod(mode | (mode & 0o444) >> 2)
    mesh, schedule = setup.mesh, setup.schedule
    np.savetxt(folder / "constant/cellOrder", cell_order(mesh, schedule.start_angle), "%d %.9f")
    files = written_files(setup.case.cfd, film=bool(mesh.films), valves=bool(mesh.layered_valves))
    layout = {
        "CELLS": mesh.cell_count,
        "FRAME_TIME": schedule.frame_time,
        "WRITE_TIME": schedule.write_time,
        "WRITES": schedule.distinct_writes,
        "FRAMES": FRAMES.as_posix(),
        "FILES": " ".join(files),
    }
    if mesh.layered_valves:
        plain = " ".join(written_files(setup.case.cfd, film=bool(mesh.films)))
        layout |= {"OLDEST": RELEASE, "IDEAL": FOLDER.as_posix(), "IDEAL_FILES": plain}
    lines = [
        "# What Allrun needs to know of this case.",
        *(f"{k}='{v}'" for k, v in layout.items()),
    ]
    (folder / "system/layout.sh").write_bytes("\n".join([*lines, ""]).encode())
