"""Gaussian steering, in closed form (Kogias et al., Phys. Rev. Lett. 114, 060403).

After the best Gaussian measurements on the modes A, the modes B have the covariance matrix
γ_B − Cᵀγ_A⁻¹C, where C holds the correlations. A steers B if that matrix is unphysical.
"""

import numpy as np

from .matrices import Array, hermitian
from .symplectic import quadratures, spectrum


def conditional_spectrum(gamma: Array, steered: Array) -> Array:
    """The symplectic eigenvalues of the modes `steered`, given all others. γ may be a stack."""
    rows = quadratures(steered, gamma.shape[-1] // 2)
    return spectrum(hermitian(np.linalg.inv(np.linalg.inv(gamma)[..., rows[:, None], rows])))


def steerability(values: Array) -> Array:
    """−Σ ln 2ν over those ν of a `conditional_spectrum` that are below ½."""
    return np.maximum(-np.log(2 * values), 0).sum(axis=-1)
