"""The lowest eigenvector of every cut that is one mode away from a given cut, from one `eigh`.

Moving mode k changes the partial transpose H by a matrix D_k on that mode's two quadratures. With
U_k the two columns of E that pick those out, and M(μ) = D_k⁻¹ + U_k†(H − μ)⁻¹U_k, the number of
eigenvalues below μ grows by the number of positive eigenvalues of M(μ), less one (Haynsworth's
inertia formula). Bisection on that count finds the lowest eigenvalue, and inverse iteration with
the Woodbury formula its vector. In the eigenbasis of H, a step costs O(n) for each neighbour.
"""

import numpy as np

from ...common.progress import checkpoint
from ...theory.eigenwitness import DEGENERATE, transposed
from ...theory.matrices import Array
from ...theory.symplectic import commutator, is_xp_free

_BISECTIONS, _INVERSIONS = 42, 2


class _Neighbours:
    """H + U_k D_k U_k† for each mode k, in the eigenbasis of H. Vectors are rows."""

    def __init__(self, gamma: Array, side: Array) -> None:
        self.values, self.basis = np.linalg.eigh(transposed(gamma, side[None])[0])
        self.rows = np.stack(np.split(self.basis, 2), axis=1)
        self.columns = self.rows.conj().swapaxes(1, 2)
        # D_k has the eigenvalues ±1, and so is its own inverse.
        signs = np.where(side, 2.0, -2.0)
        self.D = signs[:, None, None] * commutator(1, is_xp_free(gamma))

    def coupling(self, shifts: Array) -> Array:
        """M(μ), with a μ for each neighbour."""
        return self.D + self.rows / (self.values - shifts[:, None, None]) @ self.columns

    def count_below(self, shifts: Array) -> Array:
        M = self.coupling(shifts)
        a, b = M[:, 0, 0].real, M[:, 1, 1].real
        growth = np.where(a * b > np.abs(M[:, 0, 1]) ** 2, np.sign(a), 0)
        return np.searchsorted(self.values, shifts) + growth

    def apply(self, v: Array) -> Array:
        return self.values * v + (self.columns @ (self.D @ (self.rows @ v[..., None])))[..., 0]

    def solve(self, shifts: Array, v: Array) -> Array:
        """(H + U D U† − μ)⁻¹v times the determinant of M(μ), which may well be zero."""
        (a, b), (c, d) = self.coupling(shifts).transpose(1, 2, 0)
        adjugate = np.array([[d, -b], [-c, a]]).transpose(2, 0, 1)
        resolvent = 1 / (self.values - shifts[:, None])
        back = self.columns @ (adjugate @ (self.rows @ (resolvent * v)[..., None]))
        return resolvent * ((a * d - b * c)[:, None] * v - back[..., 0])


def neighbour_vectors(gamma: Array, side: Array) -> tuple[Array, Array]:
    """The lowest eigenvector with each mode moved, and whether it is accurate and unique."""
    near = _Neighbours(gamma, side)
    low, high = (np.full(len(side), end) for end in (near.values[0] - 1.1, near.values[1]))
    for _ in range(_BISECTIONS):
        checkpoint()
        middle = (low + high) / 2
        above = near.count_below(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    v = np.random.default_rng(0).standard_normal((1, len(gamma)))
    for _ in range(_INVERSIONS):
        v = near.solve(low, v)
        v /= np.linalg.norm(v, axis=1, keepdims=True)
    residuals = np.linalg.norm(near.apply(v) - low[:, None] * v, axis=1)
    gaps = np.maximum(3 * DEGENERATE * np.abs(gamma).max(), 1e7 * residuals)
    return v @ near.basis.T, np.isfinite(gaps) & (near.count_below(low + gaps) == 1)
