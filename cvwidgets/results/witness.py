"""An entanglement witness for one partition, and what every kind of witness has in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..core.arrays import Array, frozen
from ..core.cuts import Cut
from ..core.display import Summarised, Summary
from ..core.eigenwitness import coefficients
from ..core.evaluation import bounds, figures
from ..core.linking import relinked
from ..core.measurement import Measurement
from ..core.proofs import Mixture
from ..core.standard import Standard
from ..core.symplectic import floor, is_real, log_negativity
from .inequality import Inequality
from .recheck import Recheck, agree, bound_slack, ceiling_checks, positive, witness_checks
from .recovery import Recovery

NOT_A_SIGNIFICANCE = "s₀ is the paper's figure, not a significance. Claims rest on cv.certify."


def gap_closed(lower: float, upper: float, in_sigmas: bool) -> bool:
    """Whether two bounds are close enough to call a witness optimal."""
    if in_sigmas:
        return upper - max(lower, 0) <= 0.01 + 1e-4 * abs(lower)
    return upper - lower <= 1e-5 * max(1, abs(lower))


@dataclass(frozen=True, eq=False, repr=False)
class Evaluated(Summarised):
    """A witness Z evaluated on a recovered matrix.

    Attributes
    ----------
    recovery : Recovery
    method : {"eigenvector", "optimal", "given"}
    Z : array, shape (2n, 2n)
        In the ordering of the measurement. The ones we find have trace 1.
    G, B : float
        Tr Zγ*, and the least value that it has without the entanglement in question.
    sigma : float or None
        σ(Z) as the paper defines it. None without error bars.
    s0 : float or None
        (B − G)/σ(Z). None without error bars.
    margin : float
        1 − G/B.
    upper : float or None
        For optimal witnesses: no witness has a larger s₀ (without error bars: margin).
    mixture : Mixture or None
        The proof of `upper`.
    solver : str
    """

    recovery: Recovery
    method: str
    Z: Array
    G: float
    B: float
    sigma: float | None
    s0: float | None
    margin: float
    upper: float | None
    mixture: Mixture | None
    solver: str

    @classmethod
    def _evaluate(
        cls,
        recovery: Recovery,
        method: str,
        Z: Array,
        B: float,
        mixture: Mixture | None = None,
        solver: str = "none",
        **more: Any,
    ) -> Self:
        """From Z, its bound and a mixture, all in the standard convention."""
        data, convention = recovery.recovered._standard, recovery.measurement.convention
        G, spread, s0, margin = _figures(data, Z, B)
        upper = mixture._ceiling(data) if mixture else np.inf if method == "optimal" else None
        return cls(
            recovery=recovery,
            method=method,
            Z=frozen(convention._from_xxpp(Z)),
            G=G * convention._unit,
            B=B * convention._unit,
            sigma=None if spread is None else spread * convention._unit,
            s0=s0,
            margin=margin,
            upper=upper,
            mixture=mixture and mixture._converted(convention._from_standard),
            solver=solver,
            **more,
        )

    @property
    def measurement(self) -> Measurement:
        """The data behind the recovery."""
        return self.recovery.measurement

    @property
    def has_xp(self) -> bool:
        """Whether Z has an xp block. If not, Z = X ⊕ P."""
        return not is_real(self._xxpp)

    @property
    def X(self) -> Array:
        """The xx block of Z, shape (n, n)."""
        return _block(self._xxpp, 0)

    @property
    def P(self) -> Array:
        """The pp block of Z, shape (n, n)."""
        return _block(self._xxpp, 1)

    @property
    def converged(self) -> bool:
        """False for an optimal witness whose `upper` is too far off to prove it optimal."""
        return self.upper is None or gap_closed(self._score, self.upper, self.s0 is not None)

    @property
    def _score(self) -> float:
        return self.margin if self.s0 is None else self.s0

    @cached_property
    def _xxpp(self) -> Array:
        return frozen(self.measurement.convention._to_xxpp(self.Z))

    @property
    def _data(self) -> Standard:
        return self.recovery.recovered._standard

    def _checks(self, B: float, cut: Cut | None) -> dict[str, bool]:
        m, data = self.measurement, self._data
        G, spread, s0, margin = _figures(data, self._xxpp, B)
        unit, slack = m.convention._unit, bound_slack(self._xxpp)
        return {
            "γ* is physical": self.recovery.recovered.is_physical,
            **witness_checks(m, self._xxpp),
            "G, B and σ are those of Z": agree(self.G / unit, G)
            and agree(self.B / unit, B, slack)
            and agree(self.sigma and self.sigma / unit, spread),
            "s₀ and the margin follow": agree(self.s0, s0, slack / (spread or np.inf))
            and agree(1 / (1 - self.margin), 1 / (1 - margin), slack / G),
            **ceiling_checks(m, data, self.mixture, self.upper, cut),
        }

    def _describe(self, title: str, facts: dict[str, str]) -> Summary:
        facts = {"convention": self.measurement._convention_text, **facts}
        facts["margin"] = f"{self.margin:.5g} (G = {self.G:.6g}, B = {self.B:.6g})"
        notes = []
        if self.s0 is not None:
            facts["s₀"] = f"{self.s0:.2f}"
            notes.append(NOT_A_SIGNIFICANCE)
        if self.upper is not None:
            facts["no witness exceeds"] = f"{self.upper:.6g}"
        if not self.converged:
            notes.append("Not converged: the figures hold, but a better witness may exist.")
        return Summary(f"{title} ({self.method})", facts, notes)


def _block(Z: Array, which: int) -> Array:
    part = slice(which * len(Z) // 2, (which + 1) * len(Z) // 2)
    return Z[part, part]


def _figures(data: Standard, Z: Array, B: float) -> tuple[float, float | None, float | None, float]:
    G, spread = float(np.vdot(Z, data.gamma)), data.spread(Z)
    s0, margin = map(float, figures(B, G, spread, np.trace(Z) * np.abs(data.gamma).max()))
    return (G, None, None, margin) if data.sigma is None else (G, spread, s0, margin)


@dataclass(frozen=True, eq=False, repr=False)
class Witness(Evaluated):
    """A witness for the partition `cut`. Its other attributes are those of `Evaluated`."""

    cut: Cut

    @property
    def Z_prime(self) -> Array:
        """Z with only the entries that link the groups changed, so that F(Z′) = B."""
        return self.measurement.convention._from_xxpp(self._relinked)

    @property
    def X_prime(self) -> Array:
        """The xx block of `Z_prime`."""
        return _block(self._relinked, 0)

    @property
    def P_prime(self) -> Array:
        """The pp block of `Z_prime`."""
        return _block(self._relinked, 1)

    @property
    def h(self) -> Array | None:
        """For an eigenvector witness, the coefficients of x: X = h hᵀ. Otherwise None.

        With an xp block they are complex, and Z = Re vv† for v = (h, −i g). If the lowest
        eigenvalue is degenerate, this is one of the eigenvectors that Z averages.
        """
        return self._coefficients[0] if self.method == "eigenvector" else None

    @property
    def g(self) -> Array | None:
        """For an eigenvector witness, the coefficients of p: P = g gᵀ. See `h`."""
        return self._coefficients[1] if self.method == "eigenvector" else None

    @property
    def log_negativity(self) -> float | None:
        """The logarithmic negativity of γ* across the cut, in ebits. None for more groups."""
        if len(self.cut.groups) > 2:
            return None
        return float(log_negativity(self._data.gamma, self.cut._membership[None] == 0)[0])

    def path(self, points: int = 21) -> Array:
        """F at evenly spaced points on the line from Z to Z′. It rises to B."""
        t = np.linspace(0, 1, points)[:, None, None]
        return floor((1 - t) * self._xxpp + t * self._relinked) * self.measurement.convention._unit

    def inequality(self) -> Inequality:
        """The witness as an inequality between variances that a lab can measure."""
        premise = f"separable across {self.cut.short}"
        return Inequality._of(
            self.recovery.recovered, self._xxpp, self.cut._membership[None], premise
        )

    def recheck(self) -> Recheck:
        """Verify every figure, the upper bound and Z′ from the stored arrays."""
        checks = self._checks(self._bound(), self.cut)
        attained = abs(float(floor(self._relinked)) - self._bound()) <= 1e-6 * np.trace(self.Z)
        checks["Z′ is positive and attains B"] = positive(self._relinked) and attained
        return Recheck(checks)

    def _bound(self) -> float:
        return float(bounds(self._xxpp, self.cut._membership[None])[0])

    @cached_property
    def _relinked(self) -> Array:
        return frozen(relinked(self._xxpp, self.cut._membership))

    @cached_property
    def _coefficients(self) -> tuple[Array, Array]:
        h, g = coefficients(self._data, self.cut._membership == 0)
        return frozen(h), frozen(g)

    def _summary(self) -> Summary:
        return self._describe(f"Witness for {self.cut.short}", {})
