"""Symplectic algebra in the canonical convention (xxpp, vacuum variance ½).

With E the n × n identity and J = [[0, E], [−E, 0]], γ is physical when γ + (i/2)J ⪰ 0 (the paper's
Eq. 1). If γ has no xp block, that matrix is unitarily equivalent to the real matrix
[[γxx, E/2], [E/2, γpp]] (Eq. 9), which is cheaper to use.
"""

import numpy as np

from .matrices import Array, dagger, psd_factor, square_factor


def is_xp_free(matrix: Array) -> bool:
    """Whether the xp block is exactly zero."""
    n = matrix.shape[-1] // 2
    return not matrix[..., :n, n:].any()


def without_xp(matrix: Array) -> Array:
    """A copy with the xp block set to zero."""
    n = matrix.shape[-1] // 2
    result = matrix.copy()
    result[..., :n, n:] = result[..., n:, :n] = 0
    return result


def xx_block(matrix: Array) -> Array:
    """The n × n block of the x quadratures."""
    return matrix[: len(matrix) // 2, : len(matrix) // 2]


def pp_block(matrix: Array) -> Array:
    """The n × n block of the p quadratures."""
    return matrix[len(matrix) // 2 :, len(matrix) // 2 :]


def commutator(n: int, xp_free: bool) -> Array:
    """K such that γ is physical exactly when γ + K ⪰ 0: (i/2)J or its real form."""
    upper = np.eye(2 * n, k=n) / 2
    return upper + upper.T if xp_free else 1j * (upper - upper.T)


def uncertainty_matrix(gamma: Array) -> Array:
    """γ + (i/2)J, in the real form where there is one."""
    return gamma + commutator(gamma.shape[-1] // 2, is_xp_free(gamma))


def combinations(vectors: Array) -> tuple[Array, Array]:
    """Real u and v for each eigenvector w of an uncertainty matrix, given as a row.

    w†(γ + K)w = Var u + Var v − [u, v]/i. For a real w, of the real form, u has its x half and v
    its p half.
    """
    if vectors.dtype.kind == "c":
        return vectors.real, vectors.imag
    is_x = np.arange(vectors.shape[-1]) < vectors.shape[-1] // 2
    return vectors * is_x, -vectors * ~is_x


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
    if not is_xp_free(matrix):
        return factor_spectrum(square_factor(matrix))
    product = dagger(square_factor(matrix[..., :n, :n])) @ square_factor(matrix[..., n:, n:])
    return np.linalg.svd(product, compute_uv=False)[..., ::-1]


def physical_bound(Z: Array) -> Array:
    """F(Z), the least value of Tr Zγ over physical γ: the sum of Z's symplectic eigenvalues."""
    return spectrum(Z).sum(axis=-1)


def transposed_spectrum(gamma: Array, sides: Array) -> Array:
    """The symplectic eigenvalues of the partial transpose for each cut of `sides`, (cuts, n)."""
    n = len(gamma) // 2
    signs = np.where(sides, -1.0, 1.0)[:, :, None]
    if is_xp_free(gamma):
        product = psd_factor(gamma[:n, :n]).T @ (signs * psd_factor(gamma[n:, n:]))
        return np.linalg.svd(product, compute_uv=False)
    return factor_spectrum(np.concatenate([abs(signs), signs], axis=1) * psd_factor(gamma))


def log_negativity(gamma: Array, values: Array) -> Array:
    """The logarithmic negativity in ebits (base 2), from each `transposed_spectrum` of γ."""
    terms = -np.log2(2 * values)
    return np.where(terms > 1e-12 * np.abs(gamma).max() ** 2 + 1e-12, terms, 0).sum(axis=-1)


def transposition_margin(values: Array) -> Array:
    """1 − 2ν, with ν the least of a `transposed_spectrum`: the best margin of any PT witness.

    γ/(2ν) is the least multiple of γ whose partial transpose is physical. Unlike the margin of the
    eigenvector witness, this does not change under local squeezing.
    """
    return 1 - 2 * values.min(axis=-1)


def balancing(gamma: Array, turn: bool = True) -> Array:
    """The local symplectic map S after which each mode of S γ Sᵀ has a circle for its ellipse.

    Without `turn` it only squeezes along x or p, and so mixes no entries.
    """
    n = len(gamma) // 2
    x, p, xp = np.diag(gamma)[:n], np.diag(gamma)[n:], np.diag(gamma, n) * turn
    nu = np.sqrt(x * p - xp**2)
    norm = np.sqrt(nu * (x + p + 2 * nu))
    return np.block(
        [
            [np.diag((p + nu) / norm), np.diag(-xp / norm)],
            [np.diag(-xp / norm), np.diag((x + nu) / norm)],
        ]
    )


def rotation(angles: Array) -> Array:
    """The symplectic matrix that turns each mode by its angle: a → a·exp(iθ)."""
    return passive(np.diag(np.exp(1j * angles)))


def passive(unitary: Array) -> Array:
    """The symplectic matrix of the interferometer a → U a."""
    return np.block([[unitary.real, -unitary.imag], [unitary.imag, unitary.real]])
