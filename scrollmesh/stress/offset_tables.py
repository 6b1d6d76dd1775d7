"""Writes offsets as the table that `machine.offsets` reads."""

import os
from pathlib import Path

import numpy as np

from scrollmesh._support.results.csv_table import Columns, write_columns
from scrollmesh._support.results.staging import staged_file
from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS, Offsets
from scrollmesh.geometry.wraps.offsets import offset_at

_FACES = (*FLANK_OFFSETS, *TIP_OFFSETS)


def rounded(offsets: Offsets) -> Offsets:
    """Round offsets to a nanometre, so that a file holds exactly what was solved."""
    faces = {face: tuple(round(v, 9) + 0.0 for v in offsets.table(face)[1]) for face in _FACES}
    return Offsets(offsets.wrap_angle, **faces)


def offset_columns(offsets: Offsets) -> Columns:
    """Lay offsets out as the columns of a CSV table, in a dictionary by column title.

    The first is "wrap_angle [deg]". Each of the four flanks and two tips follows, as in
    "fixed_inner [um]", with 0 where it has no offset. Even offsets make one row, at angle 0.
    """
    angles = np.atleast_1d(offsets.wrap_angle or 0.0)
    columns = {"wrap_angle [deg]": np.degrees(angles)}
    return columns | {f"{face} [um]": 1e6 * offset_at(offsets, face, angles) for face in _FACES}


def write_offsets(offsets: Offsets, path: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Write offsets as CSV, for `machine.offsets = "FILE"`.

    Args:
        offsets: A relief, or what `read_displacements` gave.
        path: The file to write.
        force: Replace the file if it exists.

    Returns:
        The file's path.

    Raises:
        InputError: The path is taken, or cannot be written to.
    """
    with staged_file(Path(path), force=force) as draft:
        write_columns(draft, offset_columns(offsets))
    return Path(path)
