"""The whole analysis of a measurement, quickest results first."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ..core import checks
from ..core.conventions import positive
from ..core.cuts import CutList
from ..core.measurement import Measurement
from ..core.progress import Progress, monitored
from ..results.analysis import Analysis
from ..results.recovery import Recovery
from ..results.scan import Scan
from . import scanning
from .attempts import SOLVERS
from .certifying import certify_cuts, certify_one, check_experiment, warn_if_inconsistent
from .chunks import check_storage
from .recovering import recover, require_measurement
from .witnesses import gme

RECOVERIES = ("minimax", "least_squares", "shift", "unweighted")
# What an analysis takes on unasked, so that it ends within about a minute.
ALL_CUTS_MODES, GME_MODES, OPTIMISED_CUTS = 16, 14, 2047


@dataclass(frozen=True)
class Settings:
    """The choices of an analysis; see `analyze`."""

    method: str = "minimax"
    witnesses: str = "eigenvector"
    compare: str | None = None
    cuts: scanning.Cuts = None
    threshold: float = 3.0
    solver: str = "auto"

    def __post_init__(self) -> None:
        checks.choice(self.method, "method", RECOVERIES)
        checks.choice(self.witnesses, "witnesses", scanning.METHODS)
        checks.choice(self.compare or "minimax", "compare", RECOVERIES)
        checks.choice(self.solver, "solver", SOLVERS)
        object.__setattr__(self, "threshold", positive(self.threshold, "threshold"))


def analyze(
    m: Measurement,
    method: str = "minimax",
    witnesses: str = "eigenvector",
    *,
    compare: str | None = None,
    cuts: scanning.Cuts = None,
    threshold: float = 3.0,
    solver: str = "auto",
    executor: Executor | None = None,
    progress: Progress = True,
) -> Analysis:
    """Recover, scan, certify and look for GME: all that the Explorer shows, with its verdict.

    Parameters
    ----------
    m : Measurement
    method, compare : {"minimax", "least_squares", "shift", "unweighted"}
        The recovery, and optionally a second one. "unweighted" is minimax without the error bars.
    witnesses : {"eigenvector", "optimal"}
    cuts : str or list, optional
        As for `scan`; every cut given is also certified. By default all cuts are scanned up to
        16 modes and "search" is used beyond, and past 2,047 cuts or 16 modes only the weakest and
        the strongest are certified. GME is tested up to 14 modes.
    threshold : float
        The significance, in σ, that a claim must exceed.

    Examples
    --------
    >>> from cvwidgets import examples
    >>> analyze(examples.four_mode()).verdict.headline
    'Genuinely multipartite entangled, at 3.67 σ'
    """
    require_measurement(m)
    settings = Settings(method, witnesses, compare, cuts, threshold, solver)
    with monitored(progress):
        *_, result = stages(m, settings, executor=executor)
    warn_if_inconsistent(result.consistency)
    return result


def stages(
    m: Measurement,
    settings: Settings,
    previous: Analysis | None = None,
    executor: Executor | None = None,
) -> Iterator[Analysis]:
    """The analysis after each step. `previous` lends a warm start, and what still holds of it."""
    solver = settings.solver
    kept = previous if previous and previous.measurement is m else None

    def scan(recovery: Recovery, method: str, cuts: scanning.Cuts) -> Scan:
        return scanning.scan(recovery, method, cuts, solver=solver, executor=executor)

    recovery = recover_by_name(m, settings.method, solver, previous.recovery if previous else None)
    default = None if m.n <= ALL_CUTS_MODES else "search"
    quick = scan(recovery, "eigenvector", default if settings.cuts is None else settings.cuts)
    chosen = _affordable(quick) if settings.cuts is None else quick.cuts
    now = Analysis(recovery, quick, settings.threshold)
    if kept:
        now = replace(now, consistency=kept.consistency, gme_certificate=kept.gme_certificate)
        if kept.certificates is not None and kept.certificates.cuts == chosen:
            now = replace(now, certificates=kept.certificates)
        if kept.recovery is recovery:
            now = replace(now, gme=kept.gme)
    yield now

    if m.dof and not now.consistency:
        yield (now := replace(now, consistency=check_experiment(recovery, solver)))
    if 2 <= m.n <= GME_MODES:
        if now.consistency and not now.gme_certificate:
            yield (now := replace(now, gme_certificate=certify_one(now.consistency, None, solver)))
        if not now.gme:
            yield (now := replace(now, gme=gme(recovery, solver=solver)))
    if settings.witnesses == "optimal":
        yield (now := replace(now, scan=scan(recovery, "optimal", chosen)))
    if settings.compare:
        other = recover_by_name(m, settings.compare, solver)
        yield (now := replace(now, comparison=scan(other, settings.witnesses, now.scan.cuts)))
    if now.consistency and now.certificates is None:
        check_storage(len(chosen), m.n)
        now = replace(now, certificates=certify_cuts(now.consistency, chosen, solver, executor))
    yield replace(now, complete=True)


def recover_by_name(
    m: Measurement, name: str, solver: str = "auto", previous: Recovery | None = None
) -> Recovery:
    """One of `RECOVERIES`. It is `previous` itself, if that is the same thing."""
    method, weighted = ("minimax", False) if name == "unweighted" else (name, m.sigma is not None)
    same = previous and (previous.measurement, previous.method, previous.weighted)
    if previous and same == (m, method, weighted):
        return previous
    return recover(m, method, weighted, solver, start=previous)


def _affordable(scan: Scan) -> CutList:
    """The cuts to optimise on: all, or the weakest and the strongest few."""
    n = scan.measurement.n
    if len(scan) <= OPTIMISED_CUTS and n <= ALL_CUTS_MODES:
        return scan.cuts
    weakest, strongest = (48, 16) if n <= 32 else (12, 4)
    order = np.argsort(scan._scores, kind="stable")
    return CutList(scan.cuts.sides[np.concatenate([order[:weakest], order[-strongest:]])])
