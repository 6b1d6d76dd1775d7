"""The temperatures of wall faces that slide over the metal, as files in constant/boundaryData.

They are found at *keys*, which are frames a few degrees apart, and are linear in time between
those. Most walls have a folder of their own, with only the keys. But OpenFOAM wants a file in every
time's folder that a wall has, so those with other data there get more:

    flanks   one for each time of their velocities
    floors   one for each frame of the motion. They share their folder, and so that file

As for the velocities, the solver matches its faces to a list of points once, after its first step.
So there is a list for each written time, which depends on the length of a step.
"""

import math
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wall_temperatures import Owner, Surface, wall_temperature
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.node_files import write_nodes
from scrollmesh.solver_coupling.openfoam.stored_grid import opened_arrays
from scrollmesh.solver_coupling.openfoam.write.motion import (
    FRAMES,
    RESTART_POINTS,
    frame_name,
    frame_reader,
    link_folders,
)
from scrollmesh.solver_coupling.openfoam.write.patches import floors
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import FLANKS
from scrollmesh.solver_coupling.schedule import Schedule

SURFACES: list[tuple[Owner, Surface]] = list(product(get_args(Owner), get_args(Surface)))
# In radians: the most crank angle between keys, unless a single frame is longer.
_KEY_ANGLE = math.radians(4)
_FLOORS = "floors"
_FACES_FILE = Path("constant/slidingFaces.npz")
# Written last, with the count of substeps. New velocities remove it, with the flanks' temperatures.
_MARKER = FRAMES.parent / FLANKS[0] / "heatedSubsteps"
_Frames = Callable[[int], Points]


class WallFaces(NamedTuple):
    """Faces of a wall.

    Attributes:
        corners: The moving nodes of each, as (face, corner). A wall at rest has no corners.
        first_centres: Their x, y and z at time 0, in m.
        surfaces: The place of each one's surface in `SURFACES`.
    """

    corners: Ints
    first_centres: Floats
    surfaces: Ints

    def centres(self, nodes: Points) -> Points:
        """Find the faces' centres as x + iy, from the mesh's moving `nodes`."""
        if not self.corners.size:
            return np.asarray(self.first_centres[:, :2] @ np.array([1, 1j]))
        return np.asarray(nodes[self.corners].mean(axis=1))


def condition(patch: str) -> Entries:
    """Build the condition on T that reads a patch's files."""
    entries: Entries = {"type": "timeVaryingMappedFixedValue", "mapMethod": "nearest"}
    return {**entries, "points": _FLOORS} if floors([patch]) else entries


