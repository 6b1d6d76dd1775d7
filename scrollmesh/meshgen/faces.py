"""The faces of the extruded mesh, with the cells on either side and the boundaries' names."""

from dataclasses import dataclass

import numpy as np

from scrollmesh.arrays import Bools, Ints
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.prisms import Prisms


@dataclass(frozen=True, eq=False)
class Faces:
    """Quadrilaterals whose normals, by the right-hand rule, point out of their owners."""

    points: Ints
    owners: Ints

    def __len__(self) -> int:
        return len(self.owners)

    def where(self, chosen: Bools | Ints) -> "Faces":
        return Faces(self.points[chosen], self.owners[chosen])


def join(*groups: Faces) -> Faces:
    points = np.concatenate([group.points for group in groups])
    return Faces(points, np.concatenate([group.owners for group in groups]))


def boundaries(mesh: MovingMesh) -> dict[str, Faces]:
    """Every boundary face. `pipeEnd` lies on `fixedPlate`, and is open where they overlap."""
    channel, pipe = _parts(mesh)
    quads = np.arange(len(mesh.channel.quads)).reshape(mesh.along, mesh.across)
    rim, edge = np.nonzero(mesh.pipe.neighbours < 0)
    return {
        "mouth1": channel.sides(quads[-1], 1),
        "mouth2": channel.sides(quads[0], 3),
        "port": pipe.lids(mesh.pipe.layers - 1),
        "fixedFlank": channel.sides(quads[:, 0], 0),
        "orbitingFlank": channel.sides(quads[:, -1], 2),
        "orbitingPlate": channel.floor(),
        "fixedPlate": channel.lids(mesh.channel.layers - 1),
        "pipeWall": pipe.sides(rim, edge),
        "pipeEnd": pipe.floor(),
    }


def internal_faces(mesh: MovingMesh) -> tuple[Faces, Ints]:
    """The faces and their neighbours, sorted by owner and then by neighbour."""
    groups, neighbours = [], []
    for part in _parts(mesh):
        prisms = part.prisms
        quad, edge = np.nonzero(prisms.neighbours > np.arange(len(prisms.quads))[:, None])
        groups.append(part.sides(quad, edge))
        neighbours.append(part.cells(prisms.neighbours[quad, edge]))
        for layer in range(prisms.layers - 1):
            groups.append(part.lids(layer))
            neighbours.append(groups[-1].owners + 1)
    faces, beyond = join(*groups), np.concatenate(neighbours)
    order = np.lexsort((beyond, faces.owners))
    return faces.where(order), beyond[order]


@dataclass(frozen=True, eq=False)
class _Part:
    prisms: Prisms
    first_point: int
    first_cell: int

    def cells(self, quads: Ints) -> Ints:
        layers = self.prisms.layers
        return (self.first_cell + quads[:, None] * layers + np.arange(layers)).ravel()

    def sides(self, quads: Ints, edges: Ints | int) -> Faces:
        layers = self.prisms.layers
        start, end = (
            self.prisms.quads[quads, corner][:, None] * (layers + 1) + np.arange(layers)
            for corner in (edges, (edges + 1) % 4)
        )
        points = np.stack([start, end, end + 1, start + 1], axis=-1).reshape(-1, 4)
        return Faces(self.first_point + points, self.cells(quads))

    def lids(self, layer: int) -> Faces:
        quads, layers = self.prisms.quads, self.prisms.layers
        owners = self.first_cell + np.arange(len(quads)) * layers + layer
        return Faces(self.first_point + quads * (layers + 1) + layer + 1, owners)

    def floor(self) -> Faces:
        lids = self.lids(0)
        return Faces(lids.points[:, ::-1] - 1, lids.owners)


def _parts(mesh: MovingMesh) -> tuple[_Part, _Part]:
    channel = mesh.channel
    return _Part(channel, 0, 0), _Part(mesh.pipe, channel.point_count, channel.cell_count)
