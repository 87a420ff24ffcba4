"""Everything known about one measurement, and tables that set results side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ..core.arrays import Array
from ..core.display import Summarised, Summary
from ..core.errors import InputError
from ..core.measurement import Measurement
from .certificate import Certificate, Certificates
from .consistency import Consistency
from .gme import GME
from .recheck import Recheck, combined
from .recovery import Recovery
from .scan import Scan, coverage
from .table import Table
from .verdict import Verdict, judge


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Summarised):
    """The result of `analyze`. A part is None where it does not apply or was not computed.

    Attributes
    ----------
    recovery : Recovery
    scan : Scan
    threshold : float
        The significance, in σ, that a claim must exceed.
    comparison : Scan
        The same cuts on a second recovery.
    consistency : Consistency
    certificates : Certificates
    gme : GME
    gme_certificate : Certificate
    complete : bool
        False while parts are still being computed, or if the work was cancelled.
    """

    recovery: Recovery
    scan: Scan
    threshold: float = 3.0
    comparison: Scan | None = None
    consistency: Consistency | None = None
    certificates: Certificates | None = None
    gme: GME | None = None
    gme_certificate: Certificate | None = None
    complete: bool = False

    @property
    def measurement(self) -> Measurement:
        """The data."""
        return self.recovery.measurement

    @cached_property
    def verdict(self) -> Verdict:
        """What the data show, in plain words."""
        parts = self.gme, self.consistency, self.certificates, self.gme_certificate
        return judge(self.scan, *parts, self.threshold, self.complete)

    def table(self) -> Table:
        """For each cut: s₀, the margin, the logarithmic negativity and the significance."""
        table, cuts = self.scan.table(), self.scan.cuts
        columns = dict(table.columns)
        if self.certificates is not None:
            columns["sigmas"] = cuts._align(self.certificates.cuts, self.certificates.sigmas)
        return replace(table, columns=columns)

    def recheck(self) -> Recheck:
        """Verify every part, and that all of them describe the same data."""
        parts = [part for part in vars(self).values() if hasattr(part, "recheck")]
        same = all(self.measurement._same_data(part.measurement) for part in parts)
        own = Recheck({"all parts describe the same data": same})
        return Recheck(combined([own, *(part.recheck() for part in parts)]))

    def _summary(self) -> Summary:
        m, verdict, recovery = self.measurement, self.verdict._summary(), self.recovery
        facts = {"read from": m.source} if m.source else {}
        facts |= {"convention": m._convention_text, **m._label_facts}
        moved = f"largest deviation {recovery.s:.5g}{' σ' if recovery.weighted else ''}"
        facts["recovery"] = f"{recovery._name}, {moved}" if recovery.s else "physical as given"
        facts["scan"] = f"{coverage(self.scan.cuts)}, {self.scan.method} witnesses"
        rows = self.table()._summary().table if 0 < len(self.scan) <= 31 else []
        return replace(verdict, facts=facts | verdict.facts, table=rows)


def compare(scans: Mapping[str, Scan]) -> Table:
    """s₀ from several scans side by side, as in the paper's Table I. Without σ: the margins.

    Examples
    --------
    >>> import cvwidgets as cv
    >>> m = cv.examples.four_mode()
    >>> table = cv.compare({"γ′": cv.scan(cv.recover(m, "shift")), "γ*": cv.scan(m)})
    >>> table.columns["γ′"][-1].round(1).item()
    4.3
    """
    items = list(scans.values()) if isinstance(scans, Mapping) else []
    if not items or not all(isinstance(scan, Scan) for scan in items):
        raise InputError("compare takes a dict of headings and scans: {'γ*': cv.scan(m), ...}.")
    first = items[0]
    if any(scan.measurement.n != first.measurement.n for scan in items):
        raise InputError("Scans can only be compared if they have the same number of modes.")
    quantity = "margin" if any(scan.s0 is None for scan in items) else "s0"
    columns: dict[str, Array] = {
        str(name): first.cuts._align(scan.cuts, getattr(scan, quantity))
        for name, scan in scans.items()
    }
    return replace(Table._of(first.measurement, first.cuts), columns=columns, quantity=quantity)
