"""Runs the CAD kernel, checks what it made, and writes each part as STEP and STL."""

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from scrollmesh.errors import JobError
from scrollmesh.exporters.solids.facets import enclosed_volume, facets
from scrollmesh.exporters.solids.parts import Part
from scrollmesh.exporters.solids.stl import write_stl

_TOLERANCE = 1e-3
_INSTALL = (
    "Run `pip install gmsh`. On Linux it also needs system libraries: "
    "`apt install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1`."
)


def write_parts(parts: dict[str, Part], folder: Path) -> dict[str, float]:
    """Returns each solid's volume, as read back from its STEP file."""
    volumes = {}
    with TemporaryDirectory() as drafts:
        _run_kernel(parts, drafts)
        for name, part in parts.items():
            solids, triangles = np.load(Path(drafts, f"{name}.npy")), facets(part)
            if len(solids) != 1:
                raise JobError(f"The CAD kernel made {len(solids)} solids of {name}, and not one.")
            volumes[name] = float(solids[0])
            _require_volume(f"{name}.step", volumes[name], part.volume)
            _require_volume(f"{name}.stl", enclosed_volume(triangles), part.volume)
            step = Path(drafts, f"{name}.step").read_text(encoding="latin-1")
            # CAD programs show the product's name, which the kernel sets to its own.
            step = re.sub(r"'Open CASCADE STEP translator[^']*'", f"'{name}'", step)
            (folder / f"{name}.step").write_text(step, encoding="latin-1")
            write_stl(folder / f"{name}.stl", triangles)
    return volumes


def _run_kernel(parts: dict[str, Part], drafts: str) -> None:
    done = subprocess.run(
        [sys.executable, "-P", "-m", f"{__package__}.kernel", drafts],
        input=pickle.dumps(parts),
        capture_output=True,
        # It must find the modules that this process would.
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        check=False,
    )
    if done.returncode:
        lines = done.stderr.decode(errors="replace").strip().splitlines()
        reason = lines[-1] if lines else f"exit status {done.returncode}"
        if any(line.strip() == "import gmsh" for line in lines):
            raise JobError(f"gmsh, which makes the solids, cannot be loaded ({reason}). {_INSTALL}")
        raise JobError(f"gmsh could not make the solids ({reason}).")


def _require_volume(file: str, found: float, true: float) -> None:
    if not abs(found / true - 1) <= _TOLERANCE:
        raise JobError(
            f"{file} came out with a volume of {1e6 * found:.6g} cm³, where the geometry has "
            f"{1e6 * true:.6g} cm³, so nothing was written. Look for a sliver in its outline."
        )
