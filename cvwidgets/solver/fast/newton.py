"""Optimal witnesses by Newton's method on Z alone.

    maximise s₀ = (B(Z) − Tr Zγ)/σ(Z), or the margin 1 − Tr Zγ/B(Z), over Z ⪰ 0

B is the least bound over the partitions, and s₀ is the paper's Eq. 12; see `theory.bounds`.

With error bars, the largest B(Z) − Tr Zγ − σ(Z)²/2 is s₀²/2. Without them, the largest
B(Z) − (Tr Zγ)²/2 gives the margin. B is smooth where Z ≻ 0, so the barrier μ log det Z is all that
is needed; over many partitions, their minimum gets a logarithmic barrier too. The gradient of B is
a product state, so the same point yields the mixture that proves the upper bound.
"""

from dataclasses import dataclass

import numpy as np

from ...common.progress import checkpoint
from ...data.canonical import CanonicalData
from ...data.mixture import Mixture, repaired, upper_bound
from ...theory.bounds import bounds, unlinked
from ...theory.matrices import Array, hermitian
from ...theory.symplectic import without_xp
from ..answers import Breakdown, Separation
from ..entries import Entries
from .linear import factorise
from .williamson import Williamson

_STEPS = 600
_SHRINK = 0.15
# Up to this many partitions are all kept in the Newton system; past it, only those near the least.
_ALL_KEPT = 63


@dataclass(frozen=True)
class _Point:
    z: Array
    Z: Array
    root: Array
    forms: Williamson


def separate(data: CanonicalData, partitions: Array) -> Separation:
    """Maximise s₀, or without error bars the margin, against all of `partitions` at once."""
    return _Barrier(data, partitions).follow()


def approach(data: CanonicalData, partitions: Array) -> Array:
    """A witness whose s₀ is within a few per cent of the largest, with no proof of that."""
    return _Barrier(data, partitions, rough=True).follow().Z


def _soft_minimum(B: Array, mu: float) -> tuple[float, Array]:
    """The largest t + μ Σ log(B − t), and the weights μ/(B − t), which then sum to 1."""
    least = B.min()
    excess, depth = (B - least) / mu, 1.0
    for _ in range(50):
        weights = 1 / (excess + depth)
        if (total := weights.sum()) < 1 + 1e-12:
            break
        depth += total * (total - 1) / (weights @ weights)
    return least - mu * (depth + np.log(weights).sum()), weights


