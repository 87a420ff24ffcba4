"""Recover a physical matrix: choose the solver, then check and assemble what it returns."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core import checks, limits
from ..core.arrays import Array, frozen, psd_part, rounding
from ..core.errors import ConvergenceWarning, InputError, LimitError, SolverError, warn
from ..core.measurement import Measurement
from ..core.progress import Progress, monitored, report
from ..core.proofs import chi2_floor, lift, minimax_floor
from ..core.standard import Standard
from ..results.recovery import BOX, METHODS, Recovery, box, weighting
from .answers import Breakdown, Fit
from .attempts import SOLVERS, first_proved
from .fast import interior, splitting
from .feasibility import explain_failure, refuse_fixed_blocks

# By the number of free entries: interior point first, and as a fallback.
_INTERIOR_FIRST, _INTERIOR_AT_ALL = 220, 4000
_PICOS_FALLBACK = 1000


@dataclass(frozen=True)
class _Route:
    solver: str
    minimax: Callable[[Standard], Fit]
    least_squares: Callable[[Standard, float, Fit | None], Fit]


def recover(
    m: Measurement,
    method: str = "minimax",
    weighted: bool = True,
    solver: str = "auto",
    *,
    start: Recovery | None = None,
    progress: Progress = True,
) -> Recovery:
    """The best physical covariance matrix for a measured one (Shchukin and van Loock, Eq. 2).

    Parameters
    ----------
    m : Measurement
    method : {"minimax", "least_squares", "shift"}
        "minimax" makes the largest deviation s* least, and among the matrices within 1.001·s*
        takes the one with the least χ², which is unique. "least_squares" makes χ² least. "shift"
        adds 1.001·|λ_min| to the diagonal: the paper's γ′, for comparison.
    weighted : bool
        Measure deviations in σ. If False, or without error bars, every σ is 1.
    solver : {"auto", "fast", "picos"}
        "auto" takes the fast path for this size, and falls back on PICOS.
    start : Recovery, optional
        The recovery of a similar matrix, as after an edit. It can only save time.
    progress : bool or callable(label, done, total)

    Examples
    --------
    >>> from cvwidgets import examples
    >>> round(recover(examples.four_mode()).s, 4)
    1.8819
    """
    require_measurement(m)
    checks.choice(method, "method", METHODS)
    checks.choice(solver, "solver", SOLVERS)
    weighted = bool(weighted) and m.sigma is not None
    data, zero = weighting(m, weighted), frozen(np.zeros_like(m.gamma))
    same = Recovery(
        m, method, weighted, m.gamma, 0.0, 0.0, 0.0, 0.0, m.gamma, "none", 0, zero, zero
    )
    if m.is_physical:
        return same
    if method == "shift":
        return _shift(same, data)
    refuse_fixed_blocks(m, data)
    attempts = (partial(_solve, same, data, r) for r in _routes(data, solver, start))
    with monitored(progress):
        try:
            result = first_proved("The recovery", attempts, _gap)
        except SolverError:
            explain_failure(m, data)
            raise
    if not result.converged:
        explain_failure(m, data)
        warn(
            "The recovered matrix is physical but not proved the best: "
            f"{' and '.join(result.open_bounds)}.",
            ConvergenceWarning,
        )
    return result


def require_measurement(m: object) -> None:
    """Refuse anything but a `Measurement`, saying how to make one."""
    if not isinstance(m, Measurement):
        raise InputError(
            f"Expected a Measurement, not {type(m).__name__}. A matrix needs its convention: "
            "cv.Measurement(gamma, sigma, ordering=..., vacuum=...)."
        )


def as_recovery(data: Measurement | Recovery, solver: str) -> Recovery:
    """A recovery as it is, or the default recovery of a measurement."""
    checks.choice(solver, "solver", SOLVERS)
    return data if isinstance(data, Recovery) else recover(data, solver=solver)


def _routes(data: Standard, solver: str, start: Recovery | None) -> Iterator[_Route]:
    unknowns = np.count_nonzero(np.triu(data.scale))
    if solver != "picos":
        exact = _Route("fast", interior.minimax, lambda d, box, _: interior.least_squares(d, box))
        if unknowns <= _INTERIOR_FIRST:
            yield exact
        if warm := _warm_start(data, start):
            yield _Route("fast", partial(splitting.minimax, start=warm), splitting.least_squares)
        yield _Route("fast", splitting.minimax, splitting.least_squares)
        if _INTERIOR_FIRST < unknowns <= _INTERIOR_AT_ALL:
            yield exact
    elif unknowns > limits.PICOS_UNKNOWNS:
        raise LimitError(
            f"PICOS is limited to {limits.PICOS_UNKNOWNS:,} free entries and this matrix has "
            f"{unknowns:,}. Use solver='auto'."
        )
    if solver == "picos" or (solver == "auto" and unknowns <= _PICOS_FALLBACK):
        yield from map(_picos, (False, True))


def _picos(retry: bool) -> _Route:
    from .sdp import recovery as sdp

    minimax = partial(sdp.minimax, retry=retry)
    return _Route("picos", minimax, lambda data, box, _: sdp.least_squares(data, box, retry))


def _warm_start(data: Standard, start: Recovery | None) -> Fit | None:
    if not isinstance(start, Recovery) or start.method != "minimax" or not start.s:
        return None
    if start._s_dual.shape != data.K.shape or start._s_dual.dtype != data.K.dtype:
        return None
    m = start.measurement
    change = m.convention._to_standard(start.minimax_gamma - m.gamma)
    return Fit(change * (data.scale > 0), start._s_dual)


def _physical(data: Standard, fit: Fit) -> Fit:
    """A solver's fit made exactly physical, with an exactly positive dual."""
    if not (np.isfinite(fit.change).all() and np.isfinite(fit.dual).all()):
        raise Breakdown("the solver returned NaN")
    extra = lift(data.gamma + data.K + fit.change, data.scale, rounding(data.gamma))
    if extra is None:
        raise Breakdown("no physical matrix was reached")
    return Fit(fit.change + extra, psd_part(fit.dual), fit.iterations)


