"""The cubic in the suction and discharge dew points S and D, of AHRI 540 and EN 12900:

X = C1 + C2·S + C3·D + C4·S² + C5·S·D + C6·D² + C7·S³ + C8·D·S² + C9·S·D² + C10·D³
"""

import numpy as np

from scrollmesh._support.arrays import Floats

# The powers of S and of D in each term.
_POWERS = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)])
TERMS = len(_POWERS)


def terms(dew_points: Floats) -> Floats:
    """The cubic's ten terms without coefficients, as (point, 10), for (point, 2) of S and D.

    S and D are the suction and the discharge dew point. The terms are in the order of AHRI 540: 1,
    S, D, S², S·D, D², S³, D·S², S·D², D³.
    """
    return np.asarray(np.prod(dew_points[:, None, :] ** _POWERS, axis=2))


def fit_cubic(dew_points: Floats, values: Floats) -> Floats:
    """Fit the ten coefficients to `values`, for the least sum of squared relative errors.

    Raise ValueError if the (point, 2) `dew_points` do not determine all ten.
    """
    matrix = terms(dew_points) / np.abs(values)[:, None]
    sizes = np.linalg.norm(matrix, axis=0)
    found, _, rank, _ = np.linalg.lstsq(matrix / sizes, np.sign(values), rcond=1e-11)
    if rank < TERMS:
        raise ValueError("too few distinct dew points")
    return np.asarray(found / sizes)
