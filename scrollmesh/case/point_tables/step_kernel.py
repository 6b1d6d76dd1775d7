"""Cuts a STEP solid by planes with gmsh's OpenCASCADE kernel, in a process of its own.

Lengths are in millimetres, to which the kernel converts the file's unit. `step_sections.py` chooses
the planes, and finds the wrap and the port in the sections.
"""

import json
import math
import pickle
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import gmsh
import numpy as np
import shapely

from scrollmesh._support.arrays import Floats
from scrollmesh.case.point_tables.step_file import RESULT
from scrollmesh.case.point_tables.step_sections import Slices, find_outlines

# In radians: the largest turn between two chords of an edge, and the least that is not straight.
_STEP, _STRAIGHT = math.radians(1.5), 1e-7
_MOST_HALVINGS, _FLAT_POINTS = 12, 16
# Flat faces as near as this, in mm, are on one level.
_SAME_LEVEL = 1e-3
_MOST_AXES = 3
_Shapes = list[tuple[int, int]]
_occ = gmsh.model.occ


def main(folder: Path) -> None:
    """Cut the file whose path arrives, pickled, on standard input. Write `RESULT` in `folder`.

    It holds what `find_outlines` returns, as JSON.
    """
    path: str = pickle.load(sys.stdin.buffer)
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    try:
        found = find_outlines(_views(_solids(path)))
    except ValueError as error:
        found = {part: {"problem": str(error)} for part in ("wrap", "port")}
    (folder / RESULT).write_text(json.dumps(found))
    gmsh.finalize()


def _solids(path: str) -> _Shapes:
    """Load a STEP file's solids into gmsh's model, and return them as (dimension, tag)."""
    try:
        shapes = _occ.importShapes(path, format="step")
        _occ.synchronize()
    # gmsh raises no narrower kind.
    except Exception:
        raise ValueError("it cannot be read as STEP. Export it again.") from None
    solids = [shape for shape in shapes if shape[0] == 3]
    if not solids:
        raise ValueError("it holds no solid. Export the scroll as a solid, and not as surfaces.")
    return solids


def _views(solids: _Shapes) -> Iterator[Slices]:
    """Yield the solid as seen along each axis that a wrap may stand on, the most likely first.

    A plate's faces and a wrap's tip are flat, so those are the normals with the most flat area.
    """
    areas: dict[tuple[float, ...], float] = {}
    faces: dict[tuple[float, ...], list[tuple[Floats, Floats]]] = {}
    for area, normal, place in _flat_faces():
        key = tuple(np.round(normal, 5).tolist())
        areas[key] = areas.get(key, 0.0) + area
        faces.setdefault(key, []).append((normal, place))
    box = np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3))
    for key in sorted(areas, key=areas.__getitem__, reverse=True)[:_MOST_AXES]:
        axis = faces[key][0][0]
        levels = np.sort([place @ axis for _, place in faces[key]])
        levels = levels[np.diff(levels, prepend=-np.inf) > _SAME_LEVEL]
        frame = _frame(axis)

        @cache
        def cut(level: float, frame: Floats = frame) -> shapely.Geometry:
            """The metal in the plane at this level."""
            return _section(solids, box, frame, level)

        yield Slices(levels.tolist(), cut)


def _flat_faces() -> Iterator[tuple[float, Floats, Floats]]:
    """Yield each flat face's area, its unit normal and a point in its plane.

    The normal's largest component is positive. Some programs write a flat face as a spline.
    """
    for _, tag in gmsh.model.getEntities(2):
        low, high = (np.array(each) for each in gmsh.model.getParametrizationBounds(2, tag))
        shares = np.array([[0.5, 0.5], [0.1, 0.23], [0.87, 0.31], [0.29, 0.93]])
        places = (low + shares * (high - low)).ravel()
        normals = np.reshape(gmsh.model.getNormal(tag, places), (-1, 3))
        if np.abs(normals - normals[0]).max() < 1e-6:
            normal = normals[0] * np.sign(normals[0, np.abs(normals[0]).argmax()])
            yield _occ.getMass(2, tag), normal, np.array(gmsh.model.getValue(2, tag, places[:2]))


