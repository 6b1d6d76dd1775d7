"""The formats by name, and what each can hold."""

from collections.abc import Collection
from importlib import import_module

from scrollmesh.errors import InputError
from scrollmesh.exporters.formats.mesh_file import MeshFile
from scrollmesh.meshgen.moving_mesh import MovingMesh

# Imported on first use, so that no format waits for another's library.
_WRITERS = {
    "vtu": ("vtu", "VtuFile"),
    "gmsh": ("gmsh_msh", "GmshFile"),
    "xdmf": ("xdmf", "XdmfFile"),
    "fluent": ("fluent", "FluentFile"),
    "cgns": ("cgns", "CgnsFile"),
    "plot3d": ("plot3d", "Plot3dFile"),
}


def find_writer(name: str) -> type[MeshFile]:
    """Import and return the writer class of the format `name`, or raise InputError."""
    if name not in _WRITERS:
        raise InputError(f"--format: {name!r} is not a format. Use one of {', '.join(_WRITERS)}.")
    module, writer = _WRITERS[name]
    found: type[MeshFile] = getattr(import_module(f"{__package__}.{module}"), writer)
    return found


def require_capacity(name: str, meshes: Collection[MovingMesh]) -> None:
    """Raise InputError if the format `name` cannot store these meshes' blocks or points."""
    if name == "plot3d" and any(mesh.tip_gaps or mesh.housing_pipe for mesh in meshes):
        raise InputError(
            "--format: plot3d holds only structured blocks, and parts of the tip gaps and of the "
            "housing are not. Use another format, or leave machine.tip_gap and [housing] out."
        )
    points, most = max(mesh.point_count for mesh in meshes), find_writer(name).most_points
    if points > most:
        roomy = [other for other in _WRITERS if find_writer(other).most_points >= points]
        raise InputError(
            f"--format: {name} counts in 32 bits, so it holds {most:,} points, and this mesh has "
            f"{points:,}. Lower mesh.along, mesh.across or mesh.axial"
            + (f", or use one of {', '.join(roomy)}." if roomy else ".")
        )
