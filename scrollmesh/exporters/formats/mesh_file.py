"""What the writers of all formats share."""

import math
from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar, Literal

from scrollmesh.arrays import Floats
from scrollmesh.meshgen.moving_mesh import MovingMesh

Role = Literal["inlet", "outlet", "interface", "wall"]
INT32_MAX = 2**31 - 1


class MeshFile(ABC):
    """Writes one connectivity with any step's points. What never moves is prepared only once."""

    suffix: ClassVar[str]
    # Up to this, every count in the file fits its 32 bits. There are fewer cells than points.
    most_points: ClassVar[int]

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
        if boundary in ("port", "mouth1", "mouth2"):
            return "inlet" if (boundary == "port") == self._expander else "outlet"
        sliding = boundary in ("fixedPlate", "pipeEnd") and not self.mesh.is_conformal
        return "interface" if sliding else "wall"


def caption(angle: float) -> str:
    return f"scrollmesh, at crank angle {math.degrees(angle):.12g} deg, in metres"


def boundary_face_count(mesh: MovingMesh) -> int:
    """Roughly, and without building the faces."""
    return 2 * mesh.along * (mesh.across + mesh.channel.layers)
