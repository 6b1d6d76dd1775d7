"""The part of a run's grid that never moves, kept since another release may mesh differently."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from scrollmesh._support.arrays import Ints
from scrollmesh.errors import JobError
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.parts import Part
from scrollmesh.meshgen.topology.bricks import Bricks
from scrollmesh.meshgen.topology.prisms import Prisms

GRID_FILE = Path("constant/grid.npz")


def write_grid(mesh: MovingMesh, edges: Mapping[str, Ints], case: Path) -> None:
    """Store a mesh's parts in a case's folder, with `edges`: the node pairs along each flank."""
    arrays: dict[str, Any] = {"parts": [part.name for part in mesh.parts], **edges}
    for part in mesh.parts:
        prisms = part.prisms
        own = {"quads": prisms.quads, "levels": prisms.levels, "blocks": prisms.quad_blocks}
        if not part.is_layered:
            own = {"cells": prisms.hexahedra(), "blocks": prisms.quad_blocks}
        place = {"first_node": part.first_node} if part.moves else {"points": part.rest_points}
        arrays |= {f"{part.name}_{key}": value for key, value in (own | place).items()}
    np.savez_compressed(case / GRID_FILE, **arrays)


def read_grid(case: Path) -> tuple[Part, ...]:
    """Read the parts of a run's mesh from its folder: connectivity, layers and pipes' points."""
    with opened_arrays(case / GRID_FILE) as stored:
        return tuple(_part(stored, name) for name in stored["parts"].tolist())


def _part(stored: Mapping[str, Any], name: str) -> Part:
    """Put the part of this name together from the `stored` arrays."""
    points, blocks = stored.get(f"{name}_points"), stored[f"{name}_blocks"]
    if points is not None and f"{name}_cells" in stored:
        return Part(name, Bricks.of(stored[f"{name}_cells"], points, blocks), rest_points=points)
    prisms = Prisms(stored[f"{name}_quads"], stored[f"{name}_levels"], blocks)
    return Part(name, prisms, int(stored.get(f"{name}_first_node", 0)), points)


def read_edges(case: Path, flanks: Iterable[str]) -> dict[str, Ints]:
    """Read the pairs of nodes along each of the named flanks from a run's folder: (edge, 2)."""
    with opened_arrays(case / GRID_FILE) as stored:
        return {name: stored[name] for name in flanks}


@contextmanager
def opened_arrays(path: Path) -> Iterator[Mapping[str, Any]]:
    """Open a run's file of arrays, and raise `JobError` if it is missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            yield stored
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None
