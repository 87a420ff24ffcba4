"""From evidence to words. This is the only place that says a state is entangled."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..common.summary import Summarised, Summary, plural
from ..data.cuts import Cut, coverage
from ..data.description import convention_text
from ..data.measurement import Measurement
from .claims import NAMED
from .evidence import Evidence

SHOWN, NOT_SHOWN, NOT_TESTED = "shown", "not shown", "not tested"
_SOME, _EVERY = "Entangled across a cut", "Inseparable across every cut"
_GENUINE = "Genuinely multipartite entangled"
_IF_EXACT = (
    "There are no error bars, so there is no significance: margins hold only if the matrix is "
    "exact and in the stated convention."
)

# The paper's s₀ for a cut or for "gme", where it is known. It is quoted, and decides nothing.
Beside = Callable[[Cut | str], float | None]


@dataclass(frozen=True)
class Finding:
    """One statement, whether it is "shown", "not shown" or "not tested", and the figures."""

    name: str
    status: str
    evidence: str


@dataclass(frozen=True, repr=False)
class Verdict(Summarised):
    """What the data show. "Not shown" is never a statement that entanglement is absent.

    Every table, picture, report and saved file carries one.

    Attributes
    ----------
    level : str
        The strongest claim shown: "gme", "inseparable" (across every cut) or "entangled" (across
        some cut). Otherwise "not shown", "inconsistent", "single mode", "pending", or "not tested"
        for figures that come with no certificate.
    headline : str
    claims : tuple of Finding
        Each with its `name`, `status` and `evidence`.
    warnings, notes : tuple of str
        What needs attention, and what the claims assume.
    source : str
        Where the data came from, what was changed since, and their convention.
    """

    level: str
    headline: str
    claims: tuple[Finding, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    source: str = ""

    @property
    def lines(self) -> list[str]:
        """Sentences for a caption: the headline, the warnings, the source and the notes."""
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return [f"{self.headline}.", *warnings, f"Data: {self.source}.", *self.notes]

    def summary(self) -> Summary:
        facts = {claim.name: f"{claim.status}: {claim.evidence}" for claim in self.claims}
        return Summary(self.headline, facts | {"data": self.source}, [*self.warnings, *self.notes])


def assumptions(m: Measurement) -> str:
    """What every claim on these data takes for granted."""
    if not m.dof:
        return _IF_EXACT
    return f"Assumes {m.error_model.assumption}, and the stated ordering and vacuum variance."


def no_verdict(m: Measurement, headline: str = "These data have not been tested") -> Verdict:
    """What travels with data that no test has been run on."""
    source = f"{m.source or 'an array'}; {convention_text(m)}"
    return Verdict("not tested", headline, (), m.warnings, m.notes, source)


def judge(evidence: Evidence, complete: bool = True, s0: Beside = lambda _: None) -> Verdict:
    """The verdict that the evidence supports. If it is not `complete`, more is on its way."""
    m, check = evidence.measurement, evidence.consistency
    verdict = replace(no_verdict(m), notes=(assumptions(m), *m.notes))
    if refusal := evidence.refusal:
        warnings = (refusal.reason, *verdict.warnings)
        return replace(verdict, level=refusal.level, headline=refusal.headline, warnings=warnings)
    if check:
        verdict = replace(verdict, notes=(check.message, *verdict.notes))
    if m.n == 1:
        return replace(verdict, level="single mode", headline="One mode: there are no cuts to test")
    level, headline = _shown(evidence) or _not_shown(evidence, complete)
    return replace(verdict, level=level, headline=headline, claims=_findings(evidence, s0))


def _shown(evidence: Evidence) -> tuple[str, str] | None:
    n, cuts, shown = evidence.measurement.n, evidence.cuts, evidence.by_cut > evidence.bar

    def at(value: float, more: str = "") -> str:
        figure = evidence.text(value) + more
        return f" if the matrix is exact ({figure})" if evidence.exact else f", at {figure}"

    if n > 2 and evidence.shows("gme"):
        return "gme", _GENUINE + at(evidence.by_claim["gme"])
    if cuts is not None and shown.any():
        least = evidence.by_cut[shown].min()
        if n == 2:
            return "entangled", f"Entangled{at(least)}"
        if shown.all() and cuts.exhaustive:
            return "inseparable", _EVERY + at(least, " or more")
        tested = plural(len(cuts), "cut" if cuts.exhaustive else "tested cut")
        return "entangled", f"Entangled across {shown.sum():,} of {tested}{at(least, ' or more')}"
    for label in filter(evidence.shows, evidence.by_claim):
        where = "" if n == 2 else f" across {Cut(label, n).short}"
        return "entangled", f"Entangled{where}{at(evidence.by_claim[label])}"
    return None


def _not_shown(evidence: Evidence, complete: bool) -> tuple[str, str]:
    cuts, n = evidence.cuts, evidence.measurement.n
    level = "" if evidence.exact else f" at {evidence.bar:g} σ"
    if not complete:
        return "pending", "No verdict yet"
    if cuts is not None:
        where = "" if cuts.exhaustive else f" on the {plural(len(cuts), 'tested cut')}"
        return "not shown", f"Entanglement is not shown{level}{where}"
    for label in evidence.by_claim:
        what = (
            NAMED[label](n).name if label in NAMED else f"entanglement across {Cut(label, n).short}"
        )
        return "not shown", f"{what[0].upper()}{what[1:]} is not shown{level}"
    return "not tested", "No claim is made: s₀ is not a significance, and there is no certificate"


def _findings(evidence: Evidence, s0: Beside) -> tuple[Finding, ...]:
    def finding(name: str, value: float, where: str, subject: Cut | str) -> Finding:
        beside = "" if (figure := s0(subject)) is None else f" (s₀ = {figure:z.2f})"
        status = SHOWN if value > evidence.bar else NOT_SHOWN
        return Finding(name, status, f"{evidence.text(value)}{where}{beside}")

    genuine = Finding(_GENUINE, NOT_TESTED, "no GME witness")
    if "gme" in evidence.by_claim:
        genuine = finding(_GENUINE, evidence.by_claim["gme"], "", "gme")
    some, every = (Finding(name, NOT_TESTED, "no certificates") for name in (_SOME, _EVERY))
    if (cuts := evidence.cuts) is not None and len(cuts):
        low, high = int(evidence.ranking[0]), int(evidence.by_cut.argmax())
        some = finding(_SOME, evidence.by_cut[high], f" across {cuts[high].short}", cuts[high])
        where = f" at the weakest, {cuts[low].short}"
        every = finding(_EVERY, evidence.by_cut[low], where, cuts[low])
        if not cuts.exhaustive:
            every = Finding(_EVERY, NOT_TESTED, coverage(cuts))
    if genuine.status == SHOWN:
        some, every = (
            c if c.status == SHOWN else Finding(c.name, SHOWN, "follows from GME")
            for c in (some, every)
        )
    return (some,) if evidence.measurement.n == 2 else (some, every, genuine)
