"""Least squares with banded normal equations, for compiled code, which cannot call SciPy."""

from numba import njit

from scrollmesh.arrays import Floats


@njit(cache=True, fastmath=True)
def add_residual(bands: Floats, rhs: Floats, first: int, slopes: Floats, value: float) -> float:
    """Add (value + slopes·x[first:])², and return value²."""
    for p in range(len(slopes)):
        rhs[first + p] -= slopes[p] * value
        for q in range(len(slopes) - p):
            bands[first + p, q] += slopes[p] * slopes[p + q]
    return value * value


@njit(cache=True, fastmath=True, error_model="numpy")
def solve(bands: Floats, rhs: Floats) -> Floats:
    """Solve in place. bands[i, k] is the symmetric matrix's entry (i, i + k)."""
    count, width = bands.shape
    for i in range(count):
        for k in range(1, min(width, count - i)):
            factor = bands[i, k] / bands[i, 0]
            rhs[i + k] -= factor * rhs[i]
            for m in range(k, width):
                bands[i + k, m - k] -= factor * bands[i, m]
    for i in range(count - 1, -1, -1):
        for k in range(1, min(width, count - i)):
            rhs[i] -= bands[i, k] * rhs[i + k]
        rhs[i] /= bands[i, 0]
    return rhs
