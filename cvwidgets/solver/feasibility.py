"""Whether the entries that σ = 0 holds fixed rule out every physical matrix.

Each test gives None if they do not, and else how much each entry is to blame.
"""

import numpy as np

from ..common import limits
from ..data.canonical import CanonicalData
from ..theory.matrices import Array, rounding
from .answers import Breakdown


def blame_fixed_modes(data: CanonicalData) -> Array | None:
    """The quick test: is a block of wholly fixed entries unphysical by itself?"""
    fixed = (data.scale == 0) & (True if data.free is None else ~data.free)
    rows = np.flatnonzero(np.diag(fixed))
    for group in [*(rows[rows % data.n == mode] for mode in range(data.n)), rows]:
        where = np.ix_(group, group)
        if len(group) and fixed[where].all():
            values, vectors = np.linalg.eigh(data.H[where])
            if values[0] < -rounding(data.gamma):
                blame = np.zeros_like(data.gamma)
                blame[where] = np.abs(np.outer(vectors[:, 0], vectors[:, 0]))
                return blame
    return None


def blame_fixed_entries(data: CanonicalData) -> Array | None:
    """The full test, for when the solvers have failed."""
    if (
        data.free is not None
        or np.diag(data.scale).all()
        or np.count_nonzero(data.scale) > limits.PICOS_UNKNOWNS
    ):
        return None
    from .sdp.recovery import obstruction

    try:
        room, dual = obstruction(data)
    except Breakdown:
        return None
    return np.abs(dual) * (data.scale == 0) if room < -1e-7 * np.abs(data.gamma).max() else None
