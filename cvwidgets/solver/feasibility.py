"""Say so when the entries that σ = 0 holds fixed rule out every physical matrix."""

from typing import NoReturn

import numpy as np

from ..core import limits
from ..core.arrays import Array, rounding
from ..core.errors import InfeasibleError
from ..core.measurement import Measurement
from ..core.standard import Standard
from .answers import Breakdown


def refuse_fixed_blocks(m: Measurement, data: Standard) -> None:
    """The quick test: is a block of wholly fixed entries unphysical by itself?"""
    H, fixed = data.gamma + data.K, data.scale == 0
    rows = np.flatnonzero(np.diag(fixed))
    blocks = [rows[rows % data.n == mode] for mode in range(data.n)] + [rows]
    for block in blocks:
        where = np.ix_(block, block)
        if len(block) and fixed[where].all():
            values, vectors = np.linalg.eigh(H[where])
            if values[0] < -rounding(data.gamma):
                blame = np.zeros_like(data.gamma)
                blame[where] = np.abs(np.outer(vectors[:, 0], vectors[:, 0]))
                _refuse(m, blame)


def explain_failure(m: Measurement, data: Standard) -> None:
    """The full test, for when the solvers have failed. It returns if the fixed entries can stay."""
    if np.diag(data.scale).all() or np.count_nonzero(data.scale) > limits.PICOS_UNKNOWNS:
        return
    from .sdp.recovery import obstruction

    try:
        room, dual = obstruction(data)
    except Breakdown:
        return
    if room < -1e-7 * np.abs(data.gamma).max():
        _refuse(m, np.abs(dual) * (data.scale == 0))


def _refuse(m: Measurement, blame: Array) -> NoReturn:
    known = m.convention._xx_and_pp(m.n) | m.has_xp
    blame = np.triu(m.convention._from_xxpp(blame) * known)
    entries = [f"({m._rows[i]}, {m._rows[j]})" for i, j in np.argwhere(blame > 0.05 * blame.max())]
    listed = ", ".join(entries[:6]) + (" and others" if len(entries) > 6 else "")
    raise InfeasibleError(
        f"No physical matrix keeps the entries with σ = 0 fixed: {listed} already break the "
        "uncertainty relation. Give them error bars, or check their values and the vacuum variance."
    )
