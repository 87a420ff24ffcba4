"""The local phases that best empty the xp block.

    minimise over θ the sum of squares of the xp block of R(θ) γ R(θ)ᵀ

With M = ⟨a_i a_j⟩ and N = ⟨a_i† a_j⟩, that block is Im M + Im N, and turning the modes multiplies
M_ij by exp i(θ_i + θ_j) and N_ij by exp i(θ_j − θ_i).
"""

import numpy as np
from scipy.optimize import minimize

from .matrices import Array

_STARTS, _GRID = 8, 48


def aligning_angles(gamma: Array) -> Array:
    """One angle for each mode, between −π/2 and π/2. Of equally good ones, the smallest."""
    n = len(gamma) // 2
    xx, xp, px, pp = gamma[:n, :n], gamma[:n, n:], gamma[n:, :n], gamma[n:, n:]
    M, N = (xx - pp + 1j * (xp + px)) / 2, (xx + pp + 1j * (xp - px)) / 2
    size = np.sqrt((np.abs(M) ** 2 + np.abs(N - np.diag(np.diag(N))) ** 2).sum()) or 1
    M, N = M / size, N / size

    def cost(angles: Array) -> tuple[float, Array]:
        phases = np.exp(1j * angles)
        m, k = M * np.outer(phases, phases), N * np.outer(phases.conj(), phases)
        slope = 4 * ((m.imag * m.real).sum(axis=1) + (k.imag * k.real).sum(axis=0))
        return float((m.imag**2 + k.imag**2).sum()), slope

    starts = [np.zeros(n), *(_one_by_one(M, N, k * np.pi / 2 / _STARTS) for k in range(_STARTS))]
    options = {"ftol": 1e-16, "gtol": 1e-13}
    fits = [minimize(cost, start, jac=True, method="L-BFGS-B", options=options) for start in starts]
    best = min(fit.fun for fit in fits)
    good = [fit.x + turn for fit in fits if fit.fun <= best + 1e-10 for turn in (0, np.pi / 2)]
    return min(((angles + np.pi / 2) % np.pi - np.pi / 2 for angles in good), key=np.linalg.norm)


def _one_by_one(M: Array, N: Array, first: float) -> Array:
    """Each mode in turn gets the angle that suits those before it, the most correlated first."""
    links = np.abs(M) ** 2 + np.abs(N - np.diag(np.diag(N))) ** 2
    angles, done = np.full(len(M), first), [int(links.sum(axis=1).argmax())]
    grid = np.linspace(0, np.pi, _GRID, endpoint=False)[:, None]
    while len(done) < len(M):
        pull = links[done].sum(axis=0)
        pull[done] = -1
        mode = int(pull.argmax())
        with_done = (M[done, mode] * np.exp(1j * (angles[done] + grid))).imag ** 2
        with_done += (N[done, mode] * np.exp(1j * (grid - angles[done]))).imag ** 2
        alone = (M[mode, mode] * np.exp(2j * grid[:, 0])).imag ** 2
        angles[mode] = grid[(2 * with_done.sum(axis=1) + alone).argmin(), 0]
        done.append(mode)
    return angles