class _Barrier:
    def __init__(self, data: CanonicalData, partitions: Array, rough: bool = False) -> None:
        self.data, self.partitions, self.rough = data, partitions, rough
        pattern = np.ones_like(data.gamma) if data.free is None else ~data.free
        self.entries = entries = Entries(without_xp(pattern) if data.xp_free else pattern)
        self.linear = entries.gradient(data.gamma)
        if data.sigma is None:
            self.quadratic, self.linear = np.outer(self.linear, self.linear), 0 * self.linear
            known = data.gamma if data.free is None else np.diag(np.diag(data.gamma))
            Z = hermitian(np.linalg.inv(known)) / (2 * data.n)
            self.mu = 0.25 / data.n
        elif data.metric is not None:
            self.quadratic = 2 * entries.curvature(data.metric)
            self.mu = float(0.1 * np.median(np.linalg.eigvalsh(data.framed(data.gamma)))) ** 2 + 1
            Z = self.mu * hermitian(np.linalg.inv(data.gamma + np.sqrt(self.mu) * data.metric))
        else:
            # An exact entry could let Z grow without end. The caller evaluates with the true σ.
            sigma = np.maximum(data.scale, 1e-4 * data.scale[data.scale > 0].min())
            self.quadratic = np.diag(entries.gradient(sigma**2))
            variances = np.maximum(np.diag(data.gamma), 0.01)
            self.mu = float(np.median(variances / np.diag(sigma).max()) * 0.1) ** 2 + 1
            Z = np.diag(self.mu / (variances + np.sqrt(self.mu) * np.diag(sigma)))
        # Modes in no group get the identity, so that each matrix keeps a Williamson form.
        self.idle = np.diag(np.tile(partitions[0] < 0, 2) * 1.0)
        self.keep(np.arange(len(partitions) if len(partitions) <= _ALL_KEPT else data.n))
        self.point = self.at(entries.pack(Z))

    def keep(self, kept: Array) -> None:
        self.kept = kept
        self.masks = np.array([unlinked(partition) for partition in self.partitions[kept]])

    def at(self, z: Array) -> _Point:
        Z = self.entries.unpack(z)
        root, forms = (
            np.linalg.cholesky(Z),
            Williamson(Z * self.masks + self.idle, self.data.xp_free),
        )
        forms.F -= np.trace(self.idle) / 2
        return _Point(z, Z, root, forms)

    def merit(self, point: _Point) -> float:
        cost = point.z @ (self.linear + self.quadratic @ point.z / 2)
        barrier = 2 * self.mu * np.log(np.diag(point.root)).sum()
        return float(_soft_minimum(point.forms.F, self.mu)[0] - cost + barrier)

    def follow(self) -> Separation:
        best: tuple[float, Separation] | None = None
        polished = 0
        for _ in range(_STEPS):
            checkpoint()
            try:
                newton, tangent, decrement = self.directions()
                if decrement > 1:
                    self.move(newton, decrement)
                elif self.admit():
                    continue
                elif not self.near_end():
                    shrink = self.mu * (_SHRINK - 1)
                    self.mu += shrink
                    self.move(newton + shrink * tangent, None)
                elif self.rough:
                    return Separation(self.point.Z, None)
                else:
                    self.move(newton, decrement)
                    gap, answer = self.answer()
                    if best is None or gap < best[0]:
                        best = gap, answer
                    if gap <= 1 or (polished := polished + 1) > 8:
                        return best[1]
                    if decrement < 1e-4:
                        self.mu *= 0.4
            except (np.linalg.LinAlgError, Breakdown):
                break  # Rounding has ended progress. The caller checks what was reached.
        last = self.answer()
        return (last if best is None or last[0] < best[0] else best)[1]

    def directions(self) -> tuple[Array, Array, float]:
        """The Newton step, the tangent of the central path in μ, and the squared decrement."""
        entries, point, mu = self.entries, self.point, self.mu
        weights = _soft_minimum(point.forms.F, mu)[1]
        masks = entries.pack(self.masks)
        slopes = entries.gradient(point.forms.states()) * masks
        unroot = np.linalg.inv(point.root)
        inverse = unroot.T @ unroot
        drift = entries.gradient(inverse)
        gradient = weights @ slopes - self.linear - self.quadratic @ point.z + mu * drift
        system = point.forms.curvature(entries, weights, masks)
        system += self.quadratic + entries.curvature(np.sqrt(mu) * inverse)
        if len(weights) > 1:
            centred = (slopes - weights**2 @ slopes / (weights @ weights)) * weights[:, None]
            system += centred.T @ centred / mu
            drift = drift + centred.sum(axis=0) / mu
        newton, tangent = factorise(system)(np.array([gradient, drift]).T).T
        return newton, tangent, float(newton @ gradient) / mu

    def move(self, step: Array, decrement: float | None) -> None:
        """Backtrack along `step` until the merit rises. A tangent step may find no rise."""
        start = self.merit(self.point)
        noise = 1e-14 * np.abs(self.point.Z * self.data.gamma).sum()
        length = 1.0
        for _ in range(6 if decrement is None else 40):
            try:
                point = self.at(self.point.z + length * step)
            except np.linalg.LinAlgError:
                length *= 0.7
                continue
            if self.merit(point) >= start + 0.05 * length * (decrement or 0) * self.mu - noise:
                self.point = point
                return
            length *= 0.6
        if decrement is not None:
            raise Breakdown("the line search found no better point")

    def admit(self) -> bool:
        """Take in the partitions that are, or are about to be, the lowest. True if one was."""
        if len(self.kept) == len(self.partitions):
            return False
        B = bounds(self.point.Z, self.partitions)
        least, B[self.kept] = B[self.kept].min(), np.inf
        lowest = np.argsort(B, kind="stable")[: max(2 * self.data.n, len(self.kept) // 2)]
        near = lowest[B[lowest] < least + self.mu * len(self.kept)]
        if len(near):
            self.keep(np.concatenate([self.kept, near]))
            self.point = self.at(self.point.z)
        return bool(B.min() < least - self.mu)

    def tolerance(self, figure: float) -> float:
        if self.rough:
            return 0.2 + 0.04 * abs(figure)
        return 2e-7 * max(1, abs(figure)) if self.data.sigma is None else 1e-3 + 2e-6 * abs(figure)

    def near_end(self) -> bool:
        """Whether the gap that μ leaves on the central path is within the tolerance."""
        size = np.sqrt(self.point.z @ self.quadratic @ self.point.z)
        gap = self.mu * (2 * self.data.n + len(self.kept) - 1) / size
        if self.data.sigma is None:
            return bool(gap / size < self.tolerance(1) / 2)
        return bool(min(gap, size) < self.tolerance(size) / 2)

    def answer(self) -> tuple[float, Separation]:
        """The current witness with its mixture, and their gap in units of the tolerance."""
        data, point = self.data, self.point
        weights = _soft_minimum(point.forms.F, self.mu)[1]
        change = None if data.sigma is None else data.scale**2 * point.Z
        states = point.forms.states() * self.masks
        if data.free is not None:
            # On the central path the barrier's pull is what the mixture leaves of the matrix.
            above = np.tensordot(weights, states, 1) + self.mu * np.linalg.inv(point.Z)
            above = above / (np.vdot(point.Z, data.gamma) if change is None else 1)
            change = np.where(data.free, above - data.gamma, 0 if change is None else change)
        mixture = Mixture(self.partitions[self.kept], weights, states, change)
        proof = repaired(mixture, data)
        B, G = point.forms.F.min(), np.vdot(point.Z, data.gamma)
        lower = (
            1 - G / B if data.sigma is None else max(B - G, 0) / (data.witness_error(point.Z) or 1)
        )
        gap = np.inf if proof is None else upper_bound(proof, data) - lower
        return gap / self.tolerance(lower), Separation(point.Z, mixture)
