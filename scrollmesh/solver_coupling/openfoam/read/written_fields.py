"""Reads the solver's binary fields, and puts a decomposed run's pieces together."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.openfoam.axes import Axes

_VALUES = rb"\s+(?:uniform ([^;]*);|nonuniform List<(\w+)>\s*(\d+)\s*\()"
_INTERNAL = re.compile(rb"internalField" + _VALUES)
_PATCH_VALUE = re.compile(rb"[^}]*?value" + _VALUES)
_PATCH = re.compile(rb"(\w+)\s*\{[^{}]*?nFaces\s+(\d+);\s*startFace\s+(\d+);")
_WALL = re.compile(r"(\w+)\s*\{[^{}]*?\btype\s+wall;")
_COVER = re.compile(r"nonOverlapPatch\s+(\w+);")
# On a line of its own, as a condition's other entries may hold braces or binary tables.
_OWN_VALUE = re.compile(rb"\n {8}value" + _VALUES + rb"|\n {4}\}\n")
_FIRST_VALUES = re.compile(r"internalField\s+(?:uniform([^;]*)|nonuniform[^(;]*\(([^)]*))")


class FieldReader:
    """Reads a case's mesh and fields. `parts` are the folders that hold its written times."""

    def __init__(self, case: Path, parts: list[Path], axes: Axes) -> None:
        self._case, self._axes, self._mesh = case, axes, case / "constant/polyMesh"
        self.owners = _labels(case / "constant/polyMesh/owner")
        self.neighbours = _labels(case / "constant/polyMesh/neighbour")
        self.cell_count, self.patches = int(self.owners.max()) + 1, _patch_spans(case)
        self._parts, self._spans = parts, [_patch_spans(part) for part in parts]
        boundary = (self._mesh / "boundary").read_text(encoding="utf-8", errors="replace")
        # The patches that are walls, and those of them that close a sliding interface.
        self.walls: list[str] = _WALL.findall(boundary)
        self.covers: list[str] = _COVER.findall(boundary)
        self._cell_maps: list[Ints] = [np.arange(self.cell_count)]
        self._face_maps: list[Ints] = [np.arange(1, len(self.owners) + 1)]
        if len(parts) > 1:
            meshes = [part / "constant/polyMesh" for part in parts]
            self._cell_maps = [_labels(mesh / "cellProcAddressing") for mesh in meshes]
            self._face_maps = [_labels(mesh / "faceProcAddressing") for mesh in meshes]

    def faces_of(self, patches: Iterable[str]) -> Ints:
        """List the numbers of these patches' faces, patch by patch. Missing ones are skipped."""
        spans = (self.patches.get(name, slice(0, 0)) for name in patches)
        return np.concatenate([np.arange(span.start, span.stop) for span in spans])

    def first(self, name: str) -> Floats:
        """Read a scalar field's value in each cell at time 0, where it is text."""
        path = self._case / "0" / name
        try:
            found = _FIRST_VALUES.search(path.read_text())
            values = np.array((found[1] or found[2]).split() if found else [], dtype=float)
            return np.broadcast_to(values, self.cell_count)
        except (OSError, ValueError):
            raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None

    def cells(self, time: str, name: str) -> Floats:
        """Read a field from the folder of a `time`, as (cell,), or as (cell, 3) for a vector."""
        pieces = [_internal(part / time / name)[0] for part in self._parts]
        field = np.empty((self.cell_count, *pieces[0].shape[1:]))
        for cells, piece in zip(self._cell_maps, pieces, strict=True):
            field[cells] = piece
        return self._axes.from_solver(field) if field.ndim > 1 else field

    def fluxes(self, time: str, name: str) -> Floats:
        """Read a flux through each face of the mesh, counted out of the cell that owns it."""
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

    def on_patches(self, time: str, name: str, patches: list[str]) -> Floats:
        """Read a field on these patches' faces. A face with no written value takes its cell's."""
        first = len(self.neighbours)
        field = self.cells(time, name)[self.owners[first:]]
        for part, faces, spans in zip(self._parts, self._face_maps, self._spans, strict=True):
            path = part / time / name
            rest = _internal(path)[1]
            for patch in patches:
                start = rest.find(b"\n    %b\n" % patch.encode())
                if start < 0 or (found := _OWN_VALUE.search(rest, start)) is None:
                    raise JobError(f"Cannot read {path}: it lacks the patch {patch}.")
                if found.lastindex and len(own := np.abs(faces[spans[patch]]) - 1):
                    values = _values(path, found, rest)[0]
                    is_vector = field.ndim > 1
                    field[own - first] = self._axes.from_solver(values) if is_vector else values
        return field[self.faces_of(patches) - first]

    def corners(self) -> Ints:
        """Read the numbers of each face's four points, as (face, corner)."""
        path = self._mesh / "faces"
        corners = _first_list(path, "<i4", data=_first_list(path, "<i4")[1])[0]
        return corners.astype(np.int64).reshape(-1, 4)

    def first_corners(self, faces: Ints) -> Floats:
        """Read where these faces' corners are at time 0, as (face, corner, axis)."""
        return self._axes.from_solver(_points(self._mesh)[self.corners()[faces]])

    def points(self, time: str) -> Floats:
        """Read the mesh's points as the solver had them at this time, as (point, axis)."""
        pieces = [_points(part / time / "polyMesh") for part in self._parts]
        if len(pieces) == 1:
            return self._axes.from_solver(pieces[0])
        maps = [_labels(part / "constant/polyMesh/pointProcAddressing") for part in self._parts]
        points = np.empty((max(int(each.max()) for each in maps) + 1, 3))
        points[np.concatenate(maps)] = np.concatenate(pieces)
        return self._axes.from_solver(points)


