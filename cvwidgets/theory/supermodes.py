"""The orthogonal modes in which a state is most squeezed."""

import numpy as np

from .matrices import Array, direct_sum
from .symplectic import is_xp_free, passive


def squeezed_basis(gamma: Array) -> Array:
    """A unitary U such that x of the mode Σ_j U[k, j]·a_j has the least variance there is.

    Each mode is chosen among those orthogonal to the modes before it. For a pure state this is the
    Bloch–Messiah basis. Without an xp block, each row is real or imaginary.
    """
    n = len(gamma) // 2
    left, rows, xp_free = np.eye(n, dtype=complex), [], is_xp_free(gamma)
    for size in range(n, 0, -1):
        S = passive(left)
        values, vectors = _eigenvectors(S @ gamma @ S.T, xp_free)
        u = vectors[:, values.argmin()]
        mode = u[:size] - 1j * u[size:]
        rows.append(mode @ left)
        others = np.linalg.qr((u[:size] + u[size:] if xp_free else mode)[:, None], "complete")[0]
        left = others[:, 1:].T @ left
    U = np.array(rows)
    peaks = U[np.arange(n), np.abs(U).round(9).argmax(axis=1)]
    return U * np.where(peaks.real + peaks.imag < 0, -1, 1)[:, None]


def _eigenvectors(matrix: Array, xp_free: bool) -> tuple[Array, Array]:
    if not xp_free:
        return np.linalg.eigh(matrix)
    n = len(matrix) // 2
    (x, of_x), (p, of_p) = np.linalg.eigh(matrix[:n, :n]), np.linalg.eigh(matrix[n:, n:])
    return np.concatenate([x, p]), direct_sum(of_x, of_p)
