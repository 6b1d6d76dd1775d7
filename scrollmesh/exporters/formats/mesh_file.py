"""What the writers of all formats share."""

import math
from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar, Literal

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.openings import HIGH, LOW
from scrollmesh.meshgen.boundaries import boundary_reservoirs, interfaces
from scrollmesh.meshgen.moving_mesh import MovingMesh

Role = Literal["inlet", "outlet", "interface", "wall"]
INT32_MAX = 2**31 - 1


class MeshFile(ABC):
    """Writes one connectivity with any step's points. What never moves is prepared only once."""

    suffix: ClassVar[str]
    # Up to this, every count in the file fits its 32 bits. There are fewer cells than points.
    most_points: ClassVar[int]
    # Measured bytes of memory for each cell, at the peak of an export.
    memory_per_cell: ClassVar[int] = 250
    # Whether steps may be written side by side, once the first is done.
    is_thread_safe: ClassVar[bool] = False

    def __init__(self, mesh: MovingMesh, *, expander: bool = False) -> None:
        self.mesh, self._expander = mesh, expander

    @abstractmethod
    def size(self) -> int:
        """Roughly the bytes in one step's files."""

    @abstractmethod
    def write(self, path: Path, angle: float, points: Floats) -> None:
        """Side files take the same stem."""

    def in_file_order(self, points: Floats) -> Floats:
        return points

    def role(self, boundary: str) -> Role:
        if reservoir := boundary_reservoirs(self.mesh.scroll).get(boundary):
            return "outlet" if reservoir == (LOW if self._expander else HIGH) else "inlet"
        return "interface" if boundary in interfaces(self.mesh) else "wall"


def caption(angle: float) -> str:
    return f"scrollmesh, at crank angle {math.degrees(angle):.12g} deg, in metres"


def boundary_face_count(mesh: MovingMesh) -> int:
    """Roughly, and without building the faces."""
    lids = sum(len(part.prisms.quads) for part in mesh.parts)
    return 2 * (lids + mesh.along * sum(part.prisms.layers for part in mesh.moving_parts))
