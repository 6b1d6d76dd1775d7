"""The conditions that give each wall of the CFD the temperatures of [walls].

A wall whose faces keep their temperatures gets a fixed list. Faces that slide along a flank or over
a plate get theirs from the files of `temperature_files.py`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.geometry.wall_temperatures import Owner, Surface, wall_temperature
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.parts import cell_range, pipe_name
from scrollmesh.meshgen.topology.faces import Faces
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.write.patches import WALL, Patch
from scrollmesh.solver_coupling.openfoam.write.setup import Setup
from scrollmesh.solver_coupling.openfoam.write.temperature_files import (
    SURFACES,
    TemperatureFiles,
    WallFaces,
    condition,
)
from scrollmesh.solver_coupling.wall_parts import wall_part

# In K: a wall whose faces all change by less than this keeps its first temperatures.
_STEADY = 0.01
_HOUSING_PIPE = "housingPipeWall"
_TIPS = (
    *("fixedTip", "fixedSeal", "fixedTipAtRecess"),
    *("orbitingTip", "orbitingSeal", "orbitingTipAtPort"),
)


class HeatedWall(NamedTuple):
    """A wall's condition on T, without its value, and each face's temperature at time 0, in K."""

    entries: Entries
    first: Floats


def write_heated_walls(
    root: Path, setup: Setup, patches: Mapping[str, Patch], edges: Mapping[str, Ints]
) -> dict[str, HeatedWall]:
    """Write the temperatures of the sliding faces into a case, and return each wall's condition.

    `edges` has the pairs of nodes along each flank. The flanks' velocities must be there already.
    A case with no [walls] gives nothing.
    """
    mesh, schedule, table = setup.mesh, setup.schedule, setup.case.walls
    if table is None:
        return {}
    files = TemperatureFiles(root, mesh.scroll, table, schedule, Axes.of(mesh))
    nodes = mesh.nodes(schedule.start_angle)
    points = mesh.extrude(nodes)
    # Each point's node stands in its x, and a point at rest has no y like this.
    numbered = mesh.extrude(np.asarray(np.arange(len(nodes)) + 1e9j))
    numbers = np.where(numbered[:, 1] == 1e9, numbered[:, 0], -1).astype(np.int64)
    walls = {
        name: _wall_faces(mesh, name, faces, points, numbers)
        for name, (faces, entries) in patches.items()
        if entries == WALL and wall_part(name) != "plenums" and len(faces)
    }
    first = {name: files.temperatures(wall, nodes, 0) for name, wall in walls.items()}
    for name, value in _pipe_temperatures(mesh, table, first).items():
        first[name] = np.full(len(first[name]), value)
        del walls[name]
    # A flank's temperatures share the points of its velocities, which has one for each edge.
    for name, own in edges.items():
        walls[name] = WallFaces(own, np.zeros((len(own), 3)), walls[name].surfaces[: len(own)])
    keys = files.at_keys(
        walls, lambda frame: mesh.nodes(schedule.angle(frame * schedule.frame_time))
    )
    sliding = {name: walls[name] for name in walls if np.ptp(keys[name], axis=0).max() > _STEADY}
    files.start(sliding, keys)
    return {
        name: HeatedWall(condition(name) if name in sliding else {"type": "fixedValue"}, values)
        for name, values in first.items()
    }


def _wall_faces(
    mesh: MovingMesh, name: str, faces: Faces, points: Floats, numbers: Ints
) -> WallFaces:
    """Describe a patch's faces, and say which surface of which scroll each one is.

    `points` are the mesh's at time 0, and `numbers` each one's node, or −1 if it is at rest. The
    housing and the recess count as their scroll's plate.
    """
    owner: Owner = "orbiting" if name.startswith(("orbiting", "recess")) else "fixed"
    surface: Surface = "flank" if wall_part(name) in ("flanks", "contacts") else "plate"
    surfaces = np.full(len(faces), SURFACES.index((owner, "tip" if name in _TIPS else surface)))
    if mesh.tip_gaps and name in ("orbitingPlate", "filmEnds"):
        # These patches hold faces of more than one surface.
        over_orbiting = np.isin(faces.owners, cell_range(mesh.parts, mesh.tip_gaps[1]))
        if name == "filmEnds":
            surfaces[:] = SURFACES.index(("fixed", "tip"))
        surfaces[over_orbiting] = SURFACES.index(("orbiting", "tip"))
    corners = numbers[faces.points]
    moving = corners if (corners >= 0).all() else corners[:, :0]
    return WallFaces(moving, points[faces.points].mean(axis=1), surfaces)


def _pipe_temperatures(
    mesh: MovingMesh, table: WallTemperatures, first: Mapping[str, Floats]
) -> dict[str, float]:
    """Give each pipe's wall one temperature, in K: that of the wall round its opening.

    `first` has the temperatures of each patch's faces.
    """
    found = {
        f"{pipe_name(opening.name)}Wall": wall_temperature(
            mesh.scroll, table, "fixed", "plate", opening.outline
        )
        for opening in mesh.scroll.openings
    }
    if _HOUSING_PIPE in first:
        found[_HOUSING_PIPE] = first["housingPipeCover"]
    return {name: float(values.mean()) for name, values in found.items() if name in first}
