"""Mixtures of product states, which bound every witness from above.

Let each D_k be a physical matrix with no correlations between the groups of partition k, and let
the weights λ_k be probabilities. Every Γ ⪰ Σ λ_k D_k then belongs to a mixture of states that are
separable across those partitions, so Tr ZΓ ≥ B(Z) for every witness Z (Hyllus and Eisert, New J.
Phys. 8, 51).
"""

import numpy as np
from scipy import linalg

from .bounds import unlinked
from .matrices import Array, hermitian, lowest_eigenvalue, rounding
from .symplectic import uncertainty_matrix


def nearest_products(components: Array, partitions: Array, K: Array) -> Array:
    """Each component without its links between groups, and with the noise that makes D + K ⪰ 0."""
    masks = np.array([unlinked(partition) for partition in partitions])
    parts = hermitian(components) * masks
    deficit = np.maximum(-np.linalg.eigvalsh(parts + K * masks)[:, 0], 0)
    return parts + deficit[:, None, None] * np.eye(len(K)) * masks


def largest_margin(total: Array, gamma: Array) -> float:
    """1 − 1/t for the least t with tγ ⪰ `total`. No witness has a larger margin on γ."""
    return float(1 - 1 / linalg.eigvalsh(total, gamma)[-1])


def are_probabilities(weights: Array) -> bool:
    """Whether the weights are not negative and sum to 1."""
    return bool(weights.min() >= 0 and abs(weights.sum() - 1) < 1e-12)


def is_product(component: Array, partition: Array) -> bool:
    """Whether no entry links two groups of the partition."""
    return not component[~unlinked(partition)].any()


def is_physical(gamma: Array) -> bool:
    """Whether γ + (i/2)J ⪰ 0 (the paper's Eq. 1), to rounding."""
    return lowest_eigenvalue(uncertainty_matrix(gamma)) >= -rounding(gamma)
