"""OpenFOAM's polyMesh, in binary, with the port's sliding interface."""

from pathlib import Path

import numpy as np
import shapely

from scrollmesh.arrays import Bools, Ints, Points
from scrollmesh.exporters.foam_file import Entries, binary_list, format_entries, write_file
from scrollmesh.meshgen.faces import Faces, boundaries, internal_faces, join
from scrollmesh.meshgen.moving_mesh import MovingMesh

OPEN_PATCHES = ("mouth1", "mouth2", "port")
# Each side of the interface, the side it meets, and the wall that closes its covered part.
INTERFACE = (
    ("channelInterface", "pipeInterface", "fixedPlateAtPort"),
    ("pipeInterface", "channelInterface", "orbitingTipAtPort"),
)


def quads_near_port(mesh: MovingMesh, plane: Points) -> Bools:
    """The channel's quads that may overlap the port, with a margin for motion between steps."""
    scroll = mesh.scroll
    corners = plane.ravel()[mesh.channel.quads]
    centres = corners.mean(axis=1)
    sizes = np.abs(corners - centres[:, None]).max(axis=1)
    margin = scroll.machine.orbit_radius * mesh.settings.step
    outline = shapely.Polygon(scroll.port_outline.view(float).reshape(-1, 2))
    bound = np.abs(scroll.port_outline - scroll.port_centre).max()
    beyond = np.abs(centres - scroll.port_centre) - bound - sizes - margin
    near = beyond < 0
    if not scroll.port_is_round:
        spots = shapely.points(centres[near].real, centres[near].imag)
        near[near] = shapely.dwithin(outline, spots, sizes[near] + margin)
    # The interface may not be empty, even while the pockets are far from the port.
    near[beyond.argmin()] |= not near.any()
    return np.asarray(near)


def write_poly_mesh(mesh: MovingMesh, plane: Points, near_port: Bools, folder: Path) -> None:
    """Only the quads `near_port` join the interface, since its search is costly."""
    inside, neighbours = internal_faces(mesh)
    patches = _patches(mesh, near_port)
    faces = join(inside, *(group for group, _ in patches.values()))

    spans: dict[str, Ints] = {}
    boundary, start = {}, len(inside)
    for name, (group, entries) in patches.items():
        boundary[name] = {**entries, "nFaces": len(group), "startFace": start}
        spans[name] = start + np.arange(len(group))
        start += len(group)

    note = (
        f"nPoints:{mesh.point_count} nCells:{mesh.cell_count} "
        f"nFaces:{len(faces)} nInternalFaces:{len(inside)}"
    )
    starts = binary_list(4 * np.arange(len(faces) + 1))
    write_file(folder / "points", "vectorField", binary_list(mesh.extrude(plane)), binary=True)
    write_file(
        folder / "faces", "faceCompactList", starts, binary_list(faces.points.ravel()), binary=True
    )
    for name, cells in (("owner", faces.owners), ("neighbour", neighbours)):
        write_file(folder / name, "labelList", binary_list(cells), binary=True, note=note)
    text = f"{len(boundary)}\n(\n{format_entries(boundary, '    ')})\n"
    write_file(folder / "boundary", "polyBoundaryMesh", text.encode())

    channel, pipe = np.split(np.arange(mesh.cell_count), [mesh.channel.cell_count])
    _write_zones(folder, "cell", {"channel": channel, "pipe": pipe})
    into_pipe = np.flatnonzero((inside.owners < len(channel)) & (neighbours >= len(channel)))
    top = np.append(spans["fixedPlate"], spans.get("channelInterface", into_pipe))
    _write_zones(folder, "face", {"orbitingPlate": spans["orbitingPlate"], "fixedPlate": top})


def _patches(mesh: MovingMesh, near_port: Bools) -> dict[str, tuple[Faces, Entries]]:
    groups = boundaries(mesh)
    sides: tuple[Faces, ...] = ()
    if not mesh.is_conformal:
        sides = (groups["fixedPlate"].where(near_port), groups.pop("pipeEnd"))
        groups["fixedPlate"] = groups["fixedPlate"].where(~near_port)
    wall: Entries = {"type": "wall", "inGroups": ["wall"]}
    patches = {
        name: (group, {"type": "patch"} if name in OPEN_PATCHES else wall)
        for name, group in groups.items()
    }
    for (name, other, cover), group in zip(INTERFACE, sides, strict=False):
        coupled = {
            "type": "cyclicACMI",
            "inGroups": ["cyclicACMI"],
            "matchTolerance": 1e-4,
            "transform": "noOrdering",
            "neighbourPatch": other,
            "nonOverlapPatch": cover,
        }
        patches |= {name: (group, coupled), cover: (group, wall)}
    return patches


def _write_zones(folder: Path, item: str, zones: dict[str, Ints]) -> None:
    chunks = [f"{len(zones)}\n(\n".encode()]
    for name, labels in zones.items():
        chunks += [f"{name}\n{{\ntype {item}Zone;\n{item}Labels List<label> ".encode()]
        chunks += [binary_list(labels), b";\n"]
        if item == "face":
            chunks += [b"flipMap List<bool> %d\n(%b);\n" % (len(labels), bytes(len(labels)))]
        chunks += [b"}\n"]
    write_file(folder / f"{item}Zones", "regIOobject", *chunks, b")\n", binary=True)
