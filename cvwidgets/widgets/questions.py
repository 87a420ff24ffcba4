"""What the Playground's sweep can vary, and the experiment that it simulates for each value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import states
from ..data.canonical import canonical
from ..data.measurement import Measurement, changed
from ..theory.matrices import Array
from .models import as_exact

_POINTS = 21


class Goal(NamedTuple):
    """The claim as `sweep` takes it and in words, the significance asked of it, and the test."""

    claim: str
    name: str
    threshold: float
    test: str


class Question(NamedTuple):
    """`make` gives the data for each of the `values`. `now` is the value of the state on show."""

    kind: str
    axis: str
    values: Array
    make: Callable[[float], Measurement]
    now: float | None
    goal: Goal


def simulated(state: Measurement, sigma: float | None = None, **options: Any) -> Measurement:
    """A measurement that leaves out the xp block if the state has none."""
    return states.simulate(state, sigma, xp=not canonical(state).xp_free, **options)


@dataclass(frozen=True)
class Setup:
    """A state, its loss, and its errors: one error bar for all entries, or those of some data."""

    state: Callable[..., Measurement]
    loss: float
    errors: float | Measurement

    @classmethod
    def of(cls, m: Measurement) -> "Setup":
        """The recovered matrix of some data, with their errors."""
        return cls(partial(as_exact, m), 0.0, m)

    def along_loss(self, goal: Goal) -> Question:
        """From no loss to all."""
        state, values = self.state(), np.linspace(0, 1, _POINTS)
        axis = "further loss" if isinstance(self.errors, Measurement) else "loss"
        return Question("loss", axis, values, partial(self._typical, state), self.loss, goal)

    def along_samples(self, goal: Goal) -> Question:
        """From ten samples of each entry to ten million."""
        state, counts = states.loss(self.state(), self.loss), np.logspace(1, 7, 25).round()

        def make(count: float) -> Measurement:
            return simulated(state, samples=round(count), noise=False)

        return Question("samples", "samples of each entry", counts, make, None, goal)

    def along_argument(self, name: str, stops: Sequence[float], now: float, goal: Goal) -> Question:
        """Over the slider of one argument of the user's function."""
        values = np.array(stops)[
            np.unique(np.linspace(0, len(stops) - 1, _POINTS).round().astype(int))
        ]
        kind = round if values.dtype.kind == "i" else float

        def make(value: float) -> Measurement:
            return self._typical(self.state(**{name: kind(value)}), self.loss)

        return Question("argument", name, values, make, now, goal)

    def _typical(self, state: Measurement, loss: float) -> Measurement:
        lossy, errors = states.loss(state, loss), self.errors
        if isinstance(errors, Measurement):
            return changed(lossy, errors=errors.error_model)
        return simulated(lossy, errors, noise=False) if errors else lossy
