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
    """Every boundary face. A sliding `pipeEnd` lies on `fixedPlate`, open where they overlap."""
    channel, pipe = _parts(mesh)
    quads = np.arange(len(mesh.channel.quads)).reshape(mesh.along, mesh.across)
    rim, edge = np.nonzero(mesh.pipe.neighbours < 0)
    outer, half = (channel.sides(quads[-1], 1), channel.sides(quads[0], 3)), mesh.along // 2
    groups = {"mouth1": outer[0], "mouth2": outer[1]} if mesh.has_mouths else {}
    groups |= {
        "port": pipe.lids(mesh.pipe.layers - 1),
        "fixedFlank": channel.sides(quads[:, 0], 0),
        "orbitingFlank": channel.sides(quads[:, -1], 2),
        "orbitingPlate": channel.floor(),
        "fixedPlate": channel.lids(mesh.channel.layers - 1).where(~_under_pipe(mesh)),
        "pipeWall": pipe.sides(rim, edge),
    }
    if not mesh.has_mouths:
        groups["outerContacts"] = join(*outer)
    if mesh.is_split:
        inner = channel.sides(quads[half], 3), channel.sides(quads[half - 1], 1)
        groups["innerContacts"] = join(*inner)
    if not mesh.is_conformal:
        groups["pipeEnd"] = pipe.floor()
    return groups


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
    if mesh.is_conformal:
        channel, pipe = _parts(mesh)
        groups.append(channel.lids(mesh.channel.layers - 1).where(_under_pipe(mesh)))
        neighbours.append(pipe.floor().owners)
    faces, beyond = join(*groups), np.concatenate(neighbours)
    order = np.lexsort((beyond, faces.owners))
    return faces.where(order), beyond[order]


@dataclass(frozen=True, eq=False)
class _Part:
    prisms: Prisms
    point_numbers: Ints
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
        return Faces(self.point_numbers[points], self.cells(quads))

    def lids(self, layer: int) -> Faces:
        quads, layers = self.prisms.quads, self.prisms.layers
        owners = self.first_cell + np.arange(len(quads)) * layers + layer
        return Faces(self.point_numbers[quads * (layers + 1) + layer + 1], owners)

    def floor(self) -> Faces:
        corners = self.prisms.quads[:, ::-1] * (self.prisms.layers + 1)
        return Faces(self.point_numbers[corners], self.lids(0).owners)


def _parts(mesh: MovingMesh) -> tuple[_Part, _Part]:
    channel = mesh.channel
    pipe = _Part(mesh.pipe, mesh.pipe_point_numbers, channel.cell_count)
    return _Part(channel, np.arange(channel.point_count), 0), pipe


def _under_pipe(mesh: MovingMesh) -> Bools:
    return np.asarray(np.isin(mesh.channel.quads, mesh.shared_nodes).all(axis=1))
