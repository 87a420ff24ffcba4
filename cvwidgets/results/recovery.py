"""A physical matrix recovered from a measured one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, frozen, quotient
from ..core.display import Summarised, Summary
from ..core.measurement import Measurement
from ..core.proofs import chi2_floor, minimax_floor
from ..core.standard import Standard
from .recheck import Recheck, agree, positive

METHODS = ("minimax", "least_squares", "shift")
BOX = 1.001
S_GAP = 1e-4
CHI2_GAP = 1e-3


def weighting(m: Measurement, weighted: bool) -> Standard:
    """The problem that a recovery solves: with the error bars, or with every σ = 1."""
    sigma = m.sigma if weighted and m.sigma is not None else np.ones_like(m.gamma)
    return Standard(m._standard.gamma, m.convention._to_standard(sigma))


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Summarised):
    """The result of `recover`.

    Attributes
    ----------
    measurement : Measurement
    method : {"minimax", "least_squares", "shift"}
    weighted : bool
        Whether error bars were used. If not, read every "σ" below as 1 in the units of γ.
    gamma : array, shape (2n, 2n)
        The recovered matrix, physical to rounding.
    s, s_lower : float
        s_lower ≤ s* ≤ s, where s* is the least possible largest deviation. With "minimax" they
        nearly meet, and `gamma` is within 1.001·s; otherwise s is `gamma`'s largest deviation.
    chi2, chi2_lower : float
        The χ² of `gamma`, and a lower bound on the least that the method could reach.
    minimax_gamma : array
        A physical matrix whose largest deviation is s: the proof of the upper bound.
    solver : str
        What produced it: "picos", "fast", or "none" if nothing had to be solved.
    iterations : int
    """

    measurement: Measurement
    method: str
    weighted: bool
    gamma: Array
    s: float
    s_lower: float
    chi2: float
    chi2_lower: float
    minimax_gamma: Array
    solver: str
    iterations: int
    _s_dual: Array
    _chi2_dual: Array

    @cached_property
    def deviations(self) -> Array:
        """(γ* − γ°)/σ for each entry; 0 where an entry is fixed or was not measured."""
        return frozen(self._deviations(self.gamma))

    @property
    def at_bound(self) -> Array:
        """Which entries have moved by the full s."""
        return (np.abs(self.deviations) >= 0.999 * self.s) & (self.s > 0)

    @cached_property
    def recovered(self) -> Measurement:
        """The recovered matrix with the original error bars, as a `Measurement`."""
        return self.measurement._replace(gamma=self.gamma)

    @property
    def symplectic_spectrum(self) -> Array:
        """The symplectic eigenvalues of `gamma`, ascending."""
        return self.recovered.symplectic_spectrum

    @property
    def converged(self) -> bool:
        """Whether the bounds prove this the method's optimum: s to 10⁻⁴ and χ² to 10⁻³ of itself.

        Differences below the rounding of γ do not count.
        """
        return not self.open_bounds

    @property
    def open_bounds(self) -> list[str]:
        """Each pair of bounds that is too far apart for `converged`, in words."""
        if self.method == "shift" or self.s == 0:
            return []
        scale = self._data.scale
        noise = self.measurement.tolerance / self.measurement.vacuum / scale[scale > 0].min()
        s_closed = self.method != "minimax" or self.s - self.s_lower <= S_GAP * self.s + noise
        chi2_slack = CHI2_GAP * self.chi2 + noise * self.s * len(scale) ** 2
        closed = {
            f"{self.s_lower:.6g} ≤ s* ≤ {self.s:.6g}": s_closed,
            f"{self.chi2_lower:.6g} ≤ least χ² ≤ {self.chi2:.6g}": self.chi2 - self.chi2_lower
            <= chi2_slack,
        }
        return [bounds for bounds, met in closed.items() if not met]

    def recheck(self) -> Recheck:
        """Verify physicality, χ² and both pairs of bounds from the stored arrays."""
        m, data = self.measurement, self._data
        largest = float(np.abs(self.deviations).max())
        reached = float(np.abs(self._deviations(self.minimax_gamma)).max())
        s_floor = min(minimax_floor(data, self._s_dual), reached)
        least = min(chi2_floor(data, self._chi2_dual, box(self.method, self.s_lower)), self.chi2)
        return Recheck(
            {
                "γ* is physical": m._replace(gamma=self.gamma).is_physical,
                "fixed entries are unchanged": math.isfinite(largest),
                "γ* is within 1.001·s": largest <= BOX * self.s * (1 + 1e-9) + self._ulp,
                "χ² is that of γ*": agree(self.chi2, float((np.triu(self.deviations) ** 2).sum())),
                "a physical matrix reaches s": m._replace(gamma=self.minimax_gamma).is_physical
                and agree(self.s, reached),
                "the duals are positive": positive(self._s_dual) and positive(self._chi2_dual),
                "the duals give the lower bounds": agree(self.s_lower, s_floor)
                and agree(self.chi2_lower, least),
            }
        )

    @cached_property
    def _data(self) -> Standard:
        return weighting(self.measurement, self.weighted)

    @property
    def _ulp(self) -> float:
        """The largest deviation that storing an entry of γ as a float can cause."""
        scale = self._data.scale
        return float(
            (2 * np.spacing(np.abs(self._data.gamma))[scale > 0] / scale[scale > 0]).max(initial=0)
        )

    def _deviations(self, gamma: Array) -> Array:
        m = self.measurement
        return quotient(gamma - m.gamma, m.sigma if self.weighted and m.sigma is not None else 1.0)

    @property
    def _in_sigmas(self) -> Array:
        """The deviations in σ if there are error bars, even where they were not used."""
        m = self.measurement
        return self.deviations if m.sigma is None else quotient(self.gamma - m.gamma, m.sigma)

    @property
    def _name(self) -> str:
        unweighted = self.measurement.dof and not self.weighted and self.method != "shift"
        return self.method.replace("_", " ") + (", unweighted" if unweighted else "")

    def _summary(self) -> Summary:
        unit = " σ" if self.weighted else ""
        facts = {"convention": self.measurement._convention_text}
        if self.method == "minimax":
            facts["s*"] = f"{self.s:.5g}{unit} (proved between {self.s_lower:.7g} and {self.s:.7g})"
        else:
            facts["largest deviation"] = f"{self.s:.5g}{unit}"
        facts["χ²" if self.weighted else "sum of squares"] = f"{self.chi2:.5g}"
        notes = ["The matrix was physical already, and is unchanged."] if self.s == 0 else []
        if not self.converged:
            bounds = " and ".join(self.open_bounds)
            notes.append(f"Not converged: the matrix is physical, but only {bounds} is proved.")
        return Summary(f"Recovery ({self._name})", facts, notes)


def box(method: str, s_lower: float) -> float:
    """How far, in σ, an entry may move while χ² is minimised."""
    return BOX * s_lower if method == "minimax" else math.inf
