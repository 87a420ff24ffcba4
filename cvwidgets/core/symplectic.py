"""Symplectic algebra in the standard convention (xxpp, vacuum variance ½).

A matrix with no xp block is called *real* here: γ + (i/2)J is then unitarily equivalent to the
real matrix [[γxx, E/2], [E/2, γpp]] (Shchukin and van Loock, Eq. 9), which is cheaper to use.
"""

import numpy as np

from .arrays import Array, dagger, psd_factor


def is_real(matrix: Array) -> bool:
    """Whether the xp block is exactly zero."""
    n = matrix.shape[-1] // 2
    return not matrix[..., :n, n:].any()


def real_part(matrix: Array) -> Array:
    """A copy with the xp block set to zero."""
    n = matrix.shape[-1] // 2
    result = matrix.copy()
    result[..., :n, n:] = result[..., n:, :n] = 0
    return result


def commutator(n: int, real: bool) -> Array:
    """K such that γ is physical exactly when γ + K ⪰ 0: (i/2)J or its real form."""
    upper = np.eye(2 * n, k=n) / 2
    return upper + upper.T if real else 1j * (upper - upper.T)


def uncertainty_matrix(gamma: Array) -> Array:
    """γ + (i/2)J, in the real form where there is one."""
    return gamma + commutator(gamma.shape[-1] // 2, is_real(gamma))


def quadratures(modes: Array, n: int) -> Array:
    """The rows of the given modes (counted from 0): their x, then their p."""
    return np.concatenate([modes, modes + n], axis=-1)


def submatrices(matrix: Array, modes: Array) -> Array:
    """The 2k × 2k block of each set of k modes in `modes`, of shape (..., k)."""
    rows = quadratures(modes, len(matrix) // 2)
    return matrix[rows[..., :, None], rows[..., None, :]]


def factor_spectrum(factor: Array) -> Array:
    """The symplectic eigenvalues of A Aᵀ, ascending, from the factor A."""
    n = factor.shape[-2] // 2
    product = dagger(factor[..., :n, :]) @ factor[..., n:, :]
    return np.linalg.svd(product - dagger(product), compute_uv=False)[..., ::-2]


def spectrum(matrix: Array) -> Array:
    """The symplectic eigenvalues of a positive semidefinite matrix or stack, ascending.

    They come from singular values of factors, not square roots of eigenvalues. That is backward
    stable, so a singular witness cannot gain a violation from rounding.

    >>> spectrum(np.diag([2.0, 0.5, 0.125, 2.0])).round(12)
    array([0.5, 1. ])
    """
    n = matrix.shape[-1] // 2
    if not is_real(matrix):
        return factor_spectrum(psd_factor(matrix))
    product = dagger(psd_factor(matrix[..., :n, :n])) @ psd_factor(matrix[..., n:, n:])
    return np.linalg.svd(product, compute_uv=False)[..., ::-1]


def floor(Z: Array) -> Array:
    """F(Z), the least value of Tr Zγ over physical γ: the sum of Z's symplectic eigenvalues."""
    return spectrum(Z).sum(axis=-1)


def log_negativity(gamma: Array, sides: Array) -> Array:
    """The logarithmic negativity in ebits (base 2) across each cut of `sides`, shape (cuts, n)."""
    n = len(gamma) // 2
    signs = np.where(sides, -1.0, 1.0)[:, :, None]
    if is_real(gamma):
        product = psd_factor(gamma[:n, :n]).T @ (signs * psd_factor(gamma[n:, n:]))
        values = np.linalg.svd(product, compute_uv=False)
    else:
        values = factor_spectrum(np.concatenate([abs(signs), signs], axis=1) * psd_factor(gamma))
    terms = -np.log2(2 * values)
    return np.where(terms > 1e-12 * np.abs(gamma).max() ** 2 + 1e-12, terms, 0).sum(axis=-1)


def rotation(angles: Array) -> Array:
    """The symplectic matrix that turns each mode by its angle: a → a·exp(iθ)."""
    return passive(np.diag(np.exp(1j * angles)))


def passive(unitary: Array) -> Array:
    """The symplectic matrix of the interferometer a → U a."""
    return np.block([[unitary.real, -unitary.imag], [unitary.imag, unitary.real]])
