"""Concave functions f of γ, each with its tangent: f(γ′) ≤ Tr Zγ′ + c for every γ′ ≻ 0.

Equality holds at the γ that is given. A tangent is linear, so its error on measured data is known.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from .eigenwitness import transposed
from .matrices import Array, dagger, hermitian
from .symplectic import is_xp_free, without_xp


class Tangent(NamedTuple):
    """f(γ), and the tangent there."""

    value: float
    Z: Array
    c: float


def half_log_det(gamma: Array, other: Array | None) -> Tangent:
    """½ ln det(γ + `other`), or ½ ln det 2γ. For Gaussian states, e^−f is Tr ρσ, or Tr ρ²."""
    total, share = (2 * gamma, 1.0) if other is None else (gamma + other, 0.5)
    value = float(np.log(np.diag(np.linalg.cholesky(total))).sum())
    Z = share * hermitian(np.linalg.inv(total))
    return Tangent(value, Z, value - float(np.vdot(Z, gamma)))


def least_transposed(gamma: Array, side: Array) -> Tangent:
    """The least symplectic eigenvalue ν of the partial transpose."""
    values, vectors = _transposed_modes(gamma, side)
    return Tangent(float(values[0]), values[0] * _projector(vectors[:, :1], gamma), 0.0)


def log_transposed(gamma: Array, side: Array) -> Tangent:
    """Σ ln 2ν over the least ν of the partial transpose and all others below ½.

    Where it is negative, it is the logarithmic negativity times −ln 2.
    """
    values, vectors = _transposed_modes(gamma, side)
    count = max(1, int((values < 0.5).sum()))
    value = float(np.log(2 * values[:count]).sum())
    return Tangent(value, _projector(vectors[:, :count], gamma), value - count)


def _transposed_modes(gamma: Array, side: Array) -> tuple[Array, Array]:
    """Each ν, ascending, and the w with w†γw = 1 and w†Kw = −1/(2ν), where K = (i/2)J_I."""
    n = len(gamma) // 2
    values, vectors = linalg.eigh(transposed(gamma, side[None])[0] - gamma, gamma)
    return -0.5 / values[:n], vectors[:, :n]


def _projector(vectors: Array, gamma: Array) -> Array:
    Z = hermitian(vectors @ dagger(vectors)).real
    return without_xp(Z) if is_xp_free(gamma) else Z
