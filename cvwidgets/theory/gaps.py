"""Matrices with gaps: entries that were not measured. `free` marks them."""

import numpy as np
from scipy import optimize

from .matrices import Array, dagger, lowest_eigenvalue, psd_factor


def restricted(Z: Array, free: Array | None) -> Array:
    """A positive Z with the real part of its free entries removed, and positive again."""
    if free is None:
        return Z
    cleared = Z - Z.real * free
    return cleared + max(0.0, -lowest_eigenvalue(cleared)) * np.eye(len(Z))


def least_negative(H: Array, free: Array, steps: int) -> Array:
    """H with its free entries moved, in so many steps, to make its negative part smallest."""
    upper = np.nonzero(np.triu(free))

    def moved(change: Array) -> Array:
        half = np.zeros(H.shape)
        half[upper] = change
        return H + half + half.T

    def cost(change: Array) -> tuple[float, Array]:
        factor = psd_factor(-moved(change))
        negative = factor @ dagger(factor)
        return float(np.vdot(negative, negative).real) / 4, -negative.real[upper]

    start = np.zeros(len(upper[0]))
    options = {"maxiter": steps, "ftol": 0, "gtol": 1e-4 * np.sqrt(cost(start)[0])}
    return moved(optimize.minimize(cost, start, jac=True, method="L-BFGS-B", options=options).x)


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
