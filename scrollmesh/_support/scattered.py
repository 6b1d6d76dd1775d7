"""Interpolates between points that lie anywhere in a plane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scrollmesh._support.arrays import Points


def interpolate(known: Points, values: NDArray[Any], wanted: Points) -> NDArray[Any]:
    """Interpolate `values` from the `known` points to the `wanted` ones.

    It is linear in Delaunay's triangles, and gives NaN outside them.
    """
    from scipy.interpolate import LinearNDInterpolator
    from threadpoolctl import threadpool_limits

    surface = LinearNDInterpolator(np.column_stack([known.real, known.imag]), values)
    # SciPy calls LAPACK for each triangle. On a busy computer its threads make that take minutes.
    with threadpool_limits(1, "blas"):
        return np.asarray(surface(wanted.real, wanted.imag))
