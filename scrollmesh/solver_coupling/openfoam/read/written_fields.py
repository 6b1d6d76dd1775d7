"""Reads the solver's binary fields, and puts a decomposed run's pieces together."""

import re
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.openfoam.axes import Axes

_VALUES = rb"\s+(?:uniform ([^;]*);|nonuniform List<(\w+)>\s*(\d+)\s*\()"
_INTERNAL = re.compile(rb"internalField" + _VALUES)
_PATCH_VALUE = re.compile(rb"[^}]*?value" + _VALUES)
_PATCH = re.compile(rb"(\w+)\s*\{[^{}]*?nFaces\s+(\d+);\s*startFace\s+(\d+);")


class FieldReader:
    def __init__(self, case: Path, parts: list[Path], axes: Axes) -> None:
        self._axes = axes
        self.owners = _labels(case / "constant/polyMesh/owner")
        self.neighbours = _labels(case / "constant/polyMesh/neighbour")
        self.cell_count, self.patches = int(self.owners.max()) + 1, _patch_spans(case)
        self._parts, self._spans = parts, [_patch_spans(part) for part in parts]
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
        return self._axes.from_solver(field) if field.ndim > 1 else field

    def fluxes(self, time: str, name: str) -> Floats:
        """Through each face, out of its owner."""
        field = np.zeros(len(self.owners))
        for part, faces, patches in zip(self._parts, self._face_maps, self._spans, strict=True):
            path = part / time / name
            inside, rest = _internal(path)
            values = np.zeros(len(faces))
            values[: min(span.start for span in patches.values())] = inside
            for patch, span in patches.items():
                found = _PATCH_VALUE.match(rest, rest.find(b"\n    %b\n" % patch.encode()))
                if span.stop > span.start:
                    values[span], rest = _values(path, found, rest)
            # Numbers count from 1, and are negative if a face is flipped.
            field[np.abs(faces) - 1] = np.sign(faces) * values
        return field


def _internal(path: Path) -> tuple[Floats, bytes]:
    """The internal field, and all that follows it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise JobError(f"Cannot read {path}: {error}.") from None
    found = _INTERNAL.search(data)
    is_binary = found is not None and re.search(rb"format\s+binary", data[: found.start()])
    return _values(path, found if is_binary else None, data)


def _values(path: Path, found: re.Match[bytes] | None, data: bytes) -> tuple[Floats, bytes]:
    try:
        if found is None:
            raise ValueError("it is not a binary field")
        if found[1] is not None:
            values = np.array(found[1].strip(b"() ").split(), dtype=float)
            return values[None] if len(values) > 1 else values, data[found.end() :]
        shape = (int(found[3]), 3) if found[2] == b"vector" else (int(found[3]),)
        values = np.frombuffer(data, "<f8", int(np.prod(shape)), found.end())
    except ValueError as error:
        raise JobError(f"Cannot read {path}: {error}.") from None
    return values.reshape(shape), data[found.end() + values.nbytes :]


def _patch_spans(case: Path) -> dict[str, slice]:
    path = case / "constant/polyMesh/boundary"
    found = _PATCH.findall(path.read_bytes() if path.is_file() else b"")
    if not found:
        raise JobError(f"Cannot read {path}.")
    return {name.decode(): slice(int(at), int(at) + int(count)) for name, count, at in found}


def _labels(path: Path) -> Ints:
    data = path.read_bytes() if path.is_file() else b""
    found = re.search(rb"\n(\d+)\s*\(", data)
    if found is None:
        raise JobError(f"Cannot read {path}.")
    kind = "<i8" if b"label=64" in data[: found.start()] else "<i4"
    return np.frombuffer(data, kind, int(found[1]), found.end()).astype(np.int64)
