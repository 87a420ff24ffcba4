"""The figures of a given witness Z ⪰ 0. Every reported figure comes from here.

    G = Tr Zγ,    B = Σ_groups F(Z_group),    s₀ = (B − G)/σ(Z),    margin = 1 − G/B.

F is `symplectic.physical_bound`, and Z_group is the block of Z on one group of modes. Every state
that is separable across the partition has G ≥ B. For Z of rank two these are the paper's Eqs. 11
to 13.
"""

import numpy as np

from ..common.progress import checkpoint
from .matrices import Array, quotient
from .symplectic import physical_bound, submatrices

_BATCH_VALUES = 2**21


def groups_by_size(partitions: Array) -> list[tuple[Array, Array]]:
    """The groups of all partitions, gathered by size for batched algebra.

    `partitions[k, j]` is the group of mode j in partition k. Each item returned holds the
    partition that each group belongs to, shape (g,), and its modes, shape (g, size).
    """
    labels = range(int(partitions.max(initial=0)) + 1)
    masks = np.concatenate([partitions == label for label in labels])
    owners, sizes = np.tile(np.arange(len(partitions)), len(labels)), masks.sum(axis=1)
    return [
        (owners[sizes == size], np.nonzero(masks[sizes == size])[1].reshape(-1, size))
        for size in np.unique(sizes[sizes > 0])
    ]


def bounds(Z: Array, partitions: Array) -> Array:
    """B(Z) for each partition: the least Tr Zγ of any state that is separable across it."""
    total = np.zeros(len(partitions))
    for owners, modes in groups_by_size(partitions):
        step = max(1, _BATCH_VALUES // (2 * modes.shape[1]) ** 2)
        for start in range(0, len(owners), step):
            checkpoint()
            part = slice(start, start + step)
            np.add.at(total, owners[part], physical_bound(submatrices(Z, modes[part])))
    return total


def witness_error(Z: Array, sigma: Array) -> float:
    """σ(Z) = √Σ σij² Zij², over all ordered pairs as in the paper's Eq. 13."""
    return float(np.linalg.norm(sigma * Z))


def violation(B: Array | float, G: Array | float, size: Array | float) -> Array:
    """B − G, or exactly 0 where it is within the rounding of `size` = Tr Z · max |γ|."""
    difference = np.subtract(B, G)
    return np.where(np.abs(difference) <= 4e-12 * size, 0.0, difference)


def figures(
    B: Array | float, G: Array | float, error: Array | float, size: Array | float
) -> tuple[Array, Array]:
    """s₀ = (B − G)/σ(Z) and the margin 1 − G/B."""
    excess = violation(B, G, size)
    return quotient(excess, error), quotient(excess, B)


def unlinked(partition: Array) -> Array:
    """Which entries of a 2n × 2n matrix join two modes of the same group."""
    group = np.tile(partition, 2)
    return group[:, None] == group
