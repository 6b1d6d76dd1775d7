"""Array types. A point or a vector in the plane is the complex number x + iy."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Points = NDArray[np.complex128]
_Given = TypeVar("_Given")
_Found = TypeVar("_Found")


def cross(a: Points | complex, b: Points | complex) -> Floats:
    """The cross product of plane vectors: a.x·b.y − a.y·b.x."""
    return np.asarray((np.conj(a) * b).imag)


def dot(a: Points | complex, b: Points | complex) -> Floats:
    """The dot product of plane vectors: a.x·b.x + a.y·b.y."""
    return np.asarray((np.conj(a) * b).real)


def padded(arrays: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """Pad each array's last axis with NaN at its end, so that it is equally long in all."""
    longest = max(array.shape[-1] for array in arrays)
    return [
        np.concatenate([a, np.full((*a.shape[:-1], longest - a.shape[-1]), np.nan)], axis=-1)
        for a in arrays
    ]


def for_both(
    find: Callable[[_Given], _Found], pair: tuple[_Given, _Given]
) -> tuple[_Found, _Found]:
    """Return `find` of each item of a pair. It is called only once if both are one object."""
    first = find(pair[0])
    return first, first if pair[1] is pair[0] else find(pair[1])


def nearest(among: Points, points: Points) -> Ints:
    """For each of `points`, the index of the nearest point in `among`."""
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([among.real, among.imag]))
    return np.asarray(tree.query(np.column_stack([points.real, points.imag]))[1])
