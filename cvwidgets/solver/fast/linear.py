"""The linear solve inside a Newton step."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from ...theory.matrices import Array
from ..answers import Breakdown


def factorise(matrix: Array) -> Callable[[Array], Array]:
    """A solver for a positive definite system that rounding may have made slightly indefinite."""
    diagonal, damping = np.diag(matrix), 1e-15
    factor, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
    while failed:
        if (damping := damping * 10) > 1e-6:
            raise Breakdown("the Newton system is singular")
        factor, failed = lapack.dpotrf(matrix + np.diag(damping * diagonal), lower=True)
    return lambda right: lapack.dpotrs(factor, right, lower=True)[0]
