"""A mesh's named boundaries, and its internal faces."""

import numpy as np

from scrollmesh._support.arrays import Bools, Ints
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.parts import first_cells
from scrollmesh.meshgen.topology.faces import Faces, PartFaces, in_order, join
from scrollmesh.meshgen.topology.prisms import Edges

# The openings at the low pressure, of which a mesh has some.
LOW_PRESSURE = ("mouth1", "mouth2", "tipVent", "housingPort")
OPENINGS = (*LOW_PRESSURE, "port")
# Each pipe's end lies on a wall, which is open where the two overlap.
PIPE_JOINTS = {"pipeEnd": "fixedPlate", "housingPipeEnd": "housingWall"}
# Each tip gap's rim meets a strip of the channel's wall, whole.
TIP_JOINTS = {"fixedTipRim": "channelAtFixedTip", "orbitingTipRim": "channelAtOrbitingTip"}


def openings(mesh: MovingMesh) -> list[str]:
    if mesh.plenum is not None:
        return ["housingPort", "port"]
    return ["mouth1", "mouth2"] * mesh.has_mouths + ["tipVent"] * (mesh.tip is not None) + ["port"]


def boundaries(mesh: MovingMesh) -> dict[str, Faces]:
    """Every boundary face."""
    channel, pipe, *others = _parts(mesh)
    quads = np.arange(mesh.along * mesh.across).reshape(mesh.along, mesh.across)
    fixed, orbiting = Edges.along((quads[:, 0], 0)), Edges.along((quads[:, -1], 2))
    outer = [channel.sides(Edges.along(run)) for run in ((quads[-1], 1), (quads[0], 3))]
    groups: dict[str, Faces] = {}
    if mesh.plenum is not None:
        fixed = Edges.along(fixed, mesh.channel.rim_on(mesh.plenum.on_fixed))
        orbiting = Edges.along(orbiting, mesh.channel.rim_on(mesh.plenum.on_orbiting))
    elif mesh.has_mouths:
        groups |= {"mouth1": outer[0], "mouth2": outer[1]}
    below_top = mesh.channel.layers - mesh.lining
    groups |= {
        "port": pipe.lids(),
        "fixedFlank": channel.sides(fixed, slice(mesh.lining, None)),
        "orbitingFlank": channel.sides(orbiting, slice(below_top)),
        "orbitingPlate": channel.floor(),
        "fixedPlate": channel.lids().where(~_under_pipe(mesh)),
        "pipeWall": pipe.sides(mesh.pipe.rim),
    }
    if not mesh.has_mouths:
        groups["outerContacts"] = join(*outer)
    if mesh.is_split:
        half = mesh.along // 2
        groups["innerContacts"] = channel.sides(Edges.along((quads[half], 3), (quads[half - 1], 1)))
    if not mesh.is_conformal:
        groups["pipeEnd"] = pipe.floor()

    if mesh.tip is not None:
        low, high = others[:2]
        rim = low.prisms.rim
        if mesh.plenum is None:
            rim = rim.without(mesh.tip.exposed)
            groups["tipVent"] = join(low.sides(mesh.tip.exposed), high.sides(mesh.tip.exposed))
        groups |= {
            "orbitingPlate": join(groups["orbitingPlate"], low.floor()),
            "fixedPlate": join(groups["fixedPlate"], high.lids()),
            "fixedTip": low.lids(),
            "orbitingTip": high.floor(),
            "fixedTipRim": low.sides(rim),
            "channelAtFixedTip": channel.sides(fixed, slice(mesh.lining)),
            "orbitingTipRim": high.sides(rim),
            "channelAtOrbitingTip": channel.sides(orbiting, slice(below_top, None)),
        }
    if mesh.plenum is not None:
        groups |= {
            "housingWall": channel.sides(mesh.channel.rim_on(mesh.plenum.on_housing)),
            "housingPipeEnd": others[-1].floor(),
            "housingPipeWall": others[-1].sides(others[-1].prisms.rim),
            "housingPort": others[-1].lids(),
        }
    return groups


def internal_faces(mesh: MovingMesh) -> tuple[Faces, Ints]:
    """The faces and their neighbours, sorted by owner and then by neighbour."""
    parts = _parts(mesh)
    groups = [group for part in parts for group in part.inside()]
    if mesh.is_conformal:
        groups.append((parts[0].lids().where(_under_pipe(mesh)), parts[1].floor().owners))
    return in_order(groups)


def _parts(mesh: MovingMesh) -> list[PartFaces]:
    numbers = zip(mesh.parts, mesh.point_numbers, first_cells(mesh.parts).tolist(), strict=False)
    return [PartFaces(part.prisms, points, first) for part, points, first in numbers]


def _under_pipe(mesh: MovingMesh) -> Bools:
    return np.asarray(np.isin(mesh.channel.quads, mesh.shared_nodes).all(axis=1))
