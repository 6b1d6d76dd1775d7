"""One scroll as a held solid, which takes the gas's heat and pressure.

All is in the scroll's own frame, with the plate's face at z = 0. The plate is held in that plane on
a circle about the wrap's origin, as in a spigot with radial keys: the circle stays level and cannot
turn or shift, but may grow. Pressures count from the low pressure, which acts all round.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, nearest
from scrollmesh.errors import InputError
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.stress.elements.calculix import Calculix, Constraint, LoadStep
from scrollmesh.stress.elements.tetrahedra import Tetrahedra

# The places on the circle at which the plate may be held, and the fewest that make a support.
_PLACES, _FEWEST_PLACES = 240, 6
# A shape function that is smaller than this is left out of a constraint.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class LoadCells:
    """The small cells of a scroll's wetted faces, on which the gas's loads are given.

    Attributes:
        centres: In m: (cell, axis).
        vectors: Each one's area times its normal into the gas, in m²: (cell, axis).
    """

    centres: Floats
    vectors: Floats

    @cached_property
    def areas(self) -> Floats:
        """Each cell's area, in m²."""
        return np.asarray(np.linalg.norm(self.vectors, axis=1))


class Body:
    """A scroll's finite-element model, with its supports and the cells that load it.

    Attributes:
        solver: The mesh, the material and CalculiX.
        rim: The radius of the largest circle about the origin that the plate covers, in m.
        is_wet: Whether each load cell lies on the solid. A user's solid may lack some.
    """

    def __init__(self, solver: Calculix, cells: LoadCells, support: float | None) -> None:
        """Hold the plate on a circle of the diameter `support` in m. None stands for its rim."""
        self.solver, self.cells, mesh = solver, cells, solver.mesh
        self.rim = _rim(mesh)
        key = f"materials.{solver.name}_support_diameter"
        if support is not None and support > 2.002 * self.rim:
            raise InputError(
                f"{key}: the circle lies beyond the plate's rim. Make it "
                f"{bound(2 * self.rim, MM, upper=True)}, or leave it out."
            )
        self._held = _constraints(mesh, min((support or math.inf) / 2, self.rim), key)
        self._sides, self.is_wet = self._nearest_sides()
        self._spread = mesh.sampler(cells.centres[self.is_wet]).T

    def temperatures(self, films: Floats, sinks: Floats, fluxes: Floats, back: float) -> Floats:
        """Solve for each node's temperature in K, with `back` W entering evenly through the back.

        The arrays have a value for each load cell, which takes the flux film·(sink − T) + flux.
        """
        skin, areas = self.solver.mesh.skin, self.cells.areas * self.is_wet
        conductance, pull, heat = (
            np.bincount(self._sides, values * areas, len(skin.areas))
            for values in (films, films * sinks, fluxes)
        )
        heat = heat + back * self._back_areas.sum(axis=1) / self._back_areas.sum()
        sinks = pull / np.maximum(conductance, 1e-300)
        return self.solver.temperatures(conductance / skin.areas, sinks, heat / skin.areas)

    def on_plate(self, plan: Points) -> Floats:
        """Place points x + iy on the plate's face. One that is over a hole moves to its edge."""
        mesh, plan = self.solver.mesh, plan.ravel().copy()
        in_hole = ~mesh.contains(in_space(plan, -1e-4 * self.rim))
        face = mesh.nodes[np.abs(mesh.nodes[:, 2]) < 1e-7]
        places = (face[:, 0] + 1j * face[:, 1]).astype(complex)
        plan[in_hole] = places[nearest(places, plan[in_hole])]
        return in_space(plan, 0.0)

    def on_cells(self, values: Floats) -> Floats:
        """Give each load cell the mean of the nodes' `values` over the side beneath it."""
        return np.asarray(self.solver.mesh.skin.means(values)[self._sides])

    def gas_forces(self, pressures: Floats) -> Floats:
        """Turn a pressure on each load cell, in Pa, into the nodes' forces in N: (node, axis)."""
        return np.asarray(self._spread @ (-pressures[:, None] * self.cells.vectors)[self.is_wet])

    def back_forces(self, pressure: float, diameter: float = math.inf) -> Floats:
        """Find the nodes' forces for a `pressure` in Pa on a central disc of the back, in N."""
        mesh, areas = self.solver.mesh, self._back_areas
        centres = mesh.skin.centres[areas > 0]
        inside = (diameter / 2 - np.hypot(*centres[:, :2].T)) / np.sqrt(areas[areas > 0])
        lifts = pressure * areas[areas > 0] * np.clip(0.5 + inside, 0, 1)
        return np.outer(mesh.sampler(centres).T @ lifts, [0, 0, 1])

    @property
    def back_area(self) -> float:
        """The area of the plate's back, as seen along the shaft, in m²."""
        return float(self._back_areas.sum())

    def displacements(self, steps: Sequence[LoadStep], job: str) -> Floats:
        """Solve the held scroll for each of `steps`. The result is (step, node, axis), in m."""
        return self.solver.displacements(self._held, steps, job)

    @cached_property
    def _back_areas(self) -> Floats:
        """The area in plan of each quarter of each side that faces away from the gas, else 0."""
        skin = self.solver.mesh.skin
        is_back = (skin.normals[:, 2:] < -0.5) & (skin.centres[..., 2] < 0)
        return np.asarray(-skin.vectors[..., 2] * is_back)

    def _nearest_sides(self) -> tuple[Ints, Bools]:
        """Find the side of the skin that each load cell lies on, and whether it does lie on one.

        Normals count in the distance, so that no load passes through a wall.
        """
        skin, cells = self.solver.mesh.skin, self.cells
        reach = float(np.sqrt(skin.areas.max()))
        normals = skin.vectors / np.linalg.norm(skin.vectors, axis=2, keepdims=True)
        tree = KDTree(np.concatenate([skin.centres, reach * normals], axis=2).reshape(-1, 6))
        distances, found = tree.query(
            np.hstack([cells.centres, reach * cells.vectors / cells.areas[:, None]])
        )
        return np.asarray(found // 4), np.asarray(distances < reach)


def in_space(plan: Points | Floats, rise: Floats | float) -> Floats:
    """Join points x + iy and their heights, which are broadcast together, as rows of x, y and z."""
    return np.stack(np.broadcast_arrays(plan.real, plan.imag, rise), axis=-1).reshape(-1, 3)


def _rim(mesh: Tetrahedra) -> float:
    """Find the radius of the largest circle about the origin within the plate's outline, in m."""
    # An upright side that reaches down from the plate's face has a node within a hair of it.
    skin = mesh.skin
    corners = mesh.nodes[skin.nodes][..., 2]
    crosses = (corners.min(axis=1) < -1e-7) & (corners.max(axis=1) > -1e-7)
    plan = mesh.nodes[np.unique(skin.nodes[crosses])][:, :2]
    hull = shapely.MultiPoint(plan).convex_hull.boundary
    inner, outer = hull.distance(shapely.Point(0, 0)), float(np.hypot(*plan.T).max())
    # The chords of a round plate lie a little within it.
    return outer if inner > 0.995 * outer else float(inner)


def _constraints(mesh: Tetrahedra, radius: float, key: str) -> list[Constraint]:
    """Hold points of a circle of this `radius` in height and along the circle.

    CalculiX eliminates one node for each point. Only points that share none of those are held.
    """
    directions: Points = np.exp(1j * math.tau * np.arange(_PLACES) / _PLACES)
    directions = directions[mesh.contains(in_space(0.995 * radius * directions, -1e-3 * radius))]
    weights = mesh.sampler(in_space(radius * directions, 0.0))
    held: list[Constraint] = []
    used: set[int] = set()
    eliminated: set[int] = set()
    taken = []
    for k in np.argsort(-weights.max(axis=1).toarray().ravel().round(6), kind="stable"):
        row = slice(*weights.indptr[k : k + 2])
        terms = sorted(zip(weights.data[row], weights.indices[row].tolist(), strict=True))[::-1]
        terms = [(weight, node) for weight, node in terms if abs(weight) > _NEGLIGIBLE]
        if terms[0][1] in used or any(node in eliminated for _, node in terms):
            continue
        eliminated.add(terms[0][1])
        used.update(node for _, node in terms)
        taken.append(np.angle(directions[k]))
        along = sorted(
            enumerate([-directions[k].imag, directions[k].real]), key=lambda term: -abs(term[1])
        )
        held.append([(node, 2, weight) for weight, node in terms])
        held.append(
            [(n, axis, w * part) for w, n in terms for axis, part in along if abs(part) > 1e-9]
        )
    spans = np.diff(sorted(taken), append=min(taken, default=0.0) + math.tau)
    if len(taken) < _FEWEST_PLACES or spans.max() > 0.75 * math.pi:
        raise InputError(
            f"{key}: a circle of {2e3 * radius:.4g} mm crosses too few elements of the plate to "
            "hold it. Give a larger one that lies on the plate, or a smaller --size."
        )
    return held
