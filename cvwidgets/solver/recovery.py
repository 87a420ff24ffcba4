"""The best physical matrix: choose a solver, and make what it returns exactly physical.

    s* = min over physical γ of max |γ − γ°|/σ    (the paper's Eq. 2)

"minimax" finds s*, and then the least χ² = Σ ((γ − γ°)/σ)² within 1.001·s*. "least_squares" finds
the least χ² of any physical γ. γ° is the measured matrix and σ holds its error bars.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..common import limits
from ..common.errors import LimitError
from ..common.progress import report
from ..data.canonical import CanonicalData
from ..theory.convergence import BOX, box_width
from ..theory.duality import lift, minimax_lower_bound
from ..theory.matrices import psd_part, rounding
from .answers import Breakdown, Fit, Fits
from .attempts import Answer, first_proved
from .fast import douglas_rachford, interior

# By the number of free entries: interior point first, and as a fallback.
_INTERIOR_FIRST, _INTERIOR_AT_ALL = 220, 4000
_PICOS_FALLBACK = 1000


@dataclass(frozen=True)
class _Route:
    solver: str
    minimax: Callable[[CanonicalData], Fit]
    least_squares: Callable[[CanonicalData, float, Fit | None], Fit]


def best_fit(
    data: CanonicalData,
    method: str,
    solver: str,
    start: Fit | None,
    accept: Callable[[Fits], Answer],
    gap: Callable[[Answer], float],
) -> Answer:
    """The first answer that its bounds prove, or else the one with the least `gap`.

    `accept` makes the answer from a route's fits, in the units in which it will be reported, and
    raises `Breakdown` if it does not hold there. `start` is the minimax fit of a similar matrix.
    """

    def attempt(route: _Route) -> Answer:
        return accept(_solve(data, method, route))

    attempts = (partial(attempt, route) for route in _routes(data, solver, start))
    return first_proved("The recovery", attempts, gap)


def shifted(data: CanonicalData) -> Fits:
    """γ′ = γ° + 1.001·|λ_min|·E (the paper's Eq. 6), with λ_min the lowest eigenvalue of γ° + K."""
    values, vectors = np.linalg.eigh(data.H)
    dual = np.outer(vectors[:, 0], vectors[:, 0].conj())
    fit = Fit(-BOX * values[0] * np.eye(len(dual)), dual)
    return Fits(fit, replace(fit, dual=0 * dual), "none", 0)


def _routes(data: CanonicalData, solver: str, start: Fit | None) -> Iterator[_Route]:
    unknowns = np.count_nonzero(np.triu(data.scale))
    if solver != "picos":
        exact = _Route("fast", interior.minimax, lambda d, box, _: interior.least_squares(d, box))
        if unknowns <= _INTERIOR_FIRST:
            yield exact
        if start and start.dual.shape == data.K.shape and start.dual.dtype == data.K.dtype:
            warm = Fit(start.change * (data.scale > 0), start.dual)
            yield _Route(
                "fast",
                partial(douglas_rachford.minimax, start=warm),
                douglas_rachford.least_squares,
            )
        yield _Route("fast", douglas_rachford.minimax, douglas_rachford.least_squares)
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


def _physical(data: CanonicalData, fit: Fit) -> Fit:
    """A solver's fit made exactly physical, with an exactly positive dual."""
    if not (np.isfinite(fit.change).all() and np.isfinite(fit.dual).all()):
        raise Breakdown("the solver returned NaN")
    extra = lift(data.H + fit.change, data.scale, rounding(data.gamma))
    if extra is None:
        raise Breakdown("no physical matrix was reached")
    return Fit(fit.change + extra, psd_part(fit.dual), fit.iterations)


def _solve(data: CanonicalData, method: str, route: _Route) -> Fits:
    if method == "least_squares":
        report("Recovering: least χ²")
        fit = _physical(data, route.least_squares(data, math.inf, None))
        return Fits(fit, fit, route.solver, fit.iterations)
    report("Recovering: least largest deviation")
    first = _physical(data, route.minimax(data))
    s = float(np.abs(data.steps(first.change)).max())
    s_lower = min(minimax_lower_bound(data.H, data.scale, first.dual), s)
    second = Fit(first.change, 0 * first.dual)
    if s <= BOX * s_lower:
        report("Recovering: least χ²")
        second = _physical(data, route.least_squares(data, box_width(method, s_lower), first))
        if (largest := np.abs(data.steps(second.change)).max()) > BOX * s:
            share = (largest - BOX * s) / (largest - s)
            second = replace(second, change=second.change + share * (first.change - second.change))
    return Fits(first, second, route.solver, first.iterations + second.iterations)
