"""Divides the wetted faces of one scroll into cells, in the scroll's own frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, cross, nearest
from scrollmesh.geometry.polygons import to_shapely
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.flank import Flank
from scrollmesh.geometry.wraps.wrap import Wrap

WALLS = ("outer", "inner", "end")
# In radians: the most that a flank turns over one cell.
_TURN = 0.05
# In cells: how near a boundary the plate's other points may lie.
_MARGIN = 0.7
MOST_LAYERS = 24
# The sample points in each triangle, to find how much of it something covers.
SPOTS = 12


@dataclass(frozen=True, eq=False)
class Face:
    """The mesh of one face, of triangles or of quadrilaterals.

    Each point is a `plan`, x + iy, and a `rise` above the plate, in m. `cells` is (cell, 3 or 4)
    numbers of points, which run anticlockwise as seen from the gas.
    """

    plan: Points
    rise: Floats
    cells: Ints

    @classmethod
    def flat(cls, plan: Points, triangles: Ints, rise: float) -> "Face":
        """Make a level face of these triangles, with only the points of `plan` that they use."""
        used, corners = np.unique(triangles, return_inverse=True)
        return cls(plan[used], np.full(len(used), rise), corners.reshape(-1, 3))

    @cached_property
    def centres(self) -> Points:
        """Each cell's centre in plan, as x + iy."""
        return np.asarray(self.plan[self.cells].mean(axis=1))

    @cached_property
    def spots(self) -> Points:
        """Sample points in plan: `SPOTS` in the first triangle, then in the second, and so on.

        They are scattered, as a regular pattern would miss a strip along a wall.
        """
        weights = np.random.default_rng(0).dirichlet(np.ones(3), (len(self.cells), SPOTS))
        return np.asarray((weights * self.plan[self.cells][:, None]).sum(axis=-1).ravel())

    @property
    def areas(self) -> Floats:
        """Each cell's area in plan, in m², for a face of triangles."""
        first, second, third = self.plan[self.cells].T
        return cross(second - first, third - first) / 2


@dataclass(frozen=True, eq=False)
class Wall:
    """The grid on a flank or on the wrap's end: points in `plan`, repeated at each of `levels`.

    A flank runs from the centre outwards, and the end from the inner flank to the outer. The points
    and the cells of its face are numbered upwards first:

        tip    2 ───── 5 ───── 8
               │  (1)  │  (3)  │
               1 ───── 4 ───── 7
               │  (0)  │  (2)  │
        plate  0 ───── 3 ───── 6   → along the wall
    """

    plan: Points
    # The distance along the wall to each point, in m.
    lengths: Floats
    # The heights above the plate, in m.
    levels: Floats

    def face(self, *, is_metal_left: bool) -> Face:
        """Build the wall's quadrilaterals. `is_metal_left` is as seen from above, along `plan`."""
        numbers = np.arange(len(self.plan) * len(self.levels)).reshape(len(self.plan), -1)
        corners = numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]
        cells = np.stack(corners[:: 1 if is_metal_left else -1], axis=-1).reshape(-1, 4)
        return Face(self.plan.repeat(len(self.levels)), np.tile(self.levels, len(self.plan)), cells)


@dataclass(frozen=True, eq=False)
class Surface:
    """All faces of one scroll, by name. `number` is 0 for the fixed one, 1 for the orbiting."""

    number: int
    wrap: Wrap
    walls: dict[str, Wall]
    faces: dict[str, Face]


def thinnest(scroll: Scroll) -> float:
    """The least wall thickness of either wrap, away from its nose, in m."""
    return min(
        float(wrap.thickness(np.linspace(wrap.involute_seal, wrap.end_angle, 200)).min())
        for wrap in (scroll.fixed, scroll.orbiting)
    )


def tip_middles(wrap: Wrap, headings: Floats) -> Points:
    """Find the middle of a wrap's top face at these wrap angles in rad, as x + iy in m."""
    along = np.clip(headings, wrap.outer.start_heading, wrap.end_angle)
    # Half a wall in from the outer flank, or half the nose's radius where that is less.
    depth = np.where(along < wrap.involute_seal, wrap.outer.radius(along), np.inf)
    inwards = 0.5j * np.minimum(wrap.thickness(along), depth) * np.exp(1j * along)
    return np.asarray(wrap.outer.point(along) + inwards)