def _points(mesh: Path) -> Floats:
    """Read the points in a polyMesh folder, as (point, 3) in the solver's axes."""
    return _first_list(mesh / "points", "<f8", 3)[0].reshape(-1, 3)


def _internal(path: Path) -> tuple[Floats, bytes]:
    """Read a binary file's internal field. Also return all bytes that follow it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise JobError(f"Cannot read {path}: {error}.") from None
    found = _INTERNAL.search(data)
    is_binary = found is not None and re.search(rb"format\s+binary", data[: found.start()])
    return _values(path, found if is_binary else None, data)


def _values(path: Path, found: re.Match[bytes] | None, data: bytes) -> tuple[Floats, bytes]:
    """Read the uniform value or the binary list at a match, and return the rest of `data` too."""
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
    """Read the range of face numbers that each patch has."""
    path = case / "constant/polyMesh/boundary"
    found = _PATCH.findall(path.read_bytes() if path.is_file() else b"")
    if not found:
        raise JobError(f"Cannot read {path}.")
    return {name.decode(): slice(int(at), int(at) + int(count)) for name, count, at in found}


def _labels(path: Path) -> Ints:
    """Read a file that is one binary list of whole numbers."""
    return np.asarray(_first_list(path, "<i4")[0], dtype=np.int64)


def _first_list(
    path: Path, kind: str, width: int = 1, data: bytes | None = None
) -> tuple[NDArray[Any], bytes]:
    """Read the first binary list in a file, or in this `data` of it, and all that follows.

    `kind` is NumPy's type of the numbers, and `width` how many make one item. The array is flat.
    """
    if data is None:
        data = path.read_bytes() if path.is_file() else b""
    found = re.search(rb"\n(\d+)\s*\(", data)
    if found is None:
        raise JobError(f"Cannot read {path}.")
    kind = "<i8" if kind == "<i4" and b"label=64" in data[: found.start()] else kind
    try:
        values = np.frombuffer(data, kind, width * int(found[1]), found.end())
    except ValueError:
        raise JobError(f"Cannot read {path}: it is cut short.") from None
    return values, data[found.end() + values.nbytes :]
