"""Array types. A point or a vector in the plane is the complex number x + iy."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Points = NDArray[np.complex128]


def cross(a: Points | complex, b: Points | complex) -> Floats:
    return np.asarray((np.conj(a) * b).imag)


def dot(a: Points | complex, b: Points | complex) -> Floats:
    return np.asarray((np.conj(a) * b).real)


def nearest(among: Points, points: Points) -> Ints:
    """For each of `points`, the number of the nearest of `among`."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([among.real, among.imag]))
    return np.asarray(tree.query(np.column_stack([points.real, points.imag]))[1])
