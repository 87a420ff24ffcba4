"""A matrix A ≻ 0 that sums up correlated errors: the variance of Tr Zγ is about 2·Tr AZAZ.

In the frame A^−½ such errors are about equal and independent, so a witness can be learned there as
if they were. The errors are given as matrices D_k, each multiplied by its own standard normal.
"""

import numpy as np

from .matrices import Array, hermitian
from .symplectic import is_xp_free, without_xp

_STEPS = 12


def fitted_metric(directions: Array) -> Array:
    """The A that solves A = Σ D A⁻¹ D / (terms in a row), nearly, by Heron's iteration."""
    squares = (directions @ directions).sum(axis=0)
    terms = _terms(directions)
    A = np.sqrt(np.trace(squares) / len(squares) / terms) * np.eye(len(squares))
    # A little of the plain metric keeps directions without any error from taking over.
    ridge = 1e-3 * A
    for _ in range(_STEPS):
        image = (directions @ np.linalg.inv(A) @ directions).sum(axis=0) / terms
        A = hermitian(A + image + ridge) / 2
    return A


def relative_metric(raw: Array, directions: Array) -> Array:
    """The multiple of a sample covariance matrix that fits its errors, which are relative."""
    values, vectors = np.linalg.eigh(raw)
    # Few samples leave eigenvalues below anything that the uncertainty relation allows.
    values = np.maximum(values, 1 / (8 * max(values[-1], 0.5)))
    frame = (vectors / np.sqrt(values)).T
    size = np.sqrt(((frame @ directions @ frame.T) ** 2).sum() / len(raw) / _terms(raw))
    A = (size or 0.02) * hermitian(vectors * values @ vectors.T)
    return without_xp(A) if is_xp_free(raw) else A


def _terms(matrices: Array) -> int:
    size = matrices.shape[-1]
    return 1 + (size // 2 if is_xp_free(matrices) else size)
