"""The statistical tests: from the scores of witnesses to a p-value, and to the headroom of a claim.

A witness scores z = (B − G)/error, with G = Tr Zγ on measured data. Each test has one such
statistic, and `docs/significance.md` proves the p-value that it gives.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..data.errors import Part
from ..theory import statistics
from ..theory.bounds import violation
from ..theory.matrices import Array, quotient

# By the name that `test=` takes. "fixed" is asked for by giving a witness.
TESTS = {"chi2": "χ² test", "held_out": "held-out test", "fixed": "fixed-witness test"}


def log_p(test: str, statistic: float, chi2_physical: float, dof: int) -> float:
    """The logarithm of the p-value of a test.

    The statistic is a lower bound on the distance d for "chi2", the z of the one witness for
    "fixed", and the mean z over the splits for "held_out".
    """
    if test == "chi2":
        return statistics.log_chi2_tail(max(statistic, 0) ** 2 - chi2_physical, dof)
    tail = statistics.log_normal_tail if test == "fixed" else statistics.log_mean_tail
    return tail(statistic)


@dataclass(frozen=True, eq=False)
class Scores:
    """Some witnesses on measured data, in the canonical convention. All arrays have one shape."""

    B: Array
    G: Array
    error: Array
    freedom: Array
    trace: Array
    largest_entry: Array

    @classmethod
    def of(cls, Z: Array, B: float, data: Part) -> "Scores":
        """One witness with its bound."""
        G = float(np.vdot(Z, data.gamma))
        error = data.errors.error(Z, B, G)
        figures = B, G, error.total, error.freedom, np.trace(Z), np.abs(data.gamma).max()
        return cls(*map(np.asarray, figures))

    @classmethod
    def stack(cls, parts: Sequence["Scores"]) -> "Scores":
        """With one more axis in front."""
        return cls(*map(np.array, zip(*(vars(part).values() for part in parts), strict=True)))

    def at(self, *index: Array) -> "Scores":
        """Some of the witnesses."""
        return Scores(*(values[index] for values in vars(self).values()))

    def z(self, vacuum: float = 0.0, photons: float = 0.0) -> Array:
        """Each z, had the vacuum variance been lower by a share, or every variance higher.

        A witness that abstains, Z = 0, scores 0. Where the error is itself estimated, z is the
        normal quantile of Student's t.
        """
        B, G = self.B * (1 - vacuum), self.G + photons * self.trace
        excess = violation(B, G, self.trace * self.largest_entry)
        return statistics.student_to_normal(
            np.clip(quotient(excess, self.error), -1e100, 1e100), self.freedom
        )

    def margins(self) -> Array:
        """Each 1 − G/B."""
        return quotient(violation(self.B, self.G, self.trace * self.largest_entry), self.B)


class Headroom(NamedTuple):
    """The calibration error that a claim survives, with the same witnesses. One at a time.

    Attributes
    ----------
    vacuum_percent : float
        The true vacuum variance may be this much below the stated one.
    photons : float
        This much too much detector noise may have been subtracted from every quadrature. One
        photon is twice the vacuum variance.
    """

    vacuum_percent: float
    photons: float

    def __str__(self) -> str:
        if not any(self):
            return "none"
        vacuum, photons = (f"{_rounded_down(value):g}" for value in self)
        return f"{vacuum}% in the vacuum level, or {photons} photons of added noise"


def headroom(spare: Callable[[float, float], float]) -> Headroom:
    """Where `spare(vacuum, photons)`, which falls in both, reaches 0. Zero if it starts below."""

    def reach(along: Callable[[float], float]) -> float:
        # G ≥ F ≥ 0 and B ≤ Tr Z/2, so both errors end every claim before they reach 1.
        return 1.0 if along(1) > 0 else float(brentq(along, 0, 1, xtol=1e-12, rtol=1e-6))

    if spare(0, 0) <= 0:
        return Headroom(0.0, 0.0)
    return Headroom(100 * reach(lambda x: spare(x, 0)), reach(lambda x: spare(0, x)))


def _rounded_down(value: float) -> float:
    step = 10 ** (math.floor(math.log10(value)) - 1) if value else 1
    return math.floor(value / step) * step
