"""F and its first two derivatives, from the Williamson form of a positive definite Z.

With z_a the symplectic eigenvalues and u_a the matching vectors, ∇F = Re Σ u_a u_a† is the pure
state that attains F, and d²F = −2 Σ_ab |u_aᵀ dZ u_b|² / (z_a + z_b). Without an xp block the u_a
are real, and their p halves enter the second formula with a minus sign.
"""

from functools import cache

import numpy as np

from ...theory.matrices import Array, dagger
from ...theory.symplectic import commutator, without_xp
from ..entries import Entries

_BATCH_VALUES = 2**16


@cache
def _pairs(n: int) -> tuple[Array, Array, Array]:
    a, b = np.triu_indices(n)
    return a, b, np.where(a == b, 2.0, 4.0)


class Williamson:
    """The decomposition of each matrix in a stack of shape (count, 2n, 2n)."""

    def __init__(self, stack: Array, xp_free: bool) -> None:
        n, self.xp_free = stack.shape[-1] // 2, xp_free
        root = np.linalg.cholesky(stack)
        if xp_free:
            x, p = root[:, :n, :n], root[:, n:, n:]
            left, self.z, right = np.linalg.svd(dagger(x) @ p)
            vectors = np.concatenate([p @ dagger(right), x @ left], axis=1) / np.sqrt(2)
        else:
            turned = 2 * commutator(n, False) @ root
            values, basis = np.linalg.eigh(dagger(root) @ turned)
            self.z, vectors = values[:, n:], turned @ basis[:, :, n:]
        if not self.z.min() > 0:
            raise np.linalg.LinAlgError("a symplectic eigenvalue is lost in rounding")
        self.u = vectors / np.sqrt(self.z)[:, None, :]
        self.F = self.z.sum(axis=1)

    def states(self) -> Array:
        """∇F for each matrix."""
        states = (self.u @ dagger(self.u)).real
        return without_xp(states) if self.xp_free else states

    def curvature(self, entries: Entries, weights: Array, masks: Array) -> Array:
        """−Σ_k weights_k ∇²F_k, where matrix k depends only on the entries of `masks[k]`."""
        n = self.z.shape[1]
        a, b, repeats = _pairs(n)
        rows, cols = entries.rows, entries.cols
        factor = entries.count / 2 * (np.where(rows < n, 1, -1) if self.xp_free else 1)
        strength = np.sqrt(weights[:, None] * repeats / (self.z[:, a] + self.z[:, b]))
        total = np.zeros((len(entries), len(entries)))
        step = max(1, _BATCH_VALUES // (len(a) * len(entries)))
        for start in range(0, len(weights), step):
            part = slice(start, start + step)
            u = self.u[part].transpose(1, 0, 2)
            first = np.ascontiguousarray(u[:, :, a] * strength[part])
            second = np.ascontiguousarray(u[:, :, b])
            root = first[rows] * second[cols]
            root += first[cols] * second[rows]
            root *= (masks[part] * factor).T[:, :, None]
            flat = root.reshape(len(entries), -1).view(float)
            total += flat @ flat.T
        return total
