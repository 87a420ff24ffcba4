"""The fidelity of two Gaussian states with equal means."""

import numpy as np

from .matrices import Array
from .symplectic import commutator


def gaussian_fidelity(first: Array, second: Array) -> float:
    """(Tr √(√ρ σ √ρ))², from Banchi, Braunstein and Pirandola, Phys. Rev. Lett. 115, 260501.

    >>> round(gaussian_fidelity(np.eye(2) / 2, 1.5 * np.eye(2)), 9)
    0.5
    """
    J, total = 2 * commutator(len(first) // 2, False).imag, first + second
    auxiliary = J.T @ np.linalg.solve(total, J / 4 + second @ J @ first)
    # Each w ≥ 1 comes twice. Rounding in w would give its square root to the result.
    w = 2 * np.abs(np.linalg.eigvals(auxiliary @ J))
    mixing = np.arccosh(np.where(w > 1 + 1e-13 * np.abs(total).max() ** 2, w, 1)).sum()
    return min(1.0, float(np.exp((mixing - np.linalg.slogdet(total)[1]) / 2)))


def bures_angle(first: Array, second: Array) -> float:
    """arccos √fidelity, which obeys the triangle inequality."""
    return float(np.arccos(np.sqrt(gaussian_fidelity(first, second))))
