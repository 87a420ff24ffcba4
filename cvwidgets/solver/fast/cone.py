"""The projection that every splitting method here repeats."""

import numpy as np

from ...theory.matrices import Array, dagger


def negative_part(matrix: Array) -> Array:
    """N ⪰ 0 such that matrix + N is the nearest positive semidefinite matrix."""
    values, vectors = np.linalg.eigh(matrix)
    count = int(np.searchsorted(values, 0))
    factor = vectors[:, :count] * np.sqrt(-values[:count])
    return factor @ dagger(factor)
