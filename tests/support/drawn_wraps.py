"""A built-in wrap, drawn in each way that CAD would give it. Files are in mm."""

import cmath
import math
from contextlib import contextmanager
from itertools import pairwise

import ezdxf
import gmsh
import numpy as np
from ezdxf.math import fit_points_to_cad_cv
from scipy.interpolate import make_interp_spline

from scrollmesh.geometry.wrap_drawing import write_wrap_drawing

occ = gmsh.model.occ


def xy(points):
    return [(z.real, z.imag) for z in np.asarray(points).tolist()]


@contextmanager
def drawing(path):
    document = ezdxf.new("R2000", units=ezdxf.units.MM)
    yield document.modelspace()
    document.saveas(path)


def flank_points(flank, end, step):
    """From the nose outwards, with points along a straight part, and no repeats."""
    turning = flank.polyline(end, step)
    points = np.append(np.linspace(*turning[:2], 2 + round(flank.lead / 3e-4))[:-1], turning[1:])
    return 1e3 * points[np.append(np.abs(np.diff(points)) > 1e-6, True)]


def wall(wrap, step, outer_end=None):
    """From the outer flank's end, through the nose, to the inner flank's end."""
    outer = flank_points(wrap.outer, outer_end or wrap.end_angle, step)
    return np.append(outer[:0:-1], flank_points(wrap.inner, wrap.end_angle, step))


def groove_wall(wrap, step):
    """The two walls of a groove, and the cutter's half circle that joins their ends."""
    points = wall(wrap, step, wrap.end_angle - math.tau)
    middle = (points[0] + points[-1]) / 2
    return points, middle + (points[-1] - middle) * np.exp(1j * np.linspace(0, math.pi, 91))


def arcs(scroll, path):
    write_wrap_drawing(scroll, path)


def polygon(scroll, path):
    with drawing(path) as space:
        space.add_lwpolyline(xy(1e3 * scroll.wrap.outline(0.05)), close=True)


def spline_through(points, path):
    """By its poles, so that it waves about the arcs of the nose as CAD's spline does."""
    with drawing(path) as space:
        space.add_spline().apply_construction_tool(fit_points_to_cad_cv(xy(points)))


def one_spline(scroll, path):
    spline_through(wall(scroll.wrap, 0.07), path)


def spline_chain(scroll, path):
    """Some 170 cubic Béziers."""
    points = wall(scroll.wrap, 0.06)
    with drawing(path) as space:
        for k in range(0, len(points) - 1, 3):
            part = points[k : k + 4]
            along = np.append(0, np.cumsum(np.abs(np.diff(part))))
            piece = make_interp_spline(along, part, k=len(part) - 1)
            space.add_open_spline(xy(piece.c), degree=len(part) - 1)
        space.add_line(*xy(points[[-1, 0]]))


def groove(scroll, path, is_closed=True):
    points, cutter = groove_wall(scroll.wrap, 0.04)
    with drawing(path) as space:
        space.add_lwpolyline(xy(points))
        if is_closed:
            middle = (cutter[0] + cutter[-1]) / 2
            start = math.degrees(cmath.phase(cutter[0] - middle))
            space.add_arc(xy([middle])[0], abs(cutter[0] - middle), start, start + 180)


@contextmanager
def solid(path):
    """What is added to gmsh's model is written as STEP."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        # OpenCASCADE keeps the unit of the last file that this process read.
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        yield
        occ.synchronize()
        gmsh.write(str(path))
    finally:
        gmsh.finalize()


def prism(wrap, height, *, is_groove=False):
    """The wrap or its groove, from z = 0 to `height` in mm, with an edge for each piece."""
    outer_end = wrap.end_angle - (math.tau if is_groove else 0)
    halves = []
    for flank, end in ((wrap.outer, outer_end), (wrap.inner, wrap.end_angle)):
        joints = np.append(flank.headings[flank.headings < end], end)
        halves.append(
            [
                1e3 * flank.point(np.linspace(a, b, 5 + round((b - a) / 0.04)))
                for a, b in pairwise(joints)
            ]
        )
    runs = [run[::-1] for run in halves[0][::-1]]
    runs += [np.array([runs[-1][-1], halves[1][0][0]]), *halves[1]]
    ends = np.array([runs[-1][-1], runs[0][0]])
    runs.append(groove_wall(wrap, 1)[1][::45] if is_groove else ends)
    runs = [run for run in runs if abs(run[-1] - run[0]) > 1e-4]
    starts, edges = [occ.addPoint(*xy(run)[0], 0) for run in runs], []
    for run, first, last in zip(runs, starts, [*starts[1:], starts[0]], strict=True):
        between = [occ.addPoint(x, y, 0) for x, y in xy(run[1:-1])]
        if len(run) == 2:
            edges.append(occ.addLine(first, last))
        elif len(run) == 3:
            edges.append(occ.addCircleArc(first, *between, last, center=False))
        else:
            edges.append(occ.addSpline([first, *between, last]))
        occ.remove([(0, point) for point in between])
    face = occ.addPlaneSurface([occ.addCurveLoop(edges)])
    return [shape for shape in occ.extrude([(2, face)], 0, 0, height) if shape[0] == 3]


def drill(centre, diameter, bottom, top):
    return 3, occ.addCylinder(centre.real, centre.imag, bottom, 0, 0, top - bottom, diameter / 2)


def scroll_part(scroll, *, is_groove=False):
    """A wrap on a plate, or a groove in a block, with a hub, bolt holes and the port."""
    height, radius = 1e3 * scroll.machine.height, 1e3 * scroll.reach + 12
    shape, hub = prism(scroll.wrap, height, is_groove=is_groove), drill(0j, 30, -20, -8)
    if is_groove:
        body = occ.cut(occ.fuse([drill(0j, 2 * radius, -8, height)], [hub])[0], shape)[0]
    else:
        body = occ.fuse([drill(0j, 2 * radius, -8, 0)], [hub, *shape])[0]
    holes = [drill(cmath.rect(radius - 5, k), 5, -9, height) for k in (0.5, 2.5, 4.5)]
    holes.append(drill(1e3 * scroll.port_centre, 1e3 * scroll.port.diameter, -21, 0))
    return occ.cut(body, holes)[0]


def step_solid(scroll, path):
    with solid(path):
        scroll_part(scroll)
