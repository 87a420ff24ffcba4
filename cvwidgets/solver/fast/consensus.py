"""The optimal witness for one partition of many modes, by Douglas–Rachford splitting.

    minimise ‖(Γ − γ)/σ‖  subject to  Γ ⪰ D  and  D + K ⪰ 0,    with K = (i/2)J

The optimum is the largest s₀ (the paper's Eq. 12).
The two cones are Γ − D ⪰ 0 and D + K ⪰ 0, with D block diagonal over the partition, and the dual
of the first is the witness. Γ is the matrix nearest to γ, or without error bars tγ for the least t.
"""

import numpy as np

from ...common.progress import checkpoint
from ...data.canonical import CanonicalData
from ...data.mixture import Mixture, repaired, upper_bound
from ...theory.bounds import bounds, unlinked
from ...theory.convergence import gap_closed
from ...theory.gaps import restricted
from ...theory.matrices import Array
from ...theory.symplectic import without_xp
from ..answers import Separation
from .anderson import Anderson
from .cone import negative_part

_ITERATIONS = 5000
_CHECK_EVERY = 20


def separate(data: CanonicalData, partitions: Array) -> Separation:
    """Maximise s₀, or without error bars the margin, for the one partition given."""
    mask = unlinked(partitions[0]) * 1.0
    mask = without_xp(mask) if data.xp_free else mask
    gamma, K = data.gamma, data.K * unlinked(partitions[0])
    free = np.zeros(gamma.shape, bool) if data.free is None else data.free
    penalty = 1.0 if data.sigma is None else 1 / np.mean(data.scale[data.scale > 0] ** 2)
    point = np.array([gamma * (1 - mask), gamma * mask + K])
    anderson, due = Anderson(point, memory=10), 10
    for count in range(1, _ITERATIONS + 1):
        Z = _real_deficit(point[0].real, data.xp_free)
        deficit = np.array([Z, negative_part(point[1])])
        above, state = (point + 2 * deficit).real
        state = (state - K.real) * mask
        excess = above + state - gamma
        if data.sigma is None:
            pulled = gamma * ~free / (1 + mask)
            growth = (np.vdot(pulled, excess) - 1 / penalty) / np.vdot(pulled, gamma)
            change = gamma * growth
        else:
            change = excess * (penalty * data.scale**2) / (1 + mask + penalty * data.scale**2)
        change = np.where(free, excess, change)
        D = state - mask * (excess - change) / 2
        if count % _CHECK_EVERY == 0:
            checkpoint()
            proof: Array | None = change
            if data.sigma is None:
                proof = None if data.free is None else (gamma + change) / (1 + growth) - gamma
            mixture = Mixture(partitions, np.ones(1), D[None], proof)
            if _closed(data, restricted(Z, data.free), mixture):
                break
        if count >= due and Z.any():
            due = count + max(10, count // 2)
            ratio = np.linalg.norm(Z) / (np.linalg.norm(change * ~free) + 1e-300)
            if not 0.5 < ratio < 2:
                ratio = min(max(ratio, 0.01), 100)
                penalty, point = penalty * ratio, point + deficit * (1 - 1 / ratio)
                anderson.reset()
                continue
        point = anderson.advance(point, np.array([gamma + change - D, D + K]) - deficit)
    return Separation(Z, mixture)


def _real_deficit(matrix: Array, xp_free: bool) -> Array:
    if not xp_free:
        return negative_part(matrix)
    deficit, n = np.zeros_like(matrix), len(matrix) // 2
    deficit[:n, :n], deficit[n:, n:] = negative_part(matrix[:n, :n]), negative_part(matrix[n:, n:])
    return deficit


def _closed(data: CanonicalData, Z: Array, mixture: Mixture) -> bool:
    if (proof := repaired(mixture, data)) is None:
        return False
    B, G = bounds(Z, mixture.partitions)[0], np.vdot(Z, data.gamma)
    if data.sigma is None:
        return bool(B > 0) and gap_closed(1 - G / B, upper_bound(proof, data), False)
    return gap_closed((B - G) / (data.witness_error(Z) or 1), upper_bound(proof, data), True)
