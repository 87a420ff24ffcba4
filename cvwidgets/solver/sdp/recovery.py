"""Recovery as semidefinite programs (Shchukin and van Loock, Eqs. 2 to 5).

    minimise s, or χ² = Σ u²,  subject to  γ° + σ∘u + (i/2)J ⪰ 0  and  |u| ≤ s

The variables u = (γ − γ°)/σ are the deviations of the independent entries from the measured γ°.
"""

import math
from typing import Any

import numpy as np
import picos

from ...data.canonical import CanonicalData
from ...theory.matrices import Array, dagger
from ..answers import Fit
from ..entries import Entries
from . import backend


class _Model:
    """γ° + unit·σ·u + K ⪰ 0, with `unit` a guess at s* so that u is of order 1.

    A retry also scales the condition in the eigenbasis of γ° + K, which is what strong squeezing
    and tiny violations need.
    """

    def __init__(self, data: CanonicalData, retry: bool) -> None:
        self.data, self.retry, self.entries = data, retry, Entries(data.scale)
        H = data.H
        values, vectors = np.linalg.eigh(H)
        reach = np.abs(vectors[:, 0]) @ data.scale @ np.abs(vectors[:, 0])
        self.unit = -values[0] / max(reach, 1e-6 * data.scale.max())
        self.step = self.unit * self.entries.pack(data.scale)
        self.T = dagger(vectors / np.sqrt(np.abs(values) - values[0])) if retry else None
        if self.T is not None:
            H = self.T @ H @ dagger(self.T)
        self.u = picos.RealVariable("u", len(self.entries))
        moved = backend.as_matrix(self.u, self.entries, self.step, data.xp_free, self.T)
        self.problem = picos.Problem()
        self.physical = self.problem.add_constraint(moved + backend.embed(H, data.xp_free) >> 0)

    def within(self, bound: Any) -> None:
        self.problem.add_list_of_constraints([self.u <= bound, self.u >= -bound])

    def minimise(self, objective: Any) -> tuple[Array, Array]:
        self.problem.set_objective("min", objective)
        # Cholesky can break down before the last digits, and a few modes can afford to avoid it.
        backend.solve(self.problem, self.retry, sturdy=len(self.entries) <= 36)
        change = self.entries.unpack(self.step * backend.value(self.u.value).ravel())
        return change, backend.dual(self.physical, self.data.xp_free, self.T)


def minimax(data: CanonicalData, retry: bool) -> Fit:
    """The least largest deviation."""
    model, s = _Model(data, retry), picos.RealVariable("s")
    model.within(s)
    return Fit(*model.minimise(s))


def least_squares(data: CanonicalData, box: float, retry: bool) -> Fit:
    """The least χ² with no entry further than `box` σ."""
    model, norm = _Model(data, retry), picos.RealVariable("norm")
    if math.isfinite(box):
        model.within(box / model.unit)
    model.problem.add_constraint(abs(model.u) <= norm)
    change, W = model.minimise(norm)
    # The model minimises √χ² / unit; by the chain rule this is the dual for χ².
    return Fit(change, W * 2 * model.unit * math.sqrt(data.chi2(change)))


def obstruction(data: CanonicalData) -> tuple[float, Array]:
    """The best lowest eigenvalue of γ + K that the free entries allow, and its dual.

    The free entries may grow to a thousand times the largest measured one.
    """
    entries, size = Entries(data.scale), np.abs(data.gamma).max() + 0.5
    u, t = picos.RealVariable("u", len(entries)), picos.RealVariable("t")
    H = backend.embed(data.H, data.xp_free)
    problem = picos.Problem()
    moved = backend.as_matrix(u, entries, size, data.xp_free)
    physical = problem.add_constraint(moved + H - t * picos.Constant(np.eye(len(H))) >> 0)
    problem.add_list_of_constraints([u <= 1e3, u >= -1e3])
    problem.set_objective("max", t)
    backend.solve(problem, retry=True)
    return float(backend.value(t.value)), backend.dual(physical, data.xp_free)
