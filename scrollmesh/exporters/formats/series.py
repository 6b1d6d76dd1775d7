"""Lays a moving mesh out in a folder. Steps are written as they are made."""

import math
from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import compress, groupby, pairwise
from pathlib import Path
from typing import Literal

from scrollmesh._support.arrays import Floats
from scrollmesh._support.progress import Progress, counted
from scrollmesh._support.threads import in_threads
from scrollmesh.exporters.formats.mesh_file import MeshFile
from scrollmesh.exporters.formats.text import point_rows
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.survey import require_valid, require_valid_pipes

_INDEX = "steps.csv"
_POINT_BYTES = {"csv": 46, "bin": 24}


@dataclass(frozen=True, eq=False)
class SeriesWriter:
    """Writes a series of steps, each a mesh and a crank angle, with each mesh's own writer."""

    steps: Sequence[tuple[MovingMesh, float]]
    files: Mapping[MovingMesh, MeshFile]
    # In the compact form, the suffix of the files of points.
    points: Literal["csv", "bin"] | None = None

    def size(self) -> int:
        """Estimate the size of all the files, in bytes."""
        counts = Counter(mesh for mesh, _ in self.steps).items()
        if self.points is None and self._suffix != ".xdmf":
            return sum(self.files[mesh].size() * count for mesh, count in counts)
        moving = _POINT_BYTES[self.points or "bin"] * sum(m.point_count * n for m, n in counts)
        return moving + sum(file.size() for file in self.files.values())

    def write(self, folder: Path, progress: Progress | None = None) -> str:
        """Write every step, and their index, into a folder. Return the file to open first."""
        require_valid_pipes(*self.steps[0])
        degrees = [f"{math.degrees(angle):.12g}" for _, angle in self.steps]
        # Two phases may share a step. A viewer would show both at once, so it gets the later.
        shown = [now != then for now, then in pairwise([*degrees, None])]
        if self.points is None and self._suffix == ".xdmf":
            from scrollmesh.exporters.formats.xdmf import write_xdmf

            steps = counted(self.steps, len(self.steps), progress)
            frames = ((mesh, angle, _valid_points(mesh, angle)) for mesh, angle in steps)
            write_xdmf(folder / "mesh.xdmf", compress(frames, shown))
            return "mesh.xdmf"
        with closing(self._write_steps(folder)) as written:
            names = list(counted(written, len(self.steps), progress))
        if self.points is None and self._suffix == ".vtu":
            files = zip(degrees, (name for (name,) in names), strict=True)
            write_pvd(folder / "mesh.pvd", compress(files, shown))
            return "mesh.pvd"
        rows = ["step,angle [deg],mesh" + (",points" if self.points else "")]
        rows += [",".join([str(step), degrees[step], *row]) for step, row in enumerate(names)]
        (folder / _INDEX).write_text("\n".join(rows) + "\n", encoding="ascii")
        return names[0][0] if len(names) == 1 else _INDEX

    @property
    def _suffix(self) -> str:
        """The mesh files' extension, such as ".vtu"."""
        return self.files[self.steps[0][0]].suffix

    def _write_steps(self, folder: Path) -> Generator[list[str], None, None]:
        """Write the steps, in parallel where that is safe, and yield each one's file names."""
        for mesh, phase in groupby(range(len(self.steps)), lambda step: self.steps[step][0]):
            steps = list(phase)
            write = partial(self._write_step, folder, steps[0])
            if self.points is None and not self.files[mesh].is_thread_safe:
                yield from map(write, steps)
            else:
                with in_threads(write, steps) as written:
                    yield from written

    def _write_step(self, folder: Path, first_of_phase: int, step: int) -> list[str]:
        """Write one step, and return the names of its mesh file and of any file of points.

        In the compact form, only the first step of a phase gets a mesh file, and the others name
        it.
        """
        (mesh, angle), digits = self.steps[step], max(4, len(str(len(self.steps) - 1)))
        points, whole = _valid_points(mesh, angle), step if self.points is None else first_of_phase
        names = [f"mesh_{whole:0{digits}d}{self._suffix}"]
        if step == whole:
            self.files[mesh].write(folder / names[0], angle, points)
        if self.points is not None:
            names.append(f"points_{step:0{digits}d}.{self.points}")
            _write_points(folder / names[1], self.files[mesh].in_file_order(points))
        return names


def _valid_points(mesh: MovingMesh, angle: float) -> Floats:
    """The mesh's points at a crank angle: (point, 3). Raises JobError if a cell is inverted."""
    nodes = mesh.nodes(angle)
    require_valid(mesh, nodes, angle)
    return mesh.extrude(nodes)


def _write_points(path: Path, points: Floats) -> None:
    """Write points as raw little-endian doubles if the suffix is .bin, and otherwise as CSV."""
    with path.open("wb") as file:
        if path.suffix == ".bin":
            file.write(points.astype("<f8").tobytes())
        else:
            file.write(b"X,Y,Z\n")
            # A picometre is 1/10,000 of the thinnest cell that a case may ask for.
            file.writelines(point_rows(points, "%.12f", separator=","))


def write_pvd(path: Path, steps: Iterable[tuple[str, str]]) -> None:
    """Write ParaView's index of a series, from each step's time and file name."""
    with path.open("w", encoding="ascii") as index:
        index.write('<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n')
        index.write("  <Collection>\n")
        for time, name in steps:
            index.write(f'    <DataSet timestep="{time}" file="{name}"/>\n')
        index.write("  </Collection>\n</VTKFile>\n")
