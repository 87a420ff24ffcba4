"""How the measured matrix may differ from the true one.

An error model holds its arrays in the convention of its measurement. The tests of a claim ask it
for two things only: the variance of the one number Tr Zγ, and a split of the data into a part to
learn from and an independent part to test on.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ..theory.matrices import Array, frozen
from ..theory.symplectic import submatrices

# Moves entries about, or scales them all: a change of convention, or a choice of modes.
Rearrangement = Callable[[Array], Array]
Random = np.random.Generator | np.random.RandomState


@dataclass(frozen=True, eq=False)
class Part:
    """One part of split data: an estimate of γ, and its errors."""

    gamma: Array
    errors: "ErrorModel"

    def on_modes(self, modes: Array) -> "Part":
        """Only these modes, counted from 0, of a part in xxpp ordering."""
        keep = partial(submatrices, modes=modes)
        return Part(keep(self.gamma), self.errors.rearranged(keep))


class ErrorModel(ABC):
    """The errors of a measured matrix.

    Attributes
    ----------
    measured : boolean array, shape (2n, 2n)
        Which entries were measured.
    sigma : array of shape (2n, 2n), or None
        The standard deviation of each entry on its own.
    assumption : str
        What a claim takes for granted about the errors.
    plain : bool
        Whether `sigma` says all that there is to say, as the χ² test assumes.
    """

    measured: Array
    sigma: Array | None
    assumption: str
    plain = True

    @property
    def dof(self) -> int:
        """The number of independent entries with σ > 0."""
        return 0 if self.sigma is None else int(np.count_nonzero(np.triu(self.sigma)))

    @abstractmethod
    def variance(self, Z: Array) -> float:
        """The variance of Tr Zγ° over repetitions of the experiment, for a fixed symmetric Z."""

    @abstractmethod
    def draw(self, rng: Random) -> Array:
        """One realisation of the error γ° − γ."""

    @abstractmethod
    def splits(self, gamma: Array, share: float, rng: Random) -> list[tuple[Part, Part]]:
        """A few random splits, each into two independent parts. The first part gets `share`."""

    @abstractmethod
    def rearranged(self, change: Rearrangement) -> Self:
        """The errors of `change(γ°)`."""


@dataclass(frozen=True, eq=False)
class NoErrors(ErrorModel):
    """No error bars were given, so claims are conditional on the matrix being exact."""

    measured: Array
    sigma = None
    assumption = "the matrix is exact"

    def variance(self, Z: Array) -> float:
        return 0.0

    def draw(self, rng: Random) -> Array:
        return np.zeros(self.measured.shape)

    def splits(self, gamma: Array, share: float, rng: Random) -> list[tuple[Part, Part]]:
        return [(Part(gamma, self), Part(gamma, self))]

    def rearranged(self, change: Rearrangement) -> Self:
        return type(self)(frozen(change(self.measured) != 0))


@dataclass(frozen=True, eq=False)
class IndependentErrors(ErrorModel):
    """Each entry on or above the diagonal has a Gaussian error of its own, of size `sigma`.

    >>> errors = IndependentErrors(np.ones((2, 2), bool), np.full((2, 2), 0.5))
    >>> errors.variance(np.ones((2, 2)))  # γ01 and γ10 are one measurement: 0.25·(1 + 2² + 1)
    1.5
    """

    measured: Array
    sigma: Array
    assumption = "independent Gaussian errors of the stated size"

    def variance(self, Z: Array) -> float:
        terms = (self.sigma * Z) ** 2
        return float(2 * terms.sum() - np.trace(terms))

    def draw(self, rng: Random) -> Array:
        upper = np.triu(rng.standard_normal(self.sigma.shape))
        return self.sigma * (upper + np.triu(upper, 1).T)

    def splits(self, gamma: Array, share: float, rng: Random) -> list[tuple[Part, Part]]:
        """With f the share and ε a fresh draw of the errors, for ε and for −ε:

            γ₁ = γ° + √((1 − f)/f)·ε,    γ₂ = γ° − √(f/(1 − f))·ε.

        Their covariance is σ² − σ² = 0, and they are jointly Gaussian, so they are independent.
        Their variances are σ²/f and σ²/(1 − f).
        """
        noise, ratio = self.draw(rng), math.sqrt((1 - share) / share)
        first, second = (
            IndependentErrors(self.measured, self.sigma / math.sqrt(f)) for f in (share, 1 - share)
        )
        return [
            (Part(gamma + sign * ratio * noise, first), Part(gamma - sign / ratio * noise, second))
            for sign in (1, -1)
        ]

    def rearranged(self, change: Rearrangement) -> Self:
        return type(self)(frozen(change(self.measured) != 0), frozen(change(self.sigma)))


def from_error_bars(sigma: Array | None, measured: Array) -> ErrorModel:
    """The model that plain error bars, or none, stand for."""
    mask = frozen(measured)
    return NoErrors(mask) if sigma is None else IndependentErrors(mask, frozen(sigma))
