"""Reads all the files of one scroll, whatever their kind, as its load cases."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scrollmesh.case.text.wording import show_path
from scrollmesh.errors import InputError
from scrollmesh.stress.nodes.frd import is_frd, read_frd
from scrollmesh.stress.nodes.joining import join_sets
from scrollmesh.stress.nodes.node_sets import DIRECTIONAL, MOVES, NodeSet, NodeTable
from scrollmesh.stress.nodes.tables import read_node_table

# In m and in rad. No model has larger numbers, and far larger ones overflow when they are squared.
_LARGEST = 1e6
_NAMED_AXIS = re.compile(r"u?([xyz])=(.+)", re.IGNORECASE)
# An axis as a word of a file's name, as in "fixed-x", "UX_30deg" or "DeformationX".
_AXIS_IN_NAME = re.compile(r"(?:(?<![A-Za-z])[UuDd]?([xyzXYZ])|(?<=[a-z])([XYZ]))(?![a-zXYZ])")


def read_nodes(
    paths: Path | Sequence[Path], unit: str | None, columns: Mapping[str, str] | None = None
) -> list[NodeTable]:
    """Read each load case of one scroll's tables, or of CalculiX's .frd files.

    `unit` is that of every length. `columns` says what some of a table's columns are. A load case
    is the nodes' places and displacements, in m, at one crank angle, step or increment.
    """
    files = [paths] if isinstance(paths, Path) else paths
    return join_sets([each for file in files for each in _read_file(file, unit, columns)])


def split_axis(file: Path) -> tuple[str, Path]:
    """Split "ux=FILE" into the key "ux" and the path. A plain path has the key ""."""
    match = _NAMED_AXIS.fullmatch(str(file))
    if match is None or file.exists():
        return "", file
    return f"u{match[1].lower()}", Path(match[2])


def _read_file(file: Path, unit: str | None, columns: Mapping[str, str] | None) -> list[NodeSet]:
    """Read what one file holds of each load case, in m. `file` may be written as "ux=FILE"."""
    axis, path = split_axis(file)
    try:
        # Numbers that overflow are refused just below.
        with np.errstate(over="ignore", invalid="ignore"):
            sets = read_frd(path, unit) if is_frd(path) else read_node_table(path, unit, columns)
        for each in sets:
            for key, values in (
                each.columns | {"crank_angle": np.array(each.angle or 0.0)}
            ).items():
                if not np.abs(values).max() < _LARGEST:
                    raise ValueError(f"a value of {key} is far too large. Check the exponents.")
        return [_along_axis(each, axis, path) for each in sets]
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{show_path(path)}: {error}") from None


def _along_axis(nodes: NodeSet, axis: str, path: Path) -> NodeSet:
    """Give a displacement with no axis in its heading the key `axis`, such as "ux".

    If `axis` is "", it is taken from the file's name, with a warning.
    """
    stated = [key for key in MOVES if key in nodes.columns]
    if stated or DIRECTIONAL not in nodes.columns:
        if axis and stated != [axis]:
            raise ValueError(
                f"{axis}= is for a table whose one displacement has no axis. Leave it out, or "
                f'name that column with --column "NAME={DIRECTIONAL}".'
            )
        return nodes
    warnings = nodes.warnings
    if not axis:
        letters = {"".join(found).lower() for found in _AXIS_IN_NAME.findall(path.stem)}
        if len(letters) != 1:
            raise ValueError(
                "it does not say along which axis its displacement is. Give a file for each axis, "
                "as ux=FILE, uy=FILE and uz=FILE."
            )
        axis = f"u{letters.pop()}"
        warnings += (
            f"{nodes.source} is read as {axis}, because of its name. To state its axis, give it "
            f"as {axis}={nodes.source}.",
        )
    columns = {axis if key == DIRECTIONAL else key: each for key, each in nodes.columns.items()}
    return replace(nodes, columns=columns, warnings=warnings)
