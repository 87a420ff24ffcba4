"""Follow entanglement along one parameter, and repeat a study over many seeds."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..core import checks
from ..core.arrays import frozen
from ..core.cuts import Cut
from ..core.errors import InputError
from ..core.measurement import Measurement
from ..core.progress import Progress, monitored
from ..results.sweep import Sweep
from .certifying import certify_one, check_experiment
from .chunks import run_chunks
from .recovering import require_measurement
from .witnesses import gme, witness

Result = TypeVar("Result")


def sweep(
    make: Callable[[float], Measurement],
    values: ArrayLike,
    claim: str = "gme",
    *,
    executor: Executor | None = None,
    progress: Progress = True,
) -> Sweep:
    """The strength of one claim for each value of a parameter.

    Parameters
    ----------
    make : callable
        Gives the measurement for a value. With error bars the sweep holds certified
        significances, 0 for inconsistent data; without them it holds optimal margins.
    values : array
    claim : str
        "gme" or a cut.

    Examples
    --------
    >>> from cvwidgets import states
    >>> result = sweep(lambda x: states.loss(states.ghz(3), x), np.linspace(0, 0.9, 10))
    >>> 0.3 < result.crossing() < 0.9
    True
    """
    points = checks.numbers(values, "values")
    if points.ndim != 1 or not points.size or not np.isfinite(points).all():
        raise InputError("values must be a list of finite numbers.")
    with monitored(progress):
        made = [make(float(point)) for point in points]
        for m in made:
            require_measurement(m)
        if len(kinds := {bool(m.dof) for m in made}) > 1:
            raise InputError("Either every measurement of a sweep has error bars, or none has.")
        figures = run_chunks("Sweeping", partial(_strength, claim), made, 1, executor)
    return Sweep(
        frozen(points), frozen(np.array(figures)), "sigmas" if kinds.pop() else "margin", claim
    )


def _strength(claim: str, chunk: Sequence[Measurement]) -> float:
    (m,) = chunk
    cut = None if claim == "gme" else Cut(claim, m.n)
    if not m.dof:
        return (witness(m, cut) if cut else gme(m)).margin
    check = check_experiment(m, "auto")
    return certify_one(check, cut, "auto").sigmas if check.consistent else 0.0


def monte_carlo(
    trial: Callable[[np.random.Generator], Result],
    trials: int,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    progress: Progress = True,
) -> list[Result]:
    """Call `trial(rng)` many times, each with a random generator of its own.

    The results depend on `seed` alone, not on the executor or on how the work is split.

    Examples
    --------
    >>> from cvwidgets import states
    >>> def unphysical(rng):
    ...     return not states.simulate(states.vacuum(2), 0.01, seed=rng).is_physical
    >>> sum(monte_carlo(unphysical, 100)) > 50
    True
    """
    count, seed = checks.whole(trials, "trials"), checks.whole(seed, "seed", 0)
    with monitored(progress):
        work = partial(_trials, trial, seed)
        parts = run_chunks("Trials", work, range(count), min(50, 1 + count // 64), executor)
    return [result for part in parts for result in part]


def _trials(trial: Callable[[np.random.Generator], Any], seed: int, numbers: range) -> list[Any]:
    return [trial(np.random.default_rng([seed, number])) for number in numbers]
