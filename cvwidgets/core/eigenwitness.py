"""The paper's witness: the lowest eigenvector of γ + (i/2)J with one side transposed."""

import numpy as np

from .arrays import Array, dagger, hermitian, rounding
from .evaluation import bounds
from .standard import Standard
from .symplectic import real_part

# Eigenvalues closer than this, relative to the largest entry of γ, count as one.
DEGENERATE = 1e-7


def transposed(data: Standard, sides: Array) -> Array:
    """γ + K with the sign of K flipped on one side, for each cut."""
    signs = np.where(sides, -1.0, 1.0)
    modes, n = np.arange(data.n), data.n
    stack = np.empty((len(sides), 2 * n, 2 * n), dtype=data.K.dtype)
    stack[:] = data.gamma
    stack[:, modes, modes + n] += signs * data.K[0, n]
    stack[:, modes + n, modes] += signs * data.K[n, 0]
    return stack


def eigenwitness(data: Standard, side: Array) -> tuple[Array, Array]:
    """The witness Z of one cut, with trace 1, and the orthonormal eigenvectors that it averages.

    Where the lowest eigenvalue is degenerate no eigenvector is special, so Z is the projector on
    all of them. Cuts that a symmetry of the state maps to each other then get equal figures.
    A projector can reveal bound entanglement by accident. This is meant as the test of the partial
    transpose, so in that case one eigenvector is taken, and the optimal witness is left to find it.
    """
    values, vectors = np.linalg.eigh(transposed(data, side[None])[0])
    lowest = vectors[:, values <= values[0] + DEGENERATE * np.abs(data.gamma).max()]
    if lowest.shape[1] > 1 and values[0] >= -rounding(data.gamma):
        Z = _projector(lowest, data.real)
        excess = bounds(Z, side[None])[0] - np.vdot(Z, data.gamma)
        lowest = lowest[:, :1] if excess > DEGENERATE * np.abs(data.gamma).max() else lowest
    return _projector(lowest, data.real), lowest


def _projector(vectors: Array, real: bool) -> Array:
    Z = hermitian(vectors @ dagger(vectors)).real / vectors.shape[1]
    return real_part(Z) if real else Z


def coefficients(data: Standard, side: Array) -> tuple[Array, Array]:
    """h and g of the lowest eigenvector, with the largest of them real and positive."""
    vector = eigenwitness(data, side)[1][:, 0]
    if not data.real:
        vector = vector * np.repeat([1, 1j], data.n)
    peak = vector[np.argmax(np.abs(vector).round(9))]
    vector = vector * abs(peak) / peak
    return vector[: data.n], vector[data.n :]
