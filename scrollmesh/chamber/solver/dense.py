"""Small dense linear systems. A call to LAPACK would cost more than the sums themselves."""

import math

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import lean_kernel


@lean_kernel
def decompose(matrix: Floats, pivots: Ints) -> None:
    """Replace a square matrix by its LU factors, and fill `pivots` with the rows swapped."""
    size = len(matrix)
    for c in range(size):
        best = c
        for r in range(c + 1, size):
            if abs(matrix[r, c]) > abs(matrix[best, c]):
                best = r
        pivots[c] = best
        for m in range(c, size):
            matrix[c, m], matrix[best, m] = matrix[best, m], matrix[c, m]
        for r in range(c + 1, size):
            if matrix[r, c] != 0:
                factor = matrix[r, c] = matrix[r, c] / matrix[c, c]
                for m in range(c + 1, size):
                    matrix[r, m] -= factor * matrix[c, m]


@lean_kernel
def substitute(matrix: Floats, pivots: Ints, vector: Floats) -> float:
    """Solve a system with the factors from `decompose`. The solution replaces `vector`.

    Returns the largest size of any entry in it, or infinity if one is not finite.
    """
    size, largest = len(matrix), 0.0
    for c in range(size):
        vector[c], vector[pivots[c]] = vector[pivots[c]], vector[c]
        for r in range(c + 1, size):
            vector[r] -= matrix[r, c] * vector[c]
    for r in range(size - 1, -1, -1):
        total = vector[r]
        for c in range(r + 1, size):
            total -= matrix[r, c] * vector[c]
        vector[r] = total / matrix[r, r]
        if not math.isfinite(vector[r]):
            return math.inf
        largest = max(largest, abs(vector[r]))
    return largest
