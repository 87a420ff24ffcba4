"""Calibrated significance of an entanglement claim."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.summary import Summarised, Summary
from ..data.canonical import canonical
from ..data.conventions import to_xxpp
from ..data.cuts import Cut, CutLike, CutList, coverage
from ..data.description import summary_on
from ..data.measurement import Measurement
from ..data.mixture import Mixture
from ..theory import statistics
from ..theory.convergence import gap_closed
from ..theory.matrices import Array, frozen
from .claims import Claim, Entangled, GenuinelyMultipartite
from .consistency import Consistency, same_check
from .evidence import from_certificates
from .recheck import Recheck, agree, bound_slack, combined, witness_checks
from .table import Table, table_of
from .verdict import assumptions

_INCONSISTENT = "The data are inconsistent with their error bars, so this test supports no claim."


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(Summarised):
    """The result of `certify` for one claim.

    Attributes
    ----------
    consistency : Consistency
        The check of the experiment, which holds χ²_phys.
    cut : Cut or None
        The partition that the claim is about, if it is about one.
    Z : array, shape (2n, 2n)
        The witness that proves `distance`.
    distance, distance_upper : float
        Bounds on d, where d² is the least χ² of any separable (biseparable) matrix. The
        significance uses the lower one, so solver error can only weaken it.
    mixture : Mixture or None
        The proof of `distance_upper`.
    solver : str
    claim : Claim
        What is certified. By default entanglement across `cut`, or GME without one.
    """

    consistency: Consistency
    cut: Cut | None
    Z: Array
    distance: float
    distance_upper: float
    mixture: Mixture | None
    solver: str
    claim: Claim = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.claim is None or self.claim.cut != self.cut:
            claim = Entangled(self.cut) if self.cut else GenuinelyMultipartite(self.measurement.n)
            object.__setattr__(self, "claim", claim)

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
        """`p_value` as a one-sided normal quantile, not below 0.

        It supports a claim only if `consistency.consistent` is true.
        """
        return statistics.sigmas(self.log_p_value)

    @property
    def converged(self) -> bool:
        """Whether the bounds on d meet. If not, the significance is valid but may be too low."""
        return gap_closed(self.distance, self.distance_upper, True)

    def recheck(self) -> Recheck:
        """Verify both bounds on d, and χ²_phys, from the stored arrays."""
        return Recheck(combined([Recheck(self.checks()), self.consistency.recheck()]))

    def checks(self) -> dict[str, bool]:
        """The part of `recheck` that is this certificate's own."""
        m = self.measurement
        data, Z = canonical(m).counted_once(), to_xxpp(m.convention, self.Z)
        found = max(0.0, float(data.figures(Z, self.claim.bound(Z))[0]))
        slack = bound_slack(Z) / (data.witness_error(Z) or np.inf)
        return {
            **witness_checks(m, Z),
            "Z gives the distance": agree(self.distance, found, slack),
            **self.claim.proof_checks(self.mixture, self.distance_upper, data, m.convention),
        }

    def summary(self) -> Summary:
        p = f"{self.p_value:.3g}" if self.p_value else f"10^{self.log_p_value / math.log(10):.0f}"
        facts = {
            "significance": f"{self.sigmas:.2f} σ (p ≤ {p})"
            if self.consistency.consistent
            else "none",
            "distance d": f"{self.distance:.3f} (at most {self.distance_upper:.3f})",
            "χ²_phys": f"{self.consistency.chi2:.2f} on {self.measurement.dof:,} entries",
        }
        return summary_on(
            self.measurement,
            f"Certificate for {self.claim.name}",
            facts,
            _notes(self.consistency, self.converged),
        )


def _notes(consistency: Consistency, converged: bool) -> list[str]:
    notes = [assumptions(consistency.measurement)]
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
    items: tuple[Certificate, ...]

    @property
    def measurement(self) -> Measurement:
        """The data that were tested."""
        return self.consistency.measurement

    @cached_property
    def sigmas(self) -> Array:
        """The significance for each cut."""
        return frozen(np.array([item.sigmas for item in self]))

    @property
    def p_value(self) -> Array:
        """The p-value for each cut."""
        return frozen(np.array([item.p_value for item in self]))

    @cached_property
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
        return len(self.items)

    def __iter__(self) -> Iterator[Certificate]:
        return iter(self.items)

    def __contains__(self, cut: object) -> bool:
        return cut in self.cuts

    def __getitem__(self, cut: CutLike | int) -> Certificate:
        return self.items[self.cuts.position(cut)]

    def table(self) -> Table:
        """The distance and the significance for each cut, with the verdict at 3 σ."""
        evidence = from_certificates(self.measurement, 3.0, None, self)
        sigmas = evidence.figures(self.cuts)
        return table_of(evidence, self.cuts, distance=self.distance, sigmas=sigmas)

    def recheck(self) -> Recheck:
        """Verify every certificate."""
        order = Recheck({"each cut has its certificate": in_order(self)})
        parts = [Recheck(item.checks()) for item in self]
        return Recheck(combined([order, *parts, self.consistency.recheck()]))

    def summary(self) -> Summary:
        facts: dict[str, str] = {}
        rows = [["cut" if len(self) <= 15 else "weakest cuts", "significance"]]
        shown = list(self) if len(self) <= 15 else sorted(self, key=lambda c: c.distance)[:10]
        rows += [
            [item.cut.short, f"{item.sigmas:.2f} σ" if self.consistency.consistent else "none"]
            for item in shown
            if item.cut
        ]
        notes = _notes(self.consistency, self.converged)
        return summary_on(
            self.measurement, f"Certificates for {coverage(self.cuts)}", facts, notes, rows
        )


def in_order(certificates: Certificates) -> bool:
    """Whether each cut has a certificate for that cut, all from one check of the same data."""
    return certificates.cuts == [c.claim.cut for c in certificates] and all(
        same_check(c.consistency, certificates.consistency) for c in certificates
    )
