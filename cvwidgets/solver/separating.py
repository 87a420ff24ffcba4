"""Find the best witness against a set of partitions, with bounds computed in NumPy."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core import limits
from ..core.arrays import Array, psd_part
from ..core.errors import LimitError
from ..core.evaluation import bounds, figures
from ..core.proofs import Mixture
from ..core.standard import Standard
from ..core.symplectic import real_part
from ..results.witness import gap_closed
from .answers import Breakdown, Separation
from .attempts import first_proved
from .fast import consensus, newton

# By the number of independent entries of Z: Newton's method first, and as a fallback.
_NEWTON_FIRST, _NEWTON_AT_ALL = 600, 2600
_PICOS_FALLBACK = 1000


@dataclass(frozen=True)
class Optimum:
    """A witness of trace 1, its bound for each partition, and what brackets the optimum."""

    Z: Array
    bounds: Array
    lower: float
    upper: float
    mixture: Mixture | None
    solver: str
    converged: bool


def optimum(data: Standard, partitions: Array, solver: str) -> Optimum:
    """Maximise s₀ over witnesses, or the margin if `data` has no error bars."""
    attempts = (
        partial(_checked, data, partitions, name, route)
        for name, route in _routes(data, partitions, solver)
    )
    return first_proved("The search for a witness", attempts, lambda o: o.upper - max(o.lower, 0))


Route = Callable[[Standard, Array], Separation]


def _routes(data: Standard, partitions: Array, solver: str) -> Iterator[tuple[str, Route]]:
    size = data.n * (data.n + 1 if data.real else 2 * data.n + 1)
    if solver != "picos":
        small = size <= _NEWTON_FIRST or len(partitions) > 1
        if small:
            yield "fast", newton.separate
        if len(partitions) == 1:
            yield "fast", consensus.separate
        if not small and size <= _NEWTON_AT_ALL:
            yield "fast", newton.separate
    if solver == "fast":
        return
    unknowns = size * (1 + len(partitions) * 0.6)
    if solver == "picos" and unknowns > limits.PICOS_UNKNOWNS:
        raise LimitError(
            f"PICOS is limited to {limits.PICOS_UNKNOWNS:,} unknowns and this problem has about "
            f"{unknowns:,.0f}. Use solver='auto'."
        )
    if solver == "picos" or unknowns <= _PICOS_FALLBACK:
        from .sdp import separation

        for retry in (False, True):
            yield "picos", partial(separation.separate, retry=retry)


def _checked(data: Standard, partitions: Array, solver: str, route: Route) -> Optimum:
    answer = route(data, partitions)
    if not np.isfinite(answer.Z).all():
        raise Breakdown("the solver returned NaN")
    Z = psd_part(answer.Z)
    Z = Z if np.trace(Z) > 0 else np.eye(len(Z))
    Z = (real_part(Z) if data.real else Z) / np.trace(Z)
    B = bounds(Z, partitions)
    s0, margin = figures(B.min(), np.vdot(Z, data.gamma), data.spread(Z), np.abs(data.gamma).max())
    lower = float(margin if data.sigma is None else s0)
    mixture = answer.mixture and answer.mixture._repaired(data)
    if mixture and any(mixture._flaws(data, lambda _: True).values()):
        mixture = None
    upper = mixture._ceiling(data) if mixture else math.inf
    converged = gap_closed(lower, upper, data.sigma is not None)
    return Optimum(Z, B, lower, upper, mixture, solver, converged)
