"""Calibrated significance of an entanglement claim."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core import statistics
from ..core.arrays import Array, frozen
from ..core.cuts import Cut, CutLike, CutList
from ..core.display import Summarised, Summary
from ..core.evaluation import bounds, figures
from ..core.measurement import Measurement
from ..core.proofs import Mixture
from ..core.standard import Standard
from .consistency import Consistency
from .recheck import Recheck, agree, bound_slack, ceiling_checks, combined, witness_checks
from .scan import coverage
from .table import Table
from .witness import gap_closed

ASSUMPTIONS = (
    "Assumes independent Gaussian errors of the stated size, and the stated ordering and vacuum "
    "variance."
)
_INCONSISTENT = "The data are inconsistent with their error bars, so this figure supports no claim."


def distance(data: Standard, Z: Array, partitions: Array) -> float:
    """(B − G)/σ(Z) for the lowest of the partitions' bounds, not below 0."""
    B, size = bounds(Z, partitions).min(), np.trace(Z) * np.abs(data.gamma).max()
    return max(0.0, float(figures(B, float(np.vdot(Z, data.gamma)), data.spread(Z), size)[0]))


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(Summarised):
    """The result of `certify` for one claim.

    Attributes
    ----------
    consistency : Consistency
        The check of the experiment, which holds χ²_phys.
    cut : Cut or None
        None if the claim is genuine multipartite entanglement.
    Z : array, shape (2n, 2n)
        The witness that proves `distance`.
    distance, distance_upper : float
        Bounds on d, where d² is the least χ² of any separable (biseparable) matrix. The
        significance uses the lower one, so solver error can only weaken it.
    mixture : Mixture or None
        The proof of `distance_upper`.
    solver : str
    """

    consistency: Consistency
    cut: Cut | None
    Z: Array
    distance: float
    distance_upper: float
    mixture: Mixture | None
    solver: str

    @property
    def measurement(self) -> Measurement:
        """The data that were tested."""
        return self.consistency.measurement

    @property
    def log_p_value(self) -> float:
        """The natural logarithm of `p_value`; finite where that underflows."""
        excess = self.distance**2 - self.consistency.chi2
        return statistics.log_chi2_tail(excess, self.measurement.dof)

    @property
    def p_value(self) -> float:
        """An upper bound on the chance of such data from a state without this entanglement."""
        return math.exp(self.log_p_value)

    @property
    def sigmas(self) -> float:
        """`p_value` as a one-sided normal quantile, not below 0."""
        return statistics.sigmas(self.log_p_value)

    @property
    def converged(self) -> bool:
        """Whether the bounds on d meet. If not, the significance is valid but may be too low."""
        return gap_closed(self.distance, self.distance_upper, True)

    def recheck(self) -> Recheck:
        """Verify both bounds on d, and χ²_phys, from the stored arrays."""
        return Recheck(combined([Recheck(self._checks()), self.consistency.recheck()]))

    def _checks(self) -> dict[str, bool]:
        m = self.measurement
        data, Z = m._standard.counted_once(), m.convention._to_xxpp(self.Z)
        partitions = CutList.every(m.n).sides if self.cut is None else self.cut._membership[None]
        slack = bound_slack(Z) / (data.spread(Z) or np.inf)
        return {
            **witness_checks(m, Z),
            "Z gives the distance": agree(self.distance, distance(data, Z, partitions), slack),
            **ceiling_checks(m, data, self.mixture, self.distance_upper, self.cut),
        }

    def _summary(self) -> Summary:
        claim = f"entanglement across {self.cut.short}" if self.cut else "GME"
        p = f"{self.p_value:.3g}" if self.p_value else f"10^{self.log_p_value / math.log(10):.0f}"
        facts = {
            "convention": self.measurement._convention_text,
            "significance": f"{self.sigmas:.2f} σ (p ≤ {p})",
            "distance d": f"{self.distance:.3f} (at most {self.distance_upper:.3f})",
            "χ²_phys": f"{self.consistency.chi2:.2f} on {self.measurement.dof:,} entries",
        }
        return Summary(f"Certificate for {claim}", facts, _notes(self.consistency, self.converged))


def _notes(consistency: Consistency, converged: bool) -> list[str]:
    notes = [ASSUMPTIONS, *consistency.measurement.notes]
    if not converged:
        notes.append("Not converged: the significance holds, but may be too low.")
    return notes if consistency.consistent else [_INCONSISTENT, *notes]


@dataclass(frozen=True, eq=False, repr=False)
class Certificates(Summarised):
    """The result of `certify` for many cuts. `c["14|23"]` is that cut's `Certificate`.

    The significances hold for all cuts at once: no correction for their number is needed.
    """

    consistency: Consistency
    cuts: CutList
    _items: tuple[Certificate, ...]

    @property
    def measurement(self) -> Measurement:
        """The data that were tested."""
        return self.consistency.measurement

    @property
    def sigmas(self) -> Array:
        """The significance for each cut."""
        return frozen(np.array([item.sigmas for item in self]))

    @property
    def p_value(self) -> Array:
        """The p-value for each cut."""
        return frozen(np.array([item.p_value for item in self]))

    @property
    def distance(self) -> Array:
        """The distance d for each cut."""
        return frozen(np.array([item.distance for item in self]))

    @property
    def exhaustive(self) -> bool:
        """Whether every bipartition was tested."""
        return self.cuts.exhaustive

    @property
    def converged(self) -> bool:
        """Whether the bounds meet on every cut."""
        return all(item.converged for item in self)

    @property
    def weakest(self) -> Cut | None:
        """The tested cut with the least distance."""
        return self.cuts[int(self.distance.argmin())] if len(self) else None

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Certificate]:
        return iter(self._items)

    def __contains__(self, cut: object) -> bool:
        return cut in self.cuts

    def __getitem__(self, cut: CutLike | int) -> Certificate:
        return self._items[self.cuts._position(cut)]

    def table(self) -> Table:
        """The distance and the significance for each cut."""
        return Table._of(self.measurement, self.cuts, distance=self.distance, sigmas=self.sigmas)

    def recheck(self) -> Recheck:
        """Verify every certificate."""
        order = Recheck({"each cut has its certificate": self.cuts == [c.cut for c in self]})
        parts = [Recheck(item._checks()) for item in self]
        return Recheck(combined([order, *parts, self.consistency.recheck()]))

    def _summary(self) -> Summary:
        facts = {"convention": self.measurement._convention_text}
        rows = [["cut" if len(self) <= 15 else "weakest cuts", "significance"]]
        shown = list(self) if len(self) <= 15 else sorted(self, key=lambda c: c.distance)[:10]
        rows += [[item.cut.short, f"{item.sigmas:.2f} σ"] for item in shown if item.cut]
        notes = _notes(self.consistency, self.converged)
        return Summary(f"Certificates for {coverage(self.cuts)}", facts, notes, rows)
