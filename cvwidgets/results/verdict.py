"""From figures to claims. This is the only place that says a state is entangled."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array, lowest_eigenvalue
from ..core.checks import last_digit
from ..core.cuts import CutList
from ..core.display import Summarised, Summary, plural
from ..core.measurement import Measurement
from .certificate import ASSUMPTIONS, Certificate, Certificates
from .consistency import Consistency
from .gme import GME
from .recovery import Recovery
from .scan import Scan, coverage

# No smaller margin counts as a violation.
LEAST_MARGIN = 1e-4
SHOWN, NOT_SHOWN, NOT_TESTED = "shown", "not shown", "not tested"
_SOME, _EVERY = "Entangled across a cut", "Inseparable across every cut"
_GENUINE = "Genuinely multipartite entangled"
_IF_EXACT = (
    "There are no error bars, so there is no significance: margins hold only if the matrix is "
    "exact and in the stated convention."
)


@dataclass(frozen=True)
class Claim:
    """One statement, whether it is "shown", "not shown" or "not tested", and the figures."""

    name: str
    status: str
    evidence: str


@dataclass(frozen=True, repr=False)
class Verdict(Summarised):
    """What the data show. "Not shown" is never a statement that entanglement is absent.

    Attributes
    ----------
    level : str
        The strongest claim shown: "gme", "inseparable" (across every cut) or "entangled" (across
        some cut). Otherwise "not shown", "inconsistent", "single mode" or "pending".
    headline : str
    claims : tuple of Claim
    warnings, notes : tuple of str
        What needs attention, and what the claims assume.
    """

    level: str
    headline: str
    claims: tuple[Claim, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def _summary(self) -> Summary:
        facts = {claim.name: f"{claim.status}: {claim.evidence}" for claim in self.claims}
        return Summary(self.headline, facts, [*self.warnings, *self.notes])


@dataclass(frozen=True)
class _Evidence:
    """Significances, or without error bars margins, and the value that they must exceed."""

    cuts: CutList | None
    by_cut: Array
    gme: float | None
    bar: float
    exact: bool

    def figure(self, value: float) -> str:
        return f"margin {value:z.4f}" if self.exact else f"{value:.2f} σ"


def margin_floor(recovery: Recovery) -> float:
    """The margin that rounding of the matrix, and its repair, could give a separable state."""
    m = recovery.measurement
    moved = last_digit(m.gamma) / 2 + np.abs(recovery.gamma - m.gamma).max()
    return max(LEAST_MARGIN, float(moved) * 2 * m.n / lowest_eigenvalue(recovery.gamma))


def judge(
    scan: Scan,
    gme: GME | None,
    consistency: Consistency | None,
    certificates: Certificates | None,
    gme_certificate: Certificate | None,
    threshold: float,
    complete: bool,
) -> Verdict:
    """The verdict that these results support."""
    m = scan.measurement
    notes = (ASSUMPTIONS if m.dof else _IF_EXACT, *m.notes)
    verdict = Verdict("not shown", "", (), tuple(m._suspicions), notes)
    if consistency and not consistency.consistent:
        headline = "The data are inconsistent with their error bars, so no claim is made"
        warnings = (consistency.message, *verdict.warnings)
        return replace(verdict, level="inconsistent", headline=headline, warnings=warnings)
    if consistency:
        verdict = replace(verdict, notes=(consistency.message, *notes))
    if m.n == 1:
        return replace(verdict, level="single mode", headline="One mode: there are no cuts to test")
    if m.dof:
        sigmas = np.empty(0) if certificates is None else certificates.sigmas
        cuts = None if certificates is None else certificates.cuts
        genuine = gme_certificate.sigmas if gme_certificate else None
        evidence = _Evidence(cuts, sigmas, genuine, threshold, False)
    elif _could_be_exact(m):
        genuine = gme.margin if gme else None
        evidence = _Evidence(scan.cuts, scan.margin, genuine, margin_floor(scan.recovery), True)
    else:
        headline = "The matrix is unphysical and has no error bars, so no claim is made"
        return replace(verdict, headline=headline)
    level, headline = _headline(evidence, m.n, complete)
    return replace(verdict, level=level, headline=headline, claims=_claims(evidence, scan, gme))


def _could_be_exact(m: Measurement) -> bool:
    return -m.physicality <= m.n * (last_digit(m.gamma) + 1e-6 * np.abs(m.gamma).max())


def _headline(evidence: _Evidence, n: int, complete: bool) -> tuple[str, str]:
    cuts, shown = evidence.cuts, evidence.by_cut > evidence.bar

    def at(value: float, more: str = "") -> str:
        figure = evidence.figure(value) + more
        return f" if the matrix is exact ({figure})" if evidence.exact else f", at {figure}"

    if n > 2 and evidence.gme is not None and evidence.gme > evidence.bar:
        return "gme", _GENUINE + at(evidence.gme)
    if cuts is not None and shown.any():
        least = evidence.by_cut[shown].min()
        if n == 2:
            return "entangled", f"Entangled{at(least)}"
        if shown.all() and cuts.exhaustive:
            return "inseparable", _EVERY + at(least, " or more")
        tested = plural(len(cuts), "cut" if cuts.exhaustive else "tested cut")
        return "entangled", f"Entangled across {shown.sum():,} of {tested}{at(least, ' or more')}"
    if not complete:
        return "pending", "No verdict yet"
    level = "" if evidence.exact else f" at {evidence.bar:g} σ"
    where = f" on the {plural(len(cuts), 'tested cut')}" if cuts and not cuts.exhaustive else ""
    return "not shown", f"Entanglement is not shown{level}{where}"


def _claims(evidence: _Evidence, scan: Scan, gme: GME | None) -> tuple[Claim, ...]:
    def claim(name: str, value: float, where: str, s0: float | None) -> Claim:
        beside = "" if s0 is None else f" (s₀ = {s0:z.2f})"
        status = SHOWN if value > evidence.bar else NOT_SHOWN
        return Claim(name, status, f"{evidence.figure(value)}{where}{beside}")

    def at_cut(name: str, word: str, cuts: CutList, k: int) -> Claim:
        s0 = (
            float(scan.s0[scan.cuts.index(cuts[k])])
            if scan.s0 is not None and cuts[k] in scan
            else None
        )
        return claim(name, evidence.by_cut[k], f" {word} {cuts[k].short}", s0)

    genuine = Claim(_GENUINE, NOT_TESTED, "no GME witness")
    if evidence.gme is not None:
        genuine = claim(_GENUINE, evidence.gme, "", gme.s0 if gme else None)
    some, every = (Claim(name, NOT_TESTED, "no certificates") for name in (_SOME, _EVERY))
    if (cuts := evidence.cuts) is not None and len(cuts):
        some = at_cut(_SOME, "across", cuts, int(evidence.by_cut.argmax()))
        every = at_cut(_EVERY, "at the weakest,", cuts, int(evidence.by_cut.argmin()))
        if not cuts.exhaustive:
            every = Claim(_EVERY, NOT_TESTED, coverage(cuts))
    if genuine.status == SHOWN:
        some, every = (
            c if c.status == SHOWN else Claim(c.name, SHOWN, "follows from GME")
            for c in (some, every)
        )
    return (some,) if scan.measurement.n == 2 else (some, every, genuine)
