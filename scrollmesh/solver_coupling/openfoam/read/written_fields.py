"""Reads the solver's fields, and puts a decomposed run's pieces together."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.errors import JobError
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.written_files import WrittenFile

_VALUES = rb"\s+(?:uniform ([^;]*);|nonuniform\s+List<(\w+)>\s*(\d+)\s*[({])"
_INTERNAL = re.compile(rb"internalField" + _VALUES)
_PATCH_VALUE = re.compile(rb"[^}]*?value" + _VALUES)
_PATCH = re.compile(rb"(\w+)\s*\{[^{}]*?nFaces\s+(\d+);\s*startFace\s+(\d+);")
_WALL = re.compile(r"(\w+)\s*\{[^{}]*?\btype\s+wall;")
_COVER = re.compile(r"nonOverlapPatch\s+(\w+);")
# On a line of its own, as a condition's other entries may hold braces or binary tables.
_OWN_VALUE = re.compile(rb"\n {8}value" + _VALUES + rb"|\n {4}\}\n")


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
        """Read a scalar field's value in each cell at time 0."""
        path = self._case / "0" / name
        try:
            return np.broadcast_to(_internal(WrittenFile(path))[0], self.cell_count)
        except (JobError, ValueError):
            raise JobError(f"{path} is missing or damaged. Restore it, or export again.") from None

    def cells(self, time: str, name: str) -> Floats:
        """Read a field from the folder of a `time`, as (cell,), or as (cell, 3) for a vector."""
        pieces = [_internal(WrittenFile(part / time / name))[0] for part in self._parts]
        field = np.empty((self.cell_count, *pieces[0].shape[1:]))
        for cells, piece in zip(self._cell_maps, pieces, strict=True):
            field[cells] = piece
        return self._axes.from_solver(field) if field.ndim > 1 else field

    def fluxes(self, time: str, name: str) -> Floats:
        """Read a flux through each face of the mesh, counted out of the cell that owns it."""
        field = np.zeros(len(self.owners))
        for part, faces, patches in zip(self._parts, self._face_maps, self._spans, strict=True):
            file = WrittenFile(part / time / name)
            inside, at = _internal(file)
            values = np.zeros(len(faces))
            values[: min(span.start for span in patches.values())] = inside
            for patch, span in patches.items():
                if span.stop > span.start:
                    found = _PATCH_VALUE.match(file.data, _patch_start(file, patch, at))
                    values[span], at = _values(file, found)
            # Numbers count from 1, and are negative if a face is flipped.
            field[np.abs(faces) - 1] = np.sign(faces) * values
        return field

    def on_patches(self, time: str, name: str, patches: list[str]) -> Floats:
        """Read a field on these patches' faces. A face with no written value takes its cell's."""
        first = len(self.neighbours)
        field = self.cells(time, name)[self.owners[first:]]
        for part, faces, spans in zip(self._parts, self._face_maps, self._spans, strict=True):
            file = WrittenFile(part / time / name)
            at = _internal(file)[1]
            for patch in patches:
                found = _OWN_VALUE.search(file.data, _patch_start(file, patch, at))
                if found is None:
                    raise JobError(f"Cannot read {file.path}: it is cut short.")
                if found.lastindex and len(own := np.abs(faces[spans[patch]]) - 1):
                    values = _values(file, found)[0]
                    is_vector = field.ndim > 1
                    field[own - first] = self._axes.from_solver(values) if is_vector else values
        return field[self.faces_of(patches) - first]

    def corners(self) -> Ints:
        """Read the numbers of each face's four points, as (face, corner)."""
        file = WrittenFile(self._mesh / "faces")
        if file.is_binary:
            # The first list says where each face begins in the second.
            corners = file.next_list(file.next_list(labels=True)[1], labels=True)[0].reshape(-1, 4)
        else:
            # Each face is written as "4(a b c d)".
            corners = file.next_list(width=5, labels=True)[0].reshape(-1, 5)[:, 1:]
        return corners.astype(np.int64)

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
    return WrittenFile(mesh / "points").next_list(width=3)[0].reshape(-1, 3)


def _internal(file: WrittenFile) -> tuple[Floats, int]:
    """Read a file's internal field. Also return the byte at which it ends."""
    return _values(file, _INTERNAL.search(file.data))


def _patch_start(file: WrittenFile, patch: str, after: int) -> int:
    """Find the byte at which a patch's entries begin, later than the byte `after`."""
    start = file.data.find(b"\n    %b\n" % patch.encode(), after)
    if start < 0:
        raise JobError(f"Cannot read {file.path}: it lacks the patch {patch}.")
    return start


def _values(file: WrittenFile, found: re.Match[bytes] | None) -> tuple[Floats, int]:
    """Read the uniform value or the list at a match. Also return the byte at which it ends."""
    if found is None:
        raise JobError(f"Cannot read {file.path}: it has no values.")
    if found[1] is None:
        is_vector = found[2] == b"vector"
        values, end = file.numbers(found.end(), int(found[3]), width=3 if is_vector else 1)
        return values.reshape(-1, 3) if is_vector else values, end
    try:
        values = np.array(found[1].strip(b"() ").split(), dtype=float)
    except ValueError as error:
        raise JobError(f"Cannot read {file.path}: {error}.") from None
    return values[None] if len(values) > 1 else values, found.end()


def _patch_spans(case: Path) -> dict[str, slice]:
    """Read the range of face numbers that each patch has."""
    path = case / "constant/polyMesh/boundary"
    found = _PATCH.findall(path.read_bytes() if path.is_file() else b"")
    if not found:
        raise JobError(f"Cannot read {path}.")
    return {name.decode(): slice(int(at), int(at) + int(count)) for name, count, at in found}


def _labels(path: Path) -> Ints:
    """Read a file that is one list of whole numbers."""
    return np.asarray(WrittenFile(path).next_list(labels=True)[0], dtype=np.int64)
