"""The eigenvector witness of many cuts at once, from matrix products alone.

    minimise v†(γ + (i/2)J_I)v over unit vectors v, for each cut I    (the paper's Eq. 10)

Write the partial transpose as H = [[X, M], [M†, P]], in the eigenbases of X and P, which all cuts
share. Its lowest eigenvalue is the λ below both spectra at which C = (X − λ)^−½ M (P − λ)^−½ has
largest singular value 1. Repeated squaring of C C† gives that singular vector, and the Rayleigh
quotient then improves λ quadratically. On stacks of small matrices a product is far
cheaper than `eigh`. A cut for which this proves no isolated lowest eigenvalue gets a full `eigh`.
"""

import numpy as np

from ...data.canonical import CanonicalData
from ...theory.bounds import bounds
from ...theory.eigenwitness import DEGENERATE, quick_witness, transposed
from ...theory.matrices import Array, dagger

# How often C C† is squared in each round. Most cuts are done before the last rounds.
_SQUARINGS = (6, 8, 10, 12, 14, 14, 14)
# With more modes the lowest eigenvalues crowd together, and squaring no longer pays.
_MOST_SQUARED = 48


def eigenfigures(data: CanonicalData, sides: Array) -> Array:
    """B, G and σ(Z) of the eigenvector witness for each cut; shape (3, cuts)."""
    with np.errstate(all="ignore"):
        v, proved = (_lowest_vectors if data.n <= _MOST_SQUARED else _by_inversion)(data, sides)
    result = vector_figures(data, sides, v)
    for k in np.flatnonzero(~proved | (data.free is not None)):
        Z = quick_witness(data.gamma, sides[k], data.free)
        result[:, k] = bounds(Z, sides[k : k + 1])[0], np.vdot(Z, data.gamma), data.witness_error(Z)
    return result


def vector_figures(data: CanonicalData, sides: Array, v: Array) -> Array:
    """The same of Z = Re vv†, with a given unit vector v for each cut."""
    n, weights = data.n, data.scale**2
    power, overlap = np.abs(v) ** 2, v[:, :n].conj() * v[:, n:]
    overlap = overlap if data.xp_free else overlap.imag
    variance = ((power @ weights) * power).sum(axis=1)
    if not data.xp_free:
        variance = (variance + ((v**2 @ weights) * v.conj() ** 2).sum(axis=1).real) / 2
    B = np.abs((overlap * sides).sum(axis=1)) + np.abs((overlap * ~sides).sum(axis=1))
    G = ((v @ data.gamma) * v.conj()).sum(axis=1).real
    return np.array([B, G, np.sqrt(np.maximum(variance, 0))])


def _lowest_vectors(data: CanonicalData, sides: Array) -> tuple[Array, Array]:
    """The lowest eigenvector for each cut, and whether it is proved accurate and unique."""
    n, gamma = data.n, data.gamma
    (x, U), (p, V) = np.linalg.eigh(gamma[:n, :n]), np.linalg.eigh(gamma[n:, n:])
    flipped = U.T * np.where(sides, -1.0, 1.0)[:, None, :] @ V
    M = U.T @ gamma[:n, n:] @ V + data.K[0, n] * flipped
    ceiling = min(x[0], p[0])
    value = np.full((len(sides), 1), ceiling - 0.4)
    vectors, proved = np.zeros((len(sides), 2 * n), M.dtype), np.zeros(len(sides), bool)
    a = np.broadcast_to(np.random.default_rng(0).standard_normal((n, 1)), (len(sides), n, 1))
    pending = np.arange(len(sides))
    for squarings in _SQUARINGS:
        left, right = (x - value) ** -0.5, (p - value) ** -0.5
        C = M * left[:, :, None]
        C *= right[:, None, :]
        adjoint = np.ascontiguousarray(dagger(C))
        a, share = _dominant(C @ adjoint, a, squarings)
        b = (adjoint @ a)[..., 0]
        singular = np.linalg.norm(b, axis=1, keepdims=True)
        v = np.concatenate([a[..., 0] * left, -b * right / singular], axis=1)
        length = np.linalg.norm(v, axis=1, keepdims=True)
        value = np.minimum(value + 2 * (1 - singular) / length**2, (value + ceiling) / 2)
        # If a carries the whole power, the next singular value is lower by 10/2^squarings or more.
        gap = 10 / 2**squarings * (ceiling - value[:, 0])
        done = (np.abs(share - 1) < 1e-10) & (np.abs(singular[:, 0] - 1) < 1e-11)
        done &= gap > 3 * DEGENERATE * np.abs(gamma).max()
        if done.any():
            vectors[pending[done]], proved[pending[done]] = (v / length)[done], True
            pending, M, a, value = pending[~done], M[~done], a[~done], value[~done]
        if not len(pending):
            break
    return np.concatenate([vectors[:, :n] @ U.T, vectors[:, n:] @ V.T], axis=1), proved


def _by_inversion(data: CanonicalData, sides: Array) -> tuple[Array, Array]:
    """The same from the eigenvalues, and one step of inverse iteration."""
    stack, size = transposed(data.gamma, sides), np.abs(data.gamma).max()
    values, rows = np.linalg.eigvalsh(stack), np.arange(2 * data.n)
    stack[:, rows, rows] -= values[:, :1] - 1e-14 * values[:, -1:]
    v = np.linalg.solve(stack, np.random.default_rng(0).standard_normal((1, len(rows), 1)))[..., 0]
    v /= np.linalg.norm(v, axis=1, keepdims=True)
    gaps, residuals = values[:, 1] - values[:, 0], np.linalg.norm(stack @ v[..., None], axis=(1, 2))
    return v, (gaps > 3 * DEGENERATE * size) & (residuals < 1e-7 * gaps)


def _dominant(power: Array, start: Array, squarings: int) -> tuple[Array, Array]:
    """The top eigenvector of each matrix, and its share of the trace of the matrix's power."""
    for k in range(squarings):
        if k % 6 == 0:
            power *= 1 / np.einsum("kii->k", power).real[:, None, None]
        power = power @ power
    power *= 1 / np.einsum("kii->k", power).real[:, None, None]
    a = power @ start
    a /= np.linalg.norm(a, axis=1, keepdims=True)
    return a, (dagger(a) @ power @ a)[:, 0, 0].real
