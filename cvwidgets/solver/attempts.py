"""Try solvers in turn until one gives an answer that its own bounds prove."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

import numpy as np

from ..common.errors import SolverError
from .threads import single_blas_thread

SOLVERS = ("auto", "picos", "fast")


class Checked(Protocol):
    """A candidate answer, already verified in NumPy."""

    @property
    def converged(self) -> bool: ...


Answer = TypeVar("Answer", bound=Checked)


@contextmanager
def guarded() -> Iterator[None]:
    """What every attempt runs under: one BLAS thread, and an error in place of NaN."""
    with single_blas_thread(), np.errstate(divide="raise", over="raise", invalid="raise"):
        yield


def first_proved(
    task: str, attempts: Iterable[Callable[[], Answer]], gap: Callable[[Answer], float]
) -> Answer:
    """The first converged answer, or else the valid one with the least `gap`."""
    valid, reasons = [], []
    for attempt in attempts:
        try:
            with guarded():
                answer = attempt()
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            reasons.append(str(error))
            continue
        if answer.converged:
            return answer
        valid.append(answer)
    if not valid:
        raise SolverError(
            f"{task} failed, also after rescaling ({'; '.join(dict.fromkeys(reasons))}). The data "
            "are unchanged. Look for extreme entries, or error bars that are zero or tiny."
        )
    return min(valid, key=gap)
