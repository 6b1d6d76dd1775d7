"""The part of a run's grid that never moves, kept since another release may mesh differently."""

import zipfile
from pathlib import Path

import numpy as np

from scrollmesh.arrays import Floats
from scrollmesh.errors import JobError
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.prisms import Prisms

GRID_FILE = Path("constant/grid.npz")


def write_grid(mesh: MovingMesh, case: Path) -> None:
    channel, pipe = mesh.channel, mesh.pipe
    np.savez_compressed(
        case / GRID_FILE,
        channel_quads=channel.quads,
        channel_levels=channel.levels,
        channel_blocks=channel.quad_blocks,
        pipe_quads=pipe.quads,
        pipe_levels=pipe.levels,
        pipe_blocks=pipe.quad_blocks,
        pipe_points=mesh.pipe_points,
    )


def read_grid(case: Path) -> tuple[Prisms, Prisms, Floats]:
    """The channel, the pipe, and the pipe's points."""
    path = case / GRID_FILE
    try:
        with path.open("rb") as file, np.load(file) as stored:
            channel, pipe = (
                Prisms(*(stored[f"{part}_{name}"] for name in ("quads", "levels", "blocks")))
                for part in ("channel", "pipe")
            )
            return channel, pipe, stored["pipe_points"]
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None
