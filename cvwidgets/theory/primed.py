"""Z′: the witness with only the entries that link two sides changed, so that F(Z′) = B.

Write each side's block as Z_K ⪰ 2 Re(b_K b_K†), with a column of b_K for each nonzero symplectic
eigenvalue. The linking block 2 Re(b_I M b_J†) then gives Z′ ⪰ 0 and F(Z′) = B for every M of
spectral norm at most 1. For a regular witness without xp block these are the positive pairs with
P′_IJ = T_I X′_IJ T_J. No inverse appears, so singular witnesses need no special case.
"""

import numpy as np

from .bounds import unlinked
from .matrices import Array, dagger, psd_factor
from .symplectic import commutator, is_xp_free, quadratures, without_xp

_STEPS = 300


def relinked(Z: Array, partition: Array) -> Array:
    """The Z′ nearest to Z in Frobenius norm. For more than two groups, the links are zero."""
    result = np.where(unlinked(partition), Z, 0)
    if partition.max() > 1:
        return result
    first, second = (quadratures(np.flatnonzero(partition == k), len(Z) // 2) for k in (0, 1))
    left, right = (_modes(Z[np.ix_(rows, rows)], np.trace(Z)) for rows in (first, second))
    if left.size and right.size:
        link = _nearest(left, right, Z[np.ix_(first, second)])
        result[np.ix_(first, second)], result[np.ix_(second, first)] = link, link.T
    return without_xp(result) if is_xp_free(Z) else result


def _modes(block: Array, size: float) -> Array:
    factor = psd_factor(block)
    values, vectors = np.linalg.eigh(factor.T @ commutator(len(block) // 2, False) @ factor)
    return factor @ vectors[:, values > 1e-7 * size]


def _nearest(left: Array, right: Array, target: Array) -> Array:
    """Least squares over contractions M, by projected gradients with momentum."""

    def link(M: Array) -> Array:
        return 2 * (left @ M @ dagger(right)).real

    step = 1 / (4 * (np.linalg.norm(left, 2) * np.linalg.norm(right, 2)) ** 2)
    M = ahead = np.zeros((left.shape[1], right.shape[1]), dtype=complex)
    for k in range(_STEPS):
        moved = ahead - 2 * step * dagger(left) @ (link(ahead) - target) @ right
        u, values, vh = np.linalg.svd(moved, full_matrices=False)
        previous, M = M, (u * np.minimum(values, 1)) @ vh
        if np.abs(M - previous).max() < 1e-7:
            break
        ahead = M + k / (k + 3) * (M - previous)
    return link(M)