@dataclass(frozen=True, eq=False)
class TemperatureFiles:
    """Writes the temperatures of a case's sliding faces, and keeps them in step with a schedule."""

    case: Path
    scroll: Scroll
    table: WallTemperatures
    schedule: Schedule
    axes: Axes

    def temperatures(self, faces: WallFaces, nodes: Points, frame: int) -> Floats:
        """Find the temperature of each face in K, from the mesh's `nodes` at a frame."""
        centres, found = faces.centres(nodes), np.empty(len(faces.surfaces))
        angle = self.schedule.angle(frame * self.schedule.frame_time)
        for surface in np.unique(faces.surfaces):
            own, (owner, kind) = faces.surfaces == surface, SURFACES[surface]
            found[own] = wall_temperature(self.scroll, self.table, owner, kind, centres[own], angle)
        return found

    def at_keys(self, walls: Mapping[str, WallFaces], nodes_at: _Frames) -> dict[str, Floats]:
        """Find each wall's temperatures as (key, face). `nodes_at` gives a frame's nodes."""
        found = {name: np.empty((len(self._keys), len(w.surfaces))) for name, w in walls.items()}
        for key, frame in enumerate(self._keys):
            nodes = nodes_at(frame)
            for name, faces in walls.items():
                found[name][key] = self.temperatures(faces, nodes, frame)
        return found

    def start(self, walls: Mapping[str, WallFaces], keys: Mapping[str, Floats]) -> None:
        """Write all files for these sliding walls into a new case. `keys` is from `at_keys`."""
        arrays: dict[str, Any] = {"walls": np.array(list(walls), dtype=str)}
        for name, faces in walls.items():
            arrays |= {f"{name}_{key}": value for key, value in faces._asdict().items()}
        np.savez_compressed(self.case / _FACES_FILE, **arrays)
        if shared := floors(walls):
            joined = np.hstack([keys[name] for name in shared])
            for frame in range(self.schedule.distinct_frames):
                folder = self.case / FRAMES / frame_name(self.schedule, frame)
                _write_values(folder, self._between_keys(joined, frame))
            (self.case / FRAMES / _FLOORS).symlink_to(Path("..", _FLOORS, "points"))
        for name in _with_own_folders(walls):
            for frame, values in zip(self._keys, keys[name], strict=True):
                (folder := self._folder(name) / frame_name(self.schedule, frame)).mkdir(
                    parents=True
                )
                _write_values(folder, values)
        self._write_for_step(walls, keys)
        self._link(walls)

    def retime(self) -> None:
        """Make the files of an exported case fit the schedule's step and end."""
        with opened_arrays(self.case / _FACES_FILE) as stored:
            walls = {
                name: WallFaces(*(stored[f"{name}_{key}"] for key in WallFaces._fields))
                for name in stored["walls"].tolist()
            }
        marker = self.case / _MARKER
        if not (marker.is_file() and marker.read_text() == str(self.schedule.substeps)):
            marker.unlink(missing_ok=True)
            flanks = {name: faces for name, faces in walls.items() if name in FLANKS}
            self._write_for_step(walls, self.at_keys(flanks, self._read_frame))
        self._link(walls)

    @cached_property
    def _keys(self) -> range:
        """The frames that are keys, in one revolution or in a pocket's run. Each write is one."""
        schedule = self.schedule
        most = max(int(_KEY_ANGLE / math.tau * schedule.frames_per_revolution + 1e-9), 1)
        every = max(n for n in range(1, most + 1) if schedule.frames_per_write % n == 0)
        return range(0, schedule.distinct_frames, every)

    @cached_property
    def _read_frame(self) -> _Frames:
        """A function that reads a frame's nodes from the case."""
        return frame_reader(self.schedule, self.case, self.axes)

    def _folder(self, name: str) -> Path:
        """Give a wall's folder in constant/boundaryData."""
        return self.case / FRAMES.parent / name

    def _between_keys(self, values: Floats, frame: float) -> Floats:
        """Interpolate (key, face) values to a frame, which need not be a whole one."""
        key, share = divmod(frame / self._keys.step, 1)
        mode: Any = "wrap" if self.schedule.periodic else "clip"
        before, after = values.take([int(key), int(key) + 1], axis=0, mode=mode)
        return np.asarray(before + share * (after - before))

    def _write_for_step(self, walls: Mapping[str, WallFaces], keys: Mapping[str, Floats]) -> None:
        """Write what depends on the solver's step: the flanks' files, and the lists of points."""
        schedule = self.schedule
        for name in (name for name in walls if name in FLANKS):
            for folder in self._folder(name).iterdir():
                if folder.is_dir() and not folder.is_symlink():
                    frame = float(folder.name) / schedule.frame_time
                    _write_values(folder, self._between_keys(keys[name], frame))
        lists = {name: [walls[name]] for name in _with_own_folders(walls)}
        if shared := floors(walls):
            lists[_FLOORS] = [walls[name] for name in shared]
        last = schedule.frames_per_revolution if schedule.periodic else schedule.frames
        for write, frame in enumerate(range(0, last if lists else 0, schedule.frames_per_write)):
            before, after = map(self._read_frame, (frame, (frame + 1) % schedule.distinct_frames))
            nodes = before + (after - before) / schedule.substeps
            for name, members in lists.items():
                centres = np.concatenate([faces.centres(nodes) for faces in members])
                heights = np.concatenate([faces.first_centres[:, 2] for faces in members])
                (folder := self.case / RESTART_POINTS / name).mkdir(exist_ok=True)
                write_nodes(folder / str(write), centres, self.axes, heights)
        for name in lists:
            self._folder(name).mkdir(exist_ok=True)
            shutil.copy(self.case / RESTART_POINTS / name / "0", self._folder(name) / "points")
        (self.case / _MARKER).write_text(str(schedule.substeps))

    def _link(self, walls: Mapping[str, WallFaces]) -> None:
        """Link the keys of later revolutions to those of the first, in the walls' own folders."""
        schedule, count, every = self.schedule, self.schedule.distinct_frames, self._keys.step
        later = range(count, schedule.frames + 2 * every, every) if schedule.periodic else ()
        links = {frame_name(schedule, k): frame_name(schedule, k % count) for k in later}
        for name in _with_own_folders(walls):
            link_folders(self._folder(name), links)


def _with_own_folders(walls: Mapping[str, WallFaces]) -> list[str]:
    """Name those walls whose folders hold nothing but their temperatures."""
    return [name for name in walls if name not in (*FLANKS, *floors(walls))]


def _write_values(folder: Path, temperatures: Floats) -> None:
    """Write temperatures to 0.01 K, as the bare list T in a time's folder."""
    hundredths = np.rint(100 * temperatures).astype(np.int32)
    places = 10 ** np.arange(len(str(hundredths.max())), dtype=np.int32)[::-1]
    digits = (hundredths[:, None] // places % 10 + ord("0")).astype(np.uint8)
    text = np.insert(digits, [len(places) - 2, len(places)], list(b".\n"), axis=1)
    (folder / "T").write_bytes(b"%d\n(\n%b)\n" % (len(text), text.tobytes()))
