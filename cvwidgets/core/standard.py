"""A matrix and its error bars in the standard convention, as the solvers take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, quotient
from .symplectic import commutator, is_real, real_part


@dataclass(frozen=True, eq=False)
class Standard:
    """γ and σ in xxpp ordering with vacuum variance ½. σ is None without error bars."""

    gamma: Array
    sigma: Array | None

    @property
    def n(self) -> int:
        """The number of modes."""
        return len(self.gamma) // 2

    @cached_property
    def real(self) -> bool:
        """Whether γ has no xp block.

        Every problem is then symmetric under p → −p and convex, so its solution has no xp block
        either, whether that block was measured as zero or not measured at all.
        """
        return is_real(self.gamma)

    @cached_property
    def K(self) -> Array:
        """γ is physical when γ + K ⪰ 0."""
        return commutator(self.n, self.real)

    @cached_property
    def scale(self) -> Array:
        """The unit in which each entry may move: σ, or 1 without it, and 0 where it is fixed."""
        scale = np.ones_like(self.gamma) if self.sigma is None else self.sigma
        return real_part(scale) if self.real else scale

    def counted_once(self) -> "Standard":
        """With σ̂ for σ: γij and γji are one measurement, so sums over all pairs give χ²."""
        return Standard(self.gamma, self.scale * np.where(np.eye(2 * self.n), 1, np.sqrt(2)))

    def spread(self, Z: Array) -> float:
        """σ(Z) = √Σ σij² Zij²."""
        return float(np.linalg.norm(self.scale * Z))

    def steps(self, change: Array) -> Array:
        """A change of γ in units of `scale`. It is infinite where a fixed entry moves."""
        return quotient(change, self.scale)

    def chi2(self, change: Array) -> float:
        """The χ² of a change of γ, over independent entries."""
        return float((np.triu(self.steps(change)) ** 2).sum())
