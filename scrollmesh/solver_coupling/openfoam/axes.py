"""Which way the machine lies in the solver's coordinates.

conda-forge's build of v2412 transposes a temporary tensor in place, and gets one component wrong.
Its viscous stress then counts ∂Ux/∂z up to twice, and a gap that is thin in z loses 30 % of its
flow. No setting avoids that on a moving mesh. A machine with tip gaps therefore lies with its shaft
along x, where that shear is only the side of the port's jet.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.meshgen.moving_mesh import MovingMesh


@dataclass(frozen=True)
class Axes:
    """With the shaft along x, the machine's (x, y, z) are the solver's (y, z, x)."""

    shaft: Literal["x", "z"] = "z"

    @classmethod
    def of(cls, mesh: MovingMesh) -> "Axes":
        return cls("x" if mesh.tip_gaps else "z")

    def to_solver(self, vectors: Floats) -> Floats:
        return np.roll(vectors, 1, axis=-1) if self.shaft == "x" else vectors

    def from_solver(self, vectors: Floats) -> Floats:
        return np.roll(vectors, -1, axis=-1) if self.shaft == "x" else vectors
