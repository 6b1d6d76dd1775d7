"""Least squares with banded normal equations, for compiled code, which cannot call SciPy."""

from numba import njit

from scrollmesh.arrays import Floats


@njit(cache=True)
def add_residual(bands: Floats, rhs: Floats, first: int, slopes: Floats, value: float) -> None:
    """Add (value + slopes·x[first:])². Unknowns outside the system are held at zero."""
    for p in range(max(0, -first), min(len(slopes), len(rhs) - first)):
        rhs[first + p] -= slopes[p] * value
        for q in range(p, min(len(slopes), len(rhs) - first)):
            bands[first + p, q - p] += slopes[p] * slopes[q]


@njit(cache=True)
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
