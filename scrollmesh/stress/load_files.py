"""Writes loads as VTU, and as the point clouds that finite-element programs map from."""

import os
from pathlib import Path

import meshio
import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.progress import Progress
from scrollmesh._support.results.csv_table import write_columns
from scrollmesh._support.results.json_text import json_text
from scrollmesh._support.results.staging import staged_folder
from scrollmesh.case import case_to_toml
from scrollmesh.stress.face_loads import FaceLoads
from scrollmesh.stress.loads import FORCES, Loads

_MEANS = {
    "mean_pressure": "Pa",
    "gas_temperature": "K",
    "sink_temperature": "K",
    "heat_transfer_coefficient": "W/m2/K",
}


def write_loads(
    loads: Loads,
    folder: str | os.PathLike[str],
    *,
    force: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Write a VTU file for each scroll, a CSV file for each face, forces.csv and result.json.

    Args:
        loads: What `find_loads` gave.
        folder: The folder to write. It must be new or empty, or hold an earlier result.
        force: Replace an earlier result in `folder`, and everything in it.
        progress: Called with the cells that are written, and their number.

    Returns:
        The folder's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
        JobError: The writing failed. An earlier result is then left whole.
    """
    degrees, scrolls = np.degrees(loads.angles), {"fixed": loads.fixed, "orbiting": loads.orbiting}
    names = [f"pressure_{angle:07.3f}".rstrip("0").rstrip(".") + "deg" for angle in degrees]
    values = sum(len(face.areas) for faces in scrolls.values() for face in faces.values())
    done, report = 0, progress or (lambda done, total: None)
    with staged_folder(
        Path(folder),
        kind="loads",
        record={"source": loads.source, "frame": loads.frame},
        case_toml=case_to_toml(loads.case),
        force=force,
        size=20 * values * (len(names) + 11),
    ) as root:
        for scroll, faces in scrolls.items():
            _write_grid(root / f"{scroll}.vtu", list(faces.values()), names)
            for name, face in faces.items():
                _write_cloud(root / f"{scroll}_{name}.csv", face, names)
                done += len(face.areas)
                report(done, values)
        columns = {"angle [deg]": degrees}
        for field in ("forces", "source_forces"):
            labels = (f"{field.removesuffix('forces')}{name}_force [N]" for name in FORCES)
            columns |= dict(zip(labels, getattr(loads, field).T, strict=True))
        if loads.source == "cfd":
            columns["unsolved_axial_force [N]"] = loads.unsolved_forces[:, 0]
        write_columns(root / "forces.csv", columns)
        (root / "result.json").write_text(json_text(loads.summary(), 2) + "\n", encoding="utf-8")
    return Path(folder)


def _write_cloud(path: Path, face: FaceLoads, names: list[str]) -> None:
    """Write one face as CSV, with a row for each cell: its centre, normal, area and loads.

    `names` has the column title of the pressure at each crank angle.
    """
    header = [
        *(f"{axis} [m]" for axis in "xyz"),
        *(f"normal_{axis} [-]" for axis in "xyz"),
        "area [m2]",
        *(f"{name} [{unit}]" for name, unit in _MEANS.items()),
        *(f"{name} [Pa]" for name in names),
    ]
    means = (getattr(face, name) for name in _MEANS)
    table = np.column_stack([face.centres, face.normals, face.areas, *means, face.pressure.T])
    np.savetxt(path, table, "%.7g", ",", header=",".join(header), comments="")


def _write_grid(path: Path, faces: list[FaceLoads], names: list[str]) -> None:
    """Write one scroll's faces and loads as a VTU file.

    `names` has the name of the pressure field at each crank angle.
    """
    firsts = np.cumsum([0, *(len(face.points) for face in faces)])
    cells = [
        ("quad" if face.cells.shape[1] == 4 else "triangle", face.cells + first)
        for face, first in zip(faces, firsts, strict=False)
    ]
    data: dict[str, list[Floats]] = {
        "face": [np.full(len(face.areas), k) for k, face in enumerate(faces)],
        "normal": [face.normals for face in faces],
        "area": [face.areas for face in faces],
        **{name: [getattr(face, name) for face in faces] for name in _MEANS},
        **{name: [face.pressure[k] for face in faces] for k, name in enumerate(names)},
    }
    points = np.concatenate([face.points for face in faces])
    meshio.vtu.write(path, meshio.Mesh(points, cells, cell_data=data))
