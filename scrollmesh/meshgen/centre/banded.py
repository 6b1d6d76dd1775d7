"""Least squares with banded normal equations, for compiled code, which cannot call SciPy.

bands[i, k] is the symmetric matrix's entry (i, i + k).
"""

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel

# A constant, so that the compiler unrolls the loops over it.
WIDTH = 12


@kernel(fastmath=True, inline="always")
def add_residuals(
    bands: Floats, rhs: Floats, first: int, rows: Floats, count: int, width: int
) -> float:
    """Add the first `count` of `rows` to the normal equations, and return their sum of squares.

    A row stands for the residual row[WIDTH] + row[:width]·x[first:], and the sum is that at x = 0.

    `bands` and `rhs` are the equations' banded matrix and right side, and are changed in place.
    """
    total = 0.0
    for p in range(0, width, 4):
        # Four sums at a time, which share their loads and do not wait for each other.
        for q in range(p, width + 1):
            column, a, b, c, d = q if q < width else WIDTH, 0.0, 0.0, 0.0, 0.0
            for r in range(count):
                a += rows[r, p] * rows[r, column]
                b += rows[r, p + 1] * rows[r, column]
                c += rows[r, p + 2] * rows[r, column]
                d += rows[r, p + 3] * rows[r, column]
            for k, value in enumerate((a, b, c, d)):
                if q == width:
                    rhs[first + p + k] -= value
                elif q >= p + k:
                    bands[first + p + k, q - p - k] += value
    for r in range(count):
        total += rows[r, WIDTH] ** 2
    return total


@kernel(fastmath=True, error_model="numpy")
def solve(bands: Floats, rhs: Floats) -> None:
    """Solve a symmetric banded system by Gauss's elimination. `rhs` becomes the solution.

    bands[i, k] is the matrix's entry (i, i + k). It is overwritten too.
    """
    count = len(bands)
    for i in range(count):
        inverse = 1 / bands[i, 0]
        for k in range(1, WIDTH):
            if i + k < count:
                factor = bands[i, k] * inverse
                rhs[i + k] -= factor * rhs[i]
                for m in range(WIDTH):
                    if m + k < WIDTH:
                        bands[i + k, m] -= factor * bands[i, m + k]
    for i in range(count - 1, -1, -1):
        rest = rhs[i]
        for k in range(1, WIDTH):
            if i + k < count:
                rest -= bands[i, k] * rhs[i + k]
        rhs[i] = rest / bands[i, 0]
