"""Runs the CAD kernel, checks what it made, and writes each part as STEP and STL."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from scrollmesh._support.gmsh_process import run_gmsh
from scrollmesh.errors import JobError
from scrollmesh.exporters.solids.facets import enclosed_volume, facets
from scrollmesh.exporters.solids.parts import CadPart
from scrollmesh.exporters.solids.stl import write_stl

_TOLERANCE = 1e-3


def write_parts(parts: dict[str, CadPart], folder: Path) -> dict[str, float]:
    """Write each part as NAME.step and NAME.stl, and check both files' volumes.

    Returns each solid's volume, in m³, as read back from its STEP file.
    """
    volumes = {}
    with TemporaryDirectory() as drafts:
        run_gmsh(f"{__package__}.kernel", parts, drafts, "the solids")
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


def _require_volume(file: str, found: float, true: float) -> None:
    """Raise JobError if the volume `found` in a file is over 0.1 % from the `true` one."""
    if not abs(found / true - 1) <= _TOLERANCE:
        raise JobError(
            f"{file} came out with a volume of {1e6 * found:.6g} cm³, where the geometry has "
            f"{1e6 * true:.6g} cm³, so nothing was written. Look for a sliver in its outline."
        )
