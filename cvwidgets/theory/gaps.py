"""Matrices with gaps: entries that were not measured. `free` marks them."""

import numpy as np

from .matrices import Array, lowest_eigenvalue


def restricted(Z: Array, free: Array | None) -> Array:
    """A positive Z with the real part of its free entries removed, and positive again."""
    if free is None:
        return Z
    cleared = Z - Z.real * free
    return cleared + max(0.0, -lowest_eigenvalue(cleared)) * np.eye(len(Z))


def lowest_where_known(H: Array, free: Array) -> float:
    """The lowest eigenvalue of some largest blocks of H that have no gap.

    No completion has a higher one. Where the measured entries form a band, the best has just that.
    """
    blocks = set()
    for first in range(len(H)):
        # Later rows first, so that each block of a band is found from its first row.
        order, open_, block = np.roll(np.arange(len(H)), -first), ~free[first], []
        for row in order:
            if open_[row]:
                block.append(row)
                open_ = open_ & ~free[row]
        blocks.add(tuple(sorted(block)))
    return min(lowest_eigenvalue(H[np.ix_(block, block)]) for block in blocks)
