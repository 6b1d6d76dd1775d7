"""How far a scroll's temperatures move its flanks, its tip and its plate.

The plate is a thin round disc, free but for its rim's height. It stretches and bows, so that its
hoop strain at the height z above its middle is a(r) + k(r)·z. Each slice of wall is a cylindrical
shell that stands on it, of the wall's own radius ρ and thickness t. Its hoop strain e obeys

    e⁗/(4β⁴) + e = α·ΔT,    β⁴ = 3·(1 − ν²)/(ρ·t)²,

and meets the plate's in value and in slope at the root. All follow from the least strain energy.
Young's modulus drops out, as a scroll is of one metal.
"""

from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points, dot
from scrollmesh.case.model.materials import Material
from scrollmesh.chamber.running.metal import HEIGHT_WEIGHTS, HEIGHTS, Metal
from scrollmesh.geometry.wraps.wrap import Wrap

# The wall's strain is a polynomial in z/H, with these powers. The root sets the first two terms.
_POWERS = np.arange(6)
_SHAPES = HEIGHTS ** _POWERS[:, None]


@dataclass(frozen=True, eq=False)
class Grown:
    """A hot scroll's strains.

    Attributes:
        hoop: At each of the plate's radii, the strain that it gives a wall at each height.
        lean: At each wrap angle and height, the wall's hoop strain beyond that.
        free: α·ΔT there.
        lift: At each radius, how far the plate's face rises above its rim, in m.
    """

    wrap: Wrap
    metal: Metal
    height: float
    hoop: Floats
    lean: Floats
    free: Floats
    lift: Floats

    def flank(self, face: str, headings: Floats) -> Floats:
        """How far the "inner" or "outer" flank moves outwards: (heading, height), in m.

        This is thermal growth. Headings are wrap angles in rad, and heights run from root to tip.
        """
        outwards, angles = -1j * np.exp(1j * headings), self.metal.wrap_angles
        half = self.wrap.thickness(headings) / 2 * (1 if face == "outer" else -1)
        middle = getattr(self.wrap, face).point(headings) - half * outwards
        strain = _interpolate_rows(np.abs(middle), self.metal.radii, self.hoop) + _interpolate_rows(
            headings, angles, self.lean
        )
        swelling = half[:, None] * _interpolate_rows(headings, angles, self.free)
        return np.asarray(dot(middle, outwards)[:, None] * strain + swelling)

    def tip(self, headings: Floats) -> Floats:
        """How far heat raises the wrap's tip at each heading (wrap angle, in rad), in m.

        It is the wall's own growth, and the rise of the plate under it above the plate's rim.
        """
        metal = self.metal
        rise = self.height * self.free @ HEIGHT_WEIGHTS + self.plate(metal.wall_radii)
        return np.asarray(np.interp(headings, metal.wrap_angles, rise))

    def plate(self, points: Points | Floats) -> Floats:
        """How far heat raises the plate's face above its rim, in m, at points x + iy or radii."""
        return np.asarray(np.interp(np.abs(points), self.metal.radii, self.lift))