def _frame(axis: Floats) -> Floats:
    """The unit vectors of a section's x and y, and then `axis`, as the rows of a (3, 3) array.

    Along z they are the file's x and y, along x its y and z, and along y its z and x.
    """
    first = np.eye(3)[(np.abs(axis).argmax() + 1) % 3]
    first = first - axis * (first @ axis)
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(axis, first), axis])


def _section(solids: _Shapes, box: Floats, frame: Floats, level: float) -> shapely.Geometry:
    """Cut the solids at `level` along the frame's axis. Return the metal, in the frame's x and y.

    `box` has the least and the greatest corner of a box round the solids: (2, 3).
    """
    middle, size = box.mean(axis=0), float(np.linalg.norm(box[1] - box[0]))
    x, y, z = middle + (level - middle @ frame[2]) * frame[2]
    polygons = []
    for solid in solids:
        disc = _occ.addDisk(x, y, z, size, size, zAxis=frame[2].tolist(), xAxis=frame[0].tolist())
        try:
            faces = _occ.intersect([(2, disc)], [solid], removeTool=False)[0]
        # gmsh raises no narrower kind.
        except Exception:
            raise ValueError(
                "its solid cannot be cut. Repair it in CAD, or export a DXF."
            ) from None
        _occ.synchronize()
        for tag in (tag for dimension, tag in faces if dimension == 2):
            rings = [_ring(edges, frame) for edges in _occ.getCurveLoops(tag)[1]]
            rings.sort(key=lambda ring: -shapely.Polygon(ring).area)
            polygons.append(shapely.Polygon(rings[0], rings[1:]))
    # A plate and its wrap may be separate bodies, which overlap.
    return shapely.union_all(shapely.make_valid(polygons)) if polygons else shapely.Polygon()


def _ring(edges: list[int], frame: Floats) -> Floats:
    """Points in order round a loop of edges, in the frame's x and y: (point, 2).

    A lone straight edge between curves gets points along it. Several in a row get none, as they
    are more likely the chords of a curve.
    """
    rest = [_edge_points(abs(int(edge))) @ frame[:2].T for edge in edges]
    ends = np.array([points[[0, -1]] for points in rest])
    parts, k, is_backwards = [], 0, False
    for _ in rest:
        parts.append(rest[k][::-1] if is_backwards else rest[k])
        ends[k] = np.inf
        k, end = divmod(int(np.abs(ends - parts[-1][-1]).sum(axis=2).argmin()), 2)
        is_backwards = end == 1
    is_straight = np.array([len(points) == 2 for points in parts])
    for lone in np.flatnonzero(is_straight & ~np.roll(is_straight, 1) & ~np.roll(is_straight, -1)):
        parts[lone] = np.linspace(parts[lone][0], parts[lone][1], _FLAT_POINTS + 1)
    return np.vstack([points[:-1] for points in parts])


def _edge_points(tag: int) -> Floats:
    """Points along an edge, whose chords turn by at most `_STEP`: (point, 3). A line gets two."""
    (low,), (high,) = gmsh.model.getParametrizationBounds(1, tag)
    places = np.linspace(low, high, 5)
    for _ in range(_MOST_HALVINGS):
        points = np.reshape(gmsh.model.getValue(1, tag, places), (-1, 3))
        before, after = np.diff(points[:-1], axis=0), np.diff(points[1:], axis=0)
        sines = np.linalg.norm(np.cross(before, after), axis=1)
        turns = np.arctan2(sines, (before * after).sum(axis=1))
        if turns.max() < _STRAIGHT:
            return points[[0, -1]]
        is_coarse = np.append(turns > _STEP, False) | np.append(False, turns > _STEP)
        if not is_coarse.any():
            break
        places = np.union1d(places, ((places[1:] + places[:-1]) / 2)[is_coarse])
    return points


if __name__ == "__main__":
    main(Path(sys.argv[1]))
