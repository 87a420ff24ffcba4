"""Recovery of a few modes by a primal-dual interior-point method.

    minimise s, or χ² = Σ u²,  subject to  γ° + σ∘u + (i/2)J ⪰ 0  and  |u| ≤ s  (the paper's Eq. 5)

u holds each independent entry's deviation from the measured γ°, in units of its error σ.

Mehrotra's predictor and corrector with Nesterov–Todd scaling. Each variable is one matrix entry,
so the Newton system has a closed form. The work per step grows as n⁶, but a dozen steps give
eight digits whatever the squeezing or the spread of σ.
"""

import math

import numpy as np

from ...common.progress import checkpoint
from ...data.canonical import CanonicalData
from ...theory.matrices import Array, dagger, hermitian, lowest_eigenvalue, rounding
from ..answers import Breakdown, Fit
from ..entries import Entries
from .linear import factorise

_STEPS = 80
_GAP = 1e-9


def minimax(data: CanonicalData) -> Fit:
    """The least largest deviation."""
    return _Path(data, None).follow()


def least_squares(data: CanonicalData, box: float) -> Fit:
    """The least χ² with no entry further than `box` σ."""
    return _Path(data, box).follow()


class _Path:
    """Minimise s (if `box` is None) or |u|², where S = γ° + K + σu ⪰ 0 and s ∓ u ≥ 0.

    W and y are the duals of the two conditions.
    """

    def __init__(self, data: CanonicalData, box: float | None) -> None:
        self.entries = entries = Entries(data.scale)
        self.sigma, self.free = entries.pack(data.scale), box is None
        self.H = data.H
        diagonal = np.diag(data.scale)
        if not diagonal.all():
            # Fixed entries can leave no strictly physical matrix. Rounding's worth of room does.
            self.H = self.H + np.eye(len(self.H)) * rounding(data.gamma) / 4
            diagonal = np.where(diagonal > 0, diagonal, self.sigma.max())
        reach = -2 * lowest_eigenvalue(self.H / np.sqrt(np.outer(diagonal, diagonal)))
        self.signs = np.array([[1.0], [-1.0]])[: 0 if box == math.inf else 2]
        self.s = 2 * reach if box is None or box == math.inf else box
        self.u = np.zeros(len(entries))
        self.S = self.H + reach * np.diag(diagonal)
        self.order = len(self.H) + len(self.signs) * len(entries)
        mu = self.s / self.order if self.free else self.s**2
        self.W = hermitian(mu * np.linalg.inv(self.S))
        self.y = mu / self.slack
        self.unmet = 1.0

    @property
    def slack(self) -> Array:
        return self.s - self.signs * self.u

    def follow(self) -> Fit:
        steps = 0
        while (steps := steps + 1) < _STEPS:
            checkpoint()
            gap = np.vdot(self.W, self.S).real + np.vdot(self.y, self.slack)
            if gap <= _GAP * (self.s if self.free else self.u @ self.u) and self.unmet < 1e-9:
                break
            try:
                if self.advance(gap) < 1e-6:
                    break
            except (np.linalg.LinAlgError, Breakdown):
                break  # Rounding has ended progress. The caller checks what was reached.
        return Fit(self.entries.unpack(self.sigma * self.u), self.W, steps)

    def advance(self, gap: float) -> float:
        """Take one step, and return its length."""
        entries, sigma, signs, slack, y = self.entries, self.sigma, self.signs, self.slack, self.y
        left, right = np.linalg.cholesky(self.W), np.linalg.cholesky(self.S)
        rotation, scaled, _ = np.linalg.svd(dagger(left) @ right)
        R = left @ rotation / np.sqrt(scaled)  # R†SR = R⁻¹W R⁻† = diag(scaled)
        Rh, ratio = dagger(R), y / slack
        system = entries.curvature(R @ Rh) * sigma * sigma[:, None]
        system.flat[:: len(system) + 1] += ratio.sum(axis=0) + (0 if self.free else 2)
        if self.free:
            coupling = -(signs * ratio).sum(axis=0)
            system = np.block([[system, coupling[:, None]], [coupling, ratio.sum()]])
        solve = factorise(system)
        residual = Rh @ (self.H + entries.unpack(sigma * self.u) - self.S) @ R
        roots = np.sqrt(np.outer(scaled, scaled))

        def direction(W_goal: Array, y_goal: Array) -> tuple[Array, float, Array, Array, Array]:
            pull = sigma * entries.gradient(R @ (W_goal - residual) @ Rh)
            pull -= (signs * y_goal).sum(axis=0)
            step = solve(np.append(pull, y_goal.sum() - 1) if self.free else pull - 2 * self.u)
            du, ds = step[: len(sigma)], step[-1] if self.free else 0.0
            dS = Rh @ entries.unpack(sigma * du) @ R + residual
            dy = y_goal - y - ratio * (ds - signs * du)
            return du, ds, dS, W_goal - np.diag(scaled) - dS, dy

        def longest(du: Array, ds: float, dS: Array, dW: Array, dy: Array) -> float:
            shrink = np.linalg.eigvalsh(np.array([dS, dW]) / roots).min()
            shrink = min(
                shrink, ((ds - signs * du) / slack).min(initial=0), (dy / y).min(initial=0)
            )
            return 1 / max(-shrink, 1e-3)

        du, ds, dS, dW, dy = guess = direction(np.zeros_like(residual), np.zeros_like(y))
        mu = gap / self.order * max(1 - longest(*guess), 0.03) ** 2
        cross = 2 * hermitian(dS @ dW) / (scaled[:, None] + scaled)
        du, ds, dS, dW, dy = step = direction(
            np.diag(mu / scaled) - cross, (mu - dy * (ds - signs * du)) / slack
        )
        length = min(1.0, 0.98 * longest(*step))
        self.unmet *= 1 - length
        target = self.H + entries.unpack(sigma * (self.u + du))
        self.S = self.S + length * (target - self.S)
        self.W = hermitian(self.W + length * (R @ dW @ Rh))
        self.u, self.s, self.y = self.u + length * du, self.s + length * ds, y + length * dy
        return length
