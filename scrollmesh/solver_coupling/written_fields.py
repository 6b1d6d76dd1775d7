"""Reads the solver's binary fields, and puts a decomposed run's pieces together."""

import re
from pathlib import Path

import numpy as np

from scrollmesh.arrays import Floats, Ints
from scrollmesh.errors import JobError

_INTERNAL = re.compile(rb"internalField\s+(?:uniform ([^;]*);|nonuniform List<(\w+)>\s*(\d+)\s*\()")
_PROCESSOR = re.compile(
    rb"procBoundary\d+to\d+\s*\{[^}]*?value\s+nonuniform List<scalar>\s*(\d+)\s*\("
)


class FieldReader:
    def __init__(self, case: Path, parts: list[Path]) -> None:
        owners = _labels(case / "constant/polyMesh/owner")
        self.neighbours = _labels(case / "constant/polyMesh/neighbour")
        self.owners, self.cell_count = owners[: len(self.neighbours)], int(owners.max()) + 1
        self._parts = parts
        self._cell_maps: list[Ints] = [np.arange(self.cell_count)]
        self._face_maps: list[Ints] = [np.arange(1, len(self.owners) + 1)]
        if len(parts) > 1:
            meshes = [part / "constant/polyMesh" for part in parts]
            self._cell_maps = [_labels(mesh / "cellProcAddressing") for mesh in meshes]
            self._face_maps = [_labels(mesh / "faceProcAddressing") for mesh in meshes]

    def cells(self, time: str, name: str) -> Floats:
        """A value, or a row of three, for each cell."""
        pieces = [_internal(part / time / name)[0] for part in self._parts]
        field = np.empty((self.cell_count, *pieces[0].shape[1:]))
        for cells, piece in zip(self._cell_maps, pieces, strict=True):
            field[cells] = piece
        return field

    def fluxes(self, time: str, name: str) -> Floats:
        """Through each internal face, from its owner to its neighbour."""
        field = np.zeros(len(self.owners))
        for part, faces in zip(self._parts, self._face_maps, strict=True):
            inside, rest = _internal(part / time / name)
            # Faces between cores come last. Numbers count from 1, and are negative if flipped.
            shared = [
                np.frombuffer(rest, "<f8", int(m[1]), m.end()) for m in _PROCESSOR.finditer(rest)
            ]
            numbers = np.append(faces[: len(inside)], faces[len(faces) - sum(map(len, shared)) :])
            field[np.abs(numbers) - 1] = np.sign(numbers) * np.concatenate([inside, *shared])
        return field


def _internal(path: Path) -> tuple[Floats, bytes]:
    """The internal field, and all that follows it."""
    try:
        data = path.read_bytes()
        found = _INTERNAL.search(data)
        if found is None or not re.search(rb"format\s+binary", data[: found.start()]):
            raise ValueError("it is not a binary field")
        if found[1] is not None:
            values = np.array(found[1].strip(b"() ").split(), dtype=float)
            return values[None] if len(values) > 1 else values, data[found.end() :]
        shape = (int(found[3]), 3) if found[2] == b"vector" else (int(found[3]),)
        values = np.frombuffer(data, "<f8", int(np.prod(shape)), found.end())
    except (OSError, ValueError) as error:
        raise JobError(f"Cannot read {path}: {error}.") from None
    return values.reshape(shape), data[found.end() + values.nbytes :]


def _labels(path: Path) -> Ints:
    data = path.read_bytes() if path.is_file() else b""
    found = re.search(rb"\n(\d+)\s*\(", data)
    if found is None:
        raise JobError(f"Cannot read {path}.")
    kind = "<i8" if b"label=64" in data[: found.start()] else "<i4"
    return np.frombuffer(data, kind, int(found[1]), found.end()).astype(np.int64)
