"""Binary STL. A triangle is its three corners, anticlockwise from outside."""

from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write_stl(path: Path, triangles: Floats) -> None:
    """Write triangles, (triangle, corner, xyz) in m, as a binary STL file."""
    facets = np.zeros(len(triangles), _FACET)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facets["normal"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-60)
    facets["corners"] = triangles
    header = f"scrollmesh {path.stem}, in metres".encode().ljust(80)
    path.write_bytes(header + len(facets).to_bytes(4, "little") + facets.tobytes())
