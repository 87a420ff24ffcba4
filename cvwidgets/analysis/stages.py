"""The steps of an analysis, quickest first, with no step done twice for one measurement."""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data import checks
from ..data.conventions import positive
from ..data.cuts import CutList, Cuts
from ..data.measurement import Measurement
from ..results.analysis import Analysis
from ..results.claims import GenuinelyMultipartite
from ..results.consistency import Consistency
from ..results.recovery import Recovery
from ..results.scan import Scan
from ..solver.attempts import SOLVERS
from ..solver.chunks import check_storage
from .certify import certify_cuts, certify_one
from .gme import gme
from .recover import recover
from .scan import METHODS, scan

RECOVERIES = ("minimax", "least_squares", "shift", "unweighted")
# What an analysis takes on unasked. The limits on what can be asked for are in `common.limits`.
UNASKED_SCAN_MODES, UNASKED_GME_MODES, UNASKED_OPTIMAL_CUTS = 16, 14, 2047


@dataclass(frozen=True)
class Settings:
    """The choices of an analysis; see `analyze`."""

    method: str = "minimax"
    witnesses: str = "eigenvector"
    compare: str | None = None
    cuts: Cuts = None
    threshold: float = 3.0

    def __post_init__(self) -> None:
        checks.choice(self.method, "method", RECOVERIES)
        checks.choice(self.witnesses, "witnesses", METHODS)
        checks.choice(self.compare or "minimax", "compare", RECOVERIES)
        object.__setattr__(self, "threshold", positive(self.threshold, "threshold"))
        if isinstance(self.cuts, Iterator):
            object.__setattr__(self, "cuts", list(self.cuts))

    @classmethod
    def of(cls, analysis: Analysis) -> "Settings":
        """The choices that an analysis was made with."""
        other = analysis.comparison
        compare = None if other is None else _name(other.recovery)
        choices = _name(analysis.recovery), analysis.scan.method, compare
        return cls(*choices, analysis.cuts, analysis.threshold)


class Workbook:
    """Everything computed so far for one measurement, by what it depends on.

    `start` is the recovery of a similar matrix, as before an edit. It can only save time.
    """

    def __init__(
        self,
        m: Measurement,
        solver: str = "auto",
        executor: Executor | None = None,
        start: Recovery | None = None,
    ) -> None:
        self.measurement = m
        self._solver = checks.choice(solver, "solver", SOLVERS)
        self._executor, self._start = executor, start
        self._done: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, analysis: Analysis) -> "Workbook":
        """A workbook that already holds the parts of an analysis."""
        workbook, name = cls(analysis.measurement), _name(analysis.recovery)
        if analysis.misplaced:
            return workbook
        parts: dict[Hashable, Any] = {
            ("consistency",): analysis.consistency,
            ("gme", name): analysis.gme
            if analysis.gme and analysis.gme.method == "optimal"
            else None,
            ("gme certificate",): analysis.gme_certificate,
        }
        for found in (analysis.comparison, analysis.scan):
            if found is not None:
                parts["recovery", _name(found.recovery)] = found.recovery
                parts["scan", _name(found.recovery), found.method, _key(found.cuts)] = found
        if analysis.certificates is not None:
            parts["certificates", _key(analysis.certificates.cuts)] = analysis.certificates
        workbook._done |= {key: part for key, part in parts.items() if part is not None}
        return workbook

    def recovery(self, name: str) -> Recovery:
        """One of `RECOVERIES`."""
        m = self.measurement
        method = "minimax" if name == "unweighted" else name
        key = "recovery", method if m.sigma is None else name
        if key not in self._done:
            weighted = name != "unweighted"
            self._done[key] = recover(m, method, weighted, self._solver, start=self._start)
        return self._done[key]

    def stages(self, settings: Settings) -> Iterator[Analysis]:
        """The analysis after each step. The first has every part that was known already."""
        m, solver = self.measurement, self._solver
        recovery = self.recovery(settings.method)
        default = "all" if m.n <= UNASKED_SCAN_MODES else "search"
        quick = self._scan(
            recovery, "eigenvector", default if settings.cuts is None else settings.cuts
        )
        asked = None if settings.cuts is None else quick.cuts
        chosen = _affordable(quick) if asked is None else asked
        now = Analysis(recovery, quick, settings.threshold, cuts=asked)

        def check() -> Consistency:
            assert now.consistency
            return now.consistency

        def certificates() -> Any:
            check_storage(len(chosen), m.n)
            return certify_cuts(check(), chosen, solver, self._executor)

        # Each step: the field that it fills, what its result depends on, and the work.
        steps: list[tuple[str, tuple[Any, ...], Callable[[], Any]]] = []
        if m.dof:
            steps.append(("consistency", ("consistency",), self._consistency))
        if 2 <= m.n <= UNASKED_GME_MODES:
            claim = GenuinelyMultipartite(m.n)
            if m.dof:
                steps.append(
                    (
                        "gme_certificate",
                        ("gme certificate",),
                        lambda: certify_one(check(), claim, solver),
                    )
                )
            steps.append(("gme", ("gme", _name(recovery)), lambda: gme(recovery, solver=solver)))
        shown = chosen if settings.witnesses == "optimal" else quick.cuts
        if settings.witnesses == "optimal":
            key = "scan", _name(recovery), "optimal", _key(shown)
            steps.append(("scan", key, lambda: self._scan(recovery, "optimal", shown)))
        if other := settings.compare:
            steps.append(
                (
                    "comparison",
                    ("scan", other, settings.witnesses, _key(shown)),
                    lambda: self._scan(self.recovery(other), settings.witnesses, shown),
                )
            )
        if m.dof:
            steps.append(("certificates", ("certificates", _key(chosen)), certificates))

        now = replace(now, **{name: self._done[key] for name, key, _ in steps if key in self._done})
        for name, key, work in [step for step in steps if step[1] not in self._done]:
            yield now
            self._done[key] = work()
            now = replace(now, **{name: self._done[key]})
        yield replace(now, complete=True)

    def _consistency(self) -> Consistency:
        return Consistency(self.recovery("minimax"), self.recovery("least_squares"))

    def _scan(self, recovery: Recovery, method: str, cuts: Cuts) -> Scan:
        if isinstance(cuts, str) and cuts == "all":
            cuts = CutList.every(self.measurement.n)
        key = "scan", _name(recovery), method, _key(cuts)
        if key not in self._done:
            found = scan(recovery, method, cuts, solver=self._solver, executor=self._executor)
            self._done[key] = found
        return self._done[key]


def _key(cuts: Cuts) -> Hashable:
    return cuts.sides.tobytes() if isinstance(cuts, CutList) else repr(cuts)


def _name(r: Recovery) -> str:
    unweighted = r.method == "minimax" and r.measurement.sigma is not None and not r.weighted
    return "unweighted" if unweighted else r.method


def _affordable(quick: Scan) -> CutList:
    """The cuts to optimise on: all, or the weakest and the strongest few."""
    n = quick.measurement.n
    if len(quick) <= UNASKED_OPTIMAL_CUTS and n <= UNASKED_SCAN_MODES:
        return quick.cuts
    weakest, strongest = (48, 16) if n <= 32 else (12, 4)
    order = np.argsort(quick.scores, kind="stable")
    return CutList(quick.cuts.sides[np.concatenate([order[:weakest], order[-strongest:]])])
