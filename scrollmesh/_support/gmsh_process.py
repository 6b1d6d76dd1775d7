"""Runs a module that uses gmsh in a process of its own.

gmsh has one global session, prints from C and sets signal handlers. Here none of that can reach the
caller.
"""

import os
import pickle
import platform
import subprocess
import sys

from scrollmesh.errors import JobError

_INSTALL = (
    "Run `pip install gmsh`. On Linux it also needs system libraries: "
    "`apt install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1`."
)
_INSTALL_WITH_NO_WHEEL = (
    "pip has no gmsh for this processor. Use an x86-64 system, such as a container with "
    "`--platform linux/amd64`. Or install gmsh's Python module from conda or from its source."
)


def run_gmsh(module: str, job: object, folder: str, product: str) -> None:
    """Run a Python `module` that uses gmsh in a new process, and raise JobError if it fails.

    The module reads the pickled `job` from standard input, and writes its files in `folder`.
    `product` says what it makes, for messages.
    """
    done = subprocess.run(
        [sys.executable, "-P", "-m", module, folder],
        input=pickle.dumps(job),
        capture_output=True,
        # It must find the modules that this process would.
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        check=False,
    )
    if done.returncode:
        lines = done.stderr.decode(errors="replace").strip().splitlines()
        reason = lines[-1] if lines else f"exit status {done.returncode}"
        if any(line.strip() == "import gmsh" for line in lines):
            remedy = _INSTALL if _has_wheel() else _INSTALL_WITH_NO_WHEEL
            raise JobError(f"gmsh, which makes {product}, cannot be loaded ({reason}). {remedy}")
        raise JobError(f"gmsh could not make {product} ({reason}).")


def _has_wheel() -> bool:
    """Whether pip can install gmsh on this computer. pyproject.toml has the same condition."""
    return platform.machine() in ("x86_64", "AMD64") or platform.system() == "Darwin"