def grow(wrap: Wrap, height: float, metal: Metal, material: Material, cold: float) -> Grown:
    """Find one scroll's thermal strains, as it warms from `cold` K to the `metal`'s temperatures.

    The unknowns are a and k·H at each of the plate's radii.

    `height` is the wrap's height H, in m. a is the plate's hoop strain, and k its change per metre
    through the thickness.
    """
    expansion, radii, thickness = material.expansion, metal.radii, metal.plate_thickness
    free, count = expansion * (metal.wall - cold), len(radii)
    disc = _disc(radii, material.poisson_ratio) * thickness
    bending = disc * (thickness / height) ** 2 / 12
    matrix = np.block([[disc, 0 * disc], [0 * disc, bending]])
    heating = _heating(radii, material.poisson_ratio) * thickness * expansion
    forces = np.append(
        heating @ (metal.plate - cold), heating @ metal.gradient * thickness**2 / 12 / height
    )

    shells = _shells(wrap, metal, height, material.poisson_ratio)
    loads = (free * HEIGHT_WEIGHTS) @ _SHAPES.T
    # The higher shapes that the heat gives with the root held, and that each root shape gives.
    held = np.linalg.solve(shells[:, 2:, 2:], loads[:, 2:, None])[..., 0]
    follow = np.linalg.solve(shells[:, 2:, 2:], shells[:, 2:, :2])
    stiffness = shells[:, :2, :2] - shells[:, :2, 2:] @ follow
    pulls = loads[:, :2] - (shells[:, :2, 2:] @ held[..., None])[..., 0]
    shares = np.maximum(1 - np.abs(metal.wall_radii[:, None] - radii) / radii[1], 0)
    arm = thickness / 2 / height
    roots = np.stack([np.hstack([shares, arm * shares]), np.hstack([0 * shares, shares])], axis=1)
    weighted = (roots * (height * metal.wall_areas)[:, None, None]).reshape(-1, 2 * count).T
    matrix += weighted @ (stiffness @ roots).reshape(-1, 2 * count)
    found = np.linalg.solve(matrix, forces + weighted @ pulls.ravel())

    stretch, bow = found[:count], found[count:]
    lean = (held - (follow @ (roots @ found)[..., None])[..., 0]) @ _SHAPES[2:]
    rises = np.cumsum((bow[1:] + bow[:-1]) * np.diff(radii**2)) / 4 / height
    lift = np.append(0.0, -rises) + expansion * thickness / 2 * metal.plate
    hoop = stretch[:, None] + bow[:, None] * (arm + HEIGHTS)
    return Grown(wrap, metal, height, hoop, lean, free, lift - lift[-1])


def _strains(radii: Floats) -> tuple[Floats, Floats, Floats]:
    """The matrices that give a disc's hoop and radial strains, and each row's area.

    A row is one of the two Gauss points of a ring, and a column is the hoop strain at one radius.

    `radii` are evenly spaced from 0, in m.
    """
    nodes, share = np.eye(len(radii)), np.repeat(0.5 + np.array([-1, 1]) / 12**0.5, len(radii) - 1)
    inside, outside = np.tile(nodes[:-1], (2, 1)), np.tile(nodes[1:], (2, 1))
    hoop = inside + share[:, None] * (outside - inside)
    places = (hoop @ radii)[:, None]
    return hoop, hoop + places * (outside - inside) / radii[1], np.pi * places * radii[1]


def _disc(radii: Floats, ratio: float) -> Floats:
    """The stiffness matrix of a disc of unit thickness and modulus, in plane stress.

    Its unknowns are the hoop strains at `radii`, which are evenly spaced from 0. `ratio` is
    Poisson's ratio.
    """
    hoop, radial, areas = _strains(radii)
    energy = hoop.T @ (areas * (hoop + ratio * radial)) + radial.T @ (
        areas * (radial + ratio * hoop)
    )
    return np.asarray(energy / (1 - ratio**2))


def _heating(radii: Floats, ratio: float) -> Floats:
    """The matrix that gives a disc's loads from the free thermal strain at each radius.

    `radii` are evenly spaced from 0, and `ratio` is Poisson's ratio. Thickness and modulus are 1.
    """
    hoop, radial, areas = _strains(radii)
    return np.asarray((hoop + radial).T @ (areas * hoop) / (1 - ratio))


def _shells(wrap: Wrap, metal: Metal, height: float, ratio: float) -> Floats:
    """The stiffness matrix of each slice of wall, per volume and modulus: (slice, term, term).

    A slice is the wall at one wrap angle. A term is a power of z/H in its hoop strain. `height` is
    H in m, and `ratio` is Poisson's ratio.
    """
    slender = (metal.wall_radii * wrap.thickness(metal.wrap_angles) / height**2) ** 2
    bends, sums = _POWERS * (_POWERS - 1), _POWERS + _POWERS[:, None]
    bending = np.outer(bends, bends) / np.maximum(sums - 3, 1) / (12 * (1 - ratio**2))
    return np.asarray(slender[:, None, None] * bending + (_SHAPES * HEIGHT_WEIGHTS) @ _SHAPES.T)


def _interpolate_rows(wanted: Floats, known: Floats, table: Floats) -> Floats:
    """Interpolate a `table`, whose rows are at the `known` places, to the `wanted` places."""
    return np.column_stack([np.interp(wanted, known, column) for column in table.T])
