"""Which way the machine lies in the solver's coordinates.

OpenFOAM transposes a temporary tensor in place, through two pointers that it declares never to
overlap. That is undefined behaviour, and some builds get one component wrong: conda-forge's v2412
is one, and other compiler flags do the same. The viscous stress then counts ∂Ux/∂z up to twice, and
a gap that is thin in z loses 30 % of its flow. No setting avoids that on a moving mesh.

Only that component has been seen to fail. A machine with tip gaps, or with thin layers on its
plates, therefore lies with its shaft along x, where that shear is only the side of the port's jet.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.meshgen.moving_mesh import MovingMesh


@dataclass(frozen=True)
class Axes:
    """Turns vectors between the machine's axes and the solver's.

    With the shaft along x, the machine's (x, y, z) are the solver's (y, z, x).
    """

    shaft: Literal["x", "z"] = "z"

    @classmethod
    def of(cls, mesh: MovingMesh) -> "Axes":
        """Choose the axes for a mesh: the shaft lies along x if shear on the plates counts."""
        return cls("x" if mesh.tip_gaps or mesh.settings.first_cell or mesh.is_heated else "z")

    @property
    def columns(self) -> tuple[int, int, int]:
        """Where the machine's x, y and z stand in one of the solver's vectors."""
        return (1, 2, 0) if self.shaft == "x" else (0, 1, 2)

    def to_solver(self, vectors: Floats) -> Floats:
        """Reorder vectors (..., 3) from the machine's axes to the solver's."""
        return np.roll(vectors, 1, axis=-1) if self.shaft == "x" else vectors

    def from_solver(self, vectors: Floats) -> Floats:
        """Reorder vectors (..., 3) from the solver's axes to the machine's."""
        return np.roll(vectors, -1, axis=-1) if self.shaft == "x" else vectors