def draw_surface(scroll: Scroll, number: int, radius: float, size: float) -> Surface:
    """Mesh the faces of scroll `number`, with a plate of `radius` and cells of about `size`.

    `number` is 0 if fixed and 1 if orbiting. Lengths are in m. The faces are "outer", "inner",
    "end", "tip" and "plate", and the fixed plate has its holes cut out. The orbiting plate is
    whole, but its cells follow the edge of any recess.
    """
    wrap, machine = scroll.sides[number].own, scroll.machine
    height = machine.height - machine.tip_gap
    levels = np.linspace(0, height, min(math.ceil(height / size), MOST_LAYERS) + 1)
    outer, inner = (
        _flank(flank, wrap.end_angle, size, levels) for flank in (wrap.outer, wrap.inner)
    )
    across = outer.plan[-1] - inner.plan[-1]
    shares = np.linspace(0, 1, math.ceil(abs(across) / size) + 1)
    end = Wall(inner.plan[-1] + across * shares, abs(across) * shares, levels)
    walls = {"outer": outer, "inner": inner, "end": end}
    faces = {name: wall.face(is_metal_left=name == "outer") for name, wall in walls.items()}

    outline = np.concatenate([outer.plan[:0:-1], inner.plan, end.plan[1:-1]])
    holes = [] if number else [thinned(each.outline, size) for each in scroll.openings]
    rim = radius * np.exp(1j * np.linspace(0, math.tau, math.ceil(math.tau * radius / size))[1:])
    recess = scroll.recess_opening if number else None
    edges = holes if recess is None else [thinned(recess.outline, size)]
    plan, cells = _triangles(np.concatenate([outline, rim, *edges]), radius, size)
    centres = plan[cells].mean(axis=1)
    in_wrap, *in_holes = (within(loop, centres) for loop in (outline, *holes))
    faces["tip"] = Face.flat(plan, cells[in_wrap], height)
    faces["plate"] = Face.flat(plan, cells[~np.any([in_wrap, *in_holes], axis=0)], 0.0)
    return Surface(number, wrap, walls, faces)


def within(loop: Points, points: Points) -> Bools:
    """A mask of the `points` that lie inside the closed polygon `loop`."""
    shape, x, y = to_shapely(loop), points.real, points.imag
    left, bottom, right, top = shape.bounds
    # Most of a plate lies outside a chamber's box, and is far quicker to rule out by that.
    inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    inside[inside] = shapely.contains_xy(shape, x[inside], y[inside])
    return np.asarray(inside)


def _flank(flank: Flank, end: float, size: float, levels: Floats) -> Wall:
    """Divide a flank into columns of cells about `size` wide in m, or less in a bend.

    It runs from the nose to the wrap angle `end`, in rad. `levels` are the heights of the nodes.
    """
    fine = np.linspace(flank.start_heading, end, 4000)
    count = np.cumsum(
        np.append(0, np.maximum(np.diff(flank.length(fine)) / size, np.diff(fine) / _TURN))
    )
    headings = np.interp(np.linspace(0, count[-1], math.ceil(count[-1]) + 1), count, fine)
    lead = np.linspace(0, flank.lead, math.ceil(flank.lead / size) + 1)[:-1]
    plan = np.append(flank.origin + lead * np.exp(1j * flank.start_heading), flank.point(headings))
    lengths = np.append(lead, flank.length(headings))
    # A sharp corner turns with no length.
    kept = np.append(True, np.diff(lengths) > 1e-4 * size)
    return Wall(plan[kept], lengths[kept], levels)


def thinned(loop: Points, size: float) -> Points:
    """Resample a closed outline with fewer points, which are at most `size` apart."""
    shape = shapely.segmentize(to_shapely(loop).simplify(size / 200), size)
    x, y = shapely.get_coordinates(shape)[:-1].T
    return np.asarray(x + 1j * y)


def _triangles(boundaries: Points, radius: float, size: float) -> tuple[Points, Ints]:
    """Triangulate a disc, with the `boundaries` among its points. Return points and triangles.

    The other points are kept away from the boundaries, so that the Delaunay triangulation has the
    boundaries' edges among its own. `size` is the spacing of those other points. Points are x + iy.
    """
    steps = np.arange(-math.ceil(2 * radius / size), math.ceil(2 * radius / size))
    grid = size * (steps + steps[:, None] * np.exp(1j * math.pi / 3)).ravel()
    grid = grid[np.abs(grid) < radius]
    grid = grid[np.abs(grid - boundaries[nearest(boundaries, grid)]) > _MARGIN * size]
    plan = np.append(boundaries, grid)
    cells = Delaunay(np.column_stack([plan.real, plan.imag])).simplices.astype(np.int64)
    first, second, third = plan[cells].T
    return plan, cells[cross(second - first, third - first) > 1e-12 * size**2]
