"""The mesh's quality over many crank angles, and the refusal of inverted cells."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Floats, Points
from scrollmesh.errors import JobError
from scrollmesh.meshgen.cell_quality import MEASURES, quad_quality
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.prisms import Prisms
from scrollmesh.progress import Progress, counted

# Multiplies each measure so that larger is worse.
_BADNESS = np.array([-1.0, 1.0, 1.0, 1.0])


class InvalidMeshError(JobError):
    """A cell is inverted."""


@dataclass(frozen=True)
class Worst:
    """A measure's worst value, the crank angle in radians, and the cell's block and x, y."""

    value: float
    angle: float
    block: int
    position: tuple[float, float]


@dataclass(frozen=True)
class Quality:
    """The worst cells over all the angles surveyed. Non-orthogonality is in degrees."""

    steps: int
    cells: int
    scaled_jacobian: Worst
    non_orthogonality: Worst
    skewness: Worst
    aspect_ratio: Worst
    # Halfway along the straight lines on which a solver moves the nodes. None for one angle.
    scaled_jacobian_between_steps: Worst | None

    @property
    def is_valid(self) -> bool:
        jacobians = (self.scaled_jacobian, self.scaled_jacobian_between_steps)
        return all(worst.value > 0 for worst in jacobians if worst is not None)


def measure(part: Prisms, nodes: Points) -> Floats:
    """Each of MEASURES for each column of cells."""
    return quad_quality(nodes.ravel(), part.quads, part.neighbours, np.diff(part.levels))


def survey(
    mesh: MovingMesh, angle: float | None = None, progress: Progress | None = None
) -> Quality:
    """At one angle, or at and between all the steps of a revolution."""
    angles = mesh.angles if angle is None else np.array([angle])
    step = math.tau / len(angles)
    worst = _worst_cells(mesh.pipe, mesh.pipe_nodes, float(angles[0]))
    between: list[Worst] = []
    previous = mesh.plane(float(angles[-1]))
    for now in counted(angles.tolist(), len(angles), progress):
        plane = mesh.plane(now)
        found = _worst_cells(mesh.channel, plane, now)
        worst = [
            new if sign * new.value > sign * old.value else old
            for sign, old, new in zip(_BADNESS, worst, found, strict=True)
        ]
        if angle is None:
            halfway = (now - step / 2) % math.tau
            between.append(_worst_cells(mesh.channel, (previous + plane) / 2, halfway)[0])
        previous = plane
    return Quality(
        steps=len(angles),
        cells=mesh.cell_count,
        scaled_jacobian_between_steps=min(between, key=lambda w: w.value, default=None),
        **dict(zip(MEASURES, worst, strict=True)),
    )


def require_valid(mesh: MovingMesh, plane: Points, angle: float, remedy: str = "") -> None:
    worst = _worst_cells(mesh.channel, plane, angle)[0]
    if not worst.value > 0:
        x, y = (1e3 * coordinate for coordinate in worst.position)
        remedy = remedy or f"Raise mesh.along above {mesh.along}, or give the tip a larger radius."
        raise InvalidMeshError(
            f"A cell is inverted at crank angle {math.degrees(angle % math.tau):.6g}°, in block "
            f"{worst.block} at x = {x:.3f} mm, y = {y:.3f} mm. {remedy}"
        )


def _worst_cells(part: Prisms, nodes: Points, angle: float) -> list[Worst]:
    values = measure(part, nodes)
    found = []
    for row, quad in enumerate(np.argmax(values * _BADNESS[:, None], axis=1)):
        centre = nodes.ravel()[part.quads[quad]].mean()
        position = (float(centre.real), float(centre.imag))
        found.append(Worst(float(values[row, quad]), angle, int(part.quad_blocks[quad]), position))
    return found
