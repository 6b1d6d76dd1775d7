"""Finds OpenFOAM, and the environment that its programs need."""

import os
import shutil
import subprocess
from pathlib import Path

from scrollmesh.errors import JobError

# Where OpenFOAM.com's packages and source builds keep the script that sets their environment.
_SCRIPTS = (
    ("/usr/lib/openfoam", "openfoam*/etc/bashrc"),
    ("/opt", "OpenFOAM-v*/etc/bashrc"),
    ("/opt", "openfoam[12][0-9][0-9][0-9]/etc/bashrc"),
    ("~/OpenFOAM", "OpenFOAM-v*/etc/bashrc"),
)


def solver_environment(cores: int = 1) -> dict[str, str]:
    """The user's own if the solver is on its PATH, or else that of the newest installation."""
    environment = dict(os.environ)
    for root, pattern in _SCRIPTS:
        for script in sorted(Path(root).expanduser().glob(pattern), reverse=True):
            if not _has("rhoPimpleFoam", environment):
                environment = _sourced(script) or environment
    if not _has("rhoPimpleFoam", environment):
        raise JobError(
            "OpenFOAM's rhoPimpleFoam was not found. Install it ('apt install openfoam' on Debian "
            "and Ubuntu, or see openfoam.com), or source its etc/bashrc, and try again."
        )
    if cores > 1 and "MPIRUN" not in environment and not _has("mpirun", environment):
        raise JobError("--cores needs mpirun. Install OpenFOAM's MPI ('apt install openmpi-bin').")
    # Containers run as root, and Open MPI counts a hyperthread as no core.
    mpi = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM")
    return dict.fromkeys((*mpi, "OMPI_MCA_rmaps_base_oversubscribe"), "1") | environment


def _has(program: str, environment: dict[str, str]) -> bool:
    return shutil.which(program, path=environment.get("PATH", "")) is not None


def _sourced(script: Path) -> dict[str, str]:
    command = ["bash", "-c", '. "$0" >/dev/null 2>&1; env -0', str(script)]
    try:
        listing = subprocess.run(command, capture_output=True, check=False, timeout=60).stdout
    except (OSError, subprocess.TimeoutExpired):
        return {}
    pairs = (os.fsdecode(entry).partition("=") for entry in listing.split(b"\0") if entry)
    return {name: value for name, _, value in pairs}
