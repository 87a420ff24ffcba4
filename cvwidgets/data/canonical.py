"""A matrix and its error bars in the canonical convention, as the solvers take them."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ..common.caching import once_per_object
from ..theory.bounds import figures, witness_error
from ..theory.matrices import Array, quotient
from ..theory.symplectic import commutator, is_xp_free, without_xp
from .conventions import to_canonical
from .error_models import ErrorModel, Part

if TYPE_CHECKING:
    from .measurement import Measurement


@dataclass(frozen=True, eq=False)
class CanonicalData:
    """γ and σ in xxpp ordering with vacuum variance ½. σ is None without error bars."""

    gamma: Array
    sigma: Array | None

    @property
    def n(self) -> int:
        """The number of modes."""
        return len(self.gamma) // 2

    @cached_property
    def xp_free(self) -> bool:
        """Whether γ has no xp block.

        Every problem is then symmetric under p → −p and convex, so its solution has no xp block
        either, whether that block was measured as zero or not measured at all.
        """
        return is_xp_free(self.gamma)

    @cached_property
    def K(self) -> Array:
        """γ is physical when γ + K ⪰ 0."""
        return commutator(self.n, self.xp_free)

    @cached_property
    def H(self) -> Array:
        """γ + K."""
        return self.gamma + self.K

    @cached_property
    def scale(self) -> Array:
        """The unit in which each entry may move: σ, or 1 without it, and 0 where it is fixed."""
        scale = np.ones_like(self.gamma) if self.sigma is None else self.sigma
        return without_xp(scale) if self.xp_free else scale

    @cached_property
    def row_weights(self) -> Array:
        """A weight for each row and column that evens out the errors."""
        squares = self.scale**2
        typical = np.sqrt(squares.sum(axis=1) / np.maximum(np.count_nonzero(squares, axis=1), 1))
        return np.where(typical > 0, typical, typical[typical > 0].min()) ** -0.5

    def counted_once(self) -> "CanonicalData":
        """With σ̂ for σ: γij and γji are one measurement, so sums over all pairs give χ²."""
        return CanonicalData(self.gamma, self.scale * np.where(np.eye(2 * self.n), 1, np.sqrt(2)))

    def witness_error(self, Z: Array) -> float:
        """σ(Z) = √Σ σij² Zij²."""
        return witness_error(Z, self.scale)

    def figures(self, Z: Array, B: Array | float) -> tuple[Array, Array]:
        """s₀ and the margin of the witness Z against each bound in B."""
        size = np.trace(Z) * np.abs(self.gamma).max()
        return figures(B, float(np.vdot(Z, self.gamma)), self.witness_error(Z), size)

    def steps(self, change: Array) -> Array:
        """A change of γ in units of `scale`. It is infinite where a fixed entry moves."""
        return quotient(change, self.scale)

    def chi2(self, change: Array) -> float:
        """The χ² of a change of γ, over independent entries."""
        return float((np.triu(self.steps(change)) ** 2).sum())


@once_per_object
def canonical_errors(m: "Measurement") -> ErrorModel:
    """The error model of a measurement in the canonical convention."""
    return m.error_model.rearranged(partial(to_canonical, m.convention))


@once_per_object
def canonical(m: "Measurement") -> CanonicalData:
    """A measurement in the canonical convention."""
    sigma = canonical_errors(m).sigma if m.dof else None
    return CanonicalData(to_canonical(m.convention, m.gamma), sigma)


def whole(m: "Measurement") -> Part:
    """All of the data with their error model, in the canonical convention."""
    return Part(canonical(m).gamma, canonical_errors(m))