def _solve(same: Recovery, data: Standard, route: _Route) -> Recovery:
    if same.method == "least_squares":
        report("Recovering: least χ²")
        fit = _physical(data, route.least_squares(data, math.inf, None))
        return _assemble(same, data, fit, fit, route.solver, fit.iterations)
    report("Recovering: least largest deviation")
    first = _physical(data, route.minimax(data))
    s = float(np.abs(data.steps(first.change)).max())
    s_lower = min(minimax_floor(data, first.dual), s)
    second = Fit(first.change, 0 * first.dual)
    if s <= BOX * s_lower:
        report("Recovering: least χ²")
        second = _physical(data, route.least_squares(data, box("minimax", s_lower), first))
        if (largest := np.abs(data.steps(second.change)).max()) > BOX * s:
            share = (largest - BOX * s) / (largest - s)
            second = replace(second, change=second.change + share * (first.change - second.change))
    return _assemble(same, data, first, second, route.solver, first.iterations + second.iterations)


def _shift(same: Recovery, data: Standard) -> Recovery:
    m = same.measurement
    if same.weighted and m.sigma is not None:
        reason = "the shift moves every diagonal entry, but this one is fixed. Use another method."
        checks.refuse(np.diag(np.diag(m.sigma) == 0), m.sigma, "sigma", m._rows, reason)
    values, vectors = np.linalg.eigh(data.gamma + data.K)
    dual = np.outer(vectors[:, 0], vectors[:, 0].conj())
    fit = Fit(-BOX * values[0] * np.eye(len(dual)), dual)
    return _assemble(same, data, fit, replace(fit, dual=0 * dual), "none", 0)


def _assemble(
    same: Recovery, data: Standard, first: Fit, second: Fit, solver: str, iterations: int
) -> Recovery:
    """Every figure is taken from the arrays as the user gets them."""
    m = same.measurement

    def moved(fit: Fit) -> Array:
        return frozen(m.gamma + m.convention._from_standard(fit.change))

    gamma, minimax_gamma = moved(second), moved(first)
    s = float(np.abs(same._deviations(minimax_gamma)).max())
    s_lower = min(minimax_floor(data, first.dual), s)
    chi2 = float((np.triu(same._deviations(gamma)) ** 2).sum())
    chi2_lower = min(chi2_floor(data, second.dual, box(same.method, s_lower)), chi2)
    result = Recovery(
        *(m, same.method, same.weighted, gamma, s, s_lower, chi2, chi2_lower, minimax_gamma),
        *(solver, iterations, frozen(first.dual), frozen(second.dual)),
    )
    try:
        failures = result.recheck().failures
    except InputError:
        failures = ["the entries stay finite"]
    if failures:
        raise Breakdown(f"the check that {failures[0]} failed")
    return result


def _gap(result: Recovery) -> float:
    s_gap = 1 - result.s_lower / result.s if result.method == "minimax" else 0
    return 100 * s_gap + 1 - result.chi2_lower / result.chi2
