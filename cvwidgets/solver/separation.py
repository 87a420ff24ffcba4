"""The best witness against a set of partitions: choose a solver, and check what it returns.

    maximise s₀ = (B(Z) − Tr Zγ)/σ(Z) over Z ⪰ 0,    without error bars the margin 1 − Tr Zγ/B(Z)

B is the least bound over the partitions (`theory.bounds`), and s₀ is the paper's Eq. 12. Z gives a
lower bound on the optimum, and a mixture of product states an upper one.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..common import limits
from ..common.errors import LimitError
from ..data.canonical import CanonicalData
from ..data.mixture import Mixture, conditions, repaired, upper_bound
from ..theory.bounds import bounds
from ..theory.convergence import gap_closed
from ..theory.eigenwitness import quick_witness
from ..theory.gaps import restricted
from ..theory.matrices import Array, psd_part
from ..theory.symplectic import without_xp
from .answers import Breakdown, Separation
from .attempts import first_proved
from .chunks import run_chunks
from .fast import consensus, newton
from .threads import single_blas_thread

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


def optimum(data: CanonicalData, partitions: Array, solver: str) -> Optimum:
    """Maximise s₀ over witnesses, or the margin if `data` has no error bars."""
    attempts = (
        partial(_checked, data, partitions, name, route)
        for name, route in _routes(data, partitions, solver)
    )
    return first_proved("The search for a witness", attempts, lambda o: o.upper - max(o.lower, 0))


def rough_optimum(data: CanonicalData, partitions: Array, solver: str) -> Array:
    """A nearly optimal Z for data with error bars, where any Z will do and no proof is needed."""
    if solver != "picos" and _unknowns(data) <= _NEWTON_FIRST:
        with (
            single_blas_thread(),
            np.errstate(all="ignore"),
            suppress(ArithmeticError, np.linalg.LinAlgError),
        ):
            if np.isfinite(Z := newton.approach(data, partitions)).all():
                return Z / np.trace(Z)
    # The other solvers know no metric. For relative errors the margin is nearly as good.
    plain = data if data.metric is None else replace(data, sigma=None, metric=None)
    return optimum(plain, partitions, solver).Z


def _unknowns(data: CanonicalData) -> int:
    return data.n * (data.n + 1 if data.xp_free else 2 * data.n + 1)


def best_witness(data: CanonicalData, partitions: Array, solver: str) -> Optimum:
    """The optimum, or a telling witness where nothing is violated.

    When no witness has s₀ > 0 the convex problem ends at Z = 0, which shows nothing. We then give
    the eigenvector witness of a bipartition, and otherwise the witness with the best margin.
    """
    found = optimum(data, partitions, solver)
    if data.sigma is None or found.lower > 0.01:
        return found
    if len(partitions) == 1 and partitions.max() == 1:
        Z = quick_witness(data.gamma, partitions[0] == 0, data.free)
    else:
        Z = optimum(replace(data, sigma=None), partitions, solver).Z
    B = bounds(Z, partitions)
    if found.lower > 0 and B.min() - np.vdot(Z, data.gamma) < found.lower * data.witness_error(Z):
        return found
    return replace(found, Z=Z, bounds=B)


def for_each_cut(
    label: str,
    solve: Callable[[CanonicalData, Array, str], Optimum],
    data: CanonicalData,
    sides: Array,
    solver: str,
    executor: Executor | None,
) -> list[Optimum]:
    """`optimum` or `best_witness` on each bipartition, in chunks worth sending to an executor."""
    work = partial(_chunk, solve, data, solver)
    parts = run_chunks(label, work, sides, max(1, 64 // data.n), executor)
    return [item for part in parts for item in part]


def _chunk(
    solve: Callable[[CanonicalData, Array, str], Optimum],
    data: CanonicalData,
    solver: str,
    sides: Array,
) -> list[Optimum]:
    return [solve(data, ~side[None] * 1, solver) for side in sides]


Route = Callable[[CanonicalData, Array], Separation]


def _routes(data: CanonicalData, partitions: Array, solver: str) -> Iterator[tuple[str, Route]]:
    size = _unknowns(data)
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


def _checked(data: CanonicalData, partitions: Array, solver: str, route: Route) -> Optimum:
    answer = route(data, partitions)
    if not np.isfinite(answer.Z).all():
        raise Breakdown("the solver returned NaN")
    Z = restricted(psd_part(answer.Z), data.free)
    Z = Z if np.trace(Z) > 0 else np.eye(len(Z))
    Z = (without_xp(Z) if data.xp_free else Z) / np.trace(Z)
    B = bounds(Z, partitions)
    s0, margin = data.figures(Z, B.min())
    lower = float(margin if data.sigma is None else s0)
    mixture = answer.mixture and repaired(answer.mixture, data)
    if mixture and not all(conditions(mixture, data, lambda _: True).values()):
        mixture = None
    upper = upper_bound(mixture, data) if mixture else math.inf
    converged = gap_closed(lower, upper, data.sigma is not None)
    return Optimum(Z, B, lower, upper, mixture, solver, converged)
